//! The stationary law of a queue.

use super::blocks::{Failure, Level};
use super::level_sums::LevelSums;
use super::levels::{ascend, times};
use super::outflow::{has_no_negative, sojourn};
use super::queue::Queue;
use super::reduction::{Tail, reduce};
use crate::numeric::{Column, Matrix, Row, dense};

/// The longest list of levels that is written out for a queue with unlimited room, and the most
/// multiplications that go into it: 16 MB, and about a second.
const MOST_LISTED_LEVELS: usize = 2_000_000;
const MOST_LISTING_WORK: usize = 2_000_000_000;

/// The steady state of a [`Queue`]. Every figure is finite. With negative entries in the blocks, see
/// [`Self::least_probability`] and [`Self::flow_imbalance`] before trusting them.
#[derive(Debug, Clone)]
pub(crate) struct Solution<'a> {
    pub queue: Queue<'a>,
    /// Services finished per unit of time, those of jobs that rejoin included.
    pub throughput: f64,
    /// The share of all arrivals, those that rejoin included, that are lost.
    pub loss_probability: f64,
    /// The mean number of busy servers.
    pub busy_servers: f64,
    /// The mean number of jobs that wait.
    pub waiting_jobs: f64,
    /// E[N²], where N counts all jobs at the queue.
    pub mean_square_length: f64,
    /// π₀: the arrivals' phase while the queue is empty.
    pub empty: Row,
    /// P(N = n), up to the number of servers or as far as a finite queue gets.
    probabilities: Vec<f64>,
    /// π with one server free, and with none free and no job waiting.
    pub(super) last_free: Row,
    pub(super) just_full: Row,
    pub(super) above: Above,
    pub(super) sums: LevelSums,
}

/// What is kept of the levels at which jobs wait.
#[derive(Debug, Clone)]
pub(super) enum Above {
    Unlimited(Level, Tail),
    /// See [`Sightings`].
    Finite(Vec<f64>),
}

/// The rates at which jobs join the queue behind 0, 1, … waiting jobs, by the servers' state.
pub(super) struct Sightings {
    arrival_rates: Column,
    /// The rates at which a job completes and rejoins, while the next one starts.
    rejoining: Option<Matrix>,
    pub rates: Vec<f64>,
}

impl Sightings {
    pub fn new(queue: &Queue) -> Self {
        let count = queue.servers.count();
        let rejoining = (queue.self_loop > 0.0)
            .then(|| queue.finish(count) * queue.start(count - 1) * queue.self_loop);
        Self { arrival_rates: queue.arrivals.d1.column_sum(), rejoining, rates: Vec::new() }
    }

    /// Adds the level with `waiting` jobs in the queue.
    pub fn add(&mut self, waiting: usize, law: &Row, has_room: bool) {
        let by_servers = law.as_slice().chunks_exact(self.arrival_rates.len());
        let size = by_servers.len();
        self.rates.resize(waiting * size, 0.0);
        if let Some(rejoining) = self.rejoining.as_ref().filter(|_| waiting > 0) {
            let servers =
                Row::from_iterator(size, by_servers.clone().map(|part| part.iter().sum()));
            let behind = &mut self.rates[(waiting - 1) * size..];
            dense::axpy(behind, 1.0, times(&servers, rejoining).as_slice());
        }
        if has_room {
            self.rates
                .extend(by_servers.map(|part| dense::dot(part, self.arrival_rates.as_slice())));
        }
    }
}

impl<'a> Queue<'a> {
    /// Solves for the stationary law. The law of the wait is left until it is asked for.
    pub fn solve(self) -> Result<Solution<'a>, Failure> {
        let count = self.servers.count();
        let (full, phases) = (self.level(count), self.arrivals.order());
        let size = full.local.nrows();
        let tail = match self.capacity {
            None => Some(reduce(&full, self.restart(), &[full.up.column_sum()])?),
            Some(_) => None,
        };
        let top_local = tail.as_ref().map_or_else(
            || &full.local + self.unserved_when_busy(&self.arrivals.d1),
            |tail| tail.local.clone(),
        );

        let mut seen = Sightings::new(&self);
        let (mut probabilities, mut accepted, mut lost) = (Vec::new(), 0.0, 0.0);
        let (mut empty, mut just_full) = (Row::zeros(phases), Row::zeros(size));
        let mut last_free = Row::zeros(full.down.ncols());
        let mut sums = LevelSums::new(phases, size);
        ascend(&self, self.capacity.unwrap_or(count), top_local, |jobs, law| {
            probabilities.resize(jobs, 0.0);
            probabilities.push(law.sum());
            sums.add(&self, jobs, law);
            let has_room = Some(jobs) != self.capacity;
            let rates = law.iter().zip(seen.arrival_rates.iter().cycle()).map(|(p, rate)| p * rate);
            *(if has_room { &mut accepted } else { &mut lost }) += rates.sum::<f64>();
            for (level, kept) in
                [(0, &mut empty), (count - 1, &mut last_free), (count, &mut just_full)]
            {
                if jobs == level {
                    kept.copy_from(law);
                }
            }
            if jobs >= count && tail.is_none() {
                seen.add(jobs - count, law, has_room);
            }
        })?;

