//! Queue lengths, response-time percentiles and losses of open queueing networks.
//!
//! Data flows one way: file ([`input`]), model ([`network`], [`law`]), answer ([`analysis`],
//! [`results`]), text ([`output`]).

#![warn(missing_docs)]

pub mod analysis;
pub mod chain;
mod error;
pub mod fit;
pub mod input;
pub mod law;
pub mod network;
mod numeric;
pub mod output;
mod qbd;
pub mod results;
pub mod simulation;
pub mod study;

pub use error::{Error, Fault, Result};
