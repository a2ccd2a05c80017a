//! Split regenerative randomization: Temsamani and Carrasco, Naval Research Logistics 53, 2006.
//!
//! A subset E of slow states is randomized at its own rate, so a cycle from the regenerative state
//! r takes few steps in E and few outside. The paper's transformed model is a comb: a back for the
//! steps in E, and from each of its states a tooth for the steps outside, found by a run of its
//! own. Here a tooth's states count the steps that are still to go. All teeth then merge into two
//! strings, one that ends in r and one in the reward, and a single backward run finds them: K + L
//! steps in place of K L.

mod comb;
mod subset;

pub(super) use subset::{Subset, check_measure};

use super::model::Model;
use super::query::Query;
use super::{Point, squaring, standard};
use crate::numeric::poisson::Poisson;
use crate::{Error, Fault, Result};
use comb::{Back, Parts, Teeth};

/// The most multiplications that the transformed model may take: several minutes' worth.
const MAX_COST: f64 = 3e11;
/// The most numbers that its parts may hold: 240 MB.
const MAX_STORED: usize = 30_000_000;

/// The predicted cost of a transformed model with a back of `k` and strings of `l` states.
pub(super) fn transformed_cost(k: f64, l: f64, mean: f64) -> f64 {
    let states = k + 2.0 * l + 2.0;
    squaring::cost(states as usize, mean)
        .min(standard::predicted_steps(mean) * (2.0 * k * l + 3.0 * states))
}

pub(super) fn solve(model: &Model, subset: &Subset, query: Query) -> Result<Vec<Point>> {
    let parts = Parts::new(model, subset);
    let mut backs = [Back::new(&parts, &[(subset.state, 1.0)]), Back::entry(&parts)];
    let mut teeth = Teeth::new(&parts);
    let scale = model.scale();
    query.refine(scale, |targets| {
        let mut needs = Vec::with_capacity(targets.len());
        for (&time, &target) in query.times.iter().zip(targets) {
            let counts = [parts.slow_rate, parts.fast_rate].map(|rate| query.poisson(rate * time));
            let range = scale * query.span(time);
            let affordable = |backs: &[Back; 2], teeth: &Teeth| {
                let k = backs[0].steps() + backs[1].steps();
                query.count(k + teeth.steps())?;
                check_size(&parts, k, teeth.steps(), counts[1].mean())
            };
            let mut steps = 0;
            for which in 0..2 {
                let mut k = 0;
                while range * back_loss(&backs, which, k, &counts[0]) > target / 3.0 {
                    k += 1;
                    backs[which].extend_to(k, &parts);
                    affordable(&backs, &teeth)?;
                }
                steps += k;
            }
            let (visits, mut l) = (visits(&backs, &counts[0]), 0);
            while range * teeth.loss(l, &visits, &counts[1]) > target / 3.0 {
                l += 1;
                teeth.extend_to(l, &parts);
                affordable(&backs, &teeth)?;
            }
            needs.push((steps + l, counts, range));
        }
        let (chain, rewards) = comb::transformed(&parts, &backs, &teeth)?;
        let points = solve_small(&Model::new(&chain, rewards, false), query.auxiliary())?;
        let with_loss = |(point, (steps, counts, range)): (Point, (usize, [Poisson; 2], f64))| {
            let back = |which: usize| back_loss(&backs, which, backs[which].steps(), &counts[0]);
            let tooth = teeth.loss(teeth.steps(), &visits(&backs, &counts[0]), &counts[1]);
            (Point { steps, ..point }, range * (back(0) + back(1) + tooth))
        };
        Ok(points.into_iter().zip(needs).map(with_loss).collect())
    })
}

/// Bounds the probability of staying in E beyond step `k` of the cycle (0) or of the entry (1):
/// the paper's Proposition 3 and its equation 41.
fn back_loss(backs: &[Back; 2], which: usize, k: usize, slow: &Poisson) -> f64 {
    let (alive, in_time) = (backs[which].alive[k], slow.at_least(k + 1));
    if which == 0 { (alive * slow.excess(k)).min(in_time) } else { alive * in_time }
}

/// Bounds the expected steps from each state of E by time t. No more cycles can have taken their
/// first step than there are steps in E.
fn visits(backs: &[Back; 2], slow: &Poisson) -> Vec<f64> {
    let both = backs[0].visits.iter().zip(&backs[1].visits);
    both.map(|(cycle, entry)| slow.mean() * cycle + entry).collect()
}

fn solve_small(model: &Model, query: Query) -> Result<Vec<Point>> {
    let mean = model.fastest() * query.horizon();
    if mean == 0.0 {
        Ok(standard::constant(model, query))
    } else if squaring::cost(model.states(), mean)
        < standard::predicted_steps(mean) * model.step_cost()
    {
        squaring::solve(model, query)
    } else {
        standard::solve(model, query)
    }
}

fn check_size(parts: &Parts, k: usize, l: usize, mean: f64) -> Result<()> {
    let stored = (k + 4 * l) * parts.slow_states() + 2 * k * l;
    if stored <= MAX_STORED && transformed_cost(k as f64, l as f64, mean) <= MAX_COST {
        return Ok(());
    }
    let fault = format!("the split model needs over {k} slow and {l} fast steps, and is too large");
    Err(Error::Limit(Fault::new(fault).help("choose another method")))
}
