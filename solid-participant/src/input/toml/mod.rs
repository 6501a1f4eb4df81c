//! Reads `solid.toml`.

mod analysis;
mod bodies;
mod body_keys;
mod conditions;
mod element_name;
mod hull;
mod inertia;
mod keys;
mod materials;
mod mesh;
mod sections;
mod springs;

use glissade_coupling::{Adapter, Role, Settings};
use glissade_formats::toml::{Positive, TomlFile};
use glissade_formats::{InputError, MESH_LIMIT, Source};
use nalgebra::Vector3;

use self::conditions::{Conditions, PRELOAD_TIME};
pub(super) use self::keys::SolidFile;
use self::keys::{AnalysisType, LoadMeaning, Preload, WetShell};
use self::mesh::MeshKeys;
use self::springs::Springs;
use super::coupling::{self, Wetting};
use super::{Participation, adapter_yaml, deck, require_name};
use crate::case::{Case, Probe};
use crate::interface::ShellSurface;
use crate::math::Point;
use crate::mesh::{Group, Mesh};
use crate::model::{Field, Flaw, Increments, Model, Procedure, Stage};

/// Enough for Newton's method to follow a large deflection without halving its steps.
const PRELOAD_STEPS: u32 = 10;

pub(super) fn read(file: &TomlFile, participation: Participation) -> Result<Case, InputError> {
    let keys: SolidFile = file.parse()?;
    let takes_time = keys
        .analysis
        .as_ref()
        .is_none_or(|it| it.kind != AnalysisType::Frequency);
    let shells = match keys.interface.shell {
        WetShell::Nodes => ShellSurface::Nodes,
        WetShell::Positive => ShellSurface::Face(1.0),
        WetShell::Negative => ShellSurface::Face(-1.0),
        WetShell::Closed => ShellSurface::Closed,
    };
    let adapter = match participation {
        Participation::Alone => None,
        _ if !takes_time => None,
        Participation::Outline(request) => {
            let found = Settings::find(keys.coupling.as_ref(), file.source())?;
            Some(request.adapter(found, file.source())?)
        }
        Participation::Coupled { name } => {
            let adapter = Adapter::find(Role::Solid, keys.coupling.as_ref(), file.source())?;
            adapter.iter().try_for_each(|it| require_name(it, name))?;
            adapter
        }
    };
    let mut case = if let Some(path) = &keys.deck {
        refuse_beside_deck(file, &keys)?;
        let source = file.load(path, |path| Source::read(path, MESH_LIMIT))?;
        let mut deck = deck::read(&source)?;
        if let Participation::Coupled { .. } = participation {
            deck.warnings.extend(adapter_yaml::passed_over(&source));
        }
        add_regions(file, &keys, &mut deck.model.mesh)?;
        let coupled = adapter
            .filter(|_| deck.can_couple())
            .map(|adapter| deck.couple(adapter, &source, shells))
            .transpose()?;
        Case::new(deck.model, file.source(), coupled, deck.warnings)
    } else {
        let mut warnings = Vec::new();
        let mut model = model(file, &keys, adapter.is_some(), &mut warnings)?;
        let step = keys
            .analysis
            .as_ref()
            .and_then(|analysis| analysis.time_step)
            .map(Positive::get);
        let wetting = Wetting {
            default: &unsupported_boundary(&model),
            shells,
        };
        let coupled = adapter
            .map(|adapter| coupling::couple(&mut model, adapter, &wetting, step))
            .transpose()?;
        Case::new(model, file.source(), coupled, warnings)
    };
    if let Some(coupled) = &mut case.coupled {
        coupled.force_is_mean = keys.interface.load == LoadMeaning::WindowMean;
    }
    case.interval = keys.output.interval.map_or(case.interval, Positive::get);
    case.probes = probes(file, &keys, &case.model)?;
    Ok(case)
}

