//! Where the jobs of a model go.

use super::Report;
use super::station::{Role, Station};
use super::xml::Element;
use crate::digits::brief;
use crate::{Fault, Result};
use std::collections::HashMap;

/// Gives each station its routes, and reports the stations that jobs reach and cannot pass.
pub(super) fn connect(model: Element<'_>, stations: &mut [Station<'_>], report: &mut Report) {
    let links = links(model, stations, report);
    for (index, links) in links.iter().enumerate() {
        stations[index].routes = routes(&stations[index], links, stations, report);
    }
    let mut reached = vec![false; stations.len()];
    let mut pending: Vec<usize> =
        (0..stations.len()).filter(|&i| matches!(stations[i].role, Role::Source(_))).collect();
    while let Some(index) = pending.pop() {
        if !std::mem::replace(&mut reached[index], true) {
            pending.extend(stations[index].routes.iter().map(|&(to, _)| to));
        }
    }
    let targets: Vec<bool> = {
        let mut targets = vec![false; stations.len()];
        let taken = stations.iter().zip(&reached).filter(|(_, reached)| **reached);
        taken.flat_map(|(station, _)| &station.routes).for_each(|&(to, _)| targets[to] = true);
        targets
    };
    for (index, station) in stations.iter().enumerate().filter(|&(index, _)| reached[index]) {
        let (what, help) = match station.role {
            Role::Disabled => (
                "has its service disabled, yet jobs are routed to it",
                "give it a service time, or route around it",
            ),
            Role::Source(_) if targets[index] => {
                ("is a source, yet jobs are routed to it", "remove that connection")
            }
            Role::Sink | Role::Refused => continue,
            _ if station.routes.is_empty() => (
                "has no route for its jobs",
                "connect it to a station or a sink, and enable its routing",
            ),
            _ => continue,
        };
        report.refuse(station.element, format!("node `{}` {what}", station.name), help);
    }
}

/// For each station, those that it is connected to.
fn links(model: Element<'_>, stations: &[Station<'_>], report: &mut Report) -> Vec<Vec<usize>> {
    let mut index = HashMap::new();
    for (position, station) in stations.iter().enumerate() {
        if index.insert(station.name, position).is_some() {
            report.refuse(
                station.element,
                format!("two nodes are called `{}`", station.name),
                "rename one",
            );
        }
    }
    let mut links = vec![Vec::new(); stations.len()];
    for connection in model.named("connection") {
        let [from, to] = ["source", "target"].map(|end| {
            let name = connection.attribute(end).unwrap_or_default();
            if !index.contains_key(name) {
                report.refuse(
                    connection,
                    format!("a connection names `{name}`, which is not a node"),
                    "remove the connection",
                );
            }
            index.get(name).copied()
        });
        if let Some((from, to)) = from.zip(to).filter(|(from, to)| !links[*from].contains(to)) {
            links[from].push(to);
        }
    }
    links
}

fn routes(
    station: &Station<'_>,
    links: &[usize],
    all: &[Station<'_>],
    report: &mut Report,
) -> Vec<(usize, f64)> {
    let mut routes: Vec<_> = links.iter().map(|&to| (to, 1.0 / links.len() as f64)).collect();
    let routers = station.element.named("section").filter(|section| section.class() == "Router");
    for strategy in routers.flat_map(Element::parts).flat_map(Element::parts) {
        match strategy.class() {
            "RandomStrategy" => {}
            "DisabledRoutingStrategy" => routes.clear(),
            // With one way to go, every strategy takes it.
            _ if links.len() <= 1 => {}
            "EmpiricalStrategy" => {
                routes = probabilities(strategy, station.name, links, all, report).unwrap_or(routes)
            }
            class => {
                let feature = format!("{} routing (`{class}`)", strategy.name().to_lowercase());
                report.unsupported(
                    strategy,
                    station.name,
                    &feature,
                    "route at random, or by probabilities",
                );
            }
        }
    }
    routes
}

/// The routes that `strategy` lists, or `None` if they are at fault.
fn probabilities(
    strategy: Element<'_>,
    name: &str,
    links: &[usize],
    all: &[Station<'_>],
    report: &mut Report,
) -> Option<Vec<(usize, f64)>> {
    let help = "set its routing probabilities again in JMT";
    let mut routes = Vec::new();
    for entry in strategy.descendants().filter(|part| part.part("stationName").is_some()) {
        let target = entry.part("stationName").and_then(Element::value).unwrap_or_default();
        let link = |wanted: &str| links.iter().find(|&&to| all[to].name == wanted);
        match (
            link(target).or_else(|| link(target.trim())),
            entry.part("probability").and_then(Element::number),
        ) {
            (_, Some(0.0)) => {}
            (Some(&to), Some(share)) if share > 0.0 => add(&mut routes, to, share),
            (link, _) => {
                let why = if link.is_none() { "no connection" } else { "no valid probability" };
                report.refuse(
                    entry,
                    format!("node `{name}` has {why} for its route to `{target}`"),
                    help,
                );
                return None;
            }
        }
    }
    let sum: f64 = routes.iter().map(|(_, share)| share).sum();
    if !routes.is_empty() && (sum - 1.0).abs() > 1e-6 {
        let warning = format!(
            "the routing probabilities of `{name}` add up to {}, and were scaled to add up to 1",
            brief(sum)
        );
        report.warnings.push(warning);
    }
    Some(routes.into_iter().map(|(to, share)| (to, share / sum)).collect())
}

fn add(routes: &mut Vec<(usize, f64)>, to: usize, share: f64) {
    match routes.iter_mut().find(|(known, _)| *known == to) {
        Some((_, sum)) => *sum += share,
        None => routes.push((to, share)),
    }
}

/// Leads every route past the stations that take no time. Returns what that changes in the results.
pub(super) fn bypass(stations: &mut [Station<'_>]) -> Result<Vec<String>> {
    let mut warnings = Vec::new();
    for index in 0..stations.len() {
        let Station { name, ref role, ref mut routes, .. } = stations[index];
        match role {
            Role::Tunnel => {}
            Role::Instant => warnings.push(format!("`{name}` has zero service time, so jobs pass straight through and it has no results")),
            _ => continue,
        }
        let had_routes = !routes.is_empty();
        let mut onward = std::mem::take(routes);
        onward.retain(|&(to, _)| to != index);
        if had_routes && onward.is_empty() {
            let fault = Fault::new(format!("the loop through `{name}` has no way out"));
            return Err(fault.help("connect it to a queue or a sink").into());
        }
        let leaving: f64 = onward.iter().map(|(_, share)| share).sum();
        for station in stations.iter_mut() {
            let Some(at) = station.routes.iter().position(|&(to, _)| to == index) else { continue };
            let (_, share) = station.routes.remove(at);
            onward
                .iter()
                .for_each(|&(to, next)| add(&mut station.routes, to, share * next / leaving));
        }
    }
    for station in stations.iter().filter(|station| matches!(station.role, Role::Source(_))) {
        if station.routes.iter().any(|&(to, _)| matches!(stations[to].role, Role::Sink)) {
            warnings.push(format!("jobs of `{}` that reach a sink without any service are left out of the network's results, where JMT counts them", station.name));
        }
    }
    Ok(warnings)
}
