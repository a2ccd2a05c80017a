//! Results over a range of inputs.
