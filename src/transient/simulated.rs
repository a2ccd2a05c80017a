//! Results over time by simulation, with a curve and settling times as the other methods have them.

use super::options::Options;
use super::settling::Steady;
use super::timeline::{Timeline, sorted};
use super::waits::is_of_a_wait;
use crate::Result;
use crate::diagnostic::warning::TransientWarning;
use crate::network::{Feature, Network};
use crate::results::{
    Estimate, Figure, FigurePath, Measures, OverTime, Part, Results, Scope, Settling, Warning,
};
use crate::simulation::{self, Length, Monitor, simulate_arrivals, simulate_over_time};

/// The events that the figures of arriving jobs get at the default accuracy: a second or two.
const WAIT_EVENTS: f64 = 3e7;
const DEFAULT_ACCURACY: f64 = 0.01;
/// The even steps of a curve.
const GRID: usize = 60;
/// The events of one look for settling times, about a second's worth, and the most looks.
const SETTLING_EVENTS: f64 = 1e7;
const SETTLING_LOOKS: usize = 4;
/// Each look goes this many times as far beyond the last change of the schedules.
const FURTHER: f64 = 4.0;

/// The events that stand for `usual` at the options' accuracy.
fn events(usual: f64, options: &Options) -> u64 {
    (usual * (DEFAULT_ACCURACY / options.accuracy).powi(2)).ceil() as u64
}

/// Results whose `curve` holds every point that was found.
pub(super) fn solve(
    network: &Network,
    times: &[f64],
    timeline: &Timeline,
    options: &Options,
    monitor: &dyn Monitor,
) -> Result<OverTime> {
    let even = (0..GRID).map(|step| timeline.horizon * (step as f64 / GRID as f64));
    let changes = timeline.changes().iter().filter(|_| timeline.changes().len() <= GRID);
    let all = sorted(even.chain(changes.chain(times).copied()).collect());
    let own = simulation::Options {
        measures: options.measures.clone(),
        precision: options.accuracy,
        seed: options.seed,
        ..simulation::Options::default()
    };
    let mut results = simulate_over_time(network, &all, &options.start, &own, monitor)?;
    let has_patience = network.uses(Feature::Patience);
    if (options.measures.asks_for_times() || has_patience) && !monitor.interrupted() {
        let events = events(WAIT_EVENTS, options);
        monitor.expects(events);
        let when = (times, timeline.all_changes());
        let (arrivals, is_stuck) =
            simulate_arrivals(network, when, &options.start, (&own, events), monitor)?;
        for (time, found) in times.iter().zip(&arrivals) {
            let at = all.partition_point(|known| known < time);
            results.points[at].others.extend(of_arrivals(found, network, &options.measures));
        }
        results.warnings.extend(is_stuck.then(|| Warning::new(TransientWarning::NeverServed)));
    }
    results.curve = std::mem::take(&mut results.points);
    results.warnings.retain(|warning| !network.warnings_over_time().contains(warning));
    Ok(results)
}

/// The figures of each node and class that some of the arrivals at one time have.
fn of_arrivals(
    found: &Results,
    network: &Network,
    measures: &Measures,
) -> Vec<(FigurePath, Estimate)> {
    let mut of_waits = Figure::of_nodes(measures);
    of_waits.retain(|&figure| measures.asks_for_times() && is_of_a_wait(figure));
    let (checked, mut all) = (network.structure(), Vec::new());
    for (node, given) in found.nodes.iter().zip(&checked.nodes) {
        let gives_up = given.visits.iter().any(|&visit| checked.visits[visit].patience.is_some());
        let whole = Scope::from(Part::Node(node.name.clone()));
        let classes = node.classes.iter().map(|class| (whole.of_class(&class.name), class));
        for (scope, table) in [(whole.clone(), node)].into_iter().chain(classes) {
            for figure in
                of_waits.iter().copied().chain(gives_up.then_some(Figure::AbandonProbability))
            {
                let estimate = table.estimate(figure).filter(|it| it.uncertainty.is_some());
                all.extend(
                    estimate.map(|estimate| (FigurePath::new(scope.clone(), figure), estimate)),
                );
            }
        }
    }
    all
}

/// When each node settles, and the time up to which that was looked for.
pub(super) fn settling(
    network: &Network,
    steady: &Steady,
    timeline: &Timeline,
    options: &Options,
    monitor: &dyn Monitor,
) -> (Vec<Settling>, f64) {
    let since = timeline.last_change();
    let mut found = (vec![Settling::default(); network.nodes().len()], 0.0);
    let own = simulation::Options {
        measures: Measures::means_only(),
        length: Length::Exactly(events(SETTLING_EVENTS, options)),
        seed: options.seed,
        ..simulation::Options::default()
    };
    let mut span = FURTHER * steady.least_time().max(since / FURTHER.powi(2));
    for _ in 0..SETTLING_LOOKS {
        let after = (0..=GRID).map(|step| since + span * (step as f64 / GRID as f64));
        let before = (0..GRID).map(|step| since * (step as f64 / GRID as f64));
        let times = sorted(before.chain(after).collect());
        // A look that would take too long ends the search.
        let Ok(results) = simulate_over_time(network, &times, &options.start, &own, monitor) else {
            break;
        };
        let (settling, is_short) = steady.settle_simulated(&results.points, since);
        found = (settling, since + span);
        if !is_short {
            break;
        }
        span *= FURTHER;
    }
    found
}
