//! Which configurations the embedded back end runs.

use std::ops::Range;

use coupling_config::{Acceleration, Constraint, Direction, PreciceConfig, Scheme, Tag};
use glissade_formats::{InputError, closest};

const MEASURE: &str = "data mesh limit suffices strict";

/// A tag that the embedded back end understands.
struct KnownTag {
    /// The start of the name of the tag that holds it.
    parent: &'static str,
    name: &'static str,
    /// Separated by spaces.
    attributes: &'static str,
}

const fn tag(parent: &'static str, name: &'static str, attributes: &'static str) -> KnownTag {
    KnownTag {
        parent,
        name,
        attributes,
    }
}

const TAGS: &[KnownTag] = &[
    tag("precice", "log", ""),
    tag(
        "precice",
        "profiling",
        "mode flush-every directory synchronize",
    ),
    tag("precice", "data:scalar", "name waveform-degree"),
    tag("precice", "data:vector", "name waveform-degree"),
    tag("precice", "mesh", "name dimensions"),
    tag("precice", "participant", "name"),
    tag(
        "precice",
        "m2n:sockets",
        "acceptor connector exchange-directory",
    ),
    tag("precice", "coupling-scheme:serial-explicit", ""),
    tag("precice", "coupling-scheme:serial-implicit", ""),
    tag("mesh", "use-data", "name"),
    tag("participant", "provide-mesh", "name"),
    tag(
        "participant",
        "receive-mesh",
        "name from safety-factor geometric-filter",
    ),
    tag("participant", "read-data", "name mesh"),
    tag("participant", "write-data", "name mesh"),
    tag(
        "participant",
        "mapping:nearest-neighbor",
        "direction from to constraint",
    ),
    tag("participant", "watch-point", "name mesh coordinate"),
    tag("coupling-scheme", "participants", "first second"),
    tag("coupling-scheme", "time-window-size", "value method"),
    tag("coupling-scheme", "max-time", "value"),
    tag("coupling-scheme", "max-time-windows", "value"),
    tag(
        "coupling-scheme",
        "exchange",
        "data mesh from to initialize substeps",
    ),
    tag(IMPLICIT, "min-iterations", "value"),
    tag(IMPLICIT, "max-iterations", "value"),
    tag(IMPLICIT, "absolute-convergence-measure", MEASURE),
    tag(IMPLICIT, "relative-convergence-measure", MEASURE),
    tag(IMPLICIT, "residual-relative-convergence-measure", MEASURE),
    tag(
        IMPLICIT,
        "absolute-or-relative-convergence-measure",
        "data mesh abs-limit rel-limit suffices strict",
    ),
    tag(IMPLICIT, "acceleration:constant", ""),
    tag(IMPLICIT, "acceleration:aitken", ""),
    tag("acceleration:constant", "relaxation", "value"),
    tag("acceleration:aitken", "initial-relaxation", "value"),
    tag("acceleration:aitken", "data", "name mesh scaling"),
    tag("acceleration:aitken", "preconditioner", "type freeze-after"),
];

const IMPLICIT: &str = "coupling-scheme:serial-implicit";

/// Refuses all that the embedded back end would ignore, or that libprecice would refuse.
pub(crate) fn check(config: &PreciceConfig) -> Result<(), InputError> {
    check_tags(config, &config.root)?;
    if let Some(third) = config.participants.get(2) {
        return Err(needs_libprecice(
            config,
            &third.span,
            "a third <participant>",
        ));
    }
    if let Some(second) = config.schemes.get(1) {
        return Err(needs_libprecice(
            config,
            &second.span,
            "a second coupling scheme",
        ));
    }
    if let Some(data) = config.data.iter().find(|data| data.degree > 1) {
        return Err(needs_libprecice(
            config,
            &data.span,
            "a waveform-degree above 1",
        ));
    }
    for mapping in config.mappings() {
        let is_plain = matches!(
            mapping.constraint,
            Constraint::Consistent | Constraint::Conservative
        );
        if !is_plain || mapping.from.is_empty() || mapping.to.is_empty() {
            return Err(needs_libprecice(
                config,
                &mapping.span,
                "a scaled or just-in-time mapping",
            ));
        }
    }
    check_meshes(config)?;
    config
        .schemes
        .iter()
        .try_for_each(|it| check_scheme(config, it))
}

