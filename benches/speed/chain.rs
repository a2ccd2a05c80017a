//! Benchmarks of chain.
