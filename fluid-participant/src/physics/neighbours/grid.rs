//! Sorts particles into compact clusters.
//!
//! The domain is cut into strips along its last axis, as wide as a square or cube of one cluster.
//! Each strip is sorted by short cells and chopped into clusters. It has cells only from its first
//! particle to its last, so empty parts of the domain cost next to nothing.

use std::ops::Range;

use glissade_geometry::{Aabb, Vector};
use rayon::prelude::*;

use crate::physics::model::Domain;
use crate::physics::particles::{CLUSTER, Kind, Particles, Real, TASK, fit};

/// Cells along a cluster's edge.
const CELLS_PER_CLUSTER: usize = 4;

/// How far the grid reaches beyond a side that is not periodic, in h. A particle farther out is
/// still found: it counts as in the outermost cell.
const MARGIN: f64 = 4.0;

/// The widest layer of ghosts around a rank's box, in h, with room for the box's own particles to drift.
const WIDEST_HALO: f64 = 8.0;

/// The cells of a strip that are kept.
#[derive(Clone, Copy)]
struct Strip {
    first: u32,
    len: u32,
    /// The index of the first among all that are kept.
    offset: u32,
}

impl Strip {
    /// The index of a cell, or of the end of the strip that it is beyond.
    #[inline(always)]
    fn index(&self, cell: usize) -> usize {
        (self.offset + (cell as u32).saturating_sub(self.first).min(self.len)) as usize
    }
}

pub(crate) struct Grid<const D: usize> {
    whole: Domain<D>,
    h: f64,
    /// The part that the cells cover.
    domain: Domain<D>,
    /// Picks the periodic image of a point that is nearest to that part.
    frame: Domain<D>,
    origin: Vector<D>,
    width: Vector<D>,
    counts: [usize; D],
    strips: Vec<Strip>,
    /// The first slot of each cell that is kept, and the end of the last.
    start: Vec<u32>,
    /// For each slot before the sort: its cell, and afterwards its new slot.
    cell_of: Vec<u32>,
    order: Vec<u32>,
    padding: Vec<u32>,
}

impl<const D: usize> Grid<D> {
    pub(crate) fn new(domain: Domain<D>, h: f64) -> Self {
        let mut grid = Self {
            whole: domain,
            h,
            domain,
            frame: domain,
            origin: Vector::zeros(),
            width: Vector::zeros(),
            counts: [1; D],
            strips: Vec::new(),
            start: Vec::new(),
            cell_of: Vec::new(),
            order: Vec::new(),
            padding: Vec::new(),
        };
        grid.cover(&domain.bounds);
        grid
    }

    /// Lays the cells over a rank's box, from the next sort on.
    pub(crate) fn cover(&mut self, region: &Aabb<D>) {
        let (whole, h) = (self.whole, self.h);
        let (mut domain, mut frame) = (whole, whole);
        for a in 0..D {
            let (low, high) = (whole.bounds.min[a], whole.bounds.max[a]);
            let min = region.min[a].clamp(low, high);
            let max = region.max[a].clamp(min, high);
            if !whole.periodic[a] || max - min + 2.0 * WIDEST_HALO * h < high - low {
                (domain.bounds.min[a], domain.bounds.max[a]) = (min, max);
                domain.periodic[a] = false;
                frame.bounds.min[a] = 0.5 * (min + max - (high - low));
                frame.bounds.max[a] = frame.bounds.min[a] + (high - low);
            }
        }
        let edge = (CLUSTER as f64).powf(1.0 / D as f64) * h;
        let margin = Vector::from_fn(|a, _| if domain.periodic[a] { 0.0 } else { MARGIN * h });
        let size = domain.bounds.size() + 2.0 * margin;
        self.counts = std::array::from_fn(|a| {
            let width = if a == D - 1 {
                edge / CELLS_PER_CLUSTER as f64
            } else {
                edge
            };
            (size[a] / width).round().max(1.0) as usize
        });
        self.width = Vector::from_fn(|a, _| size[a] / self.counts[a] as f64);
        (self.origin, self.domain, self.frame) = (domain.bounds.min - margin, domain, frame);
    }

    /// The periodic image of `x` that the cells hold.
    #[inline]
    pub(crate) fn image(&self, x: &Vector<D>) -> Vector<D> {
        self.frame.wrap(*x)
    }

