//! Finding and changing inputs in the tree.

use super::laws::{Family, RESCALE};
use super::model::{NODE_KEYS, SOURCE_KEYS};
use super::setting::Step;
use super::tree::{Kind, Value};
use super::{Input, InputPath, Setting};
use crate::network::{Network, Node, Source};
use crate::{Fault, Result};
use std::sync::Arc;

/// An input that a path stands for.
struct Match<'a> {
    keys: Vec<String>,
    /// The position of each key in its table or list, as far as the file has them.
    positions: Vec<usize>,
    value: Option<&'a Value>,
}

impl<'a> Match<'a> {
    fn child(&self, key: &str, found: Option<(usize, &'a Value)>) -> Self {
        let keys = self.keys.iter().cloned().chain([key.to_owned()]).collect();
        let positions = self.positions.iter().copied().chain(found.map(|(at, _)| at)).collect();
        Self { keys, positions, value: found.map(|(_, value)| value) }
    }

    fn children(&self) -> Vec<(String, &'a Value)> {
        match self.value.map(|value| &value.kind) {
            Some(Kind::Table(entries)) => entries.iter().map(|(key, v)| (key.clone(), v)).collect(),
            Some(Kind::List(items)) => (0..).map(|i: usize| i.to_string()).zip(items).collect(),
            _ => Vec::new(),
        }
    }

    fn follow(&self, step: &Step, is_last: bool) -> std::result::Result<Vec<Self>, Fault> {
        let children = self.children();
        let mut all = children.iter().enumerate();
        let Step::Key(key) = step else {
            return Ok(all.map(|(at, (key, value))| self.child(key, Some((at, value)))).collect());
        };
        let found = all.find(|(_, (name, _))| name == key).map(|(at, (_, value))| (at, *value));
        let in_table = self.value.is_none_or(|value| matches!(value.kind, Kind::Table(_)));
        let depth = self.keys.len();
        let may_be_new = in_table && (depth >= 2 && is_last || depth == 2 && key == "routes");
        if found.is_some() || may_be_new {
            return Ok(vec![self.child(key, found)]);
        }
        let here = InputPath::from_keys(&self.keys);
        let names = children.iter().map(|(name, _)| name.as_str());
        Err(match &self.keys[..] {
            [] if names.clone().any(|name| name == "places") => {
                Fault::new(format!("the net has no `{key}`")).suggest(key, names)
            }
            [] => Fault::new(format!("a network has no `{key}`"))
                .suggest(key, ["nodes", "sources", "load"]),
            [section] => {
                let fault =
                    Fault::new(format!("there is no {} `{key}`", section.trim_end_matches('s')));
                match names.clone().find(|name| name.starts_with(&format!("{key}."))) {
                    Some(name) => {
                        fault.help(format!("quote a name that holds a dot: `\"{name}\"`"))
                    }
                    None => fault.suggest(key, names),
                }
            }
            _ => Fault::new(format!("`{here}` has no `{key}`")).suggest(key, names),
        })
    }
}

/// The inputs that `path` stands for: at least one. A wildcard skips what lacks the rest of it.
fn matches<'a>(tree: &'a Value, path: &InputPath) -> Result<Vec<Match<'a>>> {
    let refuse = |mut fault: Fault| {
        fault.message = format!("`{path}` is not an input: {}", fault.message);
        Err(fault.into())
    };
    let mut found = vec![Match { keys: Vec::new(), positions: Vec::new(), value: Some(tree) }];
    for (depth, step) in path.0.iter().enumerate() {
        let (mut next, mut first_fault) = (Vec::new(), None);
        for parent in &found {
            match parent.follow(step, depth + 1 == path.0.len()) {
                Ok(children) => next.extend(children),
                Err(fault) => first_fault = first_fault.or(Some(fault)),
            }
        }
        if next.is_empty() {
            return refuse(first_fault.unwrap_or_else(|| Fault::new("`*` matches nothing there")));
        }
        found = next;
    }
    let is_of_net = matches!(path.keys().next(), Some("places" | "labels" | "rewards"));
    if path.0.len() < if is_of_net { 2 } else { 3 } {
        let help = "name one of its keys, as in `nodes.db.servers` or `sources.web.arrivals.rate`";
        return refuse(Fault::new("the path is too short").help(help));
    }
    Ok(found)
}

pub(in crate::input) fn expand(tree: &Value, path: &InputPath) -> Result<Vec<Vec<String>>> {
    Ok(matches(tree, path)?.into_iter().map(|found| found.keys).collect())
}

pub(in crate::input) fn apply(tree: &mut Value, setting: &Setting) -> Result<()> {
    let found =
        matches(tree, &setting.path)?.into_iter().map(|found| (found.keys, found.positions));
    for (keys, positions) in found.collect::<Vec<_>>() {
        let last = keys.len() - 1;
        let mut parent = &mut *tree;
        for (depth, key) in keys[..last].iter().enumerate() {
            let empty = || Value { kind: Kind::Table(Arc::default()), ..setting.value.clone() };
            parent = slot(parent, key, positions.get(depth).copied(), empty);
        }
        if is_speed(&keys) {
            set_speed(parent, &keys[last], setting)?;
        } else {
            let (position, new) = (positions.get(last).copied(), || setting.value.clone());
            slot(parent, &keys[last], position, new).clone_from(&setting.value);
        }
    }
    Ok(())
}

