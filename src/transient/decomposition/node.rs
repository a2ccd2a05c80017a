//! One node's forward equations, jointly with the lumps of what feeds it.

use super::feed::{Feed, Origin, REGIMES, Stream};
use super::lumping::{Lumping, Seen};
use super::plan::NodePlan;
use super::window::Window;
use crate::chain::kernel::extremes;
use crate::law::PhaseType;
use crate::numeric::Row;
use crate::results::NodeAtTime;
use crate::transient::laws::{Laws, MAX_SERVER_STATES};
use crate::transient::node_chain::NodeChain;

pub(super) struct Node {
    station: NodeChain,
    feed: Feed,
    lumps: Option<Lumping>,
    feeds_back: bool,
    modulated: bool,
    /// The probabilities by level, then by the servers' state, then by the feed's lump.
    window: Window,
    trial: Vec<f64>,
    slope: Vec<f64>,
    /// With too many servers to count by phase, they all work at the rate of their mean phase.
    mix: Option<Mix>,
    flows: Flows,
}

/// The mean number of servers in each phase: now, on trial, and its derivative.
struct Mix {
    now: Row,
    trial: Row,
    slope: Row,
    exits: Row,
}

#[derive(Debug, Default, Clone, Copy)]
struct Flows {
    offered: f64,
    lost: f64,
    departures: f64,
    /// The probability of each regime, and the departures in it.
    by_regime: [[f64; 2]; REGIMES],
    /// The highest rate of leaving a state by service.
    fastest: f64,
}

