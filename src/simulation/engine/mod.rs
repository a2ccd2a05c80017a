//! One run of a network: its state, which the rules of [`crate::dynamics`] act on, and its event loop.

mod alarms;
mod backlog;
mod breakdowns;
mod counting;
mod dead_ends;
mod deadlines;
mod events;
mod jobs;
mod luck;
mod node;
mod source;
mod state;
mod tally;
mod world;

pub(super) use backlog::Backlog;
pub(super) use state::{Begin, Replication};
