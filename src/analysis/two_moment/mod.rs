//! Whitt's Queueing Network Analyzer (Bell System Technical Journal 62, 1983): each stream is a
//! rate and an SCV.

mod queue;

use super::node::{self, Relaxation, no_fixed_point};
use super::summary::summarise;
use crate::Result;
use crate::network::open::OpenNetwork;
use crate::network::{Feature, Support};
use crate::results::{Measures, NodeResults, Results, Trust};
use queue::GiGc;

/// A limit on cost.
const MOST_SWEEPS: usize = 2000;
/// Near rounding, since a sweep costs little.
const TOLERANCE: f64 = 1e-12;

/// Sums over the streams into a node.
#[derive(Debug, Clone, Copy, Default)]
struct Inflow {
    rate: f64,
    squared_rates: f64,
    /// Σ rate · SCV.
    variability: f64,
}

impl Inflow {
    /// Adds the share `p` of a stream.
    fn add(&mut self, p: f64, rate: f64, scv: f64) {
        self.rate += p * rate;
        self.squared_rates += (p * rate).powi(2);
        self.variability += p * rate * (p * scv + 1.0 - p);
    }
}

pub(super) const SUPPORT: Support =
    Support::new("two-moment", &[Feature::Capacity, Feature::SourceSchedule]);

pub(super) fn analyze(network: &OpenNetwork, measures: &Measures) -> Result<Results> {
    network.check_lossless_loads()?;
    let mut inflows = vec![Inflow::default(); network.nodes().len()];
    for (index, source) in network.sources().iter().enumerate() {
        let (rate, scv) = (source.arrivals.rate(), source.arrivals.scv());
        for route in network.source_routes(index) {
            inflows[route.to].add(route.probability, rate, scv);
        }
    }

    let is_exact = network.product_form_nodes();
    let mut nodes = vec![NodeResults::default(); inflows.len()];
    for component in network.components() {
        if component.iter().all(|&index| inflows[index].rate == 0.0) {
            for index in component {
                let empty = node::means(&network.nodes()[index], 0.0, 0.0, 0.0, measures);
                nodes[index] = NodeResults { trust: Trust::Exact, ..empty };
            }
            continue;
        }
        let queues = settle(network, &component, &inflows)?;
        network.check_loads(
            component.iter().zip(&queues).map(|(&index, queue)| (index, queue.rate)),
        )?;
        for (&index, queue) in component.iter().zip(queues) {
            let (loss, wait) = queue.loss_and_wait();
            let throughput = queue.rate * (1.0 - loss);
            let (slope, constant) = queue.departure_scv(loss);
            for route in network.node_routes(index) {
                inflows[route.to].add(route.probability, throughput, slope * queue.scv + constant);
            }
            let trust = if is_exact[index] { Trust::Exact } else { Trust::Unknown };
            nodes[index] =
                NodeResults { trust, ..node::means(queue.node, throughput, loss, wait, measures) };
        }
    }
    Ok(summarise(network, nodes, Vec::new()))
}

/// The queues of one component, at losses that agree with the flows that they leave.
fn settle<'a>(
    network: &'a OpenNetwork,
    component: &[usize],
    inflows: &[Inflow],
) -> Result<Vec<GiGc<'a>>> {
    let mut loss = vec![0.0; component.len()];
    let mut relaxation = Relaxation::default();
    for _ in 0..MOST_SWEEPS {
        let queues = queues(network, component, inflows, &loss);
        let image: Vec<f64> = queues.iter().map(|queue| queue.loss_and_wait().0).collect();
        if relaxation.step(&mut loss, &image) < TOLERANCE {
            return Ok(queues);
        }
    }
    Err(no_fixed_point(&network.nodes()[component[0]], MOST_SWEEPS))
}

/// Solves the two linear systems, for the rates and for the SCVs, at given losses.
fn queues<'a>(
    network: &'a OpenNetwork,
    component: &[usize],
    inflows: &[Inflow],
    loss: &[f64],
) -> Vec<GiGc<'a>> {
    let place = |index: usize| component.partition_point(|&other| other < index);
    let mut inflows: Vec<Inflow> = component.iter().map(|&index| inflows[index]).collect();
    let outside = inflows.iter().map(|inflow| inflow.rate).collect();
    let rates =
        network.solve_forward(component, outside, |from, _, p| (1.0 - loss[place(from)]) * p);
    let queue = |(&index, rate): (&usize, f64)| GiGc::new(&network.nodes()[index], rate);
    let mut queues: Vec<GiGc> = component.iter().zip(rates).map(queue).collect();

    // A stream's SCV is linear in that of its node's arrivals. The constant parts go in first.
    let passed = |i: usize| queues[i].rate * (1.0 - loss[i]);
    for (i, &from) in component.iter().enumerate() {
        for route in network.node_routes(from) {
            if let Ok(j) = component.binary_search(&route.to) {
                inflows[j].add(route.probability, passed(i), queues[i].departure_scv(loss[i]).1);
            }
        }
    }
    // Whitt's weight w of a merge: many streams into a lightly loaded node look like a Poisson one.
    let weight = |j: usize| {
        let streams = inflows[j].rate.powi(2) / inflows[j].squared_rates;
        let streams = if streams.is_finite() { streams } else { 1.0 };
        1.0 / (1.0 + 4.0 * (1.0 - queues[j].utilization(loss[j])).powi(2) * (streams - 1.0))
    };
    let constant = |j: usize| 1.0 + weight(j) * (inflows[j].variability / queues[j].rate - 1.0);
    let scvs = network.solve_forward(
        component,
        (0..component.len()).map(constant).collect(),
        |from, to, p| {
            let (i, j) = (place(from), place(to));
            weight(j) * passed(i) * p * p * queues[i].departure_scv(loss[i]).0 / queues[j].rate
        },
    );
    queues.iter_mut().zip(scvs).for_each(|(queue, scv)| queue.scv = scv.max(0.0));
    queues
}