fn model(
    file: &TomlFile,
    keys: &SolidFile,
    is_coupled: bool,
    warnings: &mut Vec<String>,
) -> Result<Model, InputError> {
    let lacks = |table| {
        file.source()
            .error(format!("there is no {table}"))
            .remedy("add one, or name a `deck`")
    };
    if keys.mesh.is_none()
        && (keys.body.is_empty() || !keys.material.is_empty() || !keys.shell.is_empty())
    {
        return Err(lacks("[mesh]"));
    }
    let analysis = keys.analysis.as_ref().ok_or_else(|| lacks("[analysis]"))?;
    let thin: Vec<Option<&str>> = (keys.shell.iter())
        .flat_map(|shell| match &shell.on {
            Some(names) => names.0.iter().map(|name| Some(name.as_str())).collect(),
            None => vec![None],
        })
        .collect();
    let mut mesh = match &keys.mesh {
        Some(mesh_keys) => mesh_keys.build(file, &thin)?,
        None => Mesh {
            space: Some(bodies::dimension(file, keys)?),
            ..Mesh::default()
        },
    };
    add_regions(file, keys, &mut mesh)?;
    let thickness = keys.mesh.as_ref().map_or(1.0, MeshKeys::thickness);
    let mut bodies = bodies::read(file, keys, thickness, &mut mesh, warnings)?;
    let springs = Springs::read(file, keys, &mut mesh, &mut bodies)?;

    let (is_static, is_preloaded) = (
        analysis.kind == AnalysisType::Static,
        keys.preload.is_some(),
    );
    let ramp = (is_static && !is_coupled && !is_preloaded)
        .then(|| analysis.end_time.map_or(1.0, Positive::get));
    let conditions = Conditions {
        file,
        keys,
        mesh: &mesh,
        bodies: &bodies,
        springs: &springs,
        ramp,
        is_preloaded,
    };
    let needs_density = !is_static || !keys.gravity.is_empty();
    let sections = keys
        .mesh
        .as_ref()
        .map(|it| conditions.sections(it, needs_density));
    let mut model = Model::new(mesh.clone(), sections.transpose()?.unwrap_or_default());
    for body in &bodies {
        body.add_to(&mut model, &conditions)?;
    }
    springs.add_to(&mut model, file)?;
    let nonlinear = model.sections.iter().any(|it| !it.material.small_strain)
        || !(model.rigid.is_empty() && model.connectors.is_empty());
    if let Some(preload) = &keys.preload {
        model
            .stages
            .push(preload_stage(preload, &conditions, &model, nonlinear)?);
        model.preliminary = 1;
    }

    // Modes are about the preloaded state, if there is one.
    let has_modes = matches!(analysis.kind, AnalysisType::Frequency | AnalysisType::Modal);
    let mut stage = analysis.stage(
        file,
        if has_modes { is_preloaded } else { nonlinear },
        is_coupled,
    )?;
    if keys.mesh.is_none() && analysis.tolerance.is_none() {
        stage.tolerance = Stage::RIGID_TOLERANCE;
    }
    let conditions = Conditions {
        is_preloaded: false,
        ..conditions
    };
    conditions.add_supports(&mut stage, &model)?;
    stage.loads = conditions.loads(&model)?;
    if let Some(velocity) = &analysis.initial_velocity {
        stage.initial_velocity = nodal_velocity(
            &model,
            &conditions.vector("analysis.initial_velocity", velocity)?,
        );
    }
    for body in &bodies {
        stage.initial_velocity.resize(model.nodes(), [0.0; 3]);
        body.launch(analysis.kind, &mut stage.initial_velocity, mesh.dimension())?;
    }
    model.stages.push(stage);
    if let Err(flaw) = model.check() {
        let (cause, remedy) = flaw.describe(&model);
        let key = match flaw {
            Flaw::Inverted { .. } => "mesh.file",
            Flaw::NoAxes { .. } => "material",
            Flaw::Unconstrained { stage: 0, .. } if is_preloaded => "preload",
            Flaw::Unconstrained { .. } | Flaw::BeyondModes { .. } => "analysis.type",
        };
        return Err(file.error_at_key(key, cause).remedy(remedy));
    }
    Ok(model)
}

fn preload_stage(
    keys: &Preload,
    conditions: &Conditions,
    model: &Model,
    nonlinear: bool,
) -> Result<Stage, InputError> {
    let steps = keys.steps.map_or(PRELOAD_STEPS, |steps| steps.get());
    let mut stage = Stage {
        nonlinear,
        increments: Increments::fixed(PRELOAD_TIME / f64::from(steps)),
        loads: conditions.loads(model)?,
        ..Stage::new(-PRELOAD_TIME, PRELOAD_TIME, Procedure::Static)
    };
    stage
        .loads
        .extend(conditions.pressures("preload.pressure", &keys.pressure)?);
    conditions.add_supports(&mut stage, model)?;
    Ok(stage)
}

/// The velocity of each node. That of a director is half the difference between its two ends.
fn nodal_velocity(model: &Model, field: &[Field; 3]) -> Vec<Point> {
    let at = |x: Vector3<f64>| Vector3::from_fn(|i, _| field[i].at(&x.into(), 0.0));
    let mut velocity = vec![[0.0; 3]; model.nodes()];
    for (node, &position) in model.mesh.positions.iter().enumerate() {
        let x = Vector3::from(position);
        velocity[node] = at(x).into();
        for (number, director) in model.directors.turning_with(node) {
            velocity[number] = ((at(x + director) - at(x - director)) / 2.0).into();
        }
    }
    velocity
}

