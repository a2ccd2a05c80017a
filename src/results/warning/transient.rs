//! Doubts about results over time.

use crate::error::brief;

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
