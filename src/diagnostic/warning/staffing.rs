//! Doubts about the staffing of a day.

use super::{Concern, Place};

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub(crate) enum StaffingWarning {
    #[error(
        "in {steps} of the steps no number of servers at node `{node}` keeps the targets; ease \
         them, or change the node's service or capacity"
    )]
    Missed { node: String, steps: usize },
    #[error(
        "in {steps} of the steps a target lies within the uncertainty of its figure, so node \
         `{node}` may need one server more there; a smaller `--accuracy` narrows it"
    )]
    Close { node: String, steps: usize },
}

impl Concern for StaffingWarning {
    fn identify(&self) -> (&'static str, Option<Place>) {
        match self {
            Self::Missed { node, .. } => ("steps-missed", Some(Place::Node(node.clone()))),
            Self::Close { node, .. } => ("steps-close", Some(Place::Node(node.clone()))),
        }
    }
}
