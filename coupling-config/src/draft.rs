//! An adapter for a participant whose preCICE configuration need not exist yet.

use std::fmt::Write;

use glissade_source::{InputError, Source};
use quick_xml::escape::escape;

use crate::{Adapter, InterfaceSettings, PreciceConfig, Role, Settings};

/// So long that it never limits a participant's step.
const WINDOW: f64 = 1e30;

impl Settings {
    /// The interfaces that are listed, or else one mesh that is named after the participant.
    pub fn drafted_interfaces(&self, role: Role) -> Vec<InterfaceSettings> {
        let name = self.participant_name.as_deref().unwrap_or(role.name());
        match self.interfaces.as_slice() {
            [] => vec![InterfaceSettings {
                mesh_name: format!("{name}-Mesh"),
                ..InterfaceSettings::default()
            }],
            listed => listed.to_vec(),
        }
    }
}

impl Adapter {
    /// Has the meshes of `settings` but no data, in a configuration that is made up for it. That is
    /// enough for a participant to build its surfaces.
    pub fn draft(
        role: Role,
        settings: &Settings,
        source: &Source,
        dimensions: usize,
    ) -> Result<Self, InputError> {
        let mut bare = Settings {
            interfaces: settings.drafted_interfaces(role),
            ..settings.clone()
        };
        let (mut meshes, mut provided) = (String::new(), String::new());
        for interface in &mut bare.interfaces {
            (interface.read_data, interface.write_data) = (None, None);
            let name = escape(&interface.mesh_name);
            let _ = writeln!(
                meshes,
                r#"<mesh name="{name}" dimensions="{dimensions}" />"#
            );
            let _ = writeln!(provided, r#"<provide-mesh name="{name}" />"#);
        }
        let name = escape(settings.participant_name.as_deref().unwrap_or(role.name()));
        let xml = format!(
            r#"<precice-configuration>
            {meshes}<participant name="{name}">{provided}</participant>
            <participant name="{name} partner" />
            <m2n:sockets acceptor="{name}" connector="{name} partner" />
            <coupling-scheme:serial-implicit>
            <participants first="{name}" second="{name} partner" />
            <time-window-size value="{WINDOW:e}" />
            </coupling-scheme:serial-implicit>
            </precice-configuration>"#
        );
        let config = PreciceConfig::parse(Source::new("precice-config.xml", xml))?;
        let mut adapter = Self::of(role, &bare, source, config)?;
        adapter.drafted_from = Some(settings.clone());
        Ok(adapter)
    }

    /// The settings of a [`draft`](Self::draft), with their data.
    pub fn drafted_from(&self) -> Option<&Settings> {
        self.drafted_from.as_ref()
    }
}
