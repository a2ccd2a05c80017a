//! The steady state: finding the warm-up, and knowing when to stop.

use super::experiment::Experiment;
use super::model::Model;
use super::plan::Plan;
use super::stability::Stability;
use super::{Length, Monitor, Options, Record, Simulation};
use crate::Result;
use crate::diagnostic::warning::SimulationWarning;
use crate::law::Shape;
use crate::network::open::OpenNetwork;
use crate::results::Warning;

/// The record is lengthened by this many times the precision before it is believed, up to a factor.
const CONFIRMATION: f64 = 20.0;
const MAX_CONFIRMATION: f64 = 4.0;
/// Up to this Pareto shape a queue's mean has no finite variance to build an interval on.
const HEAVY_TAIL_SHAPE: f64 = 4.0;

pub(super) fn simulate(
    network: &OpenNetwork,
    options: &Options,
    monitor: &dyn Monitor,
) -> Result<Simulation> {
    let model = Model::new(network, &options.measures)?;
    let mut stability = Stability::check(network, &model, monitor)?;
    let plan = Plan::new(network, &model, options, monitor.watches_visits());
    let percents = options.measures.percentiles();
    let mut experiment = Experiment::new(network, &model, &plan, options.seed, percents, monitor);
    if monitor.watches_visits() {
        experiment.watch_visits();
    }
    monitor.expects(plan.budget);
    let judge = Judge::new(network, &model, options.precision);
    let warm_up_events = warm_up(&mut experiment, &plan, &mut stability)?;
    if matches!(options.length, Length::Exactly(_)) {
        measure(&mut experiment, &plan, &mut stability, |_| true)?;
    } else {
        let mut rule = StoppingRule { judge: &judge, warm_up_events, confirmed_at: None };
        measure(&mut experiment, &plan, &mut stability, |experiment| {
            let needed = rule.needed_events(experiment);
            monitor.expects(needed.min(plan.budget));
            experiment.events < needed
        })?;
    }

    let events = experiment.events;
    let record = experiment.finish();
    let (mut results, margins) = record.results(network, &options.measures);
    results.method = "simulation";
    results.warnings.extend(stability.doubts());
    let interrupted = monitor.interrupted().then_some(SimulationWarning::Interrupted { events });
    let doubts = judge.standing(&record).doubts.into_iter().map(|doubt| doubt.after(events));
    let doubts = interrupted.into_iter().chain(doubts).chain(model_doubts(network));
    results.warnings.extend(doubts.map(Warning::new));
    Ok(Simulation { results, events, warm_up_events, margins })
}

/// Runs epochs, each twice as long as the last, until in one of them no queue drifts. Its batches
/// then outlast the network's memory, so the empty start lies many memories back. Gives the number
/// of events that are discarded.
fn warm_up(experiment: &mut Experiment, plan: &Plan, stability: &mut Stability) -> Result<u64> {
    let places = experiment.model.nodes.len() + 1;
    loop {
        let before = experiment.events;
        experiment.next_epoch(plan.warm_up_budget)?;
        stability.judge(experiment.model, &experiment.record)?;
        if experiment.must_stop(u64::MAX) {
            // Interrupted: the last epoch is all there is to show.
            return Ok(before);
        }
        let drifts = |place| experiment.record.queue_length(place).drifts;
        if experiment.must_stop(plan.warm_up_budget) || !(0..places).any(drifts) {
            experiment.restart();
            return Ok(experiment.events);
        }
    }
}

/// Adds batches while the budget lasts and `go_on` says so.
fn measure(
    experiment: &mut Experiment,
    plan: &Plan,
    stability: &mut Stability,
    mut go_on: impl FnMut(&Experiment) -> bool,
) -> Result<()> {
    while !experiment.must_stop(plan.budget) && (!experiment.is_ripe() || go_on(experiment)) {
        experiment.round(plan.budget)?;
        stability.judge(experiment.model, &experiment.record)?;
    }
    Ok(())
}

/// A run that has missed the long queues has a low mean and a narrow interval, so the first record
/// to look good enough is too often such a one. The rule therefore runs on, the further the looser
/// the precision, and stops only if the longer record is good enough too.
struct StoppingRule<'a> {
    judge: &'a Judge<'a>,
    warm_up_events: u64,
    confirmed_at: Option<u64>,
}

