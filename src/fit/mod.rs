//! A law from measurements.
