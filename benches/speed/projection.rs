//! Benchmarks of projection.
