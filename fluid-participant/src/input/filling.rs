//! Fills the domain, and explains why it cannot be filled.

use glissade_formats::InputError;
use glissade_formats::toml::TomlFile;
use glissade_geometry::Vector;

use super::Case;
use super::phases::region_key;
use super::schema;
use super::values::Values;
use crate::physics::boundaries::{Motion, Wall, outlet};
use crate::physics::model::{Condition, Model, Profile};
use crate::physics::{Filling, Layout, SetupError};
use crate::text::show;

const LARGEST_JITTER: f64 = 0.4;

pub(super) fn build<const D: usize>(
    values: &Values<D>,
    root: &schema::Root,
    model: &Model<D>,
) -> Result<Filling<D>, InputError> {
    let initial = &root.initial;
    if initial.hydrostatic && root.fluid.body_force.is_none() {
        let error = values
            .0
            .error_at_key("initial.hydrostatic", "the fluid has no weight");
        return Err(error.remedy("give gravity as `body_force` under [fluid]"));
    }
    let first = root
        .fluid
        .region
        .as_ref()
        .map_or(Profile::constant(1.0), |region| values.scalar(region));
    let others = root.phase.iter().map(|phase| values.scalar(&phase.region));
    if initial.jitter.get() > LARGEST_JITTER {
        let error = values
            .0
            .error_at_key("initial.jitter", "this much jitter lets particles meet");
        return Err(error.remedy(format!("give at most {LARGEST_JITTER}, in spacings")));
    }
    Ok(Filling {
        seeds: initial
            .fill_at
            .iter()
            .map(|point| values.point(point))
            .collect::<Result<_, _>>()?,
        velocity: values
            .optional_vector(&initial.velocity)?
            .unwrap_or(Filling::default().velocity),
        pressure: match &initial.pressure {
            Some(pressure) => values.scalar(pressure),
            None if initial.hydrostatic || root.fluid.region.is_some() => Profile::constant(0.0),
            None => Profile::constant(outlet::initial_level(model)),
        },
        regions: std::iter::once(first).chain(others).collect(),
        is_hydrostatic: initial.hydrostatic,
        jitter: initial.jitter.get(),
    })
}

impl<const D: usize> Case<D> {
    /// The particles' first positions.
    pub(crate) fn layout(&self) -> Result<Layout<D>, InputError> {
        self.check_wall_expressions()?;
        self.layout_around(self.walls.clone())
    }

    /// The same, for the case's walls in another position.
    pub(crate) fn layout_around(&self, walls: Vec<Wall<D>>) -> Result<Layout<D>, InputError> {
        let mut layout = self.fill(walls).map_err(|error| self.explain(error))?;
        (layout.refine(&self.filling)).map_err(|error| self.explain(error))?;
        self.check_interface(&layout.model)?;
        self.check_field_expressions(&layout)?;
        Ok(layout)
    }

    pub(super) fn wall_key(&self, wall: usize, key: &str) -> String {
        format!("wall.{}.{key}", self.wall_entries[wall])
    }

    /// Inflows come first among the openings.
    pub(crate) fn opening_key(&self, opening: usize, key: &str) -> String {
        let inflows = self
            .model
            .openings
            .iter()
            .filter(|it| matches!(it.condition, Condition::Velocity(_)))
            .count();
        match opening.checked_sub(inflows) {
            None => format!("inflow.{opening}.{key}"),
            Some(outflow) => format!("outflow.{outflow}.{key}"),
        }
    }

    /// Of the first zone that makes this level.
    fn zone_key(&self, level: u32) -> String {
        let mut zones = self.model.zones.iter();
        format!(
            "zone.{}",
            zones.position(|it| it.level >= level).unwrap_or(0)
        )
    }

    fn place_key(&self, opening: usize) -> String {
        self.opening_key(opening, self.opening_places[opening])
    }

    fn explain(&self, error: SetupError<D>) -> InputError {
        let file = &self.file;
        match error {
            SetupError::Ambiguous(points) if points.is_empty() => {
                file.error_at_key("spacing", "the walls leave no room for particles").remedy("use a smaller spacing")
            }
            SetupError::Ambiguous(points) => {
                let listed: Vec<_> = points.iter().take(6).map(show).collect();
                let cause = format!("the walls cut the domain into {} regions that could hold fluid, at {}", points.len(), listed.join(", "));
                let remedy = format!("say which hold fluid; for the largest, write under [initial]: fill_at = [{}]", listed[0]);
                file.error_at_key(&self.wall_key(0, "name"), cause).remedy(remedy)
            }
            SetupError::DrySeed(seed) => file
                .error_at_key(&format!("initial.fill_at.{seed}"), "no particle fits at this point")
                .remedy("give a point inside the domain, at least one spacing from every wall"),
            SetupError::Unbounded { side, at } => file
                .error_at_key("domain", format!("nothing holds the fluid at the side {side}, near {}", show(&at)))
                .remedy(format!("put \"{side}\" in a wall's `sides`, open it with an [[inflow]] or [[outflow]], or make its axis periodic"))
                .remedy("if other walls should keep the fluid from there, close the gap between them, and check `fill_at`")
                .remedy("for a free surface, end the fluid before that side with `region` under [fluid]"),
            SetupError::NoRoom(phase) => file
                .error_at_key(&region_key(phase), "no particle of this fluid fits in its region")
                .remedy("make the condition true over more than a spacing, between the walls and outside later phases"),
            SetupError::Undefined { phase, at } => file
                .error_at_key(&region_key(phase), format!("this is not a number at {}", show(&at)))
                .remedy("guard the division, root or logarithm with max() or if()"),
            SetupError::BothSides { wall, at } => file
                .error_at_key(&self.wall_key(wall, "name"), format!("the fluid reaches both sides of this wall, as at {}", show(&at)))
                .remedy("close the gap through which it gets there; for a sheet in the flow, set two_sided = true"),
            SetupError::DryOpening(opening) => file
                .error_at_key(&self.place_key(opening), format!("the fluid does not reach this {}", self.opening_places[opening]))
                .remedy("put it where the duct ends, with no wall across it, and check `fill_at`"),
            SetupError::Crowded { opening, at } => file
                .error_at_key(&self.place_key(opening), format!("there is fluid behind this opening, at {}, where its buffer zone must be", show(&at)))
                .remedy("leave four spacings free behind it, and check that `fill_at` is inside the duct and that the duct is closed"),
            SetupError::HugeZone { level, points } => file
                .error_at_key(&self.zone_key(level), format!("the box around the zones of level {level} has room for {points:.1e} particles"))
                .remedy("use smaller zones, a lower `level` or a larger `spacing`"),
            SetupError::GapAtRim { level, at } => file
                .error_at_key(&self.zone_key(level), format!("the rim of level {level} crosses fluid at {} that the coarser particles miss", show(&at)))
                .remedy("make the zone cover all of that gap or layer, or use a smaller `spacing`"),
            SetupError::ThinAdami { wall } => file
                .error_at_key(&self.wall_key(wall, "name"), "no wall particle fits behind this Adami wall")
                .remedy("use method = \"sliding\", which needs no thickness, or a smaller spacing"),
        }
    }

