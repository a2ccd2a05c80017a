//! A network over time.