impl StoppingRule<'_> {
    /// How many events the whole simulation seems to need. It is over once it has had them.
    fn needed_events(&mut self, experiment: &Experiment) -> u64 {
        let measured = (experiment.events - self.warm_up_events) as f64;
        let times = |factor: f64| self.warm_up_events.saturating_add((factor * measured) as u64);
        let confirmation = (1.0 + CONFIRMATION * self.judge.precision).min(MAX_CONFIRMATION);
        let standing = self.judge.standing(&experiment.record);
        if standing.doubts.is_empty() {
            return *self.confirmed_at.get_or_insert(times(confirmation));
        }
        let likely = self.confirmed_at.unwrap_or(times(standing.growth * confirmation));
        likely.max(times(standing.growth)).max(experiment.events + 1)
    }
}

/// Says whether a record is good enough.
struct Judge<'a> {
    network: &'a OpenNetwork,
    model: &'a Model,
    precision: f64,
    /// The nodes that jobs can reach.
    reached: Vec<usize>,
}

struct Standing {
    doubts: Vec<Shortfall>,
    /// How many times as long the record seems to have to be.
    growth: f64,
}

enum Shortfall {
    Imprecise { node: String, reached: f64, wanted: f64, growth: f64 },
    Other(SimulationWarning),
}

impl Shortfall {
    fn after(self, events: u64) -> SimulationWarning {
        match self {
            Self::Imprecise { node, reached, wanted, growth } => SimulationWarning::Imprecise {
                events,
                node,
                reached,
                wanted,
                needed: events as f64 * growth,
            },
            Self::Other(doubt) => doubt,
        }
    }
}

impl<'a> Judge<'a> {
    fn new(network: &'a OpenNetwork, model: &'a Model, precision: f64) -> Self {
        let rates = network.offered_rates(&vec![0.0; network.nodes().len()]);
        let reached = (0..rates.len()).filter(|&node| rates[node] > 0.0).collect();
        Self { network, model, precision, reached }
    }

    fn standing(&self, record: &Record) -> Standing {
        let name = |node: usize| self.network.nodes()[node].name().to_owned();
        let queues: Vec<_> =
            self.reached.iter().map(|&node| (node, record.queue_length(node))).collect();
        let widths = queues.iter().filter(|(_, queue)| queue.value > 0.0);
        let widest = widths
            .filter_map(|(node, queue)| Some((*node, queue.half_width? / queue.value)))
            .max_by(|a, b| a.1.total_cmp(&b.1));
        let growth = widest.map_or(1.0, |(_, reached)| (reached / self.precision).powi(2).max(1.0));

        let mut doubts = Vec::new();
        if let Some((node, reached)) = widest.filter(|&(_, reached)| reached > self.precision) {
            let wanted = self.precision;
            doubts.push(Shortfall::Imprecise { node: name(node), reached, wanted, growth });
        }
        if let Some(&(node, _)) = queues.iter().find(|(_, queue)| queue.drifts) {
            doubts.push(Shortfall::Other(SimulationWarning::Unsettled { node: name(node) }));
        }
        let unseen = queues.iter().find(|&&(node, queue)| {
            let needed = self.model.nodes[node].services.sampler.draws_needed(record.runs.len());
            queue.half_width.is_none() || record.total(node, |sums| sums.served) < needed
        });
        if let Some(&(node, _)) = unseen {
            doubts.push(Shortfall::Other(SimulationWarning::FewVisits { node: name(node) }));
        } else if !self.model.sources_are_seen(self.network, record) {
            doubts.push(Shortfall::Other(SimulationWarning::FewArrivals));
        }
        Standing { doubts, growth }
    }
}

/// What no length of run would mend.
fn model_doubts(network: &OpenNetwork) -> impl Iterator<Item = SimulationWarning> {
    let heavy = network.nodes().iter().filter(|node| {
        let queues = node.server_count().is_some() && node.capacity.is_none();
        queues && matches!(*node.service.shape(), Shape::Pareto { shape, .. } if shape <= HEAVY_TAIL_SHAPE)
    });
    heavy.map(|node| SimulationWarning::HeavyTail { node: node.name().to_owned() })
}
