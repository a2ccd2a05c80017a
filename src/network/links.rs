//! Every route, path and list of a network, by indices.

use super::description::Description;
use super::routes::{Link, Owner, Resolver, Rest, Stop};
use super::{Handling, Node, Route, Workload};
use crate::Fault;
use crate::diagnostic::Place;
use std::collections::HashMap;

/// Routes, and where they are written.
#[derive(Clone)]
pub(super) struct Routes<'a> {
    pub owner: Owner<'a>,
    pub links: Vec<Link>,
}

/// What holds for every class, and what replaces it for single ones.
pub(super) struct ByClass<T> {
    common: T,
    own: HashMap<usize, T>,
}

impl<T> ByClass<T> {
    pub fn get(&self, class: usize) -> &T {
        self.own.get(&class).unwrap_or(&self.common)
    }
}

pub(super) struct NodeLinks<'a> {
    /// Each class's own handling, if it has one.
    pub handling: HashMap<usize, &'a Handling>,
    pub routes: ByClass<Routes<'a>>,
    pub fallback: ByClass<Routes<'a>>,
    pub region: Option<usize>,
}

pub(super) struct ForkLinks<'a> {
    pub tasks: Vec<Stop>,
    pub routes: ByClass<Routes<'a>>,
}

pub(super) struct Links<'a> {
    pub entries: Vec<Routes<'a>>,
    pub paths: Vec<Vec<Stop>>,
    pub nodes: Vec<NodeLinks<'a>>,
    pub balancers: Vec<Vec<usize>>,
    pub forks: Vec<ForkLinks<'a>>,
    pub regions: Vec<Vec<usize>>,
}

impl<'a> Links<'a> {
    pub fn new(description: &'a Description, resolver: &mut Resolver<'_>) -> Self {
        let (mut entries, mut paths) = (Vec::new(), Vec::new());
        for source in &description.sources {
            let owner = |key| Owner::new(Place::Source, &source.name, key);
            let rest = match source.workload {
                _ if !source.path.is_empty() => Rest::Leaves,
                Workload::Open(_) => Rest::NeverEnters,
                Workload::Closed { .. } => Rest::IsRefused,
            };
            let links = resolver.resolve(owner("routes"), &source.routes, rest);
            entries.push(Routes { owner: owner("routes"), links });
            paths.push(resolver.list(owner("path"), &source.path));
        }
        let mut nodes: Vec<_> = description.nodes.iter().map(|it| node(it, resolver)).collect();
        let balancers = description.balancers.iter().map(|balancer| {
            resolver.nodes(Owner::new(Place::Balancer, &balancer.name, "to"), &balancer.to)
        });
        let balancers = balancers.collect();
        let forks = description.forks.iter().map(|fork| {
            let owner = |key| Owner::new(Place::Fork, &fork.name, key);
            for (class, _) in &fork.classes {
                resolver.mentioned_class(&Place::Fork(fork.name.clone()), class);
            }
            let own = fork.classes.iter().map(|(class, routes)| (class.as_str(), &routes[..]));
            ForkLinks {
                tasks: resolver.list(owner("to"), &fork.to),
                routes: by_class(owner("routes"), &fork.routes, own, resolver),
            }
        });
        let forks = forks.collect();
        let regions = regions(description, &mut nodes, resolver);
        Self { entries, paths, nodes, balancers, forks, regions }
    }
}

fn node<'a>(node: &'a Node, resolver: &mut Resolver<'_>) -> NodeLinks<'a> {
    let handling = node.classes.iter().filter_map(|(class, handling)| {
        Some((resolver.mentioned_class(&Place::Node(node.name.clone()), class)?, handling))
    });
    let handling = handling.collect();
    let mut routes = |key, of: fn(&Handling) -> Option<&[Route]>| {
        let own = node.classes.iter().filter_map(|(class, it)| Some((class.as_str(), of(it)?)));
        let owner = Owner::new(Place::Node, &node.name, key);
        by_class(owner, of(&node.handling).unwrap_or_default(), own, resolver)
    };
    NodeLinks {
        handling,
        routes: routes("routes", |it| it.routes.as_deref()),
        fallback: routes("fallback", |it| it.fallback.as_deref()),
        region: None,
    }
}

fn by_class<'a>(
    owner: Owner<'a>,
    common: &[Route],
    own: impl Iterator<Item = (&'a str, &'a [Route])>,
    resolver: &mut Resolver<'_>,
) -> ByClass<Routes<'a>> {
    let common = Routes { owner, links: resolver.resolve(owner, common, Rest::Leaves) };
    let own = own.filter_map(|(class, routes)| {
        let owner = Owner { class: Some(class), ..owner };
        let links = resolver.resolve(owner, routes, Rest::Leaves);
        Some((resolver.class(class)?, Routes { owner, links }))
    });
    ByClass { common, own: own.collect() }
}

/// The nodes of each region. Each node is told its region.
fn regions(
    description: &Description,
    nodes: &mut [NodeLinks<'_>],
    resolver: &mut Resolver<'_>,
) -> Vec<Vec<usize>> {
    let members = description.regions.iter().enumerate().map(|(index, region)| {
        let owner = Owner::new(Place::Region, &region.name, "nodes");
        let mut members = resolver.nodes(owner, &region.nodes);
        members.retain(|&node| match nodes[node].region.replace(index) {
            Some(other) if other != index => {
                let (node, other) = (&description.nodes[node], &description.regions[other]);
                let message =
                    format!("node `{}` is in both {owner} and `{}`", node.name, other.name);
                let help = "a node is in one region at most: take it out of one";
                resolver.faults.push(owner.place(Fault::new(message).help(help)));
                false
            }
            earlier => earlier.is_none(),
        });
        members
    });
    members.collect()
}
