//! Places, transitions, labels and rewards from the tree.
//!
//! A value at fault is left out, so that the rest is still checked in the same run.

use crate::diagnostic::Faults;
use crate::input::network::fields::{Fields, as_whole};
use crate::input::network::traces::Traces;
use crate::input::network::tree::{Kind, Value};
use crate::input::network::{laws, model};
use crate::law::Distribution;
use crate::petri::{Loss, MAX_TOKENS, Net, Repeat, Reward, Transition};
use crate::{Fault, Result};

const SECTIONS: [&str; 7] =
    ["version", "time_unit", "places", "transitions", "labels", "rewards", "groups"];
const TRANSITION_KEYS: [&str; 9] =
    ["input", "output", "inhibit", "guard", "set", "delay", "speed", "priority", "weight"];
const REWARD_KEYS: [&str; 6] = ["rate", "keep", "impulse", "loss", "work", "repeat"];

pub(super) fn read(tree: &Value, traces: &mut Traces<'_>) -> Result<Net> {
    model::check_version(tree)?;
    let mut faults = Faults::default();
    let mut root = Fields::root(tree, &mut faults);
    root.allow("a Petri net", &SECTIONS);
    let time_unit = root.read_time_unit();
    let mut net = Net::builder();
    for (name, count) in entries(&mut root, "places", "`[places]`, then `queue = 0`", tokens) {
        net = net.place(name, count);
    }
    let example = "a `[transitions.NAME]` header for each, with its keys below it";
    for (_, one) in entries(&mut root, "transitions", example, |all, name, value| {
        let fields = all.enter(&[name], value, example);
        Some(fields.map_or(Transition::new(name), |mut own| transition(name, &mut own, traces)))
    }) {
        net = net.transition(one);
    }
    for (name, text) in entries(&mut root, "labels", "`[labels]`, then `busy = \"n > 0\"`", formula)
    {
        net = net.label(name, text);
    }
    let example = "`[rewards]`, then `jobs = \"queue\"`";
    for (_, one) in entries(&mut root, "rewards", example, |all, name, value| match value.kind {
        Kind::Table(_) => Some(reward(name, &mut all.enter(&[name], value, example)?, traces)),
        _ => Some(Reward::new(name).rate(formula(all, name, value)?)),
    }) {
        net = net.reward(one);
    }
    let example = "`[groups]`, then `buffer = { red = \"red_jobs\", blue = \"blue_jobs\" }`";
    for (name, classes) in entries(&mut root, "groups", example, |all, name, _| {
        Some(entries(all, name, example, |group, class, _| group.text(class)))
    }) {
        net = net.group(name, classes);
    }
    let built = net.build().map(|mut net| {
        net.time_unit = time_unit;
        net
    });
    if faults.count() > 0 {
        faults.keep(built.clone());
        faults.finish()?;
    }
    built
}

fn transition(name: &str, fields: &mut Fields<'_, '_>, traces: &mut Traces<'_>) -> Transition {
    fields.allow("a transition", &TRANSITION_KEYS);
    let mut one = Transition::new(name);
    let kinds: [(_, fn(_, _, _) -> _); 3] = [
        ("input", Transition::input),
        ("output", Transition::output),
        ("inhibit", Transition::inhibit),
    ];
    for (key, add) in kinds {
        for (place, count) in entries(fields, key, &format!("`{key} = {{ queue = 1 }}`"), tokens) {
            one = add(one, place, count);
        }
    }
    for (place, text) in entries(fields, "set", "`set = { queue = 0 }`", formula) {
        one = one.set(place, text);
    }
    let delay = law(fields, "delay", traces);
    // A delay at fault needs no second fault for not being exponential.
    let takes_speed = delay.is_some() || !fields.has("delay");
    one = delay.into_iter().fold(one, Transition::delay);
    one = formula_at(fields, "speed")
        .filter(|_| takes_speed)
        .into_iter()
        .fold(one, Transition::speed);
    one = formula_at(fields, "guard").into_iter().fold(one, Transition::guard);
    one = formula_at(fields, "weight").into_iter().fold(one, Transition::weight);
    let priority = fields.get("priority").and_then(|value| match value.kind {
        Kind::Number(number) if number.fract() == 0.0 => Some(number as i64),
        _ => fields.mismatch(&["priority"], value, "a whole number", "the higher one fires first"),
    });
    one.priority(priority.unwrap_or(0))
}

