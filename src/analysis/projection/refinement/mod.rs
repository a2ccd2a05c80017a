//! Raises the order until every node's figures have settled, or the budget is spent.

mod estimates;
mod rounds;

use super::batches::unseen_batches;
use super::blur::Blur;
use super::convergence::Convergence;
use super::external::ExternalArrivals;
use super::fallback::{Attempt, Remedy};
use super::links::Timing;
use super::node_model::{Patience, Rates, balks, retry_loop};
use super::pace::shortened_lines;
use super::plan::Plan;
use super::resolution::Resolution;
use super::roles::{Role, Roles};
use super::round::WarmStart;
use super::solution::NodeSolution;
use crate::Result;
use crate::analysis::Options;
use crate::network::open::OpenNetwork;
use rayon::prelude::*;

/// Each costs about three times the one before, so that all earlier rounds cost half of the last.
const ORDERS: [usize; 7] = [5, 8, 12, 16, 24, 32, 48];
/// Past either of these the lowest order is of no use. Empirical.
const FEW_NODES: usize = 12;
const VERY_VARIABLE_SCV: f64 = 10.0;
/// Rounds up to this order are made whatever they cost.
const ASSURED_ORDER: usize = 12;
/// The multiplications that may be spent at the default accuracy: this many, and more for each of
/// the first few nodes.
const BUDGET: f64 = 8e9;
const BUDGET_PER_NODE: f64 = 1.5e8;
const BUDGETED_NODES: usize = 200;
/// The accuracy that this budget goes with, and the most that a finer one multiplies it by.
const BUDGETED_ACCURACY: f64 = 0.01;
const MOST_BUDGETS: f64 = 30.0;
/// Above this estimate one more order is tried, past the budget.
const DISPUTED_ERROR: f64 = 0.2;
/// It may cost this many budgets, which rules it out only far down a line of thousands.
const TIE_BUDGETS: f64 = 2.0;
pub struct OrderRefinement<'a> {
    network: &'a OpenNetwork,
    options: &'a Options,
    pub roles: Roles,
    external: ExternalArrivals,
    plan: Plan,
    in_loop: Vec<bool>,
    /// The nodes at which steady times meet.
    is_paced: Vec<bool>,
    blur: Blur<'a>,
    pub timings: Vec<Timing>,
    unseen_batches: Vec<f64>,
    /// The nodes whose wait is known from a shortened line.
    is_given: Vec<bool>,
    /// The nodes whose solution has no approximation in it.
    pub is_exact: Vec<bool>,
    pub convergence: Vec<Convergence>,
    pub losses: Vec<f64>,
    /// The relative error of the rate that is offered to each node, from the losses before it.
    pub flow_errors: Vec<f64>,
    patience: Vec<Option<Patience>>,
    /// The highest order that was used.
    pub order: usize,
    warm_start: WarmStart,
}

impl<'a> OrderRefinement<'a> {
    /// `losses` is a first guess of each node's loss probability.
    pub fn new(network: &'a OpenNetwork, options: &'a Options, mut losses: Vec<f64>) -> Self {
        let (count, flows) = (losses.len(), network.offered_rates(&losses));
        let roles = Roles::new(network, &flows);
        let external = ExternalArrivals::new(network, &roles.roles, &flows);
        let nodes = network.nodes();
        let mut patience: Vec<_> =
            nodes.par_iter().zip(&flows).map(|(node, &flow)| Patience::new(node, flow)).collect();
        let solve_exactly = |node: usize| {
            let is_source_fed = roles.roles[node] == Role::SourceFed;
            is_source_fed
                .then(|| {
                    let rates = Rates::new(&nodes[node], patience[node].as_ref());
                    external.solve_exactly(network, node, (rates, flows[node]), &options.measures)
                })
                .flatten()
        };
        let exact: Vec<Option<NodeSolution>> =
            (0..count).into_par_iter().map(solve_exactly).collect();
        (0..count)
            .filter(|&node| roles.roles[node] == Role::NeverWaits)
            .for_each(|node| losses[node] = 0.0);
        let plan = Plan::new(network, (&flows, &losses), &roles, &external.poisson_rates);
        let mut in_loop = vec![false; count];
        for block in plan.blocks.iter().filter(|block| block.len() > 1) {
            block.iter().for_each(|&node| in_loop[node] = true);
        }
        for (index, patience) in patience.iter_mut().enumerate() {
            let can_balk =
                !in_loop[index] && exact[index].is_none() && network.self_loop(index) == 0.0;
            patience.iter_mut().for_each(|it| it.balks = can_balk && balks(&nodes[index]));
        }
        for block in &plan.blocks {
            if let Some((node, orbit)) = retry_loop(network, block) {
                patience[node].iter_mut().for_each(|it| it.orbit = Some(orbit));
            }
        }
        let blur = Blur::new(network, &flows);
        let is_general = |node: usize| roles.roles[node] != Role::NeverWaits;
        let mut refinement = Self {
            is_paced: (0..count).map(|node| is_general(node) && blur.is_paced(node)).collect(),
            blur,
            timings: Timing::of_nodes(network),
            is_given: vec![false; count],
            network,
            options,
            roles,
            external,
            plan,
            in_loop,
            unseen_batches: unseen_batches(network, &flows),
            is_exact: exact.iter().map(Option::is_some).collect(),
            convergence: vec![Convergence::default(); count],
            losses,
            flow_errors: vec![0.0; count],
            patience,
            order: 0,
            warm_start: WarmStart::default(),
        };
        refinement.record(
            exact
                .into_iter()
                .enumerate()
                .filter_map(|(node, solution)| Some((node, Ok(solution?)))),
        );
        refinement
    }

