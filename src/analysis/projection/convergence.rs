//! A node's solutions at rising orders, and the error that their differences suggest.

use super::environment::HiddenError;
use super::fallback::Fallbacks;
use super::solution::NodeSolution;
use crate::network::open::OpenNode;
use crate::results::QueueDistribution;

/// The error, as a share of the wait, that no gap between two orders rules out.
const FLOOR: f64 = 1e-3;
/// The estimate where there is nothing to compare a solution with.
const LONE_SOLUTION: f64 = 0.25;
/// What the gap to the last order is multiplied by.
const GAP_WEIGHT: f64 = 1.5;
/// In a loop, or where steady times meet, the solutions do not converge steadily, and two may agree by chance. So the gap to the
/// order before counts too.
const ERRATIC_GAP_WEIGHTS: [f64; 2] = [GAP_WEIGHT, GAP_WEIGHT / 4.0];
/// A loss probability, if it is at least `SMALL_LOSS`, may be this many times less accurate.
const LOSS_ALLOWANCE: f64 = 4.0;
const SMALL_LOSS: f64 = 1e-3;
/// So may the root of the wait's mean square. It shows a spurious slow mode that the mean hides.
const SPREAD_ALLOWANCE: f64 = 4.0;
/// Two solutions that differ by less than this, relatively, never count against each other.
const CLOSE: f64 = 0.02;
/// A solution this far from two that are close says nothing of their error.
const SPURIOUS: f64 = 0.25;

/// The relative error of the percentiles of a wait whose law is that of another order.
const ERROR_OF_OTHER_WAIT: f64 = 0.05;

#[derive(Clone, Default)]
pub struct Convergence {
    /// Each with its mean queue length. A solution borrows from the best before it what it lacks.
    solutions: Vec<(f64, NodeSolution)>,
    chosen: usize,
    /// Those of all orders.
    pub fallbacks: Fallbacks,
}

impl Convergence {
    /// The solution to report.
    pub fn best(&self) -> Option<&NodeSolution> {
        self.solutions.get(self.chosen).map(|(_, solution)| solution)
    }

    pub fn add(&mut self, node: &OpenNode, mut solution: NodeSolution) {
        self.fallbacks.add(&solution.fallbacks);
        if let Some(before) = self.best() {
            // A reduction that fell far short of its order makes a worse solution, not a better one.
            if solution.hidden_error.truncation > 2.0 * before.hidden_error.truncation + CLOSE {
                return;
            }
            let stretch = solution.mean_wait / before.mean_wait;
            let stretched =
                || Some(before.wait.clone().filter(|_| stretch.is_normal())?.stretched(stretch));
            if solution.wait.is_none() {
                solution.wait = stretched();
                solution.shape_error = before.shape_error.max(ERROR_OF_OTHER_WAIT);
            }
            solution.distribution = solution.distribution.or_else(|| before.distribution.clone());
            solution.links = solution.links.or_else(|| before.links.clone());
        }
        self.solutions.push((solution.mean_length(node), solution));
        // A solution far from all the others has met a spurious root. Take the latest that is not.
        let nearest = |index: usize| self.gaps(index).fold(f64::INFINITY, f64::min);
        let closest = (0..self.solutions.len()).map(nearest).fold(f64::INFINITY, f64::min);
        self.chosen = (0..self.solutions.len())
            .rfind(|&index| nearest(index) <= 3.0 * closest + CLOSE)
            .unwrap_or(0);
    }

    /// The same solutions for a node with this service and throughput, whose waits are the same.
    pub fn transferred(mut self, node: &OpenNode, throughput: f64) -> Self {
        let ratio = self.best().map_or(1.0, |best| throughput / best.throughput);
        for (length, solution) in &mut self.solutions {
            solution.throughput *= ratio;
            *length = solution.mean_length(node);
        }
        self
    }

    /// Gives the best solution this law of the queue length.
    pub fn set_distribution(&mut self, distribution: Option<QueueDistribution>) {
        if let Some((_, best)) = self.solutions.get_mut(self.chosen) {
            best.distribution = distribution;
        }
    }

