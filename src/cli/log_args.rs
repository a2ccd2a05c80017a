//! How to read a log.

use super::common::{Failure, Model};
use queuenet::input::event_log;
use queuenet::input::measurements::TimeUnit;
use queuenet::study::compare::EventLog;
use std::path::Path;

/// How to read the log of a command's `--trace`.
#[derive(clap::Args)]
pub struct LogArgs {
    /// The log's header for job, node, arrival, start or departure; may be repeated
    #[arg(long = "column", value_name = "ROLE=NAME", requires = "trace")]
    columns: Vec<String>,
    /// The model's unit of time, for a log with dates: ns, us, ms, s, min, h or d [default: s]
    #[arg(long, value_name = "UNIT", requires = "trace")]
    time_unit: Option<TimeUnit>,
}

impl LogArgs {
    pub fn read(&self, path: &Path, model: &Model) -> Result<EventLog, Failure> {
        let mut options = event_log::Options::default();
        options.columns.clone_from(&self.columns);
        options.time_unit = self.time_unit;
        Ok(if path == Path::new("-") {
            event_log::from_reader(std::io::stdin(), "standard input", &model.network, &options)?
        } else {
            event_log::read(path, &model.network, &options)?
        })
    }
}
