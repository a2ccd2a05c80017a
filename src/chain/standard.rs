//! Standard randomization, with or without detection of the steady state.
//!
//! With P = I + Q/Λ, both step the vector xₖ = Pᵏ r of the expected rewards from each state. Each
//! entry of xₖ₊₁ is a mean of entries of xₖ, so every later term d(n) = α xₙ lies between the least
//! and the greatest of them. That is the rigorous detection that Carrasco (2003) compares against.

use super::diagonals::Diagonals;
use super::kernel::{backward, extremes};
use super::model::Model;
use super::query::{Query, Sum, rounding};
use super::tally::Tally;
use super::{Method, Point};
use crate::Result;

/// A randomization rate this far above the least keeps the chain from being periodic. A mode that
/// alternates then falls by 4 % a step, for 2 % more steps.
pub(super) const APERIODIC: f64 = 1.02;
/// The steps between two looks at the whole vector. A look costs about half a step.
const INTERVAL: usize = 8;
/// A run that gets to this step is long enough to pay for a copy of the rates by diagonals.
const DIAGONALS_FROM: usize = 16;

/// About how many steps standard randomization takes when Λt is `mean`: a Poisson tail seven
/// deviations out is below 10⁻¹¹.
pub(super) fn predicted_steps(mean: f64) -> f64 {
    mean + 7.0 * mean.sqrt() + 8.0
}

pub(super) fn solve(model: &Model, query: Query) -> Result<Vec<Point>> {
    query.afford(model.fastest() * query.horizon())?;
    randomize(model, query, model.fastest(), false)
}

pub(super) fn detect(model: &Model, query: Query) -> Result<Vec<Point>> {
    match model.closed_classes() {
        1 => randomize(model, query, APERIODIC * model.fastest(), true),
        classes => Err(Method::SteadyStateDetection
            .refusal(format!(
                "it needs one steady state, as an irreducible chain has, and this chain can end \
                 up in {classes} different closed classes or absorbing states"
            ))
            .into()),
    }
}

fn randomize(model: &Model, query: Query, rate: f64, detecting: bool) -> Result<Vec<Point>> {
    let mut tally = Tally::new(query, rate, model.scale());
    let (mut x, mut y) = (model.rewards.clone(), vec![0.0; model.states()]);
    // The vector is kept as its difference from a recent term, so that changes far below the last
    // digit of the term itself still count. `low` and `high` are relative to `offset` too.
    let mut offset = Sum::default();
    let (mut low, mut high) = extremes(&x);
    let (time, mut steps, mut diagonals) = (1.0 / rate, 0, None);
    loop {
        let term = model.at_start(&x);
        tally.push(offset.value() + term);
        tally.close_near(offset.value() + term, (high - term).max(term - low));
        if let Some(points) = tally.finished() {
            return Ok(points);
        }
        steps += 1;
        query.count(steps)?;
        let shift = if steps % INTERVAL == 0 { term } else { 0.0 };
        if steps == DIAGONALS_FROM {
            diagonals = Diagonals::new(&model.rates);
        }
        match &diagonals {
            Some(diagonals) => diagonals.step(&x, &mut y, shift, time),
            None => {
                backward(&model.rates, &x, &mut y, |state, drift| (x[state] - shift) + drift * time)
            }
        }
        std::mem::swap(&mut x, &mut y);
        offset.add(shift);
        (low, high) = if detecting && steps % INTERVAL == 0 {
            extremes(&x)
        } else {
            (low - shift, high - shift)
        };
    }
}

/// The values while the chain has not moved.
pub(super) fn constant(model: &Model, query: Query) -> Vec<Point> {
    let point = |&time: &f64| {
        let value = model.at_start(&model.rewards) * query.span(time);
        let error_bound = if model.start.len() > 1 { rounding(value, 0) } else { 0.0 };
        Point { time, value, error_bound, ..Point::default() }
    };
    query.times.iter().map(point).collect()
}
