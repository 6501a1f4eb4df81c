//! The CSV files.

use std::path::Path;

use glissade_formats::output::{CsvWriter, Field, OutputError};
use glissade_geometry::Vector;

use crate::physics::boundaries::Wall;
use crate::physics::model::Model;
use crate::physics::{Composite, Progress, Real, Survey};
use crate::plan::{Plan, Probe};

const SAMPLES: [&str; 10] = [
    "time", "probe", "x", "y", "z", "ux", "uy", "uz", "pressure", "density",
];
const FORCES: [&str; 5] = ["time", "wall", "fx", "fy", "fz"];
const GAUGES: [&str; 4] = ["time", "gauge", "height", "pressure"];
const OPENINGS: [&str; 4] = ["time", "opening", "flow_rate", "pressure"];
const SCALARS: [&str; 7] = ["time", "scalar", "total", "mean", "deviation", "min", "max"];
const HISTORY: [&str; 9] = [
    "time",
    "particles",
    "mass",
    "volume",
    "kinetic_energy",
    "mean_density",
    "density_error",
    "mach",
    "leaked",
];

/// Each is absent where the case has nothing for it, and on all ranks but the root.
pub(super) struct Tables {
    forces: Table,
    torques: Table,
    contacts: Table,
    history: Table,
    /// Of points and of lines.
    probes: [Table; 2],
    gauges: Table,
    openings: Table,
    scalars: Table,
}

struct Table(Option<CsvWriter>);

impl Table {
    fn row(&mut self, fields: &[Field]) -> Result<(), OutputError> {
        self.0.as_mut().map_or(Ok(()), |file| file.row(fields))
    }
}

fn padded<const D: usize>(vector: &Vector<D>) -> [Field<'static>; 3] {
    std::array::from_fn(|a| vector.get(a).copied().unwrap_or(0.0).into())
}

impl Tables {
    pub(super) fn open<const D: usize>(
        folder: &Path,
        plan: &Plan<D>,
        model: &Model<D>,
        walls: &[Wall<D>],
        resumed_at: Option<f64>,
    ) -> Result<Self, OutputError> {
        let open = |name: &str, header: &[&str], is_needed: bool| {
            let file = (is_needed && model.ranks.is_root()).then(|| match resumed_at {
                Some(time) => CsvWriter::resume(folder.join(name), header, time),
                None => CsvWriter::create(folder.join(name), header),
            });
            file.transpose().map(Table)
        };
        let samples = |name, lines| {
            let is_needed = plan.probes.iter().any(|probe| probe.is_line() == lines);
            let scalars = model.scalars.iter().map(|it| it.name.as_str());
            let header: Vec<_> = SAMPLES.into_iter().chain(scalars).collect();
            open(name, &header, is_needed)
        };
        Ok(Self {
            forces: open("forces.csv", &FORCES, true)?,
            contacts: open("contacts.csv", &FORCES, walls.iter().any(Wall::is_coupled))?,
            torques: open("torques.csv", &["time", "wall", "tx", "ty", "tz"], true)?,
            history: open("history.csv", &HISTORY, true)?,
            probes: [samples("probes.csv", false)?, samples("lines.csv", true)?],
            gauges: open("gauges.csv", &GAUGES, !plan.gauges.is_empty())?,
            openings: open("openings.csv", &OPENINGS, !model.openings.is_empty())?,
            scalars: open("scalars.csv", &SCALARS, !model.scalars.is_empty())?,
        })
    }

    pub(super) fn load<const D: usize>(
        &mut self,
        time: f64,
        wall: &str,
        force: &Vector<D>,
        torque: &Vector<3>,
    ) -> Result<(), OutputError> {
        for (table, [x, y, z]) in [
            (&mut self.forces, padded(force)),
            (&mut self.torques, padded(torque)),
        ] {
            table.row(&[time.into(), wall.into(), x, y, z])?;
        }
        Ok(())
    }

    pub(super) fn contact<const D: usize>(
        &mut self,
        time: f64,
        wall: &str,
        force: &Vector<D>,
    ) -> Result<(), OutputError> {
        let [x, y, z] = padded(force);
        self.contacts.row(&[time.into(), wall.into(), x, y, z])
    }

    pub(super) fn history(
        &mut self,
        progress: &Progress,
        particles: u64,
        survey: &Survey,
    ) -> Result<(), OutputError> {
        self.history.row(&[
            progress.time.into(),
            particles.into(),
            survey.mass.into(),
            survey.volume.into(),
            survey.kinetic_energy.into(),
            survey.mean_density.into(),
            survey.density_error.into(),
            survey.mach.into(),
            progress.leaked.into(),
        ])
    }

    pub(super) fn gauge(
        &mut self,
        time: f64,
        name: &str,
        [height, pressure]: [f64; 2],
    ) -> Result<(), OutputError> {
        let row = [time.into(), name.into(), height.into(), pressure.into()];
        self.gauges.row(&row)
    }

    pub(super) fn opening(
        &mut self,
        time: f64,
        name: &str,
        [flow_rate, pressure]: [f64; 2],
    ) -> Result<(), OutputError> {
        self.openings
            .row(&[time.into(), name.into(), flow_rate.into(), pressure.into()])
    }

    pub(super) fn scalars<R: Real, const D: usize>(
        &mut self,
        flow: &Composite<R, D>,
    ) -> Result<(), OutputError> {
        for (index, scalar) in flow.model.scalars.iter().enumerate() {
            let it = flow.statistics(index);
            self.scalars.row(&[
                flow.progress.time.into(),
                scalar.name.as_str().into(),
                it.total.into(),
                it.mean.into(),
                it.deviation.into(),
                it.least.into(),
                it.largest.into(),
            ])?;
        }
        Ok(())
    }

    /// A point with no fluid near it gets no row. `means` take the place of the present pressure and density.
    pub(super) fn probe<R: Real, const D: usize>(
        &mut self,
        flow: &Composite<R, D>,
        probe: &Probe<D>,
        means: Option<[f64; 2]>,
    ) -> Result<(), OutputError> {
        let table = &mut self.probes[usize::from(probe.is_line())];
        for sample in probe.points.iter().filter_map(|x| flow.probe(x)) {
            let ([x, y, z], [u, v, w]) = (padded(&sample.position), padded(&sample.velocity));
            let [pressure, density] = means.unwrap_or([sample.pressure, sample.density]);
            let (time, name) = (flow.progress.time.into(), probe.name.as_str().into());
            let mut row = vec![
                time,
                name,
                x,
                y,
                z,
                u,
                v,
                w,
                pressure.into(),
                density.into(),
            ];
            let scalars = 0..flow.model.scalars.len();
            row.extend(scalars.map(|index| Field::from(flow.scalar_at(index, &sample.position))));
            table.row(&row)?;
        }
        Ok(())
    }

    pub(super) fn each(&mut self) -> impl Iterator<Item = &mut CsvWriter> {
        [&mut self.forces, &mut self.torques, &mut self.history]
            .into_iter()
            .chain(&mut self.probes)
            .chain([
                &mut self.gauges,
                &mut self.openings,
                &mut self.contacts,
                &mut self.scalars,
            ])
            .filter_map(|table| table.0.as_mut())
    }
}
