//! How a station chooses where a job goes next.

use super::model::{Kind, Model};
use super::report::{Outcome, Refusal, Report};
use super::xml::{Element, whole};
use crate::digits::brief;

/// The most entries that weights or shares may be spelt out in, in a balancer's list.
pub(super) const MAX_TURNS: u64 = 10_000;
/// JMT's editor rounds shares; a sum further from 1 than this was meant otherwise.
const ROUNDED: f64 = 1e-6;

const SET_AGAIN: &str = "set its routing again in JMT";
const CHOOSE_ANOTHER: &str = "route at random, by probabilities, in turn or to the shortest queue";

pub(super) const ROUND_ROBIN: &str = "round_robin";

pub(super) enum Choice {
    /// A station and the class that the job takes on, with a positive share. They add up to 1.
    Shares(Vec<((usize, usize), f64)>),
    /// A balancer's rule and its stations.
    Balance(&'static str, Vec<usize>),
}

/// The choice that the router of `station` makes for `class`, or `None` if it is refused.
pub(super) fn choice(
    model: &Model<'_>,
    station: usize,
    class: usize,
    report: &mut Report,
) -> Option<Choice> {
    let from = &model.stations[station];
    let strategy = from.output.parts().next().and_then(|array| model.entry(array, class));
    let choice = Router { model, station, class, report }.choice(strategy);
    report.keep(strategy.unwrap_or(from.element), from.name, choice)
}

struct Router<'a> {
    model: &'a Model<'a>,
    station: usize,
    class: usize,
    report: &'a mut Report,
}

impl Router<'_> {
    fn choice(&mut self, strategy: Option<Element<'_>>) -> Outcome<Choice> {
        let Self { model, class, .. } = *self;
        // Unless it is told to, JMT sends no closed class to a sink.
        let is_closed = model.classes[class].customers.is_some();
        let links = model.stations[self.station].links.iter().copied();
        let links: Vec<usize> =
            links.filter(|&to| !is_closed || model.stations[to].kind != Kind::Sink).collect();
        if links.is_empty() || strategy.is_some_and(|s| s.class() == "DisabledRoutingStrategy") {
            let what = format!("no route for the jobs of class `{}`", model.classes[class].name);
            return Err(Refusal(what, "connect it to a station or a sink, and enable its routing"));
        }
        let evenly = Choice::Shares(
            links.iter().map(|&to| ((to, class), 1.0 / links.len() as f64)).collect(),
        );
        let Some(strategy) = strategy else { return Ok(evenly) };
        let feature = match strategy.class() {
            "ClassSwitchRoutingStrategy" => return Ok(self.shares(strategy)?.unwrap_or(evenly)),
            // With one way to go, every strategy takes it.
            _ if model.stations[self.station].links.len() == 1 => return Ok(evenly),
            "EmpiricalStrategy" => return Ok(self.shares(strategy)?.unwrap_or(evenly)),
            name if name == "RandomStrategy" || links.len() == 1 => return Ok(evenly),
            "RoundRobinStrategy" => return Ok(Choice::Balance(ROUND_ROBIN, links)),
            "WeightedRoundRobinStrategy" => {
                return Ok(Choice::Balance(ROUND_ROBIN, self.turns(strategy, &links)?));
            }
            "ShortestQueueLengthRoutingStrategy" => {
                return Ok(Choice::Balance("shortest_queue", links));
            }
            "PowerOfKRoutingStrategy" => {
                let has_memory = strategy.part("withMemory").is_some_and(Element::is_true);
                match strategy.number_of("k").and_then(whole) {
                    Some(k) if k >= links.len() as u64 => {
                        return Ok(Choice::Balance("shortest_queue", links));
                    }
                    _ if has_memory => "routing to the shortest of k queues with memory",
                    Some(1) => return Ok(evenly),
                    Some(2) => return Ok(Choice::Balance("two_choices", links)),
                    _ => "routing to the shortest of more than two queues drawn at random",
                }
            }
            "ShortestResponseTimeRoutingStrategy" => "routing by past response times",
            "FastestServiceRoutingStrategy" => "routing by past service times",
            "LeastUtilizationRoutingStrategy" => "routing by utilization",
            "LoadDependentRoutingStrategy" => "load-dependent routing",
            _ => "an unknown routing strategy",
        };
        Err(Refusal::unsupported(format!("{feature} (`{}`)", strategy.class()), CHOOSE_ANOTHER))
    }

    /// The shares that `strategy` lists, or `None` if all are 0.
    fn shares(&mut self, strategy: Element<'_>) -> Outcome<Option<Choice>> {
        let mut shares = Vec::new();
        for (target, entry) in strategy.entries("stationName") {
            let share = probability(entry, target)?;
            if share == 0.0 {
                continue;
            }
            let to = link(self.model, self.station, target)?;
            let mut classes = Vec::new();
            for (name, entry) in entry.entries("className") {
                let unknown =
                    || Refusal(format!("a switch to the unknown class `{name}`"), SET_AGAIN);
                classes.push((
                    self.model.class(name).ok_or_else(unknown)?,
                    probability(entry, target)?,
                ));
            }
            let classes = scaled(classes).unwrap_or_else(|| vec![(self.class, 1.0)]);
            shares.extend(classes.into_iter().map(|(class, part)| ((to, class), share * part)));
        }
        let (name, sum) = (self.model.stations[self.station].name, total(&shares));
        if sum == 0.0 {
            self.report.warn(format!(
                "the routing probabilities of `{name}` are all 0, and were made equal, as JMT does \
                 when it saves"
            ));
        } else if (sum - 1.0).abs() > ROUNDED {
            self.report.warn(format!(
                "the routing probabilities of `{name}` add up to {}, and were scaled to add up to 1",
                brief(sum)
            ));
        }
        Ok(scaled(shares).map(Choice::Shares))
    }

    /// JMT makes a pass over the stations for each weight from the greatest down, in steps of their
    /// common divisor, and takes those that weigh at least that much.
    fn turns(&self, strategy: Element<'_>, links: &[usize]) -> Outcome<Vec<usize>> {
        let invalid = || Refusal("no valid weights for its round robin".into(), SET_AGAIN);
        let mut weights = vec![0; links.len()];
        for (target, entry) in strategy.entries("stationName") {
            if let Some(at) = links.iter().position(|&to| Some(to) == self.model.station(target)) {
                weights[at] = entry.number_of("weight").and_then(whole).ok_or_else(invalid)?;
            }
        }
        let step = weights.iter().copied().fold(0, gcd);
        if step == 0 || weights.iter().sum::<u64>() / step > MAX_TURNS {
            return Err(invalid());
        }
        let passes = (1..=weights.iter().max().map_or(0, |most| most / step)).rev();
        let pass =
            |least: u64| links.iter().zip(&weights).filter(move |(_, w)| **w >= least * step);
        Ok(passes.flat_map(pass).map(|(&to, _)| to).collect())
    }
}

