//! Which surface of the fluid meets which solid, and through which meshes and data.

use coupling_config::{DataKind, DataSettings, InterfaceSettings, LocationType};
use glissade_coupling::outline::{Matter, Outline, OutlineSurface, SolidOutline};
use glissade_formats::InputError;

/// Nodes are the same if they are this near, as a share of the surface's size. Single precision,
/// which some mesh files have, is finer.
const SAME_NODE: f64 = 1e-6;

/// One data set, on its way from one participant's mesh to the other's.
pub(super) struct Transfer<'a> {
    pub data: String,
    pub kind: DataKind,
    pub fluid_mesh: &'a InterfaceSettings,
    pub solid_mesh: &'a InterfaceSettings,
}

pub(super) struct Link<'a> {
    pub name: &'a str,
    pub solid: &'a SolidOutline,
    pub wet: &'a OutlineSurface,
    pub load: Transfer<'a>,
    pub motion: Transfer<'a>,
    /// Whether the wall has the solid's own nodes.
    pub is_matching: bool,
}

pub(super) fn find<'a>(
    fluid: &'a Outline,
    solids: &'a [Outline],
) -> Result<Vec<Link<'a>>, InputError> {
    if fluid.surfaces.len() != solids.len() {
        let (surfaces, solids) = (fluid.surfaces.len(), solids.len());
        let cause = format!("the fluid has {surfaces} coupled surface(s) for {solids} solid(s)");
        return Err(InputError::new(cause).remedy(
            "give the fluid one [[coupling.interfaces]] for each solid, with a `mesh_name` and its walls as `location_names`",
        ));
    }
    let (mut walls, mut links) = (Vec::from_iter(&fluid.surfaces), Vec::<Link>::new());
    for outline in solids {
        let name = &*outline.participant;
        let (Matter::Solid(solid), [wet]) = (&outline.matter, &outline.surfaces[..]) else {
            let error = InputError::new(format!("`{name}` has several coupled surfaces"));
            return Err(error.remedy("list all their `location_names` in one interface"));
        };
        if name == fluid.participant || links.iter().any(|it| it.name == name) {
            let error = InputError::new(format!("two participants are named `{name}`"));
            return Err(error.remedy("give each a `participant_name` under [coupling]"));
        }
        let gap = |index: &usize| wet.surface.gap_to(&walls[*index].surface);
        let nearest = (0..walls.len()).min_by(|a, b| gap(a).total_cmp(&gap(b)));
        let nearest = nearest.unwrap_or_default();
        let is_matching = gap(&nearest) <= SAME_NODE;
        let wall = walls.remove(nearest);
        let suffix = match solids.len() {
            1 => String::new(),
            _ => format!("-{name}"),
        };
        links.push(Link {
            name,
            solid,
            wet,
            load: transfer(DataKind::Force, [wall, wet], &suffix)?,
            motion: transfer(DataKind::Displacement, [wall, wet], &suffix)?,
            is_matching,
        });
    }
    let surfaces = solids.iter().chain([fluid]).flat_map(|it| &it.surfaces);
    let mut names = Vec::from_iter(surfaces.flat_map(|it| &it.meshes).map(|it| &it.mesh_name));
    names.sort();
    match names.windows(2).find(|pair| pair[0] == pair[1]) {
        None => Ok(links),
        Some(pair) => Err(
            InputError::new(format!("two meshes are named `{}`", pair[0]))
                .remedy("give each interface a `mesh_name` of its own"),
        ),
    }
}

/// The load or the motion: the data that the settings name, or else the `usual` kind.
fn transfer<'a>(
    usual: DataKind,
    [wall, wet]: [&'a OutlineSurface; 2],
    suffix: &str,
) -> Result<Transfer<'a>, InputError> {
    let is_load = usual == DataKind::Force;
    let (fluid_mesh, of_fluid) = carrier(wall, is_load, is_load)?;
    let (solid_mesh, of_solid) = carrier(wet, is_load, !is_load)?;
    if let (Some(a), Some(b)) = (of_fluid, of_solid)
        && a.name != b.name
    {
        let cause = format!("the fluid names `{}`, but the solid `{}`", a.name, b.name);
        return Err(InputError::new(cause).remedy("correct `read_data` or `write_data`"));
    }
    let (data, kind) = match of_fluid.or(of_solid) {
        None if is_load => (format!("Force{suffix}"), Some(usual)),
        None => (format!("Displacement{suffix}"), Some(usual)),
        Some(it) => {
            let kind = DataKind::of(it.solver_name.as_deref().unwrap_or(&it.name));
            (it.name.clone(), kind)
        }
    };
    let Some(kind) = kind.filter(|it| it.writer() == usual.writer()) else {
        let what = if is_load { "a load" } else { "a motion" };
        let error = InputError::new(format!("`{data}` is not {what}"));
        return Err(error.remedy("correct its name, or give its kind as `solver_name`"));
    };
    Ok(Transfer {
        data,
        kind,
        fluid_mesh,
        solid_mesh,
    })
}

/// The mesh of a surface that is to carry the load or the motion, and the data that it lists for it.
fn carrier(
    surface: &OutlineSurface,
    is_load: bool,
    writes: bool,
) -> Result<(&InterfaceSettings, Option<&DataSettings>), InputError> {
    fn listed(mesh: &InterfaceSettings, writes: bool) -> Option<&[DataSettings]> {
        match writes {
            true => mesh.write_data.as_deref(),
            false => mesh.read_data.as_deref(),
        }
    }
    let meshes = surface.meshes.iter();
    let all = meshes.clone().flat_map(|mesh| {
        let data = listed(mesh, writes).unwrap_or_default().iter();
        data.map(move |it| (mesh, Some(it)))
    });
    let mut free = meshes.filter(|mesh| listed(mesh, writes).is_none());
    let free = match is_load {
        true => free.next_back(),
        false => free.find(|mesh| mesh.location_type == LocationType::Nodes),
    };
    match (&Vec::from_iter(all)[..], free) {
        (&[only], _) => Ok(only),
        ([], Some(mesh)) => Ok((mesh, None)),
        _ => {
            let what = if is_load { "load" } else { "motion" };
            let name = &surface.meshes[0].mesh_name;
            let error = InputError::new(format!("`{name}` must have exactly one {what}"));
            Err(error.remedy(
                "leave out `read_data` and `write_data`; add further data to the XML later",
            ))
        }
    }
}
