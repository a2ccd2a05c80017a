//! Raises the order until every node's figures have settled, or the budget is spent.

use super::history::History;
use super::knob;
use super::plan::{Plan, Task};
use super::reader::{Outside, Reader};
use super::reading::Reading;
use super::resolution::Resolution;
use super::roles::{Role, Roles};
use super::round::{Memory, Round};
use crate::Result;
use crate::analysis::Options;
use crate::analysis::node::Relaxation;
use crate::network::Network;

use rayon::prelude::*;

const ORDERS: [usize; 6] = [8, 12, 16, 24, 32, 48];
/// The multiplications that may be spent at the default accuracy: this many, and more for each node.
const BUDGET: f64 = 1.5e10;
const BUDGET_PER_NODE: f64 = 2e8;
/// The accuracy that this budget goes with, and the most that a finer one multiplies it by.
const BUDGETED_ACCURACY: f64 = 0.01;
const MOST_BUDGETS: f64 = 30.0;
/// The most first rounds in which losses and the flows around a loop are brought to agree.
const MOST_BALANCING_ROUNDS: usize = 12;
/// A node that is this overloaded after any round is unstable whatever later rounds find.
const CLEAR_OVERLOAD: f64 = 1.1;

pub struct Ladder<'a> {
    network: &'a Network,
    options: &'a Options,
    pub roles: Roles,
    pub outside: Outside,
    pub plan: Plan,
    pub in_loop: Vec<bool>,
    /// The nodes whose reading has no approximation in it.
    pub is_exact: Vec<bool>,
    pub histories: Vec<History>,
    pub losses: Vec<f64>,
    /// The highest order that was used.
    pub order: usize,
    memory: Memory,
}

impl<'a> Ladder<'a> {
    /// `losses` is a first guess of each node's loss probability.
    pub fn new(network: &'a Network, options: &'a Options, mut losses: Vec<f64>) -> Self {
        let (count, flows) = (losses.len(), network.offered_rates(&losses));
        let roles = Roles::new(network, &flows);
        let outside = Outside::new(network, &roles.roles, &flows);
        let read_exactly = |index: usize| match roles.roles[index] {
            Role::SourceFed => outside.read_exactly(network, index, &options.measures),
            _ => None,
        };
        let exact: Vec<Option<Reading>> = (0..count).into_par_iter().map(read_exactly).collect();
        let is_exact = exact.iter().map(Option::is_some).collect();
        let mut histories = vec![History::default(); count];
        for (index, reading) in exact.into_iter().enumerate() {
            losses[index] = reading.as_ref().map_or(
                losses[index] * f64::from(roles.roles[index] != Role::NeverWaits),
                |exact| exact.loss,
            );
            reading
                .into_iter()
                .for_each(|reading| histories[index].add(&network.nodes()[index], reading));
        }
        let plan = Plan::new(network, &flows, &roles, &outside.poisson_rates);
        let mut in_loop = vec![false; count];
        plan.blocks
            .iter()
            .filter(|block| block.len() > 1)
            .flatten()
            .for_each(|&node| in_loop[node] = true);
        Self {
            network,
            options,
            roles,
            outside,
            plan,
            in_loop,
            is_exact,
            histories,
            losses,
            order: 0,
            memory: Memory::default(),
        }
    }

    pub fn climb(&mut self) -> Result<()> {
        let orders = match self.options.order {
            // A very low order is judged by a higher one.
            Some(order @ ..=3) => vec![order + 4, order],
            Some(order) => vec![order * 2 / 3, order],
            None => {
                [knob("O0", 0.0) as usize].into_iter().chain(ORDERS).filter(|&o| o > 0).collect()
            }
        };
        let mut wanted: Vec<bool> =
            (0..self.losses.len()).map(|node| self.is_approximated(node)).collect();
        let fineness = (BUDGETED_ACCURACY / self.options.accuracy).clamp(1.0, MOST_BUDGETS);
        let mut budget =
            fineness * (knob("BUDGET", BUDGET) + BUDGET_PER_NODE * wanted.len() as f64);
        for (step, &order) in orders.iter().enumerate() {
            let resolution = Resolution::of_order(order);
            let tasks = self.plan.tasks_for(&wanted);
            budget -= self.cost(&tasks, &resolution);
            if knob("COST", 0.0) > 0.0 {
                eprintln!(
                    "order {order} cost {:.2e} wanted {}",
                    self.cost(&tasks, &resolution),
                    wanted.iter().filter(|w| **w).count()
                );
            }
            if !wanted.contains(&true) || step > 1 && budget < 0.0 {
                break;
            }
            let readings = if step == 0 {
                self.balanced_round(&tasks, &resolution)?
            } else {
                self.round(&tasks, &resolution, false)?
            };
            for (index, reading) in readings
                .into_iter()
                .enumerate()
                .filter_map(|(index, reading)| Some((index, reading?)))
            {
                self.histories[index].add(&self.network.nodes()[index], reading);
                self.losses[index] =
                    self.histories[index].best.as_ref().map_or(0.0, |best| best.loss);
            }
            self.order = order;
            if step > 0 {
                wanted = self.unsettled();
            }
        }
        Ok(())
    }

