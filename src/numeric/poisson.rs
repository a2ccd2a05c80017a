//! Poisson weights for randomization.
