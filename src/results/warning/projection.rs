//! Doubts that the projection method has about its results.

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub(crate) enum ProjectionWarning {}
