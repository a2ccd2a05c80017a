//! Doubts about a Petri net.
