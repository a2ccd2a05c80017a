//! What is counted over a stretch of a run or of a log.

use super::Histogram;
use crate::results::Measures;

/// The sums of one place: a node, or the whole network.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Sums {
    /// Arrivals, lost ones included.
    pub arrivals: f64,
    pub lost: f64,
    /// The visits, or journeys, that the next three sums are over.
    pub served: f64,
    pub wait: f64,
    pub response: f64,
    pub long_waits: f64,
    /// The integrals over time of the jobs present, and of those in service.
    pub jobs: f64,
    pub busy: f64,
}

/// One stretch of time.
#[derive(Debug, Clone, Default)]
pub(crate) struct Batch {
    pub time: f64,
    /// Each node, and last the whole network.
    pub places: Vec<Sums>,
    /// For each place in turn, and each percentile, how many response times were above it.
    pub above: Vec<f64>,
}

impl Batch {
    /// Extends this batch by the one that follows it.
    pub fn absorb(&mut self, next: &Self) {
        self.time += next.time;
        for (sums, more) in self.places.iter_mut().zip(&next.places) {
            sums.arrivals += more.arrivals;
            sums.lost += more.lost;
            sums.served += more.served;
            sums.wait += more.wait;
            sums.response += more.response;
            sums.long_waits += more.long_waits;
            sums.jobs += more.jobs;
            sums.busy += more.busy;
        }
        self.above.iter_mut().zip(&next.above).for_each(|(count, more)| *count += more);
    }
}

/// The wait above which one counts in [`Sums::long_waits`]. One that equals the limit but for
/// rounding does not.
pub(crate) fn long_wait(measures: &Measures) -> f64 {
    measures.wait_over.map_or(f64::INFINITY, |time| time * (1.0 + 1e-9))
}

/// The percentiles of each histogram, laid out as [`Batch::above`] is.
pub(crate) fn marks(histograms: &[Histogram], percents: &[f64]) -> Vec<f64> {
    let marks = histograms.iter().flat_map(|histogram| {
        percents.iter().map(|percent| histogram.quantile(percent / 100.0).unwrap_or(0.0))
    });
    marks.collect()
}

/// How many times in `histograms` are above each of their `marks`.
pub(super) fn counts_above(histograms: &[Histogram], marks: &[f64]) -> Vec<u64> {
    let per_place = marks.len() / histograms.len();
    marks.iter().enumerate().map(|(i, &mark)| histograms[i / per_place].count_above(mark)).collect()
}
