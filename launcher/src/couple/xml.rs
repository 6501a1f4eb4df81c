//! The text of the configuration.

use std::path::PathBuf;

use coupling_config::{DataKind, LocationType};
use glissade_coupling::outline::{Outline, OutlineSurface};

use super::links::{Link, Transfer};
use super::timing::{Timing, digits};

/// Far more than a case that converges takes.
const MAX_ITERATIONS: u32 = 50;

/// The displacement must also settle to this share of itself, or at rest, of the absolute limit.
const STIFF_SHARE: f64 = 1e-3;

pub(super) struct Choices<'a> {
    pub fluid: &'a Outline,
    pub links: &'a [Link<'a>],
    pub timing: &'a Timing,
    pub has_precice: bool,
    pub exchange_directory: PathBuf,
}

/// Indented lines. Names go only into attributes, where they are escaped, and never into comments.
#[derive(Default)]
struct Writer {
    text: String,
    open: Vec<&'static str>,
}

impl Writer {
    fn line(&mut self, line: &str) {
        let indent = if line.is_empty() { 0 } else { self.open.len() };
        self.text += &format!("{}{line}\n", "  ".repeat(indent));
    }

    fn comment(&mut self, text: &str) {
        let indent = format!("\n{}     ", "  ".repeat(self.open.len()));
        self.line(&format!("<!-- {} -->", text.replace('\n', &indent)));
    }

    fn start(&mut self, name: &str, attributes: &[(&str, &str)], end: &str) {
        let escapes = [('&', "&amp;"), ('<', "&lt;"), ('"', "&quot;")];
        let attributes = attributes.iter().map(|(key, value)| {
            let value = (escapes.iter()).fold(value.to_string(), |it, (c, to)| it.replace(*c, to));
            format!(" {key}=\"{value}\"")
        });
        self.line(&format!("<{name}{}{end}", String::from_iter(attributes)));
    }

    fn tag(&mut self, name: &str, attributes: &[(&str, &str)]) {
        self.start(name, attributes, " />");
    }

    fn value(&mut self, name: &str, value: impl ToString) {
        self.tag(name, &[("value", &value.to_string())]);
    }

    fn begin(&mut self, name: &'static str, attributes: &[(&str, &str)]) {
        self.start(name, attributes, ">");
        self.open.push(name);
    }

    fn end(&mut self) {
        let name = self.open.pop().unwrap_or_default();
        self.line(&format!("</{name}>"));
    }
}

pub(super) fn write(choices: &Choices) -> String {
    let mut xml = Writer::default();
    xml.line(r#"<?xml version="1.0" encoding="UTF-8" ?>"#);
    xml.comment("Written by `glissade couple`. It is yours to edit: no run changes it.");
    xml.begin("precice-configuration", &[]);
    xml.begin("log", &[]);
    let format = "---[precice] %ColorizedSeverity% %Message%";
    xml.tag(
        "sink",
        &[("filter", "%Severity% >= warning"), ("format", format)],
    );
    xml.end();
    xml.tag("profiling", &[("mode", "off")]);
    choices.data_and_meshes(&mut xml);
    choices.fluid(&mut xml);
    choices
        .links
        .iter()
        .for_each(|it| choices.solid(&mut xml, it));
    xml.line("");
    for link in choices.links {
        let folder = choices.exchange_directory.to_string_lossy();
        let ends = [
            ("acceptor", &*choices.fluid.participant),
            ("connector", link.name),
        ];
        xml.tag(
            "m2n:sockets",
            &[ends[0], ends[1], ("exchange-directory", &folder)],
        );
    }
    choices.scheme(&mut xml);
    xml.end();
    xml.text
}

impl Transfer<'_> {
    /// Whether the fluid maps it. It then travels on the solid's mesh, and else on the fluid's.
    fn is_mapped_by_fluid(&self) -> bool {
        !matches!(self.kind, DataKind::Stress | DataKind::Pressure)
    }

    fn exchanged_on(&self) -> &str {
        match self.is_mapped_by_fluid() {
            true => &self.solid_mesh.mesh_name,
            false => &self.fluid_mesh.mesh_name,
        }
    }
}

