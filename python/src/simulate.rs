//! `simulate`, with its event log.

use crate::answer::Answer;
use crate::errors::refusal;
use crate::flags::Flags;
use crate::work::Stop;
use queuenet::network::Network;
use queuenet::output::event_log::Rows;
use queuenet::petri::Net;
use queuenet::results::Measures;
use queuenet::simulation::{
    Monitor, Visit, simulate, simulate_net, simulate_net_over_time, simulate_over_time,
};
use queuenet::units::instants;
use queuenet::{Error, Result};
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock, PoisonError};
use tempfile::NamedTempFile;

/// So much of a file holds the header and the first row of a log.
const FIRST_BYTES: u64 = 1 << 16;

pub fn network(network: &Network, mut flags: Flags, stop: &Stop) -> Result<Answer> {
    let times = instants(&flags.many("at"), network.time_unit())?;
    if !times.is_empty() {
        let (start, options) = (flags.start()?, flags.simulation(Measures::means_only())?);
        flags.finish()?;
        return simulate_over_time(network, &times, &start, &options, stop).map(Answer::over_time);
    }
    let measures = flags.measures(Measures::default(), network)?;
    let options = flags.simulation(measures)?;
    let (trace, force) = (flags.one::<PathBuf>("trace")?, flags.switch("force"));
    flags.finish()?;
    let run = match trace {
        None => simulate(network, &options, stop)?,
        Some(path) => {
            let log = Log::beside(&path, network, force, stop)?;
            let run = simulate(network, &options, &log)?;
            log.finish(&path).map_err(|error| unwritable(&path, &error))?;
            run
        }
    };
    Ok(Answer::steady(run.results, options.measures))
}

pub fn net(net: &Net, mut flags: Flags, stop: &Stop) -> Result<Answer> {
    let times = instants(&flags.many("at"), net.time_unit())?;
    let options = flags.simulation(Measures::means_only())?;
    flags.finish()?;
    if times.is_empty() {
        Ok(Answer::steady(simulate_net(net, &options, stop)?.results, options.measures))
    } else {
        simulate_net_over_time(net, &times, &options, stop).map(Answer::over_time)
    }
}

/// A log that takes its place only once the run has ended well.
struct Log<'a> {
    rows: Rows,
    /// The file, and whether it has its header.
    file: Mutex<(NamedTempFile, bool)>,
    failed: OnceLock<io::Error>,
    stop: &'a Stop,
}

impl<'a> Log<'a> {
    fn beside(path: &Path, network: &Network, force: bool, stop: &'a Stop) -> Result<Self> {
        let mut start = Vec::new();
        let read = File::open(path).and_then(|file| file.take(FIRST_BYTES).read_to_end(&mut start));
        if path.exists() && !force && (read.is_err() || !Rows::is_own(&start)) {
            let message = format!("`{}` was not written by `simulate`", path.display());
            return Err(refusal(message, "choose another name, or add `force=True` to replace it"));
        }
        let folder = Path::new(".").join(path.parent().unwrap_or(path));
        let file = tempfile::Builder::new().make_in(folder, |path| File::create_new(path));
        let file = Mutex::new((file.map_err(|error| unwritable(path, &error))?, false));
        Ok(Self { rows: Rows::new(network), file, failed: OnceLock::new(), stop })
    }

    fn finish(self, path: &Path) -> io::Result<()> {
        let (file, _) = self.file.into_inner().unwrap_or_else(PoisonError::into_inner);
        match self.failed.into_inner() {
            Some(error) => Err(error),
            None if self.stop.interrupted() => Ok(()),
            None => file.persist(path).map(drop).map_err(|failed| failed.error),
        }
    }
}

impl Monitor for Log<'_> {
    fn interrupted(&self) -> bool {
        self.stop.interrupted() || self.failed.get().is_some()
    }

    fn watches_visits(&self) -> bool {
        true
    }

    fn visited(&self, visits: &[Visit]) {
        if visits.is_empty() {
            return;
        }
        let (file, is_begun) = &mut *self.file.lock().unwrap_or_else(PoisonError::into_inner);
        let bytes = if *is_begun { self.rows.render(visits) } else { self.rows.begin(visits) };
        *is_begun = true;
        if let Err(error) = file.write_all(&bytes) {
            self.failed.get_or_init(|| error);
        }
    }
}

fn unwritable(path: &Path, error: &io::Error) -> Error {
    let message = format!("cannot write `{}`: {error}", path.display());
    refusal(message, "name a file in a folder that you can write to")
}
