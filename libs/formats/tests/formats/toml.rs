use std::path::PathBuf;

use glissade_formats::toml::{Constants, Positive, Spanned, TomlFile, schema};
use glissade_formats::{Expression, InputError, mesh};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::{assert_mentions, folder, saved_forms};

#[derive(Debug, PartialEq, Deserialize, JsonSchema)]
struct Case {
    #[serde(default)]
    constants: Constants,
    density: Spanned<Positive>,
    gravity: Option<[f64; 2]>,
    origin: Option<Vec<f64>>,
    steps: Option<u32>,
    inflow: Option<Expression>,
    #[serde(default)]
    wall: Vec<Wall>,
}

#[derive(Debug, PartialEq, Deserialize, JsonSchema)]
struct Wall {
    mesh: Option<Spanned<PathBuf>>,
    shape: Option<Shape>,
}

#[derive(Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Shape {
    Plane,
    Circle { radius: f64 },
}

const CASE: &str = r#"density = 1000
gravity = [0, -9.81]
steps = 2e3
inflow = "U^2 * y / H"
[constants]
H = 0.5
U = "-4 * H"
[[wall]]
shape = "plane"
[[wall]]
shape.circle = { radius = 1 }
mesh = "pipe.stl"
"#;

fn fault(line: &str) -> InputError {
    let file = TomlFile::new("case.toml", format!("density = 1\n{line}\n"));
    file.parse::<Case>().unwrap_err()
}

#[test]
fn values_and_constants_are_read() {
    let case: Case = TomlFile::new("case.toml", CASE).parse().unwrap();
    assert_eq!(
        (case.density.get(), case.gravity, case.steps),
        (1000.0, Some([0.0, -9.81]), Some(2000))
    );
    assert_eq!(case.inflow.unwrap().eval(&[0.0, 3.0], 0.0), 24.0);
    assert_eq!(case.wall[1].shape, Some(Shape::Circle { radius: 1.0 }));
}

#[test]
fn every_number_may_be_an_expression_of_constants_that_may_be_replaced() {
    let text = "density = 'rho'\nsteps = 'L / 0.1'\ngravity = [0, '-half']\n\
                [constants]\nrho = 2\nL = 0.3\nhalf = 'rho / 2'\n";
    let with = |assignments: &[&str]| {
        let assignments: Vec<_> = assignments.iter().map(|it| it.parse().unwrap()).collect();
        TomlFile::new("case.toml", text).with(&assignments)
    };
    let case: Case = with(&[]).parse().unwrap();
    assert_eq!((case.density.get(), case.steps), (2.0, Some(3)));

    let file = with(&["rho=5", "rho = 8", "L=rho/10", "other=1"]);
    let case: Case = file.parse().unwrap();
    assert_eq!((case.gravity, case.steps), (Some([0.0, -4.0]), Some(8)));
    let recorded = Vec::from_iter(file.record().constants.into_values());
    assert_eq!(recorded, [0.8, 4.0, 8.0]);

    let fault = |assignment| with(&[assignment]).parse::<Case>().unwrap_err();
    assert_mentions(fault("rho=1,5"), &[":5:", "--set rho=1,5", "decimal comma"]);
    assert_mentions(fault("rho=-1"), &[":1:", "-1", "greater than 0"]);
}

#[test]
fn every_saved_form_gives_the_same_case_and_the_same_error() {
    let expected: Case = TomlFile::new("", CASE).parse().unwrap();
    let folder = folder();
    let path = folder.path().join("réglages 1.toml");
    for (form, bytes) in saved_forms(CASE, |text| format!("# {text}\n")) {
        std::fs::write(&path, bytes).unwrap();
        let file = TomlFile::read(&path).unwrap();
        assert_eq!(file.parse::<Case>().unwrap(), expected, "{form}");
        let line = if form == "blank lines" { 5 } else { 3 };
        assert_eq!(file.error_at_key("steps", "").line(), Some(line), "{form}");
    }
}

