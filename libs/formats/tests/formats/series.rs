use std::f64::consts::TAU;

use glissade_formats::toml::{Constants, TomlFile};
use glissade_formats::{Expression, InputError};
use serde::Deserialize;

use crate::{assert_mentions, folder, saved_forms};

#[derive(Deserialize)]
struct Case {
    #[serde(default, rename = "constants")]
    _constants: Constants,
    value: Expression,
}

fn read(formula: &str, keys: &str, data: &[u8]) -> Result<(Expression, TomlFile), InputError> {
    let folder = folder();
    std::fs::write(folder.path().join("q.csv"), data).unwrap();
    let text = format!("value = '{formula}'\n[series.q]\nfile = 'q.csv'\n{keys}");
    let file = TomlFile::new(folder.path().join("case.toml"), text);
    Ok((file.parse::<Case>()?.value, file))
}

fn series(keys: &str, data: impl AsRef<[u8]>) -> Result<Expression, InputError> {
    Ok(read("q(t)", keys, data.as_ref())?.0)
}

#[test]
fn a_series_is_read_as_spreadsheets_and_programs_save_it() {
    const PLAIN: &str = "t,Q\n0,-1.25\n0.5,1234.5\n2,3\n";
    let forms = [
        ("", "0,-1.25\n0.5,1234.5\n2,3"),
        ("", "Zeit [s];Q [m³/s]\n0;-1,25\n0,5;1234,5\n2;3\n"),
        (
            "",
            "sep=;\nRun 3, May;;\n;;\nt;Q;\n0;−1,25;\n0,5;1.234,5;\n;;\n2;3;\n;;\n",
        ),
        ("", "t,Q\n\"0\",\"-1,25\"\n\"0,5\",\"1 234,5\"\n2,3\n"),
        (
            "",
            "t,Q\n0,-1.250\n.5,\"1,234.5\"\n2E+00,+3\nTotal,1236.25\nSource: rig 2\n---\n",
        ),
        (
            "",
            "# t [s]  Q [Pa]\n  0   -1,25\n# pause\n0,5  1234,5\n2 3\n",
        ),
        ("", "time\tQ\ns\tm/s\n0\t-1.25\n0.5\t1'234.5\n2\t3\n"),
        ("", "t , Q\n0 , -1.25\n0.5 , 1234.5\n2 , 3\n"),
        (
            "",
            "Rate,100\nRig,2,Run,7\nQ,Time\n-1.25,0\n1234.5,0.5\n3,2\n",
        ),
        ("", "rig,t,Q\nA,0,-1.25\nA,0.5,1234.5\nB,2,3\n"),
        (
            "column = 'q'",
            ",t,Q (m/s),p\n0,0,-1.25,\n1,0.5,1234.5,x\n2,2,3,1\n3,,,1\n",
        ),
        (
            "column = 1\ntime_column = 3",
            "-1.25|7|0\n1234.5|7|0.5\n3|7|2\n",
        ),
        (
            "time_scale = 1e-3\nscale = '1/4'",
            "t_ms,Q in l/min\n0,-5\n500,4938\n2000,12\n",
        ),
        ("decimal = 'comma'\nscale = 0.25", "0;-5\n0,5;4.938\n2;12\n"),
    ];
    let saved = saved_forms(PLAIN, |text| format!("# {text}\n"));
    let saved = saved.into_iter().map(|(_, bytes)| ("", bytes));
    for (keys, data) in saved.chain(forms.map(|(keys, text)| (keys, text.into()))) {
        let shown = String::from_utf8_lossy(&data);
        let q = series(keys, &data).unwrap_or_else(|error| panic!("{shown}\n{error}"));
        let values = [-1.0, 0.0, 0.5, 1.25, 2.0, 9.0].map(|t| q.eval(&[], t));
        assert_eq!(values, [-1.25, -1.25, 1234.5, 618.75, 3.0, 3.0], "{shown}");
    }
}

