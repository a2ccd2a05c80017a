//! The stretch of a log that its ends do not disturb.
//!
//! A log that stops at some time lacks the jobs then in progress, or their departures, and those
//! are mostly long ones. So jobs are chosen by their arrival alone, and only if they arrived early
//! enough for the longest job to have finished. The same margin is left at the start, where
//! journeys lack their first visits and queues the jobs that were there before.

use super::{Doubt, Entry, EventLog};
use crate::network::open::OpenNetwork;
use crate::{Fault, Result};

/// A log with fewer rows is taken whole, as one batch.
const FEWEST_ROWS: usize = 100;
/// The fewest rows then give 8 batches, and a long log as many as a simulation has.
const ROWS_PER_BATCH: usize = 12;
const MAX_BATCHES: usize = 64;
/// The largest shares of the log's span that are left out at its start and at its end, so
/// that about two thirds of it always count.
const HEAD: f64 = 0.1;
const TAIL: f64 = 0.25;

pub(super) struct Window {
    pub from: f64,
    pub to: f64,
    pub batches: usize,
    pub doubt: Option<Doubt>,
}

impl Window {
    /// Where the log has jobs, its entries are in the order of their journeys.
    pub fn new(log: &EventLog, network: &OpenNetwork) -> Result<Self> {
        let entries = &log.entries;
        let first = entries.iter().map(|entry| entry.arrival).fold(f64::INFINITY, f64::min);
        let last = last_entry(entries, network);
        let rows = entries.len();
        if rows < FEWEST_ROWS || last <= first {
            let end = entries.iter().map(|e| e.departure.max(e.arrival)).fold(first, f64::max);
            if end <= first {
                let fault = Fault::new("no time passes in the log");
                return Err(fault.help("check its `arrival` and `departure` columns").into());
            }
            let doubt = Some(Doubt::ShortLog { rows });
            return Ok(Self { from: first, to: end, batches: 1, doubt });
        }
        let (span, longest) = (last - first, longest_stay(log));
        let margin = longest.max(last - first_unfinished(log).next_down());
        Ok(Self {
            from: first + longest.min(HEAD * span),
            to: last - margin.min(TAIL * span),
            batches: (rows / ROWS_PER_BATCH).min(MAX_BATCHES),
            doubt: (margin > TAIL * span).then_some(Doubt::LongJobs),
        })
    }

    /// The batch that `time` falls in, if it is in the window.
    pub fn batch(&self, time: f64) -> Option<usize> {
        let batch = ((time - self.from) / self.batch_time()) as usize;
        (self.from..=self.to).contains(&time).then_some(batch.min(self.batches - 1))
    }

    pub fn batch_time(&self) -> f64 {
        (self.to - self.from) / self.batches as f64
    }

    /// Those of `entries`, which are in the order of arrival, that arrive in the window.
    pub fn select<'a>(&self, entries: &'a [Entry]) -> &'a [Entry] {
        let begin = entries.partition_point(|entry| entry.arrival < self.from);
        &entries[begin..entries.partition_point(|entry| entry.arrival <= self.to)]
    }
}

/// The last arrival at a node that a source feeds. After it, the log may only show the network
/// draining.
fn last_entry(entries: &[Entry], network: &OpenNetwork) -> f64 {
    let outside = network.external_rates();
    let fed = entries.iter().filter(|entry| outside[entry.node()] > 0.0);
    let last = fed.map(|entry| entry.arrival).reduce(f64::max);
    last.unwrap_or_else(|| entries.iter().map(|entry| entry.arrival).fold(f64::MIN, f64::max))
}

/// The longest journey, or without jobs, the longest visit.
fn longest_stay(log: &EventLog) -> f64 {
    let stays = log.entries.chunk_by(|a, b| log.has_jobs && a.job == b.job);
    stays.map(|stay| stay[stay.len() - 1].departure - stay[0].arrival).fold(0.0, f64::max)
}

/// The first arrival that has not departed and that no later job at its node has passed. It may
/// have been waiting when the log ended.
fn first_unfinished(log: &EventLog) -> f64 {
    let mut last_served = vec![f64::NEG_INFINITY; log.nodes];
    for entry in log.entries.iter().filter(|entry| entry.departed()) {
        last_served[entry.node()] = last_served[entry.node()].max(entry.arrival);
    }
    let open = log
        .entries
        .iter()
        .filter(|entry| entry.arrival > last_served[entry.node()] && entry.departure.is_nan());
    open.map(|entry| entry.arrival).fold(f64::INFINITY, f64::min)
}
