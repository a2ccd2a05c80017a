//! What is counted over a stretch of a run or of a log.

use super::Histogram;
use crate::results::Measures;

/// The sums of one place: a node, a region, a fork or the whole network, or one class there.
#[derive(Debug, Clone, Copy, Default)]
#[repr(C)]
pub(crate) struct Sums {
    /// Arrivals, lost ones included.
    pub arrivals: f64,
    /// The visits, or journeys, that the next three sums are over.
    pub served: f64,
    pub wait: f64,
    pub response: f64,
    pub long_waits: f64,
    /// The served jobs whose service began too late for the service level.
    pub late_starts: f64,
    /// The integrals over time of the jobs present, and of the servers that serve.
    pub jobs: f64,
    pub busy: f64,
    pub lost: f64,
    /// The jobs that gave up, and how long they had waited.
    pub gave_up: f64,
    pub vain_wait: f64,
    /// The integrals over time of the servers that are blocked, and of those in repair.
    pub blocked: f64,
    pub down: f64,
}

impl Sums {
    pub const COUNT: usize = 13;

    pub fn each_mut(&mut self) -> [&mut f64; Self::COUNT] {
        let Self {
            arrivals,
            served,
            wait,
            response,
            long_waits,
            late_starts,
            jobs,
            busy,
            lost,
            gave_up,
            vain_wait,
            blocked,
            down,
        } = self;
        [
            jobs,
            arrivals,
            served,
            wait,
            response,
            long_waits,
            late_starts,
            busy,
            lost,
            gave_up,
            vain_wait,
            blocked,
            down,
        ]
    }

    /// Each sum, `jobs` first.
    pub fn each(mut self) -> [f64; Self::COUNT] {
        self.each_mut().map(|sum| *sum)
    }

    pub fn absorb(&mut self, more: Self) {
        self.each_mut().into_iter().zip(more.each()).for_each(|(sum, more)| *sum += more);
    }
}

/// One stretch of time.
#[derive(Debug, Clone, Default)]
pub(crate) struct Batch {
    pub time: f64,
    /// Each node, then the whole network, then any others of [`super::places::Places`].
    pub places: Vec<Sums>,
    /// For each histogram of the record in turn, and each percentile, how many times were above it.
    pub above: Vec<f64>,
}

impl Batch {
    /// One of the same shape, with nothing counted.
    pub fn blank(&self) -> Self {
        Self {
            time: 0.0,
            places: vec![Sums::default(); self.places.len()],
            above: vec![0.0; self.above.len()],
        }
    }

    /// Extends this batch by the one that follows it.
    pub fn absorb(&mut self, next: &Self) {
        self.time += next.time;
        self.places.iter_mut().zip(&next.places).for_each(|(sums, more)| sums.absorb(*more));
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
