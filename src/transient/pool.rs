//! One pool of servers with Poisson arrivals and exponential times, a period at a time: Erlang's
//! models A, B and C with rates and staffing that change.

use super::unfolding::{Budget, Counted, Unfolding};
use super::waits::{Occupancy, Station, Waits};
use crate::Result;
use crate::numeric::quadrature::gauss;
use crate::results::Figure;
use crate::simulation::Monitor;
use crate::state_space::{Moves, Rules};
use std::collections::HashMap;

/// What one period may take: about ten seconds.
const WORK: f64 = 1e10;
const STATES: usize = 3_000_000;
/// A period's means are integrated over pieces that grow by this factor from both its ends, where
/// things change quickly. The first is as long as `FIRST_EVENTS` events take.
const GROWTH: f64 = 4.0;
const FIRST_EVENTS: f64 = 64.0;
/// A state with less probability is dropped. A period then loses about 10⁻⁷.
const NEGLIGIBLE: f64 = 1e-13;
/// Two laws are the same if no probability differs by more, as the dropped ones may make it.
const SAME: f64 = 1e-8;
/// A count of events has less than that probability this many standard deviations out.
const DEVIATIONS: f64 = 10.0;

/// The probability of each occupancy.
pub(crate) type Law = Vec<(Occupancy, f64)>;

/// A time with one rate of arrivals and one number of servers.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Period {
    pub station: Station,
    pub arrival_rate: f64,
    pub servers: usize,
    pub length: f64,
}

/// A period that has been followed.
pub(crate) struct Course {
    period: Period,
    /// Points in time, each with its share of the period and the law there.
    looks: Vec<(f64, f64, Law)>,
    start: Law,
    /// The law at its end.
    pub end: Law,
}

fn key(jobs: Occupancy) -> [u32; 2] {
    [jobs.busy as u32, jobs.waiting as u32]
}

fn occupancy(key: &[u32]) -> Occupancy {
    Occupancy { busy: key[0] as usize, waiting: key[1] as usize }
}

impl Period {
    /// The state once the free servers have taken their jobs.
    fn settled(&self, busy: usize, waiting: usize) -> [u32; 2] {
        let starting = waiting.min(self.servers.saturating_sub(busy));
        key(Occupancy { busy: busy + starting, waiting: waiting - starting })
    }

    fn event_rate(&self) -> f64 {
        self.arrival_rate + self.servers as f64 * self.station.service_rate
    }

    /// Follows the period from `start`. The means are integrated apart over its last `wait_over`,
    /// whose arrivals may be served in time by the next period's servers.
    pub fn follow(
        self,
        start: &Law,
        wait_over: Option<f64>,
        monitor: &dyn Monitor,
    ) -> Result<Course> {
        let points = self.quadrature(wait_over);
        let times: Vec<f64> = points.iter().map(|point| point.0).collect();
        // Servers that are off duty and still busy make many states, which are forgotten once empty.
        let excess = start.iter().map(|(jobs, _)| jobs.busy.saturating_sub(self.servers)).max();
        let excess = excess.unwrap_or(0) as f64;
        let events = if excess > 0.0 { excess + DEVIATIONS * (excess.sqrt() + 1.0) } else { 0.0 };
        let gone = (events / (self.servers as f64 * self.station.service_rate)).min(self.length);
        let (early, late) = times.split_at(times.partition_point(|&time| time < gone));
        let (mut laws, then) = self.laws(start, early.iter().copied(), gone, monitor)?;
        let late = late.iter().map(|time| time - gone);
        let (later, end) = self.laws(&then, late, self.length - gone, monitor)?;
        laws.extend(later);
        let looks = points.into_iter().zip(laws).map(|((time, share), law)| (time, share, law));
        Ok(Course { period: self, looks: looks.collect(), start: start.clone(), end })
    }

    /// The laws at `offsets` after `start`, and that at `length`.
    fn laws(
        self,
        start: &Law,
        offsets: impl Iterator<Item = f64>,
        length: f64,
        monitor: &dyn Monitor,
    ) -> Result<(Vec<Law>, Law)> {
        let mut first = Moves::default();
        for &(jobs, share) in start {
            first.push(&self.settled(jobs.busy, jobs.waiting), share);
        }
        let budget = Budget::new(WORK, STATES, monitor);
        let mut forward = Unfolding::start(self, &first, budget)?;
        forward.set_floor(NEGLIGIBLE);
        let offsets: Vec<f64> = offsets.chain([length]).collect();
        let (mut laws, mut known, mut key) = (Vec::new(), Vec::new(), Vec::new());
        forward.advance(&offsets, length, |unfolding, law| {
            for state in known.len()..law.len() {
                unfolding.search.tangible.read(state, &mut key);
                known.push(occupancy(&key));
            }
            let pairs = known.iter().copied().zip(law.iter().copied());
            laws.push(pairs.filter(|&(_, share)| share > NEGLIGIBLE).collect::<Law>());
            Ok(())
        })?;
        let mut end = laws.pop().unwrap_or_default();
        // What was dropped must not add up over a long day.
        let kept: f64 = end.iter().map(|(_, share)| share).sum();
        end.iter_mut().for_each(|(_, share)| *share /= kept);
        Ok((laws, end))
    }

