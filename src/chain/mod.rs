//! Transient, stationary and reward measures of a sparse continuous-time Markov chain.
//!
//! Each value at a finite time comes with a bound on its error, and all times share one pass.
//!
//! ```
//! use queuenet::chain::{Chain, Measure, Options, Rewards};
//!
//! // A machine fails once in 1,000 hours, and a repair takes 2.
//! let machine = Chain::new(2, [(0, 1, 0.001), (1, 0, 0.5)])?;
//! let down = Rewards::indicator([1]);
//! let times = [1.0, f64::INFINITY];
//! let solution = machine.solve(Measure::Rate(&down), &times, &Options::default())?;
//!
//! let long_run = 0.001 / 0.501;
//! let after_an_hour = long_run * (1.0 - f64::exp(-0.501));
//! assert!((solution.points[0].value - after_an_hour).abs() <= solution.points[0].error_bound);
//! assert!((solution.points[1].value - long_run).abs() < 1e-15);
//! # Ok::<(), queuenet::Error>(())
//! ```

mod auto;
mod build;
mod diagonals;
mod forward;
pub(crate) mod graph;
pub(crate) mod kernel;
mod linear;
mod long_run;
mod model;
mod moments;
mod options;
mod query;
mod regenerative;
mod rewards;
mod solution;
pub(crate) mod solve;
mod split;
mod squaring;
mod standard;
mod tally;

pub use build::Chain;
pub(crate) use build::Transitions;
pub(crate) use forward::{Forward, Generator};
pub use long_run::Stationary;
pub use options::{Method, Options, Tolerance};
pub use rewards::{Measure, Rewards};
pub use solution::{Moments, Point, Solution};
