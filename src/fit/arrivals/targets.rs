//! What a fitted MAP should give back, and how closely.

use super::stream::StreamFigure;
use super::workload::WaitFigure;
use crate::fit::replay::{self, TestLaw, USUAL_LOAD, WAIT_SCALES, Waits};

/// The relative misses that cost 1. They rank the figures, with the mean wait first; their sizes
/// are a choice, which `benches/fit.py accuracy` checks.
const MEAN_WAIT: f64 = 0.015;
const GAP_SQUARE: f64 = 0.02;
const SHAPE: f64 = 0.03;
const WAIT_SQUARE: f64 = 0.08;
const DISPERSION: f64 = 0.1;

/// A measured figure. Its miss is the logarithm of (fitted + offset) / (measured + offset).
#[derive(Debug, Clone, Copy)]
pub(super) struct Target<F> {
    pub figure: F,
    measured: f64,
    /// Keeps a figure near 0 from mattering more than it does to a queue.
    offset: f64,
    /// The miss that costs 1.
    tolerance: f64,
    /// Whether a large miss costs only in proportion: a figure that no MAP of this order can
    /// reach must not pull the mean queue lengths away.
    yields: bool,
}

impl<F> Target<F> {
    fn soft(figure: F, measured: f64, offset: f64, tolerance: f64) -> Self {
        Self { figure, measured, offset, tolerance, yields: true }
    }

    /// The residual for this value of the figure, and its derivative by the value.
    pub fn residual(&self, fitted: f64) -> (f64, f64) {
        let miss = ((fitted + self.offset) / (self.measured + self.offset)).ln() / self.tolerance;
        let slope = 1.0 / ((fitted + self.offset) * self.tolerance);
        if !self.yields {
            return (miss, slope);
        }
        let damper = 1.0 + miss * miss / 4.0;
        (miss * damper.powf(-0.25), slope * (1.0 + damper) / 2.0 * damper.powf(-1.25))
    }
}

impl Target<StreamFigure> {
    /// The SCV of the renewal process that has about this figure, if it is one of dispersion.
    pub fn variability(&self) -> Option<f64> {
        match self.figure {
            StreamFigure::HalfSquare => Some(2.0 * self.measured - 1.0),
            StreamFigure::DelayOccupancy(scale) => Some(2.0 * (self.measured - scale) + 1.0),
            _ => None,
        }
    }
}

/// A server that the arrivals are tried on.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Server {
    Erlang(usize),
    /// An exponential server that gets [`THINNED_SHARE`] of the arrivals.
    Thinned,
}

/// It gives the work of a service law with an SCV of 7.
pub(super) const THINNED_SHARE: f64 = 0.25;

/// The targets at one server and one load.
pub(super) struct QueueTargets {
    pub server: Server,
    pub waits: Waits,
    pub targets: Vec<Target<WaitFigure>>,
}

impl QueueTargets {
    /// The mean wait alone.
    fn mean(server: Server, waits: Waits) -> Self {
        let tolerance = MEAN_WAIT * leniency(waits.load);
        let soft = Target::soft(WaitFigure::Mean, waits.mean, 0.3 * waits.load, tolerance);
        Self { server, waits, targets: vec![Target { yields: waits.load > USUAL_LOAD, ..soft }] }
    }

    /// The mean wait and the shape of its law, which percentiles and losses depend on.
    fn whole_law(server: Server, waits: Waits) -> Self {
        let (mut queue, load) = (Self::mean(server, waits), waits.load);
        let mut add = |figure: WaitFigure, offset, tolerance: f64| {
            let tolerance = tolerance * leniency(load);
            queue.targets.push(Target::soft(figure, figure.measure(&waits), offset, tolerance));
        };
        add(WaitFigure::HalfSquare, load * load, WAIT_SQUARE);
        for (index, scale) in WAIT_SCALES.into_iter().enumerate() {
            add(WaitFigure::Capped(index), 0.1 * scale.min(3.0) * load, SHAPE);
        }
        queue
    }
}

/// Near saturation a replay is noisy and shows the trace's length more than its bursts.
fn leniency(load: f64) -> f64 {
    (0.2 / (1.0 - load)).max(1.0).powf(1.5)
}

/// Exponential service at most loads. At a few, also a steadier service, which feels single bursts
/// more sharply, and a more variable one, which blurs them.
pub(super) fn of_queues(gaps: &[f64], exponential: &[Waits]) -> Vec<QueueTargets> {
    let at = |replay: &[Waits], loads: &[f64]| {
        Vec::from_iter(replay.iter().copied().filter(|waits| loads.contains(&waits.load)))
    };
    let whole = at(exponential, &[0.1, 0.3, 0.5, 0.7, 0.85]);
    let groups = [
        (Server::Erlang(1), at(exponential, &[0.05, 0.2, 0.4, 0.6, 0.75, 0.8, 0.9, 0.95])),
        (Server::Erlang(2), at(&replay::of_gaps(gaps, TestLaw::Erlang(2)), &[0.5, 0.7])),
        (Server::Thinned, at(&replay::of_thinned_gaps(gaps, THINNED_SHARE), &[0.5, 0.7, 0.8])),
    ];
    let means = groups.into_iter().flat_map(|(server, replay)| {
        replay.into_iter().map(move |waits| QueueTargets::mean(server, waits))
    });
    let whole = whole.into_iter().map(|waits| QueueTargets::whole_law(Server::Erlang(1), waits));
    whole.chain(means).collect()
}

/// The gaps' spread, their law at three scales, and their dispersion at every scale that the
/// trace covers many times.
pub(super) fn of_stream(gaps: &[f64]) -> Vec<Target<StreamFigure>> {
    let target = |figure: StreamFigure, offset, tolerance| {
        Target::soft(figure, figure.measure(gaps), offset, tolerance)
    };
    let below = [0.03, 0.2, 1.0].map(|scale| target(StreamFigure::Below(scale), 0.3, SHAPE));
    let scales = std::iter::successors(Some(3.0), |scale| Some(scale * 6.0));
    let scales = scales.take_while(|scale| 50.0 * scale < gaps.len() as f64).take(5);
    // The occupancy less c − 1 is the variance of the jobs at the delay over their mean.
    let delays =
        scales.map(|scale| target(StreamFigure::DelayOccupancy(scale), 1.0 - scale, DISPERSION));
    let moments = [
        target(StreamFigure::HalfSquare, -0.4, GAP_SQUARE),
        target(StreamFigure::NeighbourProduct, StreamFigure::HalfSquare.measure(gaps), SHAPE),
    ];
    moments.into_iter().chain(below).chain(delays).collect()
}
