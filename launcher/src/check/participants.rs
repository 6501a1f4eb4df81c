//! Whether the participants of a case fit together, as far as can be told before they run.

use std::fs;
use std::path::{Path, PathBuf};

use coupling_config::PreciceConfig;
use glissade_coupling::Description;
use glissade_coupling::agreement::{Severity, compare};
use glissade_formats::InputError;

use crate::case::Member;
use crate::run::Plan;

#[derive(Default)]
pub(crate) struct Comparison {
    pub warnings: Vec<String>,
    /// A check refuses these. A run only warns, because a user may know better.
    pub faults: Vec<InputError>,
    /// For each member that is CalculiX, the deck that stood in for it.
    pub decks: Vec<Option<Deck>>,
}

pub(crate) struct Deck {
    pub file: String,
    pub description: Description,
}

/// Fails if the run would hang, or give a wrong result.
pub(crate) fn compare_participants(plan: &Plan) -> Result<Comparison, InputError> {
    let decks = plan.case.members.iter().map(|it| deck_of(it, plan));
    let mut comparison = Comparison {
        decks: decks.collect(),
        ..Comparison::default()
    };
    let Some(config) = &plan.config else {
        return Ok(comparison);
    };
    let mut known: Vec<_> = plan.reports.iter().flatten().collect();
    let mut seen = Vec::new();
    for finding in compare(config, &known) {
        seen.push(finding.error.clone());
        match finding.severity {
            Severity::Conflict => return Err(finding.error),
            Severity::Fault => comparison.faults.push(finding.error),
            _ => comparison.warnings.push(finding.error.to_string()),
        }
    }
    for error in (0..config.links.len()).filter_map(|index| separate_folders(plan, config, index)) {
        let mut others = plan.case.members.iter().filter(|it| !it.is_own);
        if !others.any(changes_folder) {
            return Err(error);
        }
        comparison.warnings.push(error.to_string());
        seen.push(error);
    }
    // CalculiX may read its deck otherwise than Glissade does, so these are only warnings.
    if comparison.decks.iter().any(Option::is_some) {
        known.extend(comparison.decks.iter().flatten().map(|it| &it.description));
        let errors = compare(config, &known).into_iter().map(|it| it.error);
        let new: Vec<_> = errors
            .filter(|it| !seen.contains(it))
            .map(|it| it.to_string())
            .collect();
        comparison.warnings.extend(new);
    }
    Ok(comparison)
}

/// The words of another solver's `run.sh`, without comments.
fn script_words(member: &Member) -> Vec<String> {
    let script = fs::read(member.folder.join("run.sh")).unwrap_or_default();
    let script = String::from_utf8_lossy(&script);
    let commands = script.lines().filter_map(|line| line.split('#').next());
    let words =
        commands.flat_map(|line| line.split(|c: char| c.is_whitespace() || "\"';&|()".contains(c)));
    words
        .filter(|it| !it.is_empty())
        .map(String::from)
        .collect()
}

/// Whether the solver may work in another folder than its own.
fn changes_folder(member: &Member) -> bool {
    script_words(member)
        .iter()
        .any(|it| it == "cd" || it == "pushd")
}

/// The error for a link whose participants cannot meet, whichever other solver is which of them.
fn separate_folders(plan: &Plan, config: &PreciceConfig, index: usize) -> Option<InputError> {
    let link = &config.links[index];
    let places = |name: &str| -> Vec<(&Path, PathBuf)> {
        let members = || plan.case.members.iter().zip(&plan.reports);
        let is_named = |it: &Description| it.participant.as_deref() == Some(name);
        let own = members().find(|it| it.1.as_ref().is_some_and(is_named));
        let others = members().filter(|it| own.is_none() && it.1.is_none());
        let place = |member: &Member, report: &Option<Description>| {
            let told = report.as_ref().and_then(|it| it.run_folder(index));
            told.map_or_else(|| link.run_folder(&member.folder), Path::to_owned)
        };
        own.into_iter()
            .chain(others)
            .map(|(member, report)| (member.folder.as_path(), place(member, report)))
            .collect()
    };
    let (acceptors, connectors) = (places(&link.acceptor), places(&link.connector));
    let pairs = acceptors
        .iter()
        .flat_map(|a| connectors.iter().map(move |b| (a, b)));
    let mut pairs = pairs.filter(|(a, b)| a.0 != b.0);
    let (a, b) = pairs.clone().next()?;
    (!pairs.any(|(a, b)| a.1 == b.1)).then(|| config.separate_folders(index, &a.1, &b.1))
}

/// Has Glissade's solid describe the deck of a `ccx_preCICE -i NAME`. `None` if it cannot.
fn deck_of(member: &Member, plan: &Plan) -> Option<Deck> {
    let words = if member.is_own {
        Vec::new()
    } else {
        script_words(member)
    };
    let arguments = &words[words.iter().position(|it| it.ends_with("ccx_preCICE"))?..];
    let after = |flag: &str| {
        arguments
            .windows(2)
            .find(|it| it[0] == flag)
            .map(|it| &it[1])
    };
    let file = format!("{}.inp", after("-i")?);
    let description = member.check_deck(&file, &plan.options)?;
    let is_meant =
        after("-precice-participant").is_none_or(|it| description.participant.as_ref() == Some(it));
    (is_meant && !description.interfaces.is_empty()).then_some(Deck { file, description })
}
