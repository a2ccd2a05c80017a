//! Doubts about the model itself.

use crate::error::brief;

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
