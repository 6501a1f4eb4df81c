//! Warns when the flow first leaves the method's range.

use glissade_coupling::Run;
use glissade_geometry::Vector;

use super::wall_warnings::WallWarnings;
use crate::failure::{LARGEST_DENSITY_ERROR, LARGEST_MACH, Scene, Symptoms};
use crate::physics::{Real, Sample, Simulation, Survey};
use crate::resolution::reynolds_warning;
use crate::text::show;

/// The extremes of the run so far. Each limit is reported only when it is first passed.
pub(super) struct Extremes<'a> {
    pub mach: &'a mut f64,
    pub density_error: &'a mut f64,
    pub leaked: &'a mut u64,
}

pub(crate) struct Warnings<const D: usize> {
    pub symptoms: Symptoms,
    walls: Option<WallWarnings<D>>,
    has_undefined_scalar: bool,
    have_tips_met: bool,
}

impl<const D: usize> Warnings<D> {
    pub(super) fn new<R: Real>(simulation: &Simulation<R, D>) -> Self {
        Self {
            symptoms: Symptoms::default(),
            walls: WallWarnings::new(&simulation.model, &simulation.walls),
            has_undefined_scalar: false,
            have_tips_met: false,
        }
    }

    /// Cheap enough for every window.
    pub(super) fn watch_walls<R: Real>(&mut self, simulation: &Simulation<R, D>, run: &mut Run) {
        self.symptoms.speed = simulation.progress.speed;
        if let Some(walls) = &mut self.walls {
            self.symptoms.walls_have_crossed |=
                walls.watch(&simulation.walls, simulation.progress.time, run);
        }
    }

    /// The sharp tips of two `walls` hold each other at `place`.
    pub(crate) fn watch_tips<R: Real>(
        &mut self,
        simulation: &Simulation<R, D>,
        (walls, place): ([usize; 2], Vector<D>),
        run: &mut Run,
    ) {
        if std::mem::replace(&mut self.have_tips_met, true) {
            return;
        }
        let [a, b] = walls.map(|it| &simulation.walls[it].name);
        let walls = if a == b {
            format!("`{a}`")
        } else {
            format!("`{a}` and `{b}`")
        };
        run.warn(format!(
            "two sharp tips of {walls} meet head on at {}, t = {:.6}; they are taken to flatten on each other \
             and hold, though real ones may slip past: give them their true rounding if that matters",
            show(&place),
            simulation.progress.time
        ));
    }

    pub(super) fn watch_flow<R: Real>(
        &mut self,
        simulation: &Simulation<R, D>,
        survey: &Survey,
        so_far: Extremes,
        run: &mut Run,
    ) {
        let (model, time) = (&simulation.model, simulation.progress.time);
        self.symptoms.speed = survey.mach * model.fluid.sound_speed;
        if model.other_fluids.is_empty() {
            self.symptoms.mean_density_error =
                (survey.mean_density / model.fluid.density - 1.0).abs();
        }
        let mut warn = |fact: String, measure: &dyn Fn(&Sample<D>) -> f64, usual_advice: &str| {
            let Some(place) = simulation.composite().place_of_largest(measure) else {
                return;
            };
            let scene = Scene {
                model,
                walls: &simulation.walls,
                symptoms: self.symptoms,
                time,
                place,
            };
            let advice = scene
                .other_cause()
                .unwrap_or_else(|| usual_advice.to_owned());
            run.warn(format!(
                "{fact} at {}, t = {time:.6}; {advice}",
                show(&place)
            ));
        };
        if survey.mach > LARGEST_MACH && *so_far.mach <= LARGEST_MACH {
            warn(
                format!("the Mach number is {:.2}", survey.mach),
                &|sample| sample.velocity.norm(),
                "raise `sound_speed` to about ten times the largest speed",
            );
        }
        if survey.density_error > LARGEST_DENSITY_ERROR
            && *so_far.density_error <= LARGEST_DENSITY_ERROR
        {
            warn(
                format!(
                    "the density is off by {:.0} %",
                    100.0 * survey.density_error
                ),
                &|sample| (sample.pressure - simulation.progress.reference_pressure).abs(),
                "raise `sound_speed`",
            );
        }
        let unresolved =
            |mach: f64| reynolds_warning(model, &simulation.walls, mach * model.fluid.sound_speed);
        if unresolved(*so_far.mach).is_none()
            && let Some(warning) = unresolved(survey.mach)
        {
            run.warn(warning);
        }
        if simulation.progress.leaked > 0 && *so_far.leaked == 0 {
            let place = simulation
                .first_leak
                .map_or(String::new(), |x| format!(" at {}", show(&x)));
            run.warn(format!(
                "a particle passed a wall or left the domain{place} before t = {time:.6}, and was removed; \
                 use sliding walls, close gaps between them, and make the domain hold all their motion"
            ));
        }
        for (index, scalar) in model.scalars.iter().enumerate() {
            if !self.has_undefined_scalar && !simulation.view().statistics(index).mean.is_finite() {
                self.has_undefined_scalar = true;
                run.warn(format!(
                    "the scalar `{}` is not a number somewhere at t = {time:.6}; look for a division by zero, \
                     or a root or logarithm of a negative number, in its expressions",
                    scalar.name
                ));
            }
        }
        *so_far.mach = so_far.mach.max(survey.mach);
        *so_far.density_error = so_far.density_error.max(survey.density_error);
        *so_far.leaked = simulation.progress.leaked;
    }
}
