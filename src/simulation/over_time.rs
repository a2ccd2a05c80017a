//! Results at chosen times, as averages of independent runs from one start.

use super::engine::{Begin, Replication};
use super::experiment::{MAX_JOBS, STRIDE};
use super::model::Model;
use super::plan::BUDGET;
use super::sampling::Streams;
use super::snapshots::{Looks, Snapshots};
use super::{Length, Monitor, Options};
use crate::diagnostic::warning::SimulationWarning;
use crate::network::Checked;
use crate::results::{OverTime, Warning, checked_times};
use crate::{Error, Fault, Result};
use rayon::prelude::*;

/// The runs that are made whatever the budget, and those before an interval is believed.
const FIRST_RUNS: u64 = 8;
const FEWEST_RUNS: u64 = 1000;
/// The most times, counted once for each node.
const MAX_FIGURES: usize = 1_000_000;
/// The precision of a node is judged against its longest queue, or this one if that is shorter.
const SHORTEST_PEAK: f64 = 0.1;

pub(super) fn simulate(
    network: &Checked,
    times: &[f64],
    start: Vec<usize>,
    options: &Options,
    monitor: &dyn Monitor,
) -> Result<OverTime> {
    let times = checked_times(times)?;
    let model = Model::new(network, &options.measures)?.following_schedules();
    let budget = match options.length {
        Length::AtMost(events) | Length::Exactly(events) => events,
        Length::Automatic => (BUDGET / model.event_cost) as u64,
    };
    check_size(&model, &times, (budget as f64).max(BUDGET / model.event_cost))?;
    let runner = Runner {
        network,
        looks: Looks::new(&model, &times),
        model,
        start,
        seed: options.seed,
        monitor,
    };
    monitor.expects(budget);
    let mut all = runner.runs(0..FIRST_RUNS)?;
    let until_precise = !matches!(options.length, Length::Exactly(_));
    while all.events < budget && !monitor.interrupted() {
        let affordable = (budget - all.events).div_ceil(all.events.div_ceil(all.runs));
        let mut wanted = affordable;
        if until_precise {
            let needed = runner.needed_runs(&all, options.precision);
            if needed <= all.runs {
                break;
            }
            wanted = wanted.min((needed - all.runs).max(all.runs / 16));
            monitor.expects((all.events / all.runs).saturating_mul(needed).min(budget));
        }
        let more = runner.runs(all.runs..all.runs + wanted.min(3 * all.runs))?;
        all = all.joined(more);
    }
    runner.results(&all, options.precision)
}

struct Runner<'a> {
    network: &'a Checked,
    model: Model<'a>,
    looks: Looks,
    start: Vec<usize>,
    seed: u64,
    monitor: &'a dyn Monitor,
}