#[test]
fn what_is_ambiguous_or_faulty_is_named() {
    for (keys, data, parts) in [
        (
            "",
            "t;Q\n0;1,250\n1;2,500\n",
            &["q.csv:2:3", "1250 or 1.25", "decimal ="][..],
        ),
        ("", "t;Q\n0,5;1.250\n1;2.500\n", &["q.csv:2:5", "ambiguous"]),
        (
            "",
            "t;Q\n0;1,5\n\n\n1;2.5\n",
            &["q.csv:5:3", "another decimal sign"],
        ),
        ("", "t,Q\n0,1\n0,5,1,5\n", &["q.csv:3:", "decimal comma"]),
        (
            "",
            "t [ms],Q\n0,1\n1,2\n",
            &["q.csv:1:1", "time_scale = 1e-3"],
        ),
        (
            "",
            "t,Q\ns,mL/min\n0,1\n1,2\n",
            &["q.csv:2:3", "scale = 1.66666666667e-8"],
        ),
        ("", "t,p (mmHg)\n0,1\n1,2\n", &["scale = 1.33322e2"]),
        (
            "",
            "t,Q,p\n0,1,2\n1,2,3\n",
            &["case.toml:3:", "column = \"Q\"; column = \"p\""],
        ),
        (
            "column = 3",
            "0,0,2\n1,0.5,3\n",
            &["time_column = 1; time_column = 2"],
        ),
        (
            "column = 'flwo'",
            "t,flow\n0,1\n1,2\n",
            &["did you mean `flow`?"],
        ),
        (
            "column = 'Q'",
            "t,Q,Q\n0,1,1\n1,2,2\n",
            &["columns 2 and 3"],
        ),
        ("", "t,Q\n0,\n1,2\n2,3\n", &["q.csv:2:", "empty"]),
        (
            "",
            "t,Q\n0,1\n1,#N/A\n2,3\n",
            &["q.csv:3:3", "not a number"],
        ),
        ("", "t,Q\nO.0,1\n1,2\n2,3\n", &["q.csv:2:1"]),
        ("", "t,Q\n0,1\n1,2\nl.5,3\n", &["q.csv:4:1", "not a number"]),
        ("", "t,Q\n0,1\n1,2\n1,3\n", &["q.csv:4:1", "does not rise"]),
        ("", "t,Q\n0,1\n", &["fewer than two"]),
        ("", "t,Q\n0:00:01,1\n0:00:02,1\n", &["clock times"]),
        (
            "repeat = true",
            "0,1\n0.1,2\n0.2,3\n",
            &["period = 0.3 ", "period = 0.2 "],
        ),
        (
            "period = 0.1",
            "0,1\n0.1,2\n0.2,3\n",
            &["more than the period"],
        ),
    ] {
        let error = series(keys, data).expect_err(data);
        assert_mentions(&error, parts);
        assert_mentions(&error, &["help: "]);
    }
}

/// The largest errors in the value and its two derivatives, over three cycles of a sampled sine.
fn errors(interpolation: &str, rows: u32) -> [f64; 3] {
    let row = |k| (f64::from(k) + 0.3 * f64::from(k % 2)) / f64::from(rows);
    let data: String = (0..rows)
        .map(|k| format!("{},{}\n", row(k), (TAU * row(k) + 1.0).sin()))
        .collect();
    let keys = format!("period = 1\ninterpolation = '{interpolation}'");
    let (q, _) = read("q(t / 2)", &keys, data.as_bytes()).unwrap();
    let exact: Expression = "sin(pi * t + 1)".parse().unwrap();
    let times = (0..3000).map(|k| f64::from(k) / 499.0 - 2.0);
    times.fold([0.0; 3], |worst, t| {
        let (found, exact) = (q.derivative(&[], t), exact.derivative(&[], t));
        assert_eq!(found[0], q.eval(&[], t));
        [0, 1, 2].map(|i| worst[i].max((found[i] - exact[i]).abs()))
    })
}

#[test]
fn each_interpolation_has_its_order_across_the_ends_of_a_cycle() {
    for (interpolation, orders) in [
        ("step", &[1.0][..]),
        ("linear", &[2.0, 1.0]),
        ("cubic", &[2.0, 1.0]),
        ("spline", &[4.0, 3.0, 2.0]),
    ] {
        let (coarse, fine) = (errors(interpolation, 16), errors(interpolation, 256));
        for (derivative, order) in orders.iter().enumerate() {
            let found = (coarse[derivative] / fine[derivative]).log2() / 4.0;
            assert!((found - order).abs() < 0.35, "{interpolation}: {found}");
        }
    }
}

#[test]
fn a_cubic_does_not_overshoot_and_a_spline_is_straight_at_its_ends() {
    let data = "0,0\n1,0\n1.1,1\n3,1.1\n";
    let cubic = series("interpolation = 'cubic'", data).unwrap();
    let values = (0..=300).map(|k| cubic.eval(&[], f64::from(k) / 100.0));
    assert!(values.is_sorted());
    let spline = series("interpolation = 'spline'", data).unwrap();
    assert!(spline.eval(&[], 0.6) < -0.1);
    for end in [0.0, 3.0 - 1e-12] {
        assert!(spline.derivative(&[], end)[2].abs() < 1e-9);
    }
}

#[test]
fn a_series_that_ends_before_the_run_is_noticed() {
    let warnings = |formula, keys, time| {
        let (_, file) = read(formula, keys, b"0,1\n1,2\n2,1\n").unwrap();
        file.ended_series(time)
    };
    assert_mentions(&warnings("y * q(2 * t)", "", 1.1)[0], &["`q` ends at 2"]);
    for (formula, keys) in [
        ("q(t)", "repeat = true"),
        ("q(t - 1)", ""),
        ("q(min(t, 2))", ""),
        ("if(t < 2, q(t), 0)", ""),
    ] {
        assert!(warnings(formula, keys, 3.0).is_empty(), "{formula}");
    }
}
