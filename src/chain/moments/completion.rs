//! Moments of the time to finish an amount of work: Telek's Theorems 5.4 and 5.7.
//!
//! The chain is randomized in work rather than in time. A stay among the idle states, whose reward
//! is 0, takes time and no work, so their values follow from the others' by a linear solve.

use super::{Series, check, check_signs, zero};
use crate::chain::kernel::{backward, extremes, row};
use crate::chain::linear::{Banded, Block};
use crate::chain::model::Model;
use crate::chain::query::{Kind, Query};
use crate::chain::solve::{in_given_order, positive_times};
use crate::chain::{Chain, Method, Options, Rewards, Solution};
use crate::{Error, Fault, Result};

impl Chain {
    /// The first `order` moments of the time until the accumulated reward reaches each amount of
    /// `work`. A point's `time` holds its amount.
    ///
    /// The rewards must be on states, and none negative. It is an [`Error::Limit`] if the chain
    /// can stop earning for good.
    pub fn completion_time(
        &self,
        rewards: &Rewards,
        order: usize,
        work: &[f64],
        options: &Options,
    ) -> Result<Solution> {
        check(order, options)?;
        if let Some(amount) =
            work.iter().find(|&&amount| !(amount == 0.0 || (1e-100..=1e100).contains(&amount)))
        {
            let fault = Fault::new(format!("the amount of work cannot be {amount:?}"));
            return Err(fault.help("give a finite amount of 0 or more").into());
        }
        let positive = positive_times(work)?;
        let model = working_model(self, rewards)?;
        let query = Query::new(Kind::Accumulated, &positive, options);
        let idle = Idle::new(&model)?;
        let working = || (0..model.states()).filter(|&state| model.rewards[state] > 0.0);
        let busiest = working().map(|state| model.exits[state] / model.rewards[state]);
        let rate = busiest.fold(1.0 / query.horizon().max(1e-100), f64::max);
        // The mean time that one step takes in each working state.
        let pace = |&speed: &f64| if speed > 0.0 { 1.0 / (speed * rate) } else { 0.0 };
        let paces: Vec<f64> = model.rewards.iter().map(pace).collect();
        let unit = extremes(&paces).1 + idle.as_ref().map_or(0.0, |idle| idle.longest);
        let settle = |vectors: &mut [Vec<f64>]| {
            idle.iter().try_for_each(|idle| idle.settle(&model, vectors, unit))
        };
        let mut series = Series::new(model.states(), order, rate, unit);
        settle(&mut series.vectors)?;
        let mut spare = vec![0.0; model.states()];
        let mut points = series.sum(&model, query, |vectors| {
            for n in (1..vectors.len()).rev() {
                let (x, lower) = (&vectors[n], &vectors[n - 1]);
                backward(&model.rates, x, &mut spare, |state, drift| {
                    x[state] + paces[state] * (drift + lower[state] / unit)
                });
                std::mem::swap(&mut vectors[n], &mut spare);
            }
            settle(vectors)
        })?;
        points.insert(0, zero(order));
        Ok(Solution::new(Method::Standard, in_given_order(&points, work)))
    }
}

fn working_model<'a>(chain: &'a Chain, rewards: &Rewards) -> Result<Model<'a>> {
    if !rewards.impulses(chain)?.is_empty() {
        let fault = Fault::new("a completion time cannot use rewards on transitions");
        return Err(fault.help("give each state the rate at which it does work").into());
    }
    let speeds = rewards.by_state(chain)?;
    check_signs(speeds.iter().copied())?;
    let model = Model::new(chain, speeds, false);
    let stuck = model.absorbing().find(|&state| model.rewards[state] == 0.0);
    match stuck.map(|state| model.original(state)) {
        None => Ok(model),
        Some(state) => Err(Error::Limit(
            Fault::new(format!(
                "the work may never be finished: from state {state} on, none is done"
            ))
            .help("the completion time has no finite moments unless the chain can always recover"),
        )),
    }
}

/// The states that do no work.
struct Idle<'a> {
    states: Vec<usize>,
    block: Block<'a>,
    factors: Option<Banded>,
    /// The longest mean time h until work resumes. That time's k-th moment is at most k! hᵏ.
    longest: f64,
}

impl<'a> Idle<'a> {
    fn new(model: &'a Model) -> Result<Option<Self>> {
        let states: Vec<usize> =
            (0..model.states()).filter(|&state| model.rewards[state] == 0.0).collect();
        if states.is_empty() {
            return Ok(None);
        }
        let block = Block::new(model, &states);
        let factors =
            if states.len() <= 1000 { Banded::dear(&block) } else { Banded::cheap(&block) };
        let mut idle = Self { states, block, factors, longest: 0.0 };
        idle.longest = extremes(&idle.solve(&vec![1.0; idle.states.len()])?).1;
        Ok(Some(idle))
    }

    fn solve(&self, b: &[f64]) -> Result<Vec<f64>> {
        if let Some(factors) = &self.factors {
            return Ok(factors.solve(b));
        }
        let size = extremes(b).1;
        let found = self.block.iterate(b, 1e-15 * size);
        if found.residual <= 1e-12 * size {
            return Ok(found.x);
        }
        let fault = Fault::new("the equations for the time without work did not converge");
        Err(Error::NoConvergence(fault.help("give those states a small positive reward")))
    }

    /// Sets the idle entries: −A₀₀ U₀⁽ⁿ⁾ = A₀₊ U₊⁽ⁿ⁾ + U₀⁽ⁿ⁻¹⁾ / u.
    fn settle(&self, model: &Model, vectors: &mut [Vec<f64>], unit: f64) -> Result<()> {
        for n in 1..vectors.len() {
            self.states.iter().for_each(|&state| vectors[n][state] = 0.0);
            let known = |&state: &usize| {
                let resumed = row(&model.rates, state).map(|(to, rate)| rate * vectors[n][to]);
                resumed.sum::<f64>() + vectors[n - 1][state] / unit
            };
            let values = self.solve(&self.states.iter().map(known).collect::<Vec<_>>())?;
            self.states.iter().zip(values).for_each(|(&state, value)| vectors[n][state] = value);
        }
        Ok(())
    }
}
