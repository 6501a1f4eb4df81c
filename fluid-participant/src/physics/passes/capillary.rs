//! Finds the interface and its curvature, and adds surface tension to the forces.
//!
//! Few particles are at an interface, so these sums are taken one particle at a time.

use glissade_geometry::Vector;
use rayon::prelude::*;

use crate::physics::boundaries::Context;
use crate::physics::boundaries::sliding::{Projections, acting};
use crate::physics::kernel::polynomial::SUPPORT;
use crate::physics::neighbours::Neighbourhood;
use crate::physics::parallel::{Ghosts, Halo};
use crate::physics::particles::{Block, CLUSTER, Field, Kind, Particles, Real, State, TASK};
use crate::physics::terms::surface_tension::{Colour, CurvatureFit, Marker};

/// What the pass reads, besides the particles.
pub(crate) struct CapillaryPass<'a, R: Real, const D: usize> {
    pub context: Context<'a, D>,
    pub neighbours: &'a Neighbourhood<R, D>,
    /// σ.
    pub tension: f64,
}

/// The arrays of the pass.
#[derive(Default)]
pub(crate) struct Markers<const D: usize> {
    pub(super) offset: Field<f64, D>,
    pub(super) normal: Field<f64, D>,
    /// See `Colour::across`.
    pub(super) across: Field<f64, D>,
    /// h κ, before it is averaged.
    pub(super) curvature: Field<f64>,
    /// At a free surface: `Colour::value`, and the mean h κ that presses on each particle.
    pub(super) colour: Field<f64>,
    pub(super) pressure: Field<f64>,
}

impl<const D: usize> Markers<D> {
    pub(super) fn resize(&mut self, clusters: usize) {
        for field in [&mut self.offset, &mut self.normal, &mut self.across] {
            field.resize(clusters);
        }
        for field in [&mut self.curvature, &mut self.colour, &mut self.pressure] {
            field.resize(clusters);
        }
    }

    /// `None` away from the interface.
    #[inline]
    pub(super) fn get(&self, slot: usize) -> Option<Marker<D>> {
        let normal = self.normal.vector(slot);
        (normal.norm_squared() > 0.0).then(|| Marker {
            offset: self.offset.vector(slot),
            normal,
        })
    }

    /// The lanes and markers of one cluster's own fluid.
    pub(super) fn own<R>(
        &self,
        state: &State<R, D>,
        cluster: usize,
    ) -> impl Iterator<Item = (usize, Marker<D>)> {
        let Block([kind]) = state.kind[cluster];
        let lanes = (0..CLUSTER).filter(move |&lane| kind[lane] == Kind::Fluid);
        lanes.filter_map(move |lane| Some((lane, self.get(cluster * CLUSTER + lane)?)))
    }
}

pub(super) fn screened<const D: usize>(
    projections: &Projections<D>,
    cluster: usize,
) -> &[(u32, u16)] {
    (projections.clusters[cluster].as_deref()).map_or(&[], |it| &it.screened)
}

