//! Sparse equations of the form xⱼ = bⱼ + Σᵢ xᵢ pᵢⱼ, with every pᵢⱼ ≥ 0.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

/// Elimination stops, and iteration takes over, after this many updates of a weight.
const MOST_UPDATES: usize = 300_000;
/// Iteration stops after this many visits to an edge, which leaves rounding only in any mesh that
/// does not hold its jobs for millions of services.
const MOST_VISITS: usize = 4_000_000_000;

/// The iteration reached its cap.
#[derive(Debug)]
pub(crate) struct Unsettled {
    pub last: Vec<f64>,
}

/// Solves for x, given b as `values` and the weights as (i, j, pᵢⱼ).
///
/// Unknowns are eliminated, the least connected first, which solves rings and most real networks
/// exactly in linear time. What is left of a large mesh is iterated. If that does not settle, the
/// error holds the last iterate, which is below the solution.
pub(crate) fn solve(
    edges: impl IntoIterator<Item = (usize, usize, f64)>,
    values: Vec<f64>,
) -> Result<Vec<f64>, Unsettled> {
    solve_within(edges, values, MOST_VISITS)
}

fn solve_within(
    edges: impl IntoIterator<Item = (usize, usize, f64)>,
    mut values: Vec<f64>,
    most_visits: usize,
) -> Result<Vec<f64>, Unsettled> {
    let count = values.len();
    let mut graph = Graph {
        into: vec![BTreeMap::new(); count],
        onward: vec![BTreeSet::new(); count],
        own: vec![0.0; count],
    };
    edges.into_iter().for_each(|(from, to, weight)| graph.add(from, to, weight));

    let mut cheapest: BinaryHeap<_> =
        (0..count).map(|node| Reverse((graph.cost(node), node))).collect();
    let (mut eliminated, mut is_left, mut updates) = (Vec::new(), vec![true; count], 0);
    while let Some(Reverse((cost, node))) = cheapest.pop() {
        if !is_left[node] || cost != graph.cost(node) {
            continue;
        }
        updates += cost.saturating_sub(4);
        if updates > MOST_UPDATES {
            break;
        }
        for neighbour in graph.eliminate(node, &mut values) {
            cheapest.push(Reverse((graph.cost(neighbour), neighbour)));
        }
        is_left[node] = false;
        eliminated.push(node);
    }

    let left: Vec<usize> = (0..count).filter(|&node| is_left[node]).collect();
    let settled = graph.iterate(&left, &mut values, most_visits);
    for &node in eliminated.iter().rev() {
        let inflow: f64 =
            graph.into[node].iter().map(|(&from, weight)| values[from] * weight).sum();
        values[node] = (values[node] + inflow) / (1.0 - graph.own[node]);
    }
    if settled { Ok(values) } else { Err(Unsettled { last: values }) }
}

struct Graph {
    /// The weights into each node from the others, the nodes that it feeds, and its weight on itself.
    into: Vec<BTreeMap<usize, f64>>,
    onward: Vec<BTreeSet<usize>>,
    own: Vec<f64>,
}

impl Graph {
    fn add(&mut self, from: usize, to: usize, weight: f64) {
        if from == to {
            self.own[to] += weight;
        } else {
            *self.into[to].entry(from).or_default() += weight;
            self.onward[from].insert(to);
        }
    }

    fn cost(&self, node: usize) -> usize {
        self.into[node].len() * self.onward[node].len()
    }

    /// Routes all that passes through `node` around it, and returns its neighbours.
    fn eliminate(&mut self, node: usize, values: &mut [f64]) -> Vec<usize> {
        let (into, onward) =
            (std::mem::take(&mut self.into[node]), std::mem::take(&mut self.onward[node]));
        for &to in &onward {
            let share = self.into[to].remove(&node).unwrap_or(0.0) / (1.0 - self.own[node]);
            values[to] += values[node] * share;
            into.iter().for_each(|(&from, weight)| self.add(from, to, weight * share));
        }
        for &from in into.keys() {
            self.onward[from].remove(&node);
        }
        let neighbours = into.keys().copied().chain(onward).collect();
        self.into[node] = into;
        neighbours
    }

    /// Gauss-Seidel sweeps over `nodes`, until a sweep changes nothing but rounding. Gives whether
    /// one did.
    fn iterate(&self, nodes: &[usize], values: &mut [f64], most_visits: usize) -> bool {
        let equation =
            |&node: &usize| (node, values[node], Vec::from_iter(self.into[node].clone()));
        let equations: Vec<_> = nodes.iter().map(equation).collect();
        let edges: usize = equations.iter().map(|(_, _, into)| into.len()).sum();
        for _ in 0..most_visits / edges.max(1) {
            let mut settled = true;
            for (node, given, into) in &equations {
                let inflow: f64 = into.iter().map(|&(from, weight)| values[from] * weight).sum();
                let value = (given + inflow) / (1.0 - self.own[*node]);
                settled &= (value - values[*node]).abs() <= 1e-15 * value.abs();
                values[*node] = value;
            }
            if settled {
                return true;
            }
        }
        false
    }
}

#[cfg(test)]
mod tests {
    /// Every node passes on the same share, to any three others, so the total is known.
    #[test]
    fn rings_and_meshes_balance() {
        for (count, strides) in [(10_000, [1, 1, 1]), (7, [1, 3, 0]), (3000, [1, 37, 901])] {
            let edges: Vec<_> = (0..count)
                .flat_map(|i| strides.map(|stride| (i, (i + stride) % count, 0.33)))
                .collect();
            let given: Vec<f64> = (0..count).map(|i| f64::from(i % 50 == 0)).collect();
            let solved = super::solve(edges.iter().copied(), given.clone()).unwrap();
            let mut balance = given;
            edges.iter().for_each(|&(from, to, weight)| balance[to] += solved[from] * weight);
            approx::assert_relative_eq!(solved[..], balance[..], max_relative = 1e-13);
        }
    }

    #[test]
    fn an_iteration_that_is_cut_short_says_so() {
        let edges =
            (0..3000).flat_map(|i| [1, 37, 901].map(|step| (i, (i + step) % 3000, 0.333_333)));
        assert!(super::solve_within(edges, vec![1.0; 3000], 1_000_000).is_err());
    }
}
