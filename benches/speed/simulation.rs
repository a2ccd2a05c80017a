//! Benchmarks of simulation.
