//! Doubts about the model itself.

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub(crate) enum ModelWarning {
    #[error("no job reaches node `{node}`; add a route to it, or remove it")]
    Unreached { node: String },
}
