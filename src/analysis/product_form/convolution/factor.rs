//! One queue's part in the convolution, and its figures.

use super::lattice::{Lattice, Mix};
use super::occupancy::Occupancy;
use super::station::Queue;

/// Which laws of its number of jobs are wanted of a station.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Wanted {
    pub over_time: bool,
    pub at_arrivals: bool,
}

/// A value for each closed chain, and last one for all the open chains.
pub(crate) type ByChain<T> = Vec<T>;

#[derive(Debug, Clone, Default)]
pub(crate) struct QueueSolution {
    /// The mean number of jobs beyond the servers.
    pub waiting: ByChain<f64>,
    /// The mean number of servers in use, if it does not follow from the throughput.
    pub busy: Option<ByChain<f64>>,
    /// The law of the number of jobs.
    pub over_time: Option<Vec<f64>>,
    /// The law of the number that an arrival finds: by the arrival theorem, that without itself.
    pub at_arrivals: ByChain<Option<Vec<f64>>>,
}

/// A queue's generating function.
pub(super) struct Factor<'a> {
    pub queue: Queue<'a>,
    law: Occupancy,
    mix: Mix,
}

impl<'a> Factor<'a> {
    pub fn new(queue: Queue<'a>, rates: &[f64]) -> Option<Self> {
        let (load, mix) = queue.load(rates);
        Some(Self { law: Occupancy::new(load, &queue.rates)?, mix, queue })
    }

    pub fn times(&self, lattice: &Lattice, terms: &[f64]) -> Vec<f64> {
        lattice.multiply(terms, &self.law.series(), &self.mix)
    }

    /// The queue's solution at each of `indices`, from the product of the `others` and that of all.
    pub fn solve(
        &self,
        lattice: &Lattice,
        others: &[f64],
        constants: &[f64],
        indices: &[usize],
        wanted: &[Wanted],
    ) -> Vec<QueueSolution> {
        let (station, wanted) = (self.queue.station, wanted[self.queue.index]);
        let servers = station.servers.min(self.queue.rates.len());
        // Each chain's share of the work, and where the network is without one of its jobs.
        let chains = |index: usize| {
            let closed =
                (0..lattice.chains()).map(move |r| (self.mix.closed[r], lattice.below(index, r)));
            closed.chain([(self.mix.open, Some(index))])
        };
        // E[g(n) nᵣ / n] is the chain's share, times a term of Σ g(n) p(n) xⁿ⁻¹ · `others`, over G.
        let means = |g: &dyn Fn(usize) -> usize| -> Vec<ByChain<f64>> {
            let terms = lattice.multiply(others, &self.law.weighted(g), &self.mix);
            let mean = |index: usize, (share, without): (f64, Option<usize>)| {
                without.map_or(0.0, |without| share * terms[without] / constants[index])
            };
            indices.iter().map(|&index| chains(index).map(|it| mean(index, it)).collect()).collect()
        };
        let waiting = means(&|jobs| jobs.saturating_sub(servers));
        let busy = station.constant_speed().is_none().then(|| means(&|jobs| jobs.min(servers)));
        let mut busy = busy.map(Vec::into_iter);
        let multinomial = std::cell::LazyCell::new(|| self.mix.multinomial(lattice));
        let law = |index: usize| {
            let weights = lattice.product_by_degree(&multinomial, others, index);
            self.law.reweighted(&weights, self.mix.open, self.mix.closed.iter().sum())
        };
        let solution = |(&index, waiting): (&usize, _)| QueueSolution {
            waiting,
            busy: busy.as_mut().and_then(Iterator::next),
            over_time: wanted.over_time.then(|| law(index)).flatten(),
            at_arrivals: chains(index)
                .map(|(share, without)| without.filter(|_| wanted.at_arrivals && share > 0.0))
                .map(|without| without.and_then(law))
                .collect(),
        };
        indices.iter().zip(waiting).map(solution).collect()
    }
}

impl QueueSolution {
    /// The solution of a queue of open jobs alone, in a network with this many closed chains.
    pub(super) fn among(mut self, chains: usize) -> Self {
        for means in std::iter::once(&mut self.waiting).chain(&mut self.busy) {
            means.splice(0..0, vec![0.0; chains]);
        }
        self.at_arrivals.splice(0..0, vec![None; chains]);
        self
    }
}
