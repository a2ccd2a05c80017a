//! What shows on a terminal while a command works.

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use queuenet::simulation::Monitor;
use std::io::IsTerminal;
use std::sync::LazyLock;
use std::time::Duration;

/// A command that ends sooner shows nothing, so that quick ones do not flicker.
const DELAY: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(100);

/// The one line of progress, on standard error.
static LINE: LazyLock<ProgressBar> = LazyLock::new(|| ProgressBar::hidden().with_style(spinner()));

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_spinner())
}

fn spinner() -> ProgressStyle {
    style("{spinner} working, {elapsed} {msg}")
}

fn bar() -> ProgressStyle {
    style("{spinner} {bar:40} {percent:>3}% {eta:>4} {msg}")
}

/// From now on, whatever takes long shows at least that it is working.
pub fn show_progress() {
    if std::io::stderr().is_terminal() {
        LazyLock::force(&LINE);
        // Without the thread there is no progress, and the work goes on.
        let _ = std::thread::Builder::new().spawn(|| {
            std::thread::sleep(DELAY);
            LINE.set_draw_target(ProgressDrawTarget::stderr());
            loop {
                LINE.tick();
                std::thread::sleep(TICK);
            }
        });
    }
}

/// Takes the line off the terminal, until the next bar starts.
pub(super) fn clear() {
    LINE.finish_and_clear();
}

/// Runs `write` with the line out of its way.
pub(super) fn aside<T>(write: impl FnOnce() -> T) -> T {
    LINE.suspend(write)
}

/// Makes the line a bar of `steps`.
pub fn progress_bar(steps: u64) -> ProgressBar {
    LINE.reset();
    LINE.set_length(steps);
    LINE.set_style(bar());
    LINE.clone()
}

/// Follows an analysis or a study: with a bar once its length is known, and a spinner before.
pub struct Progress(());

impl Progress {
    pub fn new() -> Self {
        LINE.reset();
        LINE.set_style(spinner());
        Self(())
    }

    /// For work of unknown length, whose steps are each one of `what`.
    pub fn counting(what: &str) -> Self {
        let progress = Self::new();
        LINE.set_style(style(&format!("{{spinner}} {{pos}} {what}, {{elapsed}}")));
        progress
    }
}

impl Monitor for Progress {
    fn advanced(&self, steps: u64) {
        LINE.inc(steps);
    }

    fn expects(&self, steps: u64) {
        LINE.set_length(steps);
        LINE.set_style(bar());
    }
}
