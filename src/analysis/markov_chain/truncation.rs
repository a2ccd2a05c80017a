//! How far out the unlimited queues are cut: first by a guess, then by what a solution shows.

use super::errors::RIM;
use super::size;
use super::steady::Steady;
use crate::analysis::time_law::tails;
use crate::diagnostic::{Error, Fault, Place, Result};
use crate::network::checked::{CheckedNode, CheckedSource};
use crate::network::{BatchSize, Checked, RegionWhenFull};
use crate::simulation::loses_jobs;
use crate::state_space::network::{Cut, CutQueue, Model, Queue};

/// The budget of the first chain. It leaves out about e⁻⁸ of each queue.
pub(super) const FIRST_BUDGET: f64 = 8.0;
/// The queues are cut further out, if there is room, until this relative error is left.
pub(super) const NEGLIGIBLE_ERROR: f64 = 1e-10;
/// The cut may take up this share of the accuracy.
pub(super) const MARGIN: f64 = 0.1;
/// A mean's error is about e^(5 − budget): the cut's mass, times the length that it sits at.
const BUDGET_FOR_MEANS: f64 = 5.0;
/// For an error of 10⁻¹⁰, by the same rule, with 4 more for several queues.
const FULL_BUDGET: f64 = 32.0;
/// The solver keeps no digits of what is rarer than e⁻¹¹⁵.
const LARGEST_BUDGET: f64 = 100.0;
/// The load that is first assumed where the offered one is 1 or more, which losses must then lower.
const ASSUMED_LOAD: f64 = 0.8;
/// A table of costs ends here; then it rises by its last step.
const LONGEST_TABLE: usize = 4_000_000;
/// One solution changes a queue's costs by this factor at most.
const LARGEST_CHANGE: f64 = 4.0;

/// The budget that keeps the error well within `accuracy`.
fn budget_for(accuracy: f64) -> f64 {
    (BUDGET_FOR_MEANS - (MARGIN * accuracy).ln()).clamp(FIRST_BUDGET + RIM, FULL_BUDGET)
}

/// A cut for `accuracy`, from birth-death queues at the offered rates.
pub(super) fn guess(network: &Checked, accuracy: f64) -> Result<Cut> {
    let (rates, open) = (network.offered_rates()?, size::reached(network, true));
    // Tasks can outlive their job, and then no population limits them.
    let outlive = loses_jobs(network)
        || network.splits.iter().any(|it| network.forks[it.fork].wait_for < it.tasks.len());
    let tasks = network.splits.iter().flat_map(|split| &split.tasks).copied();
    let strays = network.reachable(tasks.filter(|_| outlive));
    let is_fed = |node: &CheckedNode| node.visits.iter().any(|&visit| open[visit] || strays[visit]);
    let mut queues = Vec::new();
    for (index, node) in network.nodes.iter().enumerate() {
        if is_fed(node) && node.capacity.is_none() && node.region.is_none() {
            queues
                .push(CutQueue { queue: Queue::Node(index), costs: costs(network, node, &rates) });
        }
    }
    for (index, region) in network.regions.iter().enumerate() {
        let nodes = region.nodes.iter().map(|&node| &network.nodes[node]);
        if region.when_full == RegionWhenFull::Wait && nodes.clone().any(is_fed) {
            let last_step = |costs: Vec<f64>| costs[costs.len() - 1] - costs[costs.len() - 2];
            let step = nodes
                .map(|it| last_step(costs(network, it, &rates)))
                .fold(-ASSUMED_LOAD.ln(), f64::min);
            queues.push(CutQueue { queue: Queue::Outside(index), costs: vec![0.0, step] });
        }
    }
    Ok(Cut { queues, budget: budget_for(accuracy) })
}

/// Minus the logarithm of each length's chance beside the likeliest, flattened as the variability
/// flattens a tail in heavy traffic (Kingman).
fn costs(network: &Checked, node: &CheckedNode, rates: &[f64]) -> Vec<f64> {
    let visits = || node.visits.iter().map(|&visit| (&network.visits[visit], rates[visit]));
    let rate: f64 = visits().map(|(_, rate)| rate).sum();
    let lost_time = node.breakdowns.as_ref().map_or(1.0, |it| 1.0 + it.down.mean() / it.up.mean());
    let work = lost_time * visits().map(|(visit, rate)| rate * visit.service.mean()).sum::<f64>();
    let leaving =
        visits().map(|(it, _)| it.patience.as_ref().map_or(0.0, |law| law.mean().recip()));
    let leaving = leaving.fold(f64::INFINITY, f64::min) / rate;
    let size = |source: &CheckedSource| source.batch.as_ref().map_or(1.0, BatchSize::mean);
    let sources =
        || network.sources.iter().filter_map(|it| Some((size(it), it.workload.arrivals()?.scv())));
    let bursts = sources().map(|(size, scv)| size * (scv + 1.0) - 1.0).fold(1.0, f64::max);
    let spread = visits().map(|(visit, _)| visit.service.scv()).fold(1.0, f64::max);
    let tasks = network.splits.iter().map(|split| split.tasks.len()).max().unwrap_or(1);
    let dearest = RIM / sources().map(|(size, _)| size).fold(1.0, f64::max) / tasks as f64;
    let (servers, mut costs) = (node.servers.unwrap_or(usize::MAX), vec![0.0]);
    for jobs in 1..LONGEST_TABLE {
        let serving = jobs.min(servers) as f64;
        let deaths = serving * node.speed(jobs) / work + (jobs as f64 - serving) * leaving;
        let is_last = jobs > servers.max(node.speeds.len()) && leaving == 0.0;
        // Without any offered work the ratio is no number; such a queue takes overflow.
        let ratio =
            if rate == 0.0 || is_last && deaths <= 1.0 { ASSUMED_LOAD.recip() } else { deaths };
        costs.push(costs[jobs - 1] + (ratio.ln() * 2.0 / (bursts + spread)).clamp(0.0, dearest));
        if is_last || costs[jobs] > FULL_BUDGET {
            return costs;
        }
    }
    costs.push(costs[costs.len() - 1] + dearest);
    costs
}

