//! The embedded back end: a serial scheme between two processes, without libprecice.

mod convergence;
mod fields;
mod handshake;
mod socket;
mod support;
mod watch_point;

use coupling_config::{Direction, Exchange, Scheme};

use self::convergence::Convergence;
use self::fields::Fields;
use self::handshake::handshake;
use self::socket::Socket;
pub(crate) use self::support::check;
use self::watch_point::WatchPointLog;
use crate::backend::rendezvous::Rendezvous;
use crate::backend::setup::Setup;
use crate::clock::{Clock, has_reached};
use crate::connection::{Connection, Step};
use crate::error::Error;
use crate::logs::{self, Log};

pub(super) struct Embedded {
    socket: Socket,
    scheme: Scheme,
    is_first: bool,
    fields: Fields,
    /// Indices of the exchanged fields.
    sent: Vec<usize>,
    received: Vec<usize>,
    /// The second participant receives when it first needs to, so that it can write its output, or
    /// stop, while the first is computing.
    must_receive: bool,
    /// `None` in the first participant, and in an explicit scheme.
    convergence: Option<Convergence>,
    watch_points: Vec<WatchPointLog>,
    iterations_log: Option<Log>,
    clock: Clock,
    end_time: f64,
    elapsed: f64,
    iteration: u64,
    total_iterations: u64,
}

impl Embedded {
    pub(super) fn connect(setup: &Setup) -> Result<Self, Error> {
        let (config, me) = (setup.adapter.config(), setup.adapter.participant());
        let scheme = config.schemes[0].clone();
        let mut socket = Socket::open(Rendezvous::all(setup).swap_remove(0))?;
        let meshes = handshake(&mut socket, setup)?;
        let fields = Fields::new(config, me, &meshes);
        let indices = |is_wanted: &dyn Fn(&Exchange) -> bool| {
            let wanted = scheme.exchanges.iter().filter(|it| is_wanted(it));
            wanted
                .map(|it| fields.index(&it.field.mesh, &it.field.data))
                .collect::<Vec<_>>()
        };
        let is_initial = |it: &Exchange| it.initialize || setup.is_resumed();
        let initial_sent = indices(&|it| it.from == me.name && is_initial(it));
        let initial_received = indices(&|it| it.to == me.name && is_initial(it));
        let is_first = scheme.participants[0] == me.name;
        let watch_points = me.watch_points.iter();
        let watch_points =
            watch_points.map(|point| WatchPointLog::new(setup, point, &meshes, &fields));
        let measures_convergence = scheme.is_implicit() && !is_first;
        let mut this = Self {
            sent: indices(&|it| it.from == me.name),
            received: indices(&|it| it.to == me.name),
            must_receive: !is_first,
            convergence: measures_convergence
                .then(|| Convergence::new(setup, &scheme))
                .transpose()?,
            watch_points: watch_points.collect::<Result<_, _>>()?,
            iterations_log: scheme
                .is_implicit()
                .then(|| iterations_log(setup))
                .transpose()?,
            clock: setup.saved.clock,
            end_time: setup.run.end_time(),
            elapsed: 0.0,
            iteration: 1,
            total_iterations: setup.saved.iterations,
            socket,
            scheme,
            is_first,
            fields,
        };
        this.exchange_initial(setup, &initial_sent, &initial_received)?;
        Ok(this)
    }

    fn exchange_initial(
        &mut self,
        setup: &Setup,
        sent: &[usize],
        received: &[usize],
    ) -> Result<(), Error> {
        if !sent.is_empty() {
            for set in &setup.initial {
                self.write(&set.mesh, &set.data, &set.values)?;
            }
            self.fields.map(Direction::Write);
        }
        let ours: Vec<_> = sent.iter().map(|&i| &self.fields.all[i].end).collect();
        let theirs: Vec<Vec<f64>> = self.socket.swap(&ours)?;
        for (&i, values) in received.iter().zip(theirs) {
            self.fields.all[i].end = values;
        }
        self.fields.map(Direction::Read);
        self.fields.next_iteration();
        self.fields.next_window();
        if setup.is_resumed() {
            Ok(())
        } else {
            self.log_watch_points()
        }
    }

    fn window(&self) -> f64 {
        let size = self.scheme.window_size.unwrap_or_default();
        self.clock.next_window(size, self.end_time)
    }

