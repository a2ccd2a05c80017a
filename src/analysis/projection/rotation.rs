//! A round-robin balancer: its turn becomes part of the environment.

use super::ages::Ages;
use super::environment::Environment;
use super::fallback::Attempt;
use super::reduce::at_most;
use super::resolution::{LARGEST_PRODUCT, Resolution};
use crate::law::Map;
use crate::numeric::{Column, Matrix};

/// The turn goes on by one, times `weight` of the turn that is taken.
fn advance(turns: usize, weight: impl Fn(usize) -> f64) -> Matrix {
    Matrix::from_fn(turns, turns, |from, to| weight(from) * f64::from(to == (from + 1) % turns))
}

/// Those of `arrivals` that a balancer with these `turns` sends to `node`.
pub fn in_turn(arrivals: &Map, turns: &[usize], node: usize) -> Map {
    let to_node = advance(turns.len(), |turn| f64::from(turns[turn] == node));
    let to_others = advance(turns.len(), |_| 1.0) - &to_node;
    let waiting = Matrix::identity(turns.len(), turns.len()).kronecker(&arrivals.d0);
    Map { d0: waiting + to_others.kronecker(&arrivals.d1), d1: to_node.kronecker(&arrivals.d1) }
}

/// `environment` with the jobs for `balancer` dealt out by `turns`.
/// It is not reduced, since few of its users need all its outputs.
pub fn rotated(
    environment: Environment,
    balancer: usize,
    turns: &[usize],
    flows: &[f64],
    resolution: &Resolution,
) -> Attempt<Environment> {
    let count = turns.len();
    let mut dealt = at_most(environment, LARGEST_PRODUCT / count, flows, resolution)?;
    let order = dealt.order();
    let arriving = dealt.ages_at(balancer);
    dealt.ages.remove(&balancer);
    let arrivals = dealt.outputs.remove(&balancer).unwrap_or_else(|| Matrix::zeros(order, order));
    // The cosines of this basis are orthogonal, and the first is 1. So is the turn's stationary law.
    let right = Matrix::from_fn(count, count, |turn, wave| {
        let angle = std::f64::consts::PI * (turn as f64 + 0.5) * wave as f64 / count as f64;
        if wave == 0 { 1.0 } else { std::f64::consts::SQRT_2 * angle.cos() }
    });
    let step = |weight: &dyn Fn(usize) -> f64| {
        right.tr_mul(&(advance(count, weight) * &right)) / count as f64
    };
    let same_turn = Matrix::identity(count, count);
    dealt.generator =
        same_turn.kronecker(&dealt.generator) + (step(&|_| 1.0) - &same_turn).kronecker(&arrivals);
    dealt.generator.column_mut(0).fill(0.0);
    dealt.outputs.values_mut().for_each(|output| *output = same_turn.kronecker(output));
    for ages in dealt.ages.values_mut() {
        ages.rates.resize_vertically_mut(count * order, 0.0);
    }
    for (_, &to) in turns.iter().enumerate().filter(|(at, to)| !turns[..*at].contains(to)) {
        let turn = step(&|turn| f64::from(turns[turn] == to));
        if let Some(ages) = &arriving {
            let sent = ages.on_pairs(&turn.columns(0, 1).into(), &ages.rates, count * order);
            dealt.ages.insert(to, dealt.ages_at(to).iter().fold(sent, Ages::merged));
        }
        let sent = turn.kronecker(&arrivals);
        *dealt.outputs.entry(to).or_insert_with(|| &sent * 0.0) += &sent;
    }
    for (_, length) in &mut dealt.queues {
        *length = Column::from_fn(count * order, |at, _| length.get(at).copied().unwrap_or(0.0));
    }
    // The turn goes round its circle at this rate.
    let (rate, circle) = (arrivals[0], std::f64::consts::TAU / count as f64);
    let slowest = dealt.rates.start().min(rate * circle.min(1.0) / 2.0);
    dealt.rates = slowest..=dealt.rates.end().max(2.0 * rate);
    Ok(dealt)
}
