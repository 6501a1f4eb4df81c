//! The files in `output/`.

mod frame;
mod modes;

use std::path::{Path, PathBuf};

use glissade_coupling::{Error, Summary};
use glissade_formats::output::vtk::Series;
use glissade_formats::output::{CsvWriter, write_json};
use serde::Serialize;

use crate::case::Case;
use crate::math::{Point, Vector, widen};
use crate::rigid::{Pose, Turning};
use crate::solver::{Energies, Solver};

#[rustfmt::skip]
const BODY_COLUMNS: [&str; 14] = ["time", "body", "x", "y", "z", "rx", "ry", "rz", "vx", "vy", "vz", "wx", "wy", "wz"];

pub(crate) struct Output<'a> {
    case: &'a Case,
    folder: PathBuf,
    frames: Series,
    probes: CsvWriter,
    energies: CsvWriter,
    reactions: CsvWriter,
    /// Only if there are rigid bodies.
    bodies: Option<CsvWriter>,
    /// The time, probe and displacement of steps that are not accepted yet.
    samples: Vec<(f64, usize, Point)>,
    poses: Vec<(f64, usize, Pose)>,
    /// When the last step was accepted.
    time: f64,
}

#[derive(Serialize)]
struct SolidSummary {
    #[serde(flatten)]
    run: Summary,
    steps: u64,
    nodes: usize,
    elements: usize,
    unknowns: usize,
    newton_iterations: u64,
    factorisations: u64,
    cut_steps: u64,
}

impl<'a> Output<'a> {
    /// Writes the initial state, or continues the files of a run that is resumed.
    pub(crate) fn open<const D: usize>(
        case: &'a Case,
        folder: &Path,
        solver: &Solver<D>,
    ) -> Result<Self, Error> {
        let (time, is_resumed) = (solver.state.time, solver.state.steps > 0);
        let table = |name: &str, header: &[&str]| match is_resumed {
            true => CsvWriter::resume(folder.join(name), header, time),
            false => CsvWriter::create(folder.join(name), header),
        };
        let mut output = Self {
            case,
            folder: folder.to_owned(),
            frames: if is_resumed {
                Series::resume(folder, "solid", time)?
            } else {
                Series::create(folder, "solid")?
            },
            probes: table("probes.csv", &["time", "probe", "ux", "uy", "uz"])?,
            energies: table(
                "energies.csv",
                &["time", "strain", "kinetic", "work", "dissipated"],
            )?,
            reactions: table("reactions.csv", &["time", "support", "fx", "fy", "fz"])?,
            bodies: (!case.model.rigid.is_empty())
                .then(|| table("bodies.csv", &BODY_COLUMNS))
                .transpose()?,
            samples: Vec::new(),
            poses: Vec::new(),
            time,
        };
        if !is_resumed {
            output.sample(solver);
            output.accept(solver, &[], true)?;
        }
        Ok(output)
    }

    /// Notes the probes and the rigid bodies after a step.
    pub(crate) fn sample<const D: usize>(&mut self, solver: &Solver<D>) {
        let bodies = 0..self.case.model.rigid.len();
        self.poses
            .extend(bodies.map(|it| (solver.state.time, it, solver.pose(it))));
        for (index, probe) in self.case.probes.iter().enumerate() {
            self.samples.push((
                solver.state.time,
                index,
                probe.of(&solver.state.displacement),
            ));
        }
    }

    pub(crate) fn discard_samples(&mut self) {
        self.samples.clear();
        self.poses.clear();
    }

    /// Writes the samples, and a frame if one is due or `forced`. Energies and reactions cost a
    /// pass over the elements each, so a coupled run has them only with its frames.
    pub(crate) fn accept<const D: usize>(
        &mut self,
        solver: &Solver<D>,
        interface: &[Vector<D>],
        forced: bool,
    ) -> Result<(), Error> {
        for (time, index, [x, y, z]) in self.samples.drain(..) {
            let name = &self.case.probes[index].name;
            self.probes
                .row(&[time.into(), name.into(), x.into(), y.into(), z.into()])?;
        }
        if let Some(table) = &mut self.bodies {
            for (time, index, pose) in self.poses.drain(..) {
                let vectors = [
                    pose.position,
                    pose.rotation,
                    pose.velocity,
                    pose.angular_velocity,
                ];
                let mut row = vec![time.into(), (&self.case.model.rigid[index].name).into()];
                for &number in vectors.iter().flatten() {
                    row.push(number.into());
                }
                table.row(&row)?;
            }
        }
        let time = solver.state.time;
        let count = |time: f64| (time / self.case.interval + 1e-6).floor();
        let is_due = forced || count(time) > count(self.time);
        self.time = time;
        if !is_due && self.case.coupled.is_some() {
            return Ok(());
        }

        let Energies {
            strain,
            kinetic,
            work,
        } = solver.energies();
        let dissipated = work - strain - kinetic;
        self.energies
            .row(&[time, strain, kinetic, work, dissipated].map(Into::into))?;
        let (reactions, sums) = solver.reactions(interface);
        for (name, [x, y, z]) in solver
            .stage()
            .support_names
            .iter()
            .zip(sums.iter().map(widen))
        {
            self.reactions
                .row(&[time.into(), name.into(), x.into(), y.into(), z.into()])?;
        }
        if is_due {
            self.frames.write(time, frame::grid(solver, &reactions))?;
        }
        Ok(())
    }

    /// Writes the modes that the solver has found since the last call.
    pub(crate) fn write_spectra<const D: usize>(
        &self,
        solver: &mut Solver<D>,
    ) -> Result<(), Error> {
        let write = |spectrum| modes::write(&self.folder, &self.case.model, &spectrum);
        solver.spectra.drain(..).try_for_each(write)
    }

    /// Puts all rows on the disk.
    pub(crate) fn sync(&mut self) -> Result<(), Error> {
        Ok([&mut self.probes, &mut self.energies, &mut self.reactions]
            .into_iter()
            .chain(&mut self.bodies)
            .try_for_each(CsvWriter::sync)?)
    }

    pub(crate) fn finish<const D: usize>(
        mut self,
        solver: &Solver<D>,
        run: Summary,
    ) -> Result<(), Error> {
        self.sync()?;
        let mesh = &solver.model().mesh;
        let mut table = CsvWriter::create(
            self.folder.join("displacements.csv"),
            &["node", "ux", "uy", "uz"],
        )?;
        let mut nodes: Vec<_> = mesh
            .node_ids
            .iter()
            .zip(solver.state.displacement.iter().map(widen))
            .collect();
        for (index, body) in solver.model().rigid.iter().enumerate() {
            // A deck's ROT NODE shows the rotation vector.
            if let (Some(node), Turning::Increments) = (nodes.get_mut(body.rotation), body.turning)
                && solver.stage().nonlinear
            {
                node.1 = solver.pose(index).rotation.into();
            }
        }
        nodes.sort_by_key(|&(id, _)| id);
        for (&id, [x, y, z]) in nodes {
            table.row(&[id.into(), x.into(), y.into(), z.into()])?;
        }
        table.flush()?;
        let (newton_iterations, factorisations) = solver.effort();
        let summary = SolidSummary {
            run,
            steps: solver.state.steps,
            nodes: mesh.node_ids.len(),
            elements: mesh.cells.len(),
            unknowns: solver.unknowns(),
            newton_iterations,
            factorisations,
            cut_steps: solver.state.cuts,
        };
        Ok(write_json(self.folder.join("summary.json"), &summary)?)
    }
}
