//! Finds a free surface and its curvature, and adds Laplace's pressure to the forces.

use glissade_geometry::Vector;
use rayon::prelude::*;

use super::capillary::{CapillaryPass, Markers, screened};
use crate::physics::boundaries::sliding::{Projection, Projections, acting};
use crate::physics::kernel::polynomial::SUPPORT;
use crate::physics::model::Opening;
use crate::physics::parallel::Halo;
use crate::physics::particles::{
    Block, CLUSTER, Derived, Field, Kind, Particles, Real, State, TASK,
};
use crate::physics::terms::free_drops::{FreeDrops, SurfaceParticle};
use crate::physics::terms::laplace_pressure::{self, Patch};
use crate::physics::terms::shifting;
use crate::physics::terms::surface_tension::{Colour, Marker};

/// The lanes of a cluster's own fluid that empty space is near.
fn exposed<R: Real, const D: usize>(
    state: &State<R, D>,
    derived: &Derived<R, D>,
    cluster: usize,
) -> impl Iterator<Item = usize> {
    let (Block([kind]), indicator) = (state.kind[cluster], derived.surface_indicator[cluster]);
    (0..CLUSTER).filter(move |&lane| kind[lane] == Kind::Fluid && indicator.at(lane) > 0.0)
}

fn of_lane<const D: usize>(
    projections: &[Projection<D>],
    lane: usize,
) -> impl Iterator<Item = &Projection<D>> {
    acting(projections).filter(move |it| usize::from(it.lane) == lane)
}

