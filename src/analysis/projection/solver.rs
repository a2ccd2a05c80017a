//! Solves each node in the way that its role allows, and tries other ways where that fails.

use super::blur::Blur;
use super::environment::{Environment, HiddenError};
use super::external::ExternalArrivals;
use super::fallback::{Attempt, Cause, Remedy};
use super::roles::Role;
use super::round::Round;
use super::solution::{Detail, Inflow, NodeSolution};
use super::varying::VaryingNode;
use crate::analysis::node;
use crate::network::open::OpenNode;
use crate::results::{Measures, QueueDistribution};

/// The largest order of merged sources that a node is solved with as it is. A limit on cost.
const LARGEST_SOURCE: usize = 64;
/// The whole queue and the grid must agree this well in a loop, or the former has a spurious root.
/// Empirical.
const AGREEMENT: f64 = 0.03;
/// The relative error of a wait, per share of the arrivals that retry. The grid of their delay misses
/// the longest crowds, and their timing is right in two moments only. Measured on retrial queues.
const ERROR_OF_RETRIES: f64 = 0.02;

pub struct NodeSolver<'a> {
    pub round: &'a Round<'a>,
    pub external: &'a ExternalArrivals,
    pub blur: &'a Blur<'a>,
    pub measures: &'a Measures,
    /// The first round is only there to be compared with the next.
    pub is_first: bool,
}

impl NodeSolver<'_> {
    pub fn solve(&self, index: usize, environment: &Environment) -> Attempt<NodeSolution> {
        let (round, in_loop) = (self.round, !environment.inputs.is_empty());
        let node = &round.network.nodes()[index];
        if self.round.roles.roles[index] == Role::NeverWaits {
            return Ok(self.solve_without_waiting(index, node, environment));
        }
        let on_grid = in_loop.then(|| round.solve_on_grid(index, environment));
        let rough = on_grid.as_ref().and_then(|rough| rough.as_ref().ok());
        let checked = |solution: NodeSolution| {
            let gap = |rough: &NodeSolution| {
                (solution.mean_length(node) / rough.mean_length(node) - 1.0).abs()
            };
            let agrees = rough
                .filter(|_| node.patience.is_none())
                .is_none_or(|rough| gap(rough) < AGREEMENT);
            if agrees { Ok(solution) } else { Err(Cause::SpuriousRoot) }
        };
        let mut solution = match self.solve_exactly(index, node, environment).and_then(checked) {
            Ok(solution) => solution,
            Err(cause)
                if node.patience.is_some()
                    || !node.fallback.is_empty()
                    || matches!(round.roles.roles[index], Role::SlowestSoFar { .. }) =>
            {
                return Err(cause);
            }
            Err(cause) => {
                let mut rough =
                    on_grid.clone().unwrap_or_else(|| round.solve_on_grid(index, environment))?;
                rough.fallbacks.count(Remedy::Grid, cause);
                rough
            }
        };
        if !matches!(round.roles.roles[index], Role::SlowestSoFar { .. }) {
            solution.blur = self.blur.at(index, round.resolution);
        }
        solution.fallbacks.add(&environment.fallbacks);
        solution.hidden_error = HiddenError {
            echo: environment.hidden_error.echo,
            truncation: solution.hidden_error.truncation + environment.hidden_error.truncation,
            structural: solution.hidden_error.structural
                + environment.hidden_error.structural
                + node.repairs.map_or(0.0, |repairs| repairs.error)
                + ERROR_OF_RETRIES * f64::from(in_loop) * node.fallback_share() * solution.loss,
        };
        Ok(solution)
    }

    /// Such a node is solved only for the law of its queue length.
    fn solve_without_waiting(
        &self,
        index: usize,
        node: &OpenNode,
        environment: &Environment,
    ) -> NodeSolution {
        let (flow, inflow) = (self.round.flows[index], self.inflow(index, environment));
        let busy = flow * node.service.mean();
        let distribution = match node.server_count().or(node.capacity) {
            Some(1) => Some(QueueDistribution {
                probability: vec![1.0 - busy, busy],
                tail: vec![busy, 0.0],
            }),
            Some(_) => self
                .solve_exactly(index, node, environment)
                .ok()
                .and_then(|solution| solution.distribution),
            None if inflow.reaction.is_some() || self.is_first => None,
            None => {
                node::delay_results(
                    node,
                    &inflow.arrivals,
                    inflow.self_loop,
                    self.measures,
                    &mut Vec::new(),
                )
                .distribution
            }
        };
        NodeSolution { distribution, ..NodeSolution::without_waiting(flow) }
    }

    fn inflow(&self, index: usize, environment: &Environment) -> Inflow {
        let Round { network, plan, resolution, .. } = *self.round;
        let direct = self.round.roles.fed_from_outside[index]
            .then(|| self.external.arrivals(network, index, Some(resolution), LARGEST_SOURCE));
        match direct.flatten() {
            Some(arrivals) => Inflow::of_stream(arrivals, network.self_loop(index)),
            None => Inflow::of_environment(
                environment,
                index,
                &plan.routes[index],
                &plan.fallbacks[index],
            ),
        }
    }

    fn solve_exactly(
        &self,
        index: usize,
        node: &OpenNode,
        environment: &Environment,
    ) -> Attempt<NodeSolution> {
        let Round { resolution, flows, .. } = *self.round;
        let detail =
            if self.is_first { Detail::default() } else { Detail::of(node, self.measures) };
        let inflow = self.inflow(index, environment);
        if node.is_level_dependent() {
            let (rates, flow) = (self.round.rates(index), flows[index]);
            let calibrates = self.is_first && self.round.network.successors(index).next().is_some();
            return VaryingNode { rates, inflow: &inflow, flow, detail }
                .solve(resolution, calibrates);
        }
        let alone = NodeSolution::new(node, &inflow, flows[index], resolution, detail)?;
        let Role::SlowestSoFar { before } = self.round.roles.roles[index] else {
            return Ok(alone);
        };
        let faster = node::with_service(node, node.service.stretched(before / node.service.mean()));

        Ok(alone.after_run(&NodeSolution::new(
            &faster,
            &inflow,
            flows[index],
            resolution,
            Detail::default(),
        )?))
    }
}