fn needs_libprecice(config: &PreciceConfig, span: &Range<usize>, what: &str) -> InputError {
    let cause = format!("the embedded back end does not support {what}: libprecice is needed");
    let remedy = match cfg!(feature = "precice") {
        true => "run with `--backend precice`",
        false => "install libprecice 3.2 to 3.4, and build again with scripts/install.sh",
    };
    config.source.error_at(span.clone(), cause).remedy(remedy)
}

fn check_tags(config: &PreciceConfig, parent: &Tag) -> Result<(), InputError> {
    let known = || TAGS.iter().filter(|it| parent.name.starts_with(it.parent));
    let or_typo = |error: InputError, near: Option<&str>| match near {
        Some(near) => error.remedy(format!("or did you mean `{near}`?")),
        None => error,
    };
    // The log settings are libprecice's own, and the embedded back end prints nothing.
    for tag in parent.children.iter().filter(|tag| tag.name != "log") {
        let Some(KnownTag { attributes, .. }) = known().find(|it| it.name == tag.name) else {
            let near = closest(
                &tag.name,
                known().map(|it| it.name).filter(|it| !it.contains(':')),
            );
            return Err(or_typo(
                needs_libprecice(config, &tag.span, &format!("<{}>", tag.name)),
                near,
            ));
        };
        for (name, _) in &tag.attributes {
            if !attributes.split(' ').any(|known| known == name) {
                let error =
                    needs_libprecice(config, &tag.span, &format!("`{name}` on <{}>", tag.name));
                return Err(or_typo(error, closest(name, attributes.split(' '))));
            }
        }
        check_tags(config, tag)?;
    }
    Ok(())
}

fn invalid(config: &PreciceConfig, span: &Range<usize>, cause: String, remedy: &str) -> InputError {
    config.source.error_at(span.clone(), cause).remedy(remedy)
}

fn check_meshes(config: &PreciceConfig) -> Result<(), InputError> {
    for mesh in &config.meshes {
        let name = &mesh.name;
        let providers = config
            .participants
            .iter()
            .filter(|it| it.provides.contains(name));
        let mut points = config.participants.iter().flat_map(|it| &it.watch_points);
        let (cause, remedy) = if providers.count() != 1 {
            (
                "does not have exactly one provider",
                "give it one <provide-mesh>",
            )
        } else if mesh.dimensions != config.meshes[0].dimensions {
            (
                "has other dimensions than the first mesh",
                "give all meshes the same",
            )
        } else if points.any(|it| it.mesh == *name && it.coordinate.len() != mesh.dimensions) {
            (
                "has a <watch-point> of other dimensions",
                "write its coordinate as `x;y` or `x;y;z`",
            )
        } else {
            continue;
        };
        return Err(invalid(
            config,
            &mesh.span,
            format!("`{name}` {cause}"),
            remedy,
        ));
    }
    Ok(())
}