fn refuse_beside_deck(file: &TomlFile, keys: &SolidFile) -> Result<(), InputError> {
    let tables = [
        ("mesh", keys.mesh.is_some()),
        ("analysis", keys.analysis.is_some()),
        ("material", !keys.material.is_empty()),
        ("shell", !keys.shell.is_empty()),
        ("body", !keys.body.is_empty()),
        ("spring", !keys.spring.is_empty()),
        ("mooring", !keys.mooring.is_empty()),
        ("preload", keys.preload.is_some()),
        ("moment", !keys.moment.is_empty()),
        ("support", !keys.support.is_empty()),
        ("force", !keys.force.is_empty()),
        ("traction", !keys.traction.is_empty()),
        ("pressure", !keys.pressure.is_empty()),
        ("gravity", !keys.gravity.is_empty()),
    ];
    match tables.into_iter().find(|&(_, given)| given) {
        Some((table, _)) => Err(file
            .error_at_key(table, format!("`{table}` cannot be combined with a `deck`"))
            .remedy("to use only the deck's mesh and sets, name it as `file` in [mesh]")),
        None => Ok(()),
    }
}

fn add_regions(file: &TomlFile, keys: &SolidFile, mesh: &mut Mesh) -> Result<(), InputError> {
    for (i, region) in keys.region.iter().enumerate() {
        let corner =
            |key: &str, values| point(file, &format!("region.{i}.{key}"), values, mesh.dimension());
        let group = mesh.group_in_box(&corner("min", &region.min)?, &corner("max", &region.max)?);
        if group.nodes.is_empty() {
            let error = file.error_at_key(
                &format!("region.{i}.min"),
                format!("no node lies in `{}`", region.name),
            );
            return Err(error.remedy("check its corners against the mesh"));
        }
        mesh.groups
            .entry(region.name.clone())
            .or_default()
            .extend(&group);
    }
    Ok(())
}

fn probes(file: &TomlFile, keys: &SolidFile, model: &Model) -> Result<Vec<Probe>, InputError> {
    let mut probes: Vec<Probe> = Vec::new();
    for (i, probe) in keys.probe.iter().enumerate() {
        let (name, key) = (probe.name.clone(), format!("probe.{i}.position"));
        if probes.iter().any(|other| other.name == name) {
            let error = file.error_at_key(
                &format!("probe.{i}.name"),
                format!("two probes are named `{name}`"),
            );
            return Err(error.remedy("rename one"));
        }
        let Some(weights) = bodies::locate(file, &format!("probe.{i}"), probe, model)? else {
            let error = file.error_at_key(&key, format!("probe `{name}` lies outside the solid"));
            return Err(error.remedy(
                "give a point of the undeformed body; in a shell, of the surface of its nodes; or name a rigid `body`",
            ));
        };
        probes.push(Probe { name, weights });
    }
    Ok(probes)
}

/// The boundary, without the faces of solids that are held along every axis. Those are roots, whereas
/// a shell that is held still parts the fluid.
fn unsupported_boundary(model: &Model) -> Group {
    let mesh = &model.mesh;
    let mut held = vec![[false; 3]; model.nodes()];
    model
        .first_stage()
        .supports
        .iter()
        .for_each(|support| held[support.node][support.axis] = true);
    let mut faces = mesh.boundary();
    faces.retain(|&face| {
        let is_free = |node: usize| held[node][..mesh.dimension()].contains(&false);
        mesh.is_thin(&mesh.cells[face.cell]) || mesh.face_nodes(face).any(is_free)
    });
    mesh.group_of(faces, Vec::new())
}

/// A list that must have one entry for each axis.
fn components<'a, T>(
    file: &TomlFile,
    key: &str,
    values: &'a [T],
    dimension: usize,
) -> Result<&'a [T], InputError> {
    if values.len() == dimension {
        return Ok(values);
    }
    let error = file.error_at_key(
        key,
        format!(
            "this has {} entries, but the mesh is {dimension}D",
            values.len()
        ),
    );
    Err(match values.len() > dimension {
        true => error.remedy(format!(
            "give {dimension}; a decimal comma makes two entries of one number"
        )),
        false => error.remedy(format!("give {dimension}")),
    })
}

fn point(
    file: &TomlFile,
    key: &str,
    values: &[f64],
    dimension: usize,
) -> Result<Point, InputError> {
    let values = components(file, key, values, dimension)?;
    Ok(std::array::from_fn(|i| {
        values.get(i).copied().unwrap_or(0.0)
    }))
}
