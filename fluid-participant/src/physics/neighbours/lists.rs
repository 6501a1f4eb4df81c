//! For each cluster, the particles that any of its lanes may reach.

use fearless_simd::{Level, dispatch, prelude::*, u32x8};
use glissade_geometry::Aabb;
use rayon::prelude::*;

use super::reach::Reach;
use super::{FixedPoint, Grid, HALF};
use crate::physics::particles::{Block, CLUSTER, Field, Kind, Lanes, Particles, Real, TASK, fit};

/// Some lanes of one SIMD register of a cluster.
#[derive(Clone, Copy, Default)]
struct Tile {
    /// The slot of the register's first lane.
    first: u32,
    lanes: u16,
}

impl Tile {
    /// Appends the slots of those lanes that are `reached`, and may write up to eight more. The register
    /// has `width` lanes.
    #[inline(always)]
    fn append<S: Simd>(
        self,
        simd: S,
        reached: u16,
        width: usize,
        row: &mut [u32],
        length: &mut usize,
    ) {
        let bytes = (self.lanes & reached).to_le_bytes();
        for byte in 0..width.div_ceil(8) {
            let first = self.first + 8 * byte as u32;
            let places = u32x8::from_slice(simd, &SET_BITS[usize::from(bytes[byte])]);
            (places + first).store_slice(&mut row[*length..][..8]);
            *length += bytes[byte].count_ones() as usize;
        }
    }

    fn slots(self) -> impl Iterator<Item = u32> {
        let rest = |bits: &u16| Some(bits & bits.wrapping_sub(1));
        std::iter::successors(Some(self.lanes), rest)
            .take_while(|&bits| bits != 0)
            .map(move |bits| self.first + bits.trailing_zeros())
    }
}

/// For each byte, the places of its set bits.
static SET_BITS: [[u32; 8]; 256] = {
    let (mut table, mut byte) = ([[0; 8]; 256], 0);
    while byte < 256 {
        let (mut bits, mut count) = (byte as u8, 0);
        while bits != 0 {
            table[byte][count] = bits.trailing_zeros();
            (bits, count) = (bits & (bits - 1), count + 1);
        }
        byte += 1;
    }
    table
};

/// A list for each cluster, in rows of one length.
#[derive(Default)]
struct Rows<T> {
    stride: usize,
    entries: Vec<T>,
    lengths: Vec<u32>,
}

impl<T: Copy + Default> Rows<T> {
    #[inline(always)]
    fn of(&self, cluster: usize) -> &[T] {
        &self.entries[cluster * self.stride..][..self.lengths[cluster] as usize]
    }

    /// Makes room for lists of `longest` entries, and a little more if it has to grow.
    fn fit(&mut self, clusters: usize, longest: usize) {
        if longest > self.stride {
            self.stride = longest + longest / 8;
        }
        fit(&mut self.lengths, clusters, || 0);
        fit(&mut self.entries, clusters * self.stride, T::default);
    }
}

#[derive(Default)]
pub(crate) struct Lists {
    /// What was within the support and the skin at the last `build`.
    tiles: Rows<Tile>,
    /// The slots that were within the support at the last `prune`, in two rows for each cluster.
    acting: Rows<u32>,
    /// For each cluster, the lanes that hold a particle.
    occupied: Vec<u16>,
}

/// One cluster's neighbours.
pub(crate) struct List<'a> {
    pub cluster: usize,
    tiles: &'a [Tile],
    row: &'a mut [u32],
    lengths: &'a mut [u32],
}

impl<'a> List<'a> {
    /// Lists the neighbours that some lane reaches now. Testing a pair costs far less than summing
    /// it twice, and a third or more of the tiles' lanes are in the skin.
    pub(crate) fn prune<R: Real, const D: usize>(
        self,
        level: Level,
        support: f64,
        fixed_point: &FixedPoint<R, D>,
        coordinates: &Field<R::Coordinate, D>,
    ) -> [&'a [u32]; 2] {
        let (own, (first, second)) = (
            &coordinates[self.cluster],
            self.row.split_at_mut(self.row.len() / 2),
        );
        let lengths = dispatch!(level, simd => list_acting(simd, &Reach::new(simd, *fixed_point, own, support), coordinates, self.tiles, [&mut *first, &mut *second]));
        self.lengths.copy_from_slice(&lengths.map(|it| it as u32));
        [&first[..lengths[0]], &second[..lengths[1]]]
    }
}

impl Lists {
    /// The slots that may come within the support before the next `build`.
    pub(crate) fn of(&self, cluster: usize) -> impl Iterator<Item = u32> {
        self.tiles.of(cluster).iter().flat_map(|tile| tile.slots())
    }

    /// The same, as clusters with a bit for each lane. A cluster may come several times.
    pub(crate) fn lanes_of(&self, cluster: usize) -> impl Iterator<Item = (usize, u16)> {
        self.tiles.of(cluster).iter().map(|tile| {
            (
                tile.first as usize / CLUSTER,
                tile.lanes << (tile.first as usize % CLUSTER),
            )
        })
    }

    #[inline(always)]
    pub(crate) fn acting(&self, cluster: usize) -> [&[u32]; 2] {
        [self.acting.of(2 * cluster), self.acting.of(2 * cluster + 1)]
    }

