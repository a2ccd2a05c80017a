//! Benchmarks of analysis.
