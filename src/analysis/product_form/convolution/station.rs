//! A station, as the product form sees it.

use super::lattice::Mix;

/// A Poisson count with mean m passes m + 12 √m + 60 with a chance below 10⁻³⁰ (Chernoff).
const POISSON_REACH: (f64, f64) = (12.0, 60.0);

/// A station, and the work that each chain brings to it.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Station {
    /// `usize::MAX` if there is no limit.
    pub servers: usize,
    /// The speed of each server with 1, 2, … jobs present. The last holds beyond.
    pub speeds: Vec<f64>,
    /// The work that all open chains bring per unit of time.
    pub open: f64,
    /// The work that each closed chain brings per cycle.
    pub closed: Vec<f64>,
}

impl Station {
    /// The speed, if it does not depend on the number of jobs.
    pub fn constant_speed(&self) -> Option<f64> {
        let first = self.speeds.first().copied().unwrap_or(1.0);
        self.speeds.iter().all(|&speed| speed == first).then_some(first)
    }

    /// The speed with this many jobs present.
    pub fn speed(&self, jobs: usize) -> f64 {
        self.speeds.get(jobs - 1).or(self.speeds.last()).copied().unwrap_or(1.0)
    }

    /// The closed jobs that can be here at once.
    pub fn closed_jobs(&self, populations: &[usize]) -> usize {
        self.closed.iter().zip(populations).filter(|(work, _)| **work > 0.0).map(|it| it.1).sum()
    }

    /// Whether no job ever waits here or is slowed by another.
    pub fn is_delay(&self, populations: &[usize]) -> bool {
        let has_room = self.open == 0.0 && self.closed_jobs(populations) <= self.servers;
        self.constant_speed().is_some() && (self.servers == usize::MAX || has_room)
    }

    /// The number of jobs from which the station's rate is constant, or that it never holds.
    pub fn levels(&self, populations: &[usize]) -> usize {
        let load = self.open / self.speed(usize::MAX);
        let open =
            if load > 0.0 { load + POISSON_REACH.0 * load.sqrt() + POISSON_REACH.1 } else { 0.0 };
        let reach =
            (open as usize).saturating_add(self.closed_jobs(populations) + self.speeds.len());
        self.servers.min(reach).max(self.speeds.len()).max(1)
    }
}

/// A station that is no delay.
#[derive(Debug)]
pub(super) struct Queue<'a> {
    /// Its place among all stations.
    pub index: usize,
    pub station: &'a Station,
    /// The work done per unit of time with 1, 2, … jobs present. The last holds beyond.
    pub rates: Vec<f64>,
}

impl<'a> Queue<'a> {
    pub fn new(index: usize, station: &'a Station, populations: &[usize]) -> Self {
        let rate = |jobs: usize| jobs.min(station.servers) as f64 * station.speed(jobs);
        Self { index, station, rates: (1..=station.levels(populations)).map(rate).collect() }
    }

    pub fn last_rate(&self) -> f64 {
        self.rates[self.rates.len() - 1]
    }

    /// The work per unit of time when the closed chains cycle at `rates`, and whose it is.
    pub fn load(&self, rates: &[f64]) -> (f64, Mix) {
        let loads = self.station.closed.iter().zip(rates).map(|(work, rate)| work * rate);
        let load = self.station.open + loads.clone().sum::<f64>();
        (load, Mix { open: self.station.open / load, closed: loads.map(|it| it / load).collect() })
    }
}
