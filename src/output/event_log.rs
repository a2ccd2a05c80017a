//! The event log as CSV.
