//! Transient and reward measures of a sparse Markov chain.
