//! Checks sources and nodes, and makes a network of them.

use super::routes::{Owner, Resolver};
use super::{Network, Node, Servers, Source};
use crate::diagnostic::Faults;
use crate::diagnostic::Warning;
use crate::diagnostic::warning::ModelWarning;
use crate::digits::brief;
use crate::{Error, Fault, Result};
use std::collections::HashSet;

/// The most nodes, and the most sources, in a network.
const MAX_NODES: usize = 100_000;
/// The most servers, and the largest capacity, of a node.
const MAX_PLACES: usize = 1_000_000;

/// Gathers the parts of a [`Network`].
#[derive(Debug, Clone, Default)]
pub struct NetworkBuilder {
    sources: Vec<Source>,
    nodes: Vec<Node>,
}

impl NetworkBuilder {
    /// Adds a source.
    #[must_use]
    pub fn source(mut self, source: Source) -> Self {
        self.sources.push(source);
        self
    }

    /// Adds a node.
    #[must_use]
    pub fn node(mut self, node: Node) -> Self {
        self.nodes.push(node);
        self
    }

    /// Checks the whole, and reports all its faults at once.
    pub fn build(self) -> Result<Network> {
        let Self { sources, nodes } = self;
        let mut faults = Faults::default();
        check_names("source", sources.iter().map(Source::name), &mut faults)?;
        check_names("node", nodes.iter().map(Node::name), &mut faults)?;
        sources.iter().for_each(|source| check_schedule(source, &mut faults));
        nodes.iter().for_each(|node| check_places(node, &mut faults));

        let mut resolver = Resolver::new(&nodes, &mut faults);
        let source_routes =
            sources.iter().map(|s| resolver.resolve(Owner::Source(&s.name), &s.routes)).collect();
        let node_routes =
            nodes.iter().map(|n| resolver.resolve(Owner::Node(&n.name), &n.routes)).collect();
        let warnings = resolver.warnings;

        let mut network = Network { sources, nodes, source_routes, node_routes, warnings };
        network.closed_loops().for_each(|fault| faults.push(fault));
        faults.finish()?;
        let doubts = network.doubts();
        network.warnings.extend(doubts.into_iter().map(Warning::new));
        Ok(network)
    }
}

impl Network {
    fn doubts(&self) -> Vec<ModelWarning> {
        let unreached = self.nodes.iter().zip(self.visited()).filter(|(_, visited)| !visited);
        let scheduled = self.sources.iter().filter(|source| !source.schedule.is_empty());
        unreached
            .map(|(node, _)| ModelWarning::Unreached { node: node.name.clone() })
            .chain(scheduled.map(|s| ModelWarning::ScheduleIgnored { name: s.name.clone() }))
            .collect()
    }
}

/// Fails if a network cannot have `count` of these `parts`, which are nodes or sources.
pub(crate) fn check_count(parts: &str, count: usize) -> Result<()> {
    if count <= MAX_NODES {
        return Ok(());
    }
    let fault = Fault::new(format!("{count} {parts} pass the limit of {MAX_NODES}"));
    Err(Error::Limit(fault.help("split the network into parts")))
}

/// Fails at once if there are too many names, so that no work is spent on them.
fn check_names<'a>(
    kind: &str,
    names: impl ExactSizeIterator<Item = &'a str>,
    faults: &mut Faults,
) -> Result<()> {
    let section = format!("{kind}s");
    check_count(&section, names.len())?;
    if names.len() == 0 {
        let help = match kind {
            "source" => "add a `[sources.NAME]` table with `arrivals` and `routes`",
            _ => "add a `[nodes.NAME]` table with a `service`",
        };
        faults.push(Fault::new(format!("the network has no {kind}")).help(help));
    }
    let mut seen = HashSet::with_capacity(names.len());
    for name in names {
        let message = match (name.is_empty(), seen.insert(name)) {
            (true, _) => format!("a {kind} has an empty name"),
            (_, false) => format!("two {section} are called `{name}`"),
            _ => continue,
        };
        faults
            .push(Fault::new(message).help("give each a name of its own").under(&[&section, name]));
    }
    Ok(())
}

fn check_schedule(source: &Source, faults: &mut Faults) {
    let mut previous = f64::NEG_INFINITY;
    for (step, &(from, factor)) in source.schedule.iter().enumerate() {
        let mut report = |key: &str, what: String, help: &str| {
            let fault = Fault::new(format!("the schedule of source `{}` {what}", source.name));
            let path = ["sources", &source.name, "schedule", &step.to_string(), key];
            faults.push(fault.help(help).under(&path));
        };
        if !(from >= 0.0 && from.is_finite()) {
            report("from", format!("has a step from {}", brief(from)), "give a time of 0 or more");
        } else if from <= previous {
            let what =
                format!("has a step from {} after one from {}", brief(from), brief(previous));
            report("from", what, "list the steps in order of time, each time once");
        }
        if !(factor >= 0.0 && factor.is_finite()) {
            report("factor", format!("has factor {}", brief(factor)), "give a number, 0 or more");
        }
        previous = from;
    }
}

fn check_places(node: &Node, faults: &mut Faults) {
    let fault = |key: &str, what: String, help: &str| {
        let fault = Fault::new(format!("node `{}` {what}", node.name));
        fault.help(help).under(&["nodes", &node.name, key])
    };
    match (node.servers, node.capacity) {
        (Servers::Finite(0), _) => {
            let help = "set `servers` to 1 or more, or to \"infinite\" for a pure delay";
            faults.push(fault("servers", "has 0 servers".into(), help));
        }
        (Servers::Finite(servers), Some(capacity)) if capacity < servers => {
            let what = format!("has `capacity` {capacity}, below its `servers` of {servers}");
            let help = format!(
                "`capacity` counts the jobs in service too: give at least {servers}, or {} for \
                 {capacity} waiting places",
                servers.saturating_add(capacity)
            );
            faults.push(fault("capacity", what, &help));
        }
        (Servers::Infinite, Some(capacity)) => {
            let what = format!("has `capacity` {capacity}, below its infinite `servers`");
            let help =
                format!("remove `capacity`, or set `servers = {capacity}` so that none waits");
            faults.push(fault("capacity", what, &help));
        }
        _ => {}
    }
    for (key, count) in [("servers", node.server_count()), ("capacity", node.capacity)] {
        if let Some(count) = count.filter(|&count| count > MAX_PLACES) {
            let what = format!("has `{key}` {count}, past the limit of {MAX_PLACES}");
            faults.past_limit(fault(key, what, &format!("give less, or `{key} = \"infinite\"`")));
        }
    }
}
