//! Finding and changing inputs in the tree.

use super::laws::{Family, RESCALE};
use super::model::SECTIONS;
use super::setting::Step;
use super::tree::{Kind, Value};
use super::units::{self, Measure, Units};
use super::{InputPath, Setting};
use crate::units::TimeUnit;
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
        // A class has a priority whether it is declared or not.
        let of_classes = self.keys.first().unwrap_or(key) == "classes";
        let may_be_new = in_table
            && match depth {
                0 => of_classes || key == units::KEY,
                1 => of_classes,
                _ => is_last || ["routes", "fallback", "batch"].contains(&key.as_str()),
            };
        if found.is_some() || may_be_new {
            return Ok(vec![self.child(key, found)]);
        }
        let here = InputPath::from_keys(&self.keys);
        let names = children.iter().map(|(name, _)| name.as_str());
        Err(match &self.keys[..] {
            [] if names.clone().any(|name| name == "places") => {
                Fault::new(format!("the net has no `{key}`")).suggest(key, names)
            }
            [] => {
                let parts = children.iter().flat_map(|(_, section)| section.entries());
                let known =
                    ["nodes", "sources", "load"].into_iter().chain(parts.map(|it| it.0.as_str()));
                Fault::new(format!("a network has no `{key}`")).suggest(key, known)
            }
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
    let steps = with_section(tree, &path.0);
    for (depth, step) in steps.iter().enumerate() {
        let (mut next, mut first_fault) = (Vec::new(), None);
        for parent in &found {
            match parent.follow(step, depth + 1 == steps.len()) {
                Ok(children) => next.extend(children),
                Err(fault) => first_fault = first_fault.or(Some(fault)),
            }
        }
        if next.is_empty() {
            return refuse(first_fault.unwrap_or_else(|| Fault::new("`*` matches nothing there")));
        }
        found = next;
    }
    let shortest = match found[0].keys[0].as_str() {
        units::KEY => 1,
        "places" | "labels" | "rewards" => 2,
        _ => 3,
    };
    if steps.len() < shortest {
        let help = "name one of its keys, as in `nodes.db.servers` or `sources.web.arrivals.rate`";
        return refuse(Fault::new("the path is too short").help(help));
    }
    Ok(found)
}

/// `steps`, with its section in front if it begins with the name of a part. Where parts of two
/// sections share the name, the key that follows decides.
fn with_section(tree: &Value, steps: &[Step]) -> Vec<Step> {
    let section = match steps {
        [Step::Key(name), rest @ ..] if tree.get(name).is_none() => {
            let holders = tree.entries().iter().filter(|(_, section)| section.get(name).is_some());
            let takes = |(section, _): &&(String, Value)| {
                let keys =
                    SECTIONS.iter().filter(|(known, _)| known == section).flat_map(|it| it.1);
                keys.into_iter().any(|key| rest.first() == Some(&Step::Key((*key).to_owned())))
            };
            holders.clone().find(takes).or(holders.clone().next())
        }
        _ => None,
    };
    section
        .map(|(section, _)| Step::Key(section.clone()))
        .into_iter()
        .chain(steps.to_vec())
        .collect()
}

pub(in crate::input) fn expand(tree: &Value, path: &InputPath) -> Result<Vec<Vec<String>>> {
    Ok(matches(tree, path)?.into_iter().map(|found| found.keys).collect())
}

pub(in crate::input) fn apply(tree: &mut Value, setting: &Setting) -> Result<()> {
    let found =
        matches(tree, &setting.path)?.into_iter().map(|found| (found.keys, found.positions));
    let unit = Units::of(tree).unit;
    for (keys, positions) in found.collect::<Vec<_>>() {
        let last = keys.len() - 1;
        let mut parent = &mut *tree;
        for (depth, key) in keys[..last].iter().enumerate() {
            let empty = || Value { kind: Kind::Table(Arc::default()), ..setting.value.clone() };
            parent = slot(parent, key, positions.get(depth).copied(), empty);
        }
        if is_speed(parent, &keys[last]) {
            set_speed(parent, &keys[last], setting, unit)?;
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

/// Whether `key` is the `mean` or `rate` of a law, which can be set on any law.
pub(super) fn is_speed(parent: &Value, key: &str) -> bool {
    parent.is_law() && (key == "mean" || key == "rate")
}

/// Writes `key` where the law has a use for it, and otherwise has the law rescaled.
fn set_speed(law: &mut Value, key: &str, setting: &Setting, unit: Option<TimeUnit>) -> Result<()> {
    let measure = if key == "mean" { Measure::Time } else { Measure::Rate };
    let number = setting.positive(key, measure, unit)?;
    let takes = |key| Family::of(law).is_some_and(|family| family.keys.contains(&key));
    let takes_both = takes("mean") && takes("rate");
    let is_written = takes(key) && law.get(key).is_some();
    let old = law.get(key).and_then(|old| measure.number(old, unit)).filter(|_| is_written);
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
