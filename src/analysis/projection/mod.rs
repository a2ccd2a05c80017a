//! The projection method: each node passes on a small process that is close to its true departures
//! at every time scale, found by balanced truncation. docs/methods/projection.md derives it.
//!
//! From the bottom up: `reduction` is the linear algebra, and `node_model` makes one node small.
//! `absorb` and `reduce` make a new `environment` of those, in the order that `plan` gives. A `round`
//! carries out the plan at one order, and `solver` takes each node's figures on the way. `refinement`
//! raises the order until they settle, and `journey` adds them up from entry to exit, with the
//! `ages` that each environment carries. `uncertainty` says how far each figure may be off.
//!
//! A constant that is called empirical has no derivation. It was chosen by trial, on the `classic`
//! and `generated` networks of benches/networks and on those of benches/random_networks.py.

mod absorb;
mod ages;
mod batches;
mod blur;
mod convergence;
mod coupling;
mod environment;
mod external;
mod fallback;
mod guess;
mod itinerary;
mod journey;
mod links;
mod node_model;
mod outcome;
mod pace;
mod passage;
mod plan;
mod pool;
mod reduce;
mod reduction;
mod refinement;
mod resolution;
mod roles;
mod rotation;
mod round;
mod solution;
mod solver;
mod uncertainty;
mod varying;
mod wide_figures;

use super::Options;
use crate::network::open::OpenNetwork;
use crate::network::{Feature, Support};
use crate::results::Results;
use crate::{Error, Fault, Result};
use refinement::OrderRefinement;

/// The highest order that may be asked for. A limit on cost: a node then takes about a second.
const HIGHEST_ORDER: usize = 96;

pub(super) const SUPPORT: Support = Support::new(
    "projection",
    &[
        Feature::Capacity,
        Feature::SourceSchedule,
        Feature::Batches,
        Feature::Speeds,
        Feature::Patience,
        Feature::Fallback,
        Feature::Breakdowns,
        Feature::RoundRobin,
        Feature::RandomBalancer,
    ],
);

pub(super) fn analyze(network: &OpenNetwork, options: &Options) -> Result<Results> {
    check(options)?;
    network.check_lossless_loads()?;
    let mut refinement = OrderRefinement::new(network, options, guess::losses(network)?);
    refinement.refine()?;
    outcome::results(network, options, refinement)
}

fn check(options: &Options) -> Result<()> {
    let help = format!("give an order from 1 to {HIGHEST_ORDER}; 12 suits most networks");
    match options.order {
        Some(0) => Err(Fault::new("the order cannot be 0").help(help).into()),
        Some(order) if order > HIGHEST_ORDER => {
            Err(Error::Limit(Fault::new(format!("order {order} is past the limit")).help(help)))
        }
        _ => Ok(()),
    }
}
