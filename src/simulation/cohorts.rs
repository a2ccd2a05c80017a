//! What becomes of the jobs that arrive in chosen windows of time, over independent runs.

use super::engine::{Begin, Replication};
use super::experiment::{MAX_JOBS, STRIDE};
use super::model::Model;
use super::places::Part;
use super::sampling::Streams;
use super::{Batch, Histogram, Monitor, Options, Outcome, Record, Sums, Visit, marks};
use crate::network::Checked;
use crate::results::Results;
use crate::{Error, Fault, Result};
use rayon::prelude::*;

/// The runs are shared out among this many groups, whose scatter gives the intervals.
const GROUPS: u64 = 24;
/// The most tables with percentiles, over all windows. Their histograms take about 500 MB.
const MAX_TABLES: usize = 1500;
/// After the last window, the sources go on for this many times a run's events at most. Then they
/// stop, so that jobs whom others overtake get their turn.
const OVERTIME: u64 = 4;
const LAST_EVENTS: u64 = 64;

/// The stretches of time whose arrivals are followed.
pub(super) struct Windows {
    /// For each node the same number, rising and apart.
    pub by_node: Vec<Vec<(f64, f64)>>,
    /// If all nodes' windows are the same and leave no gap, their ends. Then there are also the
    /// means over their time, and the figures of the journeys that end in them.
    pub edges: Vec<f64>,
}

/// The figures of each window, and whether some jobs never left their node.
pub(super) fn simulate(
    model: &Model,
    windows: &Windows,
    start: &[usize],
    (options, events): (&Options, u64),
    monitor: &dyn Monitor,
) -> Result<(Vec<Results>, bool)> {
    let (count, places) = (windows.by_node[0].len(), model.places.all.len());
    let series = if options.measures.percents.is_empty() { 0 } else { 2 * places };
    if series > 0 && count * places > MAX_TABLES {
        let fault =
            Fault::new(format!("percentiles at {count} times in {places} tables are too many"));
        return Err(Error::Limit(
            fault.help(format!("their product may be {MAX_TABLES}; ask for fewer times")),
        ));
    }
    let group = |number: u64| {
        let batch = Batch { places: vec![Sums::default(); places], ..Batch::default() };
        let empty = Cohort {
            batch,
            stays: vec![Histogram::default(); series],
            ends: vec![Histogram::default(); series],
        };
        let mut group = Group {
            model,
            windows,
            monitor,
            cohorts: vec![empty; count],
            events: 0,
            is_stuck: false,
        };
        for run in (number..).step_by(GROUPS as usize) {
            let mut replication =
                Replication::new(model, Begin::AnyMoment, Streams::new(options.seed, run));
            replication.log = Some(Vec::new());
            replication.fill(start);
            group.run(&mut replication)?;
            if group.events >= events / GROUPS {
                break;
            }
        }
        Ok(group)
    };
    let groups: Vec<Group> = (0..GROUPS).into_par_iter().map(group).collect::<Result<_>>()?;
    let results = (0..count).map(|window| {
        let cohorts = groups.iter().map(|group| &group.cohorts[window]);
        record(model, cohorts, &options.measures.percents).results(model.network, &options.measures)
    });
    Ok((results.collect(), groups.iter().any(|group| group.is_stuck)))
}

/// One window of one group.
#[derive(Clone)]
struct Cohort {
    batch: Batch,
    /// The times of the stays at nodes that began in it, and all times that ended in it.
    stays: Vec<Histogram>,
    ends: Vec<Histogram>,
}

struct Group<'a> {
    model: &'a Model<'a>,
    windows: &'a Windows,
    monitor: &'a dyn Monitor,
    cohorts: Vec<Cohort>,
    events: u64,
    is_stuck: bool,
}

impl Group<'_> {
    fn run(&mut self, replication: &mut Replication) -> Result<()> {
        let (places, before) = (&self.model.places, self.events);
        let ends = self.windows.by_node.iter().filter_map(|windows| Some(windows.last()?.1));
        let end = ends.fold(0.0, f64::max);
        for (window, &edge) in self.windows.edges.iter().skip(1).enumerate() {
            replication.percentiles.begin(
                std::mem::take(&mut self.cohorts[window].ends),
                &places.wholes(),
                &[],
            );
            self.run_until(replication, edge)?;
            replication.idle_until(edge);
            let (batch, cohort) = (replication.take_batch(), &mut self.cohorts[window]);
            cohort.ends = replication.percentiles.end();
            cohort.add_time(self.model, &batch, self.windows.edges[window]);
        }
        self.run_until(replication, end)?;
        let mut present: usize = (0..places.network).map(|node| replication.node(node).0).sum();
        let closing = self.events + OVERTIME * (self.events - before + LAST_EVENTS);
        while present > 0 {
            if self.events > closing {
                replication.close();
            }
            let done = replication.run_until(f64::MAX, LAST_EVENTS);
            replication.check(MAX_JOBS / 2)?;
            present = present.saturating_sub(self.count(replication, end));
            self.events += done;
            if done == 0 {
                break;
            }
        }
        self.is_stuck |= present > 0;
        // Setting up costs about an event for each window and place, and a run may have no other.
        self.events += (self.cohorts.len() + places.all.len()) as u64;
        self.monitor.advanced(self.events - before);
        Ok(())
    }

    fn run_until(&mut self, replication: &mut Replication, time: f64) -> Result<()> {
        let stride = (STRIDE / self.model.event_cost) as u64;
        loop {
            let done = replication.run_until(time, stride);
            self.events += done;
            self.count(replication, time);
            replication.check(MAX_JOBS / 2)?;
            if self.monitor.interrupted() {
                return Err(Error::NoConvergence(Fault::new(
                    "interrupted before the runs were complete",
                )));
            }
            if done < stride {
                return Ok(());
            }
        }
    }

    /// Empties the log into the cohorts. Gives how many of its stays began by `time`.
    fn count(&mut self, replication: &mut Replication, time: f64) -> usize {
        let mut begun = 0;
        for visit in replication.log.iter_mut().flat_map(|log| log.drain(..)) {
            let windows = &self.windows.by_node[visit.node];
            let at = windows.partition_point(|window| window.1 <= visit.arrival);
            if windows.get(at).is_some_and(|window| window.0 <= visit.arrival) {
                self.cohorts[at].add_stay(self.model, &visit);
            }
            begun += usize::from(visit.arrival <= time);
        }
        begun
    }
}

