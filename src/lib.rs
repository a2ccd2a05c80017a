//! Queue lengths, response-time percentiles and losses of queueing networks.
//!
//! Data flows one way: file ([`input`]), model ([`network`], [`law`], [`fit`]), answer
//! ([`analysis`], [`simulation`], [`study`], [`results`]), text ([`output`]). [`chain`] solves any
//! continuous-time Markov chain.
//!
//! ```
//! use queuenet::analysis::{Options, analyze};
//! use queuenet::law::{Arrivals, Distribution};
//! use queuenet::network::{Network, Node, Source};
//!
//! let network = Network::builder()
//!     .source(Source::new("users", Arrivals::poisson(8.0)?).route("web", 1.0))
//!     .node(Node::new("web", Distribution::exponential(0.1)?))
//!     .build()?;
//! let results = analyze(&network, &Options::default())?;
//! assert!((results.nodes[0].mean_queue_length - 4.0).abs() < 1e-9);
//! # Ok::<(), queuenet::Error>(())
//! ```

#![warn(missing_docs)]

// `cli` uses the library as any other program does.
#[cfg(feature = "cli")]
extern crate self as queuenet;

pub mod analysis;
pub mod chain;
// It is here so that the Python package can ship the command too, and is no part of the API.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
pub mod diagnostic;
mod digits;
mod dynamics;
pub mod fit;
pub mod input;
pub mod law;
pub mod network;
mod numeric;
pub mod output;
pub mod petri;
mod qbd;
pub mod regenerative;
pub mod results;
pub mod simulation;
mod state_space;
pub mod study;
pub mod transient;
pub mod units;

pub use diagnostic::{Error, Fault, Result};
