//! A model of JMVA as a network file.
//!
//! JMVA knows only mean service times and visits, and solves the product form. Any network of that
//! form with those visits has the same means.

use super::laws::Law;
use super::model::{MAX_CLASSES, MAX_STATIONS};
use super::report::{Outcome, Refusal, Report, within};
use super::toml::{File, Table, inline, list, number, string};
use super::xml::{Element, finite, whole};
use crate::Result;
use std::collections::HashSet;

/// A share of a station's visits below this comes from rounding the ends of their intervals.
const NOISE: f64 = 1e-12;
/// How far the speeds of two classes may differ, for times that were typed with a few digits.
const SAME_SPEED: f64 = 1e-6;

const SET_AGAIN: &str = "set it again in JMVA";

struct Station<'a> {
    element: Element<'a>,
    /// For each class that is served here, its visits and its mean times with 1, 2, … jobs here.
    demands: Vec<Option<(f64, Vec<f64>)>>,
    /// For each class, its `routes`.
    routes: Vec<Option<String>>,
}

pub(super) fn network(parameters: Element<'_>, report: &mut Report) -> Result<File> {
    let parts = |tag| parameters.named(tag).flat_map(Element::children).collect::<Vec<_>>();
    let (classes, stations) = (parts("classes"), parts("stations"));
    within(classes.len(), MAX_CLASSES, "classes")?;
    within(stations.len(), MAX_STATIONS, "stations")?;
    for (elements, what) in [(&classes, "classes"), (&stations, "stations")] {
        let mut names = HashSet::new();
        for &element in elements.iter().filter(|element| !names.insert(element.name())) {
            report.refuse(
                element,
                format!("two {what} are called `{}`", element.name()),
                "rename one",
            );
        }
    }
    let mut stations: Vec<Station<'_>> =
        stations.into_iter().map(|element| station(element, &classes, report)).collect();
    let mut tables = Vec::new();
    for (index, &class) in classes.iter().enumerate() {
        let Some((key, value)) = workload(class, report) else {
            stations.iter_mut().for_each(|station| station.demands[index] = None);
            continue;
        };
        let Some(routes) = route(&mut stations, index, class.name(), report) else { continue };
        let mut table = Table::new(&["sources", class.name()]);
        table.set_some("class", (classes.len() > 1).then(|| string(class.name())));
        table.set(key, value);
        table.set("routes", routes);
        tables.push(table);
    }
    report.check()?;
    if tables.is_empty() {
        let help = "give a class jobs, visits and service times";
        report.refuse(parameters, "no job of the model is ever served".into(), help);
    }
    for station in &stations {
        let node = node(station, &classes);
        tables.extend(report.keep(station.element, station.element.name(), node).flatten());
    }
    let comment = "JMVA has no routes and no laws: these give its visits and its product form.";
    Ok(File { comments: vec![comment.into()], tables, is_net: false })
}

/// The key and value that give a source the jobs of `class`, if it has any.
fn workload(class: Element<'_>, report: &mut Report) -> Option<(&'static str, String)> {
    let key = if class.tag() == "openclass" { "rate" } else { "population" };
    match (key, class.numeric_attribute(key)) {
        (_, Some(0.0)) => return None,
        ("rate", Some(rate @ 0.0..)) => {
            return Some(("arrivals", Law::new("poisson", [("rate", rate)]).to_string()));
        }
        (_, Some(count)) if whole(count).is_some() => return Some((key, count.to_string())),
        _ => {}
    }
    report.refuse(class, format!("class `{}` has no valid `{key}`", class.name()), SET_AGAIN);
    None
}

fn station<'a>(element: Element<'a>, classes: &[Element<'_>], report: &mut Report) -> Station<'a> {
    let demand = |class: &Element<'_>| {
        let numbers = |tag: &str| {
            let mut entries = element.named(tag).flat_map(Element::children);
            let entry =
                entries.find(|entry| entry.attribute("customerclass") == Some(class.name()));
            let numbers = entry.and_then(|entry| {
                let words = entry.text().split(';').filter(|word| !word.trim().is_empty());
                words.map(|word| finite(word).filter(|&x| x >= 0.0)).collect::<Option<Vec<f64>>>()
            });
            numbers.filter(|numbers| !numbers.is_empty()).ok_or_else(|| {
                Refusal(format!("no valid `{tag}` for class `{}`", class.name()), SET_AGAIN)
            })
        };
        let (visits, times) = (numbers("visits")?[0], numbers("servicetimes")?);
        Ok((visits > 0.0 && times.iter().any(|&time| time > 0.0)).then_some((visits, times)))
    };
    let demands =
        classes.iter().map(|class| report.keep(element, element.name(), demand(class))?);
    Station { element, demands: demands.collect(), routes: vec![None; classes.len()] }
}

