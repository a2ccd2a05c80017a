//! Values as time goes to infinity.
//!
//! Each closed class has a stationary vector, and the chain's is their mean over where it ends up.

use super::kernel::{extremes, normalise, row};
use super::linear::{Block, Weights};
use super::model::Model;
use super::query::{Kind, Query, rounding};
use super::{Chain, Options, Point, Tolerance};
use crate::{Error, Fault, Result};

/// The probability of each state in the long run.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Stationary {
    /// By state. They add up to 1.
    pub probabilities: Vec<f64>,
    /// An estimate of the largest relative error of a probability, which also holds for any sum of
    /// them with positive weights. Iteration leaves out those of less than about 10⁻⁵⁰.
    pub relative_error: f64,
    /// The cycles of aggregation that it took; 0 if the chain was eliminated.
    pub iterations: usize,
}

impl Chain {
    /// The distribution in the long run. Where the chain is reducible, that depends on its start.
    ///
    /// Only [`Options::tolerance`] matters, and it is taken as relative to each probability.
    ///
    /// ```
    /// use queuenet::chain::{Chain, Options};
    ///
    /// let machine = Chain::new(2, [(0, 1, 1e-12), (1, 0, 1.0)])?;
    /// let down = machine.stationary(&Options::default())?.probabilities[1];
    /// assert!((down / 1e-12 - 1.0).abs() < 1e-11);
    /// # Ok::<(), queuenet::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::NoConvergence`] for a large chain on which the iteration does not settle.
    pub fn stationary(&self, options: &Options) -> Result<Stationary> {
        options.tolerance.check()?;
        let tolerance = options.tolerance.allowed(1.0);
        let model = Model::new(self, vec![1.0; self.states()], false);
        // At first, the probability that each state is the first recurrent one of the path.
        let mut law = vec![0.0; model.states()];
        model.start.iter().for_each(|&(state, share)| law[state] += share);
        let (transient, branches) = (transient_states(&model), model.closed_classes() > 1);
        let (mut entry_error, mut class_error, mut iterations) = (0.0, 0.0_f64, 0);
        let tolerance = if branches { tolerance / 2.0 } else { tolerance };
        if branches && !transient.is_empty() {
            let times = times_until_trapped(&model, &transient, tolerance)?;
            for (&from, time) in transient.iter().zip(&times.values) {
                row(&model.rates, from).for_each(|(to, rate)| law[to] += time * rate);
            }
            (entry_error, iterations) = (times.relative_error, times.iterations);
        }
        transient.iter().for_each(|&state| law[state] = 0.0);
        if !branches {
            model.absorbing().for_each(|state| law[state] = 1.0);
        }
        for trap in &model.traps {
            let entered = if branches { trap.iter().map(|&state| law[state]).sum() } else { 1.0 };
            let within = Weights::stationary(&Block::new(&model, trap), tolerance)?;
            trap.iter()
                .zip(&within.values)
                .for_each(|(&state, share)| law[state] = entered * share);
            class_error = class_error.max(within.relative_error);
            iterations += within.iterations;
        }
        let probability = |state| model.local(state).map_or(0.0, |local| law[local]);
        let probabilities = (0..self.states()).map(probability).collect();
        Ok(Stationary { probabilities, relative_error: entry_error + class_error, iterations })
    }
}

pub(super) fn solve(model: &Model, query: Query) -> Result<Point> {
    let transient = transient_states(model);
    let mut point = Point { time: f64::INFINITY, ..Point::default() };
    // What each state is worth in the end; 0 for a transient one.
    let mut worth = vec![0.0; model.states()];
    model.absorbing().for_each(|state| worth[state] = model.rewards[state]);
    let tolerance = match query.tolerance {
        Tolerance::Absolute(bound) if query.kind != Kind::Accumulated => bound / model.scale(),
        // The size of a total is not known beforehand.
        Tolerance::Absolute(_) => 0.0,
        Tolerance::Relative(share) => share,
    };
    let tolerance = tolerance / 2.0;
    if query.kind == Kind::Accumulated {
        if !model.traps.is_empty() || worth.iter().any(|&reward| reward != 0.0) {
            let fault = Fault::new("the accumulated reward has no limit: it is earned for ever");
            return Err(Error::Limit(fault.help("ask for a finite time, or for the average")));
        }
        return add_earnings(point, model, &transient, |state| model.rewards[state], tolerance);
    }
    for trap in &model.traps {
        let law = Weights::stationary(&Block::new(model, trap), tolerance)?;
        let (value, error) = law.weigh(trap.iter().map(|&state| model.rewards[state]));
        trap.iter().for_each(|&state| worth[state] = value);
        point.error_bound = point.error_bound.max(error);
        point.steps += law.iterations;
    }
    let ends = model.traps.iter().map(|trap| trap[0]).chain(model.absorbing());
    let (low, high) = extremes(&ends.map(|state| worth[state]).collect::<Vec<_>>());
    if low == high {
        return Ok(Point { value: low, ..point });
    }
    point.value = model.at_start(&worth);
    let inflow = |state: usize| row(&model.rates, state).map(|(to, rate)| rate * worth[to]).sum();
    let point = add_earnings(point, model, &transient, inflow, tolerance)?;
    Ok(Point { value: point.value.clamp(low, high), ..point })
}

fn transient_states(model: &Model) -> Vec<usize> {
    let mut recurrent: Vec<bool> = (0..model.states()).map(|state| model.absorbs(state)).collect();
    model.traps.iter().flatten().for_each(|&state| recurrent[state] = true);
    (0..model.states()).filter(|&state| !recurrent[state]).collect()
}

fn times_until_trapped(model: &Model, transient: &[usize], tolerance: f64) -> Result<Weights> {
    let mut start = vec![0.0; transient.len()];
    for (state, share) in &model.start {
        if let Ok(at) = transient.binary_search(state) {
            start[at] += share;
        }
    }
    let entered: f64 = start.iter().sum();
    normalise(&mut start);
    let mut times = Weights::until_left(&Block::new(model, transient), &start, tolerance)?;
    times.values.iter_mut().for_each(|time| *time *= entered);
    Ok(times)
}

/// Adds to `point` what the `transient` states earn at these rates before they are left for good.
fn add_earnings(
    mut point: Point,
    model: &Model,
    transient: &[usize],
    rate: impl Fn(usize) -> f64,
    tolerance: f64,
) -> Result<Point> {
    point.error_bound += rounding(point.value, 0);
    if !transient.is_empty() {
        let times = times_until_trapped(model, transient, tolerance)?;
        let (earned, error) = times.weigh(transient.iter().map(|&state| rate(state)));
        point.value += earned;
        point.error_bound += error;
        point.steps += times.iterations;
    }
    Ok(point)
}
