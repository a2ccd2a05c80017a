//! Models of JMT's simulator (`.jsimg`, `.jsim`), turned into network files.
//!
//! [`NetworkFile::read`](super::network::NetworkFile::read) calls this for a file that holds XML.

mod laws;
mod routing;
mod station;
mod write;
mod xml;

use crate::diagnostic::Faults;
use crate::{Error, Fault, Result};
use station::{Role, Station};
use std::collections::HashSet;
use std::path::Path;
use xml::Element;

/// Taking routers out takes time that grows with the square of this.
const MAX_STATIONS: usize = 10_000;

/// A model as a network file.
#[derive(Debug, Clone)]
pub(super) struct Imported {
    pub toml: String,
    /// Where the network differs from the model in a way that shows in the results.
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
    let model = xml::model(&document)?;
    let mut report = Report::default();
    check_classes(model, &mut report);
    check_whole_model(model, &mut report);
    if model.named("node").count() > MAX_STATIONS {
        let fault = Fault::new(format!("the model passes the limit of {MAX_STATIONS} stations"));
        return Err(Error::Limit(fault.help("write it as a network file")));
    }
    let mut stations: Vec<Station<'_>> =
        model.named("node").map(|node| station::read(node, folder, &mut report)).collect();
    routing::connect(model, &mut stations, &mut report);
    if report.faults.count() == 0 && !stations.iter().any(|s| matches!(s.role, Role::Source(_))) {
        let fault = Fault::new("no source of the model makes jobs");
        report.faults.push(fault.help("make a source the reference station of the class"));
    }
    report.faults.finish()?;
    let mut warnings = report.warnings;
    warnings.extend(routing::bypass(&mut stations)?);
    let title = model.attribute("name").unwrap_or_default();
    Ok(Imported { toml: write::network_file(title, &stations, &warnings), warnings })
}

/// What is wrong with a model, and what is worth a warning.
#[derive(Default)]
struct Report {
    faults: Faults,
    warnings: Vec<String>,
    said: HashSet<String>,
}

impl Report {
    /// Notes a fault at `element`, once however many classes repeat it.
    fn refuse(&mut self, element: Element<'_>, message: String, help: &str) {
        if self.said.insert(message.clone()) {
            self.faults
                .push(Fault { span: Some(element.span()), ..Fault::new(message).help(help) });
        }
    }

    /// Notes that the station `name` has a `feature` that a network cannot have.
    fn unsupported(&mut self, element: Element<'_>, name: &str, feature: &str, help: &str) {
        self.refuse(element, format!("node `{name}` has {feature}, which is not supported"), help);
    }
}

fn check_classes(model: Element<'_>, report: &mut Report) {
    let classes: Vec<Element<'_>> = model.named("userClass").collect();
    let help = "use one open class";
    match classes[..] {
        [] => report.refuse(model, "the model has no class of jobs".into(), help),
        [_] => {}
        [_, second, ..] => {
            let names: Vec<&str> = classes.iter().map(|class| class.name()).collect();
            let (count, names) = (names.len(), names.join("`, `"));
            let message = format!(
                "the model has {count} classes (`{names}`), and only one class is supported"
            );
            report.refuse(second, message, help);
        }
    }
    for class in classes.into_iter().filter(|class| class.attribute("type") != Some("open")) {
        let message = format!("class `{}` is closed, which is not supported", class.name());
        report.refuse(class, message, help);
    }
}

fn check_whole_model(model: Element<'_>, report: &mut Report) {
    for part in model.children() {
        match part.tag() {
            // A preload only sets the start, which a steady state forgets.
            "userClass" | "node" | "connection" | "measure" | "preload" => {}
            "blockingRegion" => {
                let feature = format!("a finite capacity region (`{}`) around it", part.name());
                let help = "remove the region; around one queue, give that queue a finite capacity";
                for member in part.named("regionNode") {
                    let name = member.attribute("nodeName").unwrap_or_default();
                    report.unsupported(member, name, &feature, help);
                }
            }
            other => {
                let message = format!("the model has `<{other}>`, which is not supported");
                report.refuse(part, message, "remove it in JMT");
            }
        }
    }
    let is_what_if = |part: &Element<'_>| {
        part.tag() == "parametric" && part.attribute("enabled") == Some("true")
    };
    if model.whole_document().descendants().any(|part| is_what_if(&part)) {
        let warning = "the model's what-if analysis is left out, and its saved values are used; \
                       `queuenet sweep` varies an input";
        report.warnings.push(warning.into());
    }
}
