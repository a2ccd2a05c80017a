//! Reports and drawings.
