//! What the rounds so far say of each node's error.

use super::{ASSURED_ORDER, OrderRefinement};
use crate::analysis::projection::solution::{Detail, NodeSolution};
use crate::analysis::projection::uncertainty::Evidence;

/// Above this estimate a simpler method is asked.
const HOPELESS_ERROR: f64 = 0.5;

impl OrderRefinement<'_> {
    /// Whether the rounds gave no solution of the node, or only ones that contradict each other.
    pub fn has_failed(&self, node: usize) -> bool {
        let convergence = &self.convergence[node];
        // The simpler methods are many times too high where steady times meet.
        let is_hopeless = || !self.is_paced[node] && self.truncation_error(node) > HOPELESS_ERROR;
        self.is_approximated(node) && (convergence.best().is_none() || is_hopeless())
    }

    /// The relative error of the node's mean queue length, which `flow` jobs are offered to.
    pub fn estimated_error(&self, node: usize, flow: f64) -> f64 {
        self.error_to_refine(node, flow) + self.convergence[node].echo_error()
    }

    /// The part of it that decides on a higher order.
    fn error_to_refine(&self, node: usize, flow: f64) -> f64 {
        let own = self.truncation_error(node) + self.structural_error(node) + self.leak(node, flow);
        own.max(self.flow_errors[node])
    }

    /// What tells the error of each of the node's figures. `None` if it has no approximation.
    pub fn evidence(&self, node: usize, flow: f64) -> Option<Evidence<'_>> {
        let convergence = &self.convergence[node];
        let hidden = convergence.hidden_error(self.options.accuracy);
        Some(Evidence {
            best: convergence.best().filter(|_| !self.is_exact[node])?,
            rivals: convergence.rivals(self.is_erratic(node)),
            hidden: hidden + self.leak(node, flow),
            unseen_jobs: self.unseen_batches[node],
            shape_error: 0.0,
        })
    }

    /// Sets [`Self::flow_errors`]. A fallback's flow is as uncertain as the loss that feeds it.
    pub fn weigh_flows(&mut self) {
        let flows = self.network.offered_rates(&self.losses);
        let raised = |(node, loss): (usize, &f64)| {
            (loss + self.evidence(node, flows[node]).map_or(0.0, |it| it.of_loss())).min(1.0)
        };
        let raised: Vec<f64> = self.losses.iter().enumerate().map(raised).collect();
        let error =
            |(moved, flow): (f64, &f64)| if *flow > 0.0 { (moved / flow - 1.0).abs() } else { 0.0 };
        self.flow_errors =
            self.network.offered_rates(&raised).into_iter().zip(&flows).map(error).collect();
    }

    /// Whether batches reach the node straight from a source.
    pub fn has_batches(&self, node: usize) -> bool {
        self.external.batch_phases[node] > 0
    }

    /// The solution's own flow shows what the reductions upstream have leaked.
    fn leak(&self, node: usize, flow: f64) -> f64 {
        let leak = |best: &NodeSolution| (best.throughput / (flow * (1.0 - best.loss)) - 1.0).abs();
        self.convergence[node].best().map_or(0.0, leak)
    }

    pub(super) fn truncation_error(&self, node: usize) -> f64 {
        self.convergence[node].truncation_error(&self.network.nodes()[node], self.is_erratic(node))
    }

    /// The part of the estimate that no order removes.
    fn structural_error(&self, node: usize) -> f64 {
        self.convergence[node].structural_error(self.options.accuracy) + self.unseen_batches[node]
    }

    /// The nodes that a higher order is to solve again.
    pub(super) fn unsettled(&self) -> Vec<bool> {
        let (accuracy, flows) = (self.options.accuracy, self.network.offered_rates(&self.losses));
        let is_unsettled = |node: usize| {
            let convergence = &self.convergence[node];
            // Where the structural error is the larger part, a higher order would be wasted. So it
            // would on the blur, unless the laws grow with the order.
            let blur = if self.is_paced[node] { 0.0 } else { convergence.blur() };
            let attainable = accuracy.max(1.5 * (self.structural_error(node) + blur));
            let wants_wait = Detail::of(&self.network.nodes()[node], &self.options.measures).wait;
            let lacks_wait = wants_wait
                && self.network.nodes()[node].speeds.is_empty()
                && convergence.best().is_some_and(|best| best.wait.is_none());
            !convergence.has_enough_orders(self.is_erratic(node))
                || self.error_to_refine(node, flows[node]) > attainable
                || lacks_wait && self.order <= ASSURED_ORDER
        };
        (0..flows.len()).map(|node| self.is_approximated(node) && is_unsettled(node)).collect()
    }
}