impl Runner<'_> {
    /// The sums of these runs. They are whole numbers, so their order does not matter.
    fn runs(&self, numbers: std::ops::Range<u64>) -> Result<Snapshots> {
        let none = || Snapshots::new(&self.looks);
        let add = |mut sums: Snapshots, number| {
            if !self.monitor.interrupted() {
                self.run(number, &mut sums)?;
            }
            Ok(sums)
        };
        numbers.into_par_iter().try_fold(none, add).try_reduce(none, |a, b| Ok(a.joined(b)))
    }

    /// Adds one run to `sums`, unless it is interrupted.
    fn run(&self, number: u64, sums: &mut Snapshots) -> Result<()> {
        let streams = Streams::new(self.seed, number);
        let mut replication = Replication::new(&self.model, Begin::AnyMoment, streams);
        replication.fill(&self.start);
        let stride = (STRIDE / self.model.event_cost) as u64;
        let mut seen = self.looks.blank();
        // Setting up and looking cost about an event each, and a run may have no other.
        let mut events = (self.looks.steps().len()
            + self.start.iter().sum::<usize>()
            + self.model.outline.population) as u64;
        for step in self.looks.steps() {
            loop {
                let done = replication.run_until(step.time, stride);
                events += done;
                if done < stride {
                    break;
                }
                replication.check(MAX_JOBS / 2)?;
                if self.monitor.interrupted() {
                    return Ok(());
                }
            }
            self.looks.take(step, &self.model, &replication, &mut seen);
        }
        replication.check(MAX_JOBS / 2)?;
        self.monitor.advanced(events);
        sums.add(&seen, events);
        Ok(())
    }

    /// The node whose widest interval is the largest share of its longest queue, and that share.
    fn least_precise(&self, over_time: &OverTime) -> (usize, f64) {
        let share = |node: usize| {
            let figures = over_time.points.iter().map(|point| point.nodes[node]);
            let peak = figures.clone().map(|at| at.mean_queue_length).fold(SHORTEST_PEAK, f64::max);
            let widths = figures.filter_map(|at| at.half_widths);
            (node, widths.map(|width| width.mean_queue_length).fold(0.0, f64::max) / peak)
        };
        (0..self.start.len()).map(share).max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
    }

    fn needed_runs(&self, all: &Snapshots, precision: f64) -> u64 {
        let (_, reached) = self.least_precise(&self.figures(all));
        FEWEST_RUNS.max((all.runs as f64 * (reached / precision).powi(2)).ceil() as u64)
    }

    fn figures(&self, all: &Snapshots) -> OverTime {
        OverTime {
            method: "simulation",
            names: self.network.nodes.iter().map(|node| node.name.clone()).collect(),
            points: all.points(&self.looks, self.network),
            runs: Some(all.runs),
            ..OverTime::default()
        }
    }

    fn results(&self, all: &Snapshots, wanted: f64) -> Result<OverTime> {
        if all.runs == 0 {
            let fault = Fault::new("interrupted before one run was complete");
            return Err(Error::NoConvergence(fault.help("ask for earlier times")));
        }
        let (mut over_time, events) = (self.figures(all), all.events);
        if self.monitor.interrupted() {
            over_time.warnings.push(Warning::new(SimulationWarning::Interrupted { events }));
        }
        let (node, reached) = self.least_precise(&over_time);
        if reached > wanted {
            let (node, needed) =
                (over_time.names[node].clone(), events as f64 * (reached / wanted).powi(2));
            over_time.warnings.push(Warning::new(SimulationWarning::Imprecise {
                events,
                node,
                reached,
                wanted,
                needed,
            }));
        }
        Ok(over_time)
    }
}

/// Refuses times that would take too much memory, or whose first runs alone would pass `budget`.
fn check_size(model: &Model, times: &[f64], budget: f64) -> Result<()> {
    let nodes = model.network.nodes.len();
    if times.len() * nodes > MAX_FIGURES {
        let fault = Fault::new(format!("{} times at {nodes} nodes are too many", times.len()));
        return Err(Error::Limit(fault.help(format!("their product may be {MAX_FIGURES}"))));
    }
    let end = times[times.len() - 1];
    let (mut rate, mut jobs) = (0.0, 0.0);
    for (source, sent) in model.network.sources.iter().zip(&model.outline.sent) {
        let steps = source.schedule.iter().copied().filter(|&(from, _)| from < end);
        let (mut clock, mut since, mut speed) = (0.0, 0.0, 1.0);
        for (from, factor) in steps.chain([(end, 0.0)]) {
            (clock, since, speed) = (clock + speed * (from - since), from, factor);
        }
        rate += sent;
        jobs += sent * clock;
    }
    let events = FIRST_RUNS as f64 * jobs * model.outline.event_rate() / rate;
    if events > budget {
        let fault =
            Fault::new(format!("{FIRST_RUNS} runs to time {end:e} take {events:.1e} events"));
        let help = "ask for earlier times, allow that many with `--events`, or drop `--at` for the steady state";
        return Err(Error::Limit(fault.help(help)));
    }
    Ok(())
}
