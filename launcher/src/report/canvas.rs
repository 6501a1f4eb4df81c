//! A picture with a palette and a depth buffer.

use std::ops::Range;

use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster, get_raster_width};

use super::field::Field;
use super::palette::{PAPER, palette, shade};

/// The size of a letter, in pixels.
pub(super) const LETTER: [f64; 2] = [
    get_raster_width(FontWeight::Regular, RasterHeight::Size16) as f64,
    16.0,
];

/// Less ink than this, out of 255, is lighter than the lightest grey.
const FAINTEST_INK: u8 = 16;

/// Pixels to the right, pixels down, and pixels towards the viewer.
pub(super) type Spot = [f64; 3];

pub(super) struct Canvas {
    size: [usize; 2],
    /// The columns and rows that shapes are confined to.
    pub window: [Range<usize>; 2],
    pixels: Vec<u8>,
    nearness: Vec<f32>,
}

impl Canvas {
    pub(super) fn new(size: [usize; 2]) -> Self {
        let count = size[0] * size[1];
        Self {
            size,
            window: size.map(|length| 0..length),
            pixels: vec![PAPER; count],
            nearness: vec![f32::MIN; count],
        }
    }

    /// Lets shapes reach the whole picture again.
    pub(super) fn open_margins(&mut self) {
        self.window = self.size.map(|length| 0..length);
    }

    /// Offers each pixel of a box to `paint`, which gives a nearness and a colour for its centre.
    fn fill(&mut self, spots: &[Spot], margin: f64, paint: impl Fn(f64, f64) -> Option<(f64, u8)>) {
        let [columns, rows] = [0, 1].map(|axis| {
            let values = || spots.iter().map(|spot| spot[axis]);
            let (low, high) = (
                values().fold(f64::MAX, f64::min),
                values().fold(f64::MIN, f64::max),
            );
            let Range { start, end } = self.window[axis];
            ((low - margin) as usize).max(start)..((high + margin).ceil() as usize).min(end)
        });
        for row in rows {
            for column in columns.clone() {
                let pixel = row * self.size[0] + column;
                if let Some((nearness, colour)) = paint(column as f64 + 0.5, row as f64 + 0.5)
                    && nearness as f32 > self.nearness[pixel]
                {
                    (self.nearness[pixel], self.pixels[pixel]) = (nearness as f32, colour);
                }
            }
        }
    }

    /// Where balls overlap, each keeps the pixels that are nearer to its centre.
    pub(super) fn ball(&mut self, centre: Spot, radius: f64, colour: u8) {
        self.fill(&[centre], radius, |x, y| {
            let height = radius * radius - (x - centre[0]).powi(2) - (y - centre[1]).powi(2);
            (height >= 0.0).then(|| (centre[2] + height.sqrt(), colour))
        });
    }

    /// `colour` gets each pixel's place along the line, from 0 to 1.
    pub(super) fn line(&mut self, [a, b]: [Spot; 2], width: f64, colour: impl Fn(f64) -> u8) {
        let (dx, dy) = (b[0] - a[0], b[1] - a[1]);
        self.fill(&[a, b], width, |x, y| {
            let along = (((x - a[0]) * dx + (y - a[1]) * dy) / (dx * dx + dy * dy)).clamp(0.0, 1.0);
            let distance = (x - a[0] - along * dx).hypot(y - a[1] - along * dy);
            (distance <= 0.5 * width).then(|| (a[2] + along * (b[2] - a[2]), colour(along)))
        });
    }

    /// Text that is centred on `y`. `anchor` is the share of it that lies to the left of `x`.
    pub(super) fn text(&mut self, text: &str, [x, y]: [f64; 2], anchor: f64) {
        let left = x - anchor * LETTER[0] * text.chars().count() as f64;
        let [left, top] = [left, y - 0.5 * LETTER[1]].map(|it| it.round() as usize);
        let raster = |letter| get_raster(letter, FontWeight::Regular, RasterHeight::Size16);
        let glyphs = text.chars().filter_map(|it| raster(it).or(raster('?')));
        for (index, glyph) in glyphs.enumerate() {
            for (row, inks) in (top..self.size[1]).zip(glyph.rows()) {
                let columns = left + index * glyph.width()..self.size[0];
                for (column, &ink) in columns.zip(inks).filter(|it| *it.1 > FAINTEST_INK) {
                    self.pixels[row * self.size[0] + column] = shade(1.1 - f64::from(ink) / 230.0);
                }
            }
        }
    }

    /// `colour` gets the corners' weights at each pixel, and may leave the pixel out.
    pub(super) fn triangle(&mut self, corners: [Spot; 3], colour: impl Fn([f64; 3]) -> Option<u8>) {
        let area = |a: Spot, b: Spot, x: f64, y: f64| {
            (b[0] - a[0]) * (y - a[1]) - (b[1] - a[1]) * (x - a[0])
        };
        let whole = area(corners[0], corners[1], corners[2][0], corners[2][1]);
        self.fill(&corners, 0.0, |x, y| {
            let weights =
                [0, 1, 2].map(|i| area(corners[(i + 1) % 3], corners[(i + 2) % 3], x, y) / whole);
            weights
                .iter()
                .all(|&weight| weight >= -1e-9)
                .then_some(())?;
            Some((
                blend(weights, corners.map(|corner| corner[2])),
                colour(weights)?,
            ))
        });
    }

    /// `field` is the fluid's. In a layer, the paper lets what lies beneath show.
    pub(super) fn png(&self, field: &Field, is_layer: bool) -> Vec<u8> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.size[0] as u32, self.size[1] as u32);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(palette(field));
        if is_layer {
            encoder.set_trns(vec![0]);
        }
        encoder.set_deflate_compression(png::DeflateCompression::Level(6));
        encoder.set_filter(png::Filter::NoFilter);
        let written = encoder
            .write_header()
            .and_then(|mut writer| writer.write_image_data(&self.pixels));
        written.expect("a picture that has pixels can be written to memory");
        bytes
    }
}

pub(super) fn blend(weights: [f64; 3], values: [f64; 3]) -> f64 {
    (0..3).map(|i| weights[i] * values[i]).sum()
}