    /// Where the last sort took a slot.
    pub(crate) fn sorted_slot(&self, slot: u32) -> u32 {
        self.cell_of[slot as usize]
    }

    /// Wraps periodic coordinates, drops empty slots and sorts. The sort is stable, so the result
    /// depends on the particles and their order alone. `spare` is scratch space.
    pub(crate) fn sort<R: Real>(
        &mut self,
        particles: &mut Particles<R, D>,
        spare: &mut Particles<R, D>,
    ) {
        self.assign_cells(particles);
        let cells = self.trim_strips();
        let slots = self.lay_out_cells(cells);
        fit(&mut self.order, slots, || 0);
        self.order.fill(u32::MAX);
        // `start[cell + 1]` is the cursor of `cell`, and ends as the end of its particles.
        let cells = self.cell_of.iter_mut().enumerate();
        for (slot, cell) in cells.filter(|(_, cell)| **cell != u32::MAX) {
            let cursor = &mut self.start[*cell as usize + 1];
            self.order[*cursor as usize] = slot as u32;
            *cell = *cursor;
            *cursor += 1;
        }
        self.padding.clear();
        for (cluster, order) in self.order.chunks_exact_mut(CLUSTER).enumerate() {
            for lane in (1..CLUSTER).rev() {
                if order[lane] != u32::MAX {
                    break;
                }
                order[lane] = order[0];
                self.padding.push((cluster * CLUSTER + lane) as u32);
            }
        }
        spare.gather(particles, &self.order, &self.padding);
        std::mem::swap(particles, spare);
    }

    fn assign_cells<R: Real>(&mut self, particles: &mut Particles<R, D>) {
        fit(&mut self.cell_of, particles.clusters() * CLUSTER, || 0);
        let (domain, origin, counts) = (&self.frame, self.origin, self.counts);
        let scale = self.width.map(f64::recip);
        (
            self.cell_of.par_chunks_exact_mut(CLUSTER),
            &mut particles.position[..],
            &particles.kind[..],
        )
            .into_par_iter()
            .with_min_len(4 * TASK)
            .for_each(|(cells, position, kind)| {
                for lane in 0..CLUSTER {
                    let x = domain.wrap(position.vector(lane));
                    position.set_vector(lane, &x);
                    let cell = (0..D).fold(0, |cell, a| {
                        let index = ((x[a] - origin[a]) * scale[a]) as u32;
                        cell * counts[a] as u32 + index.min(counts[a] as u32 - 1)
                    });
                    cells[lane] = if kind.0[0][lane] == Kind::Empty {
                        u32::MAX
                    } else {
                        cell
                    };
                }
            });
    }

    /// Renumbers `cell_of` among the cells that are kept, and returns their number.
    fn trim_strips(&mut self) -> usize {
        let length = self.counts[D - 1] as u32;
        let empty = Strip {
            first: u32::MAX,
            len: 0,
            offset: 0,
        };
        fit(
            &mut self.strips,
            self.counts[..D - 1].iter().product(),
            || empty,
        );
        self.strips.fill(empty);
        // Until the offsets are set, `len` counts from the strip's very beginning.
        for &cell in self.cell_of.iter().filter(|&&cell| cell != u32::MAX) {
            let strip = &mut self.strips[(cell / length) as usize];
            (strip.first, strip.len) = (
                strip.first.min(cell % length),
                strip.len.max(cell % length + 1),
            );
        }
        let mut cells = 0;
        for strip in &mut self.strips {
            (strip.len, strip.offset) = (strip.len.saturating_sub(strip.first), cells);
            cells += strip.len;
        }
        for cell in self.cell_of.iter_mut().filter(|cell| **cell != u32::MAX) {
            *cell = self.strips[(*cell / length) as usize].index((*cell % length) as usize) as u32;
        }
        cells as usize
    }