impl<R: Real, const D: usize> CapillaryPass<'_, R, D> {
    /// After the momentum pass.
    pub(crate) fn run(
        &self,
        markers: &mut Markers<D>,
        particles: &mut Particles<R, D>,
        projections: &mut Projections<D>,
        halo: &mut Halo,
    ) {
        let (state, rates) = particles.split();
        self.find_markers(&state, projections, markers, rates.concentration_gradient);
        self.fit_curvatures(&state, projections, markers, halo, |_| 1.0);
        self.add_jumps(&state, projections, markers, rates.acceleration);
    }

    /// What turns `Marker::pull` into a projection's reaction.
    pub(super) fn line_force(&self) -> f64 {
        let model = self.context.model;
        self.tension / (model.fluid.density * self.context.volume * model.h.powi(2))
    }

    /// What turns h κ times `Colour::across` into an acceleration.
    pub(super) fn jump_scale(&self) -> f64 {
        let model = self.context.model;
        2.0 * self.tension / (model.density_of_both() * model.h.powi(2))
    }

    /// Visits the slot and (xⱼ − xᵢ) / h of each particle in the support of that in `slot`, itself too,
    /// that `select` has something for.
    #[inline]
    pub(super) fn for_each_neighbour<T>(
        &self,
        state: &State<R, D>,
        (slot, screened): (usize, &[(u32, u16)]),
        select: impl Fn(usize) -> Option<T>,
        mut visit: impl FnMut(usize, Vector<D>, T),
    ) {
        let (model, lane, x) = (
            self.context.model,
            slot % CLUSTER,
            state.position.vector(slot),
        );
        let seen = screened.iter().filter(|it| it.1 >> lane & 1 == 1);
        let listed = self.neighbours.pairs(slot / CLUSTER).of_lane(lane);
        for other in listed
            .iter()
            .chain(seen.map(|it| &it.0))
            .map(|&it| it as usize)
        {
            let Some(found) = select(other) else { continue };
            let offset = model.domain.shortest(state.position.vector(other) - x) * model.h.recip();
            if offset.norm_squared() < SUPPORT * SUPPORT {
                visit(other, offset, found);
            }
        }
    }

    /// `None` if the particle has only its own fluid around it.
    fn colour(&self, state: &State<R, D>, at: (usize, &[(u32, u16)])) -> Option<Colour<D>> {
        let (own, mut is_mixed) = (state.phase.or_first(at.0), false);
        let differs = |other| (state.phase.or_first(other) != own).then_some(());
        self.for_each_neighbour(state, at, differs, |_, _, ()| is_mixed = true);
        is_mixed.then(|| {
            let (mut colour, phase) = (Colour::new(), |other| Some(state.phase.or_first(other)));
            self.for_each_neighbour(state, at, phase, |other, offset, phase| {
                colour.add(
                    phase,
                    &offset,
                    self.context.volume * state.volume.at(other).get(),
                );
            });
            colour
        })
    }

    /// Also sharpens the interface, and gives the walls the pull of their contact lines.
    fn find_markers(
        &self,
        state: &State<R, D>,
        projections: &mut Projections<D>,
        markers: &mut Markers<D>,
        concentration_gradient: &mut Field<R, D>,
    ) {
        let context = &self.context;
        markers.resize(state.kind.len());
        let pull = self.line_force();
        let arrays = (
            &mut markers.offset[..],
            &mut markers.normal[..],
            &mut markers.across[..],
            &mut concentration_gradient[..],
            &mut projections.clusters[..],
        );
        let clusters = arrays.into_par_iter().enumerate().with_min_len(TASK);
        clusters.for_each(|(cluster, (offsets, normals, across, shifts, near))| {
            *normals = Block::default();
            let first = state.phase.or_first(cluster * CLUSTER);
            let mut listed = self.neighbours.lists.acting(cluster).into_iter().flatten();
            let (walls, screened) = match near {
                Some(near) => (&mut near.projections[..], &near.screened[..]),
                None => Default::default(),
            };
            if screened.is_empty() && listed.all(|&it| state.phase.or_first(it as usize) == first) {
                return;
            }
            for (lane, slot) in (cluster * CLUSTER..).take(CLUSTER).enumerate() {
                let is_fluid = state.kind.at(slot) == Kind::Fluid;
                let colour = is_fluid
                    .then(|| self.colour(state, (slot, screened)))
                    .flatten();
                let Some((marker, colour)) = colour.and_then(|it| Some((it.marker()?, it))) else {
                    continue;
                };
                let phase = state.phase.or_first(slot);
                offsets.set_vector(lane, &marker.offset);
                normals.set_vector(lane, &marker.normal);
                across.set_vector(lane, &colour.across(phase));
                shifts.add_vector(lane, &colour.sharpening(phase));
                for it in (walls.iter_mut()).filter(|it| it.acts() && usize::from(it.lane) == lane)
                {
                    it.reaction += marker.pull(it, it.wall(context).contact_angle) * pull;
                }
            }
        });
    }

    /// Also gives the ghosts their markers and curvatures. `nearness` weighs a neighbour by its offset.
    pub(super) fn fit_curvatures(
        &self,
        state: &State<R, D>,
        projections: &Projections<D>,
        markers: &mut Markers<D>,
        halo: &mut Halo,
        nearness: impl Fn(&Vector<D>) -> f64 + Sync,
    ) {
        let ranks = self.context.model.ranks;
        if !ranks.is_alone() {
            let Markers { offset, normal, .. } = markers;
            halo.update(ranks, Ghosts::All, &mut [offset, normal]);
        }
        let mut curvatures = std::mem::take(&mut markers.curvature);
        let clusters = curvatures.par_iter_mut().enumerate().with_min_len(TASK);
        clusters.for_each(|(cluster, Block([curvatures]))| {
            for (lane, own) in markers.own(state, cluster) {
                let at = (cluster * CLUSTER + lane, screened(projections, cluster));
                let mut fit = CurvatureFit::new();
                self.for_each_neighbour(
                    state,
                    at,
                    |it| markers.get(it),
                    |_, offset, marker| {
                        fit.add(
                            own.weight(&offset, &marker) * nearness(&offset),
                            &offset,
                            &marker,
                        );
                    },
                );
                curvatures[lane] = fit.curvature();
            }
        });
        markers.curvature = curvatures;
        if !ranks.is_alone() {
            halo.update(ranks, Ghosts::All, &mut [&mut markers.curvature]);
        }
    }

    fn add_jumps(
        &self,
        state: &State<R, D>,
        projections: &Projections<D>,
        markers: &Markers<D>,
        accelerations: &mut Field<R, D>,
    ) {
        let (context, scale) = (&self.context, self.jump_scale());
        let clusters = accelerations.par_iter_mut().enumerate().with_min_len(TASK);
        clusters.for_each(|(cluster, accelerations)| {
            for (lane, own) in markers.own(state, cluster) {
                let (slot, mut sum, mut total) = (cluster * CLUSTER + lane, 0.0, 0.0);
                let at = (slot, screened(projections, cluster));
                self.for_each_neighbour(
                    state,
                    at,
                    |it| markers.get(it),
                    |other, offset, marker| {
                        let weight = own.weight(&offset, &marker);
                        (sum, total) = (sum + weight * markers.curvature.at(other), total + weight);
                    },
                );
                let curvature = sum / total;
                let walls =
                    acting(projections.of(cluster)).filter(|it| usize::from(it.lane) == lane);
                let young =
                    walls.map(|it| own.young(it, it.wall(context).contact_angle, curvature));
                let jump = (curvature + young.sum::<f64>()) * scale * state.volume.at(slot).get();
                accelerations.add_vector(lane, &(markers.across.vector(slot) * jump));
            }
        });
    }
}
