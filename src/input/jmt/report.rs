//! What is wrong with a model, and what is worth a warning.

use super::xml::Element;
use crate::diagnostic::Faults;
use crate::{Error, Fault, Result};
use std::collections::HashSet;

/// Why a part of a station cannot be imported: what the station has, and what to do.
pub(super) struct Refusal(pub String, pub &'static str);

impl Refusal {
    /// For a feature that a network cannot have.
    pub fn unsupported(feature: impl AsRef<str>, help: &'static str) -> Self {
        Self(format!("{}, which is not supported", feature.as_ref()), help)
    }
}

pub(super) type Outcome<T> = std::result::Result<T, Refusal>;

/// Each message is kept once, however many classes repeat it.
#[derive(Default)]
pub(super) struct Report {
    faults: Faults,
    warnings: Vec<String>,
    said: HashSet<String>,
}

impl Report {
    pub fn refuse(&mut self, element: Element<'_>, message: String, help: &str) {
        if self.said.insert(message.clone()) {
            self.faults
                .push(Fault { span: Some(element.span()), ..Fault::new(message).help(help) });
        }
    }

    /// Notes at `element` what the station `name` has.
    pub fn node_has(&mut self, element: Element<'_>, name: &str, Refusal(what, help): Refusal) {
        self.refuse(element, format!("node `{name}` has {what}"), help);
    }

    /// The value in `outcome`, or else `None` with the refusal noted.
    pub fn keep<T>(&mut self, element: Element<'_>, name: &str, outcome: Outcome<T>) -> Option<T> {
        outcome.map_err(|refusal| self.node_has(element, name, refusal)).ok()
    }

    pub fn warn(&mut self, warning: impl Into<String>) {
        let warning = warning.into();
        if self.said.insert(warning.clone()) {
            self.warnings.push(warning);
        }
    }

    /// Fails with the faults so far, if there are any.
    pub fn check(&mut self) -> Result<()> {
        std::mem::take(&mut self.faults).finish()
    }

    pub fn into_warnings(self) -> Vec<String> {
        self.warnings
    }
}

/// Fails if a model has more than `limit` of `what`.
pub(super) fn within(count: usize, limit: usize, what: &str) -> Result<()> {
    if count <= limit {
        return Ok(());
    }
    let fault = Fault::new(format!("the model passes the limit of {limit} {what}"));
    Err(Error::Limit(fault.help("write it as a network file")))
}
