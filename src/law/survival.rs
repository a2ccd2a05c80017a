//! Survival functions and higher moments of the true laws.
