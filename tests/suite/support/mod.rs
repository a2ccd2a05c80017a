//! Helpers for all tests.
