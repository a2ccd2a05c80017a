//! What is absorbed into what, and when. A plan is made once and carried out at several orders.

mod blocks;
mod meetings;
mod planner;
mod task;

pub use blocks::Cut;
pub use task::{Step, Task, View};

use super::roles::{Role, Roles};
use crate::network::open::{OpenNetwork, OpenNode};
use blocks::{Blocks, natural};
use planner::Planner;

/// Up to this many nodes, a network gets the wider limits below. All three are limits on cost.
const SMALL_NETWORK: usize = 40;
/// The most nodes in a loop that is kept whole, in a small and in a large network.
const LONGEST_LOOP: [usize; 2] = [12, 4];
/// The most outputs that share a state, likewise.
const MOST_OUTPUTS: [usize; 2] = [6, 4];
/// The same where a balancer feeds more nodes than that.
const MOST_DEALT: usize = 12;

pub struct Plan {
    /// Each comes after those that it needs.
    pub tasks: Vec<Task>,
    /// Each node's routes. Cut number i leads to the outlet numbered i past the last node.
    pub routes: Vec<Vec<(usize, f64)>>,
    /// The same for the jobs that it does not serve.
    pub fallbacks: Vec<Vec<(usize, f64)>>,
    /// Each cut, with the task whose environment has its outlet.
    pub cuts: Vec<(Cut, usize)>,
    /// The tasks that make a balancer's streams, of which some meet again and share no state.
    pub severed: Vec<usize>,
    /// Single nodes and loops, in the order in which they are absorbed.
    pub blocks: Vec<Vec<usize>>,
}

impl Plan {
    /// `poisson_rates` is what each node gets from Jackson networks, which need no plan themselves.
    pub fn new(
        network: &OpenNetwork,
        (flows, losses): (&[f64], &[f64]),
        roles: &Roles,
        poisson_rates: &[f64],
    ) -> Self {
        let is_planned =
            |node: usize| !matches!(roles.roles[node], Role::Unreached | Role::ProductForm);
        let size = usize::from(network.nodes().len() > SMALL_NETWORK);
        let blocks =
            Blocks::new(network, (flows, losses), is_planned, poisson_rates, LONGEST_LOOP[size]);
        let flows: Vec<f64> = flows
            .iter()
            .copied()
            .chain(blocks.cuts.iter().map(|cut| flows[cut.from] * cut.probability))
            .collect();
        let most_outputs = MOST_OUTPUTS[size].max(network.widest_balancer.min(MOST_DEALT));
        let mut planner = Planner::new(&blocks, &flows, &roles.bypassed, most_outputs);
        let mut sources: Vec<usize> = (0..network.sources().len()).collect();
        sources.sort_by_key(|&source| natural(network.sources()[source].name()));
        for source in sources {
            let rate = network.sources()[source].rate();
            let streams = network
                .source_routes(source)
                .iter()
                .filter(|route| is_planned(route.to))
                .map(|route| (route.to, rate * route.probability));
            planner.start(Step::Source(source), streams);
        }
        for &to in blocks.blocks.iter().flatten().filter(|&&to| poisson_rates[to] > 0.0) {
            planner.start(Step::Poisson { to, rate: poisson_rates[to] }, [(to, poisson_rates[to])]);
        }
        for (index, cut) in blocks.cuts.iter().enumerate() {
            planner.start(Step::Return(index), [(cut.to, flows[cut.from] * cut.probability)]);
        }
        blocks.blocks.iter().for_each(|block| planner.take(block));
        let outlets: Vec<usize> =
            (network.nodes().len()..flows.len()).map(|outlet| planner.maker_of(outlet)).collect();
        let (tasks, mut severed) = (planner.tasks, planner.severed);
        severed.retain(|_| network.widest_balancer > most_outputs);
        let mut routes = blocks.routes;
        let fallback = |(routes, node): (&mut Vec<(usize, f64)>, &OpenNode)| {
            let targets = routes.drain(node.routes.len()..);
            targets.zip(&node.fallback).map(|((to, _), route)| (to, route.probability)).collect()
        };
        Self {
            tasks,
            severed,
            fallbacks: routes.iter_mut().zip(network.nodes()).map(fallback).collect(),
            routes,
            cuts: blocks.cuts.into_iter().zip(outlets).collect(),
            blocks: blocks.blocks,
        }
    }

    /// Groups the tasks into waves that need only earlier ones, and gives the last wave that needs each.
    pub fn schedule(&self, chosen: &[usize]) -> (Vec<Vec<usize>>, Vec<usize>) {
        let mut waves = Vec::new();
        let (mut wave_of, mut last_use) = (vec![0; self.tasks.len()], vec![0; self.tasks.len()]);
        for &task in chosen {
            let needs = self.tasks[task].needs();
            let wave = needs.iter().map(|&need| wave_of[need] + 1).max().unwrap_or(0);
            needs.into_iter().for_each(|need| last_use[need] = last_use[need].max(wave));
            waves.resize(waves.len().max(wave + 1), Vec::new());
            waves[wave].push(task);
            wave_of[task] = wave;
        }
        self.cuts.iter().for_each(|&(_, task)| last_use[task] = usize::MAX);
        (waves, last_use)
    }

    /// The numbers of the tasks that it takes to solve the `wanted` nodes, and to renew every cut's stream.
    pub fn tasks_for(&self, wanted: &[bool]) -> Vec<usize> {
        let mut needed: Vec<bool> = self
            .tasks
            .iter()
            .map(|task| matches!(task, Task::Solve { node, .. } if wanted[*node]))
            .collect();
        self.cuts.iter().for_each(|&(_, task)| needed[task] = true);
        for (index, task) in self.tasks.iter().enumerate().rev() {
            if needed[index] {
                task.needs().into_iter().for_each(|need| needed[need] = true);
            }
        }
        (0..needed.len()).filter(|&index| needed[index]).collect()
    }
}
