//! The order in which nodes are absorbed, and which loops are kept whole.

use crate::network::open::{OpenNetwork, OpenNode};
use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

/// A route that closes a loop too long to keep. Its jobs come back as an independent stream.
pub struct Cut {
    pub from: usize,
    pub to: usize,
    pub probability: f64,
    /// Its share of the jobs that are not served, if it is a fallback.
    pub fallback: Option<f64>,
}

impl Cut {
    /// Its share of the jobs that are offered to its node, which does not serve the share `loss`.
    pub fn share(&self, loss: f64) -> f64 {
        self.fallback.map_or((1.0 - loss) * self.probability, |share| loss * share)
    }
}

/// The network as a sequence of blocks, each a single node or a loop, that feed only later ones.
pub struct Blocks {
    pub blocks: Vec<Vec<usize>>,
    pub cuts: Vec<Cut>,
    /// Each node's routes, and then its fallback times its likely loss. Cut number i leads to the outlet numbered i past the last node.
    pub routes: Vec<Vec<(usize, f64)>>,
}

impl Blocks {
    /// Ties go by name, so the file's order changes nothing.
    pub fn new(
        network: &OpenNetwork,
        (flows, losses): (&[f64], &[f64]),
        is_planned: impl Fn(usize) -> bool,
        poisson_rates: &[f64],
        longest_loop: usize,
    ) -> Self {
        let count = network.nodes().len();
        let mut position = vec![usize::MAX; count];
        let (mut blocks, mut cuts) = (Vec::<Vec<usize>>::new(), Vec::new());
        let mut arrived: Vec<f64> =
            network.external_rates().iter().zip(poisson_rates).map(|(a, b)| a + b).collect();
        let mut routes: Vec<Vec<(usize, f64)>> = (0..count)
            .map(|node| {
                let OpenNode { routes, fallback, .. } = &network.nodes()[node];
                let unserved = fallback.iter().map(|it| (it.to, it.probability * losses[node]));
                routes.iter().map(|it| (it.to, it.probability)).chain(unserved).collect()
            })
            .collect();
        for component in
            components_in_order(network).into_iter().filter(|component| is_planned(component[0]))
        {
            let order = along_the_flow(network, &component, flows, &mut arrived);
            order.iter().enumerate().for_each(|(at, &node)| position[node] = at);
            let mut back: Vec<(usize, usize)> = Vec::new();
            for &from in &order {
                let is_back = |to: usize| {
                    position[to] < position[from] && component.binary_search(&to).is_ok()
                };
                back.extend(
                    routes[from]
                        .iter()
                        .enumerate()
                        .filter(|(_, route)| is_back(route.0))
                        .map(|(index, _)| (from, index)),
                );
            }
            let share = |&(from, index): &(usize, usize)| {
                flows[from] * routes[from][index].1 / flows[routes[from][index].0]
            };
            back.sort_by_key(|route| Reverse(rounded(share(route))));
            let mut starts: BTreeSet<usize> = (0..=order.len()).collect();
            for (from, index) in back {
                let (to, probability) = routes[from][index];
                let first = *starts.range(..=position[to]).next_back().unwrap_or(&0);
                let end = *starts.range(position[from] + 1..).next().unwrap_or(&order.len());
                if end - first <= longest_loop {
                    (first + 1..end).for_each(|inner| _ = starts.remove(&inner));
                } else {
                    routes[from][index].0 = count + cuts.len();
                    let OpenNode { routes: served, fallback, .. } = &network.nodes()[from];
                    let fallback =
                        index.checked_sub(served.len()).map(|at| fallback[at].probability);
                    cuts.push(Cut { from, to, probability, fallback });
                }
            }
            blocks.extend(
                starts
                    .iter()
                    .zip(starts.iter().skip(1))
                    .map(|(&first, &end)| order[first..end].to_vec()),
            );
        }
        // An input of an environment cannot cause an output at the same instant, so such a node is last.
        for block in &mut blocks {
            block.sort_by_key(|&node| network.nodes()[node].passes_on_at_once());
        }
        Self { blocks, cuts, routes }
    }
}

/// A share as a whole number, so that rounding noise breaks no tie.
pub fn rounded(share: f64) -> u64 {
    (share * 1e6).round() as u64
}

/// Sorts `q2` before `q10`.
pub fn natural(name: &str) -> (usize, &str) {
    (name.len(), name)
}

/// A depth-first topological order, which keeps few streams open at a time.
fn components_in_order(network: &OpenNetwork) -> Vec<Vec<usize>> {
    let components = network.components();
    let mut component_of = vec![0; network.nodes().len()];
    for (index, component) in components.iter().enumerate() {
        component.iter().for_each(|&node| component_of[node] = index);
    }
    let successors = |index: usize| {
        let routes = components[index].iter().flat_map(|&node| network.successors(node));
        routes.map(|to| component_of[to]).filter(move |&next| next != index).collect::<Vec<_>>()
    };
    let mut waiting_for = vec![0; components.len()];
    (0..components.len()).flat_map(successors).for_each(|next| waiting_for[next] += 1);
    let name = |index: &usize| {
        Reverse(components[*index].iter().map(|&node| natural(network.nodes()[node].name())).min())
    };
    let mut ready: Vec<usize> =
        (0..components.len()).filter(|&index| waiting_for[index] == 0).collect();
    ready.sort_by_key(name);
    let mut order = Vec::new();
    while let Some(index) = ready.pop() {
        let known = ready.len();
        for next in successors(index) {
            waiting_for[next] -= 1;
            ready.extend((waiting_for[next] == 0).then_some(next));
        }
        ready[known..].sort_by_key(name);
        order.push(components[index].clone());
    }
    order
}

/// Takes next the node that gets the largest share of its flow from those already taken.
fn along_the_flow(
    network: &OpenNetwork,
    component: &[usize],
    flows: &[f64],
    arrived: &mut [f64],
) -> Vec<usize> {
    let entry = |node: usize, arrived: &[f64]| {
        let own: f64 = network
            .node_routes(node)
            .iter()
            .filter(|route| route.to == node)
            .map(|route| route.probability)
            .sum();
        (
            rounded(arrived[node] / (flows[node] * (1.0 - own))),
            Reverse(natural(network.nodes()[node].name())),
            node,
        )
    };
    let mut candidates: BinaryHeap<_> =
        component.iter().map(|&node| entry(node, arrived)).collect();
    let (mut order, mut left) = (Vec::new(), component.iter().copied().collect::<BTreeSet<_>>());
    while let Some((.., node)) = candidates.pop() {
        if left.remove(&node) {
            order.push(node);
            for route in network.node_routes(node) {
                arrived[route.to] += flows[node] * route.probability;
                candidates.extend(left.contains(&route.to).then(|| entry(route.to, arrived)));
            }
        }
    }
    order
}
