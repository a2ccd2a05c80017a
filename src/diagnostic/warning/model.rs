//! Doubts about the model itself.

use super::{Concern, Place};
use crate::digits::brief;

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub(crate) enum ModelWarning {
    #[error("no job reaches node `{node}`; add a route to it, or remove it")]
    Unreached { node: String },
    #[error("the routes of {owner} add up to {}, and were scaled to add up to 1", brief(*.sum))]
    RoutesScaled { owner: String, sum: f64 },
    #[error(
        "the routes of source `{name}` add up to {}, so the rest of its jobs never enter the \
         network; make them add up to 1 if all should",
        brief(*.sum)
    )]
    PartOfSource { name: String, sum: f64 },
    #[error(
        "a steady state ignores the schedule of source `{name}`; use `queuenet transient` to \
         follow it, or `--load` to study one of its levels"
    )]
    ScheduleIgnored { name: String },
    /// How an imported network differs from its model.
    #[error("{0}")]
    Imported(String),
}

impl Concern for ModelWarning {
    fn identify(&self) -> (&'static str, Option<Place>) {
        match self {
            Self::Unreached { node, .. } => ("unreached-node", Some(Place::Node(node.clone()))),
            Self::RoutesScaled { .. } => ("routes-scaled", None),
            Self::PartOfSource { name, .. } => {
                ("part-of-source", Some(Place::Source(name.clone())))
            }
            Self::ScheduleIgnored { name, .. } => {
                ("schedule-ignored", Some(Place::Source(name.clone())))
            }
            Self::Imported { .. } => ("imported", None),
        }
    }
}
