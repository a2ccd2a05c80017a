//! The net file.