fn check_scheme(config: &PreciceConfig, scheme: &Scheme) -> Result<(), InputError> {
    let refuse = |cause: &str, remedy| Err(invalid(config, &scheme.span, cause.to_owned(), remedy));
    let [first, second] = scheme.participants.as_slice() else {
        return refuse(
            "the scheme does not have two participants",
            "give it one <participants>",
        );
    };
    if scheme.window_size.is_none() {
        return Err(needs_libprecice(
            config,
            &scheme.span,
            "method=\"first-participant\"",
        ));
    } else if first == second {
        return refuse(
            "the scheme couples a participant to itself",
            "correct <participants>",
        );
    } else if scheme.is_implicit() && scheme.measures.is_empty() && scheme.max_iterations.is_none()
    {
        return refuse(
            "the iterations would never end",
            "add a convergence measure",
        );
    } else if scheme
        .max_iterations
        .is_some_and(|most| most < scheme.min_iterations.max(1))
    {
        return refuse(
            "<max-iterations> is too small",
            "make it at least <min-iterations>, or 1",
        );
    }
    let exchanged =
        |mesh: &str, data: &str| scheme.exchanges.iter().find(|it| it.field.is(mesh, data));
    for field in scheme.measures.iter().map(|measure| &measure.field) {
        if exchanged(&field.mesh, &field.data).is_none() {
            let cause = format!("`{}` is not exchanged on `{}`", field.data, field.mesh);
            return Err(invalid(
                config,
                &field.span,
                cause,
                "measure the data of an <exchange>",
            ));
        }
    }
    for exchange in &scheme.exchanges {
        let field = &exchange.field;
        let is_constant = config
            .data_type(&field.data)
            .is_some_and(|it| it.degree == 0);
        if is_constant && exchange.substeps.unwrap_or(scheme.is_implicit()) {
            let cause = format!("`{}` has waveform-degree 0, and so no substeps", field.data);
            return Err(invalid(
                config,
                &field.span,
                cause,
                "add substeps=\"false\"",
            ));
        }
    }
    match &scheme.acceleration {
        Some(
            Acceleration::Constant(factor)
            | Acceleration::Aitken {
                initial: factor, ..
            },
        ) if *factor > 1.0 => {
            return refuse(
                "the relaxation factor is above 1",
                "give one between 0 and 1",
            );
        }
        Some(Acceleration::Aitken { fields, .. }) => match fields.as_slice() {
            [] => {
                return refuse(
                    "the acceleration has no <data>",
                    "add the data that it relaxes",
                );
            }
            [it] if exchanged(&it.mesh, &it.data).is_some_and(|it| it.from == *second) => {}
            [it] => {
                let cause = format!("`{second}` does not send `{}` on `{}`", it.data, it.mesh);
                let remedy = "a serial scheme accelerates the data of its second participant";
                return Err(invalid(config, &it.span, cause, remedy));
            }
            [_, it, ..] => {
                return Err(needs_libprecice(
                    config,
                    &it.span,
                    "Aitken on several data sets",
                ));
            }
        },
        _ => {}
    }
    check_data_flow(config, scheme)
}

/// Everything that is read must have been exchanged, and everything exchanged written.
fn check_data_flow(config: &PreciceConfig, scheme: &Scheme) -> Result<(), InputError> {
    for participant in &config.participants {
        let leads = |direction, from: &str, to: &str| {
            let mut mappings = participant.mappings.iter();
            from == to || mappings.any(|m| m.direction == direction && m.from == from && m.to == to)
        };
        let exchanges = || scheme.exchanges.iter();
        for read in &participant.reads {
            let mut arrivals = exchanges()
                .filter(|it| it.to == participant.name)
                .map(|it| &it.field);
            if !arrivals
                .any(|it| it.data == read.data && leads(Direction::Read, &it.mesh, &read.mesh))
            {
                let cause = format!("`{}` never arrives on `{}`", read.data, read.mesh);
                let remedy = "add its <exchange>, or a read mapping from the exchanged mesh";
                return Err(invalid(config, &read.span, cause, remedy));
            }
        }
        for sent in exchanges()
            .filter(|it| it.from == participant.name)
            .map(|it| &it.field)
        {
            let mut writes = participant.writes.iter();
            if !writes
                .any(|it| it.data == sent.data && leads(Direction::Write, &it.mesh, &sent.mesh))
            {
                let cause = format!("`{}` is never written to `{}`", sent.data, sent.mesh);
                let remedy = "add its <write-data>, or a write mapping to the exchanged mesh";
                return Err(invalid(config, &sent.span, cause, remedy));
            }
        }
    }
    Ok(())
}
