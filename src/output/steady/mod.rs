//! Steady-state results.
