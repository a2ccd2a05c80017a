//! The batches of a run or of a log, and the ratios of their sums.

use super::{Batch, Histogram, Ratio, Sums};

/// An outcome never seen in n trials may still have a probability of this over n.
pub(super) const RULE_OF_THREE: f64 = 3.0;
/// The standard errors of the coefficients that an interval takes in.
const DOUBT_REACH: f64 = 2.0;

/// Everything that was counted, for each of the [`super::places::Places`].
#[derive(Debug, Default)]
pub(crate) struct Record {
    /// Independent runs, each a series of batches.
    pub runs: Vec<Vec<Batch>>,
    /// The response times of each place, and then, if they are known, the waiting times.
    pub histograms: Vec<Histogram>,
    /// For each node whose distribution is wanted, the time spent with each number of jobs.
    pub occupancy: Vec<Vec<f64>>,
}

impl Record {
    /// The ratio of two sums of a place, which `pair` takes from its sums and the batch's length.
    pub fn ratio(&self, place: usize, pair: impl Fn(&Sums, f64) -> (f64, f64)) -> Ratio {
        self.batch_ratio(&|batch| pair(&batch.places[place], batch.time))
    }

    pub(super) fn batch_ratio(&self, pair: &dyn Fn(&Batch) -> (f64, f64)) -> Ratio {
        let series = |run: &Vec<Batch>| run.iter().map(pair).collect();
        Ratio::of_runs(&self.runs.iter().map(series).collect::<Vec<_>>())
    }

    pub fn queue_length(&self, place: usize) -> Ratio {
        self.ratio(place, |sums, time| (sums.jobs, time))
    }

    pub fn total(&self, place: usize, part: impl Fn(&Sums) -> f64) -> f64 {
        self.runs.iter().flatten().map(|batch| part(&batch.places[place])).sum()
    }

    /// The time that all runs cover together.
    pub fn time(&self) -> f64 {
        self.runs.iter().flatten().map(|batch| batch.time).sum()
    }
}

/// The batches of a record, less the luck that controls explain.
#[derive(Debug)]
pub(super) struct Corrected {
    pub record: Record,
    /// The coefficients are estimates too, and their error is common to all batches, so the scatter
    /// of those does not show it. Its variance, in any sum, is that of these squared and added.
    pub doubts: Vec<Batch>,
}

/// Where figures are read from: a record, corrected if it has controls.
#[derive(Clone, Copy)]
pub(super) struct Estimator<'a> {
    pub plain: &'a Record,
    pub corrected: Option<&'a Corrected>,
}

impl Estimator<'_> {
    pub fn ratio(self, pair: &dyn Fn(&Batch) -> (f64, f64)) -> Ratio {
        let Some(Corrected { record, doubts }) = self.corrected else {
            return self.plain.batch_ratio(pair);
        };
        let ratio = record.batch_ratio(pair);
        let total: f64 = record.runs.iter().flatten().map(|batch| pair(batch).1).sum();
        let errors = doubts.iter().map(pair).map(|(y, x)| (y - ratio.value * x) / total);
        let doubt = DOUBT_REACH * errors.map(|error| error * error).sum::<f64>().sqrt();
        Ratio { half_width: ratio.half_width.map(|width| width.hypot(doubt)), ..ratio }
    }

    /// A percentile of the times of `place`, which are counted in `slot` of [`Batch::above`], and half
    /// the width of Woodruff's interval: that of the share of times above it, read back as times.
    /// Where the controls lower that share, the histogram's tail was too heavy by as much.
    pub fn percentile(
        self,
        histogram: &Histogram,
        percent: f64,
        place: usize,
        slot: usize,
    ) -> Option<(f64, Option<f64>)> {
        let pair = |batch: &Batch| (batch.above[slot], batch.places[place].served);
        let (plain, corrected) = (self.plain.batch_ratio(&pair), self.ratio(&pair));
        let share = percent / 100.0 + corrected.value - plain.value;
        let time = histogram.quantile(share)?;
        // With under three times beyond it, a percentile is only the largest that was seen.
        let is_seen = RULE_OF_THREE / histogram.count() as f64 <= 1.0 - percent / 100.0;
        let half_width = corrected.half_width.filter(|_| is_seen).and_then(|margin| {
            let [low, high] = [-margin, margin].map(|margin| histogram.quantile(share + margin));
            Some((high? - time).max(time - low?) + Histogram::ERROR * time)
        });
        Some((time, half_width))
    }

    pub fn queue_length(self, place: usize) -> Ratio {
        self.ratio(&|batch| (batch.places[place].jobs, batch.time))
    }
}
