//! The event simulator and its statistics.
