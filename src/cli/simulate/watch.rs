//! What goes on beside a simulation: the progress bar, Ctrl-C and the event log.

use crate::cli::common::{self, Failure, Model, OutputFile};
use indicatif::ProgressBar;
use queuenet::output::event_log::{HEADER, Rows};
use queuenet::simulation::{Monitor, Visit};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

/// When Ctrl-C was first pressed.
static INTERRUPTED: OnceLock<Instant> = OnceLock::new();
/// Pressed again this much later, it ends the program. Some tools send one signal twice.
const PATIENCE: Duration = Duration::from_secs(2);
const INTERRUPTED_STATUS: i32 = 130;

pub struct Watch {
    bar: ProgressBar,
    log: Option<Log>,
}

struct Log {
    path: PathBuf,
    rows: Rows,
    file: Mutex<OutputFile>,
    /// The first write that failed, which ends the run.
    failed: OnceLock<io::Error>,
}

impl Log {
    fn write(&self, bytes: &[u8]) {
        let written = self.file.lock().unwrap_or_else(PoisonError::into_inner).write_all(bytes);
        if let Err(error) = written {
            self.failed.get_or_init(|| error);
        }
    }
}

impl Watch {
    /// From now on, Ctrl-C asks for the results so far.
    pub fn start() -> Self {
        // If no handler can be set, Ctrl-C ends the program as it does any other.
        let _ = ctrlc::set_handler(|| {
            if INTERRUPTED.get_or_init(Instant::now).elapsed() > PATIENCE {
                std::process::exit(INTERRUPTED_STATUS);
            }
        });
        Self { bar: common::progress_bar(1), log: None }
    }

    /// The same, with every visit written to `path`.
    pub fn logging(path: &Path, model: &Model) -> Result<Self, Failure> {
        let watch = Self::start();
        let file = Mutex::new(OutputFile::create(path, &model.inputs())?);
        let rows = Rows::new(&model.network);
        let log = Log { path: path.to_owned(), rows, file, failed: OnceLock::new() };
        log.write(HEADER.as_bytes());
        Ok(Self { log: Some(log), ..watch })
    }

    /// Clears the bar, and puts the log in its place. That of an interrupted run replaces no file.
    pub fn finish(self) -> Result<(), Failure> {
        self.bar.finish_and_clear();
        let Some(Log { path, file, failed, .. }) = self.log else { return Ok(()) };
        let file = file.into_inner().unwrap_or_else(PoisonError::into_inner);
        file.checked(failed.into_inner().map_or(Ok(()), Err))?;
        if INTERRUPTED.get().is_some() && path.is_file() {
            common::warn([format!(
                "the run was interrupted, so `{}` is left as it was",
                path.display()
            )]);
            return Ok(());
        }
        file.finish()
    }
}

impl Monitor for Watch {
    fn advanced(&self, events: u64) {
        self.bar.inc(events);
    }

    fn expects(&self, events: u64) {
        self.bar.set_length(events);
    }

    fn interrupted(&self) -> bool {
        INTERRUPTED.get().is_some()
            || self.log.as_ref().is_some_and(|log| log.failed.get().is_some())
    }

    fn watches_visits(&self) -> bool {
        self.log.is_some()
    }

    fn visited(&self, visits: &[Visit]) {
        self.log.iter().for_each(|log| log.write(&log.rows.render(visits)));
    }
}