    pub fn record(&mut self, solutions: impl IntoIterator<Item = (usize, Attempt<NodeSolution>)>) {
        for (node, solution) in solutions {
            let solution = match solution {
                Ok(solution) => solution,
                Err(cause) => {
                    self.convergence[node].fallbacks.count(Remedy::OtherOrder, cause);
                    continue;
                }
            };
            self.convergence[node].add(&self.network.nodes()[node], solution);
            self.losses[node] = self.convergence[node].best().map_or(0.0, |best| best.loss);
        }
    }

    pub fn refine(&mut self) -> Result<()> {
        let (mut given, flows) = (Vec::new(), self.network.offered_rates(&self.losses));
        for line in shortened_lines(self.network) {
            let mut part =
                OrderRefinement::new(&line.network, self.options, vec![0.0; line.nodes.len()]);
            part.raise_order()?;
            self.order = self.order.max(part.order);
            for (at, &node) in line.nodes.iter().enumerate() {
                if self.roles.roles[node] != Role::NeverWaits
                    && part.convergence[at].best().is_some()
                {
                    let found = std::mem::take(&mut part.convergence[at]);
                    given.push((node, found.transferred(&self.network.nodes()[node], flows[node])));
                    self.is_given[node] = true;
                }
            }
        }
        self.raise_order()?;
        for (node, mut found) in given {
            found.set_distribution(
                self.convergence[node].best().and_then(|it| it.distribution.clone()),
            );
            (self.convergence[node], self.is_given[node]) = (found, false);
        }
        Ok(())
    }

    fn resolution(&self, order: usize) -> Resolution {
        Resolution::of_order(order).paced(self.is_any_paced())
    }

    /// Then the orders below 12 have laws too coarse to say anything. A large network cannot afford more.
    fn is_any_paced(&self) -> bool {
        let count = self.is_paced.len();
        count <= BUDGETED_NODES
            && (0..count).any(|it| self.is_paced[it] && self.is_approximated(it))
    }

    fn is_erratic(&self, node: usize) -> bool {
        self.in_loop[node] || self.is_paced[node]
    }

    fn raise_order(&mut self) -> Result<()> {
        let orders = match self.options.order {
            // A very low order is judged by a higher one.
            Some(order @ ..=3) => vec![order + 4, order],
            Some(order) => vec![order * 2 / 3, order],
            None if self.is_any_paced() => ORDERS[2..].to_vec(),
            None if self.outgrows_lowest_order() => ORDERS[1..].to_vec(),
            None => ORDERS.to_vec(),
        };
        let mut wanted: Vec<bool> =
            (0..self.losses.len()).map(|node| self.is_approximated(node)).collect();
        let fineness = (BUDGETED_ACCURACY / self.options.accuracy).clamp(1.0, MOST_BUDGETS);
        let whole_budget =
            fineness * (BUDGET + BUDGET_PER_NODE * wanted.len().min(BUDGETED_NODES) as f64);
        let mut budget = whole_budget;
        for (step, &order) in orders.iter().enumerate() {
            let resolution = self.resolution(order);
            let tasks = self.plan.tasks_for(&wanted);
            budget -= self.cost(&tasks, &resolution);
            if !wanted.contains(&true) || step > 1 && order > ASSURED_ORDER && budget < 0.0 {
                break;
            }
            let solutions = if step == 0 {
                self.balanced_round(&tasks, &resolution)?
            } else {
                self.round(&tasks, &resolution, false)?
            };
            self.record(solutions);
            self.order = order;
            if step > 0 {
                wanted = self.unsettled();
            }
        }
        if self.options.order.is_none() { self.break_ties(whole_budget) } else { Ok(()) }
    }

    /// A loop needs more directions than the lowest order has, and so does some node among many.
    /// A very variable law spends them on its slow time scales, and leaves none for the fast ones.
    fn outgrows_lowest_order(&self) -> bool {
        let nodes = self.network.nodes();
        self.in_loop.contains(&true)
            || nodes.len() > FEW_NODES
            || nodes.iter().any(|node| node.service.scv() > VERY_VARIABLE_SCV)
    }

    /// Where solutions are far apart, one has most likely met a spurious root. A nearby order tells which.
    fn break_ties(&mut self, budget: f64) -> Result<()> {
        let is_disputed = |node: usize| {
            self.is_approximated(node) && self.truncation_error(node) > DISPUTED_ERROR
        };
        let disputed: Vec<bool> = (0..self.losses.len()).map(is_disputed).collect();
        let (resolution, tasks) =
            (self.resolution(self.order * 7 / 8), self.plan.tasks_for(&disputed));
        if disputed.contains(&true) && self.cost(&tasks, &resolution) < TIE_BUDGETS * budget {
            let solutions = self.round(&tasks, &resolution, false)?;
            self.record(solutions);
        }
        Ok(())
    }

    /// Whether the node's figures come from the rounds.
    pub fn is_approximated(&self, node: usize) -> bool {
        match self.roles.roles[node] {
            Role::Unreached | Role::ProductForm => false,
            role if role == Role::NeverWaits || self.is_given[node] => {
                let (nodes, measures) = (self.network.nodes(), &self.options.measures);
                let is_solvable = || {
                    let mut blocks = self.plan.blocks.iter().filter(|block| block.contains(&node));
                    !blocks.any(|block| block.iter().any(|&it| nodes[it].passes_on_at_once()))
                };
                measures.wants_distribution(nodes[node].name()) && is_solvable()
            }
            _ => !self.is_exact[node],
        }
    }
}
