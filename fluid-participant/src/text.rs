//! Values as messages show them.

use glissade_geometry::Vector;

/// A position as it would be written in the input.
pub(crate) fn show<const D: usize>(x: &Vector<D>) -> String {
    let rounded = |value: &f64| {
        format!("{value:.5e}")
            .parse::<f64>()
            .unwrap_or(*value)
            .to_string()
    };
    format!("[{}]", x.iter().map(rounded).collect::<Vec<_>>().join(", "))
}
