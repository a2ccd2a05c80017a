//! How far each figure may be off.
//!
//! A figure's error is the larger of two: its own gap to the orders before, and what the error of
//! the mean wait and of its spread would do to it. The second guards against a gap that is small by chance.

use super::solution::NodeSolution;
use crate::law::survival::Curve;
use crate::network::open::{OpenNetwork, OpenNode};
use crate::results::{Estimate, Figure, Figures, Measures, NodeResults, Results, Trust};

/// A percentile or a tail is taken to be this many times less accurate than the mean wait, since
/// the reductions and the small laws keep the mean best. Empirical.
const TAIL_ALLOWANCE: f64 = 2.0;

/// Over this share of a percentile, the logarithm of a tail is near enough to a line.
const CLOSE: f64 = 0.01;

/// What tells the error of a node's figures.
pub struct Evidence<'a> {
    pub best: &'a NodeSolution,
    /// The solutions at other orders, each with what its gap to the best is multiplied by.
    pub rivals: Vec<(f64, &'a NodeSolution)>,
    /// The relative error of the wait that those gaps do not show.
    pub hidden: f64,
    /// The jobs that an arrival may find ahead of it, beyond those that any order shows.
    pub unseen_jobs: f64,
    /// As in [`NodeSolution::shape_error`].
    pub shape_error: f64,
}

impl Evidence<'_> {
    /// The largest weighted distance from `value` to the same figure of a rival.
    fn gap(&self, value: f64, figure: impl Fn(&NodeSolution) -> Option<f64>) -> f64 {
        let gap =
            |&(weight, rival): &(f64, &NodeSolution)| Some(weight * (figure(rival)? - value).abs());
        self.rivals.iter().filter_map(gap).fold(0.0, f64::max)
    }

    /// The absolute error of the mean wait.
    fn of_mean_wait(&self, node: &OpenNode) -> f64 {
        let wait = self.best.mean_wait;
        let unseen = self.unseen_jobs * (wait + node.service.mean());
        let gap = self.gap(wait, |rival| Some(rival.mean_wait)).max(self.best.blur_of_mean());
        gap + self.hidden * wait + unseen
    }

    /// The absolute error of the loss probability.
    pub fn of_loss(&self) -> f64 {
        let loss = self.best.loss;
        self.gap(loss, |rival| Some(rival.loss)) + of_tail(loss, self.hidden + self.unseen_jobs)
    }

    /// States the uncertainty of the times and the loss in `results`, whose wait has the law `wait`.
    pub fn state(
        &self,
        node: &OpenNode,
        wait: Option<&Curve>,
        measures: &Measures,
        results: &mut NodeResults,
    ) {
        let mean_error = self.of_mean_wait(node);
        state(results, Figure::MeanWaitingTime, mean_error);
        state(results, Figure::MeanResponseTime, mean_error);
        state(results, Figure::LossProbability, self.of_loss());
        let Some((wait, service)) = wait.zip(node.service.curve()) else { return };
        let mean = self.best.mean_wait;
        let of_spread = |spread: f64| self.gap(spread, NodeSolution::spread) / spread;
        let relative = if mean > 0.0 { mean_error / mean } else { 0.0 };
        let relative = relative.max(self.best.spread().map_or(0.0, of_spread));
        // A mean wait near 0 can be wrong many times over, which says nothing of the percentiles.
        let stretch = (TAIL_ALLOWANCE * relative + self.shape_error).min(1.0);
        let wait_error = |tail: f64| {
            let time = wait.time_with_tail(tail);
            // Near the atom at 0 it is the chance of waiting that moves a percentile.
            let moved = wait.time_with_tail(tail / (1.0 + stretch)) - time;
            let gap = self.gap(time, |rival| Some(rival.wait.as_ref()?.time_with_tail(tail)));
            gap.max(moved).max(stretch * time).max(self.best.blur)
        };
        for &percent in measures.percentiles() {
            let (tail, figure) = (1.0 - percent / 100.0, Figure::ResponseTimePercentile(percent));
            state(results, Figure::WaitingTimePercentile(percent), wait_error(tail));
            let Some(time) = results.get(figure) else { continue };
            let of_rival =
                |rival: &NodeSolution| Some(time_near(rival.wait.as_ref()?, &service, tail, time));
            let waited = wait.time_with_tail(tail).max(mean);
            let error = self.gap(time, of_rival).max(stretch * waited).max(mean_error.min(time));
            state(results, figure, error.max(self.best.blur));
        }
        if let Some((limit, chance)) = measures.wait_over.zip(results.wait_over_probability) {
            let gap = self.gap(chance, |rival| Some(rival.wait.as_ref()?.survival(limit)));
            state(results, Figure::WaitOverProbability, gap.max(of_tail(chance, stretch)));
        }
    }
}

/// The time with this `tail` of a wait plus a service, given a `guess` of it. Where the guess is
/// close, one secant step is enough for a gap.
fn time_near(wait: &Curve, service: &Curve, tail: f64, guess: f64) -> f64 {
    let [here, later] = [1.0, 1.0 + CLOSE].map(|by| wait.survival_of_sum(service, by * guess));
    let steps = (here / tail).ln() / (here / later).ln();
    if steps.abs() <= 1.0 {
        guess * (1.0 + CLOSE * steps)
    } else {
        wait.time_with_tail_of_sum(service, tail)
    }
}

/// The absolute error of a tail probability p e^(−x/s), when p and s have the relative `error`.
fn of_tail(chance: f64, error: f64) -> f64 {
    if chance > 0.0 { (chance * (1.0 - chance.ln()) * error).min(1.0) } else { 0.0 }
}

/// States the absolute error of a figure, if the table has it.
pub fn state(table: &mut dyn Figures, figure: Figure, error: f64) {
    if let Some(value) = table.get(figure) {
        table.set_estimate(figure, Estimate::within(value, Some(error)));
    }
}

/// The absolute error that was stated for a figure.
pub fn stated(table: &dyn Figures, figure: Figure) -> f64 {
    table.estimate(figure).and_then(Estimate::half_width).unwrap_or(0.0)
}

/// States the uncertainty of every flow. The traffic equations are exact but for the `losses`, so
/// they are solved again with each loss moved by its error.
pub fn state_flows(network: &OpenNetwork, losses: &[f64], errors: &[f64], results: &mut Results) {
    let served = |losses: &[f64]| -> Vec<f64> {
        let offered = network.offered_rates(losses).into_iter();
        offered.zip(losses).map(|(flow, loss)| flow * (1.0 - loss)).collect()
    };
    let raised: Vec<f64> =
        losses.iter().zip(errors).map(|(loss, error)| (loss + error).min(1.0)).collect();
    let (flows, lowered) = (served(losses), served(&raised));
    let mut leaving = 0.0;
    for (index, node) in results.nodes.iter_mut().enumerate() {
        let error = (flows[index] - lowered[index]).abs();
        leaving += error * network.exit_probability(index);
        if node.trust != Trust::Exact && flows[index] > 0.0 {
            for figure in [Figure::Throughput, Figure::Utilization] {
                node.uncertainty.set(figure, error / flows[index]);
            }
        }
    }
    let whole = &mut results.network;
    let entering = whole.throughput / (1.0 - whole.loss_probability);
    state(whole, Figure::Throughput, leaving);
    state(whole, Figure::LossProbability, leaving / entering);
}
