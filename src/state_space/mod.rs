//! The reachable states of a model, as a Markov chain.
