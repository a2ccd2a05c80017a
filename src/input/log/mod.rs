//! The reader of logs that `fit`, `trace` laws and `compare` share.
