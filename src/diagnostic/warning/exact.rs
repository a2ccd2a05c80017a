//! Doubts of the exact methods.