/// The classes that a class switch turns `class` into, with their shares.
pub(super) fn switches(
    model: &Model<'_>,
    station: usize,
    class: usize,
) -> Outcome<Vec<(usize, f64)>> {
    let matrix = model.stations[station].service.parts().next();
    let row = matrix.and_then(|matrix| model.entry(matrix, class));
    let cells = row
        .into_iter()
        .flat_map(Element::by_class)
        .map(|(name, cell)| model.class(name).zip(cell.number().filter(|&share| share >= 0.0)));
    cells.collect::<Option<Vec<_>>>().and_then(scaled).ok_or_else(|| {
        let what = format!("no valid row for class `{}` in its matrix", model.classes[class].name);
        Refusal(what, "give the row shares that add up to 1")
    })
}

/// The station called `target`, to which `station` must be connected.
pub(super) fn link(model: &Model<'_>, station: usize, target: &str) -> Outcome<usize> {
    let to = model.station(target).filter(|to| model.stations[station].links.contains(to));
    to.ok_or_else(|| Refusal(format!("no connection for its route to `{target}`"), SET_AGAIN))
}

pub(super) fn probability(entry: Element<'_>, target: &str) -> Outcome<f64> {
    entry.number_of("probability").filter(|&share| share >= 0.0).ok_or_else(|| {
        Refusal(format!("no valid probability for its route to `{target}`"), SET_AGAIN)
    })
}

pub(super) fn total<T>(shares: &[(T, f64)]) -> f64 {
    shares.iter().map(|(_, share)| share).sum()
}

/// The positive shares, scaled to add up to 1, or `None` if there are none.
pub(super) fn scaled<T>(mut shares: Vec<(T, f64)>) -> Option<Vec<(T, f64)>> {
    let sum = total(&shares);
    shares.iter_mut().for_each(|(_, share)| *share /= sum);
    shares.retain(|(_, share)| *share > 0.0);
    (!shares.is_empty()).then_some(shares)
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}
