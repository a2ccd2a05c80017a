//! Models of JMT (`.jsimg`, `.jsim`, `.jmva`), turned into the text of a network file or a net file.
//!
//! [`NetworkFile::read`](super::network::NetworkFile::read) calls this for a file that holds XML.

mod jmva;
mod laws;
mod model;
mod network;
mod options;
mod petri;
mod report;
mod routing;
mod sources;
mod toml;
mod xml;

use crate::{Fault, Result};
use model::Model;
use report::Report;
use std::path::Path;
use xml::Element;

/// A model as a network file, or as a net file if it is a Petri net.
#[derive(Debug, Clone)]
pub(super) struct Imported {
    pub toml: String,
    /// Where the file differs from the model in a way that shows in the results.
    pub warnings: Vec<String>,
}

/// Whether `text` is XML, which no TOML file starts like.
pub(super) fn is_model(text: &str) -> bool {
    text.trim_start().starts_with('<')
}

/// Converts the model in `text`, whose replayed files are looked for from `folder`.
///
/// A model with features that a network lacks is refused, with a fault for each node and feature.
pub(super) fn import(text: &str, folder: &Path) -> Result<Imported> {
    let document = xml::parse(text)?;
    let root = Element::root(&document);
    let mut report = Report::default();
    if root.descendants().any(is_what_if) {
        report.warn(
            "the model's what-if analysis is left out, and its saved values are used; \
             `queuenet sweep` varies an input",
        );
    }
    let (file, title) = if let Some(sim) = root.at_top("sim") {
        let model = Model::read(sim, folder, &mut report)?;
        let translate = if model.is_petri_net() { petri::net } else { network::network };
        (translate(&model, &mut report)?, sim.attribute("name"))
    } else if let Some(parameters) =
        root.at_top("model").and_then(|model| model.child("parameters"))
    {
        (jmva::network(parameters, &mut report)?, None)
    } else {
        let fault =
            Fault::new("this XML is not a JMT model: it has no `<sim>` and no `<parameters>`");
        return Err(Fault { span: Some(root.span()), ..fault.help(xml::SAVE_AGAIN) }.into());
    };
    report.check()?;
    let warnings = report.into_warnings();
    Ok(Imported { toml: file.text(title.unwrap_or_default(), &warnings), warnings })
}

fn is_what_if(part: Element<'_>) -> bool {
    match part.tag() {
        "parametric" => part.attribute("enabled") == Some("true"),
        "whatIf" => part.attribute("values").is_some_and(|values| !values.is_empty()),
        _ => false,
    }
}
