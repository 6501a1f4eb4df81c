//! One participant's view of the coupling.

use std::fmt::Display;

use glissade_source::{InputError, SETTINGS_LIMIT, Source};

use crate::boundary::Checker;
use crate::declaration::{self, Declaration};
use crate::settings::error_on;
use crate::{
    Boundary, Constraint, DataKind, InterfaceSettings, Participant, PreciceConfig, Role, Scheme,
    Settings,
};

/// Adapter settings that agree with their preCICE configuration.
#[derive(Clone, Debug)]
pub struct Adapter {
    role: Role,
    settings: Source,
    config: PreciceConfig,
    participant: Participant,
    boundaries: Vec<Boundary>,
    dimensions: usize,
    depth: Option<f64>,
    is_depth_given: bool,
    is_declared: bool,
    gravity: Option<[f64; 3]>,
    pub(crate) drafted_from: Option<Settings>,
}

impl Adapter {
    /// The coupling of the participant whose main input is `input`: by its `[coupling]` table, or
    /// else by a `precice-adapter-config.json` beside it. `None` if it has neither.
    pub fn find(
        role: Role,
        table: Option<&Settings>,
        input: &Source,
    ) -> Result<Option<Self>, InputError> {
        let found = Settings::find(table, input)?;
        (found.map(|(settings, source)| Self::new(role, &settings, &source))).transpose()
    }

    /// Checks `settings`, which were read from `source`, against the XML file that they name.
    pub fn new(role: Role, settings: &Settings, source: &Source) -> Result<Self, InputError> {
        let path = source.resolve(settings.config_path());
        let xml = Source::read(&path, SETTINGS_LIMIT).map_err(|error| {
            let cause = format!("{}: {}", path.display(), error.cause());
            let placed = error_on(source, "precice_config_file_path", cause);
            let placed = error.remedies().iter().fold(placed, InputError::remedy);
            match path.exists() {
                true => placed,
                false => placed.remedy("`glissade couple DIR --end-time T` writes one for a case"),
            }
        })?;
        Self::of(role, settings, source, PreciceConfig::parse(xml)?)
    }

    pub(crate) fn of(
        role: Role,
        settings: &Settings,
        source: &Source,
        config: PreciceConfig,
    ) -> Result<Self, InputError> {
        let path = config.source.path();
        let name = settings.participant_name.as_deref().unwrap_or(role.name());
        let Some(participant) = config.participant(name).cloned() else {
            let cause = format!("{} has no participant `{name}`", path.display());
            let known = config.participants.iter().map(|other| &other.name);
            return Err(error_on(source, name, cause)
                .suggest(name, known)
                .remedy("`participant_name` in the adapter settings must name one"));
        };
        if let Some(depth) = settings.depth.filter(|d| !(d.is_finite() && *d > 0.0)) {
            let error = error_on(source, "depth", format!("the depth is {depth}"));
            return Err(error.remedy("give a length above zero"));
        }
        let every_mesh = participant.provides.iter().map(|mesh| InterfaceSettings {
            mesh_name: mesh.clone(),
            ..InterfaceSettings::default()
        });
        let interfaces = match settings.interfaces.as_slice() {
            [] => every_mesh.collect(),
            listed => listed.to_vec(),
        };
        let checker = Checker {
            role,
            settings: source,
            config: &config,
            participant: &participant,
        };
        let boundaries = checker.boundaries(&interfaces)?;
        let mesh = interfaces.first().and_then(|it| config.mesh(&it.mesh_name));
        let adapter = Self {
            role,
            settings: source.clone(),
            dimensions: mesh.map_or(0, |mesh| mesh.dimensions),
            depth: settings.depth,
            is_depth_given: settings.depth.is_some(),
            is_declared: false,
            gravity: None,
            drafted_from: None,
            config,
            participant,
            boundaries,
        };
        adapter.check_whole()?;
        Ok(adapter)
    }

    fn check_whole(&self) -> Result<(), InputError> {
        let lacks = |what| {
            let cause = format!("`{}` has no {what}", self.name());
            let span = self.participant.span.clone();
            let error = self.config.source.error_at(span, cause);
            Err(error.remedy(format!("add a {what} for it")))
        };
        if self.boundaries.is_empty() {
            return lacks("<provide-mesh>");
        } else if self.schemes().next().is_none() {
            return lacks("<coupling-scheme:...>");
        } else if !self.config.links.iter().any(|link| link.joins(self.name())) {
            return lacks("<m2n:sockets>");
        } else if self.dimensions == 3 && self.depth.is_some() {
            let error = error_on(&self.settings, "depth", "a 3D interface has no depth");
            return Err(error.remedy("remove `depth`"));
        }
        self.require_dimensions(self.dimensions)
    }

