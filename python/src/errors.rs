//! The library's errors as exceptions.

use pyo3::prelude::*;
use queuenet::{Error, Fault};

/// The file that the spans of an error refer to.
#[derive(Clone, Copy)]
pub struct Origin<'a> {
    pub name: &'a str,
    pub text: &'a str,
}

pub fn exception(py: Python<'_>, error: &Error, origin: Option<Origin<'_>>) -> PyErr {
    let describe = |fault: &Fault| {
        let line = origin.zip(fault.span.as_ref()).map(|(origin, span)| {
            1 + origin.text.bytes().take(span.start).filter(|&byte| byte == b'\n').count()
        });
        let label = fault.label.as_ref().map(|label| format!(" ({label})")).unwrap_or_default();
        let file = origin.filter(|_| line.is_some()).map(|origin| origin.name);
        (fault.message.clone() + &label, fault.help.clone(), fault.path.clone(), file, line)
    };
    let faults: Vec<_> = error.faults().iter().map(describe).collect();
    let class = if matches!(error, Error::Invalid(_)) { "InvalidInput" } else { "NoAnswer" };
    let made =
        py.import("queuenet._errors").and_then(|it| it.call_method1(class, (error.code(), faults)));
    made.map_or_else(|failure| failure, PyErr::from_value)
}

pub fn refusal(message: impl Into<String>, help: impl Into<String>) -> Error {
    Fault::new(message).help(help).into()
}