    /// The list of each cluster, for a pass that is about to use it.
    pub(crate) fn par_lists(&mut self) -> impl IndexedParallelIterator<Item = List<'_>> {
        let (tiles, acting) = (&self.tiles, &mut self.acting);
        let rows = acting
            .entries
            .par_chunks_exact_mut(2 * acting.stride)
            .zip(acting.lengths.par_chunks_exact_mut(2));
        rows.enumerate().map(|(cluster, (row, lengths))| List {
            cluster,
            tiles: tiles.of(cluster),
            row,
            lengths,
        })
    }

    /// Keeps the neighbours of one cluster for which `keep` holds.
    pub(crate) fn retain(&mut self, cluster: usize, mut keep: impl FnMut(u32) -> bool) {
        let Rows {
            stride,
            entries,
            lengths,
        } = &mut self.tiles;
        for tile in &mut entries[cluster * *stride..][..lengths[cluster] as usize] {
            for slot in tile.slots().filter(|&slot| !keep(slot)) {
                tile.lanes &= !(1 << (slot - tile.first));
            }
        }
    }

    /// Finds the particles within `reach` smoothing lengths. `particles` are as `grid` sorted them.
    pub(crate) fn build<R: Real, const D: usize>(
        &mut self,
        level: Level,
        grid: &Grid<D>,
        fixed_point: &FixedPoint<R, D>,
        particles: &Particles<R, D>,
        coordinates: &Field<R::Coordinate, D>,
        reach: f64,
    ) {
        let clusters = particles.clusters();
        fit(&mut self.occupied, clusters, || 0);
        let kinds = self.occupied.par_iter_mut().zip(&particles.kind[..]);
        kinds
            .with_min_len(8 * TASK)
            .for_each(|(lanes, kind)| *lanes = kind.lanes(|kind| kind != Kind::Empty));
        let search = Search {
            grid,
            fixed_point,
            position: &particles.position,
            coordinates,
            occupied: &self.occupied,
            reach,
        };
        // A first guess: rows grow until every list fits.
        let mut most_tiles = if D == 2 { 24 } else { 128 };
        loop {
            let tiles = &mut self.tiles;
            tiles.fit(clusters, most_tiles);
            let rows = tiles
                .entries
                .par_chunks_exact_mut(tiles.stride)
                .zip(&mut tiles.lengths);
            let sizes = rows
                .enumerate()
                .with_min_len(TASK)
                .map(|(cluster, (row, length))| {
                    let sizes = match particles.kind[cluster].lanes(Kind::needs_neighbours) {
                        0 => (0, 0),
                        _ => dispatch!(level, simd => search.list(simd, cluster, row)),
                    };
                    *length = sizes.0 as u32;
                    sizes
                });
            let (longest, most_slots) =
                sizes.reduce(|| (0, 0), |a, b| (a.0.max(b.0), a.1.max(b.1)));
            if longest < tiles.stride {
                // `list_acting` writes eight slots at a time.
                return self.acting.fit(2 * clusters, most_slots + 8);
            }
            most_tiles = longest + 1;
        }
    }
}

#[inline(always)]
fn list_acting<R: Real, S: Simd, const D: usize>(
    simd: S,
    reach: &Reach<R, S, D>,
    coordinates: &[Block<R::Coordinate, D>],
    tiles: &[Tile],
    [first, second]: [&mut [u32]; 2],
) -> [usize; 2] {
    let (width, mut lengths) = (<Lanes<R, S>>::LEN, [0; 2]);
    for tile in tiles {
        let slot = tile.first as usize;
        let [low, high] = reach.lanes(&coordinates[slot / CLUSTER], slot % CLUSTER / width * width);
        if width > HALF {
            tile.append(simd, low | high, width, first, &mut lengths[0]);
        } else {
            tile.append(simd, low, width, first, &mut lengths[0]);
            tile.append(simd, high, width, second, &mut lengths[1]);
        }
    }
    lengths
}

struct Search<'a, R: Real, const D: usize> {
    grid: &'a Grid<D>,
    fixed_point: &'a FixedPoint<R, D>,
    position: &'a Field<f64, D>,
    coordinates: &'a Field<R::Coordinate, D>,
    occupied: &'a [u16],
    reach: f64,
}

impl<R: Real, const D: usize> Search<'_, R, D> {
    /// Returns the numbers of tiles and of slots. If the first is not below the row's length, the
    /// row is of no use.
    #[inline(always)]
    fn list<S: Simd>(&self, simd: S, cluster: usize, row: &mut [Tile]) -> (usize, usize) {
        let position = &self.position[cluster];
        let mut region = Aabb {
            min: position.vector(0),
            max: position.vector(0),
        };
        for a in 0..D {
            let lanes = fearless_simd::f64x8::from_slice;
            let (low, high) = (
                lanes(simd, &position.0[a][..8]),
                lanes(simd, &position.0[a][8..]),
            );
            (region.min[a], region.max[a]) =
                (low.min(high).reduce_min(), low.max(high).reduce_max());
        }
        let reach = Reach::new(
            simd,
            *self.fixed_point,
            &self.coordinates[cluster],
            self.reach,
        );
        let (mut length, mut slots, last) = (0, 0, row.len() - 1);
        self.grid.for_each_run(
            &region,
            self.reach * self.fixed_point.h,
            #[inline(always)]
            |run| {
                let width = <Lanes<R, S>>::LEN;
                for register in run.start / width..run.end.div_ceil(width) {
                    let first = register * width;
                    let below = |slot: usize| (1_u32 << slot.saturating_sub(first).min(width)) - 1;
                    let in_run = (below(run.end) & !below(run.start)) as u16;
                    let (other, lane) = (first / CLUSTER, first % CLUSTER);
                    let [low, high] = reach.lanes(&self.coordinates[other], lane);
                    let lanes = in_run & self.occupied[other] >> lane & (low | high);
                    row[length.min(last)] = Tile {
                        first: first as u32,
                        lanes,
                    };
                    length += usize::from(lanes != 0);
                    slots += lanes.count_ones() as usize;
                }
            },
        );
        (length, slots)
    }
}
