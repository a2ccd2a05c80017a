//! Standard output and standard error.

use super::failure::Failure;
use super::progress;
use queuenet::output::printable;
use std::fmt::Display;
use std::io::{ErrorKind, Write};

/// Writes results to standard output. A reader that has seen enough, as `head` does, is no failure.
pub fn print(text: &str) -> Result<(), Failure> {
    progress::clear();
    let mut stdout = std::io::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            let message = format!("cannot write the results: {error}");
            Err(Failure::usage(message, "check where standard output goes"))
        }
        _ => Ok(()),
    }
}

/// Writes `text`, as it is, to standard error.
pub fn note(text: &str) {
    // If standard error is closed there is nowhere left to say so.
    let _ = progress::aside(|| std::io::stderr().write_all(text.as_bytes()));
}

/// Writes each warning on a line of standard error.
pub fn warn(warnings: impl IntoIterator<Item = impl Display>) {
    const SHOWN: usize = 50;
    let mut warnings = warnings.into_iter();
    for warning in warnings.by_ref().take(SHOWN) {
        note(&format!("warning: {}\n", printable(&warning.to_string())));
    }
    match warnings.count() {
        0 => {}
        more => note(&format!("… and {more} more warnings; `--format json` has them all\n")),
    }
}

/// Writes each note on a line of standard error.
pub fn remark(notes: &[String]) {
    notes.iter().for_each(|text| note(&format!("note: {}\n", printable(text))));
}
