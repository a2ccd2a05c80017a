//! A fitted law, and data beside fit.
