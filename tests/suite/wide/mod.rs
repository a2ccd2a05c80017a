//! The simulator on the wide model.
