//! Watches the participants until all have ended, and tells why they did.

use std::io::{self, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{ChildStdin, ExitStatus, Stdio};
use std::sync::mpsc::{self, SyncSender};
use std::time::{Duration, Instant};

use glissade_coupling::Error;
use glissade_coupling::supervision::{self, Event, short};
use glissade_formats::InputError;

use super::Plan;
use super::console::{Console, Transcript};
use super::process::{Group, News};

/// How long the others get to end by themselves, and then to answer SIGTERM.
const GRACE: Duration = Duration::from_secs(2);

/// The numbers that these signals have on every Unix.
const SIGABRT: i32 = 6;
const SIGKILL: i32 = 9;
const SIGSEGV: i32 = 11;

/// What is known of one participant.
struct Participant {
    label: String,
    is_own: bool,
    has_ranks: bool,
    input: Option<ChildStdin>,
    transcript: Transcript,
    /// Whether libprecice has printed a warning.
    has_warned: bool,
    is_connected: bool,
    /// The time reached, and whether it stopped on request.
    finished: Option<(f64, bool)>,
    /// Its own account of its failure, and whether that is only the loss of a partner.
    failure: Option<(String, bool)>,
    exit: Option<ExitStatus>,
}

struct Supervisor<'a> {
    plan: &'a Plan<'a>,
    console: &'a mut Console,
    group: Group,
    participants: Vec<Participant>,
    /// Those that ended before the launcher ended any, in that order.
    ended: Vec<usize>,
    /// When to send the next signal, and whether SIGTERM has been sent.
    deadline: Option<Instant>,
    has_signalled: bool,
    is_interrupted: bool,
    time: Option<f64>,
}

/// Runs the plan to its end. Returns the time reached, if one of Glissade's participants took part.
pub(super) fn supervise(plan: &Plan, console: &mut Console) -> Result<Option<f64>, Error> {
    let (sender, news) = mpsc::sync_channel(1024);
    let cannot = |error| {
        Error::failed(
            format!("cannot supervise: {error}"),
            "check the process limits",
        )
    };
    let interrupts = sender.clone();
    supervision::on_interrupt(move |insists| drop(interrupts.send(News::Interrupt { insists })))
        .map_err(cannot)?;
    let group = Group::new().map_err(cannot)?;
    let mut supervisor = Supervisor {
        participants: start(plan, &group, &sender)?,
        plan,
        console,
        group,
        ended: Vec::new(),
        deadline: None,
        has_signalled: false,
        is_interrupted: false,
        time: None,
    };
    while supervisor.participants.iter().any(|it| it.exit.is_none()) {
        match news.recv_timeout(Duration::from_millis(250)) {
            Ok(News::Line(member, line)) => supervisor.hear(member, line),
            Ok(News::Exit(member, status)) => supervisor.bury(member, status),
            Ok(News::Interrupt { insists }) => supervisor.interrupt(insists),
            Err(_) => {}
        }
        supervisor.enforce();
    }
    supervisor.console.clear();
    supervisor.verdict()
}

fn start(plan: &Plan, group: &Group, news: &SyncSender<News>) -> Result<Vec<Participant>, Error> {
    let mut options = plan.options.clone();
    let mut mode = "some";
    if plan.other_solver().is_none() {
        // A partner that is alive will connect, however long its input takes to read.
        options.connect_timeout.get_or_insert(1e9);
        mode = supervision::ALL;
    }
    let mut participants = Vec::new();
    for (i, member) in plan.case.members.iter().enumerate() {
        let supervised = member.is_own.then_some((supervision::SUPERVISED, mode));
        let mut command = member.command(&options, supervised);
        command.stdin(supervised.map_or_else(Stdio::null, |_| Stdio::piped()));
        let input = group.start(command, i, news);
        participants.push(Participant {
            label: member.label(),
            is_own: member.is_own,
            has_ranks: member.ranks > 1,
            input: input.map_err(|error| member.cannot_start(error))?,
            transcript: Transcript::new(&member.folder),
            has_warned: false,
            is_connected: false,
            finished: None,
            failure: None,
            exit: None,
        });
    }
    Ok(participants)
}

