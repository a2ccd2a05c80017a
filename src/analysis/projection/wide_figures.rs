//! What patience, speeds, repairs and fallbacks change in the figures.

use super::solution::NodeSolution;
use super::uncertainty::{state, stated};
use crate::network::open::{OpenNetwork, OpenNode};
use crate::results::{Figure, NodeResults, Results};

/// `results` has the figures of a plain node with the wait and the loss of `solution`.
pub fn amend(node: &OpenNode, solution: &NodeSolution, results: &mut NodeResults) {
    if !node.is_level_dependent() && node.repairs.is_none() {
        return;
    }
    let (throughput, wait) = (results.throughput, results.mean_waiting_time);
    let [of_wait, of_loss, of_late] =
        [Figure::MeanWaitingTime, Figure::LossProbability, Figure::WaitOverProbability]
            .map(|figure| stated(results, figure));
    let of_length = stated(results, Figure::MeanQueueLength) / results.mean_queue_length;

    let held = node.service.mean() + solution.extra_service;
    let waiting = throughput * (wait + solution.gave_up.per_served);
    results.mean_queue_length = waiting + throughput * held;
    results.mean_response_time = wait + held;
    results.mean_waiting_time = wait + solution.extra_service;
    let occupied = node.server_count().map_or(0.0, |count| throughput * held / count as f64);
    results.down_probability =
        occupied.min(1.0) * node.repairs.map_or(0.0, |repairs| repairs.share);
    results.utilization = occupied.min(1.0) - results.down_probability;
    results.abandon_probability = solution.gave_up.probability;
    results.loss_probability = match node.capacity {
        Some(_) => (solution.loss - solution.gave_up.probability).max(0.0),
        None => 0.0,
    };
    results.mean_number_waiting = Some(waiting);
    results.service_level =
        results.wait_over_probability.map(|late| (1.0 - solution.loss) * (1.0 - late));

    let of_length = of_length * results.mean_queue_length;
    let of_times =
        if node.speeds.is_empty() { of_wait } else { of_wait.max(of_length / throughput) };
    let of_part =
        |part: f64| if part > 0.0 { of_loss * (part / solution.loss).sqrt() } else { 0.0 };
    for (figure, error) in [
        (Figure::MeanWaitingTime, of_times),
        (Figure::MeanResponseTime, of_times),
        (Figure::MeanNumberWaiting, if wait > 0.0 { waiting * of_wait / wait } else { 0.0 }),
        (Figure::LossProbability, of_part(results.loss_probability)),
        (Figure::AbandonProbability, of_part(results.abandon_probability)),
        (Figure::ServiceLevel, of_loss + of_late),
    ] {
        state(results, figure, error);
    }
}

/// Behind a fallback, the number of a job's visits is as uncertain as the flows, which have these
/// relative `errors`. Adds that to the uncertainty of the mean time from entry to exit.
pub fn doubt_fallbacks(network: &OpenNetwork, errors: &[f64], results: &mut Results) {
    if network.nodes().iter().all(|node| node.fallback.is_empty()) {
        return;
    }
    let lengths = || results.nodes.iter().map(|node| node.mean_queue_length);
    let doubtful: f64 = lengths().zip(errors).map(|(length, error)| length * error).sum();
    let more = results.network.mean_response_time * doubtful / lengths().sum::<f64>();
    let error = stated(&results.network, Figure::MeanResponseTime) + more;
    state(&mut results.network, Figure::MeanResponseTime, error);
}
