//! End-to-end figures, from the results of the nodes.

use crate::network::open::OpenNetwork;
use crate::results::{NetworkResults, NodeResults, Percentile, Results, Warning};

/// Adds the figures of whole journeys to those of the nodes.
///
/// Their percentiles are given only where every job makes a single visit, to the same node.
pub(super) fn summarise(
    network: &OpenNetwork,
    nodes: Vec<NodeResults>,
    warnings: Vec<Warning>,
) -> Results {
    let loss: Vec<f64> = nodes.iter().map(|node| node.loss_probability).collect();
    let survival = network.survival_chances(&loss);
    let (mut throughput, mut lost, mut surviving_jobs) = (0.0, 0.0, 0.0);
    for (index, (node, offered)) in nodes.iter().zip(network.offered_rates(&loss)).enumerate() {
        throughput += node.throughput * network.exit_probability(index);
        lost += offered * node.loss_probability;
        surviving_jobs += node.mean_queue_length * survival[index];
    }
    let network = NetworkResults {
        throughput,
        loss_probability: lost / (lost + throughput),
        // Little's law, over the jobs that will not be lost.
        mean_response_time: surviving_jobs / throughput,
        response_time_percentiles: percentiles(network, &nodes),
        ..NetworkResults::default()
    };
    Results { method: "", nodes, network, warnings, ..Results::default() }
}

fn percentiles(network: &OpenNetwork, nodes: &[NodeResults]) -> Vec<Percentile> {
    let visited: Vec<usize> =
        (0..nodes.len()).filter(|&node| nodes[node].throughput > 0.0).collect();
    if let [only] = visited[..]
        && network.self_loop(only) == 0.0
    {
        return nodes[only].response_time_percentiles.clone();
    }
    let asked = nodes.iter().take(1).flat_map(|node| &node.response_time_percentiles);
    asked.map(|percentile| Percentile { time: None, ..*percentile }).collect()
}
