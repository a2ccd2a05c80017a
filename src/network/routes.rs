//! Checks of where jobs go.

use super::{Network, Node, Route};
use crate::Fault;
use crate::diagnostic::Warning;
use crate::diagnostic::warning::ModelWarning;
use crate::diagnostic::{Faults, listed};
use crate::digits::brief;
use std::collections::HashMap;
use std::fmt;

/// How far from 1 rounded probabilities may add up, and be scaled with a warning.
const ROUNDING: f64 = 0.005;
/// How far from 1 exact probabilities may add up in floating point.
const NOISE: f64 = 1e-9;
/// A suggestion compares with every name, so only this many faults get one.
const SUGGESTIONS: usize = 100;

#[derive(Clone, Copy)]
pub(super) enum Owner<'a> {
    Source(&'a str),
    Node(&'a str),
}

impl Owner<'_> {
    fn place(self, fault: Fault) -> Fault {
        match self {
            Self::Source(name) => fault.under(&["sources", name, "routes"]),
            Self::Node(name) => fault.under(&["nodes", name, "routes"]),
        }
    }
}

impl fmt::Display for Owner<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Source(name) => write!(f, "source `{name}`"),
            Self::Node(name) => write!(f, "node `{name}`"),
        }
    }
}

/// Turns routes by name into routes by index.
pub(super) struct Resolver<'a> {
    nodes: &'a [Node],
    index: HashMap<&'a str, usize>,
    faults: &'a mut Faults,
    pub warnings: Vec<Warning>,
}

impl<'a> Resolver<'a> {
    pub fn new(nodes: &'a [Node], faults: &'a mut Faults) -> Self {
        let index = nodes.iter().enumerate().map(|(i, node)| (node.name(), i)).collect();
        Self { nodes, index, faults, warnings: Vec::new() }
    }

    /// The routes that jobs take, one for each target. Those at fault are left out.
    pub fn resolve(&mut self, owner: Owner<'_>, named: &[(String, f64)]) -> Vec<Route> {
        let mut routes: Vec<Route> = Vec::with_capacity(named.len());
        let mut positions = HashMap::new();
        for (name, probability) in named {
            let Some(route) = self.route(owner, name, *probability) else { continue };
            match *positions.entry(route.to).or_insert(routes.len()) {
                first if first < routes.len() => routes[first].probability += route.probability,
                _ => routes.push(route),
            }
        }
        if named.iter().all(|(_, probability)| is_probability(*probability)) {
            let sum = named.iter().map(|(_, probability)| probability).sum();
            let Some(divisor) = self.divisor(owner, sum) else { return Vec::new() };
            routes.iter_mut().for_each(|route| route.probability /= divisor);
        }
        routes
    }

    fn route(&mut self, owner: Owner<'_>, name: &str, probability: f64) -> Option<Route> {
        let to = self.index.get(name).copied();
        if to.is_none() && !self.nodes.is_empty() {
            let mut fault = Fault::new(format!("{owner} routes to `{name}`, which is not a node"));
            if self.faults.count() < SUGGESTIONS {
                fault = fault.suggest(name, self.nodes.iter().map(Node::name));
            }
            self.faults.push(owner.place(fault.label("no such node").under(&[name])));
        }
        if !is_probability(probability) {
            let share = brief(probability);
            let fault = Fault::new(format!("{owner} routes a share of {share} to `{name}`"));
            let fault = fault.help("give a probability, from 0 to 1: write 70 % as 0.7");
            self.faults.push(owner.place(fault.under(&[name])));
            return None;
        }
        to.filter(|_| probability > 0.0).map(|to| Route { to, probability })
    }

    /// What to divide routes that add up to `sum` by, or `None` if they are at fault.
    fn divisor(&mut self, owner: Owner<'_>, sum: f64) -> Option<f64> {
        let fault = match owner {
            _ if (sum - 1.0).abs() <= NOISE => return Some(sum),
            _ if sum > 1.0 + ROUNDING => {
                Fault::new(format!("the routes of {owner} add up to {}", brief(sum)))
                    .label("more than 1")
                    .help("each is the share of jobs that take it: make them add up to 1 or less")
            }
            Owner::Node(_) if sum < 1.0 => return Some(1.0),
            Owner::Source(_) if sum == 0.0 => {
                let first = self.nodes.first().map_or("NODE", Node::name);
                let first = toml_edit::Key::new(first);
                Fault::new(format!("{owner} sends its jobs nowhere"))
                    .help(format!("give it `routes`, such as `routes = {{ {first} = 1 }}`"))
            }
            Owner::Source(name) if sum < 1.0 - ROUNDING => {
                let name = name.to_owned();
                self.warnings.push(Warning::new(ModelWarning::PartOfSource { name, sum }));
                return Some(1.0);
            }
            _ => {
                let owner = owner.to_string();
                self.warnings.push(Warning::new(ModelWarning::RoutesScaled { owner, sum }));
                return Some(sum);
            }
        };
        self.faults.push(owner.place(fault));
        None
    }
}

fn is_probability(value: f64) -> bool {
    (0.0..=1.0 + NOISE).contains(&value)
}

impl Network {
    /// A fault for each set of nodes that jobs can never leave.
    pub(super) fn closed_loops(&self) -> impl Iterator<Item = Fault> {
        const NAMED: usize = 8;
        let is_closed = |component: &Vec<usize>| {
            component.iter().all(|&node| {
                let inside = |route: &&Route| component.binary_search(&route.to).is_ok();
                let staying = self.node_routes[node].iter().filter(inside);
                staying.map(|route| route.probability).sum::<f64>() >= 1.0 - NOISE
            })
        };
        super::open::OpenNetwork::outline(self).components().into_iter().filter(is_closed).map(
            |component| {
                let names = listed(component.iter().map(|&node| self.nodes[node].name()), NAMED);
                let fault = Fault::new(format!("the loop through {names} has no way out"))
                    .label("jobs never leave")
                    .help("lower a route in the loop: what is left of 1 leaves the network");
                Owner::Node(&self.nodes[component[component.len() - 1]].name).place(fault)
            },
        )
    }

    /// Whether any job comes to each node.
    pub(super) fn visited(&self) -> Vec<bool> {
        let mut visited = vec![false; self.nodes.len()];
        let mut pending: Vec<&Route> = self.source_routes.iter().flatten().collect();
        while let Some(route) = pending.pop() {
            if !std::mem::replace(&mut visited[route.to], true) {
                pending.extend(&self.node_routes[route.to]);
            }
        }
        visited
    }
}
