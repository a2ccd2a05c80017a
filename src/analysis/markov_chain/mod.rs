//! The steady state of any network with Markovian laws, from the chain of its reachable states.

mod effort;
mod errors;
mod local;
mod passage;
mod size;
mod steady;
mod tables;
mod times;
mod truncation;

use super::{Method, Options};
use crate::network::{Feature, Network, Support};
use crate::results::Results;
use crate::simulation::{Monitor, check_stability};
use crate::state_space::explore;
use crate::state_space::network::NetworkSpace;
use crate::{Error, Fault, Result};
use effort::Effort;
use steady::Steady;
use times::Times;

pub(crate) const SUPPORT: Support = Support::new(
    "markov-chain",
    &[
        Feature::Capacity,
        Feature::Classes,
        Feature::ClosedWorkload,
        Feature::Path,
        Feature::Batches,
        Feature::ProcessorSharing,
        Feature::Priority,
        Feature::Preemption,
        Feature::Lcfs,
        Feature::RandomOrder,
        Feature::Speeds,
        Feature::Patience,
        Feature::Breakdowns,
        Feature::Blocking,
        Feature::Fallback,
        Feature::RoundRobin,
        Feature::ShortestQueue,
        Feature::TwoChoices,
        Feature::RandomBalancer,
        Feature::Fork,
        Feature::Region,
    ],
);

/// The stated limit. A state takes about 500 bytes while it is solved.
const MOST_STATES: f64 = 2e6;
/// Predictions have been this many times too high, so a chain is tried up to that.
const OVERESTIMATE: f64 = 5.0;
/// Under `auto`, a chain is given up at this many times its prediction.
const UNDERESTIMATE: f64 = 8.0;
/// A chain is counted state by state, in some milliseconds, before it is called too large.
const COUNTED_STATES: usize = 2000;
/// The queues are cut further out this many times at most.
const MOST_CUTS: usize = 12;
/// A chain that is accurate enough is replaced only if its size or its cut grows by this factor.
const LEAST_GAIN: f64 = 1.05;

/// An estimate of the seconds that [`analyze`] takes, or the reason why it gives no answer.
pub(crate) fn cost(network: &Network, options: &Options) -> Result<f64> {
    let (space, states) = prepare(network, options)?;
    Ok(states * Effort::new(&space.model, options.method).seconds_per_state)
}

pub(crate) fn analyze(
    network: &Network,
    options: &Options,
    monitor: &dyn Monitor,
) -> Result<Results> {
    let (mut space, predicted) = prepare(network, options)?;
    let effort = Effort::new(&space.model, options.method);
    let limit = match options.method {
        Method::Exact => MOST_STATES,
        _ => (UNDERESTIMATE * predicted.max(effort.states)).min(MOST_STATES),
    };
    let steady = solve(&mut space, (effort.states.min(limit / 2.0), limit), options, monitor)?;
    let network = space.model.network;
    let mut times = Times::new(space, &steady, effort.states as usize, effort.passages, monitor);
    let mut results = tables::results(network, &steady.census, Some(&mut times), &options.measures);
    steady.errors.state(&mut results);
    for (node, law) in results.nodes.iter_mut().zip(&steady.node_laws) {
        node.distribution = law.as_deref().map(super::time_law::distribution);
    }
    Ok(results)
}

/// Solves longer and longer chains: up to `comfortable` states for the sake of more digits, and up to
/// `limit` for the accuracy. The first one only shows how fast the queues' tails fall.
fn solve(
    space: &mut NetworkSpace,
    (comfortable, limit): (f64, f64),
    options: &Options,
    monitor: &dyn Monitor,
) -> Result<Steady> {
    space.model.cut.budget = truncation::FIRST_BUDGET;
    let mut steady = Steady::new(space, None, limit, &options.measures, monitor)?;
    for round in 1..MOST_CUTS {
        if steady.errors.largest() <= truncation::NEGLIGIBLE_ERROR {
            break;
        }
        truncation::check_growth(&space.model, &steady)?;
        let (solved, last) = (steady.states.len() as f64, space.model.cut.clone());
        let goal = options.accuracy * truncation::MARGIN;
        let is_accurate = round > 1 && steady.errors.in_queue_lengths() <= goal;
        let need = (!is_accurate).then_some((goal, limit / 2.0));
        let states = truncation::widen(&mut space.model, &steady, comfortable, need);
        let gain = if is_accurate { LEAST_GAIN } else { 1.0 };
        let is_wider = states > gain * solved || space.model.cut.budget > gain * last.budget;
        match is_wider.then(|| Steady::new(space, Some(&steady), limit, &options.measures, monitor))
        {
            Some(Ok(wider)) => steady = wider,
            Some(Err(error)) if !is_accurate || monitor.interrupted() => return Err(error),
            _ => {
                space.model.cut = last;
                break;
            }
        }
    }
    if steady.errors.in_queue_lengths() > options.accuracy {
        return Err(too_large(&format!(
            "over {:.0} states to hold its queues' tails",
            limit / 2.0
        )));
    }
    Ok(steady)
}

/// The network's states, with the queues cut as the accuracy needs, and how many they seem to be.
fn prepare<'a>(network: &'a Network, options: &Options) -> Result<(NetworkSpace<'a>, f64)> {
    let checked = SUPPORT.check(network)?;
    let mut space = NetworkSpace::new(checked)?;
    check_stability(checked)?;
    space.model.cut = truncation::guess(checked, options.accuracy)?;
    let mut states = size::predict(&space.model);
    let comfortable = Effort::new(&space.model, Method::Auto).states.max(COUNTED_STATES as f64);
    if states > comfortable && space.model.cut.queues.is_empty() {
        let start = space.one_start()?;
        states =
            explore(&mut space, &start, COUNTED_STATES).map_or(states, |it| it.states.len() as f64);
    }
    if states > MOST_STATES * if options.method == Method::Exact { OVERESTIMATE } else { 1.0 } {
        let about = if states < size::COUNTLESS { "about" } else { "over" };
        return Err(too_large(&format!("{about} {:.0e} states", states.min(size::COUNTLESS))));
    }
    Ok((space, states))
}

fn too_large(needs: &str) -> Error {
    let fault = Fault::new(format!("the Markov chain would need {needs}"));
    let help = format!(
        "the limit is {MOST_STATES:.0e}: use fewer phases, classes or places, or `--method simulation`"
    );
    Error::Limit(fault.help(help))
}
