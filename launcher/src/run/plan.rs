//! A case and options that are known to be able to run.

use std::fs;

use coupling_config::PreciceConfig;
use glissade_coupling::supervision::{say, short};
use glissade_coupling::{Backend, Description, Error, RunOptions};
use glissade_formats::InputError;

use crate::case::{Case, Member};

pub(crate) struct Plan<'a> {
    pub case: &'a Case,
    pub options: RunOptions,
    /// One for each member; `None` for another solver.
    pub reports: Vec<Option<Description>>,
    /// `None` for a participant that runs alone.
    pub config: Option<PreciceConfig>,
}

impl<'a> Plan<'a> {
    /// Has each of Glissade's participants validate its input, and checks that they fit together.
    /// Writes nothing.
    pub(crate) fn new(case: &'a Case, options: RunOptions) -> Result<Self, Error> {
        let reports = case.members.iter().map(|member| member.check(&options));
        let reports: Vec<_> = reports.collect::<Result<_, _>>()?;
        case.require_constants(&options.set)?;
        let named = reports.iter().flatten().find_map(|it| it.config.clone());
        let path =
            named.or_else(|| (case.members.len() > 1).then(|| case.dir.join("precice-config.xml")));
        let mut plan = Self {
            case,
            options,
            config: path.map(PreciceConfig::read).transpose()?,
            reports,
        };
        if let Some(config) = &plan.config {
            plan.check_partners(config)?;
            plan.options.backend = Some(plan.backend()?);
        }
        if let Some(other) = plan.other_solver() {
            plan.check_options_for(other)?;
        }
        Ok(plan)
    }

    fn own(&self) -> impl Iterator<Item = (&Member, &Description)> {
        let pairs = self.case.members.iter().zip(&self.reports);
        pairs.filter_map(|(member, report)| Some((member, report.as_ref()?)))
    }

    pub(super) fn other_solver(&self) -> Option<&Member> {
        self.case.members.iter().find(|member| !member.is_own)
    }

    /// Each participant of the configuration must be started exactly once.
    fn check_partners(&self, config: &PreciceConfig) -> Result<(), InputError> {
        let xml = config.source.path();
        let mut started: Vec<&str> = Vec::new();
        for (member, report) in self.own() {
            let fault = |cause: String| InputError::new(cause).in_file(&member.folder);
            let Some((name, path)) = report.participant.as_ref().zip(report.config.as_ref()) else {
                let error =
                    fault("this participant is not coupled, but the case has others".into());
                return Err(error.remedy("add a [coupling] table to its TOML file"));
            };
            if path.canonicalize().ok() != xml.canonicalize().ok() {
                let cause = format!("it reads {}, its partner {}", path.display(), xml.display());
                return Err(fault(cause).remedy("give both the same `precice_config_file_path`"));
            } else if started.contains(&name.as_str()) {
                return Err(
                    fault(format!("another folder is the participant `{name}` too")).remedy(
                        "correct its `participant_name`, or choose with --fluid and --solid",
                    ),
                );
            }
            started.push(name);
        }
        let (folders, needed) = (self.case.members.len(), config.participants.len());
        let unstarted = config.participants.iter();
        let unstarted: Vec<_> = unstarted
            .filter(|it| !started.contains(&&*it.name))
            .collect();
        match unstarted.last() {
            Some(missing) if folders < needed => {
                let names: Vec<_> = unstarted
                    .iter()
                    .map(|it| format!("`{}`", it.name))
                    .collect();
                let cause = match folders - started.len() {
                    0 => format!(
                        "no folder of the case runs the participant {}",
                        names.join(" or ")
                    ),
                    others => format!(
                        "the participants {} need a folder each, but the case has {others}",
                        names.join(" and ")
                    ),
                };
                let error = config.source.error_at(missing.span.clone(), cause);
                Err(error.remedy("run the whole case, and name the folder with --participant"))
            }
            _ if folders > needed => Err(config
                .source
                .error(format!(
                    "there are {needed} participants, but {folders} folders to start"
                ))
                .remedy("name one folder for each participant")),
            _ => Ok(()),
        }
    }

    fn backend(&self) -> Result<Backend, InputError> {
        let mut chosen = self.own().filter_map(|(_, report)| report.backend);
        let first = chosen.next().or(self.options.backend);
        if chosen.any(|other| Some(other) != first) {
            return Err(
                InputError::new("only one of the participants is built with libprecice")
                    .remedy("build both with `--features precice`, or use `--backend embedded`"),
            );
        }
        Ok(first.unwrap_or(Backend::Precice))
    }

    /// When the configuration itself ends the run.
    fn configured_end(&self) -> Option<f64> {
        let schemes = &self.config.as_ref()?.schemes;
        schemes
            .iter()
            .filter_map(|it| it.end_time())
            .reduce(f64::max)
    }

    /// Whether a run that ends at `time` leaves another solver waiting for more.
    pub(super) fn is_early(&self, time: f64) -> bool {
        self.configured_end()
            .is_none_or(|end| time < end * (1.0 - 1e-9))
    }

    fn check_options_for(&self, other: &Member) -> Result<(), InputError> {
        let (options, end) = (&self.options, self.configured_end());
        let is_longer = options
            .end_time
            .zip(end)
            .is_some_and(|(new, end)| new > end * (1.0 + 1e-9));
        let (cause, remedy) = if options.backend == Some(Backend::Embedded) {
            (
                "couples through libprecice, not the embedded back end",
                "install libprecice 3.2 to 3.4, build again with scripts/install.sh, and use `--backend precice`",
            )
        } else if options.resume {
            (
                "cannot resume from Glissade's restart points",
                "start without --resume",
            )
        } else if is_longer || options.end_time.is_some() && self.own().next().is_none() {
            (
                "takes its end time from precice-config.xml",
                "set <max-time> there; --end-time can only shorten a run with one of Glissade's solvers",
            )
        } else {
            return Ok(());
        };
        let error = InputError::new(format!("this solver {cause}"));
        Err(error.in_file(&other.folder).remedy(remedy))
    }

    /// The run's first line.
    pub(crate) fn headline(&self) -> String {
        let label = |member: &Member| match member.ranks {
            1 => member.label(),
            ranks => format!("{} on {ranks} ranks", member.label()),
        };
        let labels: Vec<_> = self.case.members.iter().map(label).collect();
        let backend = match self.options.backend.filter(|_| self.config.is_some()) {
            Some(backend) => format!("back end {backend}"),
            None => "uncoupled, no back end".to_owned(),
        };
        let end = self.own().find_map(|(_, report)| report.end_time);
        let end = end.map_or(String::new(), |end| format!(", to t = {}", short(end)));
        let particles = self.own().find_map(|(_, report)| report.particles);
        let particles = particles.map_or(String::new(), |n| format!(", about {n} particles"));
        format!(
            "glissade: {backend}: {}{particles}{end}",
            labels.join(" + ")
        )
    }

    /// Another solver would refuse to start, or wait for ever, on an address from a crashed run.
    pub(super) fn remove_stale_addresses(&self) {
        for link in self.config.iter().flat_map(|config| &config.links) {
            let stale = link.address_folder(&self.case.members[0].folder);
            if fs::remove_dir_all(&stale).is_ok() {
                say(format_args!("removed the stale {}", stale.display()));
            }
        }
    }
}
