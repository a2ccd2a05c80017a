//! Doubts about a sizing or a report.

use super::{Concern, Place};
use crate::Error;

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub(crate) enum PlanningWarning {
    #[error(
        "the margin on `{target}`, {}, is within that result's error of {}; go one step \
         further, or ask for a smaller `--accuracy`",
        percent(*margin), percent(*error)
    )]
    NarrowlyMet { target: String, margin: f64, error: f64 },
    #[error(
        "at {value}, the margin by which `{target}` is missed, {}, is within that result's error \
         of {}; a smaller `--accuracy` can tell whether it would do",
        percent(*margin), percent(*error)
    )]
    NarrowlyMissed { value: f64, target: String, margin: f64, error: f64 },
    #[error(
        "{value} and {other} cannot be told apart: at both, the margin on `{target}` is within \
         that result's error of {}; leave room, or ask for a smaller `--accuracy`",
        percent(*error)
    )]
    Indistinct { value: f64, other: f64, target: String, error: f64 },
    #[error("the search could go no further, since {reason}")]
    Bounded { reason: String },
    #[error(
        "the analysis simulates {what} too, so that is one simulation beside another with a \
         different seed"
    )]
    BothSimulated { what: String },
    #[error(
        "the margin on `{target}` is within that result's error of {}, which could move \
         the value by {}; leave that much room",
        percent(*error), percent(*spread)
    )]
    UncertainValue { target: String, error: f64, spread: f64 },
    #[error(
        "the {method} method has no estimate of its error here, so the margin may be within it; \
         confirm with `simulate`"
    )]
    NoEstimate { method: &'static str },
    #[error(
        "the targets are met at {value} and come no nearer to being missed beyond it, so they do \
         not limit this input; bound a result that it affects"
    )]
    Unbounded { value: f64 },
    #[error("at {value} there is no answer, so the targets may yet be met there: {reason}")]
    Unknown { value: f64, reason: Error },
    #[error(
        "there are too many ways to place fewer servers to try them all; none was found by \
         removing or moving servers one at a time"
    )]
    NotExhaustive,
    #[error(
        "percentile {percent} is the time that the quickest {percent}% of jobs stay under; did you \
         mean {}? If not, write `{percent}%`",
        crate::digits::brief(100.0 * percent)
    )]
    LowPercentile { percent: f64 },
    #[error("the report leaves out {what}: {reason}")]
    LeftOut { what: String, reason: Error },
}

impl Concern for PlanningWarning {
    fn identify(&self) -> (&'static str, Option<Place>) {
        match self {
            Self::NarrowlyMet { .. } => ("narrowly-met", None),
            Self::NarrowlyMissed { .. } => ("narrowly-missed", None),
            Self::Indistinct { .. } => ("indistinct-values", None),
            Self::Bounded { .. } => ("bounded-search", None),
            Self::BothSimulated { .. } => ("both-simulated", None),
            Self::UncertainValue { .. } => ("uncertain-value", None),
            Self::NoEstimate { .. } => ("no-estimate", None),
            Self::Unbounded { .. } => ("unbounded", None),
            Self::Unknown { .. } => ("unknown-point", None),
            Self::NotExhaustive { .. } => ("not-exhaustive", None),
            Self::LowPercentile { .. } => ("low-percentile", None),
            Self::LeftOut { .. } => ("left-out", None),
        }
    }
}

fn percent(share: f64) -> String {
    if share > 1.0 {
        return "over 100%".to_owned();
    }
    format!("{}%", crate::digits::short(100.0 * share, 2))
}
