//! What goes on beside a simulation: the progress bar, Ctrl-C and the event log.

use crate::cli::common::{self, Failure, Model, OutputFile, interrupt};
use indicatif::ProgressBar;
use queuenet::output::event_log::Rows;
use queuenet::simulation::{Monitor, Visit};
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};

/// So much of a file holds the header and the first row of a log.
const FIRST_BYTES: u64 = 1 << 16;

pub struct Watch {
    bar: ProgressBar,
    log: Option<Log>,
}

struct Log {
    path: PathBuf,
    rows: Rows,
    file: Mutex<OutputFile>,
    is_begun: AtomicBool,
    /// The first write that failed, which ends the run.
    failed: OnceLock<io::Error>,
}

impl Log {
    fn write(&self, visits: &[Visit]) {
        let is_begun = self.is_begun.swap(true, Ordering::Relaxed);
        let bytes = if is_begun { self.rows.render(visits) } else { self.rows.begin(visits) };
        let written = self.file.lock().unwrap_or_else(PoisonError::into_inner).write_all(&bytes);
        if let Err(error) = written {
            self.failed.get_or_init(|| error);
        }
    }
}

impl Watch {
    /// From now on, Ctrl-C asks for the results so far.
    pub fn start() -> Self {
        interrupt::ask_for_results();
        Self { bar: common::progress_bar(1), log: None }
    }

    /// The same, with every visit written to `path`. Only with `force` may that replace a file which
    /// is no log of a simulation: `compare --trace` reads a measured one, so the slip is an easy one.
    pub fn logging(path: &Path, model: &Model, force: bool) -> Result<Self, Failure> {
        let watch = Self::start();
        let file = Mutex::new(OutputFile::create(path, &model.inputs())?);
        if !force && holds_other_data(path) {
            let message = format!(
                "`{}` was not written by `simulate`, and would be overwritten",
                path.display()
            );
            let help =
                "choose another name, or add `--force`; to read a log, use `compare --trace`";
            return Err(Failure::usage(message, help));
        }
        let (rows, is_begun, failed) = (Rows::new(&model.network), false.into(), OnceLock::new());
        Ok(Self { log: Some(Log { path: path.to_owned(), rows, file, is_begun, failed }), ..watch })
    }

    /// Clears the bar, and puts the log in its place. That of an interrupted run replaces no file.
    pub fn finish(self) -> Result<(), Failure> {
        self.bar.finish_and_clear();
        self.log.iter().for_each(|log| log.write(&[]));
        let Some(Log { path, file, failed, .. }) = self.log else { return Ok(()) };
        let file = file.into_inner().unwrap_or_else(PoisonError::into_inner);
        file.checked(failed.into_inner().map_or(Ok(()), Err))?;
        if interrupt::is_asked() && path.is_file() {
            common::warn([format!(
                "the run was interrupted, so `{}` is left as it was",
                path.display()
            )]);
            return Ok(());
        }
        file.finish()
    }
}

fn holds_other_data(path: &Path) -> bool {
    if path == Path::new("-")
        || path.starts_with("/dev/fd")
        || path.starts_with("/dev/stdout")
        || !path.is_file()
    {
        return false;
    }
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(FIRST_BYTES).read_to_end(&mut bytes));
    read.is_err() || !Rows::is_own(&bytes)
}

impl Monitor for Watch {
    fn advanced(&self, events: u64) {
        self.bar.inc(events);
    }

    fn expects(&self, events: u64) {
        self.bar.set_length(events);
    }

    fn interrupted(&self) -> bool {
        interrupt::is_asked() || self.log.as_ref().is_some_and(|log| log.failed.get().is_some())
    }

    fn watches_visits(&self) -> bool {
        self.log.is_some()
    }

    fn visited(&self, visits: &[Visit]) {
        self.log.iter().filter(|_| !visits.is_empty()).for_each(|log| log.write(visits));
    }
}
