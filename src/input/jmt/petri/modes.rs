//! The modes of JMT's transitions, and whether one can be enabled twice over.

use crate::input::jmt::laws::Timing;
use crate::input::jmt::model::{Kind, Model, Station};
use crate::input::jmt::report::{Outcome, Refusal, Report};
use crate::input::jmt::xml::{Element, whole};
use std::collections::{BTreeMap, HashSet};

/// Markings times the places and modes that each costs: under a second, and 100 MB.
const MAX_SEARCH: usize = 10_000_000;

const SET_AGAIN: &str = "set the mode again in JMT";

/// Tokens by station and class.
pub(super) type Tokens = BTreeMap<(usize, usize), u64>;

pub(super) struct Mode<'a> {
    pub station: &'a Station<'a>,
    pub name: String,
    pub input: Tokens,
    pub inhibit: Tokens,
    pub output: Tokens,
    pub timing: Timing,
    /// The most clocks that run at once; `None` is unlimited.
    pub servers: Option<u64>,
    pub priority: f64,
    pub weight: f64,
    /// What an exponential rate is multiplied by.
    pub share: f64,
}

impl Mode<'_> {
    /// How many times over its input is present.
    fn degree(&self, marking: &Tokens) -> u64 {
        let tokens = |place| marking.get(place).copied().unwrap_or(0);
        if self.inhibit.iter().any(|(place, &limit)| tokens(place) >= limit) {
            return 0;
        }
        self.input.iter().map(|(place, arc)| tokens(place) / arc).min().unwrap_or(u64::MAX)
    }
}

pub(super) fn read<'a>(
    model: &Model<'a>,
    station: &'a Station<'a>,
    report: &mut Report,
) -> Vec<Mode<'a>> {
    let list = |section: Element<'a>, key| -> Vec<Element<'a>> {
        section.part(key).into_iter().flat_map(Element::parts).collect()
    };
    if let Some(resources) = station.input.part("resourceConditions").filter(|resources| {
        resources.entries("stationName").flat_map(|(_, of)| entries(of)).any(|(_, n)| !n.is_off())
    }) {
        let refusal = Refusal::unsupported("resource conditions", "use arcs to and from the place");
        report.node_has(resources, station.name, refusal);
    }
    let [enabling, inhibiting] =
        ["enablingConditions", "inhibitingConditions"].map(|key| list(station.input, key));
    let [names, servers, timings, priorities, weights] =
        ["modeNames", "numbersOfServers", "timingStrategies", "firingPriorities", "firingWeights"]
            .map(|key| list(station.service, key));
    let firing = list(station.output, "firingOutcomes");
    let mut modes = Vec::new();
    for (at, &strategy) in timings.iter().enumerate() {
        let Some(timing) = model.timing(strategy, station.name, report) else { continue };
        let number = |list: &[Element<'_>]| list.get(at).and_then(|entry| entry.number());
        let mode = || {
            let invalid = |key| Refusal(format!("a mode without a valid `{key}`"), SET_AGAIN);
            let label = names.get(at).and_then(|name| name.value()).filter(|_| timings.len() > 1);
            Ok(Mode {
                station,
                name: label
                    .map_or(station.name.to_owned(), |label| format!("{} {label}", station.name)),
                input: arcs(model, enabling.get(at))?,
                inhibit: arcs(model, inhibiting.get(at))?,
                output: arcs(model, firing.get(at))?,
                timing,
                servers: match number(&servers) {
                    Some(-1.0) => None,
                    count => Some(count.and_then(whole).ok_or_else(|| invalid("numberOfServers"))?),
                },
                priority: number(&priorities).unwrap_or(0.0),
                weight: number(&weights).unwrap_or(1.0),
                share: 1.0,
            })
        };
        modes.extend(report.keep(strategy, station.name, mode()));
    }
    modes.retain(|mode| mode.timing != Timing::Disabled && mode.servers != Some(0));
    modes
}

fn entries(vector: Element<'_>) -> impl Iterator<Item = (&str, Element<'_>)> {
    vector.parts().flat_map(Element::by_class)
}

/// The arcs of a matrix by station and class. Those to a sink need no place.
fn arcs(model: &Model<'_>, matrix: Option<&Element<'_>>) -> Outcome<Tokens> {
    let mut arcs = Tokens::new();
    for (name, vector) in matrix.into_iter().flat_map(|matrix| matrix.entries("stationName")) {
        for (class, entry) in entries(vector).filter(|(_, n)| n.number().is_none_or(|n| n > 0.0)) {
            let arc =
                model.station(name).zip(model.class(class)).zip(entry.number().and_then(whole));
            let (place, tokens) =
                arc.ok_or_else(|| Refusal(format!("no valid arc with `{name}`"), SET_AGAIN))?;
            if model.stations[place.0].kind == Kind::Place {
                arcs.insert(place, tokens);
            }
        }
    }
    Ok(arcs)
}

/// For each mode, whether it may be enabled twice over.
///
/// The search ignores times and priorities, so it errs towards yes; and says yes if it is cut short.
pub(super) fn may_overlap(modes: &[Mode<'_>], start: &Tokens) -> Vec<bool> {
    let mut overlaps = vec![false; modes.len()];
    let (mut seen, mut pending, mut work) =
        (HashSet::from([start.clone()]), vec![start.clone()], 0);
    while let Some(marking) = pending.pop() {
        for (mode, overlaps) in modes.iter().zip(&mut overlaps) {
            let degree = mode.degree(&marking);
            *overlaps |= degree > 1;
            work += 1;
            if degree > 0 {
                let mut next = marking.clone();
                mode.input.iter().for_each(|(&at, arc)| *next.entry(at).or_default() -= arc);
                mode.output.iter().for_each(|(&at, arc)| *next.entry(at).or_default() += arc);
                next.retain(|_, tokens| *tokens > 0);
                // A marking takes about as much room as sixteen places, however few it has.
                work += next.len() + 16;
                pending.extend(seen.insert(next.clone()).then_some(next));
            }
        }
        if work > MAX_SEARCH {
            return vec![true; modes.len()];
        }
    }
    overlaps
}
