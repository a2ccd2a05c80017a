//! Three moments matched by an Erlang law and one more phase, as in Bobbio, Horváth and Telek,
//! "Matching three moments with minimal acyclic phase type distributions" (2005).
//!
//! All laws here have mean 1, and rₖ = mₖ / k! are the reduced moments. Taking an exponential time
//! of mean a out of a sum multiplies the series Σ rₖ zᵏ by 1 − a z.

use crate::law::PhaseType;
use crate::numeric::{Matrix, Row, roots};
use std::ops::RangeInclusive;

/// A phase this much faster than the mean would only make the solvers' matrices stiff.
const SHORTEST_PHASE: f64 = 1e-4;

/// The law of least order with moments `m2` and `m3`, or else the one whose third moment is nearest.
/// `None` if that is no better than the third moment `known`, which is in reach.
pub(super) fn nearest(
    m2: f64,
    m3: f64,
    known: f64,
    orders: RangeInclusive<usize>,
) -> Option<PhaseType> {
    if (m3 - known).abs() <= 1e-10 * known {
        return None;
    }
    if let Some(law) = orders.clone().find_map(|order| of_order(m2, m3, order)) {
        return Some(law);
    }
    let (mut inside, mut outside, mut best) = (known, m3, None);
    for _ in 0..12 {
        let middle = (inside * outside).sqrt();
        match of_order(m2, middle, *orders.end()) {
            Some(law) => (inside, best) = (middle, Some(law)),
            None => outside = middle,
        }
    }
    best
}

fn of_order(m2: f64, m3: f64, order: usize) -> Option<PhaseType> {
    let (r2, r3) = (m2 / 2.0, m3 / 6.0);
    optional_erlang(r2, r3, order - 1).or_else(|| optional_exponential(r2, r3, order - 1))
}

/// With probability p, k phases of mean b; then one of mean a.
fn optional_erlang(r2: f64, r3: f64, phases: usize) -> Option<PhaseType> {
    let k = phases as f64;
    // What is left without the last phase has y₁ y₃ = κ y₂².
    let kappa = 2.0 * (k + 2.0) / (3.0 * (k + 1.0));
    let condition = [r3 - kappa * r2 * r2, (2.0 * kappa - 1.0) * r2 - r3, r2 - kappa];
    roots::of_polynomial(&condition, 0.0, 1.0).into_iter().find_map(|a| {
        let b = 2.0 * (r2 - a) / ((k + 1.0) * (1.0 - a));
        chain((1.0 - a) / (k * b), (phases, b), (1, a))
    })
}

/// With probability p, one phase of mean a; then k of mean b.
fn optional_exponential(r2: f64, r3: f64, phases: usize) -> Option<PhaseType> {
    let k = phases as f64;
    let (pairs, triples) = (k * (k - 1.0) / 2.0, k * (k - 1.0) * (k - 2.0) / 6.0);
    // What is left without the k phases has y₁ y₃ = y₂²; each y is a polynomial in b.
    let condition = [
        r3 - r2 * r2,
        k * (r2 - r3),
        pairs + k * k * (r2 - 1.0) - 2.0 * pairs * r2,
        k * pairs - triples,
        k * triples - pairs * pairs,
    ];
    roots::of_polynomial(&condition, 0.0, 1.0 / k).into_iter().find_map(|b| {
        let (y1, y2) = (1.0 - k * b, r2 - k * b + pairs * b * b);
        chain(y1 * y1 / y2, (1, y2 / y1), (phases, b))
    })
}

/// Two runs of phases, each given by their number and the mean of one; the first has probability `p`.
fn chain(p: f64, first: (usize, f64), second: (usize, f64)) -> Option<PhaseType> {
    let usable = |mean: f64| mean.is_finite() && mean > SHORTEST_PHASE;
    if !(p > 0.0 && p <= 1.0 && usable(first.1) && usable(second.1)) {
        return None;
    }
    let order = first.0 + second.0;
    let mut law = PhaseType { alpha: Row::zeros(order), t: Matrix::zeros(order, order) };
    (law.alpha[0], law.alpha[first.0]) = (p, 1.0 - p);
    for i in 0..order {
        let rate = 1.0 / if i < first.0 { first.1 } else { second.1 };
        law.t[(i, i)] = -rate;
        if i + 1 < order {
            law.t[(i, i + 1)] = rate;
        }
    }
    Some(law)
}
