//! Networks over time.
