//! Sweeps and searches over a network file, asked for in the words of the command line.
//!
//! ```
//! use queuenet::analysis::Options;
//! use queuenet::input::network::NetworkFile;
//! use queuenet::input::study::SizeRequest;
//!
//! let file = NetworkFile::parse(
//!     r#"
//!     [sources.calls]
//!     arrivals = { type = "poisson", rate = "10/min" }
//!     routes = { desk = 1 }
//!
//!     [nodes.desk]
//!     service = { type = "exponential", mean = "1min" }
//!     "#,
//! );
//! let request = SizeRequest::new("desk.servers", ["desk.mean_waiting_time<=6s"]);
//! assert_eq!(request.run(&file, &Options::default(), &())?.value(), Some(13.0));
//! # Ok::<(), queuenet::Error>(())
//! ```

mod chain;
mod size;
mod sweep;
mod variants;

pub use chain::ChainRequest;
pub use size::SizeRequest;
pub use sweep::SweepRequest;
