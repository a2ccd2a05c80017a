//! Doubts about a simulation or a measured log.

use super::{Concern, Place};
use crate::digits::short;

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub(crate) enum SimulationWarning {
    #[error(
        "after {events} events the precision is {:.2} % at node `{node}`, short of {} %; \
         allow about {needed:.1e} with `--events`, or ask for less with `--precision`",
        100.0 * reached,
        (1e10 * wanted).round() / 1e8
    )]
    Imprecise { events: u64, node: String, reached: f64, wanted: f64, needed: f64 },
    #[error("interrupted after {events} events; these are the results so far")]
    Interrupted { events: u64 },
    #[error(
        "the queue at node `{node}` drifts over the whole run, so its mean may be biased and its \
         interval too narrow; allow more `--events`"
    )]
    Unsettled { node: String },
    #[error(
        "node `{node}` served too few jobs{} to trust its figures; allow more `--events`",
        class.as_ref().map(|class| format!(" of class `{class}`")).unwrap_or_default()
    )]
    FewVisits { node: String, class: Option<String> },
    #[error(
        "the network has two stable states: node `{node}` holds about {} jobs when it starts empty, \
         but stays at {} after a surge, as retries or slower service feed the crowd; these figures \
         are of a start from empty. Let retries give up sooner, or add servers",
        short(*calm, 3),
        short(*crowded, 3)
    )]
    TwoStates { node: String, calm: f64, crowded: f64 },
    #[error(
        "the run is too short to hold enough of every source's bursts, so the intervals may be too \
         narrow; allow more `--events`"
    )]
    FewArrivals,
    #[error(
        "node `{node}` may be unstable: after the losses before it, its load cannot be told from 1; \
         if it is, its figures grow with the run and mean nothing"
    )]
    MayBeUnstable { node: String },
    #[error(
        "the service times of node `{node}` have so heavy a tail that its mean queue length \
         converges slowly, most often from below; its interval may be too narrow"
    )]
    HeavyTail { node: String },
    #[error("in reading the log: {0}")]
    Reading(String),
    #[error(
        "the log has only {rows} rows, too few for intervals or to tell which input is off; \
         log a longer stretch"
    )]
    ShortLog { rows: usize },
    #[error(
        "some jobs take more than a quarter of the log's span, so those that its end cut off may \
         bias the times downward; log a longer stretch"
    )]
    LongJobs,
    #[error(
        "the log has no row for node `{node}`; if jobs do visit it, the routing shares and the \
         end-to-end figures of the log are wrong"
    )]
    NodeNotLogged { node: String },
    #[error("left out {rows} rows that start and never depart, the first on line {line}")]
    NeverDeparted { rows: usize, line: u32 },
    #[error(
        "the queue at node `{node}` drifts over the log, so the log may not show a steady state; \
         compare a stretch of even load"
    )]
    LogDrifts { node: String },
    #[error(
        "the log's jobs arrive {ratio:.3e} times as fast as the model's; if their units of time \
         differ, give the model's with `--time-unit`, and the log's in its header, as in \
         `arrival_ms`, or `arrival_days` for the serial dates of a spreadsheet"
    )]
    OtherUnit { ratio: f64 },
}

impl Concern for SimulationWarning {
    fn identify(&self) -> (&'static str, Option<Place>) {
        match self {
            Self::Imprecise { node, .. } => ("imprecise", Some(Place::Node(node.clone()))),
            Self::Interrupted { .. } => ("interrupted", None),
            Self::Unsettled { node, .. } => ("drift", Some(Place::Node(node.clone()))),
            Self::FewVisits { node, .. } => ("few-visits", Some(Place::Node(node.clone()))),
            Self::TwoStates { node, .. } => ("two-states", Some(Place::Node(node.clone()))),
            Self::FewArrivals { .. } => ("few-arrivals", None),
            Self::MayBeUnstable { node, .. } => {
                ("may-be-unstable", Some(Place::Node(node.clone())))
            }
            Self::HeavyTail { node, .. } => ("heavy-tail", Some(Place::Node(node.clone()))),
            Self::Reading { .. } => ("log-reading", None),
            Self::ShortLog { .. } => ("short-log", None),
            Self::LongJobs { .. } => ("long-jobs", None),
            Self::NodeNotLogged { node, .. } => {
                ("node-not-logged", Some(Place::Node(node.clone())))
            }
            Self::NeverDeparted { .. } => ("never-departed", None),
            Self::LogDrifts { node, .. } => ("log-drift", Some(Place::Node(node.clone()))),
            Self::OtherUnit { .. } => ("other-unit", None),
        }
    }
}
