//! Measured timestamps and durations.
