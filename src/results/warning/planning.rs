//! Doubts about a sweep, a sizing or a report.

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub(crate) enum PlanningWarning {}
