//! Delimited tables, as people export them.
