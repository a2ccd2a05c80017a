//! Results over time by simulation, with a curve and settling times as the other methods have them.

use super::options::Options;
use super::settling::Steady;
use super::timeline::{Timeline, sorted};
use crate::Result;
use crate::network::Network;
use crate::results::{Measures, OverTime, Settling};
use crate::simulation::{self, Length, Monitor, simulate_over_time};

/// The even steps of a curve.
const GRID: usize = 60;
/// The events of one look for settling times, about a second's worth, and the most looks.
const SETTLING_EVENTS: u64 = 20_000_000;
const SETTLING_LOOKS: usize = 4;
/// Each look goes this many times as far beyond the last change of the schedules.
const FURTHER: f64 = 4.0;

/// Results whose `curve` holds every point that was found.
pub(super) fn solve(
    network: &Network,
    times: &[f64],
    timeline: &Timeline,
    options: &Options,
    monitor: &dyn Monitor,
) -> Result<OverTime> {
    let even = (0..GRID).map(|step| timeline.horizon * (step as f64 / GRID as f64));
    let changes = timeline.changes().iter().filter(|_| timeline.changes().len() <= GRID);
    let all = sorted(even.chain(changes.chain(times).copied()).collect());
    let own = simulation::Options {
        measures: options.measures.clone(),
        precision: options.accuracy,
        seed: options.seed,
        ..simulation::Options::default()
    };
    let mut results = simulate_over_time(network, &all, &options.start, &own, monitor)?;
    results.curve = std::mem::take(&mut results.points);
    results.warnings.retain(|warning| !network.warnings_over_time().contains(warning));
    Ok(results)
}

/// When each node settles, and the time up to which that was looked for.
pub(super) fn settling(
    network: &Network,
    steady: &Steady,
    timeline: &Timeline,
    options: &Options,
    monitor: &dyn Monitor,
) -> (Vec<Settling>, f64) {
    let since = timeline.last_change();
    let mut found = (vec![Settling::default(); network.nodes().len()], 0.0);
    let own = simulation::Options {
        measures: Measures::means_only(),
        length: Length::Exactly(SETTLING_EVENTS),
        seed: options.seed,
        ..simulation::Options::default()
    };
    let mut span = FURTHER * steady.least_time().max(since / FURTHER.powi(2));
    for _ in 0..SETTLING_LOOKS {
        let after = (0..=GRID).map(|step| since + span * (step as f64 / GRID as f64));
        let before = (0..GRID).map(|step| since * (step as f64 / GRID as f64));
        let times = sorted(before.chain(after).collect());
        // A look that would take too long ends the search.
        let Ok(results) = simulate_over_time(network, &times, &options.start, &own, monitor) else {
            break;
        };
        let (settling, is_short) = steady.settle_simulated(&results.points, since);
        found = (settling, since + span);
        if !is_short {
            break;
        }
        span *= FURTHER;
    }
    found
}