impl Cohort {
    /// Adds all that a stretch from `from` counted but the stays at nodes. The servers' time is
    /// scaled from those on duty to those that results divide by.
    fn add_time(&mut self, model: &Model, batch: &Batch, from: f64) {
        self.batch.time += batch.time;
        for ((sums, more), place) in
            self.batch.places.iter_mut().zip(&batch.places).zip(&model.places.all)
        {
            let Part::Node(node) = place.part else {
                sums.absorb(*more);
                continue;
            };
            let scale = usual_over_present(model.network, node, from);
            let [busy, blocked, down] =
                [more.busy, more.blocked, more.down].map(|time| scale * time);
            sums.absorb(Sums { jobs: more.jobs, busy, blocked, down, ..Sums::default() });
        }
    }

    fn add_stay(&mut self, model: &Model, visit: &Visit) {
        let mut visits = model.network.nodes[visit.node].visits.iter();
        let made = visits.find(|&&made| model.network.visits[made].class == visit.class);
        let place = made.map_or(visit.node, |&made| model.places.of_visit[made]);
        let (sums, response) = (&mut self.batch.places[place], visit.departure - visit.arrival);
        match (visit.outcome, visit.service) {
            (Outcome::ShutOut, _) => return,
            (Outcome::TurnedAway, _) => sums.lost += 1.0,
            (_, None) => {
                (sums.gave_up, sums.vain_wait) = (sums.gave_up + 1.0, sums.vain_wait + response)
            }
            (_, Some((started, _))) => {
                sums.served += 1.0;
                sums.wait += visit.wait;
                sums.response += response;
                sums.long_waits += f64::from(visit.wait > model.long_wait);
                sums.late_starts += f64::from(started - visit.arrival > model.long_wait);
                if !self.stays.is_empty() {
                    self.stays[place].record(response);
                    self.stays[model.places.waits(place)].record(visit.wait);
                }
            }
        }
        sums.arrivals += 1.0;
    }

    /// The histogram of each series, with those of classes added to their wholes.
    fn histograms(&self, model: &Model) -> Vec<Histogram> {
        let places = &model.places.all;
        let own = |series: usize| {
            let place = series % places.len();
            let is_node = matches!(places[place].part, Part::Node(_));
            let mut times = if is_node { &self.stays } else { &self.ends }[series].clone();
            times.pad_with_zeros(self.batch.places[place].served as u64);
            times
        };
        let mut all: Vec<Histogram> = (0..self.stays.len()).map(own).collect();
        for (series, whole) in model.places.wholes().into_iter().enumerate().take(all.len()) {
            whole.into_iter().for_each(|whole| all[whole].absorb(&own(series)));
        }
        all
    }
}

fn usual_over_present(network: &Checked, node: usize, time: f64) -> f64 {
    let node = &network.nodes[node];
    let present = node.schedule[..node.schedule.partition_point(|step| step.0 <= time)].last();
    present.zip(node.servers).map_or(1.0, |(step, usual)| usual as f64 / step.1.max(1) as f64)
}

/// One window's record, in which each group is a run of one batch.
fn record<'a>(
    model: &Model,
    cohorts: impl Iterator<Item = &'a Cohort>,
    percents: &[f64],
) -> Record {
    let groups: Vec<_> =
        cohorts.map(|cohort| (cohort.batch.clone(), cohort.histograms(model))).collect();
    let mut histograms = vec![Histogram::default(); groups[0].1.len()];
    for (_, own) in &groups {
        histograms.iter_mut().zip(own).for_each(|(all, own)| all.absorb(own));
    }
    let marks = marks(&histograms, percents);
    let run = |(mut batch, own): (Batch, Vec<Histogram>)| {
        model.places.total_up(&mut batch);
        let above = |(at, &mark): (usize, &f64)| own[at / percents.len()].count_above(mark) as f64;
        batch.above = marks.iter().enumerate().map(above).collect();
        vec![batch]
    };
    Record { runs: groups.into_iter().map(run).collect(), histograms, occupancy: Vec::new() }
}
