//! The waits of arriving jobs at a first-come, first-served node with exponential times.
//!
//! Later arrivals do not matter to a job, so its wait is the time that a chain of pure deaths
//! takes. That chain counts the jobs ahead of it, and the servers that finish a job after their
//! duty. It is randomized over each stretch of constant staffing.

use super::line::Line;
use crate::law::Distribution;
use crate::network::{Checked, Feature};
use crate::numeric::poisson::Poisson;
use crate::numeric::roots::bracketed;
use crate::results::{Dimension, Figure};

/// A share of the arrivals that is too small to follow.
const NEGLIGIBLE: f64 = 1e-14;
/// The relative error of a percentile.
const PRECISION: f64 = 1e-10;

/// What a network may use if the waits at its nodes are to be found so.
pub(crate) const FEATURES: [Feature; 4] =
    [Feature::Capacity, Feature::Patience, Feature::SourceSchedule, Feature::NodeSchedule];

/// Whether `figure` is a time of arriving jobs, or the share of them within one.
pub(crate) fn is_of_a_wait(figure: Figure) -> bool {
    figure.dimension() == Dimension::Time || figure.needs_wait_over()
}

/// A node as its waiting jobs see it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Station {
    pub service_rate: f64,
    /// The rate at which one waiting job gives up; 0 if none does.
    pub abandon_rate: f64,
    pub capacity: Option<usize>,
}

impl Station {
    /// The node that is visited in one way only, if its times are exponential.
    pub fn of(network: &Checked, node: usize) -> Option<Self> {
        let rate = |law: &Distribution| law.is_exponential().then(|| 1.0 / law.mean());
        let &[visit] = &network.nodes[node].visits[..] else { return None };
        let visit = &network.visits[visit];
        Some(Self {
            service_rate: rate(&visit.service)?,
            abandon_rate: visit.patience.as_ref().map_or(Some(0.0), rate)?,
            capacity: network.nodes[node].capacity,
        })
    }

    pub fn is_full(&self, jobs: Occupancy) -> bool {
        self.capacity.is_some_and(|capacity| jobs.busy + jobs.waiting >= capacity)
    }

    /// How long a wait has to be followed for `figure`.
    pub fn reach(&self, figure: Figure, wait_over: Option<f64>) -> f64 {
        match figure {
            Figure::ServiceLevel => wait_over.unwrap_or(0.0),
            Figure::WaitOverProbability if self.abandon_rate == 0.0 => wait_over.unwrap_or(0.0),
            Figure::AbandonProbability if self.abandon_rate == 0.0 => 0.0,
            _ if is_of_a_wait(figure) || figure == Figure::AbandonProbability => f64::INFINITY,
            _ => 0.0,
        }
    }
}

/// The jobs at a node.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
pub(crate) struct Occupancy {
    pub busy: usize,
    pub waiting: usize,
}

/// The jobs whose service begins in one stretch of their wait.
struct Stretch {
    begin: f64,
    length: f64,
    rate: f64,
    /// The weight of those that begin at each step of the randomized chain, from step 0.
    starts: Vec<f64>,
}

/// What becomes of some arrivals.
pub(crate) struct Waits {
    station: Station,
    /// No wait is followed for longer.
    reach: f64,
    arrivals: f64,
    turned_away: f64,
    stretches: Vec<Stretch>,
}

impl Waits {
    pub fn new(station: Station, reach: f64) -> Self {
        Self { station, reach, arrivals: 0.0, turned_away: 0.0, stretches: Vec::new() }
    }

