//! An event log: a row for each visit of a job to a node.
//!
//! Its plain columns are `job`, `node`, `arrival`, `start`, `departure`, `class` and `outcome`, in
//! any order and among any others. Only an arrival and a departure are needed, and `node` in a
//! network of several. Other programs' logs are read by their [layouts](super::log).

mod names;
mod rows;
mod times;

pub use super::log::Options;

use super::log::{Log, Shape};
use super::text;
use crate::network::Network;
use crate::study::compare::{Entry, EventLog};
use crate::{Error, Fault, Result};
use rows::Rows;
use std::io::Read;
use std::path::Path;

/// The most rows of a log. They take 48 bytes each.
pub const MAX_ROWS: usize = 50_000_000;
/// Reading stops at this many faults.
const MAX_FAULTS: usize = 10;

/// The log of `network` in the file at `path`.
pub fn read(path: &Path, network: &Network, options: &Options) -> Result<EventLog> {
    let name = format!("`{}`", path.display());
    let file = std::fs::File::open(path).map_err(|error| text::unreadable(&name, &error))?;
    from_reader(file, &name, network, options)
}

/// The log of `network` in `bytes`, in any encoding. Errors call it `name`.
pub fn from_reader(
    bytes: impl Read,
    name: &str,
    network: &Network,
    options: &Options,
) -> Result<EventLog> {
    let mut options = options.clone();
    options.time_unit = network.time_unit().or(options.time_unit);
    // A column with no part is refused, with the advice to give it one.
    options.columns.extend(options.column.take());
    let mut log = Log::open(bytes, name, &options, network.nodes().len() > 1)?;
    if log.schema.shape != Shape::Visit {
        let title = log.schema.title.unwrap_or_default();
        let fault =
            Fault::new(format!("{name} holds {title}, and no single visits to compare with"));
        return Err(fault.help("make a law of it with `queuenet fit`").into());
    }
    let mut rows = Rows::new(&mut log, network)?;
    let (mut entries, mut faults) = (Vec::new(), Vec::<Fault>::new());
    let scanned = log.scan(true, |row, outcome| {
        if entries.len() == MAX_ROWS {
            return Err(too_long(name));
        }
        match rows.entry(row, outcome) {
            Ok(entry) => entries.extend(entry),
            Err(error) if faults.len() + 1 == MAX_FAULTS => return Err(error),
            Err(error) => faults.extend_from_slice(error.faults()),
        }
        Ok(())
    });
    match scanned {
        Err(error) if faults.is_empty() => return Err(error),
        Err(error) => faults.extend_from_slice(error.faults()),
        Ok(()) => {}
    }
    if faults.is_empty() {
        times::settle(&mut log, &mut rows.arrivals, &mut entries, rows.job.is_some())?;
    }
    if faults.is_empty() && !entries.iter().any(Entry::departed) {
        let help = "check the `departure` column, and any window between `--from` and `--to`";
        faults.push(Fault::new("no job departs").help(help));
    }
    if !faults.is_empty() {
        faults.iter_mut().for_each(|fault| fault.message = format!("{name}: {}", fault.message));
        return Err(Error::Invalid(faults));
    }
    let description = rows.finish(&mut log, entries.len());
    let (has_jobs, has_classes) = (rows.job.is_some(), rows.class.is_some());
    Ok(EventLog {
        entries,
        nodes: network.nodes().len(),
        has_jobs,
        has_classes,
        description,
        notes: log.notes,
    })
}

fn too_long(name: &str) -> Error {
    let fault = Fault::new(format!("{name} has more than {MAX_ROWS} rows"));
    Error::Limit(fault.help("compare a shorter stretch of it"))
}
