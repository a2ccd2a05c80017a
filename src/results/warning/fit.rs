//! Doubts about a law that was fitted to measurements.

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub(crate) enum FitWarning {
    #[error("in {input}, {note}")]
    Reading { input: String, note: String },
}