        let beyond =
            tail.as_ref().map_or_else(|| Row::zeros(4), |tail| times(&just_full, &tail.sums));
        let total = probabilities.iter().sum::<f64>() + beyond[0];
        probabilities.iter_mut().chain(&mut seen.rates).for_each(|entry| *entry /= total);
        sums.scale(total.recip());
        let (beyond, c) = (beyond / total, count as f64);
        let mean = |f: &dyn Fn(f64) -> f64| {
            probabilities.iter().enumerate().map(|(jobs, p)| p * f(jobs as f64)).sum::<f64>()
        };
        let throughput = (accepted / total + beyond[3]) / (1.0 - self.self_loop);
        let solution = Solution {
            throughput,
            loss_probability: lost / (lost + throughput * total),
            busy_servers: mean(&|n| n.min(c)) + c * beyond[0],
            waiting_jobs: mean(&|n| (n - c).max(0.0)) + beyond[1],
            mean_square_length: mean(&|n| n * n)
                + c * (c * beyond[0] + 2.0 * beyond[1])
                + beyond[2],
            empty: empty / total,
            last_free: last_free / total,
            just_full: just_full / total,
            above: tail.map_or(Above::Finite(seen.rates), |tail| Above::Unlimited(full, tail)),
            probabilities,
            sums,
            queue: self,
        };
        let is_finite = (solution.loss_probability + solution.mean_queue_length()).is_finite();
        if is_finite && throughput > 0.0 { Ok(solution) } else { Err(Failure::Singular) }
    }
}

impl Solution<'_> {
    /// The mean number of jobs, those in service included.
    pub fn mean_queue_length(&self) -> f64 {
        self.busy_servers + self.waiting_jobs
    }

    /// The least P(N = n) up to the number of servers, or in all of a finite queue.
    pub fn least_probability(&self) -> f64 {
        self.probabilities.iter().copied().fold(1.0, f64::min)
    }

    /// How far, relatively, the work that is done differs from the work that comes in.
    pub fn flow_imbalance(&self, mean_service: f64) -> f64 {
        (self.busy_servers / (self.throughput * mean_service) - 1.0).abs()
    }

    /// With unlimited room, (−A₁ − A₀ G)⁻¹ of the repeating levels.
    pub fn sojourn_before_falling(&self) -> Option<Matrix> {
        let Above::Unlimited(full, tail) = &self.above else { return None };
        sojourn(tail.local.clone(), &full.down.column_sum()).ok()
    }

    /// With unlimited room, π and the probability of more jobs still, from the level just full on.
    pub(super) fn repeating_levels(&self) -> Option<impl Iterator<Item = (Row, f64)>> {
        let Above::Unlimited(full, tail) = &self.above else { return None };
        let rise = dense::product(&full.up, &self.sojourn_before_falling()?);
        let mut most = MOST_LISTED_LEVELS.min(MOST_LISTING_WORK / rise.len());
        if !has_no_negative(rise.as_slice()) {
            // A reduced process may have a spurious mode of tiny weight that hardly decays.
            let depth = self.waiting_jobs / self.just_full.tr_dot(&tail.sums.column(0));
            most = most.min((500.0 + 100.0 * depth.abs().max(1.0)) as usize);
        }
        let laws =
            std::iter::successors(Some(self.just_full.clone()), move |law| Some(times(law, &rise)));
        Some(laws.take(most).map(|law| {
            let beyond = law.tr_dot(&tail.sums.column(0));
            (law, beyond)
        }))
    }

    /// P(N = n) and P(N > n) from n = 0 until the latter is at most `negligible`.
    pub fn length_distribution(&self, negligible: f64) -> (Vec<f64>, Vec<f64>) {
        let (mut probabilities, mut beyond) = (self.probabilities.clone(), 0.0);
        let count = self.queue.servers.count();
        if let Some(levels) = self.repeating_levels().filter(|_| probabilities.len() > count) {
            probabilities.truncate(count);
            for (law, rest) in levels {
                probabilities.push(law.sum());
                beyond = rest;
                if rest.abs() <= negligible {
                    break;
                }
            }
        }
        let mut tails = vec![0.0; probabilities.len()];
        for (tail, probability) in tails.iter_mut().zip(&mut probabilities).rev() {
            *tail = beyond.clamp(0.0, 1.0);
            beyond += *probability;
            *probability = probability.clamp(0.0, 1.0);
        }
        let length =
            tails.iter().position(|&tail| tail <= negligible).map_or(tails.len(), |n| n + 1);
        probabilities.truncate(length);
        tails.truncate(length);
        (probabilities, tails)
    }
}
