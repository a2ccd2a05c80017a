//! Replications that advance together, a batch at a time.

use super::batch::counts_above;
use super::model::Model;
use super::plan::Plan;
use super::replication::{Begin, Replication};
use super::{Batch, Histogram, Monitor, Random, Record, marks};
use crate::network::open::OpenNetwork;
use crate::{Error, Fault, Result};
use rand::SeedableRng;
use rayon::prelude::*;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The most jobs in all replications together.
pub(super) const MAX_JOBS: usize = 50_000_000;
/// A replication hears from the monitor after about this many plain events.
pub(super) const STRIDE: f64 = 65_536.0;

pub(super) struct Experiment<'a> {
    network: &'a OpenNetwork,
    pub model: &'a Model,
    percents: &'a [f64],
    monitor: &'a dyn Monitor,
    replications: Vec<Replication>,
    /// The events in a replication's next batch, and the fraction of one that the last batches left.
    batch_events: f64,
    owed: f64,
    /// The percentiles as far as they are known.
    marks: Vec<f64>,
    /// Sets of histograms, as many as there were replications at work at once. Their counts are whole, so
    /// their sum does not depend on which replication had which.
    sheets: Mutex<Vec<Vec<Histogram>>>,
    /// The batches since the last restart.
    pub record: Record,
    /// All events so far.
    pub events: u64,
}

impl<'a> Experiment<'a> {
    pub fn new(
        network: &'a OpenNetwork,
        model: &'a Model,
        plan: &Plan,
        seed: u64,
        percents: &'a [f64],
        monitor: &'a dyn Monitor,
    ) -> Self {
        let mut random = Random::seed_from_u64(seed);
        let replications = (0..plan.replications).map(|index| {
            random.jump();
            Replication::new(
                model,
                Begin::Fresh { share: index as f64 / plan.replications as f64 },
                random.clone(),
            )
        });
        let mut experiment = Self {
            network,
            model,
            percents,
            monitor,
            replications: replications.collect(),
            batch_events: plan.first_batch,
            owed: 0.0,
            marks: vec![0.0; (model.nodes.len() + 1) * percents.len()],
            sheets: Mutex::default(),
            record: Record::default(),
            events: 0,
        };
        experiment.restart();
        experiment
    }

    /// Has every visit passed to the monitor.
    pub fn watch_visits(&mut self) {
        self.replications.iter_mut().for_each(|replication| replication.log = Some(Vec::new()));
    }

    /// Forgets what was counted. The jobs stay where they are.
    pub fn restart(&mut self) {
        self.record.runs = vec![Vec::new(); self.replications.len()];
        self.sheets().clear();
        let nodes = self.replications.iter_mut().flat_map(|replication| &mut replication.nodes);
        nodes.for_each(|queue| queue.occupancy.fill(0.0));
    }

    /// Whether the record holds batches enough to be judged.
    pub fn is_ripe(&self) -> bool {
        self.record.runs[0].len() >= Plan::batches(self.replications.len())
    }

    /// Whether the budget is spent, or the user has had enough.
    pub fn must_stop(&self, budget: u64) -> bool {
        self.events >= budget || self.monitor.interrupted()
    }

    /// Starts a new record with batches twice as long, and fills it if the budget allows.
    pub fn next_epoch(&mut self, budget: u64) -> Result<()> {
        if self.events > 0 {
            self.batch_events *= 2.0;
            self.restart();
        }
        while !self.is_ripe() && !self.must_stop(budget) {
            self.round(budget)?;
        }
        Ok(())
    }

    /// Adds a batch to every replication, in all at most what is left of `budget`.
    pub fn round(&mut self, budget: u64) -> Result<()> {
        let shares = self.shares(budget);
        let mut replications = std::mem::take(&mut self.replications);
        let outcomes: Vec<Result<(u64, Batch)>> = (replications.par_iter_mut().zip(&shares))
            .with_max_len(1)
            .map(|(replication, &events)| self.batch(replication, events, MAX_JOBS / shares.len()))
            .collect();
        self.replications = replications;
        for (run, outcome) in self.record.runs.iter_mut().zip(outcomes) {
            let (done, batch) = outcome?;
            self.events += done;
            run.push(batch);
        }
        self.join_batches();
        if self.record.runs[0].len() == Plan::batches(self.replications.len())
            || self.events >= budget
        {
            self.marks = marks(&self.histograms(), self.percents);
        }
        Ok(())
    }

