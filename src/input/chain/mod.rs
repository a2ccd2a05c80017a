//! Markov chains in the explicit formats of PRISM and Storm.
