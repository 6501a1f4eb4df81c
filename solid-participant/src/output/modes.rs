//! Natural frequencies and their modes.

use std::f64::consts::TAU;
use std::path::Path;

use glissade_coupling::Error;
use glissade_formats::output::CsvWriter;
use glissade_formats::output::vtk::Series;

use super::frame::{at_points, bare_grid};
use crate::model::{Model, Procedure, Stage};
use crate::solver::Spectrum;

/// The files of a second frequency stage end in `-2`, and so on.
pub(super) fn write<const D: usize>(
    folder: &Path,
    model: &Model,
    spectrum: &Spectrum<D>,
) -> Result<(), Error> {
    let band = |stage: &Stage| match stage.procedure {
        Procedure::Frequency { band, .. } => Some(band),
        _ => None,
    };
    let bands: Vec<_> = model.stages[..=spectrum.stage]
        .iter()
        .filter_map(band)
        .collect();
    let Some(&[low, high]) = bands.last() else {
        return Ok(());
    };
    let suffix = if bands.len() > 1 {
        format!("-{}", bands.len())
    } else {
        String::new()
    };
    let path = folder.join(format!("frequencies{suffix}.csv"));
    let mut table = CsvWriter::create(path, &["mode", "eigenvalue", "frequency"])?;
    let mut frames = Series::create(folder, &format!("modes{suffix}"))?;
    for ((&eigenvalue, shape), number) in spectrum
        .eigenvalues
        .iter()
        .zip(&spectrum.shapes)
        .zip(1u64..)
    {
        let frequency = eigenvalue.max(0.0).sqrt() / TAU;
        if (low..=high).contains(&frequency) {
            table.row(&[number.into(), eigenvalue.into(), frequency.into()])?;
            frames.write(
                number as f64,
                bare_grid(model).vectors("displacement", at_points(model, shape)),
            )?;
        }
    }
    Ok(table.flush()?)
}
