//! Builds the physical model from the input.

use fearless_simd::Level;
use glissade_formats::InputError;
use glissade_formats::toml::{NonNegative, TomlFile};
use glissade_geometry::Aabb;
use glissade_ranks::Ranks;

use super::schema::{self, Root};
use super::values::Values;
use super::{phases, rheology, surface_tension};
use crate::physics::model::{Ale, Domain, Fluid, Model, PressureForce, Scheme};

/// The most lattice points in the domain's box.
const MOST_PARTICLES: f64 = 5e8;

/// Below this many spacings, a particle would meet a neighbour in two periodic images.
const SHORTEST_PERIOD: f64 = 6.0;

pub(super) fn build<const D: usize>(
    values: &Values<D>,
    root: &Root,
    bounds: Aabb<D>,
    spacing: f64,
) -> Result<Model<D>, InputError> {
    let domain = domain(values.0, &root.domain, bounds, spacing)?;
    let fluid = Fluid {
        density: root.fluid.density.get(),
        viscosity: root.fluid.kinematic_viscosity.get(),
        sound_speed: root.fluid.sound_speed.get(),
    };
    let mut model = Model::new(domain, spacing, fluid);
    model.ranks = Ranks::world();
    model.scheme = scheme(values.0, &root.numerics, &fluid)?;
    model.other_fluids = phases::other_fluids(values.0, root, &fluid)?;
    model.surface_tension = surface_tension::build(values.0, root)?;
    rheology::build(values.0, root, &mut model)?;
    phases::choose_numerics(&mut model, root);
    model.rheology.is_implicit = rheology::is_implicit(values.0, root, &model)?;
    model.simd = level(values.0, root.numerics.simd)?;
    model.pressure_force = match root.numerics.pressure_force {
        schema::PressureForce::Consistent => PressureForce::Consistent,
        schema::PressureForce::Symmetric => PressureForce::Symmetric,
        schema::PressureForce::Difference => PressureForce::Difference,
    };
    if model.pressure_force == PressureForce::Difference
        && root.numerics.scheme != schema::Scheme::Ale
    {
        let error = values.0.error_at_key(
            "numerics.pressure_force",
            "`pressure_force` has no effect in this scheme",
        );
        return Err(error.remedy("remove it, or change `scheme`"));
    }
    if let Some(force) = values.optional_vector(&root.fluid.body_force)? {
        model.body_force = force;
    }
    model.is_enclosed = root.outflow.is_empty();
    Ok(model)
}

fn domain<const D: usize>(
    file: &TomlFile,
    entry: &schema::Domain,
    bounds: Aabb<D>,
    spacing: f64,
) -> Result<Domain<D>, InputError> {
    let mut domain = Domain {
        bounds,
        periodic: [false; D],
    };
    for &axis in &entry.periodic {
        let no_axis = || {
            file.error_at_key("domain.periodic", "a 2D case has no z axis")
                .remedy("remove \"z\"")
        };
        *domain.periodic.get_mut(axis as usize).ok_or_else(no_axis)? = true;
    }
    let counts = domain.counts(spacing);
    let padded = counts.add_scalar(8.0).product();
    if padded > MOST_PARTICLES {
        let cause = format!(
            "a spacing of {spacing} needs {:.1e} particles to fill the domain",
            counts.product()
        );
        let remedy =
            format!("the limit is {MOST_PARTICLES:.0e}: use a larger spacing or a smaller domain");
        return Err(file.error_at_key("spacing", cause).remedy(remedy));
    }
    for axis in 0..D {
        let least = if domain.periodic[axis] {
            SHORTEST_PERIOD
        } else {
            3.0
        };
        if counts[axis] < least {
            let cause = format!(
                "a spacing of {spacing} is too coarse: the domain needs {least} particles along {}",
                ["x", "y", "z"][axis]
            );
            return Err(file
                .error_at_key("spacing", cause)
                .remedy(format!("use at most {:.3e}", bounds.size()[axis] / least)));
        }
    }
    Ok(domain)
}

fn scheme(
    file: &TomlFile,
    numerics: &schema::Numerics,
    fluid: &Fluid,
) -> Result<Scheme, InputError> {
    let keys = [
        (
            "background_pressure",
            numerics.background_pressure,
            schema::Scheme::Paper,
        ),
        ("shifting", numerics.shifting, schema::Scheme::Ale),
        (
            "density_diffusion",
            numerics.density_diffusion,
            schema::Scheme::Ale,
        ),
        ("sound_damping", numerics.sound_damping, schema::Scheme::Ale),
        (
            "artificial_viscosity",
            numerics.artificial_viscosity,
            schema::Scheme::Ale,
        ),
    ];
    if let Some((key, ..)) = keys
        .iter()
        .find(|(_, value, scheme)| value.is_some() && *scheme != numerics.scheme)
    {
        let error = file.error_at_key(
            &format!("numerics.{key}"),
            format!("`{key}` has no effect in this scheme"),
        );
        return Err(error.remedy("remove it, or change `scheme`"));
    }
    let or = |given: Option<NonNegative>, default: f64| given.map_or(default, NonNegative::get);
    Ok(match numerics.scheme {
        schema::Scheme::Ale => Scheme::Ale(Ale {
            shifting: or(numerics.shifting, Ale::DEFAULT.shifting),
            diffusion: or(numerics.density_diffusion, Ale::DEFAULT.diffusion),
            damping: or(numerics.sound_damping, Ale::DEFAULT.damping),
        }),
        schema::Scheme::Paper => Scheme::Paper {
            background: or(numerics.background_pressure, fluid.pressure(1.0)) / fluid.pressure(1.0),
        },
    })
}

fn level(file: &TomlFile, simd: schema::Simd) -> Result<Level, InputError> {
    let best = Level::new();
    let level = match simd {
        schema::Simd::Auto => Some(best),
        schema::Simd::Portable => Some(Level::baseline()),
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        schema::Simd::Avx512 => best.as_avx512().map(Level::Avx512),
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        schema::Simd::Avx2 => best.as_avx2().map(Level::Avx2),
        #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
        schema::Simd::Avx512 | schema::Simd::Avx2 => None,
    };
    level.ok_or_else(|| {
        file.error_at_key("numerics.simd", "this processor lacks those instructions")
            .remedy("use \"auto\"")
    })
}