    /// Whether the node's figures come from the rounds.
    pub fn is_approximated(&self, node: usize) -> bool {
        match self.roles.roles[node] {
            Role::Unreached | Role::ProductForm => false,
            Role::NeverWaits => {
                self.options.measures.wants_distribution(self.network.nodes()[node].name())
            }
            _ => !self.is_exact[node],
        }
    }

    pub fn estimated_error(&self, node: usize, flow: f64) -> f64 {
        let history = &self.histories[node];
        // The reading's own flow shows what the reductions upstream have leaked.
        let leak = history
            .best
            .as_ref()
            .map_or(0.0, |best| (best.throughput / (flow * (1.0 - best.loss)) - 1.0).abs());
        history.truncation_error(self.in_loop[node])
            + history.lasting_error(self.options.accuracy / 4.0)
            + leak
    }

    /// The nodes that a higher order is to read again.
    fn unsettled(&self) -> Vec<bool> {
        let accuracy = self.options.accuracy;
        let is_unsettled = |(node, history): (usize, &History)| {
            let (lasting, lacks_wait) = (
                history.lasting_error(accuracy / 4.0),
                history.best.as_ref().is_some_and(|best| best.wait.is_none()),
            );
            let error = history.truncation_error(self.in_loop[node])
                + if lasting < accuracy / 2.0 { lasting } else { 0.0 };
            let wants_wait =
                super::reader::detail(&self.network.nodes()[node], &self.options.measures).wait;
            self.is_approximated(node)
                && (!history.is_ripe(self.in_loop[node])
                    || error > accuracy.max(lasting / 2.0)
                    || lacks_wait && wants_wait)
        };
        self.histories.iter().enumerate().map(is_unsettled).collect()
    }

    /// The first round, repeated while the losses that it finds move the flows that it assumed.
    fn balanced_round(
        &mut self,
        tasks: &[usize],
        resolution: &Resolution,
    ) -> Result<Vec<Option<Reading>>> {
        let mut relaxation = Relaxation::default();
        let tolerance = if self.plan.cuts.is_empty() { 0.05 } else { 2e-3 };
        for _ in 1..MOST_BALANCING_ROUNDS {
            let readings = self.round(tasks, resolution, true)?;
            let found = readings
                .iter()
                .zip(&self.losses)
                .map(|(reading, &loss)| reading.as_ref().map_or(loss, |reading| reading.loss));
            let found: Vec<f64> = found.collect();
            let flows = [&self.losses, &found].map(|losses| self.network.offered_rates(losses));
            if flows[0]
                .iter()
                .zip(&flows[1])
                .all(|(assumed, found)| (assumed - found).abs() <= tolerance * found)
            {
                return Ok(readings);
            }
            relaxation.step(&mut self.losses, &found);
        }
        self.round(tasks, resolution, true)
    }

    fn round(
        &mut self,
        tasks: &[usize],
        resolution: &Resolution,
        is_first: bool,
    ) -> Result<Vec<Option<Reading>>> {
        let Self { network, plan, losses, .. } = &*self;
        let mut flows = network.offered_rates(losses);
        if !is_first
            && flows
                .iter()
                .enumerate()
                .any(|(node, flow)| network.is_overloaded(node, flow / CLEAR_OVERLOAD))
        {
            network.check_loads(flows.iter().copied().enumerate())?;
        }
        let crossing: Vec<f64> = plan
            .cuts
            .iter()
            .map(|(cut, _)| flows[cut.from] * (1.0 - losses[cut.from]) * cut.probability)
            .collect();
        flows.extend(crossing);
        let round = Round { network, plan, resolution, flows: &flows, losses };
        let reader = Reader {
            round: &round,
            roles: &self.roles.roles,
            fed_from_outside: &self.roles.fed_from_outside,
            outside: &self.outside,
            measures: &self.options.measures,
            is_first,
        };
        let (readings, memory) =
            round.run(tasks, &self.memory, |node, environment| reader.read(node, environment));
        self.memory = memory;
        Ok(readings)
    }

    /// About how many multiplications these tasks take.
    fn cost(&self, tasks: &[usize], resolution: &Resolution) -> f64 {
        let cost = |&task: &usize| match &self.plan.tasks[task] {
            Task::Absorb { node, .. } => resolution.absorbing_cost(&self.network.nodes()[*node]),
            Task::Read { node, .. } => {
                resolution.absorbing_cost(&self.network.nodes()[*node]) / 2.0
            }
            Task::Join(..) => resolution.joining_cost(),
            _ => 0.0,
        };
        tasks.iter().map(cost).sum()
    }
}
