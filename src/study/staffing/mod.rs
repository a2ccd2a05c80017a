//! Servers for each step of a schedule.
