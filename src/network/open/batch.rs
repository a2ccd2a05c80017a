//! Batches as a Markovian arrival process whose jobs come one by one, far faster than any is served.
//!
//! So a queue still grows by one job at a time, and the jobs of a batch are routed each on its own.

use super::{OpenNetwork, OpenSource};
use crate::law::Map;
use crate::network::BatchSize;
use crate::numeric::Matrix;

/// The relative error of a wait that the gaps within a batch cause. They are shorter by this factor
/// than those between services, or between batches. Shorter ones would cost more digits than that.
pub(crate) const BATCH_ERROR: f64 = 2e-5;

impl OpenSource {
    /// The phases that it takes to count the jobs of a batch; 0 if there are no batches.
    pub fn batch_phases(&self) -> usize {
        match &self.batch {
            None => 0,
            Some(BatchSize::Fixed(size)) => *size,
            Some(BatchSize::Geometric(_)) => 2,
            Some(BatchSize::Listed(shares)) => shares.len(),
        }
    }
}

impl OpenNetwork {
    /// The nodes and balancers that a source sends jobs to, and the nodes of those balancers.
    pub(crate) fn first_nodes(&self, source: usize) -> impl Iterator<Item = usize> {
        let first = self.source_routes(source).iter().map(|route| route.to);
        first.flat_map(|to| self.nodes[to].turns.iter().copied().chain([to]))
    }

    /// The jobs of a source, given its `arrivals`.
    pub(crate) fn jobs_of(&self, source: usize, arrivals: Map) -> Map {
        let (reached, source) = (self.first_nodes(source), &self.sources[source]);
        let Some(size) = &source.batch else { return arrivals };
        let pace =
            reached.map(|to| &self.nodes[to]).filter(|node| !node.is_balancer()).map(|node| {
                let speed = node.speeds.iter().copied().fold(1.0, f64::max);
                node.servers.unwrap_or(1) as f64 * speed / node.service.mean()
            });
        let rate = pace.fold(source.rate(), f64::max) / BATCH_ERROR;
        // The arrivals stand still during a batch, and make up for it.
        let delay = source.arrivals.rate() * (size.mean() - 1.0) / rate;
        spelt_out(&arrivals, size, rate).faster(1.0 + delay)
    }
}

/// The chance that another job follows the first, the second, and so on. The last holds beyond.
fn continuations(size: &BatchSize) -> Vec<f64> {
    match size {
        BatchSize::Fixed(size) => (1..=*size).map(|sent| f64::from(sent < *size)).collect(),
        BatchSize::Geometric(mean) => vec![1.0 - 1.0 / mean; 2],
        BatchSize::Listed(shares) => {
            let largest = shares.iter().rposition(|&share| share > 0.0).map_or(1, |at| at + 1);
            let from = |at: usize| shares[at..largest].iter().sum::<f64>();
            (0..largest).map(|at| from(at + 1) / from(at)).collect()
        }
    }
}

/// After the phases of `arrivals` come those within a batch: the jobs sent, and the phase to come.
fn spelt_out(arrivals: &Map, size: &BatchSize, rate: f64) -> Map {
    let (phases, more) = (arrivals.order(), continuations(size));
    let (enter, resume) = factors(&arrivals.d1);
    let (width, steps) = (resume.nrows(), more.len() - 1);
    let order = phases + width * steps;
    let (mut d0, mut d1) = (Matrix::zeros(order, order), Matrix::zeros(order, order));
    d0.view_mut((0, 0), (phases, phases)).copy_from(&arrivals.d0);
    (phases..order).for_each(|state| d0[(state, state)] = -rate);
    let within = Matrix::identity(width, width) * rate;
    for (sent, &chance) in more.iter().enumerate() {
        let start = |sent: usize| phases + (sent - 1) * width;
        let (row, sending) = if sent == 0 { (0, &enter) } else { (start(sent), &within) };
        let ending = sending * &resume * (1.0 - chance);
        d1.view_mut((row, 0), ending.shape()).copy_from(&ending);
        if chance > 0.0 {
            let next = start((sent + 1).min(steps));
            d1.view_mut((row, next), sending.shape()).copy_from(&(sending * chance));
        }
    }
    Map { d0, d1 }
}

/// D1 as a product whose second factor has unit row sums. For a renewal process that is one row.
fn factors(d1: &Matrix) -> (Matrix, Matrix) {
    let (order, rates) = (d1.nrows(), d1.column_sum());
    let likeliest = rates.iamax();
    let enter = Matrix::from_column_slice(order, 1, rates.as_slice());
    let resume = d1.rows(likeliest, 1) / rates[likeliest];
    let is_renewal = (&enter * &resume - d1).amax() <= 1e-12 * d1.amax();
    if is_renewal { (enter, resume) } else { (d1.clone(), Matrix::identity(order, order)) }
}
