//! Fitting, and trace laws.
