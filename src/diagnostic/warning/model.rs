//! Doubts about the model itself.

use super::{Concern, Place};
use crate::digits::brief;

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub(crate) enum ModelWarning {
    #[error("no job reaches {place}; add a route to it, or remove it")]
    Unreached { place: Place },
    #[error("no job has class `{name}`; give it to a source with `class`, or remove it")]
    UnusedClass { name: String },
    #[error("`{key}` changes nothing at node `{node}`, as {reason}")]
    NoEffect { node: String, key: &'static str, reason: &'static str },
    #[error(
        "classes have priorities, but no node serves by them; give a node \
         `discipline = \"priority\"` or `\"preemptive\"`"
    )]
    PrioritiesUnused,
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
    #[error(
        "a steady state ignores the schedule of node `{node}`, and takes its `servers`; use \
         `queuenet transient` to follow it"
    )]
    StaffingIgnored { node: String },
    /// How an imported network differs from its model.
    #[error("{0}")]
    Imported(String),
}

impl ModelWarning {
    pub const SCHEDULE_IGNORED: &str = "schedule-ignored";
}

impl Concern for ModelWarning {
    fn identify(&self) -> (&'static str, Option<Place>) {
        match self {
            Self::Unreached { place } => ("unreached-node", Some(place.clone())),
            Self::UnusedClass { name } => ("unused-class", Some(Place::Class(name.clone()))),
            Self::NoEffect { node, .. } => ("no-effect", Some(Place::Node(node.clone()))),
            Self::PrioritiesUnused => ("no-effect", None),
            Self::StaffingIgnored { node } => {
                (Self::SCHEDULE_IGNORED, Some(Place::Node(node.clone())))
            }
            Self::RoutesScaled { .. } => ("routes-scaled", None),
            Self::PartOfSource { name, .. } => {
                ("part-of-source", Some(Place::Source(name.clone())))
            }
            Self::ScheduleIgnored { name, .. } => {
                (Self::SCHEDULE_IGNORED, Some(Place::Source(name.clone())))
            }
            Self::Imported { .. } => ("imported", None),
        }
    }
}
