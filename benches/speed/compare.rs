//! Benchmarks of compare.
