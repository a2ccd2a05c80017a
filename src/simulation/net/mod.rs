//! The simulation of a Petri net.

mod over_time;
mod run;
mod steady;

pub use over_time::simulate_net_over_time;
pub use steady::simulate_net;

use super::Length;

/// The independent runs. They do not depend on the number of threads.
const RUNS: usize = 16;

/// The most firings. By default they take about half a minute of one core.
fn budget(length: Length) -> u64 {
    match length {
        Length::Automatic => 200_000_000,
        Length::AtMost(events) | Length::Exactly(events) => events,
    }
}
