//! Keeps the momentum of drops and bubbles under the tension of a free surface.
//!
//! Laplace's pressure sums to no force over a closed surface. With the errors of the curvature it leaves
//! a small one, which no change of shape takes away, and which would propel a drop for ever. So each
//! surface that meets no wall or opening has that force taken out, by a pressure that is linear in its normal.
//!
//! Surfaces are told apart on a coarse grid. Those that share or touch a cell count as one.

use std::collections::BTreeMap;

use glissade_geometry::Vector;
use nalgebra::SMatrix;

use crate::physics::kernel::polynomial::SUPPORT;
use crate::physics::model::Model;

/// A direction in which a surface has less than this share of its normals is left alone, as along a flat film.
const RIDGE: f64 = 1e-4;

/// Sums over the particles of a piece of surface, which have the vector areas N.
#[derive(Clone, Copy)]
struct Sums<const D: usize> {
    /// The number that are attached, Σ |N| and Σ p |N|.
    scalars: Vector<3>,
    /// Σ N, Σ p N and Σ N ⊗ N / |N|.
    area: Vector<D>,
    force: Vector<D>,
    spread: SMatrix<f64, D, D>,
}

impl<const D: usize> Sums<D> {
    /// Takes its numbers in the order of `numbers`.
    fn read(numbers: &mut impl Iterator<Item = f64>) -> Self {
        Self {
            scalars: Vector::from_iterator(numbers.take(3)),
            area: Vector::from_iterator(numbers.take(D)),
            force: Vector::from_iterator(numbers.take(D)),
            spread: SMatrix::from_iterator(numbers.take(D * D)),
        }
    }

    fn numbers(&self) -> impl Iterator<Item = &f64> {
        let vectors = self.area.iter().chain(&self.force);
        self.scalars.iter().chain(vectors).chain(&self.spread)
    }

    fn add(&mut self, other: &Self) {
        self.scalars += other.scalars;
        self.area += other.area;
        self.force += other.force;
        self.spread += other.spread;
    }

    /// The λ with which p − λ·N / |N| has no net force. That of the mean p is the liquid's to balance.
    fn dipole(&self) -> Vector<D> {
        let [attached, size, pressure] = self.scalars.into();
        let inverse = (self.spread + SMatrix::identity() * (RIDGE * size)).try_inverse();
        let force = self.force - self.area * (pressure / size);
        (inverse.filter(|_| attached == 0.0)).map_or(Vector::zeros(), |it| it * force)
    }
}

/// One particle of the surface.
pub(crate) struct SurfaceParticle<const D: usize> {
    pub position: Vector<D>,
    /// N, which is not zero.
    pub area: Vector<D>,
    pub pressure: f64,
    /// Whether a wall or an opening is near.
    pub is_attached: bool,
}

type Cell<const D: usize> = [i64; D];

/// The correction for each cell that holds surface.
pub(crate) struct FreeDrops<'a, const D: usize> {
    model: &'a Model<D>,
    /// The cells along each axis of the domain.
    counts: Vector<D>,
    dipoles: BTreeMap<Cell<D>, Vector<D>>,
}

impl<'a, const D: usize> FreeDrops<'a, D> {
    /// From this rank's particles. All ranks must call it.
    pub(crate) fn new(
        model: &'a Model<D>,
        particles: impl Iterator<Item = SurfaceParticle<D>>,
    ) -> Self {
        let mut drops = Self {
            model,
            counts: model.domain.counts(SUPPORT * model.h),
            dipoles: BTreeMap::new(),
        };
        let mut cells = BTreeMap::new();
        for it in particles {
            let size = it.area.norm();
            let sums = Sums {
                scalars: Vector::from([f64::from(it.is_attached), size, it.pressure * size]),
                area: it.area,
                force: it.area * it.pressure,
                spread: it.area * it.area.transpose() / size,
            };
            insert(&mut cells, drops.cell(&it.position), sums);
        }
        if !model.ranks.is_alone() {
            cells = of_all_ranks(model, &cells);
        }
        while let Some((first, mut sums)) = cells.pop_first() {
            let (mut members, mut next) = (vec![first], 0);
            while let Some(&cell) = members.get(next) {
                for (cell, more) in drops.around(cell).filter_map(|it| cells.remove_entry(&it)) {
                    members.push(cell);
                    sums.add(&more);
                }
                next += 1;
            }
            let dipole = sums.dipole();
            drops.dipoles.extend(members.iter().map(|&it| (it, dipole)));
        }
        drops
    }

    /// What to add to the pressure of one of those particles.
    pub(crate) fn correction(&self, particle: &SurfaceParticle<D>) -> f64 {
        -self.dipoles[&self.cell(&particle.position)].dot(&particle.area.normalize())
    }

    fn cell(&self, x: &Vector<D>) -> Cell<D> {
        let bounds = &self.model.domain.bounds;
        let place = (x - bounds.min).component_div(&bounds.size());
        self.wrap(|a| (place[a] * self.counts[a]).floor() as i64)
    }

    fn around(&self, cell: Cell<D>) -> impl Iterator<Item = Cell<D>> {
        let step = |k: i64, a: usize| k / 3_i64.pow(a as u32) % 3 - 1;
        (0..3_i64.pow(D as u32)).map(move |k| self.wrap(|a| cell[a] + step(k, a)))
    }

    fn wrap(&self, index: impl Fn(usize) -> i64) -> Cell<D> {
        std::array::from_fn(|a| match self.model.domain.periodic[a] {
            true => index(a).rem_euclid(self.counts[a] as i64),
            false => index(a),
        })
    }
}

fn insert<const D: usize>(cells: &mut BTreeMap<Cell<D>, Sums<D>>, cell: Cell<D>, sums: Sums<D>) {
    (cells.entry(cell).and_modify(|it| it.add(&sums))).or_insert(sums);
}

fn of_all_ranks<const D: usize>(
    model: &Model<D>,
    own: &BTreeMap<Cell<D>, Sums<D>>,
) -> BTreeMap<Cell<D>, Sums<D>> {
    let mut message = Vec::new();
    for (cell, sums) in own {
        message.extend(cell.map(|it| it as f64));
        message.extend(sums.numbers());
    }
    let (mut cells, all) = (BTreeMap::new(), model.ranks.gather_uneven(message));
    let mut numbers = all.into_iter().flatten().peekable();
    while numbers.peek().is_some() {
        let cell = Vector::<D>::from_iterator(numbers.by_ref().take(D));
        insert(
            &mut cells,
            cell.map(|it| it as i64).into(),
            Sums::read(&mut numbers),
        );
    }
    cells
}