impl<R: Real, const D: usize> CapillaryPass<'_, R, D> {
    /// After the momentum pass.
    pub(crate) fn run_at_surface(
        &self,
        derived: &Derived<R, D>,
        markers: &mut Markers<D>,
        particles: &mut Particles<R, D>,
        projections: &mut Projections<D>,
        halo: &mut Halo,
    ) {
        let (state, rates) = particles.split();
        self.mark_surface(&state, derived, projections, markers);
        self.fit_curvatures(
            &state,
            projections,
            markers,
            halo,
            laplace_pressure::nearness,
        );
        let results = [&mut *rates.acceleration, rates.concentration_gradient];
        self.feel_surface((&state, derived), projections, markers, results);
        self.press_on_surface((&state, derived), projections, markers, rates.acceleration);
    }

    /// The colour at `point`, which is relative to a particle that has these `walls`.
    fn colour_at(
        &self,
        state: &State<R, D>,
        at: (usize, &[(u32, u16)]),
        walls: &[Projection<D>],
        point: &Vector<D>,
    ) -> Colour<D> {
        let (mut colour, volume) = (Colour::empty_space(), |it| Some(state.volume.at(it).get()));
        self.for_each_neighbour(state, at, volume, |_, offset, volume| {
            colour.add_liquid(&(offset - point), self.context.volume * volume);
        });
        of_lane(walls, at.0 % CLUSTER)
            .for_each(|it| laplace_pressure::add_wall(&mut colour, it, point));
        colour
    }

    /// Also gives the walls the pull of their contact lines.
    fn mark_surface(
        &self,
        state: &State<R, D>,
        derived: &Derived<R, D>,
        projections: &mut Projections<D>,
        markers: &mut Markers<D>,
    ) {
        markers.resize(state.kind.len());
        // The half of the colour's gradient that lies in empty space has no particles.
        let pull = 2.0 * self.line_force();
        let arrays = (
            &mut markers.offset[..],
            &mut markers.normal[..],
            &mut markers.across[..],
            &mut markers.colour[..],
            &mut projections.clusters[..],
        );
        let clusters = arrays.into_par_iter().enumerate().with_min_len(TASK);
        clusters.for_each(
            |(cluster, (offsets, normals, across, Block([colours]), near))| {
                *normals = Block::default();
                let (walls, screened) = match near {
                    Some(near) => (&mut near.projections[..], &near.screened[..]),
                    None => Default::default(),
                };
                for lane in exposed(state, derived, cluster) {
                    let at = (cluster * CLUSTER + lane, screened);
                    let colour_at = |point: &Vector<D>| self.colour_at(state, at, walls, point);
                    let own = colour_at(&Vector::zeros());
                    let solid: Vector<D> = of_lane(walls, lane).map(|it| it.moments.gradient).sum();
                    across.set_vector(lane, &(own.across(1) + solid));
                    colours[lane] = own.value();
                    if let Some(marker) =
                        laplace_pressure::marker(&own, of_lane(walls, lane), colour_at)
                    {
                        offsets.set_vector(lane, &marker.offset);
                        normals.set_vector(lane, &marker.normal);
                    }
                    for it in
                        (walls.iter_mut()).filter(|it| it.acts() && usize::from(it.lane) == lane)
                    {
                        let angle = it.wall(&self.context).contact_angle;
                        it.reaction += own
                            .marker()
                            .map_or(Vector::zeros(), |own| own.pull(it, angle))
                            * pull;
                    }
                }
            },
        );
    }

    /// The surface around the particle in `slot`, without the far side of a sheet.
    fn patch(
        &self,
        state: &State<R, D>,
        at: (usize, &[(u32, u16)]),
        markers: &Markers<D>,
    ) -> Patch<D> {
        let (own, velocity) = (markers.get(at.0), state.velocity.vector(at.0));
        let faces = |it: &Marker<D>| own.is_none_or(|own| own.normal.dot(&it.normal) > 0.0);
        let (mut patch, select) = (Patch::new(), |other| markers.get(other).filter(faces));
        self.for_each_neighbour(state, at, select, |other, offset, marker| {
            patch.add(&offset, &marker, markers.curvature.at(other));
            if let Some(own) = &own {
                patch.add_friction(
                    &offset,
                    [own, &marker],
                    &(state.velocity.vector(other) - velocity),
                );
            }
        });
        patch
    }

    /// Sets each particle's Laplace pressure and its shift, and adds Young's force and the friction.
    fn feel_surface(
        &self,
        (state, derived): (&State<R, D>, &Derived<R, D>),
        projections: &Projections<D>,
        markers: &mut Markers<D>,
        [accelerations, shifts]: [&mut Field<R, D>; 2],
    ) {
        let (model, scale) = (self.context.model, self.jump_scale());
        let (rate, share) = (model.capillary_rate(), model.capillary_share());
        let per_pressure = model.fluid.density * model.h / self.tension;
        let mut pressures = std::mem::take(&mut markers.pressure);
        let arrays = (&mut pressures[..], &mut accelerations[..], &mut shifts[..]);
        let clusters = arrays.into_par_iter().enumerate().with_min_len(TASK);
        clusters.for_each(|(cluster, (Block([pressures]), accelerations, shifts))| {
            for lane in exposed(state, derived, cluster) {
                let slot = cluster * CLUSTER + lane;
                let patch = self.patch(state, (slot, screened(projections, cluster)), markers);
                let (inwards, colour) = (markers.across.vector(slot), markers.colour.at(slot));
                pressures[lane] =
                    patch.curvature(derived.pressure.at(slot).get() * per_pressure, colour);
                let walls = || of_lane(projections.of(cluster), lane);
                let young: Vector<D> = walls()
                    .map(|it| patch.young(it, it.wall(&self.context).contact_angle, &inwards))
                    .sum();
                accelerations.add_vector(lane, &(young * scale + patch.friction() * rate));
                if let Some(shift) = patch.shift(&inwards, colour, walls()) {
                    let shift = shift + walls().map(shifting::standoff).sum::<Vector<D>>();
                    shifts.set_vector(lane, &shifts.vector(lane).lerp(&shift, share));
                }
            }
        });
        markers.pressure = pressures;
    }

    /// Adds the force of Laplace's pressure.
    fn press_on_surface(
        &self,
        (state, derived): (&State<R, D>, &Derived<R, D>),
        projections: &Projections<D>,
        markers: &Markers<D>,
        accelerations: &mut Field<R, D>,
    ) {
        let (model, scale) = (self.context.model, self.jump_scale());
        let particle = |cluster: usize, lane: usize| {
            let slot = cluster * CLUSTER + lane;
            let share = derived.surface_indicator[cluster].at(lane) * state.volume.at(slot).get();
            let position = state.position.vector(slot);
            let is_near = |it: &Opening<D>| it.aperture.depth(&position).abs() < SUPPORT * model.h;
            let particle = SurfaceParticle {
                position,
                area: markers.across.vector(slot) * share,
                pressure: markers.pressure.at(slot),
                is_attached: markers.get(slot).is_some()
                    && (of_lane(projections.of(cluster), lane).next().is_some()
                        || model.openings.iter().any(is_near)),
            };
            (particle.area.norm_squared() > 0.0).then_some((slot, particle))
        };
        let particles = || {
            let of_cluster = |cluster| {
                exposed(state, derived, cluster).filter_map(move |lane| particle(cluster, lane))
            };
            (0..state.kind.len()).flat_map(of_cluster)
        };
        let drops = FreeDrops::new(model, particles().map(|it| it.1));
        for (slot, it) in particles() {
            let force = it.area * ((it.pressure + drops.correction(&it)) * scale);
            accelerations[slot / CLUSTER].add_vector(slot % CLUSTER, &force);
        }
    }
}
