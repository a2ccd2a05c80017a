//! A network with schedules, over the time that they cover.

use crate::Result;
use crate::analysis::Options;
use crate::network::Network;
use crate::results::{Measures, OverTime};
use crate::simulation::Monitor;
use crate::transient::{self, Method, transient_with};

/// The even steps at which the waits are found.
const POINTS: u32 = 144;

/// The results up to the last change of a schedule, and as long again as the step before it.
/// There are none if nothing changes after time 0.
pub(super) fn follow(
    network: &Network,
    options: &Options,
    monitor: &dyn Monitor,
) -> Option<Result<OverTime>> {
    let checked = network.structure();
    let rates = checked.sources.iter().flat_map(|source| &source.schedule).map(|step| step.0);
    let changes =
        rates.chain(checked.nodes.iter().flat_map(|node| &node.schedule).map(|step| step.0));
    let last = changes.clone().reduce(f64::max).filter(|&last| last > 0.0)?;
    let end = 2.0 * last - changes.filter(|&time| time < last).fold(0.0, f64::max);
    let times: Vec<f64> =
        (0..=POINTS).map(|step| end * f64::from(step) / f64::from(POINTS)).collect();
    let own = transient::Options {
        method: if options.method == crate::analysis::Method::Simulation {
            Method::Simulation
        } else {
            Method::Auto
        },
        measures: Measures { wait_over: options.measures.wait_over, ..Measures::means_only() },
        accuracy: options.accuracy,
        seed: options.seed,
        settling: false,
        ..transient::Options::default()
    };
    Some(transient_with(network, &times, &own, monitor))
}
