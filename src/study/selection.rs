//! The results that a path stands for in one network.

use crate::network::Network;
use crate::results::{FigurePath, Part, Scope};
use crate::{Fault, Result};
use std::collections::BTreeSet;

const EVERY: &str = "*";

/// The tables that the results of `network` may have, in their order.
pub(crate) fn scopes(network: &Network) -> Vec<Scope> {
    let checked = network.structure();
    let visiting =
        |node: &usize| checked.nodes[*node].visits.iter().map(|&it| checked.visits[it].class);
    let mut parts: Vec<(Part, BTreeSet<usize>)> = Vec::new();
    for (index, node) in checked.nodes.iter().enumerate() {
        parts.push((Part::Node(node.name.clone()), visiting(&index).collect()));
    }
    for region in &checked.regions {
        let classes = region.nodes.iter().flat_map(visiting);
        parts.push((Part::Region(region.name.clone()), classes.collect()));
    }
    for (index, fork) in checked.forks.iter().enumerate() {
        let splits = checked.splits.iter().filter(|split| split.fork == index);
        parts.push((Part::Fork(fork.name.clone()), splits.map(|split| split.class).collect()));
    }
    let entries = checked.sources.iter().flat_map(|source| &source.routes);
    parts.push((Part::Network, entries.map(|hop| checked.class_at(hop.to)).collect()));
    let mut scopes = Vec::new();
    for (part, classes) in parts {
        let scope = Scope::from(part);
        let classes = classes.into_iter().filter_map(|class| network.classes().get(class));
        scopes.push(scope.clone());
        scopes.extend(classes.map(|class| scope.of_class(&class.name)));
    }
    scopes
}

/// The paths among `scopes` that `path` stands for: at least one. `*` is every name or every class,
/// and the short form of a node's path also reaches a fork or a region.
pub(crate) fn select(path: &FigurePath, scopes: &[Scope]) -> Result<Vec<FigurePath>> {
    let parts = parts(&path.scope.part, scopes)?;
    let there = || scopes.iter().filter(|scope| parts.contains(&&scope.part));
    let class = path.scope.class.as_deref();
    let mut chosen: Vec<&Scope> = there().filter(|it| it.class.as_deref() == class).collect();
    if chosen.is_empty() && class == Some(EVERY) {
        chosen = there().filter(|scope| scope.class.is_some()).collect();
    }
    if let Some(class) = class.filter(|_| chosen.is_empty()) {
        let table = Scope::from(path.scope.part.clone());
        let fault = Fault::new(format!("`{table}` has no jobs of class `{class}`"));
        return Err(fault.suggest(class, there().filter_map(|it| it.class.as_deref())).into());
    }
    chosen.into_iter().map(|scope| FigurePath::checked(scope.clone(), path.figure)).collect()
}

fn parts<'a>(wanted: &Part, scopes: &'a [Scope]) -> Result<Vec<&'a Part>> {
    let all = || scopes.iter().filter(|scope| scope.class.is_none()).map(|scope| &scope.part);
    let of_kind = || all().filter(|part| part.kind() == wanted.kind());
    let name = wanted.name().unwrap_or_default();
    let found: Vec<&Part> = match all().find(|part| *part == wanted) {
        Some(part) => vec![part],
        None if name == EVERY => of_kind().collect(),
        None => all().filter(|part| part.name() == Some(name)).take(1).collect(),
    };
    if found.is_empty() {
        let fault = Fault::new(format!("there is no {} `{name}`", wanted.kind()));
        return Err(fault.suggest(name, all().filter_map(Part::name)).into());
    }
    Ok(found)
}
