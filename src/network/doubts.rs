//! What is valid in a network, but probably not what was meant.

use super::checked::{Checked, Target};
use super::description::Description;
use super::{Discipline, Node, WhenFull};
use crate::diagnostic::Place;
use crate::diagnostic::warning::ModelWarning;
use std::collections::HashSet;

pub(super) fn doubts(description: &Description, checked: &Checked) -> Vec<ModelWarning> {
    let entries = checked.sources.iter().flat_map(|source| &source.routes).map(|hop| hop.to);
    let targets = checked.targets().zip(checked.reachable(entries));
    let reached: Vec<Target> = targets.filter(|(_, is)| *is).map(|(target, _)| target).collect();
    let stops: HashSet<&str> = reached.iter().map(|&it| checked.name_at(it)).collect();
    let classes: HashSet<&str> = checked.classes.iter().map(|it| it.name.as_str()).collect();

    let nodes = description.nodes.iter().map(|it| Place::Node(it.name.clone()));
    let balancers = description.balancers.iter().map(|it| Place::Balancer(it.name.clone()));
    let forks = description.forks.iter().map(|it| Place::Fork(it.name.clone()));
    let unreached = nodes.chain(balancers).chain(forks).filter(|it| !stops.contains(it.name()));
    let mut doubts: Vec<_> = unreached.map(|place| ModelWarning::Unreached { place }).collect();

    let unused = description.classes.iter().filter(|class| !classes.contains(class.name.as_str()));
    doubts.extend(unused.map(|class| ModelWarning::UnusedClass { name: class.name.clone() }));
    doubts.extend(description.nodes.iter().flat_map(idle_keys));
    let serves_by_priority =
        |node: &Node| matches!(node.discipline, Discipline::Priority | Discipline::Preemptive);
    let has_ranks = checked.classes.iter().any(|it| it.priority != checked.classes[0].priority);
    if has_ranks && !description.nodes.iter().any(serves_by_priority) {
        doubts.push(ModelWarning::PrioritiesUnused);
    }

    let sources = description.sources.iter().filter(|source| !source.schedule.is_empty());
    let nodes = description.nodes.iter().filter(|node| !node.schedule.is_empty());
    doubts.extend(sources.map(|it| ModelWarning::ScheduleIgnored { name: it.name.clone() }));
    doubts.extend(nodes.map(|it| ModelWarning::StaffingIgnored { node: it.name.clone() }));
    doubts
}

/// The keys of a node that change nothing.
fn idle_keys(node: &Node) -> impl Iterator<Item = ModelWarning> {
    let has_patience = node.handlings().any(|it| it.patience.is_some());
    let has_fallback =
        node.handlings().any(|it| it.fallback.as_ref().is_some_and(|r| !r.is_empty()));
    let has_waits =
        node.server_count().is_some() && node.discipline != Discipline::ProcessorSharing;
    let is_unlimited = node.capacity.is_none();
    let cases = [
        (has_patience && !has_waits, "patience", "every service there begins at once"),
        (node.when_full == WhenFull::Block && is_unlimited, "when_full", "it has no `capacity`"),
        (
            has_fallback && is_unlimited && !has_patience,
            "fallback",
            "it has neither `capacity` nor `patience`",
        ),
    ];
    let idle = cases.into_iter().filter(|(is_idle, ..)| *is_idle);
    idle.map(|(_, key, reason)| ModelWarning::NoEffect { node: node.name.clone(), key, reason })
}
