//! Logs of visits to nodes.