fn reward(name: &str, fields: &mut Fields<'_, '_>, traces: &mut Traces<'_>) -> Reward {
    fields.allow("a reward", &REWARD_KEYS);
    let mut one = formula_at(fields, "rate").into_iter().fold(Reward::new(name), Reward::rate);
    for (transition, text) in entries(fields, "keep", "`keep = { fail = 0.5 }`", formula) {
        one = one.keep(transition, text);
    }
    for (transition, text) in entries(fields, "impulse", "`impulse = { serve = 1 }`", formula) {
        one = one.impulse(transition, text);
    }
    let losses = [("total", Loss::Total), ("incremental", Loss::Incremental)];
    let repeats = [("identical", Repeat::Identical), ("different", Repeat::Different)];
    one = one.loss(choice(fields, "loss", losses)).repeat(choice(fields, "repeat", repeats));
    law(fields, "work", traces).into_iter().fold(one, Reward::work)
}

/// Each entry of the table at `key` that `read` can make something of.
fn entries<'a, T>(
    fields: &mut Fields<'a, '_>,
    key: &str,
    example: &str,
    mut read: impl FnMut(&mut Fields<'a, '_>, &'a str, &'a Value) -> Option<T>,
) -> Vec<(&'a str, T)> {
    let Some(mut table) = fields.table(key, example) else { return Vec::new() };
    let all = table.entries().iter();
    all.filter_map(|(name, value)| Some((name.as_str(), read(&mut table, name, value)?))).collect()
}

/// A count at fault is 0, so that its place is still known.
fn tokens(fields: &mut Fields<'_, '_>, key: &str, value: &Value) -> Option<u32> {
    let count = as_whole(value).and_then(|count| u32::try_from(count).ok());
    let count = count.filter(|&count| count <= MAX_TOKENS).or_else(|| {
        let help = format!("give a whole number from 0 to {MAX_TOKENS}");
        fields.mismatch(&[key], value, "a number of tokens", &help)
    });
    Some(count.unwrap_or(0))
}

fn formula(fields: &mut Fields<'_, '_>, key: &str, value: &Value) -> Option<String> {
    match &value.kind {
        Kind::Text(text) => Some(text.clone()),
        Kind::Number(number) if number.is_finite() => Some(format!("{number:?}")),
        Kind::Flag(flag) => Some(u8::from(*flag).to_string()),
        _ => fields.mismatch(&[key], value, "an expression", "write a number, or \"queue > 0\""),
    }
}

fn formula_at(fields: &mut Fields<'_, '_>, key: &str) -> Option<String> {
    formula(fields, key, fields.get(key)?)
}

fn law(fields: &mut Fields<'_, '_>, key: &str, traces: &mut Traces<'_>) -> Option<Distribution> {
    let example = format!("`{key} = {{ type = \"exponential\", mean = 1 }}`");
    laws::service(&mut fields.table(key, &example)?, traces)
}

/// The one of two options that `key` names. The first is the default.
fn choice<T: Copy>(fields: &mut Fields<'_, '_>, key: &str, options: [(&str, T); 2]) -> T {
    let given = fields.get(key).and_then(|_| fields.text(key)).unwrap_or(options[0].0);
    let found = options.iter().find(|(name, _)| given.eq_ignore_ascii_case(name));
    if found.is_none() {
        let fault = Fault::new(format!("`{key}` cannot be \"{given}\""));
        fields.report(fault.suggest(given, options.map(|(name, _)| name)).under(&[key]));
    }
    found.unwrap_or(&options[0]).1
}
