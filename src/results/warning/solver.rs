//! Doubts about the solution of a node.

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub(crate) enum SolverWarning {}
