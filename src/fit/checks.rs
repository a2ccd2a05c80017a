//! A fitted law's queues beside the replay of its measurements.

use super::replay::{self, LOADS, TestLaw, Waits};
use crate::law::{Map, PhaseType};
use crate::qbd::{Queue, ServerPhases};

/// The other side of the queues that a MAP is checked on. The fit saw only the first.
const SERVICES: [TestLaw; 3] =
    [TestLaw::EXPONENTIAL, TestLaw::Erlang(4), TestLaw::Hyperexponential];

/// The estimated error is the checks' error times the first, for laws that were not checked, plus
/// the second, for the noise of a replay.
const MARGIN: (f64, f64) = (1.25, 0.005);

/// The mean number of jobs at one server.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Check {
    pub replayed: f64,
    pub fitted: f64,
}

impl Check {
    pub fn error(self) -> f64 {
        self.fitted / self.replayed - 1.0
    }
}

/// For each law on the other side of the queue, its name and a check at each of [`LOADS`].
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Checks(pub Vec<(&'static str, Vec<Check>)>);

impl Checks {
    /// `map` and `gaps` have rate 1, and `exponential` is the replay against exponential service.
    pub(super) fn of_arrivals(map: &Map, gaps: &[f64], exponential: Vec<Waits>) -> Option<Self> {
        let mut known = Some(exponential);
        let against = |service: TestLaw| {
            let check = |waits: Waits| {
                let servers = ServerPhases::exact(&service.phase_type().stretched(waits.load), 1);
                let fitted = Queue::new(map, &servers).solve().ok()?.mean_queue_length();
                Some(Check { replayed: waits.queue_length(), fitted })
            };
            let replay = known.take().unwrap_or_else(|| replay::of_gaps(gaps, service));
            Some((service.name(), replay.into_iter().map(check).collect::<Option<_>>()?))
        };
        SERVICES.into_iter().map(against).collect::<Option<_>>().map(Self)
    }

    /// Poisson arrivals, with `services` drawn at random and in their order. All have mean 1.
    pub(super) fn of_service(law: &PhaseType, services: &[f64]) -> Self {
        // Pollaczek and Khinchine's formula.
        let length = |load: f64, square: f64| load + load * load * square / (2.0 * (1.0 - load));
        let [_, square] = law.moments();
        let check = |load, replayed| Check { replayed, fitted: length(load, square) };
        let measured = services.iter().map(|time| time * time).sum::<f64>() / services.len() as f64;
        let drawn = LOADS.map(|load| check(load, length(load, measured)));
        let replay = replay::of_services(services).into_iter();
        let ordered = replay.map(|waits| check(waits.load, waits.queue_length()));
        Self(vec![
            ("drawn at random", drawn.into()),
            ("error with the\ntimes in order", ordered.collect()),
        ])
    }

    /// Each load, with the check that misses most there.
    pub fn worst(&self) -> impl Iterator<Item = (f64, Check)> {
        LOADS.into_iter().enumerate().filter_map(|(index, load)| {
            let checks = self.0.iter().map(|(_, checks)| checks[index]);
            Some((load, checks.max_by(|a, b| a.error().abs().total_cmp(&b.error().abs()))?))
        })
    }

    /// The relative error of a mean queue length that the fit may cause at this load.
    pub fn error_at(&self, load: f64) -> f64 {
        let errors: Vec<f64> = self.worst().map(|(_, check)| check.error().abs()).collect();
        let above = LOADS.partition_point(|&known| known < load).clamp(1, LOADS.len() - 1);
        let (low, high) = (LOADS[above - 1], LOADS[above]);
        let share = ((load - low) / (high - low)).clamp(0.0, 1.0);
        let between = errors[above - 1] + share * (errors[above] - errors[above - 1]);
        // The error changes sign from load to load, so where it passes 0 is luck; and a node's
        // other law is not one of the few that were checked.
        let nearby = errors[above.saturating_sub(3)..above].iter().copied().fold(0.0, f64::max);
        let beyond = ((1.0 - high) / (1.0 - load).max(1e-3)).max(1.0);
        (MARGIN.0 * between.max(nearby) + MARGIN.1) * beyond
    }
}