    fn send(&mut self, is_accepted: bool) -> Result<(), Error> {
        let values: Vec<_> = self.sent.iter().map(|&i| &self.fields.all[i].end).collect();
        self.socket.send(&(is_accepted, values))
    }

    /// Whether the sender accepts the window.
    fn receive(&mut self) -> Result<bool, Error> {
        let (is_accepted, all): (bool, Vec<Vec<f64>>) = self.socket.receive()?;
        for (&i, values) in self.received.iter().zip(all) {
            self.fields.all[i].end = values;
        }
        self.fields.map(Direction::Read);
        self.must_receive = false;
        Ok(is_accepted)
    }

    /// Measures convergence, relaxes and sends. True if the window is accepted.
    fn end_iteration_as_second(&mut self) -> Result<bool, Error> {
        if self.must_receive {
            self.receive()?;
        }
        let mut is_accepted = true;
        if let Some(convergence) = &mut self.convergence {
            is_accepted =
                convergence.accepts(&self.fields, self.clock.windows + 1, self.iteration)?;
            if !is_accepted
                && let Some(factor) = convergence.relaxation(&self.fields, self.iteration)
            {
                for &i in &self.sent {
                    let field = &mut self.fields.all[i];
                    for (new, old) in field.end.iter_mut().zip(&field.previous) {
                        *new = factor * *new + (1.0 - factor) * old;
                    }
                }
            }
        }
        self.send(is_accepted)?;
        self.fields.next_iteration();
        self.must_receive = true;
        Ok(is_accepted)
    }

    fn log_watch_points(&mut self) -> Result<(), Error> {
        let mut watch_points = self.watch_points.iter_mut();
        watch_points.try_for_each(|point| point.record(self.clock.time(), &self.fields))
    }

    fn next_window(&mut self) -> Result<(), Error> {
        self.clock.tick(self.window());
        self.fields.next_window();
        let iterations = std::mem::replace(&mut self.iteration, 1);
        self.total_iterations += iterations;
        if let Some(log) = &mut self.iterations_log {
            let converged = self.scheme.max_iterations != Some(iterations);
            let row = [
                self.clock.windows,
                self.total_iterations,
                iterations,
                converged.into(),
            ];
            log.row(row.map(logs::integer))?;
        }
        self.log_watch_points()
    }
}

impl Connection for Embedded {
    fn window_left(&self) -> Result<f64, Error> {
        let is_over = has_reached(self.clock.time(), self.end_time);
        Ok(if is_over {
            0.0
        } else {
            self.window() - self.elapsed
        })
    }

    fn read(
        &mut self,
        mesh: &str,
        data: &str,
        after: f64,
        values: &mut [f64],
    ) -> Result<(), Error> {
        let fraction = match self.elapsed + after {
            0.0 => 0.0,
            _ if after == self.window_left()? => 1.0,
            since_start => since_start / self.window(),
        };
        if self.must_receive && fraction > 0.0 {
            self.receive()?;
        }
        self.fields.all[self.fields.index(mesh, data)].sample(fraction, values);
        Ok(())
    }

    fn write(&mut self, mesh: &str, data: &str, values: &[f64]) -> Result<(), Error> {
        let index = self.fields.index(mesh, data);
        self.fields.all[index].end.copy_from_slice(values);
        Ok(())
    }

    fn advance(&mut self, dt: f64, is_last: bool) -> Result<Step, Error> {
        if !is_last {
            self.elapsed += dt;
            return Ok(Step::Inside);
        }
        self.elapsed = 0.0;
        self.fields.map(Direction::Write);
        let is_accepted = match self.is_first {
            true => self.send(false).and_then(|()| self.receive())?,
            false => self.end_iteration_as_second()?,
        };
        if is_accepted {
            return self.next_window().map(|()| Step::Accepted);
        }
        self.iteration += 1;
        Ok(Step::Repeat)
    }

    fn relaxation(&self) -> Option<f64> {
        self.convergence.as_ref()?.factor
    }
}

fn iterations_log(setup: &Setup) -> Result<Log, Error> {
    let name = logs::file_name(setup.adapter.name(), "iterations");
    let mut log = Log::open(setup.run.folder(), &name, &setup.saved.logs)?;
    log.head("  TimeWindow  TotalIterations  Iterations  Convergence")?;
    Ok(log)
}
