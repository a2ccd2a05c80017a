//! Analysis beside observation.
