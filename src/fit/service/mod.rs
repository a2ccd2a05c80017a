//! A phase-type law for service times.
//!
//! It is a mixture of Erlang laws. Expectation and maximisation finds the branches, and a descent
//! then brings the second and third moments and the tail into line, which likelihood neglects.

mod histogram;
mod mixture;
mod targets;

use super::MAX_ORDER;
use super::least_squares::Descent;
use crate::law::PhaseType;
use histogram::Bin;
use mixture::{Budget, Mixture};
use targets::{Candidate, Targets};

/// The orders and the numbers of branches that are tried, in steps of about half, since a fit
/// changes little from one to the next.
const ORDERS: [usize; 10] = [1, 2, 3, 4, 6, 8, 12, 16, 24, MAX_ORDER];
const BRANCHES: [usize; 7] = [1, 2, 3, 4, 5, 6, 8];

/// The most points that one descent tries. It only bounds the work: a descent ends once it idles.
const TRIALS: usize = 60;

/// The law of mean 1 for `samples`, which have mean 1.
pub(super) fn fit(samples: &[f64], order: Option<usize>) -> Option<PhaseType> {
    let bins = histogram::of(samples);
    let targets = Targets::new(samples, &bins);
    if let Some(order) = order {
        let counts = BRANCHES.into_iter().filter(|&count| count < order).chain([order]);
        let found = descents(&targets, &bins, counts, Budget::Exactly(order));
        return Some(cheapest(found)?.mixture.phase_type());
    }
    let mut best = None;
    for order in ORDERS {
        let counts = BRANCHES.into_iter().filter(|&count| count <= order);
        best = cheapest(descents(&targets, &bins, counts, Budget::AtMost(order)).chain(best));
        // Close enough: the misses are within their tolerances on average.
        if best.as_ref().is_some_and(|it| it.residuals.norm_squared() < it.residuals.len() as f64) {
            break;
        }
    }
    Some(best?.mixture.phase_type())
}

/// Phases multiply the states of a node with several servers, so each must earn its place.
fn cheapest(found: impl Iterator<Item = Candidate>) -> Option<Candidate> {
    let price = |it: &Candidate| it.residuals.norm_squared() * (it.mixture.order() as f64).sqrt();
    found.min_by(|a, b| price(a).total_cmp(&price(b)))
}

/// The fits with each of these numbers of branches.
fn descents(
    targets: &Targets,
    bins: &[Bin],
    counts: impl Iterator<Item = usize>,
    budget: Budget,
) -> impl Iterator<Item = Candidate> {
    counts.flat_map(|count| starting_means(bins, count)).filter_map(move |means| {
        let start = targets.candidate(Mixture::likeliest(bins, &means, budget))?;
        let mut descent = Descent::from(start);
        descent.advance(targets, TRIALS);
        Some(descent.point)
    })
}

/// Means at even shares of the samples, for the body, and at even ratios, for a long tail.
fn starting_means(bins: &[Bin], count: usize) -> [Vec<f64>; 2] {
    let quantile = |share: f64| {
        let mut below = 0.0;
        let reached = bins.iter().find(|bin| {
            below += bin.weight;
            below >= share
        });
        reached.unwrap_or(&bins[bins.len() - 1]).value
    };
    let places = || (0..count).map(|index| (index as f64 + 0.5) / count as f64);
    let (low, high) = (quantile(0.02), quantile(1.0));
    [places().map(quantile).collect(), places().map(|at| low * (high / low).powf(at)).collect()]
}
