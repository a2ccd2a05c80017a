//! A Petri net of JMT's simulator as a net file: a place for each place and class, and a transition
//! for each mode.

mod modes;

use super::laws::{Law, Timing};
use super::model::{Kind, MAX_STATIONS, Model, limit};
use super::report::{Outcome, Refusal, Report, within};
use super::routing::{self, Choice};
use super::sources;
use super::toml::{File, Names, Table, inline, key, number, string};
use crate::Result;
use modes::{Mode, Tokens};
use std::collections::BTreeMap;

type Places = BTreeMap<(usize, usize), String>;

pub(super) fn net<'a>(model: &'a Model<'a>, report: &mut Report) -> Result<File> {
    let places = places(model, report)?;
    let marking = marking(model, &places);
    let mut modes = arrivals(model, report);
    for station in model.stations.iter().filter(|station| station.kind == Kind::Transition) {
        modes.extend(modes::read(model, station, report));
    }
    report.check()?;
    let mut tokens = Table::new(&["places"]);
    places.iter().for_each(|(at, name)| tokens.set(&key(name), marking.get(at).unwrap_or(&0)));
    let mut tables = vec![tokens];
    if model.classes.len() > 1 {
        let all: Vec<_> = places.iter().collect();
        for group in all.chunk_by(|(a, _), (b, _)| a.0 == b.0) {
            let mut table = Table::new(&["groups", model.stations[group[0].0.0].name]);
            group
                .iter()
                .for_each(|(at, name)| table.set(&key(model.classes[at.1].name), string(name)));
            tables.push(table);
        }
    }
    let overlaps = match modes.iter().any(has_several_timers) {
        true => modes::may_overlap(&modes, &marking),
        false => vec![false; modes.len()],
    };
    let mut names = Names::default();
    for (mode, overlaps) in modes.iter().zip(overlaps) {
        let table = transition(mode, &names.take(&mode.name, ""), &places, overlaps);
        tables.extend(report.keep(mode.station.element, mode.station.name, table));
    }
    Ok(File { comments: Vec::new(), tables, is_net: true })
}

fn places(model: &Model<'_>, report: &mut Report) -> Result<Places> {
    let (mut places, mut names) = (Places::new(), Names::default());
    for (index, station) in model.stations.iter().enumerate() {
        match station.kind {
            Kind::Place => {}
            Kind::Transition | Kind::Source | Kind::Sink => continue,
            _ => {
                let message = format!(
                    "node `{}` is no place or transition, yet part of a Petri net, which is not \
                     supported",
                    station.name
                );
                report.refuse(station.element, message, "model it by places and transitions");
                continue;
            }
        }
        let by_class =
            station.input.part("capacities").into_iter().flat_map(|array| array.values());
        let total = limit(station.input, "totalCapacity").ok().flatten();
        if total.is_some() || by_class.into_iter().any(|capacity| capacity != "-1") {
            let help = "make it unlimited, and inhibit the transitions that fill it";
            let refusal = Refusal::unsupported("a capacity for its tokens", help);
            report.node_has(station.input, station.name, refusal);
        }
        for (at, class) in model.classes.iter().enumerate() {
            let name = match model.classes[..] {
                [_] => station.name.to_owned(),
                _ => format!("{} {}", station.name, class.name),
            };
            places.insert((index, at), names.take(&name, ""));
        }
        within(places.len(), MAX_STATIONS, "pairs of a place and a class")?;
    }
    for region in model.element.named("blockingRegion") {
        let message =
            format!("region `{}` lies in a Petri net, which is not supported", region.name());
        report.refuse(region, message, "model its limit by a place of its own");
    }
    Ok(places)
}

fn marking(model: &Model<'_>, places: &Places) -> Tokens {
    let mut marking = Tokens::new();
    for (class, mut preload) in model.preload().into_iter().enumerate() {
        if preload.is_empty() {
            preload.extend(model.reference(class).zip(model.classes[class].customers));
        }
        for (station, tokens) in preload {
            *marking.entry((station, class)).or_default() += tokens;
        }
    }
    marking.retain(|place, tokens| places.contains_key(place) && *tokens > 0);
    marking
}

