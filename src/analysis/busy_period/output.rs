//! The departures of a node as a small MAP (section 12.4), without the jobs that rejoin it at once.

use super::moments::BusyPeriod;
use super::profile::{DISCOUNT, Profile, at_rate};
use crate::analysis::node::Model;
use crate::law::matching::{self, Discrete2, continuous2};
use crate::law::{Map, PhaseType};
use crate::network::open::OpenNode;
use crate::numeric::{Matrix, Row};
use crate::qbd::{Queue, ServerPhases, Solution};

/// With room for fewer jobs than this, the exact departures are passed on, up to the order below,
/// which is a limit on cost. From 10 on the method follows Table 12.1 of the text.
const SMALL_CAPACITY: usize = 10;
const MOST_EXACT_ORDER: usize = 200;
/// The most phases of a service time, and of an idle time, in the output. Limits on cost.
pub(super) const MOST_SERVICE_PHASES: usize = 6;
const MOST_IDLE_PHASES: usize = 4;
/// A server that is idle for less than this share of the time passes on its service times alone.
const NEVER_IDLE: f64 = 1e-9;

/// The departures of a solved queue, and whether they are exact for these arrivals.
pub(super) fn of_queue(
    node: &OpenNode,
    arrivals: &Map,
    self_loop: f64,
    model: &Model,
    solution: &Solution,
) -> (Map, bool) {
    let count = model.servers.count();
    let states = |capacity: usize| {
        (0..=capacity).map(|jobs| model.servers.size(jobs.min(count))).sum::<usize>()
    };
    let is_small = |&capacity: &usize| {
        capacity < SMALL_CAPACITY && states(capacity) * arrivals.order() <= MOST_EXACT_ORDER
    };
    if let Some(capacity) = node.capacity.filter(is_small).filter(|_| model.counts_phases) {
        return (solution.queue.exact_departures(capacity), model.is_exact);
    }
    let service = model.service.repeated(self_loop);
    let map = if count == 1 && node.capacity != Some(1) {
        from_busy_periods(arrivals, &service, solution, node.capacity)
    } else {
        through_one_fast_server(
            arrivals,
            &service,
            count,
            node.capacity.map(|places| places.max(2)),
        )
    };
    let map = map.unwrap_or_else(|| saturated(&service, count));
    (at_rate(&map, solution.throughput * (1.0 - self_loop)), false)
}

/// The departures of servers that are never idle.
pub(super) fn saturated(service: &PhaseType, count: usize) -> Map {
    Map::renewal(&pooled(service, count))
}

/// The time between completions while `count` servers are busy, with Whitt's SCV for their merge.
fn pooled(service: &PhaseType, count: usize) -> PhaseType {
    if count == 1 {
        return compact(service.clone(), MOST_SERVICE_PHASES);
    }
    let scv = 1.0 + (service.scv() - 1.0) / (count as f64).sqrt();
    matching::fit(service.mean() / count as f64, scv, None, MOST_SERVICE_PHASES)
}

/// The text has one server only, so several are replaced by one that is as fast as all.
fn through_one_fast_server(
    arrivals: &Map,
    service: &PhaseType,
    count: usize,
    capacity: Option<usize>,
) -> Option<Map> {
    let service = pooled(service, count);
    let server = ServerPhases::exact(&service, 1);
    let solution = Queue::new(arrivals, &server).capacity(capacity).solve().ok()?;
    from_busy_periods(arrivals, &service, &solution, capacity)
}

/// The departures of a pure delay. The more jobs overtake each other, the nearer they are to Poisson:
/// first in single gaps, and then over the horizon of the correlation too.
pub(super) fn of_delay(node: &OpenNode, arrivals: &Map, self_loop: f64) -> Map {
    let (rate, given) = (arrivals.rate(), Profile::of(arrivals));
    let spread = (node.service.scv() * (1.0 - self_loop) + self_loop).sqrt().min(1.0);
    let overtaken = rate * node.service.mean() / (1.0 - self_loop) * spread;
    if overtaken == 0.0 {
        return arrivals.clone();
    }
    let fade = |value: f64, poisson: f64, by: f64| poisson + (value - poisson) / (1.0 + by);
    let scv = fade(given.scv, 1.0, overtaken);
    let dispersion =
        fade(given.scv * (1.0 + 2.0 * given.correlation), 1.0, overtaken * (1.0 - DISCOUNT));
    Profile {
        scv,
        skew: fade(given.skew, 1.5, overtaken),
        correlation: (dispersion / scv - 1.0) / 2.0,
    }
    .map(rate)
}

