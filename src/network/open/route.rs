//! Routes by index.

use std::collections::BTreeMap;

/// A share of jobs that goes to the node with index `to`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Route {
    pub to: usize,
    pub probability: f64,
}

/// Equal shares of `whole`.
pub(super) fn evenly(nodes: &[usize], whole: f64) -> Vec<Route> {
    nodes.iter().map(|&to| Route { to, probability: whole / nodes.len() as f64 }).collect()
}

/// One route to each node, in the order in which they first come.
pub(crate) fn merged(routes: impl IntoIterator<Item = Route>) -> Vec<Route> {
    let (mut merged, mut positions) = (Vec::new(), BTreeMap::new());
    for Route { to, probability } in routes {
        let at = *positions.entry(to).or_insert_with(|| {
            merged.push(Route { to, probability: 0.0 });
            merged.len() - 1
        });
        merged[at].probability += probability;
    }
    merged
}
