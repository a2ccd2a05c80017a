//! The tables of classes, balancers, forks and regions.

use super::fields::Fields;
use super::routes;
use crate::network::{Balancer, Class, Fork, Region, RegionWhenFull, Rule};

pub(super) const CLASS_KEYS: &[&str] = &["priority"];
pub(super) const BALANCER_KEYS: &[&str] = &["to", "rule"];
pub(super) const FORK_KEYS: &[&str] = &["to", "routes", "wait_for", "classes"];
pub(super) const REGION_KEYS: &[&str] = &["nodes", "capacity", "when_full"];

pub(super) const RULES: &[(&str, Rule)] = &[
    ("round_robin", Rule::RoundRobin),
    ("shortest_queue", Rule::ShortestQueue),
    ("two_choices", Rule::TwoChoices),
    ("random", Rule::Random),
];

pub(super) fn class(name: &str, fields: &mut Fields<'_, '_>) -> Option<Class> {
    fields.allow("a class", CLASS_KEYS);
    let priority = fields.get("priority").and_then(|value| {
        let whole = value.number().filter(|&number| f64::from(number as i32) == number);
        let help = "give one such as 2 or -1: a higher priority goes first";
        whole.or_else(|| fields.mismatch(&["priority"], value, "a whole number", help))
    });
    Some(Class::new(name).priority(priority.unwrap_or(0.0) as i32))
}

pub(super) fn balancer(name: &str, fields: &mut Fields<'_, '_>) -> Option<Balancer> {
    fields.allow("a balancer", BALANCER_KEYS);
    let help = "add `rule = \"round_robin\"`, \"shortest_queue\", \"two_choices\" or \"random\"";
    let rule = fields.require("rule", help).and_then(|_| fields.choice("rule", RULES, RULES.len()));
    Some(Balancer::new(name, rule.unwrap_or(Rule::Random), fields.names("to")?))
}

pub(super) fn fork(name: &str, fields: &mut Fields<'_, '_>) -> Option<Fork> {
    fields.allow("a fork", FORK_KEYS);
    let wait_for = fields.optional("wait_for", Fields::whole).flatten();
    let common = routes::read(fields, "routes").flatten().unwrap_or_default();
    let classes = fields.tables("classes", "`classes.NAME.routes = { NODE = 1 }`", |class, own| {
        own.allow("a class at a fork", &["routes"]);
        Some((class.to_owned(), routes::read(own, "routes")?.unwrap_or_else(|| common.clone())))
    });
    let fork = Fork::new(name, fields.names("to")?);
    Some(Fork { wait_for, routes: common, classes: classes.unwrap_or_default(), ..fork })
}

pub(super) fn region(name: &str, fields: &mut Fields<'_, '_>) -> Option<Region> {
    fields.allow("a region", REGION_KEYS);
    let options = [("wait", RegionWhenFull::Wait), ("drop", RegionWhenFull::Drop)];
    let when_full = fields.get("when_full").and_then(|_| fields.choice("when_full", &options, 2));
    let capacity = fields.whole("capacity").unwrap_or(1);
    Some(
        Region::new(name, fields.names("nodes")?, capacity)
            .when_full(when_full.unwrap_or_default()),
    )
}
