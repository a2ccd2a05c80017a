//! The time from entry to exit.
//!
//! Its law is first found as if a job's visits took independent times. They do not, and the ages that
//! jobs carry tell how that changes its first three moments. `loops` does so where they cannot.
//! `shape` then moves each percentile with the moments.

mod convolution;
mod loops;
mod paths;
mod shape;

pub use paths::Visit;

use super::ages::{Moments, constant, sum_of};
use super::uncertainty::{state, stated};
use crate::law::Distribution;
use crate::network::open::OpenNetwork;
use crate::results::{Figure, Measures, NodeResults, Results};
use paths::Paths;
use shape::{Cumulants, Pearson, power_map};

// These say how far to trust a figure, and move none. They are empirical: chosen to cover the
// errors on 128 networks. Each pair is for a far tail and for the median.
/// The relative error of a percentile, if the visits seem independent.
const ERRORS_OF_SHAPE: [f64; 2] = [0.007, 0.025];
/// The same per relative change in the deviation that the ages make, with two visits.
const ERRORS_OF_AGES: [f64; 2] = [0.15, 0.35];
/// The same per root of that change for the model of loops, which is the surer the more laps there are.
const ERROR_OF_LOOPS: f64 = 0.11;
/// The error of a change in the mean, as a share of it: from the ages, and from the model of loops.
const ERRORS_OF_SHIFT: [f64; 2] = [0.15, 0.5];
/// The relative error of a percentile where a wait has no links to the other times. It is what taking
/// all visits as independent costs in most networks without a loop.
const ERROR_WITHOUT_LINKS: f64 = 0.07;

/// Adds the end-to-end percentiles to `results`, corrects their mean for who is lost, and states the
/// uncertainty of both.
pub fn complete(
    network: &OpenNetwork,
    visits: &[Visit],
    measures: &Measures,
    results: &mut Results,
) {
    let (paths, whole) = (Paths::new(network, visits, results), &results.network);
    let spent =
        |(node, count): (&NodeResults, &f64)| count * stated(node, Figure::MeanResponseTime);
    let nodes_error: f64 = paths.nodes.iter().zip(&paths.counts).map(spent).sum();
    let is_known = whole.response_time_percentiles.iter().all(|it| it.time.is_some());
    let only = paths.nodes.iter().find(|node| node.throughput > 0.0).filter(|_| is_known);
    let dependence = Dependence::new(&paths);
    let figures = measures.percentiles().iter().map(|&it| Figure::ResponseTimePercentile(it));
    let percentiles: Vec<(f64, f64)> = match only {
        Some(node) => {
            figures.clone().filter_map(|it| Some((node.get(it)?, stated(node, it)))).collect()
        }
        None => dependence.percentiles(&paths, measures.percentiles()).unwrap_or_default(),
    };
    let (shift, shift_error) = dependence.shift();

    let whole = &mut results.network;
    whole.mean_response_time += shift.max(-whole.mean_response_time / 2.0);
    state(whole, Figure::MeanResponseTime, nodes_error + shift_error);
    for (index, (figure, (time, error))) in figures.zip(percentiles).enumerate() {
        whole.response_time_percentiles[index].time = Some(time);
        state(whole, figure, error);
    }
}

/// The cumulants of the whole time.
struct Dependence {
    independent: Cumulants,
    with_ages: Cumulants,
    /// What the model of loops adds to the mean and to the variance.
    of_loops: (f64, f64),
    /// About what the mean may change by at nodes that lose jobs and have no links.
    unlinked_shift: f64,
}

impl Dependence {
    fn new(paths: &Paths) -> Self {
        let (to_go, [_, mean, square, cube]) = paths.times_to_go();
        let variance = (square - mean * mean).max(0.0);
        let third = cube - mean * (3.0 * variance + mean * mean);
        // What the whole time's moments about its independent mean gain, visit by visit.
        let (mut gain, mut unlinked_shift): (Moments, f64) = ([0.0; 4], 0.0);
        for (node, age) in paths.ages().into_iter().enumerate() {
            let (visit, count) = (&paths.visits[node], paths.counts[node]);
            if count > 0.0 {
                // As if the jobs that are lost there were half as old again as the others.
                unlinked_shift +=
                    f64::from(visit.lacks_links) * paths.nodes[node].loss_probability * age / 2.0;
                let offset = age / count + visit.wait[1] - mean;
                let rest = sum_of(sum_of(visit.service, to_go[node]), constant(offset));
                let [first, second, third] = visit.links.excess_moments;
                let gained = sum_of([0.0, first, second, third], rest);
                gain.iter_mut().zip(gained).for_each(|(gain, more)| *gain += count * more);
            }
        }
        let [_, shift, square, cube] = gain;
        let square = variance + square;
        let with_ages = Cumulants {
            mean: mean + shift,
            // Rounding and truncation must not make it negative where it all but cancels.
            variance: (square - shift * shift).max(variance / 16.0),
            third: third + cube - 3.0 * shift * square + 2.0 * shift.powi(3),
        };
        let independent = Cumulants { mean, variance, third };
        Self { independent, with_ages, of_loops: loops::mean_and_variance(paths), unlinked_shift }
    }

