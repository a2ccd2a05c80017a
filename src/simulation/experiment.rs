//! Replications that advance together, a batch at a time.

use super::controls::{Selection, Stretches, Wanted};
use super::engine::{Begin, Replication};
use super::model::Model;
use super::plan::Plan;
use super::record::{Corrected, Estimator};
use super::sampling::Streams;
use super::{Batch, Histogram, Monitor, Record, marks};
use crate::{Error, Fault, Result};
use rayon::prelude::*;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The most jobs in all replications together, which take about 2 GB.
pub(super) const MAX_JOBS: usize = 20_000_000;
/// A replication hears from the monitor after about this many simple events.
pub(super) const STRIDE: f64 = 65_536.0;

pub(super) struct Experiment<'a> {
    pub model: &'a Model<'a>,
    percents: &'a [f64],
    monitor: &'a dyn Monitor,
    pub replications: Vec<Replication<'a>>,
    /// The events in a replication's next batch, and the fraction of one that the last batches left.
    batch_events: f64,
    owed: f64,
    /// The percentiles as far as they are known, and the series that each series is part of.
    marks: Vec<f64>,
    wholes: Vec<Option<usize>>,
    /// Sets of histograms, as many as there were replications at work at once. Their counts are whole, so
    /// their sum does not depend on which replication had which.
    sheets: Mutex<Vec<Vec<Histogram>>>,
    /// The batches since the last restart, and their stretches if there are controls.
    pub record: Record,
    stretches: Option<Stretches>,
    /// All events so far.
    pub events: u64,
}

impl<'a> Experiment<'a> {
    pub fn new(
        model: &'a Model,
        plan: &Plan,
        seed: u64,
        percents: &'a [f64],
        monitor: &'a dyn Monitor,
    ) -> Self {
        let replications = (0..plan.replications).map(|index| {
            let begin = Begin::Fresh { share: index as f64 / plan.replications as f64 };
            let mut replication = Replication::new(model, begin, Streams::new(seed, index as u64));
            replication.log = monitor.watches_visits().then(Vec::new);
            replication
        });
        let wholes = model.places.wholes();
        Self {
            model,
            percents,
            monitor,
            replications: replications.collect(),
            batch_events: plan.first_batch,
            owed: 0.0,
            marks: vec![0.0; wholes.len() * percents.len()],
            wholes,
            sheets: Mutex::default(),
            record: Record { runs: vec![Vec::new(); plan.replications], ..Record::default() },
            stretches: None,
            events: 0,
        }
    }

    /// Forgets what was counted. The jobs stay where they are.
    pub fn restart(&mut self) {
        self.record.runs.iter_mut().for_each(Vec::clear);
        self.sheets().clear();
        self.replications.iter_mut().for_each(|replication| drop(replication.take_occupancy()));
    }

    /// Restarts with controls, chosen by the record so far. The present batches outlast the network's
    /// memory, and so become the stretches, unless that would overrun `budget`.
    pub fn restart_with_controls(&mut self, budget: u64) {
        let selection = Selection::new(self.model, &self.record);
        self.restart();
        self.replications.iter_mut().for_each(|replication| replication.follow(&selection));
        let runs = self.replications.len();
        let stretches = Stretches::new(selection, &self.model.places, self.percents.len(), runs);
        let longest =
            budget.saturating_sub(self.events) as f64 / (runs * Plan::batches(runs)) as f64;
        self.batch_events *= stretches.per_batch as f64;
        while self.batch_events > longest.max(2.0) {
            self.batch_events /= 2.0;
        }
        self.stretches = Some(stretches);
    }

    /// The batches with the luck taken out of their sums, if there are controls.
    pub fn corrected(&self, wanted: Wanted) -> Option<Corrected> {
        Some(self.stretches.as_ref()?.corrected(&self.record, &self.model.places, wanted))
    }

    /// Where the highest end-to-end percentile is counted, if any is wanted.
    pub fn tail_slot(&self) -> Option<usize> {
        Some(self.model.places.network * self.percents.len() + self.percents.len().checked_sub(1)?)
    }

    /// That percentile's relative half width, which is infinite while it has none.
    pub fn tail_width(&self, estimator: Estimator) -> Option<f64> {
        let (place, slot) = (self.model.places.network, self.tail_slot()?);
        let (time, half_width) =
            estimator.percentile(&self.histograms()[place], *self.percents.last()?, place, slot)?;
        Some(half_width.map_or(f64::INFINITY, |width| width / time))
    }

    /// Whether the record holds batches enough to be judged.
    pub fn is_ripe(&self) -> bool {
        self.record.runs[0].len() >= Plan::batches(self.replications.len())
    }

    /// Whether some queue's batches are shorter than its memory.
    pub fn drifts(&self) -> bool {
        let mut places = self.model.places.queues().chain([self.model.places.network]);
        places.any(|place| self.record.queue_length(place).drifts)
    }

    /// Whether the budget is spent, or the user has had enough.
    pub fn must_stop(&self, budget: u64) -> bool {
        self.events >= budget || self.monitor.interrupted()
    }

