//! Doubts about a simulation or a measured log.

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub(crate) enum SimulationWarning {}
