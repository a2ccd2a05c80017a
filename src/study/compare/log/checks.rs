//! Which of the model's inputs a log contradicts.
//!
//! An input is off if the gap is large enough to matter, if it is well outside the log's own
//! interval, and if logs of the same length drawn from the model do not stray as far. The last
//! test guards against heavy tails and slow bursts, which a log may miss along with their noise.

use super::arrivals::Stream;
use super::moments::Gaps;
use super::{Doubt, Journeys};
use crate::law::Stream as Process;
use crate::network::checked::CheckedSource;
use crate::network::open::OpenNetwork;
use crate::network::{BatchSize, Checked};
use crate::simulation::{Draws, Places, Ratio, Record};
use crate::study::compare::{Input, InputCheck};
use std::collections::BTreeMap;

/// The smallest [`InputCheck::size`] that matters, and the same for a routing share.
const MATTERS: f64 = 0.02;
const SHARE_MATTERS: f64 = 0.002;
/// A log has many inputs, so each must be this many half widths out: about four standard errors.
const CLEARANCE: f64 = 2.0;
/// How many logs are drawn from the model, and how many of their deviations are still plausible.
const MODEL_LOGS: usize = 24;
const DEVIATIONS: f64 = 4.0;
/// The most times in one such log. A longer log is judged as leniently as one of this length.
const MODEL_GAPS: f64 = 500_000.0;
/// The gaps that are drawn for the burstiness of arrivals that have no simple formula for it.
const BURSTINESS_GAPS: f64 = 4e6;
/// A share of jobs that is all of them but for rounding.
const WHOLE: f64 = 1.0 - 1e-9;
/// Rates this many times apart suggest two units of time.
const UNIT_RATIO: f64 = 20.0;

pub(super) fn check(
    network: &OpenNetwork,
    record: &Record,
    services: impl Fn(usize) -> Vec<InputCheck>,
    streams: &[Stream],
    journeys: Option<&Journeys>,
) -> Vec<InputCheck> {
    let mut checks = Vec::new();
    for stream in streams {
        checks.extend(arrivals(network, stream, streams.len()));
        checks.extend(entry_shares(network, stream));
    }
    let inflows = inflows(network, record, streams, journeys);
    for (node, inflow) in inflows.into_iter().enumerate() {
        checks.extend(inflow);
        checks.extend(services(node));
        if let Some(journeys) = journeys {
            checks.extend(routes(network, node, &journeys.moves[node]));
        }
    }
    checks
}

pub(super) fn other_unit(checks: &[InputCheck]) -> Option<Doubt> {
    let rates = checks.iter().filter(|check| matches!(check.input, Input::ArrivalRate(_)));
    let ratio = rates.clone().map(|check| check.measured).sum::<f64>()
        / rates.map(|check| check.model).sum::<f64>();
    (ratio > 0.0 && ratio.max(1.0 / ratio) > UNIT_RATIO).then_some(Doubt::OtherUnit { ratio })
}

/// The check of one input. `plausible` says if the model could have given the measured value.
pub(super) fn judge(
    input: Input,
    model: f64,
    seen: Ratio,
    plausible: impl FnOnce(f64) -> bool,
) -> InputCheck {
    let is_share = matches!(input, Input::Entry { .. } | Input::Route { .. });
    let Ratio { value: measured, half_width, .. } = seen;
    let check = InputCheck { input, model, measured, half_width, off: false };
    let off = check.size() > if is_share { SHARE_MATTERS } else { MATTERS }
        && half_width.is_some_and(|width| (model - measured).abs() > CLEARANCE * width)
        && !plausible(measured);
    InputCheck { off, ..check }
}

/// Whether `value` is like the `statistic` of logs of `length` times from `draws`.
pub(super) fn is_plausible(
    value: f64,
    mut draws: Draws,
    length: f64,
    statistic: fn(&Gaps) -> f64,
) -> bool {
    let length = (length / (draws.cost() / 10.0).max(1.0)) as usize;
    // On a log scale these statistics are near normal. The floor is for a statistic of 0.
    let scaled = |value: f64| value.max(1e-12).ln();
    let logs: Vec<f64> = (0..MODEL_LOGS)
        .map(|_| scaled(statistic(&Gaps::of(draws.by_ref().take(length)))))
        .collect();
    let mean = logs.iter().sum::<f64>() / MODEL_LOGS as f64;
    let variance =
        logs.iter().map(|log| (log - mean).powi(2)).sum::<f64>() / (MODEL_LOGS - 1) as f64;
    (scaled(value) - mean).abs() <= DEVIATIONS * variance.sqrt()
}