    /// How far each other solution's queue length is from this one's, relatively, the latest first.
    fn gaps(&self, index: usize) -> impl Iterator<Item = f64> {
        let length = self.solutions[index].0;
        self.others(index).map(move |(other, _)| (other - length).abs() / other.min(length))
    }

    fn others(&self, index: usize) -> impl Iterator<Item = &(f64, NodeSolution)> {
        self.solutions[..index].iter().chain(&self.solutions[index + 1..]).rev()
    }

    /// Whether there are enough solutions to judge by.
    pub fn has_enough_orders(&self, is_erratic: bool) -> bool {
        self.solutions.len() > 1 + usize::from(is_erratic)
    }

    /// The other solutions that the best is judged by, each with what its gap is multiplied by.
    pub fn rivals(&self, is_erratic: bool) -> Vec<(f64, &NodeSolution)> {
        if self.solutions.is_empty() {
            return Vec::new();
        }
        let weights: &[f64] = if is_erratic { &ERRATIC_GAP_WEIGHTS } else { &[GAP_WEIGHT] };
        let is_confirmed = self.gaps(self.chosen).any(|gap| gap < CLOSE);
        let others = self.others(self.chosen).zip(self.gaps(self.chosen));
        let sound = others.filter(|&(_, gap)| gap < SPURIOUS || !is_confirmed);
        weights.iter().zip(sound).map(|(&weight, ((_, other), _))| (weight, other)).collect()
    }

    /// The relative error of the mean queue length that another order could remove.
    pub fn truncation_error(&self, node: &OpenNode, is_erratic: bool) -> f64 {
        let Some(best) = self.best().filter(|_| self.solutions.len() > 1) else {
            return LONE_SOLUTION;
        };
        let length = best.mean_length(node);
        let gap = |(weight, other): (f64, &NodeSolution)| {
            let other = other.mean_length(node);
            weight * (other - length).abs() / other.min(length)
        };
        let loss_gap = |(_, other): &(f64, NodeSolution)| {
            (best.loss - other.loss).abs() / best.loss.max(SMALL_LOSS) / LOSS_ALLOWANCE
        };
        let rivals = self.rivals(is_erratic);
        let spread_gap = |&(weight, other): &(f64, &NodeSolution)| {
            let gap = (other.spread()? - best.spread()?).abs() / best.spread()?;
            Some(weight * gap / SPREAD_ALLOWANCE * best.mean_wait * best.throughput / length)
        };
        let gaps = rivals.iter().copied().map(gap).chain(rivals.iter().filter_map(spread_gap));
        let gap = gaps.chain(self.others(self.chosen).take(1).map(loss_gap)).fold(0.0, f64::max);
        gap.max(self.blur()) + self.of_length(|hidden_error| hidden_error.truncation)
    }

    /// The relative error of the mean queue length from detail that the small laws lack.
    pub fn blur(&self) -> f64 {
        let best = self.solutions.get(self.chosen);
        best.map_or(0.0, |(length, best)| best.blur_of_mean() * best.throughput / length)
    }

    /// The relative error of the wait that the gaps to the rivals do not show.
    pub fn hidden_error(&self, accuracy: f64) -> f64 {
        let hidden = self.best().map(|best| best.hidden_error).unwrap_or_default();
        let lone = if self.solutions.len() > 1 { 0.0 } else { LONE_SOLUTION };
        FLOOR.min(accuracy / 4.0) + hidden.truncation + hidden.structural + hidden.echo + lone
    }

    /// The relative error of the mean queue length that no order removes.
    pub fn structural_error(&self, accuracy: f64) -> f64 {
        self.of_length(|hidden_error| FLOOR.min(accuracy / 4.0) + hidden_error.structural)
    }

    /// The same from the echo of a steady pool.
    pub fn echo_error(&self) -> f64 {
        self.of_length(|hidden_error| hidden_error.echo)
    }

    /// A relative error of the wait, as one of the queue length.
    fn of_length(&self, error: impl Fn(HiddenError) -> f64) -> f64 {
        let waiting_share =
            |length: f64, best: &NodeSolution| (best.mean_wait * best.throughput / length).max(0.1);
        self.solutions
            .get(self.chosen)
            .map_or(0.0, |(length, best)| error(best.hidden_error) * waiting_share(*length, best))
    }
}
