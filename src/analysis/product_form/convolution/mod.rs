//! The steady state of BCMP stations, by convolution.
//!
//! The normalising constant G(N) is the term of zᴺ in the product of the stations' generating
//! functions. A station's figures come from the product of all the others. That is built up anew and
//! never divided out, so that all terms are positive and no digits cancel.

mod factor;
mod lattice;
mod occupancy;
mod saddle_point;
mod station;

pub(super) use factor::{QueueSolution, Wanted};
pub(super) use station::Station;

use factor::Factor;
use lattice::Lattice;
use occupancy::products_of_ratios;
use station::Queue;

/// With G(N) above this, the terms that count as 0 change a probability by less than 10⁻⁵⁰.
const LEAST_CONSTANT: f64 = 1e-90;

/// The steady state at one vector of populations.
#[derive(Debug, Clone, Default)]
pub(super) struct Solution {
    /// The cycles of each closed chain per unit of time.
    pub throughputs: Vec<f64>,
    /// By station; `None` for a delay whose law is not wanted, and for one that gets no work.
    pub queues: Vec<Option<QueueSolution>>,
}

/// The passes over the lattice that a solution takes, times the terms in one.
pub(super) fn work(stations: &[Station], wanted: &[Wanted], populations: &[usize]) -> f64 {
    let is_queue = |(station, wanted): &(&Station, &Wanted)| {
        wanted.over_time || !station.is_delay(populations)
    };
    let queues = || stations.iter().zip(wanted).filter(is_queue).map(|(station, _)| station);
    let levels = |station: &Station| station.levels(populations) as f64;
    let shared = || queues().filter(|station| station.closed_jobs(populations) > 0);
    let (depth, chains) = ((shared().count() as f64).max(1.0).log2(), populations.len() as f64);
    let passes: f64 =
        shared().map(|station| (depth + 1.0) * (levels(station) + 2.0) + chains).sum();
    terms(populations) * (passes + 1.0) * (chains + 1.0) + 100.0 * queues().map(levels).sum::<f64>()
}

/// The number of vectors of populations up to these.
pub(super) fn terms(populations: &[usize]) -> f64 {
    populations.iter().map(|&jobs| jobs as f64 + 1.0).product()
}

/// Hands `take` the solution for each of `points`, with its place. One convolution serves all the
/// points that lie below another and not too far. A point is left out if floating point cannot hold
/// its terms.
pub(super) fn solve(
    stations: &[Station],
    wanted: &[Wanted],
    points: &[Vec<usize>],
    mut take: impl FnMut(usize, Solution),
) {
    let mut pending: Vec<usize> = (0..points.len()).collect();
    pending.sort_by_key(|&at| points[at].iter().sum::<usize>());
    // Laws are long, so they are held for few points at a time.
    let has_laws = wanted.iter().any(|wanted| wanted.over_time || wanted.at_arrivals);
    while let Some(&largest) = pending.last() {
        let top = &points[largest];
        let is_below = |at: &usize| points[*at].iter().zip(top).all(|(jobs, most)| jobs <= most);
        let law_size = (top.iter().sum::<usize>() + 1) * (top.len() + 1) * stations.len();
        let most = if has_laws { 1 + HELD_TERMS / law_size.max(1) } else { usize::MAX };
        let batch: Vec<usize> = pending.iter().copied().rev().filter(is_below).take(most).collect();
        let below: Vec<&[usize]> = batch.iter().map(|&at| &points[at][..]).collect();
        let mut is_done = vec![false; points.len()];
        is_done[largest] = true;
        for (solution, at) in convolve(stations, wanted, &below).into_iter().flatten().zip(batch) {
            if let Some(solution) = solution {
                is_done[at] = true;
                take(at, solution);
            }
        }
        pending.retain(|&at| !is_done[at]);
    }
}

/// The terms of laws that are held at once: 160 MB at most.
const HELD_TERMS: usize = 20_000_000;

/// The solutions at `points`, of which the first is the largest.
fn convolve(
    stations: &[Station],
    wanted: &[Wanted],
    points: &[&[usize]],
) -> Option<Vec<Option<Solution>>> {
    let top = points[0];
    let (mut delays, mut shared, mut open) = (vec![0.0; top.len()], Vec::new(), Vec::new());
    for (index, station) in stations.iter().enumerate() {
        if station.is_delay(top) && !wanted[index].over_time {
            let speed = station.speed(1);
            delays.iter_mut().zip(&station.closed).for_each(|(sum, work)| *sum += work / speed);
        } else if station.closed.iter().any(|&work| work > 0.0) {
            shared.push(Queue::new(index, station, top));
        } else if station.open > 0.0 {
            open.push(Queue::new(index, station, top));
        }
    }
    let rates = saddle_point::rates(&shared, &delays, top);
    let factors = |queues| -> Option<Vec<Factor>> {
        Vec::into_iter(queues).map(|queue| Factor::new(queue, &rates)).collect()
    };
    let (shared, open, lattice) = (factors(shared)?, factors(open)?, Lattice::new(top));
    let poisson: Vec<Vec<f64>> = (0..top.len())
        .map(|r| products_of_ratios((1..=top[r]).map(|jobs| rates[r] * delays[r] / jobs as f64)))
        .collect();
    let delayed = lattice.product(|chain, jobs| poisson[chain][jobs]);

    let mut queues = vec![None; stations.len()];
    for factor in &open {
        let alone = factor.solve(&Lattice::new(&[]), &[1.0], &[1.0], &[0], wanted);
        queues[factor.queue.index] = alone.into_iter().next().map(|it| it.among(top.len()));
    }
    let indices: Vec<usize> = points.iter().map(|point| lattice.index(point)).collect();
    let begin = |constants: &[f64]| -> Vec<Option<Solution>> {
        let at = |&index: &usize| {
            let below = |r| lattice.below(index, r).map_or(0.0, |below| constants[below]);
            let throughputs = (0..top.len()).map(|r| rates[r] * below(r) / constants[index]);
            let solution =
                || Solution { throughputs: throughputs.collect(), queues: queues.clone() };
            (constants[index] > LEAST_CONSTANT).then(solution)
        };
        indices.iter().map(at).collect()
    };
    if shared.is_empty() {
        return Some(begin(&delayed));
    }
    let mut found = None;
    leave_each_out(&lattice, &shared, delayed, &mut |factor, others| {
        let (solutions, constants) = found.get_or_insert_with(|| {
            let constants = factor.times(&lattice, others);
            (begin(&constants), constants)
        });
        let solvable = indices.iter().zip(&*solutions).filter(|(_, solution)| solution.is_some());
        let indices: Vec<usize> = solvable.map(|(&index, _)| index).collect();
        let queues = factor.solve(&lattice, others, constants, &indices, wanted);
        for (solution, queue) in solutions.iter_mut().flatten().zip(queues) {
            solution.queues[factor.queue.index] = Some(queue);
        }
    });
    found.map(|(solutions, _)| solutions)
}

/// Visits each factor with the product of `terms` and all the others, in n log n multiplications.
fn leave_each_out(
    lattice: &Lattice,
    factors: &[Factor],
    terms: Vec<f64>,
    visit: &mut impl FnMut(&Factor, &[f64]),
) {
    if let [only] = factors {
        return visit(only, &terms);
    }
    let (first, second) = factors.split_at(factors.len() / 2);
    for (inside, outside) in [(first, second), (second, first)] {
        let mut product = outside[0].times(lattice, &terms);
        for factor in &outside[1..] {
            product = factor.times(lattice, &product);
        }
        leave_each_out(lattice, inside, product, visit);
    }
}