pub(super) fn mean(times: &Gaps) -> f64 {
    times.single.mean().value
}

pub(super) fn scv(times: &Gaps) -> f64 {
    times.single.scv().value
}

fn source_names(network: &OpenNetwork, stream: &Stream) -> Vec<String> {
    stream.sources.iter().map(|&source| network.sources()[source].name().to_owned()).collect()
}

fn arrivals(network: &OpenNetwork, stream: &Stream, streams: usize) -> Vec<InputCheck> {
    let process = |&source: &usize| {
        let entering = network.source_routes(source).iter().map(|route| route.probability);
        (&network.sources()[source].arrivals, entering.sum::<f64>())
    };
    let processes: &[_] = &stream.sources.iter().map(process).collect::<Vec<_>>();
    let names = || source_names(network, stream);
    let gaps = stream.gaps.single.count();
    let like_model = |statistic: fn(&Gaps) -> f64| {
        move |value| {
            is_plausible(value, Draws::of_arrivals(processes), gaps.min(MODEL_GAPS), statistic)
        }
    };
    let rate = processes.iter().map(|(process, share)| process.rate() * share).sum();
    let plausible_rate = |rate: f64| gaps > 0.0 && like_model(mean)(1.0 / rate);
    let mut checks = vec![judge(Input::ArrivalRate(names()), rate, stream.rate(), plausible_rate)];
    if gaps < 2.0 {
        return checks;
    }
    let drawn = || {
        let draws = Draws::of_arrivals(processes);
        let length = BURSTINESS_GAPS / (streams as f64).sqrt() / (draws.cost() / 10.0).max(1.0);
        Gaps::of(draws.take(length as usize))
    };
    let (single, dispersion) = match *processes {
        [(sole, WHOLE..)] if matches!(sole.stream(), Process::Renewal(_)) => {
            (sole.scv(), sole.scv())
        }
        [(sole, WHOLE..)] => (sole.scv(), drawn().dispersion().value),
        _ => {
            let drawn = drawn();
            (scv(&drawn), drawn.dispersion().value)
        }
    };
    let seen = &stream.gaps;
    checks.push(judge(Input::ArrivalScv(names()), single, seen.single.scv(), like_model(scv)));
    if gaps >= 2.0 * Gaps::BLOCK as f64 {
        let plausible = like_model(|gaps| gaps.dispersion().value);
        checks.push(judge(
            Input::ArrivalDispersion(names()),
            dispersion,
            seen.dispersion(),
            plausible,
        ));
    }
    checks
}

/// The rate at which each class enters, where all its sources are open. For a network whose
/// streams and routes a log cannot follow.
pub(super) fn class_rates(network: &Checked, places: &Places, record: &Record) -> Vec<InputCheck> {
    let mut classes = BTreeMap::<usize, Vec<&CheckedSource>>::new();
    for source in &network.sources {
        let mut entered = source.routes.iter().map(|hop| places.of_entry(network, hop.to));
        let Some(first) = entered.next() else { continue };
        if entered.any(|other| other != first) {
            return Vec::new();
        }
        classes.entry(first).or_default().push(source);
    }
    let rate = |source: &&CheckedSource| {
        let share: f64 = source.routes.iter().map(|hop| hop.probability).sum();
        Some(
            source.workload.arrivals()?.rate()
                * source.batch.as_ref().map_or(1.0, BatchSize::mean)
                * share,
        )
    };
    let check = |(place, sources): (usize, Vec<&CheckedSource>)| {
        let model = sources.iter().map(rate).sum::<Option<f64>>()?;
        let seen = record.ratio(place, |sums, time| (sums.arrivals, time));
        let input = Input::ArrivalRate(sources.iter().map(|source| source.name.clone()).collect());
        (seen.value > 0.0).then(|| judge(input, model, seen, |_| false))
    };
    classes.into_iter().filter_map(check).collect()
}

