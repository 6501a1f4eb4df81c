//! The camera, and how it draws a scene.

use super::canvas::{Canvas, Spot, blend};
use super::field::length;
use super::palette::{of_fluid, of_solid, shade};
use super::scene::Scene;

/// A picture is at least this wide, to hold its legend, and at most this high for its largest width.
pub(super) const NARROWEST: usize = 480;
const ASPECT: f64 = 0.6;

/// The room for the axes to the left and above, and to the right and below, in pixels.
const MARGINS: [[f64; 2]; 2] = [[72.0, 22.0], [40.0, 30.0]];

/// The empty border within the axes, in pixels.
const BORDER: f64 = 4.0;

/// Particles this many pixels apart are drawn one by one. Closer ones merge into a field.
const DISTINCT: f64 = 12.0;

/// How far a 3D scene is turned and tilted, in radians.
pub(super) const TURN: f64 = 0.45;
pub(super) const TILT: f64 = 0.35;

/// The nearness of what lies on top in a flat picture.
const WALL_LAYER: f64 = 1e30;
const SOLID_LAYER: f64 = 2e30;

/// One camera for all frames. A 3D fluid is cut open across its thinnest extent.
pub(super) struct View {
    pub size: [usize; 2],
    /// The top left and the bottom right of the scene in the picture.
    pub window: [[f64; 2]; 2],
    /// What it frames, before the cut.
    pub bounds: Bounds,
    /// The size of the largest particles.
    pub spacing: f64,
    /// The axis and the coordinate beyond which nothing is drawn.
    pub cut: Option<(usize, f64)>,
    /// For a 3D scene before it is turned: the axes to the right, up, and through the picture.
    pub upright: Option<[usize; 3]>,
    /// The picture's three directions, as unit vectors.
    pub axes: [[f64; 3]; 3],
    /// Pixels in a unit of length.
    pub scale: f64,
    origin: [f64; 2],
}

/// The box around some points. It is empty at first.
#[derive(Clone, Copy)]
pub(super) struct Bounds(pub [[f64; 3]; 2]);

impl Bounds {
    pub(super) const EMPTY: Self = Self([[f64::MAX; 3], [f64::MIN; 3]]);

    pub(super) fn with<'a>(self, points: impl IntoIterator<Item = &'a [f64; 3]>) -> Self {
        let finite = points
            .into_iter()
            .filter(|point| point.iter().all(|x| x.abs() < 1e100));
        finite.fold(self, |Self([low, high]), p| {
            Self([
                [0, 1, 2].map(|i| low[i].min(p[i])),
                [0, 1, 2].map(|i| high[i].max(p[i])),
            ])
        })
    }

    pub(super) fn extent(&self, axis: usize) -> f64 {
        (self.0[1][axis] - self.0[0][axis]).max(0.0)
    }

    pub(super) fn diagonal(&self) -> f64 {
        length(&[0, 1, 2].map(|axis| self.extent(axis)))
    }
}

impl View {
    /// Frames `matter`, the particles and solids, and the `walls` unless they reach far beyond.
    pub(super) fn new(matter: Bounds, walls: Bounds, spacing: f64, width: usize) -> Self {
        let whole = matter.with(&walls.0);
        let is_near = whole.diagonal() < 5.0 * matter.diagonal() || matter.diagonal() == 0.0;
        let bounds = if is_near { whole } else { matter };
        // Where all is gone or no number, an empty unit square is shown.
        let bounds = match bounds.diagonal() > 0.0 {
            true => bounds,
            false => Bounds([[0.0; 3], [1.0, 1.0, 0.0]]),
        };
        let mut axes = [[1.0, 0.0, 0.0], [0.0, -1.0, 0.0], [0.0, 0.0, 1.0]];
        let (mut shown, mut cut, mut upright) = (bounds, None, None);
        if bounds.extent(2) > 0.0 {
            let thinner = |best: usize, axis: usize| {
                if bounds.extent(axis) < 0.9 * bounds.extent(best) {
                    axis
                } else {
                    best
                }
            };
            let front = [1, 0].into_iter().fold(2, thinner);
            // Up is y or z, and the three stay right-handed.
            let (right, up, sign) = [(1, 2, 1.0), (0, 2, -1.0), (0, 1, 1.0)][front];
            let ((sin_a, cos_a), (sin_b, cos_b)) = (TURN.sin_cos(), TILT.sin_cos());
            let turned = [
                [cos_a, 0.0, -sin_a],
                [sin_a * sin_b, -cos_b, cos_a * sin_b],
                [sin_a * cos_b, sin_b, cos_a * cos_b],
            ];
            for (axis, [x, y, z]) in axes.iter_mut().zip(turned) {
                (axis[right], axis[up], axis[front]) = (x, y, sign * z);
            }
            upright = Some([right, up, front]);
            if spacing > 0.0 {
                let middle = 0.5 * (matter.0[0][front] + matter.0[1][front]);
                shown.0[usize::from(sign > 0.0)][front] = middle;
                cut = Some((front, middle));
            }
        }
        let corners = (0..8).map(|k| [0, 1, 2].map(|axis| shown.0[k >> axis & 1][axis]));
        let seen: Vec<_> = corners
            .map(|corner| axes.map(|axis| blend(axis, corner)))
            .collect();
        let seen = Bounds::EMPTY.with(&seen);
        let extent = [0, 1].map(|i| seen.extent(i) + spacing);
        let largest = [width as f64, ASPECT * width as f64];
        let margins = [0, 1].map(|i| MARGINS[0][i] + MARGINS[1][i]);
        let scale = (0..2)
            .map(|i| (largest[i] - margins[i] - 2.0 * BORDER) / extent[i])
            .fold(1e100, f64::min);
        let inner = extent.map(|extent| (extent * scale + 2.0 * BORDER).round());
        let spare = (NARROWEST as f64 - inner[0] - margins[0]).max(0.0);
        let corner = [MARGINS[0][0] + (0.5 * spare).floor(), MARGINS[0][1]];
        Self {
            size: [inner[0] + margins[0] + spare, inner[1] + margins[1]].map(|it| it as usize),
            window: [corner, [0, 1].map(|i| corner[i] + inner[i])],
            origin: [0, 1].map(|i| seen.0[0][i] - 0.5 * spacing - (corner[i] + BORDER) / scale),
            bounds,
            spacing,
            cut,
            upright,
            axes,
            scale,
        }
    }

