//! Sweeps and sizing.
