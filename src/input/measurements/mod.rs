//! Measured times, from a table.

pub use super::table::TimeUnit;