#[test]
fn mistakes_get_line_cause_and_remedy() {
    for (line, parts) in [
        (
            "gravty = [0, 1]",
            &["unknown key `gravty`", "did you mean `gravity`?"][..],
        ),
        ("steps = 1,5", &["decimal comma", "`1.5`"]),
        (
            "wall = [{ shape.circle = { radius = 0,5 } }]",
            &["decimal comma"],
        ),
        ("gravity = [0, -9,81]", &["decimal comma", "`-9.81`"]),
        ("gravity = [0,5, 1,5]", &["decimal comma"]),
        ("origin = [0, 1,5]", &["decimal comma"]),
        ("gravity = [0, 1, 2]", &["has 3", "give 2"]),
        ("gravity = [0, '1,5']", &["decimal comma"]),
        ("gravity = [0, 't']", &["cannot vary"]),
        ("gravity = [0, 'g']", &["unknown name `g`"]),
        ("steps = '5 / 2'", &["2.5", "round()"]),
        ("series = [{ file = 'a.csv' }]", &["[series.NAME]"]),
        ("series.file = 'a.csv'", &["[series.NAME]"]),
        ("series.q.file = 'a.csv'", &["a.csv", "does not exist"]),
        ("series.sin.file = 'a.csv'", &["cannot name a series"]),
        ("gravity = [0, nan]", &["finite"]),
        ("steps = 2.5", &["whole number"]),
        ("steps = -1", &["0 or more"]),
        ("steps = .5", &["digit on each side"]),
        ("steps = 5 s", &["without the unit"]),
        ("steps\u{a0}= 5", &["space"]),
        ("inflow = “t”", &["quotation mark"]),
        ("inflow = 2 * t", &["in quotes"]),
        ("inflow = '1 + sine(t)'", &[":2:15:", "unknown function"]),
        ("density = 2", &["once"]),
        ("[wall]", &["double brackets"]),
        ("wall = [{ shape = 'plain' }]", &["did you mean `plane`?"]),
        ("wall = [{ shape.circle = {} }]", &["`radius` is missing"]),
        ("wall = [{ shape = 'circle' }]", &["a table"]),
        (
            r#"wall = [{ mesh = "C:\meshes\a.stl" }]"#,
            &["single quotes"],
        ),
        ("constants.t = 1", &["cannot name"]),
        ("constants.a = 'x'", &["not constant"]),
        (&format!("origin = {}", "[".repeat(100_000)), &["deep"]),
    ] {
        let error = fault(line);
        assert_mentions(&error, parts);
        assert_mentions(&error, &["case.toml:2:", "help: "]);
    }
    let negative = TomlFile::new("", "density = -1").parse::<Case>();
    assert_mentions(negative.unwrap_err(), &["greater than 0"]);
}

#[test]
fn later_faults_point_at_their_values() {
    let file = TomlFile::new("case.toml", CASE);
    let case: Case = file.parse().unwrap();
    assert_mentions(
        file.error(&case.density, "too dense"),
        &["case.toml:1:11: too dense"],
    );
    assert_eq!(
        file.error_at_key("wall.1.shape.circle.radius", "").line(),
        Some(11)
    );
    assert_eq!(file.error_at_key("wall.1.absent", "").line(), Some(10));
    let missing = file.load(case.wall[1].mesh.as_ref().unwrap(), |path| mesh::read(path));
    assert_mentions(
        missing.unwrap_err(),
        &["case.toml:12:", "pipe.stl", "does not exist"],
    );
}

#[test]
fn the_schema_shows_values_without_their_wrappers() {
    let schema: serde_json::Value = serde_json::from_str(&schema::<Case>()).unwrap();
    let expected = serde_json::json!({ "type": ["number", "string"], "exclusiveMinimum": 0 });
    assert_eq!(schema["properties"]["density"], expected);
}
