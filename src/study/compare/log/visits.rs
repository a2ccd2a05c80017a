//! Each node's visits, counted as a simulation counts them.

use super::moments::Moments;
use super::{Entry, Journeys, Window};
use crate::network::open::OpenNetwork;
use crate::results::Measures;
use crate::simulation::{Batch, Histogram, Record, Sums, long_wait, marks};

pub(super) struct Visits {
    pub record: Record,
    /// Each node's service times.
    pub services: Vec<Moments>,
}

impl Visits {
    /// Counts `entries`, which all arrive in the window, each in the batch of its arrival.
    pub fn count(
        entries: &[Entry],
        window: &Window,
        network: &OpenNetwork,
        measures: &Measures,
        journeys: Option<&Journeys>,
    ) -> Self {
        let nodes = network.nodes().len();
        let mut histograms = vec![Histogram::default(); nodes + 1];
        for entry in entries.iter().filter(|entry| entry.departed()) {
            histograms[entry.node()].record(entry.departure - entry.arrival);
        }
        let journey_times = journeys.iter().flat_map(|journeys| &journeys.times);
        journey_times.for_each(|times| histograms[nodes].absorb(times));
        let marks = marks(&histograms, measures.percentiles());
        let per_place = measures.percentiles().len();

        let empty = Batch {
            time: window.batch_time(),
            places: vec![Sums::default(); nodes + 1],
            above: vec![0.0; marks.len()],
        };
        let mut batches = vec![empty; window.batches];
        let mut services = vec![Moments::new(window.batches); nodes];
        let long_wait = long_wait(measures);
        for entry in entries {
            let Some(index) = window.batch(entry.arrival) else { continue };
            let (batch, node) = (&mut batches[index], entry.node());
            add(&mut batch.places[node], entry, long_wait);
            for (slot, &mark) in marks.iter().enumerate().skip(node * per_place).take(per_place) {
                batch.above[slot] += f64::from(entry.departure - entry.arrival > mark);
            }
            if entry.started() && entry.departed() {
                services[node].add(index, entry.departure - entry.start);
            }
        }
        for (index, batch) in batches.iter_mut().enumerate() {
            for (sums, services) in batch.places.iter_mut().zip(&services) {
                scale_to_all(sums, services.count_in(index));
            }
            let Some(journeys) = journeys else { continue };
            batch.places[nodes] = journeys.sums[index];
            for (slot, &mark) in marks.iter().enumerate().skip(nodes * per_place) {
                batch.above[slot] = journeys.times[index].count_above(mark) as f64;
            }
        }
        Self { record: Record { runs: vec![batches], histograms, occupancy: Vec::new() }, services }
    }
}

fn add(sums: &mut Sums, entry: &Entry, long_wait: f64) {
    sums.arrivals += 1.0;
    sums.lost += f64::from(entry.lost());
    if !entry.departed() {
        return;
    }
    sums.served += 1.0;
    sums.response += entry.departure - entry.arrival;
    // The area under the queue length is the sum of the jobs' stays.
    sums.jobs += entry.departure - entry.arrival;
    if entry.started() {
        sums.wait += entry.start - entry.arrival;
        sums.long_waits += f64::from(entry.start - entry.arrival > long_wait);
        sums.late_starts = sums.long_waits;
        sums.busy += entry.departure - entry.start;
    }
}

/// Lets the `timed` visits whose start is known stand for all that were served.
fn scale_to_all(sums: &mut Sums, timed: f64) {
    if timed > 0.0 {
        let factor = sums.served / timed;
        sums.wait *= factor;
        sums.long_waits *= factor;
        sums.late_starts *= factor;
        sums.busy *= factor;
    }
}

/// For each node whose distribution is wanted, the time in the window with each number of jobs.
/// `entries` are in the order of arrival.
pub(super) fn occupancy(
    entries: &[Entry],
    window: &Window,
    network: &OpenNetwork,
    measures: &Measures,
) -> Vec<Vec<f64>> {
    let of_node = |node: usize| {
        let stays = entries.iter().filter(move |entry| entry.node() == node && entry.departed());
        let mut departures: Vec<f64> = stays.clone().map(|entry| entry.departure).collect();
        departures.sort_unstable_by(f64::total_cmp);
        let mut arrivals = stays.map(|entry| entry.arrival).peekable();
        let (mut times, mut counted) = (Vec::new(), window.from);
        let mut hold = |jobs: usize, until: f64| {
            let until = until.clamp(counted, window.to);
            times.resize(times.len().max(jobs + 1), 0.0);
            times[jobs] += until - std::mem::replace(&mut counted, until);
        };
        let mut jobs = 0;
        for departure in departures {
            while let Some(arrival) = arrivals.next_if(|&arrival| arrival <= departure) {
                hold(jobs, arrival);
                jobs += 1;
            }
            hold(jobs, departure);
            jobs -= 1;
        }
        hold(0, window.to);
        times
    };
    let wanted = network.nodes().iter().map(|node| measures.wants_distribution(node.name()));
    wanted
        .enumerate()
        .map(|(node, wanted)| if wanted { of_node(node) } else { Vec::new() })
        .collect()
}
