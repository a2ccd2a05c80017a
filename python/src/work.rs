//! Runs the library without the GIL, and stops it on Ctrl-C.

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use queuenet::simulation::Monitor;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::Duration;

/// How often Python is asked whether a signal has come.
const POLL: Duration = Duration::from_millis(50);
/// As much as a program's main thread has.
const STACK_BYTES: usize = 8 << 20;

/// The pool that calls share, and the process that started it. A forked child has none of its
/// threads, which is why rayon's global pool is not used.
static SHARED: Mutex<Option<(u32, Arc<ThreadPool>)>> = Mutex::new(None);

#[derive(Default)]
pub struct Stop(AtomicBool);

impl Monitor for Stop {
    fn interrupted(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// 0 `threads` are one for each core.
fn new_pool(threads: usize) -> PyResult<Arc<ThreadPool>> {
    let pool = ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build();
    pool.map(Arc::new).map_err(|error| PyRuntimeError::new_err(error.to_string()))
}

fn shared_pool() -> PyResult<Arc<ThreadPool>> {
    let mut shared = SHARED.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, pool)) = shared.as_ref().filter(|(owner, _)| *owner == std::process::id()) {
        return Ok(Arc::clone(pool));
    }
    let pool = new_pool(0)?;
    // The parent's pool cannot be shut down from here.
    std::mem::forget(shared.replace((std::process::id(), Arc::clone(&pool))));
    Ok(pool)
}

/// What `work` gives. On a signal this returns at once, and the work ends by itself.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    threads: Option<usize>,
    work: impl FnOnce(&Stop) -> T + Send + 'static,
) -> PyResult<T> {
    let pool = threads.map_or_else(shared_pool, new_pool)?;
    let (stop, (sender, mut receiver)) = (Arc::new(Stop::default()), mpsc::sync_channel(1));
    let monitor = Arc::clone(&stop);
    pool.spawn(move || drop(sender.send(catch_unwind(AssertUnwindSafe(|| work(&monitor))))));
    loop {
        let waiting = &mut receiver;
        if let Ok(outcome) = py.detach(move || waiting.recv_timeout(POLL)) {
            return Ok(outcome.unwrap_or_else(|panic| resume_unwind(panic)));
        }
        if let Err(signal) = py.check_signals() {
            stop.0.store(true, Ordering::Relaxed);
            // Not every method looks at its monitor, so later calls get threads of their own.
            let mut shared = SHARED.lock().unwrap_or_else(PoisonError::into_inner);
            shared.take_if(|(_, known)| Arc::ptr_eq(known, &pool));
            return Err(signal);
        }
    }
}
