//! What all commands share.

use std::process::ExitCode;

/// How a command ends.
pub type Outcome = Result<Verdict, Failure>;

pub enum Verdict {
    Done,
    /// A target or a tolerance was missed.
    Missed,
}

pub struct Failure(queuenet::Error);

impl From<queuenet::Error> for Failure {
    fn from(error: queuenet::Error) -> Self {
        Self(error)
    }
}

pub fn finish(outcome: Outcome) -> ExitCode {
    match outcome {
        Ok(Verdict::Done) => ExitCode::SUCCESS,
        Ok(Verdict::Missed) => ExitCode::from(1),
        Err(Failure(error)) => {
            eprintln!("error: {error}");
            ExitCode::from(if matches!(error, queuenet::Error::Invalid(_)) { 2 } else { 3 })
        }
    }
}
