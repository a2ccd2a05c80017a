//! The kinds of number in the results.

use crate::units::TimeUnit;

/// One kind of number in the results. It displays as its JSON key.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Figure {
    /// `throughput`
    Throughput,
    /// `utilization`
    Utilization,
    /// `loss_probability`
    LossProbability,
    /// `mean_queue_length`
    MeanQueueLength,
    /// `mean_waiting_time`
    MeanWaitingTime,
    /// `mean_response_time`
    MeanResponseTime,
    /// `response_time_p99.9`, for this percent.
    ResponseTimePercentile(f64),
    /// `wait_over_probability`
    WaitOverProbability,
    /// `estimated_error`
    EstimatedError,
    /// `half_width`
    HalfWidth,
    /// `mean_number_waiting`
    MeanNumberWaiting,
    /// `waiting_time_p99.9`, for this percent.
    WaitingTimePercentile(f64),
    /// `service_level`
    ServiceLevel,
    /// `abandon_probability`
    AbandonProbability,
    /// `blocked_probability`
    BlockedProbability,
    /// `down_probability`
    DownProbability,
}

impl Figure {
    /// Which percentile this is, if it is one.
    pub fn percent(self) -> Option<f64> {
        match self {
            Self::ResponseTimePercentile(percent) => Some(percent),
            Self::WaitingTimePercentile(percent) => Some(percent),
            _ => None,
        }
    }
}

/// What a number measures, which decides its unit.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dimension {
    /// A length of time.
    Time,
    /// Jobs per unit of time.
    Rate,
    /// A share or a probability, from 0 to 1.
    Share,
    /// A number of jobs, or any other plain number.
    Jobs,
}

impl Dimension {
    /// The unit of time in which people read such a number of a model in `unit`, and the factor
    /// that converts to it. Nobody counts jobs per millisecond.
    pub(crate) fn for_people(self, unit: TimeUnit) -> (TimeUnit, f64) {
        let per_second = TimeUnit::Seconds.in_units_of(unit);
        if self == Self::Rate && per_second > 1.0 {
            (TimeUnit::Seconds, per_second)
        } else {
            (unit, 1.0)
        }
    }
}
