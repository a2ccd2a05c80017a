//! Results as text. Nothing here does I/O.

pub use layout::printable;

pub mod chain;
pub mod comparison;
pub mod event_log;
pub mod fit;
pub mod graph;
mod layout;
mod plot;
mod point;
pub mod report;
pub mod size;
pub mod staffing;
pub mod steady;
pub mod sweep;
pub mod transient;

/// How results are written.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Format {
    /// Aligned columns, for people.
    #[default]
    Table,
    /// One JSON object.
    Json,
    /// Comma-separated values with a header.
    Csv,
}
