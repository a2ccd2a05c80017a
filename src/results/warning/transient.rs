//! Doubts about results over time.

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub(crate) enum TransientWarning {}
