//! Regenerative randomization: Carrasco and Calderón, SIGMETRICS 1995.
//!
//! The randomized chain is followed for K steps from a regenerative state u until it returns, and
//! for L steps from the start until it first gets there. These two excursions define a renewal
//! process that has the same rewards, as long as no excursion outlasts its truncation.

mod excursion;
mod renewal;
mod state;

pub(super) use state::Sojourns;

use super::kernel::{Incoming, extremes};
use super::model::Model;
use super::query::{Kind, Query};
use super::{Method, Point};
use crate::numeric::poisson::Poisson;
use crate::{Error, Fault, Result};
use excursion::{Excursion, Randomized};

/// Just enough above the least randomization rate to keep the renewal process aperiodic.
pub(super) const MARGIN: f64 = 1.001;
/// The most multiplications that the renewal process may take: several minutes' worth.
const MAX_RENEWAL_COST: f64 = 1e12;

/// The predicted cost of the renewal process of excursions of `steps` steps, when Λt is `mean`.
pub(super) fn renewal_cost(steps: f64, mean: f64) -> f64 {
    steps * mean.min(3.0 * steps) / 2.0
}

/// Fails unless every excursion ends, in `state` or in an absorbing state.
pub(super) fn check(model: &Model, state: usize, method: Method) -> Result<()> {
    let name = model.original(state);
    let condition = if model.absorbs(state) {
        format!("the regenerative state {name} is absorbing, a target, or leads to no reward")
    } else if model.traps.len() > 1 {
        let classes = model.traps.len();
        format!("beside absorbing states it allows one closed class, and there are {classes}")
    } else if model.traps.iter().any(|trap| trap.binary_search(&state).is_err()) {
        format!("the regenerative state {name} is outside the chain's closed class")
    } else {
        return Ok(());
    };
    Err(method.refusal(condition).into())
}

pub(super) fn solve(
    model: &Model,
    incoming: &Incoming,
    state: usize,
    query: Query,
) -> Result<Vec<Point>> {
    check(model, state, Method::Regenerative)?;
    let rate = MARGIN * model.fastest();
    let chain = Randomized::new(model, incoming, state, rate);
    let mut cycle = Excursion::cycle(&chain);
    let mut entry = Excursion::entry(&chain);
    let (low, high) = extremes(&model.rewards);
    query.refine(model.scale(), |targets| {
        let mut needs = Vec::with_capacity(targets.len());
        for (&time, &target) in query.times.iter().zip(targets) {
            let (count, range) = (query.poisson(rate * time), (high - low) * query.span(time));
            // The paper's rule: lengthen whichever excursion adds more to the bound.
            let (mut k, mut l) = (0, 0);
            loop {
                let parts =
                    [cycle_loss(&cycle, k, &count, query.kind), entry_loss(&entry, l, &count)];
                if range * (parts[0] + parts[1]) <= target {
                    break;
                }
                if parts[0] > parts[1] {
                    k += 1
                } else {
                    l += 1
                }
                cycle.extend_to(k, &chain);
                entry.extend_to(l, &chain);
                query.count(cycle.steps() + entry.steps())?;
                check_length(k + l, count.mean())?;
            }
            needs.push((k + l, count, range));
        }
        let points = renewal::solve(&cycle, &entry, rate, (low, high), query.auxiliary());
        let with_loss = |(point, (steps, count, range)): (Point, (usize, Poisson, f64))| {
            let lost = cycle_loss(&cycle, cycle.steps(), &count, query.kind)
                + entry_loss(&entry, entry.steps(), &count);
            (Point { steps, ..point }, range * lost)
        };
        Ok(points.into_iter().zip(needs).map(with_loss).collect())
    })
}

/// Bounds the probability that a cycle outlasts `k` steps before `count` steps are over.
///
/// At most max(N − k, 0) cycles can begin in time, as in the paper's Proposition 2, and half as
/// many count in an average over time. Nor can more begin than it takes for one to be absorbed.
fn cycle_loss(cycle: &Excursion, k: usize, count: &Poisson, kind: Kind) -> f64 {
    let alive = cycle.alive[k];
    if alive == 0.0 {
        return 0.0;
    }
    let share = if kind == Kind::Rate { 1.0 } else { 0.5 };
    let cycles = (share * count.excess(k)).min(1.0 / (alive + cycle.absorbed[k]));
    (alive * cycles).min(count.at_least(k + 1))
}

fn entry_loss(entry: &Excursion, l: usize, count: &Poisson) -> f64 {
    entry.alive[l] * count.at_least(l + 1)
}

fn check_length(steps: usize, mean: f64) -> Result<()> {
    if renewal_cost(steps as f64, mean) <= MAX_RENEWAL_COST {
        return Ok(());
    }
    let fault =
        format!("the chain can stay away from its regenerative state for over {steps} steps");
    Err(Error::Limit(
        Fault::new(fault).help("choose a state that it visits often, or another method"),
    ))
}
