//! Results over time.
