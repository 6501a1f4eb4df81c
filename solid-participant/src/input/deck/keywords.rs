//! Which keywords are read, which mean nothing here, and what becomes of the others.

use glissade_formats::{InputError, closest};

use super::card::{Card, canonical};

#[rustfmt::skip]
const READ: &[&str] = &[
    "*INCLUDE", "*NODE", "*ELEMENT", "*NSET", "*ELSET", "*SURFACE", "*MATERIAL", "*ELASTIC",
    "*HYPERELASTIC", "*USER MATERIAL", "*DENSITY", "*DAMPING", "*SOLID SECTION", "*SHELL SECTION",
    "*MEMBRANE SECTION", "*ORIENTATION", "*TRANSFORM", "*EQUATION", "*TIE", "*SPRING", "*DASHPOT",
    "*MASS", "*INITIAL CONDITIONS", "*AMPLITUDE", "*BOUNDARY", "*CLOAD", "*DLOAD", "*DSLOAD",
    "*STEP", "*STATIC", "*DYNAMIC", "*FREQUENCY", "*MODAL DYNAMIC", "*MODAL DAMPING", "*CONTROLS",
    "*RIGID BODY", "*END STEP",
];

/// Titles and output requests, and thermal properties, which do nothing without temperatures.
#[rustfmt::skip]
const WITHOUT_EFFECT: &[&str] = &[
    "*HEADING", "*PREPRINT", "*OUTPUT", "*NODE PRINT", "*NODE FILE", "*NODE OUTPUT", "*EL PRINT",
    "*EL FILE", "*ELEMENT OUTPUT", "*SECTION PRINT", "*CONTACT PRINT", "*CONTACT FILE",
    "*CONTACT OUTPUT", "*ENERGY PRINT", "*ENERGY FILE", "*ENERGY OUTPUT", "*TIME POINTS",
    "*MONITOR", "*PRINT", "*FILE FORMAT", "*CONDUCTIVITY", "*SPECIFIC HEAT", "*EXPANSION",
    "*PHYSICAL CONSTANTS", "*DEPVAR",
];

/// How the other keywords begin that CalculiX acts on, and those of Abaqus that make a material.
#[rustfmt::skip]
const UNSUPPORTED: &[&str] = &[
    "ANISOTROPIC", "BASEMOTION", "BEAM", "BUCKLE", "CFD", "CFLUX", "CHANGE", "CLEARANCE",
    "COMPLEXFREQUENCY", "CONSTRAINT", "CONTACT", "CORRELATIONLENGTH", "COUPLED", "COUPLING",
    "CRACKPROPAGATION", "CREEP", "CYCLIC", "DEFORMATIONPLASTICITY", "DESIGN", "DFLUX", "DISTRIBUT",
    "ELECTR", "FEASIBLEDIRECTION", "FILM", "FILTER", "FLUID", "FRICTION", "GAP", "GEOMETRIC",
    "GREEN", "HCF", "HEATTRANSFER", "HYPERFOAM", "INITIALSTRAININCREASE", "KINEMATIC", "MAGNETIC",
    "MODELCHANGE", "MOHRCOULOMB", "MPC", "NETWORKMPC", "NOANALYSIS", "NODALTHICKNESS", "NORMAL",
    "OBJECTIVE", "PLASTIC", "PRE-TENSIONSECTION", "RADIATE", "RANDOMFIELD", "REFINEMESH", "RESTART",
    "RETAINEDNODALDOFS", "ROBUSTDESIGN", "SELECTCYCLIC", "SENSITIVITY",
    "SPECIFICGASCONSTANT", "STEADYSTATEDYNAMICS", "SUBMODEL", "SUBSTRUCTURE", "TEMPERATURE",
    "UNCOUPLED", "USER", "VALUESATINFINITY", "VIEWFACTOR", "VISCO",
];

/// Abaqus's keywords that would move or add nodes and elements.
pub(super) const RESHAPING: &[&str] = &[
    "SYSTEM", "NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY",
];

pub(super) const PROCEDURES: &[&str] = &["STATIC", "DYNAMIC", "FREQUENCY", "MODALDYNAMIC"];

pub(super) fn refusal(card: &Card) -> InputError {
    card.line.error(format!(
        "the keyword {} is not supported, and to skip it could change the result",
        card.title()
    ))
}

/// Refuses a card that cannot be honoured, and warns of one that CalculiX passes over too.
pub(super) fn screen(card: &mut Card) -> Result<(), InputError> {
    let known = || READ.iter().chain(WITHOUT_EFFECT);
    let is = |name: &&str| canonical(name)[1..] == card.keyword;
    if known().any(is) || (card.keyword == "RESTART" && card.get("READ").is_none()) {
        // Data that no card reads would be lost, as when a keyword line is commented out.
        return match card.data.first().filter(|_| card.keyword == "MATERIAL") {
            Some(line) => Err(line
                .error(format!("{} takes no data", card.title()))
                .remedy("add the keyword that this line belongs to")),
            None => Ok(()),
        };
    }
    let begins = |start: &&&str| {
        card.keyword
            .starts_with(canonical(start).trim_start_matches('*'))
    };
    // CalculiX compares only the start of a keyword, so a parameter without its comma is lost.
    if let Some(name) = PROCEDURES.iter().find(begins) {
        let cause = format!("the end of {} is ignored, as in CalculiX", card.title());
        card.warn(
            card.line
                .error(cause)
                .remedy("put a comma before a parameter"),
        );
        card.keyword = (*name).to_owned();
        return Ok(());
    }
    let is_unsupported = UNSUPPORTED
        .iter()
        .chain(RESHAPING)
        .any(|start| begins(&start));
    let near = closest(&card.title().to_uppercase(), known()).filter(|_| !is_unsupported);
    if let Some(near) = near {
        Err(refusal(card).remedy(format!("did you mean {near}?")))
    } else if is_unsupported || READ.iter().any(|start| begins(&start)) {
        let read = READ.join(", ");
        Err(refusal(card).remedy(format!(
            "remove it if it is not needed; the keywords that are read are {read}"
        )))
    } else {
        let cause = format!(
            "the keyword {} is ignored with its data, as in CalculiX",
            card.title()
        );
        card.warn(card.line.error(cause));
        Ok(())
    }
}