/// A source is a transition without input; a Poisson one is one for each place that it feeds.
fn arrivals<'a>(model: &'a Model<'a>, report: &mut Report) -> Vec<Mode<'a>> {
    let mut modes = Vec::new();
    for (index, class, law) in sources::arrivals(model, report) {
        let station = &model.stations[index];
        match routing::choice(model, index, class, report) {
            Some(Choice::Shares(shares)) if shares.len() == 1 || is_exponential(&law) => {
                let fed = shares
                    .into_iter()
                    .filter(|((to, _), _)| model.stations[*to].kind == Kind::Place);
                modes.extend(fed.map(|(place, share)| Mode {
                    station,
                    name: station.name.to_owned(),
                    input: Tokens::new(),
                    inhibit: Tokens::new(),
                    output: [(place, 1)].into(),
                    timing: Timing::Law(law.clone()),
                    servers: Some(1),
                    priority: 0.0,
                    weight: 1.0,
                    share,
                }));
            }
            Some(_) => {
                let help = "connect it to one place, and choose by immediate transitions";
                let refusal = Refusal::unsupported("a choice among places", help);
                report.node_has(station.element, station.name, refusal);
            }
            None => {}
        }
    }
    modes
}

fn is_exponential(law: &Law) -> bool {
    law.kind == "exponential"
}

fn has_several_timers(mode: &Mode<'_>) -> bool {
    mode.servers != Some(1) && matches!(&mode.timing, Timing::Law(law) if !is_exponential(law))
}

fn transition(mode: &Mode<'_>, name: &str, places: &Places, overlaps: bool) -> Outcome<Table> {
    let mut table = Table::new(&["transitions", name]);
    for (key, arcs) in
        [("input", &mode.input), ("output", &mode.output), ("inhibit", &mode.inhibit)]
    {
        table.set_some(key, inline(arcs.iter().map(|(place, arc)| (places[place].as_str(), arc))));
    }
    let help = "give the mode one server, or an exponential time";
    if mode.servers.is_none() && mode.input.is_empty() {
        return Err(Refusal("infinitely many servers, and no input".into(), "give it one server"));
    }
    let clocks = (mode.servers != Some(1)).then(|| clocks(mode, places));
    let weight = (mode.weight != 1.0).then(|| number(mode.weight));
    match &mode.timing {
        Timing::Law(law) if law.is_correlated() => {
            return Err(Refusal::unsupported("correlated times (a Burst, MAP or MMPP2)", help));
        }
        Timing::Law(_) if overlaps && has_several_timers(mode) => {
            return Err(Refusal::unsupported("several clocks that are not exponential", help));
        }
        Timing::Law(law) if is_exponential(law) => {
            table.set("delay", law);
            let share = (mode.share != 1.0).then(|| number(mode.share));
            table.set_some("speed", clocks.as_deref().map(string).or(share));
        }
        Timing::Law(law) => {
            table.set("delay", law);
            table.set_some("weight", weight);
        }
        Timing::Instant | Timing::Disabled => {
            table.set_some("priority", (mode.priority != 0.0).then(|| number(mode.priority)));
            let factor = weight.as_ref().map(|weight| format!("{weight} * ")).unwrap_or_default();
            table.set_some("weight", clocks.map(|clocks| string(&(factor + &clocks))).or(weight));
        }
    }
    Ok(table)
}

/// The expression for how many clocks run: as many as the input and the servers allow.
fn clocks(mode: &Mode<'_>, places: &Places) -> String {
    let degrees = mode.input.iter().map(|(place, &arc)| {
        let place = format!("`{}`", places[place].replace('`', "``"));
        if arc == 1 { place } else { format!("floor({place} / {arc})") }
    });
    let limits: Vec<String> = degrees.chain(mode.servers.map(|count| count.to_string())).collect();
    match &limits[..] {
        [only] => only.clone(),
        _ => format!("min({})", limits.join(", ")),
    }
}