/// Checks the share of each outcome that the model or the log has, unless both have just one.
fn shares<K: Ord + Copy>(
    model: &BTreeMap<K, f64>,
    counts: &BTreeMap<K, f64>,
    input: impl Fn(K) -> Input,
) -> Vec<InputCheck> {
    let total: f64 = counts.values().sum();
    let outcomes: std::collections::BTreeSet<K> =
        model.keys().chain(counts.keys()).copied().collect();
    let check = |outcome: K| {
        let expected = model.get(&outcome).copied().unwrap_or(0.0);
        let value = counts.get(&outcome).copied().unwrap_or(0.0) / total;
        let margin = |share: f64| (1.96 * (share * (1.0 - share) / total).sqrt()).max(3.0 / total);
        let seen = Ratio { value, half_width: Some(margin(value)), drifts: false };
        judge(input(outcome), expected, seen, |_| {
            (value - expected).abs() <= CLEARANCE * margin(expected)
        })
    };
    if total > 0.0 { outcomes.into_iter().map(check).collect() } else { Vec::new() }
}

fn entry_shares(network: &OpenNetwork, stream: &Stream) -> Vec<InputCheck> {
    let rates = network.external_rates();
    let total: f64 = stream.nodes.iter().map(|&node| rates[node]).sum();
    let model = stream.nodes.iter().map(|&node| (node, rates[node] / total)).collect();
    let mut checks = shares(&model, &stream.first_nodes, |node| Input::Entry {
        sources: source_names(network, stream),
        to: network.nodes()[node].name().to_owned(),
    });
    if checks.len() == 1 {
        checks.clear();
    }
    checks
}

fn routes(
    network: &OpenNetwork,
    node: usize,
    moves: &BTreeMap<Option<usize>, f64>,
) -> Vec<InputCheck> {
    let name = |node: usize| network.nodes()[node].name().to_owned();
    let mut model: BTreeMap<Option<usize>, f64> =
        network.node_routes(node).iter().map(|route| (Some(route.to), route.probability)).collect();
    let leaving = 1.0 - model.values().sum::<f64>();
    model.extend((leaving > 1.0 - WHOLE).then_some((None, leaving)));
    let mut checks =
        shares(&model, moves, |to| Input::Route { from: name(node), to: to.map(name) });
    // The share that leaves is what the others leave over: of interest only beside several.
    if checks.len() <= 2 {
        checks.retain(|check| !matches!(check.input, Input::Route { to: None, .. }));
    }
    checks
}

/// For each node whose arrivals no other check explains, their rate beside the rate that the
/// model's routes make of the throughputs in the log.
fn inflows(
    network: &OpenNetwork,
    record: &Record,
    streams: &[Stream],
    journeys: Option<&Journeys>,
) -> Vec<Option<InputCheck>> {
    let (nodes, batches) = (network.nodes().len(), &record.runs[0]);
    let mut unexplained = vec![journeys.is_none(); nodes];
    let entries = journeys.iter().flat_map(|journeys| &journeys.entries);
    entries.for_each(|&(_, node)| unexplained[node] = true);
    for stream in streams {
        stream.nodes.iter().chain(stream.first_nodes.keys()).for_each(|&n| unexplained[n] = false);
    }
    let outside = network.external_rates();
    let mut expected: Vec<Vec<f64>> = outside
        .iter()
        .map(|rate| batches.iter().map(|batch| rate * batch.time).collect())
        .collect();
    let is_logged = |node: usize| record.total(node, |sums| sums.arrivals) > 0.0;
    for from in 0..nodes {
        for route in network.node_routes(from) {
            unexplained[route.to] &= is_logged(from);
            for (expected, batch) in expected[route.to].iter_mut().zip(batches) {
                *expected += route.probability * batch.places[from].served;
            }
        }
    }
    let check = |node: usize| {
        let pairs = expected[node].iter().zip(batches);
        let gap =
            Ratio::of_series(pairs.map(|(e, batch)| (batch.places[node].arrivals - e, batch.time)));
        let rate = record.ratio(node, |sums, time| (sums.arrivals, time));
        let input = Input::Inflow(network.nodes()[node].name().to_owned());
        judge(input, (rate.value - gap.value).max(0.0), Ratio { value: rate.value, ..gap }, |_| {
            false
        })
    };
    (0..nodes).map(|node| (unexplained[node] && is_logged(node)).then(|| check(node))).collect()
}