    /// The events of each replication's next batch.
    fn shares(&mut self, budget: u64) -> Vec<u64> {
        let replications = self.replications.len() as u64;
        let due = self.owed + self.batch_events;
        self.owed = due.fract();
        let events =
            (due as u64).saturating_mul(replications).min(budget.saturating_sub(self.events));
        (0..replications)
            .map(|replication| {
                events / replications + u64::from(replication < events % replications)
            })
            .collect()
    }

    /// Runs one batch of `replication`. Gives its events and its sums.
    fn batch(
        &self,
        replication: &mut Replication,
        events: u64,
        max_jobs: usize,
    ) -> Result<(u64, Batch)> {
        let sheet = self.sheets().pop().unwrap_or_else(|| self.blank_sheet());
        let before = counts_above(&sheet, &self.marks);
        replication.responses.replace(sheet);
        let done = self.advance(replication, events, max_jobs)?;
        let sheet = replication.responses.replace(Vec::new());
        let counts = counts_above(&sheet, &self.marks).into_iter().zip(before);
        let above = counts.map(|(after, before)| (after - before) as f64).collect();
        self.sheets().push(sheet);
        Ok((done, Batch { above, ..replication.take_batch() }))
    }

    fn sheets(&self) -> MutexGuard<'_, Vec<Vec<Histogram>>> {
        self.sheets.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn blank_sheet(&self) -> Vec<Histogram> {
        vec![Histogram::default(); self.model.nodes.len() + 1]
    }

    /// The response times of each place since the last restart.
    fn histograms(&self) -> Vec<Histogram> {
        let mut all = self.blank_sheet();
        for sheet in self.sheets().iter() {
            all.iter_mut().zip(sheet).for_each(|(all, more)| all.absorb(more));
        }
        all
    }

    fn advance(&self, replication: &mut Replication, events: u64, max_jobs: usize) -> Result<u64> {
        let stride = (STRIDE / self.model.event_cost()) as u64;
        let mut done = 0;
        while done < events && !self.monitor.interrupted() {
            let more = replication.run(stride.min(events - done));
            if let Some(log) = &mut replication.log {
                self.monitor.visited(log);
                log.clear();
            }
            check_jobs(replication, self.network, max_jobs)?;
            self.monitor.advanced(more);
            done += more;
            if more == 0 {
                return Err(out_of_time());
            }
        }
        Ok(done)
    }

    /// Keeps the number of batches bounded, by joining neighbours.
    fn join_batches(&mut self) {
        if self.record.runs[0].len() < 2 * Plan::batches(self.replications.len()) {
            return;
        }
        self.batch_events *= 2.0;
        for run in &mut self.record.runs {
            let mut batches = std::mem::take(run).into_iter();
            while let (Some(mut batch), Some(next)) = (batches.next(), batches.next()) {
                batch.absorb(&next);
                run.push(batch);
            }
        }
    }

    /// The whole record. Where visits are watched, the jobs that are left are served first.
    pub fn finish(mut self) -> Record {
        let mut occupancy = vec![Vec::new(); self.model.nodes.len()];
        for replication in &mut self.replications {
            for (all, queue) in occupancy.iter_mut().zip(&replication.nodes) {
                all.resize(all.len().max(queue.occupancy.len()), 0.0);
                all.iter_mut().zip(&queue.occupancy).for_each(|(all, time)| *all += time);
            }
            replication.close();
            while replication.log.is_some() && replication.run(STRIDE as u64) > 0 {
                self.monitor.visited(&replication.log.replace(Vec::new()).unwrap_or_default());
            }
        }
        Record { occupancy, histograms: self.histograms(), ..self.record }
    }
}

/// Refuses to go on with more than `max_jobs` in a replication.
pub(super) fn check_jobs(
    replication: &Replication,
    network: &OpenNetwork,
    max_jobs: usize,
) -> Result<()> {
    let nodes = replication.nodes.iter().zip(network.nodes());
    match nodes.max_by_key(|(queue, _)| queue.jobs) {
        Some((_, node)) if replication.jobs() > max_jobs => {
            let fault =
                Fault::new(format!("node `{}` holds too many jobs to simulate", node.name()))
                    .label(format!("one run of this network has room for {max_jobs}"))
                    .help("lower its load, give it a smaller `capacity`, or use `analyze`");
            Err(Error::Limit(fault.under(&["nodes", node.name()])))
        }
        _ => Ok(()),
    }
}

fn out_of_time() -> Error {
    let fault = Fault::new("the times of this network are too long for the simulator's clock");
    Error::Limit(fault.help("state them in a larger unit"))
}
