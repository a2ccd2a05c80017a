//! The options of the reader of logs.
