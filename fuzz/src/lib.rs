//! One function for each parser. Whatever bytes it gets, it must return, and soon.
//!
//! `seeds/NAME/` holds valid inputs that the fuzzer starts from.

use std::collections::BTreeMap;

use coupling_config::{Duration, PreciceConfig, Settings};
use glissade_formats::mesh::{self, Mesh};
use glissade_formats::restart::Restart;
use glissade_formats::toml::{Constants, Positive, Spanned, TomlFile};
use glissade_formats::{Expression, InputError, Source, parse_series};
use glissade_geometry::repair::repair;
use serde::Deserialize;

pub type Target = fn(&[u8]) -> Result<(), InputError>;

pub const TARGETS: &[(&str, Target)] = &[
    ("expression", expression),
    ("gmsh", gmsh),
    ("stl", stl),
    ("vtk", vtk),
    ("series", series),
    ("inp", inp),
    ("xml", xml),
    ("restart", restart),
    ("toml", toml),
    ("json", json),
    ("yaml", yaml),
];

fn source(bytes: &[u8]) -> Result<Source, InputError> {
    Source::from_bytes("/nonexistent/input", bytes)
}

fn expression(bytes: &[u8]) -> Result<(), InputError> {
    let formula: Expression = source(bytes)?.text().parse()?;
    let (position, t) = ([0.3, -2.0, 0.0], 1.5);
    let (value, [again, ..]) = (formula.eval(&position, t), formula.derivative(&position, t));
    assert!(value == again || value.is_nan() && again.is_nan());
    assert_eq!(formula.to_string().parse(), Ok(formula));
    Ok(())
}

fn gmsh(bytes: &[u8]) -> Result<(), InputError> {
    let mesh = mesh::gmsh::parse("input", bytes)?;
    assert_eq!(mesh.nodes.len(), mesh.node_numbers.len());
    wall::<2>(&mesh);
    wall::<3>(&mesh);
    if let Some(group) = mesh.groups.last() {
        let _ = mesh.surface::<3>(Some(&group.name));
        let _ = mesh.part(&[&group.name]).map(|part| wall::<3>(&part));
    }
    Ok(())
}

fn stl(bytes: &[u8]) -> Result<(), InputError> {
    mesh::stl::parse("input", bytes).map(|mesh| wall::<3>(&mesh))
}

fn vtk(bytes: &[u8]) -> Result<(), InputError> {
    let mesh = mesh::vtk::parse("input", bytes)?;
    wall::<2>(&mesh);
    wall::<3>(&mesh);
    Ok(())
}

/// The keys of a series, a line `---`, and its file.
fn series(bytes: &[u8]) -> Result<(), InputError> {
    let source = source(bytes)?;
    let (keys, data) = (source.text().split_once("---\n")).unwrap_or(("", source.text()));
    let keys = TomlFile::new("keys", format!("file = 'data'\n{keys}"));
    let series = parse_series(&keys, &Source::new("data", data))?;
    for t in [-1e300, -1.0, 0.0, 0.3, 7.0, f64::INFINITY, f64::NAN] {
        let (value, [again, ..]) = (series.eval(&[], t), series.derivative(&[], t));
        assert!(value == again || value.is_nan() && again.is_nan());
    }
    Ok(())
}

/// Takes a mesh on as the fluid does.
fn wall<const D: usize>(mesh: &Mesh) {
    if let Ok((nodes, facets)) = mesh.surface::<D>(None)
        && let Ok(surface) = repair(nodes, facets, &|rim| rim.iter().all(|p| p[0] == 0.0))
    {
        let nodes = surface.nodes.len() as u32;
        assert!(
            surface
                .facets
                .as_flattened()
                .iter()
                .all(|&node| node < nodes)
        );
    }
}

fn inp(bytes: &[u8]) -> Result<(), InputError> {
    // Without separators, an `*INCLUDE` stays in a folder that does not exist.
    let text = source(bytes)?.text().replace(['/', '\\'], "_");
    solid_participant::check_deck(&Source::new("/nonexistent/input", text))
}

fn xml(bytes: &[u8]) -> Result<(), InputError> {
    let config = PreciceConfig::parse(source(bytes)?)?;
    let _ = config.rewritten(Some(Duration::Windows(1)), 1);
    Ok(())
}

fn json(bytes: &[u8]) -> Result<(), InputError> {
    Settings::from_json(&source(bytes)?).map(drop)
}

fn yaml(bytes: &[u8]) -> Result<(), InputError> {
    solid_participant::check_adapter_config(&source(bytes)?)
}

/// A fuzzer cannot guess a checksum, so each input is also tried with the right one added.
fn restart(bytes: &[u8]) -> Result<(), InputError> {
    let _ = Restart::from_bytes("input", bytes.to_vec());
    let sealed = [bytes, &crc32fast::hash(bytes).to_le_bytes()].concat();
    let file = Restart::from_bytes("input", sealed)?;
    let _ = file.decode::<serde_json::Value>();
    file.decode::<BTreeMap<String, Vec<f64>>>().map(drop)
}

/// Has a value of each kind that the participants' files have.
#[derive(Deserialize)]
#[expect(dead_code, reason = "only parsing is exercised")]
struct Case {
    constants: Option<Constants>,
    spacing: Option<Spanned<Positive>>,
    steps: Option<u32>,
    gravity: Option<[Expression; 2]>,
    points: Option<Vec<Vec<f64>>>,
    shape: Option<Shape>,
    coupling: Option<Settings>,
    wall: Option<Vec<Case>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
#[expect(dead_code, reason = "only parsing is exercised")]
enum Shape {
    Plane,
    Circle { radius: f64 },
}

fn toml(bytes: &[u8]) -> Result<(), InputError> {
    let file = TomlFile::from(source(bytes)?);
    let _ = file.error_at_key("wall.0.shape", "");
    file.parse::<Case>().map(drop)
}

#[cfg(test)]
mod tests {
    use std::fs;

    /// A target that refuses its seeds would fuzz nothing but its first error.
    #[test]
    fn every_target_accepts_its_seeds_and_survives_their_prefixes() {
        for (name, target) in super::TARGETS {
            let seeds: Vec<_> = fs::read_dir(format!("seeds/{name}"))
                .unwrap()
                .flatten()
                .collect();
            assert!(!seeds.is_empty(), "{name}");
            for seed in seeds {
                let bytes = fs::read(seed.path()).unwrap();
                assert_eq!(target(&bytes), Ok(()), "{seed:?}");
                for end in (0..bytes.len()).step_by(7) {
                    let _ = target(&bytes[..end]).map_err(|error| error.to_string());
                }
            }
        }
    }
}