/// Gives the stations routes for a class, and returns those of its source.
///
/// The visits are laid end to end on a line. A job enters in its first unit of length, and moves on
/// by 1 after each service. So each station gets its visits, and has routes only to a few others.
fn route(
    stations: &mut [Station<'_>],
    class: usize,
    name: &str,
    report: &mut Report,
) -> Option<String> {
    let visits = |station: &Station<'_>| station.demands[class].as_ref().map(|(visits, _)| *visits);
    let sum: f64 = stations.iter().filter_map(visits).sum();
    if sum > 0.0 && sum < 1.0 - NOISE {
        report.warn(format!(
            "a job of `{name}` makes {} visits that take time, so the network's results count \
             only the jobs or cycles that make one",
            number(sum)
        ));
    }
    let (mut intervals, mut end) = (Vec::new(), 0.0);
    for (index, station) in stations.iter().enumerate() {
        let Some(length) = visits(station) else { continue };
        intervals.push((index, station.element.name(), end, end + length));
        end += length;
    }
    let routes_into = |from: f64, to: f64| {
        let first = intervals.partition_point(|&(.., end)| end <= from);
        let met = intervals[first..].iter().take_while(|&&(_, _, start, _)| start < to);
        let shares =
            met.map(|&(_, name, start, end)| (name, (end.min(to) - start.max(from)) / (to - from)));
        inline(
            shares.filter(|&(_, share)| share > NOISE).map(|(name, share)| (name, number(share))),
        )
    };
    for &(index, _, start, end) in &intervals {
        stations[index].routes[class] = routes_into(start + 1.0, end + 1.0);
    }
    routes_into(0.0, 1.0)
}

/// `None` if no class is served there.
fn node(station: &Station<'_>, classes: &[Element<'_>]) -> Outcome<Option<Table>> {
    let element = station.element;
    let served = station.demands.iter().enumerate();
    let served: Vec<(usize, &[f64])> =
        served.filter_map(|(class, demand)| Some((class, &demand.as_ref()?.1[..]))).collect();
    let Some(&(_, first)) = served.first() else { return Ok(None) };
    let by_class = |value: &dyn Fn(usize, &[f64]) -> Option<String>| -> Vec<_> {
        served.iter().map(|&(class, times)| (classes[class].name(), value(class, times))).collect()
    };
    let mut table = Table::new(&["nodes", element.name()]);
    let service =
        |_, times: &[f64]| Some(Law::new("exponential", [("mean", times[0])]).to_string());
    table.set_by_class("service", &by_class(&service));
    match element.tag() {
        "delaystation" => table.set("servers", string("infinite")),
        "listation" => {
            let servers = element.attribute("servers").map_or(Some(1), |text| whole(finite(text)?));
            let servers = servers.filter(|&count| count > 0);
            let servers = servers.ok_or_else(|| Refusal("no valid `servers`".into(), SET_AGAIN))?;
            table.set_some("servers", (servers > 1).then_some(servers));
            table.set("discipline", string("ps"));
        }
        "ldstation" => {
            let speeds =
                |times: &[f64]| times.iter().map(|time| times[0] / time).collect::<Vec<_>>();
            let common = speeds(first);
            let is_alike = |times: &[f64]| {
                times.len() == first.len()
                    && speeds(times)
                        .iter()
                        .zip(&common)
                        .all(|(a, b)| (a / b - 1.0).abs() < SAME_SPEED)
            };
            if !served.iter().all(|(_, times)| is_alike(times)) {
                let feature =
                    "load-dependent times that are 0, or not in proportion between classes";
                return Err(Refusal::unsupported(feature, SET_AGAIN));
            }
            table.set("discipline", string("ps"));
            table.set("speeds", list(&common));
        }
        other => {
            let help = "use a load-independent, load-dependent or delay station";
            return Err(Refusal::unsupported(format!("the type `{other}`"), help));
        }
    }
    table.set_by_class("routes", &by_class(&|class, _| station.routes[class].clone()));
    Ok(Some(table))
}