impl Choices<'_> {
    fn transfers(&self) -> impl Iterator<Item = &Transfer<'_>> {
        self.links.iter().flat_map(|it| [&it.motion, &it.load])
    }

    fn data_and_meshes(&self, xml: &mut Writer) {
        xml.line("");
        xml.comment(
            "The fluid writes the mean load of a window, which therefore holds throughout it.",
        );
        let mut declared = Vec::new();
        for link in self.links {
            for (it, degree) in [(&link.load, "0"), (&link.motion, "1")] {
                if !declared.contains(&&it.data) {
                    let tag = if it.kind.is_vector() {
                        "data:vector"
                    } else {
                        "data:scalar"
                    };
                    xml.tag(tag, &[("name", &it.data), ("waveform-degree", degree)]);
                    declared.push(&it.data);
                }
            }
        }
        let surfaces = (self.fluid.surfaces.iter()).chain(self.links.iter().map(|it| it.wet));
        for OutlineSurface { surface, meshes } in surfaces {
            for name in meshes.iter().map(|mesh| &mesh.mesh_name) {
                xml.line("");
                let dimensions = surface.dimensions.to_string();
                xml.begin("mesh", &[("name", name), ("dimensions", &dimensions)]);
                for it in self.transfers() {
                    if [&it.fluid_mesh.mesh_name, &it.solid_mesh.mesh_name].contains(&name) {
                        xml.tag("use-data", &[("name", &it.data)]);
                    }
                }
                xml.end();
            }
        }
    }

    fn fluid(&self, xml: &mut Writer) {
        xml.line("");
        xml.begin("participant", &[("name", &self.fluid.participant)]);
        for mesh in self.fluid.surfaces.iter().flat_map(|it| &it.meshes) {
            xml.tag("provide-mesh", &[("name", &mesh.mesh_name)]);
        }
        for link in self.links {
            let (load, motion) = (&link.load, &link.motion);
            let mut received = vec![motion.exchanged_on()];
            received.extend(load.is_mapped_by_fluid().then(|| load.exchanged_on()));
            received.dedup();
            for mesh in received {
                xml.tag("receive-mesh", &[("name", mesh), ("from", link.name)]);
            }
            for (tag, it) in [("write-data", load), ("read-data", motion)] {
                xml.tag(
                    tag,
                    &[("name", &it.data), ("mesh", &it.fluid_mesh.mesh_name)],
                );
            }
            xml.comment(match (link.is_matching, self.has_precice) {
                (true, _) => "The wall has the solid's own nodes, so the nearest one is exact.",
                (false, true) => "The wall's nodes are not the solid's, so values are interpolated.",
                (false, false) => {
                    "The wall's nodes are not the solid's, so it moves in steps. Take the wall from\n\
                     the solid's file, or with libprecice, use nearest-projection."
                }
            });
            if load.is_mapped_by_fluid() {
                self.mapping(xml, link, load);
            }
            self.mapping(xml, link, motion);
        }
        xml.end();
    }

    fn mapping(&self, xml: &mut Writer, link: &Link, transfer: &Transfer) {
        let (fluid, solid) = (transfer.fluid_mesh, transfer.solid_mesh);
        let (direction, from, to, constraint, interpolated_on) = match transfer.kind {
            DataKind::Force => ("write", fluid, solid, "conservative", solid),
            DataKind::Stress | DataKind::Pressure => ("read", fluid, solid, "consistent", fluid),
            _ => ("read", solid, fluid, "consistent", solid),
        };
        let is_exact = link.is_matching && fluid.location_type == solid.location_type;
        let can_project = self.has_precice
            && interpolated_on.location_type == LocationType::Nodes
            && !link.wet.surface.faces.is_empty();
        let tag = match can_project && !is_exact {
            true => "mapping:nearest-projection",
            false => "mapping:nearest-neighbor",
        };
        let (from, to) = (("from", &*from.mesh_name), ("to", &*to.mesh_name));
        xml.tag(
            tag,
            &[
                ("direction", direction),
                from,
                to,
                ("constraint", constraint),
            ],
        );
    }

    fn solid(&self, xml: &mut Writer, link: &Link) {
        let (load, motion) = (&link.load, &link.motion);
        xml.line("");
        xml.begin("participant", &[("name", link.name)]);
        for mesh in &link.wet.meshes {
            xml.tag("provide-mesh", &[("name", &mesh.mesh_name)]);
        }
        for (tag, it) in [("write-data", motion), ("read-data", load)] {
            xml.tag(
                tag,
                &[("name", &it.data), ("mesh", &it.solid_mesh.mesh_name)],
            );
        }
        if !load.is_mapped_by_fluid() {
            let from = ("from", &*self.fluid.participant);
            xml.tag("receive-mesh", &[("name", load.exchanged_on()), from]);
            self.mapping(xml, link, load);
        }
        xml.comment("Logs the wet point that is farthest from the supports.");
        let tip = Vec::from_iter(link.solid.tip.iter().map(|&x| digits(x, 9).to_string()));
        let mesh = ("mesh", motion.exchanged_on());
        xml.tag(
            "watch-point",
            &[mesh, ("name", "Tip"), ("coordinate", &tip.join(";"))],
        );
        xml.end();
    }

    fn scheme(&self, xml: &mut Writer) {
        let (timing, fluid) = (self.timing, &*self.fluid.participant);
        xml.line("");
        if let [link] = self.links {
            xml.begin("coupling-scheme:serial-implicit", &[]);
            xml.tag("participants", &[("first", fluid), ("second", link.name)]);
        } else {
            xml.begin("coupling-scheme:multi", &[]);
            xml.tag("participant", &[("name", fluid), ("control", "yes")]);
            for link in self.links {
                xml.tag("participant", &[("name", link.name)]);
            }
        }
        xml.comment(&format!(
            "The fluid's step is about {:e}. A longer window takes more iterations, and it\n\
             should stay below a twentieth of the shortest period that matters.",
            digits(timing.fluid_step, 2)
        ));
        xml.value("time-window-size", timing.window);
        xml.value("max-time", timing.end);
        for Link {
            name, load, motion, ..
        } in self.links
        {
            let (data, mesh) = (("data", &*load.data), ("mesh", load.exchanged_on()));
            let whole = ("substeps", "false");
            xml.tag(
                "exchange",
                &[data, mesh, ("from", fluid), ("to", name), whole],
            );
            let (data, mesh) = (("data", &*motion.data), ("mesh", motion.exchanged_on()));
            xml.tag("exchange", &[data, mesh, ("from", name), ("to", fluid)]);
        }
        xml.value("max-iterations", MAX_ITERATIONS);
        xml.comment("Keeps the error in the wall's pressure near a hundredth of the flow's own.");
        for link in self.links {
            self.measures(xml, link);
        }
        self.acceleration(xml);
        xml.end();
    }

    fn measures(&self, xml: &mut Writer, link: &Link) {
        let (surface, motion) = (&link.wet.surface, &link.motion);
        let nodes = (surface.nodes.len() / surface.dimensions) as f64;
        let mut limit = self.timing.tolerance * nodes.sqrt();
        if motion.kind == DataKind::Velocity {
            limit /= self.timing.window;
        }
        let [limit, floor] = [limit, STIFF_SHARE * limit].map(|it| format!("{:e}", digits(it, 2)));
        let (data, mesh) = (("data", &*motion.data), ("mesh", motion.exchanged_on()));
        xml.tag(
            "absolute-convergence-measure",
            &[("limit", &limit), data, mesh],
        );
        if motion.kind == DataKind::Displacement {
            xml.comment(
                "A stiff solid moves less than that, so its own displacement sets the scale.",
            );
            let (relative, floor) = (STIFF_SHARE.to_string(), ("abs-limit", &*floor));
            xml.tag(
                "absolute-or-relative-convergence-measure",
                &[floor, ("rel-limit", &relative), data, mesh],
            );
        }
    }

    fn acceleration(&self, xml: &mut Writer) {
        let ratio = match self.timing.mass_ratio {
            f64::INFINITY => "A solid has no inertia".to_owned(),
            ratio => format!(
                "The fluid that a wall moves in one window has {} times the solid's mass",
                digits(ratio, 2)
            ),
        };
        let is_serial = self.links.len() == 1;
        if !is_serial {
            xml.comment("All solve at once, so a change needs two iterations to come back.");
            xml.value("min-iterations", 3);
        }
        let Some(relaxation) = self.timing.relaxation else {
            xml.comment(&format!("{ratio},\nso plain iteration converges."));
            if is_serial {
                xml.comment("With two iterations, the fluid guesses the first load at no cost.");
                xml.value("min-iterations", 2);
            }
            return;
        };
        xml.comment(&format!("{ratio},\nso the iterations must be relaxed."));
        if is_serial {
            let motion = &self.links[0].motion;
            xml.begin("acceleration:aitken", &[]);
            xml.tag(
                "data",
                &[("name", &motion.data), ("mesh", motion.exchanged_on())],
            );
            xml.value("initial-relaxation", digits(relaxation, 2));
        } else {
            // Side by side, errors turn by a right angle each iteration, which takes this factor.
            // Quasi-Newton methods would be faster, but break down while the flow is at rest.
            let factor = 1.0 / (1.0 + self.timing.mass_ratio);
            xml.comment(
                "libprecice warns that this lists no data, which a constant factor does not need.",
            );
            xml.begin("acceleration:constant", &[]);
            xml.value("relaxation", digits(factor.max(relaxation / 2.0), 2));
        }
        xml.end();
    }
}
