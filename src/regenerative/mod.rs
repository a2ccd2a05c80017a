//! Transient and reward measures of Petri nets with general timers.
