//! What makes the parameters of a law valid.
