//! The value of an input at which targets are just met.
