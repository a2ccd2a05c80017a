//! Benchmarks of fit.
