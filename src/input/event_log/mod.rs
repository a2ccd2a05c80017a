//! An event log: a row for each visit of a job to a node.
//!
//! The columns are `job`, `node`, `arrival`, `start` and `departure`, in any order and among any
//! others. `job` and `start` are optional, and so is `node` for a network of one node.

mod columns;
mod names;
mod times;

use super::table::{Row, Table, TimeUnit};
use super::text;
use crate::network::Network;
use crate::study::compare::{Entry, EventLog};
use crate::{Error, Fault, Result};
use columns::Columns;
use names::{Names, job_key};
use std::io::Read;
use std::path::Path;
use times::Clock;

/// The most rows of a log. They take 40 bytes each.
pub const MAX_ROWS: usize = 50_000_000;
/// Reading stops at this many faults.
const MAX_FAULTS: usize = 10;

/// How to read a log. Start from `Options::default()` and set what differs.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct Options {
    /// Headers for the columns that are named otherwise, each as `arrival=NAME`.
    pub columns: Vec<String>,
    /// The model's unit of time, in which dates and times with a unit are expressed: seconds if
    /// `None`. Bare numbers are taken to be in it already.
    pub time_unit: Option<TimeUnit>,
}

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
    let mut table = Table::read(bytes, name)?;
    let columns = Columns::find(&table, network, &options.columns)?;
    let clock = Clock::new(&table, &columns, options.time_unit)?;
    let mut reader = Reader { columns, clock, names: Names::new(network) };
    let (mut entries, mut faults) = (Vec::new(), Vec::<Fault>::new());
    while faults.len() < MAX_FAULTS {
        match table.next_row() {
            Ok(None) => break,
            Ok(Some(_)) if entries.len() == MAX_ROWS => return Err(too_long(name)),
            Ok(Some(row)) => match reader.entry(row) {
                Ok(entry) => entries.extend(entry),
                Err(error) => faults.extend_from_slice(error.faults()),
            },
            Err(error) if faults.is_empty() => return Err(error),
            Err(_) => break,
        }
    }
    if faults.is_empty() && !entries.iter().any(|entry: &Entry| entry.departure.is_finite()) {
        faults.push(Fault::new("no job departs").help("check the `departure` column"));
    }
    if !faults.is_empty() {
        faults.iter_mut().for_each(|fault| fault.message = format!("{name}: {}", fault.message));
        return Err(Error::Invalid(faults));
    }
    let Reader { columns, clock, .. } = reader;
    let mut notes = [columns.notes.clone(), clock.notes].concat();
    notes.extend(table.notes(&columns.times().collect::<Vec<_>>()));
    Ok(EventLog { entries, nodes: network.nodes().len(), has_jobs: columns.job.is_some(), notes })
}

struct Reader<'a> {
    columns: Columns,
    clock: Clock,
    names: Names<'a>,
}

impl Reader<'_> {
    /// The row's entry, or `None` if its node is unknown and was reported before.
    fn entry(&mut self, row: Row) -> Result<Option<Entry>> {
        let Columns { job, node, arrival, start, departure, .. } = self.columns;
        let node = match node {
            Some(column) => self.names.node(row, column)?,
            None => Some(0),
        };
        let Some(node) = node else { return Ok(None) };
        let entry = Entry {
            job: job.map_or(Ok(0), |column| job_key(row, column))?,
            node,
            arrival: self.clock.time(row, arrival)?,
            start: start.map_or(Ok(f64::NAN), |column| self.clock.time(row, column))?,
            departure: self.clock.time(row, departure)?,
            line: u32::try_from(row.line()).unwrap_or(u32::MAX),
        };
        if entry.arrival.is_nan() {
            let fault = Fault::new(format!("line {}: the arrival is missing", row.line()));
            return Err(fault.help("fill it in, or remove the row").into());
        }
        let disorder = |later: &str, column: usize, earlier: &str, other: usize| {
            let what = format!("is a {later} before its {earlier}, {}", row.text(other));
            let help = "check the row, and that all its times come from one clock";
            Err(row.fault(column, &what).help(help).into())
        };
        match start {
            _ if entry.departure < entry.arrival => {
                disorder("departure", departure, "arrival", arrival)
            }
            Some(start) if entry.start < entry.arrival => {
                disorder("start", start, "arrival", arrival)
            }
            Some(start) if entry.departure < entry.start => {
                disorder("departure", departure, "start", start)
            }
            _ => Ok(Some(entry)),
        }
    }
}

fn too_long(name: &str) -> Error {
    let fault = Fault::new(format!("{name} has more than {MAX_ROWS} rows"));
    Error::Limit(fault.help("compare a shorter stretch of it"))
}