/// (12.11) and (12.12) for arrivals of low order, else (12.9) and (12.10) with fitted idle times.
/// `None` for a server that is never idle.
fn from_busy_periods(
    arrivals: &Map,
    service: &PhaseType,
    solution: &Solution,
    capacity: Option<usize>,
) -> Option<Map> {
    if solution.empty.sum() < NEVER_IDLE {
        return None;
    }
    let period = BusyPeriod::of(solution, capacity)?;
    let [single, longer] = period.ends.each_ref().map(|end| end.sum());
    let idle = period.ends.each_ref().map(|end| {
        let end = end.add_scalar(f64::MIN_POSITIVE);
        PhaseType { alpha: &end / end.sum(), t: arrivals.d0.clone() }
    });
    let (idle_starts, idle_phases) = idle_times(idle);

    // The skeleton of Figure 12.1: the first job of a period, and the two phases of the later ones.
    let Discrete2 { p, beta1, beta2 } = Discrete2::fit(period.later_jobs);
    let (single, longer) = (single / (single + longer), longer / (single + longer));
    let goes_on =
        [0.0, longer * (1.0 - p), longer * p, 0.0, 1.0 - beta2, 0.0, 0.0, beta1, 1.0 - beta1];
    let service = compact(service.clone(), MOST_SERVICE_PHASES);
    let exits = service.exits().map(|rate| rate.max(0.0));
    let (m, idle_order) = (service.order(), idle_phases.nrows());
    let mut d0 = Matrix::zeros(3 * m + idle_order, 3 * m + idle_order);
    let mut d1 = d0.clone();
    let (busy, idle) = (..3 * m, 3 * m..);
    d0.view_range_mut(busy, busy).copy_from(&Matrix::identity(3, 3).kronecker(&service.t));
    d0.view_range_mut(..m, idle.clone()).copy_from(&(&exits * &idle_starts[0] * single));
    d0.view_range_mut(m..2 * m, idle.clone()).copy_from(&(&exits * &idle_starts[1] * beta2));
    d0.view_range_mut(idle.clone(), idle.clone()).copy_from(&idle_phases);
    let next_service = Matrix::from_row_slice(3, 3, &goes_on).kronecker(&(exits * &service.alpha));
    d1.view_range_mut(busy, busy).copy_from(&next_service);
    let idle_ends = idle_phases.column_sum().map(|sum| (-sum).max(0.0));
    d1.view_range_mut(idle, ..m).copy_from(&(idle_ends * &service.alpha));
    Some(Map { d0, d1 })
}

/// Two idle times on one set of phases: their starts, and the generator.
fn idle_times(laws: [PhaseType; 2]) -> ([Row; 2], Matrix) {
    if laws[0].order() <= MOST_IDLE_PHASES {
        let [single, longer] = laws;
        return ([single.alpha, longer.alpha], single.t);
    }
    let [single, longer] = laws.map(|law| {
        if law.scv() >= 0.5 { continuous2(law.moments()) } else { compact(law, MOST_IDLE_PHASES) }
    });
    let (first, second) = (single.order(), longer.order());
    let mut phases = single.t.resize(first + second, first + second, 0.0);
    phases.view_range_mut(first.., first..).copy_from(&longer.t);
    (
        [
            single.alpha.insert_columns(first, second, 0.0),
            longer.alpha.insert_columns(0, first, 0.0),
        ],
        phases,
    )
}

/// `law`, or a fit of its three moments if it has more than `phases` phases.
fn compact(law: PhaseType, phases: usize) -> PhaseType {
    if law.order() <= phases {
        return law;
    }
    let [mean, second, third] = law.moments();
    matching::fit(mean, second / (mean * mean) - 1.0, Some(third), phases)
}
