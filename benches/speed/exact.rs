//! The exact methods.
