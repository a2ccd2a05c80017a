//! Doubts about results over time.

use super::{Concern, Place};
use crate::digits::brief;

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub(crate) enum TransientWarning {
    #[error(
        "each node is solved on its own, so the results are approximate, and were up to 12 % of the \
         longest queue off on test networks; `--method simulation` gives their error"
    )]
    Decomposed,
    #[error(
        "the law of {owner} is replaced by a phase-type fit of order {order}, so the results are \
         approximate; `--method simulation` uses the law itself"
    )]
    Fitted { owner: String, order: usize },
    #[error("the settling times lie beyond the joint chain's reach, and are simulated")]
    ApproximateSettling,
    #[error("this method does not give the waits at node `{node}`; `--method simulation` does")]
    NoWaits { node: String },
    #[error(
        "some jobs are never served, and the figures of waits leave them out; end each schedule \
         with a server on duty"
    )]
    NeverServed,
    #[error(
        "with the `servers` outside its schedules the network has no steady state, so the steady \
         figures are for the most servers of each schedule"
    )]
    PeakStaff,
    #[error("there are no settling times, because under the last rates {reason}")]
    NoSteadyState { reason: String },
    #[error(
        "node `{node}` was not seen to settle by time {}, where the search stopped; `--at` with later \
         times follows it further",
        brief(*time)
    )]
    Unsettled { node: String, time: f64 },
}

impl Concern for TransientWarning {
    fn identify(&self) -> (&'static str, Option<Place>) {
        match self {
            Self::Decomposed { .. } => ("decomposed", None),
            Self::Fitted { .. } => ("fitted-law", None),
            Self::ApproximateSettling { .. } => ("approximate-settling", None),
            Self::NoWaits { node } => ("no-waits", Some(Place::Node(node.clone()))),
            Self::NeverServed => ("never-served", None),
            Self::PeakStaff => ("peak-staff", None),
            Self::NoSteadyState { .. } => ("no-steady-state", None),
            Self::Unsettled { node, .. } => ("unsettled", Some(Place::Node(node.clone()))),
        }
    }
}
