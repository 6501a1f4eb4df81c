//! VTK frames, compressed and written by a thread of their own.

use std::path::{Path, PathBuf};
use std::thread::JoinHandle;

use glissade_formats::output::OutputError;
use glissade_formats::output::vtk::{Grid, Outline, Series, piece_path};
use glissade_ranks::Ranks;

use crate::physics::{Composite, Real};

const NAMES: [&str; 2] = ["particles", "walls"];

/// Only the root keeps the series.
type Lists = Option<[Series; 2]>;

pub(super) struct Frames {
    folder: PathBuf,
    ranks: Ranks,
    /// With the writing thread while there is one.
    series: Lists,
    writing: Option<JoinHandle<Result<Lists, OutputError>>>,
    /// The frame whose pieces the ranks are writing. It is listed once all are done.
    unlisted: Option<(f64, Outline)>,
}

impl Frames {
    pub(super) fn open(
        folder: &Path,
        ranks: Ranks,
        resumed_at: Option<f64>,
    ) -> Result<Self, OutputError> {
        let open = |name| {
            resumed_at.map_or_else(
                || Series::create(folder, name),
                |t| Series::resume(folder, name, t),
            )
        };
        Ok(Self {
            folder: folder.to_owned(),
            ranks,
            series: match ranks.is_root() {
                true => Some([open(NAMES[0])?, open(NAMES[1])?]),
                false => None,
            },
            writing: None,
            unlisted: None,
        })
    }

    pub(super) fn write<R: Real, const D: usize>(
        &mut self,
        flow: &Composite<R, D>,
        walls: Option<Grid>,
    ) -> Result<(), OutputError> {
        self.wait()?;
        let (time, mut series) = (flow.progress.time, self.series.take());
        let (mut grids, mut piece) = ([Some(particles(flow)), walls], None);
        if let Some(grid) = grids[0].take_if(|_| !self.ranks.is_alone()) {
            let mut number = [series.as_ref().map_or(0, |it| it[0].number_at(time)) as f64];
            self.ranks.broadcast(&mut number);
            let path = piece_path(NAMES[0], number[0] as usize, self.ranks.rank());
            self.unlisted = Some((time, grid.outline()));
            piece = Some((grid, self.folder.join(path)));
        }
        self.writing = Some(std::thread::spawn(move || {
            piece.map_or(Ok(()), |(grid, path)| grid.write(path))?;
            for (series, grid) in series.iter_mut().flatten().zip(grids) {
                grid.map_or(Ok(()), |grid| series.write(time, grid))?;
            }
            Ok(series)
        }));
        Ok(())
    }

    /// Ends a frame that all ranks have written, and reports a failure.
    pub(super) fn poll(&mut self) -> Result<(), OutputError> {
        match &self.writing {
            Some(thread) if self.ranks.totals([u64::from(!thread.is_finished())]) == [0] => {
                self.wait()
            }
            _ => Ok(()),
        }
    }

    pub(super) fn wait(&mut self) -> Result<(), OutputError> {
        if let Some(thread) = self.writing.take() {
            self.series = thread
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        }
        if let Some((time, outline)) = self.unlisted.take() {
            self.ranks.meet();
            if let Some([particles, _]) = &mut self.series {
                particles.add_pieces(time, &outline, self.ranks.count())?;
            }
        }
        Ok(())
    }
}

impl Drop for Frames {
    /// A failed run still completes its last frame. Its own error is the one to report.
    fn drop(&mut self) {
        let _ = self.writing.take().map(JoinHandle::join);
    }
}

fn particles<R: Real, const D: usize>(flow: &Composite<R, D>) -> Grid {
    let samples = || flow.samples().map(|(_, sample)| sample);
    let grid = Grid::new(samples().map(|sample| <[f64; D]>::from(sample.position)))
        .vertex_cells()
        .vectors(
            "velocity",
            samples().map(|sample| <[f64; D]>::from(sample.velocity).map(|u| u as f32)),
        )
        .scalars("pressure", samples().map(|sample| sample.pressure as f32))
        .scalars("density", samples().map(|sample| sample.density as f32))
        .scalars("id", flow.samples().map(|(id, _)| id));
    let scalars = flow.model.scalars.iter().enumerate();
    let grid = scalars.fold(grid, |grid, (index, scalar)| {
        grid.scalars(&scalar.name, flow.scalars(index).map(|it| it as f32))
    });
    let grid = match flow.model.zones.is_empty() {
        true => grid,
        false => grid.scalars("spacing", flow.spacings().map(|it| it as f32)),
    };
    match flow.model.other_fluids.is_empty() {
        true => grid,
        false => grid.scalars("phase", flow.phases()),
    }
}
