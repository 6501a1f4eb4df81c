//! Units in the headings of columns. None is converted, because a case may be in any units.

/// The units that a heading may be made of, with their sizes in SI.
const UNITS: &[(&[&str], f64)] = &[
    (
        &["1", "s", "sec", "seconds", "m", "kg", "N", "Pa", "rad"],
        1.0,
    ),
    (&["ms", "msec", "milliseconds", "mm", "g", "mN"], 1e-3),
    (&["us", "µs", "μs", "um", "µm", "μm", "microseconds"], 1e-6),
    (&["min", "minutes"], 60.0),
    (&["h", "hr", "hours"], 3600.0),
    (&["cm", "%"], 1e-2),
    (&["km", "kN", "kPa"], 1e3),
    (&["in"], 0.0254),
    (&["ft"], 0.3048),
    (&["l", "litre", "liter"], 1e-3),
    (&["ml", "cc"], 1e-6),
    (&["ul", "µl", "μl"], 1e-9),
    (&["lpm"], 1e-3 / 60.0),
    (&["gpm"], 3.785_411_784e-3 / 60.0),
    (&["hPa", "mbar"], 1e2),
    (&["bar"], 1e5),
    (&["MPa"], 1e6),
    (&["mmHg", "Torr"], 133.322),
    (&["cmH2O"], 98.0665),
    (&["psi"], 6894.757),
    (&["dyn"], 1e-5),
    (&["deg", "°"], std::f64::consts::PI / 180.0),
    (&["rpm"], std::f64::consts::TAU / 60.0),
];

/// The name and the unit of a heading such as `Q [ml/s]`, `t (ms)`, `p in kPa`, `t / s` or `time_ms`.
pub(super) fn split(heading: &str) -> (&str, Option<&str>) {
    if let Some((name, rest)) = heading.split_once(['[', '(']) {
        return (name.trim(), rest.split([']', ')']).next().map(str::trim));
    }
    let parts = [" in ", ",", "_", " ", "/"].map(|mark| heading.split_once(mark));
    let mut parts = parts.into_iter().flatten();
    // A single letter after a name is more often an index, as in `u_h`.
    let is_unit = |unit: &str| unit == "s" || unit.len() > 1 && size(unit).is_some();
    parts
        .find_map(|(name, rest)| {
            let unit = rest.trim_start_matches([' ', '/']);
            is_unit(unit).then_some((name.trim(), Some(unit)))
        })
        .unwrap_or((heading, None))
}

/// The size of a unit in SI, if it is known.
pub(super) fn size(unit: &str) -> Option<f64> {
    let unit = unit.replace("_per_", "/").replace("mm Hg", "mmHg");
    let mut product = 1.0;
    for (index, part) in unit.split(['/', '_']).enumerate() {
        for factor in part.trim().split([' ', '*', '·']) {
            product *= power(factor)?.powi(if index == 0 { 1 } else { -1 });
        }
    }
    Some(product)
}

fn power(factor: &str) -> Option<f64> {
    let known = |name: &str| {
        let is_named = |names: &[&str]| names.iter().any(|it| it.eq_ignore_ascii_case(name));
        Some(UNITS.iter().find(|unit| is_named(unit.0))?.1)
    };
    let spellings = [("²", "2"), ("³", "3"), ("⁻¹", "-1"), ("^", "")];
    let plain = (spellings.iter()).fold(factor.to_owned(), |it, (from, to)| it.replace(from, to));
    let name = plain.trim_end_matches(|c: char| c.is_ascii_digit() || c == '-');
    known(&plain).or_else(|| Some(known(name)?.powi(plain[name.len()..].parse().ok()?)))
}
