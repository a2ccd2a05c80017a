//! Arrivals that were counted by interval, as a rate that changes over time.

use crate::units::TimeUnit;
use crate::{Error, Fault, Result};

/// The most steps of a schedule: a day by the second, or five years by the half hour.
const MAX_INTERVALS: usize = 100_000;

/// The arrivals in intervals of one length. Time 0 is the midnight before the first, if they have
/// times of day.
#[derive(Debug, Clone, PartialEq)]
pub struct Counts {
    length: f64,
    intervals: Vec<(f64, f64)>,
    unit: Option<TimeUnit>,
}

impl Counts {
    /// Takes each interval's start and count, in the order of time.
    pub(crate) fn new(
        length: f64,
        intervals: Vec<(f64, f64)>,
        unit: Option<TimeUnit>,
    ) -> Result<Self> {
        if intervals.len() > MAX_INTERVALS {
            let fault = Fault::new(format!(
                "there are {} intervals, and the limit is {MAX_INTERVALS}",
                intervals.len()
            ));
            return Err(Error::Limit(fault.help(
                "average the days with `--days mean`, or take some with `--from` and `--to`",
            )));
        }
        let counts = Self { length, intervals, unit };
        if counts.rate().is_normal() && counts.intervals[0].0 >= 0.0 {
            return Ok(counts);
        }
        let fault = Fault::new("the counts or their times are out of range");
        Err(fault.help("check the columns; no interval may start before time 0").into())
    }

    /// The length of an interval.
    pub fn length(&self) -> f64 {
        self.length
    }

    /// Each interval's start and count.
    pub fn intervals(&self) -> &[(f64, f64)] {
        &self.intervals
    }

    /// The unit of the times, if the log has one.
    pub fn time_unit(&self) -> Option<TimeUnit> {
        self.unit
    }

    /// All the arrivals.
    pub fn total(&self) -> f64 {
        self.intervals.iter().map(|(_, count)| count).sum()
    }

    /// The mean rate within the intervals.
    pub fn rate(&self) -> f64 {
        self.total() / (self.length * self.intervals.len() as f64)
    }

    /// From each time on, what [`Self::rate`] is multiplied by, as a source's schedule. Nothing
    /// arrives before the first interval or between two, and the last one's rate holds on.
    pub fn schedule(&self) -> Vec<(f64, f64)> {
        let (mean, mut end, mut steps) = (self.rate() * self.length, 0.0, Vec::new());
        for &(start, count) in &self.intervals {
            steps.extend((start - end > 1e-6 * self.length).then_some((end, 0.0)));
            steps.push((start, count / mean));
            end = start + self.length;
        }
        steps
    }
}
