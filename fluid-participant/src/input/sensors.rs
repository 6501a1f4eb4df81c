//! Probes and gauges.

use glissade_formats::InputError;
use glissade_geometry::Vector;

use super::schema;
use super::values::Values;
use crate::physics::Gauge;
use crate::physics::model::Model;
use crate::plan::Probe;

fn inside<const D: usize>(
    values: &Values<D>,
    point: &schema::Point,
    model: &Model<D>,
) -> Result<Vector<D>, InputError> {
    let x = values.point(point)?;
    if model.domain.bounds.distance_squared(&x) <= 1e-12 * model.h * model.h {
        return Ok(x);
    }
    Err(values
        .0
        .error(point, "this point is outside the domain")
        .remedy("move it between `domain.min` and `domain.max`"))
}

pub(super) fn probes<const D: usize>(
    values: &Values<D>,
    entries: &[schema::Probe],
    model: &Model<D>,
) -> Result<Vec<Probe<D>>, InputError> {
    let inside = |point| inside(values, point, model);
    let mut probes: Vec<Probe<D>> = Vec::new();
    for entry in entries {
        if probes.iter().any(|probe| probe.name == *entry.name) {
            return Err(values
                .0
                .error(&entry.name, "another probe has this name")
                .remedy("give each its own"));
        }
        let start = inside(&entry.at)?;
        let points: Vec<Vector<D>> = match (&entry.to, &entry.points) {
            (None, None) => vec![start],
            (None, Some(points)) => {
                return Err(values
                    .0
                    .error(points, "a point has no samples along it")
                    .remedy("add the line's end as `to`"));
            }
            (Some(to), points) => {
                let end = inside(to)?;
                let default = ((end - start).norm() / model.h).round().max(1.0) as usize + 1;
                let count = points
                    .as_ref()
                    .map_or(Ok(default), |points| values.count(points, 2))?;
                (0..count)
                    .map(|k| start.lerp(&end, k as f64 / (count - 1) as f64))
                    .collect()
            }
        };
        probes.push(Probe {
            name: entry.name.to_string(),
            points,
        });
    }
    Ok(probes)
}

pub(super) fn gauges<const D: usize>(
    values: &Values<D>,
    entries: &[schema::Gauge],
    model: &Model<D>,
) -> Result<Vec<(String, Gauge<D>)>, InputError> {
    let mut gauges: Vec<(String, Gauge<D>)> = Vec::new();
    for entry in entries {
        if gauges.iter().any(|(name, _)| *name == *entry.name) {
            return Err(values
                .0
                .error(&entry.name, "another gauge has this name")
                .remedy("give each its own"));
        }
        let last = model.other_fluids.len();
        if let Some(phase) = entry.phase.as_ref().filter(|phase| ***phase > last) {
            let error = values.0.error(phase, format!("there is no phase {phase}"));
            return Err(error.remedy(format!(
                "[fluid] is phase 0, and the case has {last} [[phase]] entries after it"
            )));
        }
        let phase = entry.phase.as_ref().map_or(0, |phase| **phase as u8);
        gauges.push((
            entry.name.to_string(),
            Gauge {
                at: inside(values, &entry.at, model)?,
                phase,
            },
        ));
    }
    Ok(gauges)
}
