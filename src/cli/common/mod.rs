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
    AccuracyArgs, AnalysisArgs, DistributionArgs, MeasureArgs, MethodArgs, ThreadArgs, fraction,
    method, one_of,
};
pub use failure::Failure;
pub use model::{AnyModel, Model, NetModel, NetworkArgs, read_network_file};
pub use output::{FormatArgs, OutputArgs};
pub use output_file::OutputFile;
pub use progress::{Progress, progress_bar, show_progress};
pub use terminal::{note, print, remark, warn};

/// How a command ends.
pub type Outcome = Result<Verdict, Failure>;

pub enum Verdict {
    Done,
    /// A target or a tolerance was missed.
    Missed,
}

pub fn finish(outcome: Outcome) -> u8 {
    progress::clear();
    match outcome {
        Ok(Verdict::Done) => 0,
        Ok(Verdict::Missed) => 1,
        Err(failure) => {
            note(&failure.render());
            failure.exit_status()
        }
    }
}
