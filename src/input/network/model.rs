//! A network from the tree.
//!
//! A value at fault gets a harmless stand-in, so that the rest is still checked in the same run.

use super::fields::{Fields, as_whole};
use super::traces::Traces;
use super::tree::Value;
use super::{nodes, parts, sources, units};
use crate::diagnostic::Faults;
use crate::network::{Network, NetworkBuilder, Node};
use crate::{Fault, Result};

const VERSION: usize = 1;
/// Each section of a network file, with the keys of its parts.
pub(super) const SECTIONS: [(&str, &[&str]); 6] = [
    ("sources", sources::KEYS),
    ("nodes", nodes::KEYS),
    ("classes", parts::CLASS_KEYS),
    ("balancers", parts::BALANCER_KEYS),
    ("forks", parts::FORK_KEYS),
    ("regions", parts::REGION_KEYS),
];

pub(super) fn read(tree: &Value, traces: &mut Traces<'_>) -> Result<Network> {
    check_version(tree)?;
    let mut faults = Faults::default();
    let built = gather(&mut Fields::root(tree, &mut faults), traces).map(NetworkBuilder::build);
    let built = built.unwrap_or_else(|| Err(crate::Error::Invalid(Vec::new())));
    if faults.count() > 0 {
        faults.keep(built.clone());
        faults.finish()?;
    }
    built
}

/// The parts, or `None` if a fault hides which there are.
fn gather(root: &mut Fields<'_, '_>, traces: &mut Traces<'_>) -> Option<NetworkBuilder> {
    let keys = [&["version", units::KEY], &SECTIONS.map(|(section, _)| section)[..]].concat();
    root.allow("a network file", &keys);
    let unit = root.read_time_unit();
    let sources = section(root, "sources", |name, it| Some(sources::read(name, it, traces)));
    let nodes = section(root, "nodes", |name, it| Some(nodes::read(name, it, traces)));
    let classes = section(root, "classes", parts::class);
    let balancers = section(root, "balancers", parts::balancer);
    let forks = section(root, "forks", parts::fork);
    let regions = section(root, "regions", parts::region);

    let nodes = nodes?;
    // A source whose routes could not be read needs no second fault for having none.
    let anywhere = nodes.first().map_or("", Node::name).to_owned();
    let sources = sources?
        .into_iter()
        .map(|(source, readable)| if readable { source } else { source.route(&anywhere, 1.0) });
    let builder = unit.into_iter().fold(Network::builder(), NetworkBuilder::time_unit);
    let builder = sources.fold(builder, NetworkBuilder::source);
    let builder = nodes.into_iter().fold(builder, NetworkBuilder::node);
    let builder = classes?.into_iter().fold(builder, NetworkBuilder::class);
    let builder = balancers?.into_iter().fold(builder, NetworkBuilder::balancer);
    let builder = forks?.into_iter().fold(builder, NetworkBuilder::fork);
    Some(regions?.into_iter().fold(builder, NetworkBuilder::region))
}

/// A later format may mean anything, so nothing else in such a file is judged.
pub(in crate::input) fn check_version(tree: &Value) -> Result<()> {
    let Some(version) = tree.get("version") else { return Ok(()) };
    let fault = match as_whole(version) {
        Some(VERSION) => return Ok(()),
        Some(later) if later > VERSION => {
            Fault::new(format!("this file has format version {later}"))
                .label(format!("this queuenet reads version {VERSION}"))
                .help("install a newer queuenet")
        }
        _ => Fault::new(format!("`version` cannot be {}", version.description()))
            .help(format!("write `version = {VERSION}`, or leave it out")),
    };
    Err(fault.under(&["version"]).into())
}

/// The parts of one section, or `None` if one of them cannot be read.
fn section<'a, T>(
    root: &mut Fields<'a, '_>,
    section: &'a str,
    read: impl FnMut(&str, &mut Fields<'a, '_>) -> Option<T>,
) -> Option<Vec<T>> {
    let example = format!("a `[{section}.NAME]` header for each, with its keys below it");
    root.tables(section, &example, read)
}