    pub(super) fn spot(&self, point: [f64; 3]) -> Spot {
        let [x, y, z] = self.axes.map(|axis| blend(axis, point));
        [x - self.origin[0], y - self.origin[1], z].map(|x| x * self.scale)
    }

    /// An empty picture, with this many more rows of pixels below it.
    pub(super) fn canvas(&self, rows: usize) -> Canvas {
        let mut canvas = Canvas::new([self.size[0], self.size[1] + rows]);
        canvas.window = [0, 1].map(|i| self.window[0][i] as usize..self.window[1][i] as usize);
        canvas
    }

    /// How far a point lies on the viewer's side of the cut.
    fn beyond_cut(&self, point: &[f64; 3]) -> f64 {
        self.cut.map_or(-1.0, |(axis, at)| {
            (point[axis] - at) * self.axes[2][axis].signum()
        })
    }

    /// In pixels, for a particle of this size.
    fn radius(&self, spacing: f64) -> f64 {
        let apart = spacing * self.scale;
        (apart * if apart > DISTINCT { 0.52 } else { 0.77 }).max(0.8)
    }

    /// `fractions` gives each particle's place on the colour scale.
    pub(super) fn draw_particles(&self, canvas: &mut Canvas, scene: &Scene, fractions: &[f64]) {
        let particles = scene.particles.points.iter().zip(&scene.spacings);
        for ((point, &spacing), &fraction) in particles.zip(fractions) {
            if self.beyond_cut(point) < 0.01 * spacing {
                canvas.ball(self.spot(*point), self.radius(spacing), of_fluid(fraction));
            }
        }
    }

    pub(super) fn draw_walls(&self, canvas: &mut Canvas, scene: &Scene) {
        let (walls, radius) = (&scene.walls, self.radius(self.spacing));
        for facet in walls.skin().facets {
            let points = facet.nodes.map(|node| walls.points[node as usize]);
            let beyond = points.map(|point| self.beyond_cut(&point));
            let corners = points.map(|point| self.spot(point));
            let grey = shade(0.5 + 0.5 * light(corners));
            // The balls are larger than the particles, and must not seem to pass through the wall.
            let corners = corners.map(|[x, y, z]| [x, y, z + 0.9 * radius]);
            canvas.triangle(corners, |weights| {
                (blend(weights, beyond) <= 0.0).then_some(grey)
            });
        }
        // A line hides what merged particles spill over it.
        let width = (2.0 * radius - self.spacing * self.scale).max(2.5) + 0.5;
        for nodes in walls.segments() {
            let ends = nodes.map(|node| self.spot(walls.points[node]));
            canvas.line(ends.map(|[x, y, _]| [x, y, WALL_LAYER]), width, |_| {
                shade(0.0)
            });
        }
    }

    /// `fractions` gives each node's place on the colour scale.
    pub(super) fn draw_solid(&self, canvas: &mut Canvas, scene: &Scene, fractions: &[f64]) {
        let (solid, is_flat) = (&scene.solid, self.upright.is_none());
        // A coupled wall lies in the solid's surface, and must not hide its colours.
        let lift = 1.3 * self.radius(self.spacing);
        let spot = |node: usize| {
            let [x, y, z] = self.spot(solid.points[node]);
            [x, y, if is_flat { SOLID_LAYER } else { z + lift }]
        };
        let skin = solid.skin();
        let is_kept = |cell: u32| self.beyond_cut(&skin.centres[cell as usize]) <= 0.0;
        for facet in skin.facets.iter().filter(|facet| facet.shows(is_kept)) {
            let nodes = facet.nodes.map(|node| node as usize);
            let corners = nodes.map(spot);
            let light = if is_flat { 1.0 } else { light(corners) };
            let beyond = nodes.map(|node| self.beyond_cut(&solid.points[node]));
            let values = nodes.map(|node| fractions[node]);
            canvas.triangle(corners, |weights| {
                let is_cut_off = facet.is_sheet() && blend(weights, beyond) > 0.0;
                (!is_cut_off).then(|| of_solid(blend(weights, values), light))
            });
        }
        for [a, b] in solid.segments() {
            canvas.line([spot(a), spot(b)], 4.0, |along| {
                of_solid(fractions[a] + along * (fractions[b] - fractions[a]), 1.0)
            });
        }
    }
}

/// From 0 to 1, for a lamp above the viewer's left shoulder.
fn light([a, b, c]: [Spot; 3]) -> f64 {
    let (u, v) = (
        [0, 1, 2].map(|i| b[i] - a[i]),
        [0, 1, 2].map(|i| c[i] - a[i]),
    );
    let normal =
        [0, 1, 2].map(|i| u[(i + 1) % 3] * v[(i + 2) % 3] - u[(i + 2) % 3] * v[(i + 1) % 3]);
    blend(normal, [-0.36, -0.48, 0.8]).abs() / length(&normal)
}
