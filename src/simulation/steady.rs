//! The steady state: finding the warm-up, and knowing when to stop.

use super::controls::Wanted;
use super::experiment::Experiment;
use super::judge::Standing;
use super::model::Model;
use super::plan::Plan;
use super::record::Estimator;
use super::stability::Stability;
use super::{Length, Monitor, Options, Simulation};
use crate::Result;
use crate::diagnostic::warning::SimulationWarning;
use crate::network::Checked;
use crate::results::Warning;

/// The record is lengthened by this many times the precision before it is believed, up to a factor.
const CONFIRMATION: f64 = 20.0;
const MAX_CONFIRMATION: f64 = 4.0;
/// A regression is costly, so the record grows by up to this factor from one to the next.
const MAX_GROWTH: f64 = 2.5;
/// Controls gain least on tails. So once the means are precise, the record grows by up to this factor,
/// for the highest end-to-end percentile to come within this many times the precision.
const MAX_GROWTH_FOR_TAIL: f64 = 16.0;
const TAIL_PRECISION: f64 = 10.0;
/// Controls gain as they learn, so the run needs about this power of the growth that it seems to.
const LEARNING: f64 = 0.75;

pub(super) fn simulate(
    network: &Checked,
    options: &Options,
    monitor: &dyn Monitor,
) -> Result<Simulation> {
    let model = Model::new(network, &options.measures)?;
    let plan = Plan::new(&model, options, monitor.watches_visits());
    let mut stability = Stability::check(&model, &plan, monitor)?;
    let percents = options.measures.percentiles();
    let mut experiment = Experiment::new(&model, &plan, options.seed, percents, monitor);
    monitor.expects(plan.budget);
    let warm_up_events = warm_up(&mut experiment, &plan, options, &mut stability)?;
    let mut rule = (!matches!(options.length, Length::Exactly(_))).then_some(StoppingRule {
        precision: options.precision,
        warm_up_events,
        next_look: 0,
        confirmed_at: None,
    });
    while !experiment.must_stop(plan.budget) {
        experiment.round(plan.budget)?;
        stability.judge(&experiment)?;
        if let Some(rule) = rule.as_mut().filter(|_| experiment.is_ripe())
            && let Some(needed) = rule.needed_events(&experiment)
        {
            monitor.expects(needed.min(plan.budget));
            if experiment.events >= needed {
                break;
            }
        }
    }

    let (events, corrected) = (experiment.events, experiment.corrected(Wanted::Everything));
    let plain = experiment.finish();
    let corrected = corrected.as_ref();
    let mut results = plain.results_with(corrected, network, &options.measures);
    (results.method, results.events) = ("simulation", Some(events));
    let mut doubts = stability.doubts(&model);
    doubts.extend(monitor.interrupted().then_some(SimulationWarning::Interrupted { events }));
    let standing = Standing::of(&model, Estimator { plain: &plain, corrected }, options.precision);
    doubts.extend(standing.doubts(&model, events, options.precision));
    results.warnings.extend(doubts.into_iter().map(Warning::new));
    Ok(Simulation { results, events, warm_up_events })
}

/// Runs epochs, each twice as long as the last, until in one of them no queue drifts. Its batches
/// then outlast the network's memory, so the empty start lies many memories back. Gives the number
/// of events that are discarded.
fn warm_up(
    experiment: &mut Experiment,
    plan: &Plan,
    options: &Options,
    stability: &mut Stability,
) -> Result<u64> {
    loop {
        let before = experiment.events;
        experiment
            .next_epoch(plan.warm_up_budget, &mut |experiment| stability.judge(experiment))?;
        if experiment.must_stop(u64::MAX) {
            // Interrupted: the last epoch is all there is to show.
            return Ok(before);
        }
        if experiment.must_stop(plan.warm_up_budget) || !experiment.drifts() {
            if plan.controls {
                let pilot = experiment.events - before;
                experiment
                    .restart_with_controls(first_look(experiment, pilot, options).min(plan.budget));
            } else {
                experiment.restart();
            }
            return Ok(experiment.events);
        }
    }
}

/// The events by which the record should be ripe: with controls, no later than it would be precise
/// without them, to judge by the last epoch and its `pilot` events.
fn first_look(experiment: &Experiment, pilot: u64, options: &Options) -> u64 {
    if matches!(options.length, Length::Exactly(_)) {
        return u64::MAX;
    }
    let estimator = Estimator { plain: &experiment.record, corrected: None };
    let growth = Standing::of(experiment.model, estimator, options.precision).growth;
    experiment.events.saturating_add((pilot as f64 * (1.0 + growth)).ceil() as u64)
}

/// A run that has missed the long queues has a low mean and a narrow interval, so the first record
/// to look good enough is too often such a one. The rule therefore runs on, the further the looser
/// the precision, and stops only if the longer record is good enough too.
struct StoppingRule {
    precision: f64,
    warm_up_events: u64,
    next_look: u64,
    confirmed_at: Option<u64>,
}

impl StoppingRule {
    /// How many events the whole simulation seems to need, if it is time to look. It is over once it
    /// has had them.
    fn needed_events(&mut self, experiment: &Experiment) -> Option<u64> {
        if experiment.events < self.next_look {
            return None;
        }
        let measured = (experiment.events - self.warm_up_events) as f64;
        let times = |factor: f64| self.warm_up_events.saturating_add((factor * measured) as u64);
        let confirmation = (1.0 + CONFIRMATION * self.precision).min(MAX_CONFIRMATION);
        let (plain, corrected) =
            (&experiment.record, experiment.corrected(Wanted::Deciding(experiment.tail_slot())));
        let estimator = Estimator { plain, corrected: corrected.as_ref() };
        let standing = Standing::of(experiment.model, estimator, self.precision);
        if standing.is_good() {
            // Looks at controls are far apart, so the record may be that much longer already.
            let growth = || match corrected {
                Some(_) => {
                    let tail = experiment.tail_width(estimator).unwrap_or(0.0);
                    let for_tail = (tail / (TAIL_PRECISION * self.precision)).powi(2);
                    (confirmation * standing.growth).max(for_tail.min(MAX_GROWTH_FOR_TAIL))
                }
                None => confirmation,
            };
            self.next_look = self.confirmed_at.unwrap_or_else(|| times(growth()));
            self.confirmed_at = Some(self.next_look);
            return Some(self.next_look);
        }
        let growth = standing.growth.max(1.0);
        if corrected.is_some() {
            self.next_look = times((confirmation * growth.powf(LEARNING)).min(MAX_GROWTH));
        }
        let likely = self.confirmed_at.unwrap_or(times(growth * confirmation));
        Some(likely.max(times(growth)).max(experiment.events + 1))
    }
}
