//! Staffing of a pool with Poisson arrivals and exponential times, from its Markov chain.
//!
//! A sweep takes the steps in turn, and starts each from the distribution that the last one left.
//! A step also depends a little on the next, whose servers take its last arrivals. So the sweeps go
//! on until none changes.

use super::day::{Day, Plan};
use crate::Result;
use crate::law::Stream;
use crate::network::checked::{CheckedSource, Target as Destination};
use crate::results::{Estimate, Figure};
use crate::simulation::Monitor;
use crate::transient::pool::{Course, Law, Period};
use crate::transient::waits::{FEATURES, Occupancy, Station};
use rayon::prelude::*;
use std::sync::Arc;

/// What the integration over a step and the states that are dropped may cost: a share of any
/// figure, and an amount. The amount is ten times what a period loses.
const ERROR: (f64, f64) = (1e-5, 1e-6);

/// Why the day's node is no such pool, if it is not.
pub(super) fn obstacle(day: &Day) -> Option<&'static str> {
    let network = day.network.structure();
    let is_node =
        |to| matches!(to, Destination::Visit(visit) if network.visits[visit].node == day.node);
    let is_poisson = |source: &CheckedSource| {
        let stream = source.workload.arrivals().map(|arrivals| arrivals.stream());
        matches!(stream, Some(Stream::Renewal(gap)) if gap.is_exponential())
    };
    if day.network.features().iter().any(|(feature, _)| !FEATURES.contains(feature)) {
        Some("the model has more than one open class at first-come, first-served nodes")
    } else if Station::of(network, day.node).is_none() {
        Some("its service or its patience is not exponential")
    } else if network.edges().any(|edge| is_node(edge.to))
        || !network.sources.iter().all(is_poisson)
    {
        Some("its arrivals are not Poisson")
    } else if day.figures.iter().any(|path| !day.is_about_node(path)) {
        Some("a target is about another part of the network")
    } else {
        None
    }
}

pub(super) fn plan(day: &Day, monitor: &dyn Monitor) -> Result<Plan> {
    let pool = Pool::new(day, monitor);
    monitor.expects(3 * day.steps() as u64);
    let mut servers = pool.sweep(None, false, &[])?.0;
    let mut courses = Vec::new();
    loop {
        let found;
        (found, courses) = pool.sweep(Some(&servers), courses.is_empty(), &courses)?;
        if found == servers {
            break;
        }
        servers = found;
    }
    let kinds: Vec<Figure> = day.figures.iter().map(|path| path.figure).collect();
    let figures = |(step, course): (usize, &Arc<Course>)| {
        let values = course.figures(&kinds, day.measures.wait_over, &pool.later(step, &servers));
        let estimate = |value: f64| Estimate::within(value, Some(ERROR.0 * value + ERROR.1));
        values.into_iter().map(|value| value.map(estimate)).collect()
    };
    Ok(Plan { figures: courses.par_iter().enumerate().map(figures).collect(), servers })
}

/// The staffing that the node would need as such a pool, with the same means.
pub(super) fn guess(day: &Day, monitor: &dyn Monitor) -> Result<Vec<usize>> {
    Ok(Pool::new(day, monitor).sweep(None, false, &[])?.0)
}

struct Pool<'a> {
    day: &'a Day<'a>,
    station: Station,
    /// The targets that are about the node, by their index.
    targets: Vec<usize>,
    monitor: &'a dyn Monitor,
}

impl<'a> Pool<'a> {
    fn new(day: &'a Day, monitor: &'a dyn Monitor) -> Self {
        let network = day.network.structure();
        let node = &network.nodes[day.node];
        let patience =
            node.visits.iter().find_map(|&visit| network.visits[visit].patience.as_ref());
        let station = Station {
            service_rate: 1.0 / day.mean_service,
            abandon_rate: patience.map_or(0.0, |law| 1.0 / law.mean()),
            capacity: node.capacity,
        };
        let targets = (0..day.targets.len()).filter(|&at| day.is_about_node(&day.figures[at]));
        Self { day, station, targets: targets.collect(), monitor }
    }

