//! Reads `solid.toml`.

mod analysis;
mod conditions;
mod element_name;
mod keys;
mod mesh;

use glissade_coupling::{Adapter, Role};
use glissade_formats::toml::{Positive, TomlFile};
use glissade_formats::{InputError, MESH_LIMIT, Source};

use self::conditions::Conditions;
pub(super) use self::keys::SolidFile;
use self::keys::{AnalysisType, LoadMeaning};
use self::mesh::Plane;
use super::{Participation, adapter_yaml, coupling, deck, describe, require_name};
use crate::case::{Case, Probe};
use crate::material::Law;
use crate::math::Point;
use crate::mesh::{Group, Mesh};
use crate::model::{Flaw, Model, Section};

pub(super) fn read(file: &TomlFile, participation: Participation) -> Result<Case, InputError> {
    let keys: SolidFile = file.parse()?;
    let adapter = match participation {
        Participation::Alone => None,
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
            .map(|adapter| deck.couple(adapter, &source))
            .transpose()?;
        Case::new(deck.model, file.source(), coupled, deck.warnings)
    } else {
        let mut model = model(file, &keys, adapter.is_some())?;
        let step = keys
            .analysis
            .as_ref()
            .and_then(|analysis| analysis.time_step)
            .map(Positive::get);
        let default = unsupported_boundary(&model);
        let coupled = adapter
            .map(|adapter| coupling::couple(&mut model, adapter, &default, step))
            .transpose()?;
        Case::new(model, file.source(), coupled, Vec::new())
    };
    if let Some(coupled) = &mut case.coupled {
        coupled.force_is_mean = keys.interface.load == LoadMeaning::WindowMean;
    }
    case.interval = keys.output.interval.map_or(case.interval, Positive::get);
    case.probes = probes(file, &keys, &case.model.mesh)?;
    Ok(case)
}

fn model(file: &TomlFile, keys: &SolidFile, is_coupled: bool) -> Result<Model, InputError> {
    let lacks = |table| {
        file.source()
            .error(format!("there is no {table}"))
            .remedy("add one, or name a `deck`")
    };
    let mesh_keys = keys.mesh.as_ref().ok_or_else(|| lacks("[mesh]"))?;
    let analysis = keys.analysis.as_ref().ok_or_else(|| lacks("[analysis]"))?;
    let (mut mesh, formulations) = mesh_keys.build(file)?;
    add_regions(file, keys, &mut mesh)?;

    let is_static = analysis.kind == AnalysisType::Static;
    let ramp = (is_static && !is_coupled).then(|| analysis.end_time.map_or(1.0, Positive::get));
    let conditions = Conditions {
        file,
        keys,
        mesh: &mesh,
        ramp,
    };
    let needs_density = !is_static || !keys.gravity.is_empty();
    let materials = conditions.materials(needs_density, mesh_keys.plane == Some(Plane::Stress))?;
    let nonlinear = materials.iter().any(|material| material.law != Law::Linear);
    let mut stage = analysis.stage(file, nonlinear, is_coupled)?;
    conditions.add_supports(&mut stage)?;
    stage.loads = conditions.loads()?;
    let initial_velocity = match &analysis.initial_velocity {
        Some(velocity) => conditions.vector("analysis.initial_velocity", velocity)?,
        None => Default::default(),
    };

    let sections = formulations
        .into_iter()
        .zip(materials)
        .map(|(formulation, material)| Section {
            formulation,
            material,
        });
    let model = Model {
        sections: sections.collect(),
        mesh,
        stages: vec![stage],
        initial_velocity,
    };
    if let Err(flaw) = model.check() {
        let (cause, remedy) = describe(&flaw, &model);
        let key = if let Flaw::Inverted { .. } = flaw {
            "mesh.file"
        } else {
            "analysis.type"
        };
        return Err(file.error_at_key(key, cause).remedy(remedy));
    }
    Ok(model)
}

fn refuse_beside_deck(file: &TomlFile, keys: &SolidFile) -> Result<(), InputError> {
    let tables = [
        ("mesh", keys.mesh.is_some()),
        ("analysis", keys.analysis.is_some()),
        ("material", !keys.material.is_empty()),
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

fn probes(file: &TomlFile, keys: &SolidFile, mesh: &Mesh) -> Result<Vec<Probe>, InputError> {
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
        let Some(weights) = mesh.locate(&point(file, &key, &probe.position, mesh.dimension())?)
        else {
            let error = file.error_at_key(&key, format!("probe `{name}` lies outside the solid"));
            return Err(error.remedy("give a point of the undeformed body"));
        };
        probes.push(Probe { name, weights });
    }
    Ok(probes)
}

/// The boundary, without the faces that are held along every axis.
fn unsupported_boundary(model: &Model) -> Group {
    let mesh = &model.mesh;
    let mut held = vec![[false; 3]; mesh.positions.len()];
    model.stages[0]
        .supports
        .iter()
        .for_each(|support| held[support.node][support.axis] = true);
    let mut faces = mesh.boundary();
    faces.retain(|&face| {
        mesh.face_nodes(face)
            .any(|node| held[node][..mesh.dimension()].contains(&false))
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
