//! Transient, long-run and reward measures of a stochastic time Petri net.
//!
//! With phase-type delays a net is a Markov [`chain`](crate::chain), and each error bound is
//! proven. With general timers it is a Markov regenerative process, or a more general one, and the
//! bounds are estimates.
//!
//! ```
//! use queuenet::law::Distribution;
//! use queuenet::petri::{Net, Transition};
//! use queuenet::regenerative::{Measure, Options, Subject, solve};
//!
//! // A machine fails once in 10 hours, and a repair takes exactly 2.
//! let fail = Transition::new("fail").input("up", 1).delay(Distribution::exponential(10.0)?);
//! let repair = Transition::new("repair").output("up", 1).inhibit("up", 1);
//! let net = Net::builder()
//!     .place("up", 1)
//!     .transition(fail)
//!     .transition(repair.delay(Distribution::deterministic(2.0)?))
//!     .label("up", "up")
//!     .build()?;
//! let times = [1.0, f64::INFINITY];
//! let solution = solve(&net, Subject::Label("up"), Measure::Rate, &times, &Options::default())?;
//! assert!((solution.points[0].value - f64::exp(-0.1)).abs() < 1e-6);
//! assert!((solution.points[1].value - 10.0 / 12.0).abs() < 1e-9);
//! # Ok::<(), queuenet::Error>(())
//! ```

mod classes;
mod completion;
mod delay;
mod discrete;
mod embedded;
mod extrapolate;
mod graph;
mod markov;
mod options;
mod over_time;
mod places;
mod solution;
mod solve;
mod steps;
mod task;

pub use options::{Measure, Method, Options, Subject};
pub(crate) use places::{Places, long_run_of_places};
pub use solution::{Epochs, Solution};
pub use solve::{solve, solve_with};