    /// Leaves each cell's first slot in `start[cell + 1]`, and returns the number of slots.
    /// A new cluster begins with each strip and after each gap, so that clusters stay compact.
    fn lay_out_cells(&mut self, cells: usize) -> usize {
        fit(&mut self.start, cells + 1, || 0);
        self.start.fill(0);
        for &cell in self.cell_of.iter().filter(|&&cell| cell != u32::MAX) {
            self.start[cell as usize + 1] += 1;
        }
        let mut next = 0_u32;
        for strip in &self.strips {
            let mut gap = 0;
            for entry in &mut self.start[strip.offset as usize + 1..][..strip.len as usize] {
                gap = if *entry == 0 { gap + 1 } else { 0 };
                if gap == CELLS_PER_CLUSTER {
                    next = next.next_multiple_of(CLUSTER as u32);
                }
                next += std::mem::replace(entry, next);
            }
            next = next.next_multiple_of(CLUSTER as u32);
        }
        next as usize
    }

    /// The middle of the cell into which `slot` was sorted.
    pub(crate) fn cell_centre(&self, slot: usize) -> Vector<D> {
        let kept = self
            .start
            .partition_point(|&start| start as usize <= slot)
            .saturating_sub(1) as u32;
        let strip = self
            .strips
            .partition_point(|it| it.offset + it.len <= kept)
            .min(self.strips.len() - 1);
        let Strip { first, offset, .. } = self.strips[strip];
        let mut cell = strip * self.counts[D - 1] + first as usize + (kept - offset) as usize;
        let mut centre = self.origin;
        for a in (0..D).rev() {
            centre[a] += ((cell % self.counts[a]) as f64 + 0.5) * self.width[a];
            cell /= self.counts[a];
        }
        centre
    }

    /// Visits runs of slots that hold all particles that were within `radius` of `region` when
    /// they were sorted. The runs also hold other particles and empty slots; none comes twice.
    #[inline(always)]
    pub(crate) fn for_each_run(
        &self,
        region: &Aabb<D>,
        radius: f64,
        mut visit: impl FnMut(Range<usize>),
    ) {
        let last = D - 1;
        let columns = if D == 3 {
            self.span(1, region, radius)
        } else {
            0..1
        };
        for i in self.span(0, region, radius) {
            for j in columns.clone() {
                let (mut strip, mut left) = (0, radius * radius);
                for (a, index) in [i, j].into_iter().enumerate().take(last) {
                    strip = strip * self.counts[a] + self.fold(a, index);
                    left -= self.gap(a, index, region).powi(2);
                }
                if left < 0.0 {
                    continue;
                }
                let cells = self.span(last, region, left.sqrt());
                let count = self.counts[last];
                let strip = &self.strips[strip];
                let start = |cell: usize| self.start[strip.index(cell)] as usize;
                let first = self.fold(last, cells.start);
                let end = first + (cells.end - cells.start) as usize;
                visit(start(first)..start(end.min(count)));
                if end > count {
                    visit(start(0)..start(end - count));
                }
            }
        }
    }

    /// The cells along `axis` within `radius` of `region`, before periodic folding.
    #[inline(always)]
    fn span(&self, axis: usize, region: &Aabb<D>, radius: f64) -> Range<i64> {
        let cell = |x: f64| ((x - self.origin[axis]) / self.width[axis]).floor() as i64;
        let (low, high) = (
            cell(region.min[axis] - radius),
            cell(region.max[axis] + radius),
        );
        let count = self.counts[axis] as i64;
        if self.domain.periodic[axis] {
            low..high.saturating_add(1).min(low.saturating_add(count))
        } else {
            low.clamp(0, count - 1)..high.clamp(0, count - 1) + 1
        }
    }

    #[inline(always)]
    fn fold(&self, axis: usize, cell: i64) -> usize {
        let count = self.counts[axis] as i64;
        (if (0..count).contains(&cell) {
            cell
        } else {
            cell.rem_euclid(count)
        }) as usize
    }

    /// A lower bound of the distance along `axis` from `region` to the particles of a cell.
    #[inline(always)]
    fn gap(&self, axis: usize, cell: i64, region: &Aabb<D>) -> f64 {
        let count = self.counts[axis] as i64;
        if !self.domain.periodic[axis] && (cell == 0 || cell == count - 1) {
            return 0.0;
        }
        let middle = self.origin[axis] + (cell as f64 + 0.5) * self.width[axis];
        let mut offset = (middle - 0.5 * (region.min[axis] + region.max[axis])).abs();
        if self.domain.periodic[axis] {
            offset = offset.min((count as f64 * self.width[axis] - offset).abs());
        }
        (offset - 0.5 * (self.width[axis] + region.max[axis] - region.min[axis])).max(0.0)
    }
}
