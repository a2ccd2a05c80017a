//! The steady state of the reachable states.
