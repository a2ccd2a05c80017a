//! Sources and nodes from the tree.
//!
//! A value at fault gets a harmless stand-in, so that the rest is still checked in the same run.

use super::fields::{Fields, as_whole};
use super::laws;
use super::traces::Traces;
use super::tree::{Kind, Value};
use crate::diagnostic::Faults;
use crate::law::{Arrivals, Distribution, Shape};
use crate::network::{Network, Node, Servers, Source};
use crate::{Fault, Result};

const VERSION: usize = 1;
pub(super) const SOURCE_KEYS: [&str; 3] = ["arrivals", "routes", "schedule"];
pub(super) const NODE_KEYS: [&str; 4] = ["service", "servers", "capacity", "routes"];

pub(super) fn read(tree: &Value, traces: &mut Traces<'_>) -> Result<Network> {
    check_version(tree)?;
    let mut faults = Faults::default();
    let mut root = Fields::root(tree, &mut faults);
    root.allow("a network file", &["version", "sources", "nodes"]);
    let sources = parts(&mut root, "sources", |name, fields| source(name, fields, traces));
    let nodes = parts(&mut root, "nodes", |name, fields| node(name, fields, traces));
    let Some((sources, nodes)) = sources.zip(nodes) else {
        return faults.finish().and_then(|()| Network::builder().build());
    };
    // A source whose routes could not be read needs no second fault for having none.
    let anywhere = nodes.first().map_or("", Node::name).to_owned();
    let sources = sources
        .into_iter()
        .map(|(source, readable)| if readable { source } else { source.route(&anywhere, 1.0) });
    let builder = sources.fold(Network::builder(), |all, one| all.source(one));
    let built = nodes.into_iter().fold(builder, |all, one| all.node(one)).build();
    if faults.count() > 0 {
        faults.keep(built.clone());
        faults.finish()?;
    }
    built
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

/// The parts of one section, or `None` if a fault hides which there are.
fn parts<'a, T>(
    root: &mut Fields<'a, '_>,
    section: &'a str,
    mut read: impl FnMut(&str, &mut Fields<'a, '_>) -> T,
) -> Option<Vec<T>> {
    let example = format!("a `[{section}.NAME]` header for each, with its keys below it");
    if !root.has(section) {
        return Some(Vec::new());
    }
    let mut table = root.table(section, &example)?;
    let entries = table.entries();
    let parts = entries.iter().filter_map(|(name, value)| {
        table.enter(&[name], value, &example).map(|mut fields| read(name, &mut fields))
    });
    Some(parts.collect::<Vec<T>>()).filter(|parts| parts.len() == entries.len())
}

fn stand_in() -> Distribution {
    Distribution::from_shape(Shape::Exponential { mean: 1.0 })
}

/// The source, and whether its routes could be read.
fn source(name: &str, fields: &mut Fields<'_, '_>, traces: &mut Traces<'_>) -> (Source, bool) {
    fields.allow("a source", &SOURCE_KEYS);
    let example = "`arrivals = { type = \"poisson\", rate = 2 }`";
    let arrivals = fields
        .require("arrivals", &format!("add a law, such as {example}"))
        .and_then(|_| laws::arrivals(&mut fields.table("arrivals", example)?, traces));
    let mut source = Source::new(name, arrivals.unwrap_or_else(|| Arrivals::renewal(stand_in())));
    for (from, factor) in schedule(fields) {
        source = source.schedule(from, factor);
    }
    let routes = routes(fields);
    let readable = routes.is_some();
    (routes.into_iter().flatten().fold(source, |all, (to, share)| all.route(to, share)), readable)
}

fn node(name: &str, fields: &mut Fields<'_, '_>, traces: &mut Traces<'_>) -> Node {
    fields.allow("a node", &NODE_KEYS);
    let example = "`service = { type = \"exponential\", mean = 0.5 }`";
    let service = fields
        .require("service", &format!("add a law, such as {example}"))
        .and_then(|_| laws::service(&mut fields.table("service", example)?, traces));
    let mut node = Node::new(name, service.unwrap_or_else(stand_in));
    if let Some(count) = places(fields, "servers") {
        node = node.servers(count.map_or(Servers::Infinite, Servers::Finite));
    }
    if let Some(Some(capacity)) = places(fields, "capacity") {
        node = node.capacity(capacity);
    }
    routes(fields).into_iter().flatten().fold(node, |all, (to, share)| all.route(to, share))
}

/// The count at `key`: `Some(None)` if it has no limit.
fn places(fields: &mut Fields<'_, '_>, key: &str) -> Option<Option<usize>> {
    let value = fields.get(key)?;
    let unlimited = match &value.kind {
        Kind::Text(text) => {
            ["infinite", "unlimited"].contains(&text.trim().to_lowercase().as_str())
        }
        kind => *kind == Kind::Number(f64::INFINITY),
    };
    if unlimited {
        return Some(None);
    }
    let help = "give 1 or more, with no quotes, or \"infinite\"";
    as_whole(value).map(Some).or_else(|| fields.mismatch(&[key], value, "a whole number", help))
}

/// The routes, or `None` if a fault hides which there are.
fn routes<'a>(fields: &mut Fields<'a, '_>) -> Option<Vec<(&'a str, f64)>> {
    if !fields.has("routes") {
        return Some(Vec::new());
    }
    let mut table = fields.table("routes", "`routes = { NODE = 1 }`, with each node's share")?;
    let entries = table.entries();
    let stand_in = 0.5 / entries.len() as f64;
    let shares: Vec<_> = entries.iter().map(|(to, share)| table.as_number(&[to], share)).collect();
    let all_read = shares.iter().all(Option::is_some);
    let shares = shares.into_iter().map(|share| share.filter(|_| all_read).unwrap_or(stand_in));
    Some(entries.iter().map(|(to, _)| to.as_str()).zip(shares).collect())
}

fn schedule(fields: &mut Fields<'_, '_>) -> Vec<(f64, f64)> {
    let example = "`schedule = [{ from = 0, factor = 1 }, { from = 60, factor = 2.5 }]`";
    let Some(value) = fields.get("schedule") else { return Vec::new() };
    let Kind::List(steps) = &value.kind else {
        let help = format!("write {example}");
        return fields.mismatch(&["schedule"], value, "a list of steps", &help).unwrap_or_default();
    };
    let steps = steps.iter().enumerate().map(|(index, step)| {
        let index = index.to_string();
        let mut step = fields.enter(&["schedule", &index], step, example)?;
        step.allow("a step of a schedule", &["from", "factor"]);
        step.number("from").zip(step.number("factor"))
    });
    steps.collect::<Vec<_>>().into_iter().collect::<Option<_>>().unwrap_or_default()
}