    /// Starts a new record with batches twice as long, and fills it if the budget allows. `judge`
    /// sees it after each round.
    pub fn next_epoch(
        &mut self,
        budget: u64,
        judge: &mut dyn FnMut(&Self) -> Result<()>,
    ) -> Result<()> {
        if self.events > 0 {
            self.batch_events *= 2.0;
            self.restart();
        }
        while !self.is_ripe() && !self.must_stop(budget) {
            self.round(budget)?;
            judge(self)?;
        }
        Ok(())
    }

    /// Adds a batch to every replication, in all at most what is left of `budget`.
    pub fn round(&mut self, budget: u64) -> Result<()> {
        let shares = self.shares(budget);
        let mut replications = std::mem::take(&mut self.replications);
        let outcomes: Vec<Result<_>> = (replications.par_iter_mut().zip(&shares))
            .with_max_len(1)
            .map(|(replication, &events)| self.batch(replication, events, MAX_JOBS / shares.len()))
            .collect();
        self.replications = replications;
        for (run, outcome) in outcomes.into_iter().enumerate() {
            let (done, batch, rows) = outcome?;
            self.events += done;
            self.record.runs[run].push(batch);
            if let Some(stretches) = &mut self.stretches {
                stretches.runs[run].push(rows);
            }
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
        let runs = self.replications.len() as u64;
        let due = self.owed + self.batch_events;
        self.owed = due.fract();
        let events = (due as u64).saturating_mul(runs).min(budget.saturating_sub(self.events));
        (0..runs).map(|run| events / runs + u64::from(run < events % runs)).collect()
    }

    /// Runs one batch of `replication`. Gives its events, its sums, and the rows of its stretches.
    fn batch(
        &self,
        replication: &mut Replication,
        events: u64,
        max_jobs: usize,
    ) -> Result<(u64, Batch, Vec<f64>)> {
        let sheet = self.sheets().pop().unwrap_or_else(|| self.blank_sheet());
        replication.percentiles.begin(sheet, &self.wholes, &self.marks);
        let (parts, width) =
            self.stretches.as_ref().map_or((1, 0), |it| (it.per_batch, it.width()));
        let (mut done, mut batch) = (0, Batch::default());
        let mut rows = Vec::with_capacity(parts * width);
        for left in (1..=parts as u64).rev() {
            done += self.advance(replication, events.saturating_sub(done) / left, max_jobs)?;
            let stretch = replication.take_batch();
            if let Some(stretches) = &self.stretches {
                replication.take_controls(&stretches.selection, &mut rows);
                stretches.add_sums(&stretch, &mut rows);
            }
            if batch.places.is_empty() { batch = stretch } else { batch.absorb(&stretch) }
        }
        self.model.places.total_up(&mut batch);
        self.sheets().push(replication.percentiles.end());
        Ok((done, batch, rows))
    }

    fn sheets(&self) -> MutexGuard<'_, Vec<Vec<Histogram>>> {
        self.sheets.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn blank_sheet(&self) -> Vec<Histogram> {
        vec![Histogram::default(); if self.percents.is_empty() { 0 } else { self.wholes.len() }]
    }

    /// The times of each series since the last restart.
    fn histograms(&self) -> Vec<Histogram> {
        let mut all = self.blank_sheet();
        for sheet in self.sheets().iter() {
            for (series, (histogram, whole)) in sheet.iter().zip(&self.wholes).enumerate() {
                std::iter::once(series).chain(*whole).for_each(|at| all[at].absorb(histogram));
            }
        }
        // Waits of 0 are not counted one by one.
        for place in self.model.places.queues().filter(|_| !self.percents.is_empty()) {
            let served = all[place].count();
            all[self.model.places.waits(place)].pad_with_zeros(served);
        }
        all
    }

    fn advance(&self, replication: &mut Replication, events: u64, max_jobs: usize) -> Result<u64> {
        let stride = (STRIDE / self.model.event_cost) as u64;
        let mut done = 0;
        while done < events && !self.monitor.interrupted() {
            let more = replication.run(stride.min(events - done));
            if let Some(log) = &mut replication.log {
                self.monitor.visited(log);
                log.clear();
            }
            replication.check(max_jobs)?;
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
        self.stretches.iter_mut().for_each(Stretches::join_batches);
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
        let mut occupancy = vec![Vec::new(); self.model.network.nodes.len()];
        for replication in &mut self.replications {
            for (all, times) in occupancy.iter_mut().zip(replication.take_occupancy()) {
                all.resize(all.len().max(times.len()), 0.0);
                all.iter_mut().zip(times).for_each(|(all, time)| *all += time);
            }
            replication.close();
            while replication.log.is_some() && replication.run(STRIDE as u64) > 0 {
                self.monitor.visited(&replication.log.replace(Vec::new()).unwrap_or_default());
            }
        }
        Record { occupancy, histograms: self.histograms(), ..self.record }
    }
}

fn out_of_time() -> Error {
    let fault = Fault::new("the times of this network are too long for the simulator's clock");
    Error::Limit(fault.help("state them in a larger unit"))
}
