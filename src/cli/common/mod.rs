//! What all commands share.

mod args;
mod diagnostic;
mod failure;
pub mod interrupt;
mod model;
mod output;
mod output_file;
mod progress;
mod terminal;

pub use args::{
    AccuracyArgs, AnalysisArgs, DistributionArgs, MeasureArgs, MethodArgs, ThreadArgs, count,
    fraction, method, one_of,
};
pub use failure::Failure;
pub use model::{AnyModel, Model, NetModel, NetworkArgs, read_network_file};
pub use output::{FormatArgs, OutputArgs};
pub use output_file::OutputFile;
pub use progress::{Progress, progress_bar, show_progress};
pub use terminal::{note, print, remark, warn};

use std::process::ExitCode;

/// How a command ends.
pub type Outcome = Result<Verdict, Failure>;

pub enum Verdict {
    Done,
    /// A target or a tolerance was missed.
    Missed,
}

pub fn finish(outcome: Outcome) -> ExitCode {
    progress::clear();
    match outcome {
        Ok(Verdict::Done) => ExitCode::SUCCESS,
        Ok(Verdict::Missed) => ExitCode::from(1),
        Err(failure) => {
            note(&failure.render());
            ExitCode::from(failure.exit_status())
        }
    }
}