    /// Refuses meshes of other dimensions than the participant's own.
    pub fn require_dimensions(&self, dimensions: usize) -> Result<(), InputError> {
        let ours = self.boundaries.iter().flat_map(|boundary| &boundary.meshes);
        let mut ours = ours.filter_map(|mesh| self.config.mesh(&mesh.name));
        let Some(mesh) = ours.find(|mesh| mesh.dimensions != dimensions) else {
            return Ok(());
        };
        let (name, found, who) = (&mesh.name, mesh.dimensions, self.name());
        let cause = format!("`{name}` has {found} dimensions, but `{who}` has {dimensions}");
        let error = self.config.source.error_at(mesh.span.clone(), cause);
        Err(error.remedy(format!(
            "write dimensions=\"{dimensions}\" on every mesh, or use {found}D input"
        )))
    }

    /// An error that points at `word` in the settings, such as one of the `location_names`.
    pub fn error_on(&self, word: &str, cause: impl Display) -> InputError {
        error_on(&self.settings, word, cause)
    }

    /// Sets the depth of a 2D case, unless the settings give one.
    pub fn set_default_depth(&mut self, depth: f64) {
        self.depth.get_or_insert(depth);
    }

    /// The depth that `Force` data refers to. It is 1 in 3D.
    pub fn depth(&self) -> f64 {
        self.depth.filter(|_| self.dimensions == 2).unwrap_or(1.0)
    }

    /// Has the participant's depth and `gravity` compared with its partners', in a check and in a run.
    /// `gravity` is the force per mass at a time, or `None` if the input does not mention any.
    pub fn declare(&mut self, gravity: Option<impl Fn(f64) -> [f64; 3]>) {
        // Partners sample the same times, also in a run without an end.
        let end_time = self.end_time().unwrap_or(1.0);
        self.gravity = gravity.map(|gravity| declaration::strongest(gravity, end_time));
        self.is_declared = true;
    }

    /// `None` before [`declare`](Self::declare).
    pub fn declaration(&self) -> Option<Declaration> {
        self.is_declared.then(|| Declaration {
            depth: self.depth(),
            is_depth_given: self.is_depth_given,
            gravity: self.gravity,
        })
    }

    pub fn role(&self) -> Role {
        self.role
    }

    pub fn name(&self) -> &str {
        &self.participant.name
    }

    pub fn config(&self) -> &PreciceConfig {
        &self.config
    }

    pub fn participant(&self) -> &Participant {
        &self.participant
    }

    /// The coupled surfaces. The participant supplies geometry for each, in this order.
    pub fn boundaries(&self) -> &[Boundary] {
        &self.boundaries
    }

    /// The dimensions of the coupling meshes.
    pub fn dimensions(&self) -> usize {
        self.dimensions
    }

    /// The schemes that this participant takes part in; usually one.
    pub fn schemes(&self) -> impl Iterator<Item = &Scheme> {
        let all = self.config.schemes.iter();
        all.filter(|scheme| scheme.participants.contains(&self.participant.name))
    }

    /// Whether a window may have to be repeated.
    pub fn is_implicit(&self) -> bool {
        self.schemes().any(Scheme::is_implicit)
    }

    /// Whether a window's first iteration reads the data of the window before: true for the first
    /// participant of a serial scheme, and for everyone in a parallel one.
    pub fn goes_first(&self) -> bool {
        self.schemes()
            .any(|scheme| !scheme.is_serial() || scheme.participants[0] == self.name())
    }

    /// Whether the iterations are relaxed or accelerated.
    pub fn is_accelerated(&self) -> bool {
        self.schemes().any(|scheme| scheme.acceleration.is_some())
    }

    /// The length of a window. `None` where the first participant chooses it.
    pub fn window_size(&self) -> Option<f64> {
        let sizes = self.schemes().filter_map(|scheme| scheme.window_size);
        sizes.reduce(f64::min)
    }

    /// Whether it is this participant that chooses the length of each window.
    pub fn sets_window(&self) -> bool {
        self.schemes()
            .any(|scheme| scheme.window_size.is_none() && scheme.participants[0] == self.name())
    }

    /// When the configuration ends the run, if that is known beforehand.
    pub fn end_time(&self) -> Option<f64> {
        self.schemes().filter_map(Scheme::end_time).reduce(f64::max)
    }

    /// What is allowed, but unlikely to be meant.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        for mesh in self.boundaries.iter().flat_map(|boundary| &boundary.meshes) {
            for data in &mesh.writes {
                let name = &data.name;
                let uses = |mesh| {
                    self.config
                        .mesh(mesh)
                        .is_some_and(|it| it.data.contains(name))
                };
                let is_sum = data.kind == DataKind::Force;
                let mut mappings = self.config.mappings();
                let wrong = mappings.find(|mapping| {
                    mapping.from == mesh.name
                        && uses(&mapping.to)
                        && (mapping.constraint == Constraint::Conservative) != is_sum
                });
                if let Some(mapping) = wrong {
                    let right = if is_sum { "conservative" } else { "consistent" };
                    let cause =
                        format!("this mapping is right for `{name}` only if the meshes match");
                    let warning = self.config.source.error_at(mapping.span.clone(), cause);
                    let warning = warning.remedy(format!("write constraint=\"{right}\""));
                    warnings.push(warning.to_string());
                }
            }
        }
        warnings
    }
}
