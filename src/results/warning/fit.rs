//! Doubts about a law that was fitted to measurements.

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub(crate) enum FitWarning {}