    /// What the mean changes by when only jobs that are not lost are counted, and its error.
    fn shift(&self) -> (f64, f64) {
        let of_ages = self.with_ages.mean - self.independent.mean;
        let error = ERRORS_OF_SHIFT[0] * of_ages.abs() + ERRORS_OF_SHIFT[1] * self.of_loops.0.abs();
        (of_ages + self.of_loops.0, error + self.unlinked_shift)
    }

    /// The time at each of the rising `percents`, with its error.
    fn percentiles(&self, paths: &Paths, percents: &[f64]) -> Option<Vec<(f64, f64)>> {
        let mut visited = paths.visits.iter().zip(&paths.counts).filter(|(_, count)| **count > 0.0);
        if visited.any(|(visit, _)| visit.curves.is_none()) {
            return None;
        }
        let Cumulants { mean, variance, .. } = self.independent;
        if variance <= 1e-12 * mean * mean {
            return Some(vec![(mean, variance.sqrt()); percents.len()]);
        }
        let tails: Vec<f64> = percents.iter().map(|percent| 1.0 - percent / 100.0).collect();
        let rough = Distribution::gamma(mean, variance / (mean * mean)).ok()?.curve()?;
        let convolved = convolution::times_with_tails(paths, &tails, &rough);
        let (before, after) = (Pearson::new(self.independent)?, Pearson::new(self.with_ages)?);
        let ratio = (1.0 + self.of_loops.1 / self.with_ages.variance).max(0.25);
        let in_loops = power_map(self.with_ages, ratio);
        let by_losses = (1.0 + self.of_loops.0 / mean).max(0.5);
        let mut latest: f64 = 0.0;
        let at = |(index, &tail): (usize, &f64)| {
            // A shifted gamma law may reach below 0, and a plain one never does.
            let smooth = || before.time_with_tail(tail).max(rough.time_with_tail(tail) / 2.0);
            let independent = convolved.as_ref().map_or_else(smooth, |it| it[index]);
            let aged = after.moved(&before, independent, tail).max(independent / 4.0);
            latest = latest.max(by_losses * in_loops(aged));
            let of_nodes = error_of_nodes(paths, percents[index]);
            // Under a heavy tail a low percentile moves far more than the deviation does.
            let change = |of_time: f64, of_variance: f64| {
                (of_time - 1.0).abs().max((of_variance.sqrt() - 1.0).abs())
            };
            let by_ages = change(aged / independent, self.with_ages.variance / variance);
            let by_loops = change((in_loops(aged) / aged).min(1.0), ratio);
            (latest, latest * of_nodes.hypot(self.error(paths, tail, by_ages, by_loops)))
        };
        Some(tails.iter().enumerate().map(at).collect())
    }

    /// The relative error that the dependence leaves in the time with this `tail`, given the relative
    /// changes that the ages and the model of loops have made.
    fn error(&self, paths: &Paths, tail: f64, by_ages: f64, by_loops: f64) -> f64 {
        let between = |[far, median]: [f64; 2]| far + (median - far) * (2.0 * tail).min(1.0);
        // The more visits add up, the better three moments tell the middle of their law.
        let ([far, median], visits) = (ERRORS_OF_AGES, paths.counts.iter().sum::<f64>());
        let per_change = between([far, (median * 2.0 / visits).clamp(far, median)]);
        let of_ages = between(ERRORS_OF_SHAPE) + per_change * by_ages;
        let of_loops = ERROR_OF_LOOPS * by_loops.sqrt();
        let lacks_links = paths.visits.iter().any(|visit| visit.lacks_links);
        let of_links = f64::from(lacks_links) * ERROR_WITHOUT_LINKS;
        of_ages.hypot(of_loops).hypot(of_links) + self.shift().1 / self.independent.mean
    }
}

/// The relative error of the nodes' own percentiles, each weighted by its length.
fn error_of_nodes(paths: &Paths, percent: f64) -> f64 {
    let figure = Figure::ResponseTimePercentile(percent);
    let total = |of: &dyn Fn(&NodeResults) -> f64| -> f64 {
        paths.nodes.iter().zip(&paths.counts).map(|(node, count)| count * of(node)).sum()
    };
    total(&|node| stated(node, figure)) / total(&|node| node.get(figure).unwrap_or(0.0))
}