    /// An analytic shape moves as its anchor does. Refuses a displacement that asks for more before
    /// the time `span`.
    pub(super) fn check_shapes_translate(&self, span: f64) -> Result<(), InputError> {
        /// The golden ratio spreads the samples so that no period hides from them.
        const GOLDEN: f64 = 0.618_033_988_749_895;
        let times = || (0..64).map(|k| span * (f64::from(k) * GOLDEN).fract());
        for (index, wall) in self.walls.iter().enumerate() {
            let (Some(shape), Motion::Prescribed(displacement)) = (&wall.shape, &wall.motion)
            else {
                continue;
            };
            let differs = |x: &&Vector<D>| {
                times().any(|t| {
                    (displacement.at(x, t) - displacement.at(&shape.anchor(), t)).norm()
                        > 1e-6 * self.model.h
                })
            };
            if let Some(x) = wall
                .reference
                .iter()
                .step_by(wall.reference.len() / 61 + 1)
                .find(differs)
            {
                let cause = format!(
                    "this would turn or deform the wall, as at {}, but an analytic shape only moves as a whole",
                    show(x)
                );
                return Err(self.file.error_at_key(&self.wall_key(index, "displacement"), cause).remedy(
                    "draw the wall as a mesh: a `polyline`, a `box`, a `mesh`, a `circle` with `segments` or a `cylinder` with `divisions`",
                ).remedy("to spin a circle, sphere or cylinder in place, use `velocity`"));
            }
        }
        Ok(())
    }

    fn check_wall_expressions(&self) -> Result<(), InputError> {
        for (index, wall) in self.walls.iter().enumerate() {
            if let Motion::Prescribed(displacement) = &wall.motion {
                require_numbers(
                    &self.file,
                    &self.wall_key(index, "displacement"),
                    &wall.reference,
                    |x| displacement.at(x, 0.0).sum(),
                )?;
            }
            if let Some(belt) = &wall.surface_velocity {
                require_numbers(
                    &self.file,
                    &self.wall_key(index, "velocity"),
                    &wall.reference,
                    |x| belt.at(x, 0.0).sum(),
                )?;
            }
        }
        Ok(())
    }

    fn check_field_expressions(&self, layout: &Layout<D>) -> Result<(), InputError> {
        let file = &self.file;
        for fluid in layout.levels().map(|it| &it.fluid) {
            require_numbers(file, "initial.velocity", fluid, |x| {
                self.filling.velocity.at(x, 0.0).sum()
            })?;
            require_numbers(file, "initial.pressure", fluid, |x| {
                self.filling.pressure.at(x, 0.0)
            })?;
            require_numbers(file, "fluid.body_force", fluid, |x| {
                self.model.body_force.at(x, 0.0).sum()
            })?;
        }
        for (index, opening) in self.model.openings.iter().enumerate() {
            let places = layout.opening_points(index);
            match &opening.condition {
                Condition::Velocity(u) => {
                    let key = if opening.flow_rate.is_some() {
                        "flow_rate"
                    } else {
                        "velocity"
                    };
                    require_numbers(file, &self.opening_key(index, key), &places, |x| {
                        u.at(x, 0.0).sum()
                    })?
                }
                Condition::Pressure { pressure, .. } => {
                    require_numbers(file, &self.opening_key(index, "pressure"), &places, |x| {
                        pressure.at(x, 0.0)
                    })?;
                }
            }
        }
        Ok(())
    }
}

fn require_numbers<const D: usize>(
    file: &TomlFile,
    key: &str,
    places: &[Vector<D>],
    value: impl Fn(&Vector<D>) -> f64,
) -> Result<(), InputError> {
    match places.iter().find(|x| !value(x).is_finite()) {
        None => Ok(()),
        Some(x) => Err(file
            .error_at_key(
                key,
                format!("this is not a finite number at {} and t = 0", show(x)),
            )
            .remedy("guard the division, root or logarithm with max() or if()")),
    }
}
