//! Doubts about results over time.

use super::{Concern, Place};
use crate::digits::brief;

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub(crate) enum TransientWarning {
    #[error(
        "the joint chain is too large, so each node is solved on its own and the results are \
         approximate; `simulate --at` checks them"
    )]
    Decomposed,
    #[error(
        "the law of {owner} is replaced by a phase-type fit of order {order}, so the results are \
         approximate; `simulate --at` uses the law itself"
    )]
    Fitted { owner: String, order: usize },
    #[error("the settling times lie beyond the joint chain's reach, and are approximate")]
    ApproximateSettling,
    #[error("there are no settling times, because under the last rates {reason}")]
    NoSteadyState { reason: String },
    #[error(
        "node `{node}` had not settled by time {}, where the search stopped; ask for a later time \
         to follow it further",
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
            Self::NoSteadyState { .. } => ("no-steady-state", None),
            Self::Unsettled { node, .. } => ("unsettled", Some(Place::Node(node.clone()))),
        }
    }
}
