//! Scaling and squaring of a dense matrix, in arithmetic that never subtracts.
//!
//! Randomization gives E = exp(Q/Λ) and c = ∫ exp(Qs) r ds over one unit 1/Λ. Doubling the time
//! turns them into E² and c + E c, and each time takes the doublings that its binary digits name.

use super::kernel::row;
use super::model::Model;
use super::query::{FLOOR, Kind, Query, rounding};
use super::{Method, Point};
use crate::Result;
use crate::numeric::dense::product;
use crate::numeric::poisson::Poisson;
use crate::numeric::{Column, Matrix};

pub(super) const MAX_STATES: usize = 3000;
/// The terms of the series for one unit of time. They leave out less than 10⁻⁶¹.
const TERMS: usize = 48;

/// The predicted cost when Λt is `mean`. Dense products run about ten times as fast as sparse ones.
pub(super) fn cost(states: usize, mean: f64) -> f64 {
    let order = states as f64;
    let cost = order.powi(3) * mean.max(2.0).log2() / 10.0 + 200.0 * order * order;
    if states <= MAX_STATES { cost } else { f64::INFINITY }
}

pub(super) fn solve(model: &Model, query: Query) -> Result<Vec<Point>> {
    let (states, rate) = (model.states(), model.fastest());
    if states > MAX_STATES {
        let condition = format!("it takes at most {MAX_STATES} states, and there are {states}");
        return Err(Method::Squaring.refusal(condition).into());
    }
    let rewards = Column::from_column_slice(&model.rewards);
    let mut start = Matrix::zeros(1, states);
    model.start.iter().for_each(|&(state, share)| start[state] += share);
    // For each time: the whole units left, the distribution so far, and the reward so far.
    let begin = |time: &f64| {
        let (law, earned) = advance(model, start.clone(), (rate * time).fract(), &rewards);
        ((rate * time).floor(), law, earned[0])
    };
    let mut walks: Vec<(f64, Matrix, f64)> = query.times.iter().map(begin).collect();
    let (mut moves, mut earns) = advance(model, Matrix::identity(states, states), 1.0, &rewards);
    let mut doublings = 0;
    loop {
        for (units, law, earned) in &mut walks {
            if *units % 2.0 == 1.0 {
                *earned += (&*law * &earns)[0];
                *law = &*law * &moves;
            }
            *units = (*units / 2.0).floor();
        }
        if walks.iter().all(|(units, ..)| *units == 0.0) {
            break;
        }
        earns += &moves * &earns;
        moves = stochastic(product(&moves, &moves));
        doublings += 1;
        query.count(doublings)?;
    }
    let point = |(&time, (_, law, earned)): (&f64, &(f64, Matrix, f64))| {
        let span = query.span(time);
        let value = match query.kind {
            Kind::Rate => (law * &rewards)[0],
            _ => earned * span / (rate * time),
        };
        let size = if rewards.min() < 0.0 { model.scale() * span } else { value };
        let size = size.max(model.at_start(&model.rewards).abs() * span);
        let steps = (rate * time).max(1.0).log2() as usize;
        let error_bound =
            rounding(size, (steps + 4) * (states + 16)) + FLOOR * model.scale() * span;
        Point { time, value, error_bound, steps, moments: None }
    };
    Ok(query.times.iter().zip(&walks).map(point).collect())
}

/// Each row of `laws` after `units` ≤ 1 of time, and what it earns meanwhile, times Λ.
fn advance(model: &Model, mut laws: Matrix, units: f64, rewards: &Column) -> (Matrix, Column) {
    let (count, rate) = (Poisson::new(units), model.fastest());
    let mut after = Matrix::zeros(laws.nrows(), laws.ncols());
    let mut next = after.clone();
    let mut earned = Column::zeros(laws.nrows());
    for term in 0..TERMS {
        after.zip_apply(&laws, |sum, law| *sum += count.weight(term) * law);
        earned.gemv(count.at_least(term + 1), &laws, rewards, 1.0);
        next.fill(0.0);
        for from in 0..model.states() {
            let stay = (from, rate - model.exits[from]);
            for (to, flow) in row(&model.rates, from).chain([stay]) {
                next.column_mut(to).axpy(flow / rate, &laws.column(from), 1.0);
            }
        }
        std::mem::swap(&mut laws, &mut next);
    }
    (stochastic(after), earned)
}

/// Makes each row sum to 1 again. Otherwise every squaring would double its rounding error.
fn stochastic(mut moves: Matrix) -> Matrix {
    let sums = moves.column_sum();
    for mut column in moves.column_iter_mut() {
        column.zip_apply(&sums, |entry, sum| {
            *entry = if *entry > 1e-150 { *entry / sum } else { 0.0 }
        });
    }
    moves
}
