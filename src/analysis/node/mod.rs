//! One node under a given arrival process, and its measures.
