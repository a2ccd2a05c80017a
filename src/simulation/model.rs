//! A network in the form that the event loop runs.

use super::node::{NodeState, Routes};
use super::sampling::Choice;
use super::sampling::{Sampler, Times};
use super::{Random, Record, long_wait};
use crate::network::open::{OpenNetwork, Route};
use crate::results::Measures;
use crate::{Error, Fault, Result};

/// The most changes of phase that one sampled time may take on average.
const MAX_JUMPS: f64 = 1e5;
/// A share of jobs that routes leave over, and that is only their rounding.
const ROUNDING: f64 = 1e-12;

/// A source of a running network.
#[derive(Debug, Clone)]
pub(super) struct SourceState {
    pub gaps: Times,
    pub routes: Routes,
    /// From each time on, the speed of the source's clock. Empty for a steady speed of 1.
    pub schedule: Vec<(f64, f64)>,
}

impl SourceState {
    /// The time of the arrival that follows one at `now`.
    #[inline]
    pub fn next_arrival(&mut self, now: f64, random: &mut Random) -> f64 {
        let gap = self.gaps.draw(random);
        if self.schedule.is_empty() { now + gap } else { self.after(now, gap) }
    }

    /// The time of the first arrival, of a source that has always been running.
    pub fn first_arrival(&mut self, random: &mut Random) -> f64 {
        let gap = self.gaps.sampler.residual(random);
        self.after(0.0, gap)
    }

    /// When the source's clock has advanced by `gap` from `now`.
    #[inline(never)]
    fn after(&self, mut now: f64, mut gap: f64) -> f64 {
        let begun = self.schedule.partition_point(|&(from, _)| from <= now);
        let mut speed = begun.checked_sub(1).map_or(1.0, |step| self.schedule[step].1);
        for &(from, factor) in &self.schedule[begun..] {
            let room = (from - now) * speed;
            if speed > 0.0 && gap <= room {
                break;
            }
            (now, gap, speed) = (from, gap - room, factor);
        }
        if speed > 0.0 { now + gap / speed } else { f64::INFINITY }
    }
}

/// An empty network, which each run copies.
#[derive(Debug, Clone)]
pub(super) struct Model {
    pub sources: Vec<SourceState>,
    pub nodes: Vec<NodeState>,
}

impl Model {
    /// The model of `network` without its schedules.
    pub fn new(network: &OpenNetwork, measures: &Measures) -> Result<Self> {
        let sources = network.sources().iter().enumerate().map(|(index, source)| {
            let place = ["sources", source.name(), "arrivals"];
            let gaps = Times::new(affordable(Sampler::of_arrivals(&source.arrivals), &place)?);
            Ok(SourceState {
                gaps,
                routes: routes(network.source_routes(index)),
                schedule: Vec::new(),
            })
        });
        let long_wait = long_wait(measures);
        let nodes = network.nodes().iter().enumerate().map(|(index, node)| {
            let place = ["nodes", node.name(), "service"];
            let sampler = affordable(Sampler::of_time(&node.service), &place)?;
            let law = measures.wants_distribution(node.name());
            Ok(NodeState::new(node, sampler, routes(network.node_routes(index)), long_wait, law))
        });
        Ok(Self { sources: sources.collect::<Result<_>>()?, nodes: nodes.collect::<Result<_>>()? })
    }

    pub fn follow_schedules(&mut self, network: &OpenNetwork) {
        for (state, source) in self.sources.iter_mut().zip(network.sources()) {
            state.schedule.clone_from(&source.schedule);
        }
    }

    pub fn samplers(&self) -> impl Iterator<Item = &Sampler> {
        let gaps = self.sources.iter().map(|state| &state.gaps.sampler);
        gaps.chain(self.nodes.iter().map(|queue| &queue.services.sampler))
    }

    /// Whether two runs can differ.
    pub fn is_random(&self) -> bool {
        self.samplers().any(|sampler| !sampler.is_fixed())
            || self.sources.iter().any(|state| state.routes.is_random())
            || self.nodes.iter().any(|queue| queue.routes.is_random())
    }

    /// Whether `record` is long enough to hold every phase or replayed gap of every source.
    pub fn sources_are_seen(&self, network: &OpenNetwork, record: &Record) -> bool {
        let time: f64 = record.runs.iter().flatten().map(|batch| batch.time).sum();
        self.sources.iter().zip(network.sources()).all(|(state, source)| {
            time * source.arrivals.rate() >= state.gaps.sampler.draws_needed(record.runs.len())
        })
    }

    /// A bound on the time that an event takes, where one with plain laws takes 1.
    pub fn event_cost(&self) -> f64 {
        const JUMPS_PER_EVENT: f64 = 10.0;
        self.samplers().map(|sampler| sampler.cost() / JUMPS_PER_EVENT).fold(1.0, f64::max)
    }
}

fn routes(routes: &[Route]) -> Routes {
    let rest = 1.0 - routes.iter().map(|route| route.probability).sum::<f64>();
    let onward = routes.iter().map(|route| (Some(route.to as u32), route.probability));
    Choice::new(onward.chain((rest > ROUNDING).then_some((None, rest))))
}

fn affordable(sampler: Sampler, place: &[&str]) -> Result<Sampler> {
    if sampler.cost() <= MAX_JUMPS {
        return Ok(sampler);
    }
    let fault = Fault::new(format!("the law of `{}` is too stiff to simulate", place[1]))
        .label(format!("changes phase {:.1e} times for each job", sampler.cost()))
        .help(format!("the limit is {MAX_JUMPS:e}; merge its fastest phases, or use `analyze`"));
    Err(Error::Limit(fault.under(place)))
}