/// The child at `position`, or else a new one under `key`.
fn slot<'a>(
    parent: &'a mut Value,
    key: &str,
    position: Option<usize>,
    new: impl FnOnce() -> Value,
) -> &'a mut Value {
    match (&mut parent.kind, position) {
        (Kind::List(items), Some(at)) => &mut items[at],
        (Kind::Table(entries), _) => {
            let entries = Arc::make_mut(entries);
            let at = position.unwrap_or_else(|| {
                entries.push((key.to_owned(), new()));
                entries.len() - 1
            });
            &mut entries[at].1
        }
        _ => unreachable!("a match leads only through tables and the elements of lists"),
    }
}

/// Whether `keys` lead to the `mean` or `rate` of a law, which can be set on any law.
fn is_speed(keys: &[String]) -> bool {
    matches!(keys, [_, _, law, key] if ["service", "arrivals", "delay"].contains(&law.as_str()) && (key == "mean" || key == "rate"))
}

/// Writes `key` where the law has a use for it, and otherwise has the law rescaled.
fn set_speed(law: &mut Value, key: &str, setting: &Setting) -> Result<()> {
    let number = setting.positive(key)?;
    let takes = |key| Family::of(law).is_some_and(|family| family.keys.contains(&key));
    let takes_both = takes("mean") && takes("rate");
    let is_written = takes(key) && law.get(key).is_some();
    let old = law.get(key).and_then(Value::number).filter(|_| is_written);
    let Kind::Table(entries) = &mut law.kind else { return Ok(()) };
    let entries = Arc::make_mut(entries);
    entries.retain(|(name, _)| match name.as_str() {
        "mean" | "rate" => !(takes_both || is_written && name == key),
        name => name != RESCALE,
    });
    // The file's third moment has a unit, so it moves with the mean.
    let third =
        entries.iter_mut().find(|(name, value)| name == "third_moment" && !value.is_from_setting());
    if let (Some((_, Value { kind: Kind::Number(third), .. })), Some(old)) = (third, old) {
        *third *= (number / old).powi(3);
    }
    entries.push(if takes_both || is_written {
        (key.to_owned(), setting.value.clone())
    } else {
        let rate = if key == "rate" { number } else { 1.0 / number };
        (RESCALE.to_owned(), Value { kind: Kind::Number(rate), ..setting.value.clone() })
    });
    Ok(())
}

/// The number at `keys`, in the file that gave `network`.
pub(in crate::input) fn describe(
    tree: &Value,
    keys: &[String],
    network: &Network,
) -> Result<Input> {
    let path = InputPath::from_keys(keys);
    let refuse = |why: String| Fault::new(format!("`{path}` is not a number: {why}"));
    let real = |value| Ok(Input { whole: false, value });
    let written = tree.at(keys).map(|value| &value.kind);
    let names: Vec<&str> = path.keys().collect();
    let node = network.nodes().iter().find(|node| node.name() == names[1]);
    let source = network.sources().iter().find(|source| source.name() == names[1]);
    let count = |count: Option<usize>| Ok(Input { whole: true, value: count.map(|n| n as f64) });
    let is_rescaled = tree.at(&keys[..3]).is_some_and(|law| law.get(RESCALE).is_some());
    match (&names[..], written) {
        (["nodes", _, "servers"], _) => count(node.and_then(Node::server_count)),
        (["nodes", _, "capacity"], _) => count(node.and_then(|node| node.capacity)),
        ([section, _, _, key], _) if is_speed(keys) && (written.is_none() || is_rescaled) => {
            let rate = match *section {
                "nodes" => node.map(|node| 1.0 / node.service().mean()),
                _ => source.map(Source::arrivals).map(|arrivals| arrivals.rate()),
            };
            real(rate.map(|rate| if *key == "rate" { rate } else { 1.0 / rate }))
        }
        ([_, _, law, "phases"], Some(Kind::Number(phases))) if *law != "routes" => {
            count(Some(*phases as usize))
        }
        (_, Some(Kind::Number(number))) => real(Some(*number)),
        ([_, _, "routes", to], None) if network.nodes().iter().any(|node| node.name() == *to) => {
            real(Some(0.0))
        }
        ([_, _, "routes", to], None) => {
            let fault = refuse(format!("there is no node `{to}`"));
            Err(fault.suggest(to, network.nodes().iter().map(Node::name)).into())
        }
        (_, Some(_)) => {
            let found = tree.at(keys).map(Value::description).unwrap_or_default();
            let help = "go on to one number, as in `nodes.db.service.mean`";
            Err(refuse(format!("it is {found}")).help(help).into())
        }
        (_, None) => {
            let (key, parent) = (names[names.len() - 1], &keys[..keys.len() - 1]);
            let fault = refuse(format!("`{}` has no `{key}`", InputPath::from_keys(parent)));
            Err(fault.suggest(key, keys_under(tree, parent)).into())
        }
    }
}

fn keys_under<'a>(tree: &'a Value, keys: &[String]) -> Vec<&'a str> {
    match keys {
        [section, _] if section == "nodes" => NODE_KEYS.to_vec(),
        [_, _] => SOURCE_KEYS.to_vec(),
        _ => {
            let table = tree.at(keys);
            let written =
                table.iter().flat_map(|table| table.entries()).map(|(key, _)| key.as_str());
            let mut names: Vec<&str> =
                written.filter(|key| !["type", RESCALE].contains(key)).collect();
            if table.and_then(Family::of).is_some() {
                names.retain(|key| !["mean", "rate"].contains(key));
                names.extend(["mean", "rate"]);
            }
            names
        }
    }
}
