//! Each job's way through the network.

use super::{Entry, Window};
use crate::network::open::OpenNetwork;
use crate::simulation::{Histogram, Sums};
use rayon::slice::ParallelSliceMut;
use std::collections::BTreeMap;

/// The journeys that begin in the window, and the moves after the visits that do.
pub(super) struct Journeys {
    /// The sums of each batch.
    pub sums: Vec<Sums>,
    /// The times from entry to exit in each batch.
    pub times: Vec<Histogram>,
    /// When and where jobs entered, in the order of time.
    pub entries: Vec<(f64, usize)>,
    /// For each node, how many served jobs went to each node, or with `None`, left.
    pub moves: Vec<BTreeMap<Option<usize>, f64>>,
}

/// Puts each job's visits together and in order. Where rounded times tie, the flow decides.
pub(super) fn sort(entries: &mut [Entry], network: &OpenNetwork) {
    let mut rank = vec![0; network.nodes().len()];
    for (position, node) in network.components().into_iter().flatten().enumerate() {
        rank[node] = position;
    }
    entries.par_sort_unstable_by(|a, b| {
        (a.job.cmp(&b.job))
            .then_with(|| a.arrival.total_cmp(&b.arrival))
            .then_with(|| a.departure.total_cmp(&b.departure))
            .then_with(|| rank[a.node()].cmp(&rank[b.node()]))
    });
}

impl Journeys {
    /// Follows the jobs in `entries`, which [`sort`] has ordered.
    pub fn follow(entries: &[Entry], window: &Window, network: &OpenNetwork) -> Self {
        let mut journeys = Self {
            sums: vec![Sums::default(); window.batches],
            times: vec![Histogram::default(); window.batches],
            entries: Vec::new(),
            moves: vec![BTreeMap::new(); network.nodes().len()],
        };
        for journey in entries.chunk_by(|a, b| a.job == b.job) {
            for (step, visit) in journey.iter().enumerate() {
                if visit.departed() && window.batch(visit.arrival).is_some() {
                    let next = journey.get(step + 1).map(Entry::node);
                    *journeys.moves[visit.node()].entry(next).or_default() += 1.0;
                }
            }
            if let Some(batch) = window.batch(journey[0].arrival) {
                journeys.count(batch, &journey[0], &journey[journey.len() - 1]);
            }
        }
        journeys.entries.par_sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        journeys
    }

    fn count(&mut self, batch: usize, first: &Entry, last: &Entry) {
        self.entries.push((first.arrival, first.node()));
        let sums = &mut self.sums[batch];
        sums.arrivals += 1.0;
        sums.lost += f64::from(last.lost());
        if last.departed() {
            sums.served += 1.0;
            sums.response += last.departure - first.arrival;
            self.times[batch].record(last.departure - first.arrival);
        }
    }
}
