//! Finds the points of a small, scattered set that are near a place.

use glissade_geometry::Vector;

use crate::physics::model::Domain;

/// Points sorted by cells, which are at least twice as wide as the radius of a search.
pub(crate) struct Buckets<const D: usize> {
    domain: Domain<D>,
    counts: Vector<D>,
    /// Each point's cell and index.
    sorted: Vec<(u64, u32)>,
}

impl<const D: usize> Buckets<D> {
    pub(crate) fn new(domain: &Domain<D>, radius: f64) -> Self {
        Self {
            domain: *domain,
            counts: (domain.bounds.size() / (2.0 * radius)).map(|it| it.floor().max(1.0)),
            sorted: Vec::new(),
        }
    }

    pub(crate) fn fill(&mut self, points: impl Iterator<Item = Vector<D>>) {
        let mut sorted = std::mem::take(&mut self.sorted);
        sorted.clear();
        sorted.extend(points.map(|x| self.cell(&self.scaled(&x))).zip(0..));
        sorted.sort_unstable();
        self.sorted = sorted;
    }

    /// The indices of all points within the radius of `x`, and of some more. Some may come twice.
    pub(crate) fn around(&self, x: &Vector<D>) -> impl Iterator<Item = usize> {
        let scaled = self.scaled(x);
        (0..1 << D).flat_map(move |corner: usize| {
            let step = Vector::<D>::from_fn(|a, _| (corner >> a & 1) as f64 - 0.5);
            let cell = self.cell(&(scaled + step));
            let first = self.sorted.partition_point(|it| it.0 < cell);
            let run = self.sorted[first..].iter();
            run.take_while(move |it| it.0 == cell)
                .map(|it| it.1 as usize)
        })
    }

    fn scaled(&self, x: &Vector<D>) -> Vector<D> {
        let bounds = &self.domain.bounds;
        (x - bounds.min)
            .component_div(&bounds.size())
            .component_mul(&self.counts)
    }

    fn cell(&self, scaled: &Vector<D>) -> u64 {
        (0..D).fold(0, |cell, a| {
            let (index, count) = (scaled[a].floor() as i64, self.counts[a] as i64);
            let index = match self.domain.periodic[a] {
                true => index.rem_euclid(count),
                false => index.clamp(0, count - 1),
            };
            cell * count as u64 + index as u64
        })
    }
}