impl Node {
    pub fn new<'a>(
        laws: &Laws,
        at: usize,
        plan: &NodePlan,
        stream: impl Fn(Origin) -> &'a Stream,
    ) -> Self {
        let (exact, law, jobs) = (
            NodeChain::exact(laws, at, usize::MAX, MAX_SERVER_STATES),
            &laws.services[at],
            laws.jobs[at],
        );
        let counted = exact.is_some();
        let station = exact.unwrap_or_else(|| NodeChain::memoryless(laws, at));
        let mix = (!counted).then(|| {
            // A trace of a job gives an empty node the phases of its first arrival.
            let now = &law.alpha * (station.busy(jobs) as f64).max(1e-30);
            Mix { trial: now.clone(), slope: now.clone(), now, exits: law.exits().transpose() }
        });
        let feed = Feed::new(&plan.inputs, plan.modulated, stream);
        let mut phases = station.fresh(jobs);
        phases.resize(station.phases(usize::MAX), 0.0);
        let values =
            phases.iter().flat_map(|phase| feed.start.iter().map(move |lump| phase * lump));
        Self {
            window: Window::new(jobs, values.collect(), station.capacity),
            lumps: (plan.lumps > 0).then(|| Lumping::new(&station, plan)),
            feeds_back: plan.feeds_back,
            modulated: plan.modulated.is_some(),
            trial: Vec::new(),
            slope: Vec::new(),
            flows: Flows::default(),
            station,
            feed,
            mix,
        }
    }

    pub fn first_output(&self) -> Stream {
        let Some(lumps) = &self.lumps else { return Stream::default() };
        let level = self.levels().find(|&(_, mass)| mass > 0.5).map_or(0, |(level, _)| level);
        let phases = self.station.fresh(level).into_iter().enumerate();
        lumps.first_stream(
            phases.map(|(phase, share)| (lumps.lump(lumps.range(level), phase), share)),
            &self.feed,
        )
    }

    pub fn feeds_back(&self) -> bool {
        self.feeds_back
    }

    pub fn levels(&self) -> impl DoubleEndedIterator<Item = (usize, f64)> {
        self.window.levels()
    }

    /// About the multiplications of one evaluation.
    pub fn cost(&self) -> f64 {
        let per_state =
            4 * self.feed.size() + self.feed.silent.len() + self.feed.arriving.len() + 25;
        (self.window.values.len() / self.feed.size() * per_state + 150) as f64
    }

    /// How fast the distribution changes.
    pub fn change(&self) -> f64 {
        let mix = self.mix.iter().map(|mix| mix.slope.abs().sum() / mix.now.sum().max(1.0));
        self.slope.iter().map(|slope| slope.abs()).chain(mix).sum()
    }

    pub fn figures(&self) -> NodeAtTime {
        let (jobs, busy) = self.levels().fold((0.0, 0.0), |(jobs, busy), (level, mass)| {
            (jobs + mass * level as f64, busy + mass * self.station.busy(level) as f64)
        });
        let Flows { lost, offered, departures, .. } = self.flows;
        NodeAtTime {
            mean_queue_length: jobs,
            utilization: self.station.utilization(busy),
            loss_probability: self.station.loss(lost, offered, departures),
            half_widths: None,
        }
    }

    pub fn gather<'a>(&mut self, stream: impl Fn(Origin) -> (&'a Stream, f64)) {
        self.feed.gather(stream);
    }

    fn set_mean_rate(&mut self, trial: bool) {
        if let Some(mix) = &self.mix {
            let servers = if trial { &mix.trial } else { &mix.now };
            self.station.rate = servers.dot(&mix.exits) / servers.sum().max(f64::MIN_POSITIVE);
        }
    }

    pub fn departure_rate(&mut self, trial: bool) -> f64 {
        self.set_mean_rate(trial);
        let (x, size) = (if trial { &self.trial } else { &self.window.values }, self.feed.size());
        let mut departures = 0.0;
        for level in self.window.active() {
            for phase in 0..self.station.phases(level) {
                let mass: f64 = x[self.window.offset(level) + phase * size..][..size].iter().sum();
                self.station.serve(level, phase, |leaves, _, rate| {
                    departures += f64::from(leaves) * rate * mass
                });
            }
        }
        departures
    }

    /// Finds the derivative and the `output`, and returns the highest rate of leaving a state.
    pub fn evaluate(&mut self, law: &PhaseType, trial: bool, output: &mut Stream) -> f64 {
        self.set_mean_rate(trial);
        self.slope.clear();
        self.slope.resize(self.window.values.len(), 0.0);
        self.lumps.iter_mut().for_each(Lumping::clear);
        self.flows = Flows::default();
        let mut arrived = vec![0.0; self.feed.size()];
        self.window.active().for_each(|level| self.evaluate_level(level, trial, &mut arrived));
        self.lumps.iter().for_each(|lumps| lumps.write(output));
        output.rate = self.flows.departures;
        let surge = |[mass, departures]: [f64; 2]| departures / mass / self.flows.departures - 1.0;
        output.surges = self
            .flows
            .by_regime
            .map(surge)
            .map(|surge| if surge.is_finite() { surge } else { 0.0 });
        self.evaluate_mix(law, trial).max(self.flows.fastest + extremes(&self.feed.exits).1)
    }

    fn evaluate_level(&mut self, level: usize, trial: bool, arrived: &mut [f64]) {
        let Self { station, feed, lumps, window, slope, flows, .. } = self;
        let (size, first) = (feed.size(), window.offset(level));
        let full = station.capacity == Some(level);
        let above = if full { first } else { first + window.width };
        let levels = [level.saturating_sub(1), level, level + usize::from(!full)];
        let ranges =
            lumps.as_ref().map_or([(0, false); 3], |lumps| levels.map(|level| lumps.range(level)));
        let mut seen = Seen::default();
        for phase in 0..station.phases(level) {
            let here = first + phase * size;
            let x = &(if trial { &self.trial } else { &window.values })[here..][..size];
            let lump = lumps.as_ref().map_or(0, |lumps| lumps.lump(ranges[1], phase));
            lumps.iter_mut().for_each(|lumps| lumps.see(lump, x, feed, &mut seen));

            arrived.fill(0.0);
            feed.arriving.iter().for_each(|&(from, to, rate)| arrived[to] += x[from] * rate);
            let offered: f64 = arrived.iter().sum();
            flows.offered += offered;
            let mut admit = |to: usize, chance: f64| {
                add(&mut slope[above + to * size..], chance, arrived);
                lumps.iter_mut().for_each(|lumps| {
                    lumps.add_arrival(lump, lumps.lump(ranges[2], to), chance, &seen)
                });
            };
            if full {
                flows.lost += offered;
                admit(phase, 1.0);
            } else {
                station.admit(level, phase, admit);
            }

            let (mut serving, mut leaving) = (0.0, 0.0);
            station.serve(level, phase, |leaves, to, rate| {
                add(&mut slope[first - usize::from(leaves) * window.width + to * size..], rate, x);
                (serving, leaving) = (serving + rate, leaving + f64::from(leaves) * rate);
                if let Some(lumps) = lumps {
                    lumps.add_service(
                        lump,
                        lumps.lump(ranges[usize::from(!leaves)], to),
                        leaves,
                        rate,
                        &seen,
                    );
                }
            });
            flows.departures += leaving * x.iter().sum::<f64>();
            for (x, &regime) in x.iter().zip(&feed.regimes).filter(|_| self.modulated) {
                flows.by_regime[regime] =
                    [flows.by_regime[regime][0] + x, flows.by_regime[regime][1] + leaving * x];
            }
            flows.fastest = flows.fastest.max(serving);

            let own = &mut slope[here..][..size];
            own.iter_mut()
                .zip(x)
                .zip(&feed.exits)
                .for_each(|((slope, x), exit)| *slope -= x * (exit + serving));
            feed.silent.iter().for_each(|&(from, to, rate)| own[to] += x[from] * rate);
        }
    }

    /// m′ = m T + α × (the rate at which services begin). Returns the highest rate in T.
    fn evaluate_mix(&mut self, law: &PhaseType, trial: bool) -> f64 {
        let Some(mix) = &mut self.mix else { return 0.0 };
        let changes = self.slope.chunks(self.window.width).zip(self.window.levels());
        let busier = changes.map(|(slopes, (level, _))| {
            self.station.busy(level) as f64 * slopes.iter().sum::<f64>()
        });
        let begun = busier.sum::<f64>() + self.flows.departures / (1.0 - self.station.repeats);
        mix.slope =
            if trial { &mix.trial } else { &mix.now } * &law.t + &law.alpha * begun.max(0.0);
        law.t.amax()
    }

    /// Euler's step, into the trial state.
    pub fn try_step(&mut self, step: f64) {
        self.trial.clear();
        self.trial.extend(
            self.window.values.iter().zip(&self.slope).map(|(x, slope)| kept(x + step * slope)),
        );
        if let Some(mix) = &mut self.mix {
            mix.trial = (&mix.now + &mix.slope * step).map(kept);
        }
    }

    /// The mean of the state and of Euler's step from the trial state.
    pub fn finish_step(&mut self, step: f64) {
        for ((x, trial), slope) in self.window.values.iter_mut().zip(&self.trial).zip(&self.slope) {
            *x = kept((*x + trial + step * slope) / 2.0);
        }
        if let Some(mix) = &mut self.mix {
            mix.now = ((&mix.now + &mix.trial + &mix.slope * step) / 2.0).map(kept);
        }
        self.window.fit();
    }
}

#[inline]
fn add(y: &mut [f64], factor: f64, x: &[f64]) {
    y.iter_mut().zip(x).for_each(|(y, x)| *y += factor * x);
}

/// Drops what is negative, or so small that arithmetic on it would be slow.
fn kept(probability: f64) -> f64 {
    if probability > 1e-100 { probability } else { 0.0 }
}
