//! The table of a node.

use super::fields::{Fields, as_whole};
use super::traces::Traces;
use super::tree::Kind;
use super::{laws, routes, schedule};
use crate::network::{Breakdowns, Discipline, Handling, Node, Servers, WhenFull};

pub(super) const KEYS: &[&str] = &[
    "service",
    "servers",
    "capacity",
    "routes",
    "discipline",
    "speeds",
    "patience",
    "fallback",
    "when_full",
    "breakdowns",
    "schedule",
    "classes",
];
pub(super) const CLASS_KEYS: &[&str] = &["service", "routes", "patience", "fallback"];

/// The first six are the names that messages give.
pub(super) const DISCIPLINES: &[(&str, Discipline)] = &[
    ("fcfs", Discipline::Fcfs),
    ("ps", Discipline::ProcessorSharing),
    ("priority", Discipline::Priority),
    ("preemptive", Discipline::Preemptive),
    ("lcfs", Discipline::Lcfs),
    ("random", Discipline::Random),
    ("fifo", Discipline::Fcfs),
    ("processor_sharing", Discipline::ProcessorSharing),
    ("lifo", Discipline::Lcfs),
    ("siro", Discipline::Random),
];

pub(super) fn read(name: &str, fields: &mut Fields<'_, '_>, traces: &mut Traces<'_>) -> Node {
    fields.allow("a node", KEYS);
    let mut node = Node::by_class(name);
    node.handling = handling(fields, traces);
    let example = "`classes.NAME.service = { type = \"exponential\", mean = 0.5 }`";
    let classes = fields.tables("classes", example, |class, own| {
        own.allow("a class at a node", CLASS_KEYS);
        Some((class.to_owned(), handling(own, traces)))
    });
    let is_readable = classes.is_some();
    node.classes = classes.unwrap_or_default();
    if node.handlings().all(|handling| handling.service.is_none()) {
        if is_readable {
            let help = "add a law, such as `service = { type = \"exponential\", mean = 0.5 }`";
            fields.require("service", help);
        }
        node.handling.service = Some(laws::stand_in());
    }
    if let Some(count) = places(fields, "servers") {
        node.servers = count.map_or(Servers::Infinite, Servers::Finite);
    }
    node.capacity = places(fields, "capacity").flatten();
    if fields.has("discipline") {
        node.discipline = fields.choice("discipline", DISCIPLINES, 6).unwrap_or_default();
    }
    if fields.has("when_full") {
        let options = [("drop", WhenFull::Drop), ("block", WhenFull::Block)];
        node.when_full = fields.choice("when_full", &options, 2).unwrap_or_default();
    }
    node.speeds = fields.optional("speeds", Fields::list).flatten().unwrap_or_default();
    node.breakdowns = breakdowns(fields, traces);
    let example = "`schedule = [{ from = 0, servers = 4 }, { from = 60, servers = 12 }]`";
    node.schedule = schedule::steps(fields, "servers", example, |step, key| step.whole(key));
    node
}

fn handling(fields: &mut Fields<'_, '_>, traces: &mut Traces<'_>) -> Handling {
    let mut law =
        |key| laws::time_at(fields, key, traces).unwrap_or_else(|| Some(laws::stand_in()));
    let (service, patience) = (law("service"), law("patience"));
    let [routes, fallback] = ["routes", "fallback"].map(|key| routes::read(fields, key).flatten());
    Handling { service, patience, routes, fallback }
}

fn breakdowns(fields: &mut Fields<'_, '_>, traces: &mut Traces<'_>) -> Option<Breakdowns> {
    let mut table = fields.table("breakdowns", "`breakdowns = { up = LAW, down = LAW }`")?;
    table.allow("`breakdowns`", &["up", "down"]);
    let [up, down] = ["up", "down"].map(|key| {
        table.require(
            key,
            "give the law of the time between failures as `up`, and of a repair as `down`",
        )?;
        laws::time_at(&mut table, key, traces).flatten()
    });
    Some(Breakdowns { up: up?, down: down? })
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
