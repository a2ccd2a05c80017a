//! Phase-type laws with given moments.
