//! Nearest-neighbour mapping.

/// For each of `queries`, the index of the nearest of `points`; the lowest among equals.
///
/// Sweeps outwards along the axis of the points' largest extent, until no nearer one can follow.
pub(crate) fn nearest(d: usize, points: &[f64], queries: &[f64]) -> Vec<usize> {
    let extent = |axis: usize| {
        let along = points.iter().skip(axis).step_by(d);
        let (low, high) = along.fold((f64::MAX, f64::MIN), |(a, b), &x| (a.min(x), b.max(x)));
        high - low
    };
    let axis = (0..d).max_by(|&a, &b| extent(a).total_cmp(&extent(b)));
    let axis = axis.unwrap_or(0);
    let mut sorted: Vec<(usize, &[f64])> = points.chunks(d).enumerate().collect();
    sorted.sort_by(|a, b| a.1[axis].total_cmp(&b.1[axis]));
    let find = |query: &[f64]| {
        let mut best = (f64::INFINITY, 0);
        let mut visit = |&(index, point): &(usize, &[f64])| {
            let squared: f64 = point.iter().zip(query).map(|(a, b)| (a - b).powi(2)).sum();
            if (squared, index) < best {
                best = (squared, index);
            }
            (point[axis] - query[axis]).powi(2) <= best.0
        };
        let (below, above) = sorted.split_at(sorted.partition_point(|it| it.1[axis] < query[axis]));
        let (mut below, mut above) = (below.iter().rev(), above.iter());
        let (mut down, mut up) = (true, true);
        while down || up {
            down = down && below.next().is_some_and(&mut visit);
            up = up && above.next().is_some_and(&mut visit);
        }
        best.1
    };
    queries.chunks(d).map(find).collect()
}

/// A mapping from the vertices of one mesh to those of another.
pub(crate) struct NearestNeighbour {
    /// Each pair of vertices adds the first's value to the second's.
    pairs: Vec<(usize, usize)>,
}

impl NearestNeighbour {
    /// Each vertex of `source` adds its value to the nearest of `target`, which keeps the sum.
    pub(crate) fn conservative(dimensions: usize, source: &[f64], target: &[f64]) -> Self {
        let targets = nearest(dimensions, target, source).into_iter();
        Self {
            pairs: targets.enumerate().collect(),
        }
    }

    /// Each vertex of `target` takes the value of the nearest of `source`.
    pub(crate) fn consistent(dimensions: usize, source: &[f64], target: &[f64]) -> Self {
        let sources = nearest(dimensions, source, target).into_iter();
        Self {
            pairs: sources.zip(0..).collect(),
        }
    }

    /// Maps data that has `width` values for each vertex.
    pub(crate) fn apply(&self, width: usize, source: &[f64], target: &mut [f64]) {
        target.fill(0.0);
        for &(i, j) in &self.pairs {
            (0..width).for_each(|k| target[j * width + k] += source[i * width + k]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::nearest;

    #[test]
    fn the_sweep_finds_what_a_full_search_finds() {
        // Few distinct coordinates, so that there are many ties.
        let cloud =
            |n: usize, seed: usize| (0..3 * n).map(move |i| ((i * i + seed) % 97 % 11) as f64);
        let points: Vec<f64> = cloud(200, 1).collect();
        let queries: Vec<f64> = cloud(100, 40).map(|x| 1.5 * x - 2.0).collect();
        for (query, found) in queries.chunks(3).zip(nearest(3, &points, &queries)) {
            let squared = |i: usize| {
                (0..3)
                    .map(|k| (points[3 * i + k] - query[k]).powi(2))
                    .sum::<f64>()
            };
            let best = (0..200).min_by(|&a, &b| squared(a).total_cmp(&squared(b)));
            assert_eq!(Some(found), best);
        }
    }
}