    /// Adds arrivals, with a weight for each occupancy that they find. `staffing` gives the servers
    /// from each time after their arrival on, the first being 0.
    pub fn add(&mut self, found: &[(Occupancy, f64)], staffing: &[(f64, usize)]) {
        let total: f64 = found.iter().map(|(_, weight)| weight).sum();
        self.arrivals += total;
        let (full, mut waiting): (Vec<_>, Vec<_>) =
            found.iter().partition(|&&(jobs, _)| self.station.is_full(jobs));
        self.turned_away += full.iter().map(|(_, weight)| weight).sum::<f64>();
        for (at, &(begin, servers)) in staffing.iter().enumerate() {
            let (mut queue, mut at_once) = (Line::default(), 0.0);
            for (jobs, weight) in waiting {
                match jobs.waiting.checked_sub(servers.saturating_sub(jobs.busy)) {
                    None => at_once += weight,
                    Some(ahead) => queue.add(jobs.busy.saturating_sub(servers), ahead, weight),
                }
            }
            let next = staffing.get(at + 1).map(|next| next.0).filter(|&next| next <= self.reach);
            let length = next.unwrap_or(self.reach) - begin;
            let mut stretch = Stretch { begin, length, rate: 0.0, starts: vec![at_once] };
            waiting = self.follow(queue, servers, &mut stretch, NEGLIGIBLE * total, next.is_some());
            self.stretches.push(stretch);
            if waiting.is_empty() {
                break;
            }
        }
    }

    /// Fills in the starts of `stretch`. If it `goes_on`, gives the jobs that still wait at its end.
    fn follow(
        &self,
        mut queue: Line,
        servers: usize,
        stretch: &mut Stretch,
        least: f64,
        goes_on: bool,
    ) -> Vec<(Occupancy, f64)> {
        let Station { service_rate, abandon_rate, .. } = self.station;
        queue.trim(least);
        if queue.rows.is_empty() || servers == 0 && !goes_on {
            return Vec::new();
        }
        let longest = queue.rows.iter().map(Vec::len).max().unwrap_or(0);
        let busiest = (servers + queue.rows.len() - 1).max(1);
        stretch.rate = busiest as f64 * service_rate + longest as f64 * abandon_rate;
        let (count, mut left) = (stretch.count(stretch.length), Line::default());
        if !goes_on {
            // A job with more ahead of it than there are steps cannot begin.
            let steps = (0..longest).find(|&step| count.at_least(step) < NEGLIGIBLE);
            queue.rows.iter_mut().for_each(|row| row.truncate(steps.unwrap_or(longest)));
        }
        for step in 0.. {
            if goes_on && count.weight(step) > NEGLIGIBLE {
                left.add_all(&queue, count.weight(step));
            }
            if queue.rows.is_empty() || count.at_least(step + 1) < NEGLIGIBLE {
                break;
            }
            let chances = (service_rate / stretch.rate, abandon_rate / stretch.rate);
            stretch.starts.push(queue.step(servers, chances));
            queue.trim(least);
        }
        let rows = left.rows.iter().enumerate().flat_map(|(excess, row)| {
            let jobs = move |waiting| Occupancy { busy: servers + excess, waiting };
            row.iter().enumerate().map(move |(ahead, &weight)| (jobs(ahead), weight))
        });
        rows.filter(|&(_, weight)| weight > least).collect()
    }

    /// A time that hardly any of these waits passes.
    pub fn longest(&self) -> f64 {
        let end = |it: &Stretch| {
            let steps = it.starts.len() as f64 - 1.0;
            it.begin
                + if steps > 0.0 {
                    it.length.min((steps + 3.0 * steps.sqrt()) / it.rate)
                } else {
                    0.0
                }
        };
        self.stretches.iter().map(end).fold(0.0, f64::max)
    }

