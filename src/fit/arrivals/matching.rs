//! A MAP's distance from the targets, as a least-squares problem in the logarithms of its rates.

use super::slope::{Balance, Slope};
use super::stream::StreamFigure;
use super::targets::{self, QueueTargets, Target};
use super::workload::{WaitFigure, Workload};
use crate::fit::least_squares::Problem;
use crate::fit::replay::Waits;
use crate::law::Map;
use crate::numeric::{Column, Matrix};

/// Bounds on a rate, in arrivals per mean gap. The upper one stands for tied timestamps.
const SLOWEST: f64 = 1e-10;
const FASTEST: f64 = 1e4;

pub(super) struct Matching {
    stream: Vec<Target<StreamFigure>>,
    queues: Vec<QueueTargets>,
}

/// A MAP of rate 1, with its figures.
pub(super) struct Candidate {
    pub map: Map,
    pub phases: Balance,
    queues: Vec<Workload>,
    residuals: Column,
    /// The derivative of each residual by its figure.
    scales: Vec<f64>,
}

/// A rate that is free to change: whether it is in D1, its row and its column.
type Entry = (bool, usize, usize);

/// The positive rates. The others stay 0, and D0's diagonal follows from the row sums.
fn entries(map: &Map) -> Vec<Entry> {
    let cells = || (0..map.order()).flat_map(|j| (0..map.order()).map(move |i| (i, j)));
    let quiet = cells().filter(|&cell| map.d0[cell] > 0.0).map(|(i, j)| (false, i, j));
    quiet.chain(cells().filter(|&cell| map.d1[cell] > 0.0).map(|(i, j)| (true, i, j))).collect()
}

/// `map` with the diagonal of D0 set so that the rows sum to 0.
pub(super) fn balanced(mut map: Map) -> Map {
    map.d0.fill_diagonal(0.0);
    map.d0.set_diagonal(&-(map.d0.column_sum() + map.d1.column_sum()));
    map
}

impl Candidate {
    pub fn cost(&self) -> f64 {
        self.residuals.norm_squared()
    }

    /// The MAP with some rates set to 0: `idle` tells which, in the order of the parameters.
    pub fn without(&self, idle: impl Iterator<Item = bool>) -> Map {
        let mut map = self.map.clone();
        for (entry, _) in entries(&self.map).into_iter().zip(idle).filter(|(_, idle)| *idle) {
            *rate_at(&mut map, entry) = 0.0;
        }
        map
    }
}

fn rate_at(map: &mut Map, (arrives, i, j): Entry) -> &mut f64 {
    if arrives { &mut map.d1[(i, j)] } else { &mut map.d0[(i, j)] }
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

    /// The largest miss of a mean queue length up to load 0.8, as a multiple of what may pass, and
    /// the cost that may pass. A miss of 2 % may, or of two sampling errors up to `allowed`.
    pub fn judge(&self, found: &Candidate, allowed: f64) -> (f64, f64) {
        let (mut excess, mut widest) = (0.0f64, 0.0f64);
        for (queue, QueueTargets { waits, .. }) in found.queues.iter().zip(&self.queues) {
            if waits.load <= 0.8 {
                let wait = queue.value(WaitFigure::Mean).unwrap_or(f64::INFINITY);
                let passes = (2.0 * waits.sampling_error).clamp(0.02, allowed);
                excess = excess.max((wait - waits.mean).abs() / waits.queue_length() / passes);
                widest = widest.max(passes);
            }
        }
        (excess, 0.6 * found.residuals.len() as f64 * (widest / 0.02).powi(2))
    }

    /// `map` at rate 1, if all its figures can be computed.
    pub fn candidate(&self, map: Map) -> Option<Candidate> {
        let map = balanced(map);
        let rate = StreamFigure::Rate.value(&map, &Balance::of(&(&map.d0 + &map.d1))?)?;
        let map = Some(map.faster(1.0 / rate)).filter(|_| rate > 0.0)?;
        let phases = Balance::of(&(&map.d0 + &map.d1))?;
        let (mut misses, mut queues) = (Vec::new(), Vec::new());
        for target in &self.stream {
            misses.push(target.residual(target.figure.value(&map, &phases)?));
        }
        for QueueTargets { stages, waits, targets } in &self.queues {
            let queue = Workload::solve(&map, *stages, waits.load)?;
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

    fn slopes(&self, Candidate { map, phases, queues, scales, .. }: &Candidate) -> Option<Matrix> {
        let stream = self.stream.iter().map(|target| target.figure.slope(map, phases));
        let mut slopes: Vec<Slope> = stream.collect::<Option<_>>()?;
        for (queue, wanted) in queues.iter().zip(&self.queues) {
            let figures = Vec::from_iter(wanted.targets.iter().map(|target| target.figure));
            slopes.extend(queue.slopes(map, &figures)?);
        }
        let entries = entries(map);
        let by_logarithms = |slope: &Slope| {
            let by_entry = |&(arrives, i, j): &Entry| match arrives {
                true => map.d1[(i, j)] * (slope.d1[(i, j)] - slope.d0[(i, i)]),
                false => map.d0[(i, j)] * (slope.d0[(i, j)] - slope.d0[(i, i)]),
            };
            Column::from_iterator(entries.len(), entries.iter().map(by_entry))
        };
        // Every step is followed by the change of time unit that brings the rate back to 1.
        let rate = by_logarithms(&StreamFigure::Rate.slope(map, phases)?);
        let columns = slopes.iter().zip(scales).map(|(slope, &scale)| {
            let mut column = by_logarithms(slope);
            column.axpy(-scale * column.sum(), &rate, scale);
            column
        });
        Some(Matrix::from_columns(&columns.collect::<Vec<_>>()))
    }

    fn moved(&self, point: &Candidate, step: &Column) -> Option<Candidate> {
        let mut map = point.map.clone();
        for (entry, change) in entries(&map).into_iter().zip(step) {
            let rate = rate_at(&mut map, entry);
            *rate = (*rate * change.exp()).clamp(SLOWEST, FASTEST);
        }
        self.candidate(map)
    }
}
