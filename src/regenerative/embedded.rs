//! The exact chain of a net in which at most one general timer runs at a time.
//!
//! Under a timer θ the exponential moves are randomized at a rate Λ, and a state counts the events
//! N since the timer began. It sees one more with the chance P(N > n | N ≥ n), and its mean time is
//! that chance over Λ. The chain so has the kernels Φ and Ψ of Telek's equations 4.30 and 4.31,
//! with no dense matrix.

use super::delay::Delay;
use super::discrete::{Discrete, Edge, State};
use super::graph::{Graph, Move, NO_EFFECT};
use super::solution::Figure;
use super::task::Task;
use crate::numeric::poisson::Poisson;
use crate::numeric::quadrature::gauss;
use crate::state_space::States;
use crate::{Error, Fault, Result};
use std::collections::BTreeMap;

/// The most states, and the most events that are counted under one timer.
const MAX_STATES: usize = 3_000_000;
const MAX_EVENTS: f64 = 1e6;
/// Events are counted until a timer has this chance left to run on. Each is tried in turn, until
/// the answer stays the same.
const TAILS: [f64; 4] = [1e-5, 1e-8, 1e-11, 1e-15];
/// The work of finding one move of the graph.
const MOVE_WORK: f64 = 1000.0;
/// The relative error of a tabulated survival function.
const TABLE_ERROR: f64 = 1e-9;

/// The rate of randomization under each timer, and under `None` where there is none.
pub(super) struct Embedding(BTreeMap<Option<usize>, f64>);

impl Embedding {
    /// Explores the whole graph. `None` if two general timers can run at once.
    pub fn new(graph: &mut Graph, task: &Task) -> Result<Option<Self>> {
        let (mut rates, mut open) = (BTreeMap::new(), graph.start.clone());
        let (mut seen, mut at) = (Vec::new(), 0);
        while let Some(&Move { to, .. }) = open.get(at) {
            at += 1;
            let node = graph.node(to)?;
            if node.is_goal {
                continue;
            }
            let firing = match node.timers.len() {
                0 => [].into(),
                1 => graph.firing(to, 0)?,
                _ => return Ok(None),
            };
            let rate = rates.entry(node.timers.first().copied()).or_insert(0.0);
            *rate = node.exit.max(*rate);
            seen.resize(graph.len(), false);
            let next = node.moves.iter().chain(firing.iter());
            open.extend(next.filter(|one| !std::mem::replace(&mut seen[one.to], true)));
            task.spend(MOVE_WORK * (node.moves.len() + 1) as f64)?;
        }
        Ok(Some(Self(rates)))
    }

    /// The same, but `None` if the net has any general timer.
    pub fn without_timers(graph: &mut Graph, task: &Task) -> Result<Option<Self>> {
        if graph.has_timers() { Ok(None) } else { Self::new(graph, task) }
    }

    /// The chain of a net with no general timer, in steps at one rate.
    pub fn randomized(&self, graph: &mut Graph) -> Result<Discrete> {
        self.build(graph, &BTreeMap::new())
    }

    /// What `solve` finds on the chain, with the error of its counts added.
    pub fn solve(
        &self,
        graph: &mut Graph,
        task: &Task,
        mut solve: impl FnMut(&Discrete, &mut Graph) -> Result<Vec<Figure>>,
    ) -> Result<Vec<Figure>> {
        let mut best: Option<Vec<Figure>> = None;
        for tail in TAILS {
            let (mut counts, mut is_whole) = (BTreeMap::new(), true);
            let attempt = self.0.iter().try_for_each(|(timer, &rate)| {
                let Some(timer) = *timer else { return Ok(()) };
                let delay = graph.delay(timer);
                let reach = delay.reach(tail, 0);
                is_whole &= rate == 0.0 || delay.survival(reach) < 1e-15;
                counts.insert(timer, Counts::new(&delay, rate, reach)?);
                Ok(())
            });
            let attempt = attempt.and_then(|()| solve(&self.build(graph, &counts)?, graph));
            let mut figures = match (attempt, &best) {
                (Err(Error::Limit(_)), Some(_)) if tail < TAILS[1] => break,
                (attempt, _) => attempt?,
            };
            for (at, figure) in figures.iter_mut().enumerate() {
                let old = best.as_ref().map_or(f64::INFINITY, |old| old[at].value);
                figure.error += if is_whole { 0.0 } else { (figure.value - old).abs() };
                figure.error +=
                    if counts.is_empty() { 0.0 } else { TABLE_ERROR * figure.value.abs() };
            }
            let is_done = is_whole || task.excess(figures.iter().copied()) <= 1.0;
            best = Some(figures);
            if is_done {
                break;
            }
        }
        task.check_running()?;
        Ok(best.unwrap_or_default())
    }

