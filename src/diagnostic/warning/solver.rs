//! Doubts about the solution of a node.

use super::{Concern, Place};

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub(crate) enum SolverWarning {
    #[error(
        "node `{node}` has too many servers and service phases to count exactly, so its figures \
         are approximate; check them with `queuenet simulate`"
    )]
    ManyServers { node: String },
    #[error(
        "node `{node}` is too large for its own service law, so it was solved with an approximate \
         one of SCV {scv:.3}; check its figures with `queuenet simulate`"
    )]
    FewerPhases { node: String, scv: f64 },
    #[error(
        "the {figures} of node `{node}` could not be computed; `queuenet simulate` can measure them"
    )]
    LeftOut { node: String, figures: &'static str },
    #[error(
        "the streams in the loop through node `{node}` settled only to within {:.0} %; \
         check its figures with `queuenet simulate`",
        100.0 * step
    )]
    RoughLoop { node: String, step: f64 },
    #[error("some figures are left out, as their simulation failed: {reason}")]
    NotSimulated { reason: String },
}

impl SolverWarning {
    pub const LEFT_OUT: &str = "left-out";
}

impl Concern for SolverWarning {
    fn identify(&self) -> (&'static str, Option<Place>) {
        match self {
            Self::ManyServers { node, .. } => ("many-servers", Some(Place::Node(node.clone()))),
            Self::FewerPhases { node, .. } => ("fewer-phases", Some(Place::Node(node.clone()))),
            Self::LeftOut { node, .. } => (Self::LEFT_OUT, Some(Place::Node(node.clone()))),
            Self::NotSimulated { .. } => ("not-simulated", None),
            Self::RoughLoop { node, .. } => ("rough-loop", Some(Place::Node(node.clone()))),
        }
    }
}
