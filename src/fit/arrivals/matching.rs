//! A MAP's distance from the targets, as a least-squares problem in the logarithms of its rates.

use super::gradient::{Gradient, Stationary};
use super::rates;
use super::stream::StreamFigure;
use super::targets::{self, QueueTargets, Server, THINNED_SHARE, Target};
use super::workload::{WaitFigure, Workload};
use crate::fit::least_squares::Problem;
use crate::fit::replay::{CLOSE, USUAL_LOAD, Waits};
use crate::law::Map;
use crate::numeric::{Column, Matrix};

pub(super) struct Matching {
    stream: Vec<Target<StreamFigure>>,
    queues: Vec<QueueTargets>,
}

/// A MAP of rate 1, with its figures.
pub(super) struct Candidate {
    pub map: Map,
    pub phases: Stationary,
    queues: Vec<Workload>,
    residuals: Column,
    /// The derivative of each residual by its figure.
    scales: Vec<f64>,
}

/// The arrivals that [`Server::Thinned`] gets, at rate 1 again.
fn thinned(map: &Map) -> Map {
    Map { d0: (&map.d0 + &map.d1) / THINNED_SHARE - &map.d1, d1: map.d1.clone() }
}

/// The chain rule through [`thinned`].
fn before_thinning(Gradient { d0, d1 }: Gradient) -> Gradient {
    Gradient { d1: d1 + &d0 * (1.0 / THINNED_SHARE - 1.0), d0: d0 / THINNED_SHARE }
}

impl Candidate {
    pub fn cost(&self) -> f64 {
        self.residuals.norm_squared()
    }
}

impl Matching {
    pub fn new(gaps: &[f64], exponential: &[Waits]) -> Self {
        Self { stream: targets::of_stream(gaps), queues: targets::of_queues(gaps, exponential) }
    }

    /// The SCVs of the renewal processes that have the trace's dispersion at the shortest time
    /// scale and at the longest.
    pub fn variabilities(&self) -> Vec<f64> {
        let all: Vec<f64> = self.stream.iter().filter_map(Target::variability).collect();
        all.first().into_iter().chain(all[1..].last()).map(|scv| scv.max(1e-3)).collect()
    }

    /// The cost of the gaps' own figures, which carry little sampling error.
    pub fn stream_cost(&self, found: &Candidate) -> f64 {
        found.residuals.rows(0, self.stream.len()).norm_squared()
    }

    /// The largest miss of a mean queue length up to load 0.8, as a multiple of what may pass, and
    /// the cost that may pass. A miss of 2 % may, or of two sampling errors up to `allowed`.
    pub fn judge(&self, found: &Candidate, allowed: f64) -> (f64, f64) {
        let (mut excess, mut widest) = (0.0f64, 0.0f64);
        for (queue, QueueTargets { waits, .. }) in found.queues.iter().zip(&self.queues) {
            if waits.load <= USUAL_LOAD {
                let wait = queue.value(WaitFigure::Mean).unwrap_or(f64::INFINITY);
                let passes = (2.0 * waits.sampling_error).clamp(CLOSE, allowed);
                excess = excess.max((wait - waits.mean).abs() / waits.queue_length() / passes);
                widest = widest.max(passes);
            }
        }
        (excess, 0.6 * found.residuals.len() as f64 * (widest / CLOSE).powi(2))
    }

    /// `map` at rate 1, if all its figures can be computed.
    pub fn candidate(&self, map: Map) -> Option<Candidate> {
        let map = rates::balanced(map);
        let rate = StreamFigure::Rate.value(&map, &Stationary::of(&(&map.d0 + &map.d1))?)?;
        let map = Some(map.faster(1.0 / rate)).filter(|_| rate > 0.0)?;
        let phases = Stationary::of(&(&map.d0 + &map.d1))?;
        let (mut misses, mut queues) = (Vec::new(), Vec::new());
        for target in &self.stream {
            misses.push(target.residual(target.figure.value(&map, &phases)?));
        }
        for QueueTargets { server, waits, targets } in &self.queues {
            let queue = match *server {
                Server::Erlang(stages) => Workload::solve(&map, stages, waits.load)?,
                Server::Thinned => Workload::solve(&thinned(&map), 1, waits.load)?,
            };
            for target in targets {
                misses.push(target.residual(queue.value(target.figure)?));
            }
            queues.push(queue);
        }
        let (residuals, scales): (Vec<f64>, _) = misses.into_iter().unzip();
        let finite = residuals.iter().all(|residual| residual.is_finite());
        finite.then(|| Candidate { map, phases, queues, residuals: residuals.into(), scales })
    }
}

impl Problem for Matching {
    type Point = Candidate;

    fn residuals(point: &Candidate) -> &Column {
        &point.residuals
    }

    fn gradients(
        &self,
        Candidate { map, phases, queues, scales, .. }: &Candidate,
    ) -> Option<Matrix> {
        let stream = self.stream.iter().map(|target| target.figure.gradient(map, phases));
        let mut gradients: Vec<Gradient> = stream.collect::<Option<_>>()?;
        for (queue, wanted) in queues.iter().zip(&self.queues) {
            let figures = Vec::from_iter(wanted.targets.iter().map(|target| target.figure));
            match wanted.server {
                Server::Erlang(_) => gradients.extend(queue.gradients(map, &figures)?),
                Server::Thinned => {
                    let thinned = queue.gradients(&thinned(map), &figures)?;
                    gradients.extend(thinned.into_iter().map(before_thinning));
                }
            }
        }
        let by_logarithms = rates::chain_rule(map);
        // Every step is followed by the change of time unit that brings the rate back to 1.
        let rate = by_logarithms(&StreamFigure::Rate.gradient(map, phases)?);
        let columns = gradients.iter().zip(scales).map(|(gradient, &scale)| {
            let mut column = by_logarithms(gradient);
            column.axpy(-scale * column.sum(), &rate, scale);
            column
        });
        Some(Matrix::from_columns(&columns.collect::<Vec<_>>()))
    }

    fn moved(&self, point: &Candidate, step: &Column) -> Option<Candidate> {
        self.candidate(rates::moved(&point.map, step))
    }
}
