//! How many jobs pass each part of a network, as nearly as a drawing needs.

use crate::network::checked::{Checked, Target};
use crate::network::{Network, Workload};
use crate::results::Results;

/// Jobs per unit of time.
pub(super) struct Flows {
    /// From each source.
    pub sent: Vec<f64>,
    /// Through each of [`Checked::targets`].
    pub passed: Vec<f64>,
    /// For each node, the jobs that it turns away or that give up, for each that it serves.
    pub shed: Vec<f64>,
    pub utilization: Vec<f64>,
}

impl Flows {
    /// The traffic equations give the shares, and `results`, if there are any, the totals.
    pub fn new(network: &Network, results: Option<&Results>) -> Self {
        let checked = network.structure();
        let rate = |index: usize| {
            checked.sources[index].rate().unwrap_or_else(|| closed_rate(checked, index, results))
        };
        let sent: Vec<f64> = (0..checked.sources.len()).map(rate).collect();
        let offered = checked.flows(|index| sent[index]);
        let mut passed = offered.unwrap_or_else(|_| vec![0.0; checked.targets().count()]);
        let Some(results) = results else {
            let loads = checked.nodes.iter().zip(checked.work(&passed));
            let utilization =
                loads.map(|(node, work)| node.servers.map_or(0.0, |n| work / n as f64));
            let shed = vec![0.0; checked.nodes.len()];
            return Self { sent, passed, shed, utilization: utilization.collect() };
        };
        for (node, its) in checked.nodes.iter().zip(&results.nodes) {
            let visits = node.visits.iter().map(|&visit| checked.position(Target::Visit(visit)));
            scale(&mut passed, &visits.collect::<Vec<_>>(), its.throughput);
        }
        let shed = results.nodes.iter().map(|it| it.loss_probability + it.abandon_probability);
        Self {
            sent,
            passed,
            shed: shed.map(|share| if share < 1.0 { share / (1.0 - share) } else { 0.0 }).collect(),
            utilization: results.nodes.iter().map(|node| node.utilization).collect(),
        }
    }
}

/// Makes the flows at `places` add up to `total`. Where only a fallback leads, they share it evenly.
fn scale(flows: &mut [f64], places: &[usize], total: f64) {
    let sum: f64 = places.iter().map(|&place| flows[place]).sum();
    for &place in places {
        flows[place] =
            total * if sum > 0.0 { flows[place] / sum } else { 1.0 / places.len() as f64 };
    }
}

/// Little's law over a cycle. Without results, the asymptotic bound on it.
fn closed_rate(checked: &Checked, index: usize, results: Option<&Results>) -> f64 {
    let source = &checked.sources[index];
    let Workload::Closed { population, think } = &source.workload else { return 0.0 };
    let (jobs, think) = (*population as f64, think.as_ref().map_or(0.0, |law| law.mean()));
    if let Some(Results { network, .. }) = results {
        let class = network.classes.iter().find(|it| it.name == checked.classes[source.class].name);
        let rate = jobs / (think + class.unwrap_or(network).mean_response_time);
        return if rate.is_finite() { rate } else { network.throughput };
    }
    let demands =
        checked.visit_counts(index).map(|counts| checked.work(&counts)).unwrap_or_default();
    let most =
        checked.nodes.iter().zip(&demands).filter_map(|(it, work)| Some(it.servers? as f64 / work));
    most.fold(jobs / (think + demands.iter().sum::<f64>()), f64::min)
}
