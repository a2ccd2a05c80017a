//! The node solver, the busy-period method and the two-moment method.
