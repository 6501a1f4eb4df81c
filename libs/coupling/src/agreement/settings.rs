//! Settings that must agree: the back end, the exchange folder, the depth and gravity.

use std::path::{Component, Path};

use coupling_config::{Declaration, PreciceConfig};

use super::description::{Description, Terms};
use super::finding::{Finding, Severity, figure, place};

/// Depths this close, relative to their size, are the same. A slab's comes from rounded coordinates.
const DEPTH_TOLERANCE: f64 = 1e-3;

/// Gravities this close, relative to their size, are the same, as 9.8 and 9.81 are.
const GRAVITY_TOLERANCE: f64 = 5e-3;

pub(super) fn compare(config: &PreciceConfig, known: &[&Description]) -> Vec<Finding> {
    let named = |name: &str| known.iter().copied().find(|it| it.name() == name);
    let mut findings = Vec::new();
    for (index, link) in config.links.iter().enumerate() {
        if let (Some(acceptor), Some(connector)) = (named(&link.acceptor), named(&link.connector)) {
            findings.extend(backends(config, acceptor, connector));
            findings.extend(folders(config, index, acceptor, connector));
        }
    }
    let sides = || known.iter().filter_map(|it| Model::of(it));
    for fluid in sides().filter(|it| it.terms.is_fluid) {
        for solid in sides().filter(|it| !it.terms.is_fluid && it.is_coupled_to(&fluid, config)) {
            findings.extend(depth(config, &fluid, &solid));
            findings.extend(gravity(config, &fluid, &solid));
        }
    }
    findings
}

fn backends(config: &PreciceConfig, a: &Description, b: &Description) -> Option<Finding> {
    let (ours, theirs) = a.backend.zip(b.backend).filter(|(a, b)| a != b)?;
    let error = config.source.error(format!(
        "`{}` runs on the {ours} back end, but `{}` on the {theirs} one",
        a.name(),
        b.name()
    ));
    Some(Severity::Conflict.of(error.remedy("give both the same --backend")))
}

fn folders(
    config: &PreciceConfig,
    index: usize,
    acceptor: &Description,
    connector: &Description,
) -> Option<Finding> {
    let (ours, theirs) = (acceptor.run_folder(index)?, connector.run_folder(index)?);
    let (our_case, their_case) = (
        &acceptor.coupling.as_ref()?.case_folder,
        &connector.coupling.as_ref()?.case_folder,
    );
    // Two machines or containers may have mounted the case at different paths.
    let is_same = ours == theirs
        || relative(ours, our_case) == relative(theirs, their_case)
        || config.links[index].exchange_directory.is_absolute();
    (!is_same).then(|| Severity::Conflict.of(config.separate_folders(index, ours, theirs)))
}

/// The way from `base` to `path`.
fn relative<'a>(path: &'a Path, base: &Path) -> Vec<Component<'a>> {
    let pairs = path.components().zip(base.components());
    let shared = pairs.take_while(|(a, b)| a == b).count();
    let up = base.components().skip(shared).map(|_| Component::ParentDir);
    up.chain(path.components().skip(shared)).collect()
}

/// A participant that has declared its depth and gravity.
struct Model<'a> {
    name: &'a str,
    dimensions: usize,
    terms: &'a Terms,
    declared: Declaration,
}

impl<'a> Model<'a> {
    fn of(description: &'a Description) -> Option<Self> {
        let terms = description.coupling.as_ref()?;
        Some(Self {
            name: description.name(),
            dimensions: description.interfaces.first()?.dimensions,
            terms,
            declared: terms.declaration?,
        })
    }

    fn is_coupled_to(&self, other: &Self, config: &PreciceConfig) -> bool {
        let mut exchanges = config.schemes.iter().flat_map(|it| &it.exchanges);
        exchanges.any(|it| it.from == other.name && it.to == self.name)
    }
}

/// The fluid multiplies its forces by its depth, and the solid divides them by its own.
fn depth(config: &PreciceConfig, fluid: &Model, solid: &Model) -> Option<Finding> {
    let mut written = fluid.terms.force_data.iter();
    let force = config.data_type(written.find(|it| solid.terms.force_data.contains(it))?)?;
    let factor = fluid.declared.depth / solid.declared.depth;
    if (factor - 1.0).abs() < DEPTH_TOLERANCE {
        return None;
    }
    let stated = |it: &Model, default: &str| {
        let origin = if it.declared.is_depth_given {
            "its `depth`"
        } else {
            default
        };
        format!("{} in `{}` ({origin})", figure(it.declared.depth), it.name)
    };
    let effect = match factor > 1.0 {
        true => format!("{} times too large", figure(factor)),
        false => format!("{} times too small", figure(1.0 / factor)),
    };
    let cause = format!(
        "`{}` is for a depth of {}, but of {}, which makes the load on the solid {effect}",
        force.name,
        stated(fluid, "the default"),
        stated(solid, "its thickness"),
    );
    let error = config
        .source
        .error_at(force.span.clone(), cause)
        .remedy(format!(
            "write `depth = {}` under [coupling] in the input of `{}`",
            figure(solid.declared.depth),
            fluid.name
        ));
    Some(
        match fluid.declared.is_depth_given && solid.declared.is_depth_given {
            true => Severity::Warning.of(error),
            false => Severity::Conflict
                .of(error.remedy("if the load is meant to be scaled, give `depth` in both inputs")),
        },
    )
}

/// Many benchmarks leave out the weight of a stiff solid, so this is never more than a warning.
fn gravity(config: &PreciceConfig, fluid: &Model, solid: &Model) -> Option<Finding> {
    let [ours, theirs] = [fluid, solid].map(|it| it.declared.gravity.unwrap_or_default());
    let (ours, theirs) = (
        &ours[..fluid.dimensions.min(3)],
        &theirs[..fluid.dimensions.min(3)],
    );
    let size = |g: &[f64]| g.iter().fold(0.0, |sum: f64, x| sum.hypot(*x));
    let difference: Vec<_> = ours.iter().zip(theirs).map(|(a, b)| a - b).collect();
    let is_declined = |it: &Model, g| it.declared.gravity.is_some() && size(g) == 0.0;
    if size(&difference) <= GRAVITY_TOLERANCE * size(ours).max(size(theirs))
        || is_declined(fluid, ours)
        || is_declined(solid, theirs)
    {
        return None;
    }
    let (name, solid_name) = (fluid.name, solid.name);
    let (ours, theirs) = (place(ours), place(theirs));
    let (cause, remedy) = match (fluid.declared.gravity, solid.declared.gravity) {
        (_, None) => (
            format!(
                "gravity is {ours} in `{name}`, but `{solid_name}` has none: the solid has buoyancy and no weight"
            ),
            "give the solid the same, by [[gravity]] or a deck's GRAV load; a value of zero there says that it is meant to have none",
        ),
        (None, _) => (
            format!(
                "gravity is {theirs} in `{solid_name}`, but `{name}` has none: the solid has weight and no buoyancy"
            ),
            "give the fluid the same `body_force`; a value of zero there says that it is meant to have none",
        ),
        _ => (
            format!("gravity is {ours} in `{name}`, but {theirs} in `{solid_name}`"),
            "give the fluid's `body_force` and the solid's gravity the same units and axes",
        ),
    };
    let span = config.participant(solid_name)?.span.clone();
    Some(Severity::Warning.of(config.source.error_at(span, cause).remedy(remedy)))
}
