//! Measures of a Markov chain.
