//! Values as time goes to infinity.
//!
//! Each closed class has a steady reward rate, and the chain's is their mean over where it ends up.

use super::Point;
use super::kernel::{extremes, row};
use super::linear::{Banded, Block, no_convergence};
use super::model::Model;
use super::query::{Kind, Query, rounding};
use crate::{Error, Fault, Result};

/// An iterated value that has fewer digits than this is worth a slow elimination.
const GOOD_ENOUGH: f64 = 1e-6;

pub(super) fn solve(model: &Model, query: Query) -> Result<Point> {
    let mut recurrent: Vec<bool> = (0..model.states()).map(|state| model.absorbs(state)).collect();
    model.traps.iter().flatten().for_each(|&state| recurrent[state] = true);
    let transient: Vec<usize> = (0..model.states()).filter(|&state| !recurrent[state]).collect();
    let mut point = Point { time: f64::INFINITY, ..Point::default() };
    // What each state is worth in the end; 0 for a transient one until it is solved for.
    let mut worth = vec![0.0; model.states()];
    model.absorbing().for_each(|state| worth[state] = model.rewards[state]);
    if query.kind == Kind::Accumulated {
        if !model.traps.is_empty() || worth.iter().any(|&reward| reward != 0.0) {
            let fault = Fault::new("the accumulated reward has no limit: it is earned for ever");
            return Err(Error::Limit(fault.help("ask for a finite time, or for the average")));
        }
        let earned = transient.iter().map(|&state| model.rewards[state]).collect();
        return until_trapped(model, &transient, earned, worth, query, point);
    }
    for trap in &model.traps {
        let class = steady(model, trap, query)?;
        trap.iter().for_each(|&state| worth[state] = class.value);
        point.error_bound = point.error_bound.max(class.error_bound);
        point.steps += class.steps;
    }
    let ends: Vec<f64> =
        (0..model.states()).filter(|&state| recurrent[state]).map(|state| worth[state]).collect();
    let (low, high) = extremes(&ends);
    if low == high {
        return Ok(Point { value: low, ..point });
    }
    let inflow = |&state: &usize| row(&model.rates, state).map(|(to, rate)| rate * worth[to]).sum();
    let earned = transient.iter().map(inflow).collect();
    let point = until_trapped(model, &transient, earned, worth, query, point)?;
    Ok(Point { value: point.value.clamp(low, high), ..point })
}

/// The steady reward rate of a closed class.
fn steady(model: &Model, class: &[usize], query: Query) -> Result<Point> {
    let rewards: Vec<f64> = class.iter().map(|&state| model.rewards[state]).collect();
    let (low, high) = extremes(&rewards);
    let block = Block::new(model, class);
    let eliminated = |factors: Banded| {
        let value = factors.steady_mean(&rewards);
        let size = if low < 0.0 { high.max(-low) } else { value };
        value.is_finite().then(|| Point {
            value,
            error_bound: rounding(size, 4 * class.len()),
            ..Point::default()
        })
    };
    if let Some(point) = Banded::cheap(&block).and_then(eliminated) {
        return Ok(point);
    }
    let (mean, found) = block.iterate_mean(&rewards, |mean| query.tolerance.allowed(mean) / 2.0);
    let error_bound = found.residual + rounding(mean, found.iterations);
    let iterated = Point {
        value: mean.clamp(low, high),
        error_bound,
        steps: found.iterations,
        ..Point::default()
    };
    best(iterated, high - low, query, || Banded::dear(&block).and_then(eliminated))
}

/// Adds to `point` the mean at the start of x, where −A x = `earned` on the transient states and
/// x = `worth` on the others.
fn until_trapped(
    model: &Model,
    transient: &[usize],
    earned: Vec<f64>,
    worth: Vec<f64>,
    query: Query,
    point: Point,
) -> Result<Point> {
    let value = |x: &[f64]| {
        let mut worth = worth.clone();
        transient.iter().zip(x).for_each(|(&state, &x)| worth[state] = x);
        model.at_start(&worth)
    };
    let with = |value: f64, error: f64, steps: usize| Point {
        value,
        error_bound: point.error_bound + error + rounding(value, 4 * transient.len()),
        steps: point.steps + steps,
        ..point.clone()
    };
    if transient.is_empty() {
        return Ok(with(value(&[]), 0.0, 0));
    }
    let block = Block::new(model, transient);
    let eliminated = |factors: Banded| {
        Some(with(value(&factors.solve(&earned)), 0.0, 0)).filter(|point| point.value.is_finite())
    };
    if let Some(point) = Banded::cheap(&block).and_then(eliminated) {
        return Ok(point);
    }
    // A residual of ρ at every moment adds up to at most ρ times the mean time until trapped.
    let times = block.iterate(&vec![1.0; transient.len()], 0.01);
    let longest = extremes(&times.x).1 / (1.0 - times.residual).max(0.0);
    let found = block.iterate(&earned, 0.0);
    let iterated =
        with(value(&found.x), found.residual * longest, times.iterations + found.iterations);
    let range = iterated.value.abs().max(model.scale());
    best(iterated, range, query, || Banded::dear(&block).and_then(eliminated))
}

/// The iterated point if it is good; else the eliminated one; else the iterated one if it says
/// anything about values of this `range`.
fn best(
    iterated: Point,
    range: f64,
    query: Query,
    eliminate: impl Fn() -> Option<Point>,
) -> Result<Point> {
    let good = query.tolerance.allowed(iterated.value).max(GOOD_ENOUGH * iterated.value.abs());
    if iterated.error_bound <= good {
        return Ok(iterated);
    }
    let usable = iterated.error_bound <= GOOD_ENOUGH * range;
    eliminate().or(usable.then_some(iterated)).ok_or_else(|| no_convergence("the long run"))
}