    /// Rising times, with the share of the period that each stands for.
    fn quadrature(&self, wait_over: Option<f64>) -> Vec<(f64, f64)> {
        let first = FIRST_EVENTS / self.event_rate();
        let growing = |first: f64| {
            std::iter::successors(Some(first), |time| Some(time * GROWTH))
                .take_while(|&time| time < self.length / 2.0)
        };
        let last = wait_over.filter(|&time| time > 0.0 && time < self.length);
        let from_end = growing(last.unwrap_or(first)).chain(last).map(|time| self.length - time);
        let mut edges: Vec<f64> =
            growing(first).chain(from_end).chain([0.0, self.length]).collect();
        edges.sort_by(f64::total_cmp);
        edges.dedup();
        let points = edges.windows(2).flat_map(|piece| gauss(piece[0], piece[1]));
        let mut points: Vec<_> =
            points.map(|(time, weight)| (time, weight / self.length)).collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        points
    }
}

impl Rules for Period {
    fn moves(&mut self, state: &[u32], moves: &mut Moves) -> Result<()> {
        let (jobs @ Occupancy { busy, waiting }, station) = (occupancy(state), self.station);
        if !station.is_full(jobs) {
            moves.push(&self.settled(busy, waiting + 1), self.arrival_rate);
        }
        if busy > 0 {
            moves.push(&self.settled(busy - 1, waiting), busy as f64 * station.service_rate);
        }
        if waiting > 0 {
            moves.push(&self.settled(busy, waiting - 1), waiting as f64 * station.abandon_rate);
        }
        Ok(())
    }
}

impl Counted for Period {
    const MOVE_COST: f64 = 60.0;

    fn expand(&mut self, _: usize, key: &[u32], moves: &mut Moves) -> Result<u32> {
        self.moves(key, moves).map(|()| key[0] + key[1])
    }
}

impl Course {
    /// Whether it is also the course of its period with these `servers` and this `start`.
    pub fn is_from(&self, servers: usize, start: &Law) -> bool {
        let mut changes: HashMap<Occupancy, f64> = self.start.iter().copied().collect();
        start.iter().for_each(|&(jobs, share)| *changes.entry(jobs).or_default() -= share);
        servers == self.period.servers && changes.values().all(|change| change.abs() < SAME)
    }

    /// The `figures` of the period's arrivals, or its means over time. `later` gives the servers
    /// from each time after its end on.
    pub fn figures(
        &self,
        figures: &[Figure],
        wait_over: Option<f64>,
        later: &[(f64, usize)],
    ) -> Vec<Option<f64>> {
        let Period { station, servers, .. } = self.period;
        let reach = figures.iter().map(|&it| station.reach(it, wait_over)).fold(0.0, f64::max);
        let waits = self.waits(reach, later);
        let value = |&figure: &Figure| match figure {
            Figure::MeanQueueLength => Some(self.mean(|jobs| jobs.busy + jobs.waiting)),
            Figure::MeanNumberWaiting => Some(self.mean(|jobs| jobs.waiting)),
            Figure::Utilization => {
                (servers > 0).then(|| (self.mean(|jobs| jobs.busy) / servers as f64).min(1.0))
            }
            Figure::Throughput => Some(self.mean(|jobs| jobs.busy) * station.service_rate),
            Figure::BlockedProbability | Figure::DownProbability => Some(0.0),
            _ if self.period.arrival_rate == 0.0 => None,
            _ => waits.figure(figure, wait_over),
        };
        figures.iter().map(value).collect()
    }

    fn mean(&self, count: impl Fn(Occupancy) -> usize) -> f64 {
        let at =
            |law: &Law| law.iter().map(|&(jobs, share)| share * count(jobs) as f64).sum::<f64>();
        self.looks.iter().map(|(_, share, law)| share * at(law)).sum()
    }

    /// Arrivals that are served or gone before the staffing changes are followed together.
    fn waits(&self, reach: f64, later: &[(f64, usize)]) -> Waits {
        let Period { station, servers, length, .. } = self.period;
        let weighted = |looks: &[(f64, f64, Law)]| -> Law {
            let each = looks.iter().flat_map(|(_, weight, law)| {
                law.iter().map(move |&(jobs, share)| (jobs, weight * share))
            });
            each.collect()
        };
        let together = |looks| {
            let mut waits = Waits::new(station, reach);
            waits.add(&weighted(looks), &[(0.0, servers)]);
            waits
        };
        let Some(change) = later.iter().find(|next| next.1 != servers) else {
            return together(&self.looks);
        };
        let longest = if reach.is_finite() { reach } else { together(&self.looks).longest() };
        let early = self.looks.partition_point(|look| look.0 + longest < length + change.0);
        let (early, late) = self.looks.split_at(early);
        let mut waits = together(early);
        for look in late {
            let changes = later.iter().map(|&(from, servers)| (length - look.0 + from, servers));
            let staffing: Vec<_> = [(0.0, servers)].into_iter().chain(changes).collect();
            waits.add(&weighted(std::slice::from_ref(look)), &staffing);
        }
        waits
    }
}
