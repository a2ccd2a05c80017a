//! Ctrl-C, which ends the program and leaves no temporary file, or asks for the results so far.

use super::progress;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, Once, OnceLock, PoisonError};
use std::time::{Duration, Instant};

/// Pressed again this much later, it ends the program all the same. Some tools send it twice.
const PATIENCE: Duration = Duration::from_secs(2);
/// What a shell reports for a program that SIGINT ended.
const INTERRUPTED_STATUS: i32 = 130;

static ASKS_FOR_RESULTS: AtomicBool = AtomicBool::new(false);
static FIRST_PRESSED: OnceLock<Instant> = OnceLock::new();
static TEMPORARY_FILES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// From now on, Ctrl-C asks for the results so far.
pub fn ask_for_results() {
    ASKS_FOR_RESULTS.store(true, Ordering::Relaxed);
    listen();
}

/// Whether Ctrl-C has asked for them.
pub fn is_asked() -> bool {
    FIRST_PRESSED.get().is_some()
}

/// Runs `create`, which makes a file at `path`. An interrupt removes it, if it is still there.
pub(super) fn temporary<T>(
    path: &Path,
    create: impl FnOnce(&Path) -> std::io::Result<T>,
) -> std::io::Result<T> {
    listen();
    let mut files = TEMPORARY_FILES.lock().unwrap_or_else(PoisonError::into_inner);
    create(path).inspect(|_| files.push(path.to_owned()))
}

fn listen() {
    static LISTENING: Once = Once::new();
    // If no handler can be set, Ctrl-C ends the program as it does any other.
    LISTENING.call_once(|| drop(ctrlc::set_handler(pressed)));
}

fn pressed() {
    let waited = FIRST_PRESSED.get_or_init(Instant::now).elapsed();
    if ASKS_FOR_RESULTS.load(Ordering::Relaxed) && waited <= PATIENCE {
        return;
    }
    // The lock is held to the end, so that no further file is made.
    let files = TEMPORARY_FILES.lock().unwrap_or_else(PoisonError::into_inner);
    files.iter().for_each(|path| drop(std::fs::remove_file(path)));
    progress::clear();
    std::process::exit(INTERRUPTED_STATUS);
}