    /// The servers from each time after the end of `step` on.
    fn later(&self, step: usize, servers: &[usize]) -> Vec<(f64, usize)> {
        let edges = &self.day.edges[step + 1..];
        edges.iter().map(|from| from - edges[0]).zip(servers[step + 1..].iter().copied()).collect()
    }

    /// The servers of each step, if those after it are as in `known`, or else as its own. Unless
    /// they `may_fall`, none are fewer than the known ones. The `earlier` courses serve again where
    /// a change has faded.
    fn sweep(
        &self,
        known: Option<&[usize]>,
        may_fall: bool,
        earlier: &[Arc<Course>],
    ) -> Result<(Vec<usize>, Vec<Arc<Course>>)> {
        let (day, mut law): (_, Law) = (self.day, vec![(Occupancy::default(), 1.0)]);
        let kinds: Vec<Figure> = self.targets.iter().map(|&at| day.figures[at].figure).collect();
        // The square-root rule, with the grade of service that the last step turned out to need.
        let (mut found, mut courses, mut grade) = (Vec::new(), Vec::new(), 1.0);
        for step in 0..day.steps() {
            let (load, (mut fewest, most)) = (day.load(step), day.range(step));
            let first =
                known.map_or((load + grade * load.sqrt()).ceil() as usize, |known| known[step]);
            if known.is_some() && !may_fall || self.targets.is_empty() {
                fewest = first.clamp(fewest, most);
            }
            let later = known.map_or(Vec::new(), |known| self.later(step, known));
            let (servers, course) = least(first, (fewest, most), |servers| {
                let (station, length) = (self.station, day.length(step));
                let period = Period { station, arrival_rate: day.rates[step], servers, length };
                // For a first answer, the servers that go off duty put their jobs back.
                let put_back = |&(Occupancy { busy, waiting }, share): &(Occupancy, f64)| {
                    let excess = if known.is_some() { 0 } else { busy.saturating_sub(servers) };
                    (Occupancy { busy: busy - excess, waiting: waiting + excess }, share)
                };
                let start = law.iter().map(put_back).collect();
                let course = match earlier.get(step).filter(|it| it.is_from(servers, &start)) {
                    Some(course) => Arc::clone(course),
                    None => {
                        Arc::new(period.follow(&start, day.measures.wait_over, self.monitor)?)
                    }
                };
                let values = course.figures(&kinds, day.measures.wait_over, &later);
                let mut pairs = self.targets.iter().zip(values);
                Ok((
                    pairs.all(|(&at, value)| value.is_none_or(|it| day.targets[at].is_met_by(it))),
                    course,
                ))
            })?;
            if load >= 1.0 && servers < most {
                grade = ((servers as f64 - 0.5 - load) / load.sqrt()).max(-1.0);
            }
            law.clone_from(&course.end);
            found.push(servers);
            courses.push(course);
            self.monitor.advanced(1);
        }
        Ok((found, courses))
    }
}

/// The least count from `fewest` to `most` that passes `test`, or else `most`, with what the test
/// gave. The search gallops from `first`, and then bisects.
fn least<T>(
    first: usize,
    (fewest, most): (usize, usize),
    test: impl Fn(usize) -> Result<(bool, T)>,
) -> Result<(usize, T)> {
    let (mut count, mut stride) = (first.clamp(fewest, most), 1);
    let (mut failed, mut passed) = (None, None);
    loop {
        match test(count)? {
            (false, outcome) if count == most => return Ok((count, outcome)),
            (false, _) => failed = Some(count),
            (true, outcome) => passed = Some((count, outcome)),
        }
        let lowest = failed.map_or(fewest, |failed| failed + 1);
        if let Some(answer) = passed.take_if(|passed| passed.0 == lowest) {
            return Ok(answer);
        }
        count = match (failed, &passed) {
            (Some(failed), Some((passed, _))) => failed.midpoint(*passed),
            (None, _) => count.saturating_sub(stride).max(fewest),
            (_, None) => (count + stride).min(most),
        };
        stride *= 2;
    }
}
