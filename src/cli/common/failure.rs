//! Why a command gave no results.

use super::diagnostic::{self, SourceText};
use queuenet::{Error, Fault};

/// An error, with the text that its spans refer to.
#[derive(Debug)]
pub struct Failure {
    error: Box<Error>,
    source: Option<SourceText>,
}

impl Failure {
    /// An error whose spans refer to `text`, the content of the file called `name`.
    pub fn in_file(error: Error, name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { error: Box::new(error), source: Some(SourceText::new(name.into(), text.into())) }
    }

    /// Bad input on the command line.
    pub fn usage(message: impl Into<String>, help: impl Into<String>) -> Self {
        Fault::new(message).help(help).into()
    }

    pub(super) fn exit_status(&self) -> u8 {
        if matches!(*self.error, Error::Invalid(_)) { 2 } else { 3 }
    }

    pub(super) fn render(&self) -> String {
        const SHOWN: usize = 100;
        let faults = self.error.faults();
        let render = |fault| diagnostic::render(fault, self.source.as_ref());
        let mut parts: Vec<String> = faults.iter().take(SHOWN).map(render).collect();
        if faults.len() > SHOWN {
            parts.push(format!("… and {} more errors\n", faults.len() - SHOWN));
        }
        parts.join("\n")
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self { error: Box::new(error), source: None }
    }
}

impl From<Fault> for Failure {
    fn from(fault: Fault) -> Self {
        Error::from(fault).into()
    }
}
