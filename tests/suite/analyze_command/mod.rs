//! The `analyze` command and the network file.
