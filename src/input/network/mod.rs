//! The network file.