impl Participant {
    fn has_failed(&self) -> bool {
        let is_clean = |status: ExitStatus| match self.finished {
            Some((_, stopped)) => status.success() || stopped && status.code() == Some(1),
            None => status.success() && !self.is_own,
        };
        self.failure.is_some() || self.exit.is_some_and(|status| !is_clean(status))
    }
}

impl Supervisor<'_> {
    fn own(&self) -> impl Iterator<Item = &Participant> {
        self.participants.iter().filter(|it| it.is_own)
    }

    fn hear(&mut self, member: usize, line: String) {
        let leads = self.participants.iter().position(|it| it.is_own) == Some(member);
        let it = &mut self.participants[member];
        match Event::parse(&line).filter(|_| it.is_own) {
            None => {
                let is_warning = it.is_own && line.contains("WARNING");
                if is_warning && !std::mem::replace(&mut it.has_warned, true) {
                    let text =
                        format!("{line}\n  further warnings go to glissade.log in its folder");
                    self.console.warn(Some(&it.label), &text);
                }
                it.transcript.record(line);
            }
            Some(Event::Message { text, is_warning }) => match is_warning {
                true => self.console.warn(Some(&it.label), &text),
                false => self.console.say(Some(&it.label), &text),
            },
            Some(Event::Connected) => it.is_connected = true,
            Some(Event::Progress(progress)) if leads => {
                self.time = Some(progress.time);
                self.console.progress(progress);
            }
            Some(Event::Progress(_)) => {}
            Some(Event::Finished { time, stopped }) => it.finished = Some((time, stopped)),
            Some(Event::Failed {
                message,
                is_secondary,
            }) => {
                // Of several ranks, the first to name a cause of its own has the right one.
                if it.failure.as_ref().is_none_or(|old| old.1 && !is_secondary) {
                    it.failure = Some((message, is_secondary));
                }
            }
        }
    }

    fn bury(&mut self, member: usize, status: io::Result<ExitStatus>) {
        self.participants[member].exit = Some(status.unwrap_or(ExitStatus::from_raw(1 << 8)));
        if !self.has_signalled {
            self.ended.push(member);
        }
    }

    fn interrupt(&mut self, insists: bool) {
        if insists {
            self.has_signalled = true;
            self.group.kill();
        } else if !self.is_interrupted {
            self.console.say(
                None,
                "stopping at the next window; interrupt again to stop at once",
            );
            self.ask_to_stop();
        }
        self.is_interrupted = true;
    }

    fn ask_to_stop(&mut self) {
        for input in self
            .participants
            .iter_mut()
            .filter_map(|it| it.input.as_mut())
        {
            let _ = input.write_all(b"stop\n");
        }
    }

    /// Glissade's participants have ended the run before the configuration's end.
    fn has_ended_early(&self) -> bool {
        let is_early = |it: &Participant| {
            it.finished
                .is_some_and(|(time, _)| self.plan.is_early(time))
        };
        match self.own().next() {
            Some(_) => self.own().all(is_early),
            None => self.is_interrupted,
        }
    }

    /// Whether a participant's end is a fault.
    fn is_at_fault(&self, it: &Participant) -> bool {
        if it.is_own {
            return it.has_failed();
        }
        let is_awaited = self.own().any(|own| !own.is_connected);
        (it.has_failed() || it.exit.is_some() && is_awaited) && !self.has_ended_early()
    }

    /// Ends those that have nobody left to wait for.
    fn enforce(&mut self) {
        let has_fault = self.participants.iter().any(|it| self.is_at_fault(it));
        let is_over = self.has_ended_early() && self.own().all(|it| it.exit.is_some());
        match self.deadline {
            None if has_fault || is_over => self.deadline = Some(Instant::now() + GRACE),
            // A partner's report of its connection may come after a short run's end.
            Some(_) if !(has_fault || is_over || self.has_signalled) => self.deadline = None,
            Some(deadline) if Instant::now() >= deadline => {
                match std::mem::replace(&mut self.has_signalled, true) {
                    false => self.group.terminate(),
                    true => self.group.kill(),
                }
                self.deadline = Some(Instant::now() + GRACE);
            }
            _ => {}
        }
    }

    fn verdict(&self) -> Result<Option<f64>, Error> {
        let ended = self.ended.iter().map(|&i| &self.participants[i]);
        let faults: Vec<_> = ended.filter(|it| self.is_at_fault(it)).collect();
        let is_primary = |it: &Participant| it.failure.as_ref().map(|failure| !failure.1);
        let with_cause = self
            .participants
            .iter()
            .find(|it| is_primary(it) == Some(true));
        let silent = faults.iter().copied().find(|it| it.failure.is_none());
        if let Some(culprit) = with_cause.or(silent.filter(|it| it.is_own || !self.is_interrupted))
        {
            return Err(self.explain(culprit));
        }
        let finished: Option<Vec<_>> = self.own().map(|it| it.finished).collect();
        let (time, stopped) = finished.iter().flatten().copied().next().unzip();
        if let (Some(time), Some(true)) = (time, stopped) {
            let text = format!("stopped on request at t = {}", short(time));
            return Err(match self.plan.other_solver() {
                None => Error::failed(text, "continue with --resume"),
                Some(_) => Error::Failed(text),
            });
        } else if self.is_interrupted && time.is_none() {
            return Err(Error::Failed("interrupted".to_owned()));
        }
        // Left to suspect: another solver that ended early, but with status 0.
        let quitter = self
            .ended
            .iter()
            .map(|&i| &self.participants[i])
            .find(|it| !it.is_own);
        let unfinished = self
            .own()
            .find(|it| it.finished.is_none() || it.failure.is_some());
        match unfinished {
            Some(own) => Err(self.explain(quitter.unwrap_or(own))),
            None => Ok(time),
        }
    }

    fn explain(&self, culprit: &Participant) -> Error {
        let (label, status) = (&culprit.label, culprit.exit.unwrap_or_default());
        if let Some((message, _)) = &culprit.failure {
            return match status.code() {
                Some(2) => InputError::new(format!("{label}: {message}")).into(),
                _ => Error::Failed(format!("{label}: {message}")),
            };
        }
        let when = match self.time {
            Some(time) => format!("after t = {}", short(time)),
            None if self.own().any(|it| it.is_connected) => "at the start of the run".to_owned(),
            None => "before it connected".to_owned(),
        };
        let killed = |signal| match signal {
            SIGABRT | SIGSEGV => {
                "it has crashed, in its own code or in a library such as libprecice; a warning above may say why"
            }
            SIGKILL => "if nobody sent that, it has probably run out of memory",
            _ => "if nobody sent that, it has crashed or met a limit of the system",
        };
        let (how, remedy) = match (status.signal(), status.code()) {
            (Some(signal), _) => (format!("was killed by signal {signal}"), killed(signal)),
            // MPICH's `mpirun` exits with the signal's number, and Open MPI's with 128 more.
            (_, Some(code @ (3..32 | 129..160))) if culprit.has_ranks => (
                format!("lost a rank to signal {}", code % 128),
                killed(code % 128),
            ),
            (_, Some(127)) => (
                "did not find a program".to_owned(),
                "install the solver that its run.sh starts, and put it on the PATH",
            ),
            (_, code) => (
                format!("ended with exit status {}", code.unwrap_or_default()),
                "its own output has the cause",
            ),
        };
        let resume = match self.plan.other_solver() {
            None => "; --resume continues from the last restart point",
            Some(_) => "",
        };
        let ending = culprit.transcript.ending();
        Error::failed(
            format!("{label} {how} {when}{ending}"),
            format!("{remedy}{resume}"),
        )
    }
}
