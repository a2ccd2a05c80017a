//! Each node's visits, counted as a simulation counts them.

use super::moments::Moments;
use super::{Ending, Entry, Journeys, Window};
use crate::network::Checked;
use crate::results::Measures;
use crate::simulation::{Batch, Histogram, Places, Record, Sums, long_wait, marks};
use std::collections::BTreeMap;

pub(super) struct Visits {
    pub record: Record,
    /// Each place's service times.
    pub services: Vec<Moments>,
}

impl Visits {
    /// Counts `entries`, which all arrive in the window, each in the batch of its arrival.
    pub fn count(
        entries: &[Entry],
        window: &Window,
        places: &Places,
        has_classes: bool,
        measures: &Measures,
        journeys: Option<&Journeys>,
    ) -> Self {
        let count = places.all.len();
        let classes =
            places.all.iter().enumerate().filter_map(|(at, place)| Some((place.class?, at)));
        let classes: BTreeMap<(usize, usize), usize> = classes.filter(|_| has_classes).collect();
        let with_class = |whole: usize, class: u16| {
            [Some(whole), classes.get(&(class.into(), whole)).copied()].into_iter().flatten()
        };
        // A served visit's times, each with its series: the responses, and then the waits.
        let times = |entry: &Entry| {
            let (stay, wait) = (entry.departure - entry.arrival, entry.start - entry.arrival);
            let both = with_class(entry.node(), entry.class)
                .flat_map(move |at| [(at, stay), (places.waits(at), wait)]);
            both.filter(|(_, time)| !time.is_nan())
        };
        let journeys = || {
            let classes = journeys.into_iter().flat_map(|journeys| &journeys.by_class);
            classes.flat_map(|(&class, batches)| {
                with_class(places.network, class).map(move |at| (at, batches))
            })
        };
        let mut histograms = vec![Histogram::default(); 2 * count];
        let served = entries.iter().filter(|entry| entry.departed());
        served.flat_map(times).for_each(|(series, time)| histograms[series].record(time));
        journeys().for_each(|(at, batches)| {
            batches.iter().for_each(|(_, times)| histograms[at].absorb(times))
        });
        let marks = marks(&histograms, measures.percentiles());
        let slots = |series: usize| {
            series * measures.percentiles().len()..(series + 1) * measures.percentiles().len()
        };

        let empty = Batch {
            time: window.batch_time(),
            places: vec![Sums::default(); count],
            above: vec![0.0; marks.len()],
        };
        let mut batches = vec![empty; window.batches];
        let mut services = vec![Moments::new(window.batches); count];
        let long_wait = long_wait(measures);
        for entry in entries {
            let Some(index) = window.batch(entry.arrival) else { continue };
            let batch = &mut batches[index];
            for at in with_class(entry.node(), entry.class) {
                add(&mut batch.places[at], entry, long_wait);
                if entry.started() && entry.departed() {
                    services[at].add(index, entry.departure - entry.start);
                }
            }
            for (series, time) in times(entry).filter(|_| entry.departed()) {
                slots(series).for_each(|slot| batch.above[slot] += f64::from(time > marks[slot]));
            }
        }
        for (index, batch) in batches.iter_mut().enumerate() {
            for (sums, services) in batch.places.iter_mut().zip(&services) {
                scale_to_all(sums, services.count_in(index));
            }
            for (at, batches) in journeys() {
                let (sums, times) = &batches[index];
                batch.places[at].absorb(Sums { jobs: sums.response, ..*sums });
                slots(at)
                    .for_each(|slot| batch.above[slot] += times.count_above(marks[slot]) as f64);
            }
        }
        Self { record: Record { runs: vec![batches], histograms, occupancy: Vec::new() }, services }
    }
}

fn add(sums: &mut Sums, entry: &Entry, long_wait: f64) {
    sums.arrivals += 1.0;
    sums.lost += f64::from(entry.lost());
    // The area under the queue length is the sum of the jobs' stays.
    let stay = (entry.departure - entry.arrival).max(0.0);
    sums.jobs += stay;
    if entry.ending == Ending::GaveUp {
        sums.gave_up += 1.0;
        sums.vain_wait += stay;
    }
    if !entry.departed() {
        return;
    }
    sums.served += 1.0;
    sums.response += stay;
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
        sums.late_starts *= factor;
        sums.busy *= factor;
    }
}

/// For each node whose distribution is wanted, the time in the window with each number of jobs.
/// `entries` are in the order of arrival.
pub(super) fn occupancy(
    entries: &[Entry],
    window: &Window,
    network: &Checked,
    measures: &Measures,
) -> Vec<Vec<f64>> {
    let of_node = |node: usize| {
        let stays =
            entries.iter().filter(move |entry| entry.node() == node && !entry.departure.is_nan());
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
    let wanted = network.nodes.iter().map(|node| measures.wants_distribution(&node.name));
    wanted
        .enumerate()
        .map(|(node, wanted)| if wanted { of_node(node) } else { Vec::new() })
        .collect()
}
