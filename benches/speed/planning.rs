//! Benchmarks of planning.
