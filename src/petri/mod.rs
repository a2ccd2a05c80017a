//! Stochastic time Petri nets.
