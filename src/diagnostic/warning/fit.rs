//! Doubts about a law that was fitted to measurements.

use super::{Concern, Place};
use crate::digits::short;
use crate::units::TimeUnit;

const WINDOW: &str = "a steady state would mislead, so fit one stretch with `--from` and `--to`";

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub(crate) enum FitWarning {
    #[error("in {input}, {note}")]
    Reading { input: String, note: String },
    #[error(
        "the times of `{file}` were read in {unit}, so the model's bare numbers count as {unit} too; \
         say what they are in with a first line such as `time_unit = \"{}\"`",
        unit.symbol()
    )]
    UnitOfLog { file: String, unit: TimeUnit },
    #[error(
        "the law's mean is {:+.1}% off the samples', as the least distance does not keep it, and so \
         is the load that it gives; a higher order or a smaller scale factor brings it closer",
        100.0 * error
    )]
    OtherMean { error: f64 },
    #[error("{count} samples are too few to trust the queues of their law; measure for longer")]
    FewSamples { count: usize },
    #[error(
        "the {what} has a trend, from {:.0}% of its average in the first quarter to {:.0}% in the \
         last; {WINDOW}",
        100.0 * first,
        100.0 * last
    )]
    Trend { what: &'static str, first: f64, last: f64 },
    #[error(
        "the arrival rate follows a cycle, such as a daily one, of about {} {}; {WINDOW}",
        short(*period, 3),
        unit.map_or("units of time".into(), |unit| unit.to_string())
    )]
    Cycle { period: f64, unit: Option<TimeUnit> },
    #[error("the mean service time follows a cycle of about {jobs} jobs; {WINDOW}")]
    ServiceCycle { jobs: usize },
    #[error(
        "the samples have an SCV of {}, and a law of order {order} has at least {}; for times \
         this regular, use a `deterministic` or `gamma` law",
        short(*scv, 3),
        short(1.0 / *order as f64, 3)
    )]
    TooRegular { scv: f64, order: usize },
    #[error(
        "long service times come in runs, which no service law can follow: in their order they \
         give {} times the queue at load {load}; `simulate` with a `trace` law keeps the order",
        short(*ratio, 3)
    )]
    ServiceRuns { load: f64, ratio: f64 },
    #[error(
        "at load {load} the fit's queue is {:.0}% off the replay of the samples; `simulate` with \
         a `trace` law replays them",
        100.0 * error
    )]
    Loose { load: f64, error: f64 },
    #[error("the trace of {owner}: {doubt}")]
    OfTrace { owner: String, doubt: String },
    #[error(
        "at the load of node `{node}`, the fit of a trace may be {:.0}% off; `simulate` replays \
         the trace itself",
        100.0 * error
    )]
    LooseAtNode { node: String, error: f64 },
}

impl Concern for FitWarning {
    fn identify(&self) -> (&'static str, Option<Place>) {
        match self {
            Self::Reading { .. } => ("log-reading", None),
            Self::UnitOfLog { .. } => ("unit-of-log", None),
            Self::OtherMean { .. } => ("other-mean", None),
            Self::FewSamples { .. } => ("few-samples", None),
            Self::Trend { .. } => ("trend", None),
            Self::Cycle { .. } => ("cycle", None),
            Self::ServiceCycle { .. } => ("service-cycle", None),
            Self::TooRegular { .. } => ("too-regular", None),
            Self::ServiceRuns { .. } => ("service-runs", None),
            Self::Loose { .. } => ("loose-fit", None),
            Self::OfTrace { .. } => ("trace", None),
            Self::LooseAtNode { node, .. } => ("loose-fit", Some(Place::Node(node.clone()))),
        }
    }
}