    /// `figure` over these arrivals, unless it is not about them or none is there to have it.
    pub fn figure(&self, figure: Figure, wait_over: Option<f64>) -> Option<f64> {
        let admitted = self.arrivals - self.turned_away;
        let is_whole = self.reach == f64::INFINITY;
        let served = if is_whole { self.begun(self.reach) } else { admitted };
        let share = |part: f64, whole: f64| (whole > 0.0).then(|| (part / whole).clamp(0.0, 1.0));
        let mean_wait = || {
            (served > 0.0).then(|| self.stretches.iter().map(Stretch::wait).sum::<f64>() / served)
        };
        match figure {
            Figure::LossProbability => share(self.turned_away, self.arrivals),
            Figure::AbandonProbability if self.station.abandon_rate == 0.0 => Some(0.0),
            Figure::AbandonProbability => share(admitted - served, self.arrivals),
            Figure::ServiceLevel => share(self.begun(wait_over?), self.arrivals),
            Figure::WaitOverProbability => share(served - self.begun(wait_over?), served),
            Figure::MeanWaitingTime => mean_wait(),
            Figure::MeanResponseTime => Some(mean_wait()? + 1.0 / self.station.service_rate),
            Figure::WaitingTimePercentile(percent) => {
                self.time_for(percent / 100.0 * served, |time| self.begun(time))
            }
            Figure::ResponseTimePercentile(percent) => {
                self.time_for(percent / 100.0 * served, |time| self.finished(time))
            }
            _ => None,
        }
    }

    /// The weight of the jobs whose service begins within `time`.
    fn begun(&self, time: f64) -> f64 {
        self.stretches.iter().filter(|it| it.begin <= time).map(|it| it.begun(time)).sum()
    }

    /// The weight of those whose service also ends within it.
    fn finished(&self, time: f64) -> f64 {
        let rate = self.station.service_rate;
        let own = |it: &Stretch| it.begun(time) - it.in_service(time, rate);
        self.stretches.iter().filter(|it| it.begin <= time).map(own).sum()
    }

    /// The least time at which the rising `weight` is `wanted`.
    fn time_for(&self, wanted: f64, weight: impl Fn(f64) -> f64) -> Option<f64> {
        if weight(0.0) >= wanted {
            return (wanted > 0.0).then_some(0.0);
        }
        let first = self.longest() + 1.0 / self.station.service_rate;
        let high =
            (0..8).map(|power| first * 2_f64.powi(power)).find(|&time| weight(time) >= wanted)?;
        bracketed(|time| weight(time) - wanted, 0.0, high, PRECISION)
    }
}

impl Stretch {
    /// The steps in its first `time`. A mean of 10¹⁸ stands for no end.
    fn count(&self, time: f64) -> Poisson {
        Poisson::new(if self.rate > 0.0 {
            (self.rate * time.min(self.length)).min(1e18)
        } else {
            0.0
        })
    }

    fn begun(&self, time: f64) -> f64 {
        let count = self.count(time - self.begin);
        self.starts.iter().enumerate().map(|(step, weight)| weight * count.at_least(step)).sum()
    }

    /// The sum of its jobs' waits. Step k comes at a time Tₖ with E[Tₖ; Tₖ ≤ t] = P(N > k) k / Λ.
    fn wait(&self) -> f64 {
        let count = self.count(self.length);
        let later = self.starts.iter().enumerate().skip(1);
        let own =
            later.map(|(step, weight)| weight * count.at_least(step + 1) * step as f64 / self.rate);
        self.begin * self.begun(f64::INFINITY) + own.sum::<f64>()
    }

    /// The weight of its jobs that are in service at `time`, if service ends at `rate`.
    fn in_service(&self, time: f64, rate: f64) -> f64 {
        let since = time - self.begin;
        if self.rate == 0.0 {
            return self.starts[0] * (-rate * since).exp();
        }
        let (count, stays) = (self.count(since), 1.0 - rate / self.rate);
        let (mut serving, mut sum) = (0.0, 0.0);
        for step in (0..).take_while(|&step| count.at_least(step) >= NEGLIGIBLE) {
            serving = serving * stays + self.starts.get(step).unwrap_or(&0.0);
            sum += serving * count.weight(step);
        }
        sum * (-rate * (since - self.length).max(0.0)).exp()
    }
}