/// Fits the costs to the tails of `steady`, and raises the budget as far as `comfortable` states
/// allow. A `need` is an error of the queue lengths to reach, with the states that may go into that.
/// Gives the states that the new chain should have.
pub(super) fn widen(
    model: &mut Model,
    steady: &Steady,
    comfortable: f64,
    need: Option<(f64, f64)>,
) -> f64 {
    let (old, per_predicted) =
        (model.cut.budget, steady.states.len() as f64 / size::predict(model));
    let mut least_change = f64::INFINITY;
    for (queue, law) in model.cut.queues.iter_mut().zip(&steady.queue_laws) {
        let change = true_over_assumed(queue, law, old);
        queue.costs.iter_mut().for_each(|cost| *cost *= change);
        least_change = least_change.min(change);
    }
    // An error falls as e^−budget, but for a power of the budget.
    let reaching = |error: f64, goal: f64| old + 1.0 + 1.2 * (error / goal).ln().max(0.0);
    let needed = need.map_or(old, |(goal, _)| {
        reaching(steady.errors.in_queue_lengths(), goal).clamp(old + RIM, 1.5 * old)
    });
    let wanted =
        reaching(steady.errors.largest(), NEGLIGIBLE_ERROR).clamp(FULL_BUDGET, LARGEST_BUDGET);
    // Where the costs were far off, the chain has grown already, and they are fitted again first.
    model.cut.budget = if least_change <= LARGEST_CHANGE.recip() { old } else { wanted };
    loop {
        let states = per_predicted * size::predict(model);
        let room =
            need.filter(|_| model.cut.budget <= needed).map_or(comfortable, |(_, room)| room);
        if states <= room || model.cut.budget <= FIRST_BUDGET {
            return states;
        }
        model.cut.budget -= 0.5;
    }
}

/// How much faster than assumed a queue's tail falls, well inside the cut.
fn true_over_assumed(queue: &CutQueue, law: &[f64], budget: f64) -> f64 {
    let tails = tails(law);
    let point = |share: f64| {
        let jobs = queue.longest(share * budget);
        (queue.cost(jobs + 1), -tails.get(jobs).copied().unwrap_or(0.0).ln())
    };
    let ((near, at_near), (far, at_far)) = (point(0.25), point(0.6));
    let change = (at_far / far).min((at_far - at_near) / (far - near));
    let step = queue.cost(queue.longest(budget) + 1) - queue.cost(queue.longest(budget));
    let most = (RIM / step).clamp(1.0, LARGEST_CHANGE);
    if change.is_finite() { change.clamp(LARGEST_CHANGE.recip(), most) } else { 1.0 }
}

/// So many jobs beyond its servers, a queue behaves as it will at any length.
const LONG_QUEUE: usize = 300;
/// A stable queue spends no more than half its time in the upper half of its range.
const PRESSED: f64 = 0.9;

/// Refuses a network in which a queue presses against the cut, far out.
pub(super) fn check_growth(model: &Model, steady: &Steady) -> Result<()> {
    let network = model.network;
    for (queue, law) in model.cut.queues.iter().zip(&steady.queue_laws) {
        let (place, from) = match queue.queue {
            Queue::Outside(region) => (Place::Region(network.regions[region].name.clone()), 0),
            Queue::Node(index) => {
                let node = &network.nodes[index];
                if node.visits.iter().any(|&visit| network.visits[visit].patience.is_some()) {
                    continue;
                }
                (Place::Node(node.name.clone()), model.servers[index].max(node.speeds.len()))
            }
        };
        let middle = law.len() / 2;
        if middle > from.saturating_add(LONG_QUEUE) && law[middle..].iter().sum::<f64>() > PRESSED {
            let fault = Fault::new(format!("{place} cannot keep up: its queue grows without end"));
            let help =
                "give it more room to serve, speed up what holds it back, or send it fewer jobs";
            return Err(Error::Unstable(vec![fault.help(help).at(&place)]));
        }
    }
    Ok(())
}
