//! A picture's colours: the paper, greys from dark to light, the fluid's scale, and the solid's scale
//! in several lights.

use super::field::Field;

pub(super) const PAPER: u8 = 0;
const SHADES: u8 = 24;
const FLUID_LEVELS: u8 = 48;
const SOLID_LEVELS: u8 = 30;
const LIGHTS: u8 = 6;

/// The brightness of a face that the lamp does not reach.
const DARKEST: f64 = 0.55;

fn step(fraction: f64, count: u8) -> u8 {
    (fraction.clamp(0.0, 1.0) * f64::from(count - 1)).round() as u8
}

/// The grey for a brightness from 0 to 1.
pub(super) fn shade(brightness: f64) -> u8 {
    1 + step(brightness, SHADES)
}

/// The colour for a place from 0 to 1 on the fluid's scale.
pub(super) fn of_fluid(fraction: f64) -> u8 {
    1 + SHADES + step(fraction, FLUID_LEVELS)
}

/// The same for the solid, in a light from 0 to 1.
pub(super) fn of_solid(fraction: f64, light: f64) -> u8 {
    1 + SHADES + FLUID_LEVELS + SOLID_LEVELS * step(light, LIGHTS) + step(fraction, SOLID_LEVELS)
}

/// Evenly spaced colours of a field's scale. Each reads without telling red from green.
pub(super) fn stops(field: &Field) -> &'static [[u8; 3]] {
    match field {
        Field::Vorticity => &[
            [18, 62, 140],
            [86, 156, 214],
            [238, 238, 236],
            [236, 138, 82],
            [160, 24, 34],
        ],
        Field::Pressure => &[
            [58, 36, 120],
            [140, 52, 148],
            [214, 86, 112],
            [248, 152, 70],
            [250, 232, 130],
        ],
        Field::Displacement | Field::Stress => &[
            [206, 204, 210],
            [252, 196, 120],
            [240, 116, 52],
            [190, 32, 44],
            [96, 4, 48],
        ],
        Field::Speed | Field::Array(_) => &[
            [40, 62, 148],
            [36, 126, 178],
            [52, 180, 164],
            [160, 216, 108],
            [252, 236, 96],
        ],
    }
}

fn ramp(stops: &'static [[u8; 3]], count: u8, brightness: f64) -> impl Iterator<Item = u8> {
    (0..count).flat_map(move |index| {
        let at = f64::from(index) / f64::from(count - 1) * (stops.len() - 1) as f64;
        let first = (at as usize).min(stops.len() - 2);
        let (a, b) = (stops[first].map(f64::from), stops[first + 1].map(f64::from));
        [0, 1, 2].map(|i| (brightness * (a[i] + (b[i] - a[i]) * (at - first as f64))).round() as u8)
    })
}

/// Red, green and blue of each colour, where the fluid shows this field.
pub(super) fn palette(fluid: &Field) -> Vec<u8> {
    let solid = (0..LIGHTS).flat_map(|light| {
        let brightness = DARKEST + (1.0 - DARKEST) * f64::from(light) / f64::from(LIGHTS - 1);
        ramp(stops(&Field::Stress), SOLID_LEVELS, brightness)
    });
    [255; 3]
        .into_iter()
        .chain(ramp(&[[16, 18, 24], [226, 228, 232]], SHADES, 1.0))
        .chain(ramp(stops(fluid), FLUID_LEVELS, 1.0))
        .chain(solid)
        .collect()
}
