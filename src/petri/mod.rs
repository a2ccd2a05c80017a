//! Stochastic time Petri nets: the validated net, its expressions, and the firing rule.
//!
//! [`regenerative`](crate::regenerative) solves them.
//!
//! ```
//! use queuenet::law::Distribution;
//! use queuenet::petri::{Net, Reward, Transition};
//!
//! // M/D/1/5 at load 0.8.
//! let arrive = Transition::new("arrive").output("queue", 1).inhibit("queue", 5);
//! let serve = Transition::new("serve").input("queue", 1);
//! let net = Net::builder()
//!     .place("queue", 0)
//!     .transition(arrive.delay(Distribution::exponential(1.25)?))
//!     .transition(serve.delay(Distribution::deterministic(1.0)?))
//!     .label("full", "queue == 5")
//!     .reward(Reward::new("jobs").rate("queue"))
//!     .build()?;
//! assert!(net.labels().eq(["full"]));
//! # Ok::<(), queuenet::Error>(())
//! ```

mod build;
mod expression;
mod firing;
mod net;
mod parse;
mod parts;

pub use build::NetBuilder;
pub(crate) use firing::MAX_TOKENS;
pub use net::Net;
pub(crate) use net::{Earning, Rule};
pub use parts::{Loss, Repeat, Reward, Transition};
