//! Each job's way through the network.

use super::{Ending, Entry, Window};
use crate::network::open::OpenNetwork;
use crate::simulation::{Histogram, Sums};
use rayon::slice::ParallelSliceMut;
use std::collections::BTreeMap;

/// The journeys that begin in the window, and the moves after the visits that do.
pub(super) struct Journeys {
    /// For each class in which jobs entered, each batch's sums and its times from entry to exit.
    pub by_class: BTreeMap<u16, Vec<(Sums, Histogram)>>,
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
    let falls_back = |it: &Entry| it.lost() && !network.nodes()[it.node()].fallback.is_empty();
    entries.par_sort_unstable_by(|a, b| {
        (a.job.cmp(&b.job))
            .then_with(|| a.arrival.total_cmp(&b.arrival))
            // A job that is turned away and falls back arrives twice at one instant.
            .then_with(|| falls_back(b).cmp(&falls_back(a)))
            .then_with(|| a.departure.total_cmp(&b.departure))
            .then_with(|| rank[a.node()].cmp(&rank[b.node()]))
    });
}

impl Journeys {
    /// Follows the jobs in `entries`, which [`sort`] has ordered.
    pub fn follow(entries: &[Entry], window: &Window, nodes: usize) -> Self {
        let moves = vec![BTreeMap::new(); nodes];
        let mut journeys = Self { by_class: BTreeMap::new(), entries: Vec::new(), moves };
        for journey in entries.chunk_by(|a, b| a.job == b.job) {
            for (step, visit) in journey.iter().enumerate() {
                if visit.departed() && window.batch(visit.arrival).is_some() {
                    let next = journey.get(step + 1).map(Entry::node);
                    *journeys.moves[visit.node()].entry(next).or_default() += 1.0;
                }
            }
            if let Some(batch) = window.batch(journey[0].arrival) {
                journeys.count(window, batch, &journey[0], &journey[journey.len() - 1]);
            }
        }
        journeys.entries.par_sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        journeys
    }

    fn count(&mut self, window: &Window, batch: usize, first: &Entry, last: &Entry) {
        self.entries.push((first.arrival, first.node()));
        let batches = self.by_class.entry(first.class);
        let (sums, times) =
            &mut batches.or_insert_with(|| vec![Default::default(); window.batches])[batch];
        sums.arrivals += 1.0;
        sums.lost += f64::from(last.lost() || last.ending == Ending::GaveUp);
        if last.departed() {
            sums.served += 1.0;
            sums.response += last.departure - first.arrival;
            times.record(last.departure - first.arrival);
        }
    }
}
