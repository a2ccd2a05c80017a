//! The files that users bring, a module for each format.

pub mod chain;
pub mod event_log;
mod jmt;
pub mod log;
pub mod measurements;
pub mod network;
pub mod petri;
pub mod study;
mod table;
mod text;