    fn build(&self, graph: &mut Graph, counts: &BTreeMap<usize, Counts>) -> Result<Discrete> {
        // Above the fastest rate, so that every state may stay and none is periodic.
        let free_rate =
            self.0.get(&None).filter(|&&rate| rate > 0.0).map_or(1.0, |rate| 1.02 * rate);
        let (mut states, mut chain) = (States::default(), Discrete::default());
        let edge =
            |graph: &mut Graph, states: &mut States, one: Move, count: usize, chance: f64| {
                let key = [one.to as u32, if one.keeps_a_timer() { count as u32 } else { 0 }];
                let to =
                    states.intern(if graph.node(one.to)?.is_goal { &[] } else { &key }).0 as u32;
                Ok::<_, Error>(Edge { to, effect: one.effect, chance: chance * one.weight })
            };
        for one in graph.start.clone() {
            chain.start.push(edge(graph, &mut states, one, 0, 1.0)?);
        }
        let (mut key, mut edges) = (Vec::new(), Vec::new());
        while chain.len() < states.len() {
            let own = chain.len() as u32;
            let mut state =
                State { node: 0, older: own, rate: 1.0, time: 1.0 / free_rate, waits_for: None };
            states.read(chain.len(), &mut key);
            let [index, count] = key[..] else {
                chain.goal = Some(chain.len());
                chain.push(state, &mut edges);
                continue;
            };
            let (node, count) = (graph.node(index as usize)?, count as usize);
            let (mut rate, mut goes_on, mut next) = (free_rate, 1.0, 0);
            if let Some(timer) = node.timers.first() {
                let table = &counts[timer].0;
                (rate, next) = (self.0[&Some(*timer)], (count + 1).min(table.len() - 1));
                goes_on = table[count];
                state.time =
                    if rate > 0.0 { goes_on / rate } else { graph.delay(*timer).law.mean() };
                for &one in graph.firing(index as usize, 0)?.iter().filter(|_| goes_on < 1.0) {
                    edges.push(edge(graph, &mut states, one, 0, 1.0 - goes_on)?);
                }
            }
            for &one in &node.moves {
                edges.push(edge(graph, &mut states, one, next, goes_on / rate)?);
            }
            if node.exit < rate {
                let to = states.intern(&[index, next as u32]).0 as u32;
                edges.push(Edge {
                    to,
                    effect: NO_EFFECT,
                    chance: goes_on * (1.0 - node.exit / rate),
                });
            }
            let rate = if graph.has_goal() { 0.0 } else { node.rate };
            chain.push(State { node: index, rate, ..state }, &mut edges);
            if states.len() > MAX_STATES {
                return Err(too_stiff());
            }
        }
        chain.is_randomized = true;
        Ok(chain)
    }
}

/// P(N > n | N ≥ n) by n. The last holds from there on, and keeps the mean of N.
struct Counts(Vec<f64>);

impl Counts {
    fn new(delay: &Delay, rate: f64, reach: f64) -> Result<Self> {
        if rate == 0.0 {
            return Ok(Self(vec![0.0]));
        }
        // Ten deviations cover a Poisson count but for 10⁻²⁰.
        let spread = |mean: f64| 10.0 * mean.sqrt() + 30.0;
        let last = rate * reach + spread(rate * reach);
        if last > MAX_EVENTS {
            return Err(too_stiff());
        }
        // P(N > n) = Λ ∫ P(θ > t) P(n events by t) dt, in panels narrower than the latter's peak.
        let mut over = vec![0.0; last as usize + 1];
        let (mut from, end) = (0.0, ((last + spread(last)) / rate).min(delay.curve.end()));
        for knot in delay.curve.knots().map(|knot| knot.min(end)) {
            while from < knot {
                let to = knot.min(from + (rate * from).sqrt().max(1.0) / rate);
                for (time, weight) in gauss(from, to) {
                    let (events, weight) =
                        (Poisson::new(rate * time), weight * delay.survival(time));
                    let most = (events.mean() + spread(events.mean())) as usize;
                    for (n, over) in over.iter_mut().enumerate().take(most).skip(events.left()) {
                        *over += rate * weight * events.weight(n);
                    }
                }
                from = to;
            }
        }
        let rest = rate * delay.law.mean() - over.iter().sum::<f64>();
        over.truncate(over.partition_point(|&chance| chance > 1e-25).max(1));
        let reached = [1.0].into_iter().chain(over.iter().copied());
        let mut table: Vec<f64> =
            over.iter().zip(reached).map(|(over, at)| (over / at).min(1.0)).collect();
        let left = over[over.len() - 1];
        let rest = if left > 1e-13 { rest.max(left * 1e-3) } else { left };
        table.push(rest / (rest + left));
        Ok(Self(table))
    }
}

fn too_stiff() -> Error {
    let fault = Fault::new("too many exponential firings fit within one general delay");
    Error::Limit(fault.help("make the fastest transitions immediate, or use `simulate`"))
}
