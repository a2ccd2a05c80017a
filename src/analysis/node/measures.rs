//! A node's results, from the solution of its queue.

use crate::diagnostic::warning::SolverWarning;
use crate::law::survival::Curve;
use crate::network::open::OpenNode;
use crate::qbd::Solution;
use crate::results::{Measures, NodeResults, Percentile, QueueDistribution, Trust, Warning};

/// The law of a queue length is listed until this much probability is left, which is near the
/// rounding of its sum.
const NEGLIGIBLE_TAIL: f64 = 1e-12;

/// The results that follow from a node's flow, its loss and its mean wait. Percentiles are left open.
pub(crate) fn means(
    node: &OpenNode,
    throughput: f64,
    loss: f64,
    wait: f64,
    measures: &Measures,
) -> NodeResults {
    let (service, wait) = (node.service.mean(), wait.max(0.0));
    let open = |&percent: &f64| Percentile { percent, time: None };
    NodeResults {
        name: node.name.clone(),
        throughput,
        utilization: node
            .server_count()
            .map_or(0.0, |count| (throughput * service / count as f64).min(1.0)),
        loss_probability: loss.clamp(0.0, 1.0),
        mean_queue_length: throughput * (wait + service),
        mean_waiting_time: wait,
        mean_response_time: wait + service,
        response_time_percentiles: measures.percentiles().iter().map(open).collect(),
        waiting_time_percentiles: measures.wait_percents().iter().map(open).collect(),
        ..NodeResults::default()
    }
}

/// All that `measures` asks of a solved node. The caller sets `trust`.
pub(crate) fn results(
    node: &OpenNode,
    solution: &Solution,
    measures: &Measures,
    warnings: &mut Vec<Warning>,
) -> NodeResults {
    let wait = solution.waiting_jobs / solution.throughput;
    let mut results = means(node, solution.throughput, solution.loss_probability, wait, measures);
    let wait =
        solution.wait().and_then(|wait| wait.curve()).filter(|curve| curve.largest_rise() < 1e-3);
    add_times(&mut results, node, wait.as_ref(), measures, warnings);
    if measures.wants_distribution(&node.name) {
        results.distribution = Some(distribution(solution));
    }
    results
}

pub(crate) fn distribution(solution: &Solution) -> QueueDistribution {
    let (probability, tail) = solution.length_distribution(NEGLIGIBLE_TAIL);
    QueueDistribution { probability, tail }
}

/// Adds the figures that need the law of the wait. A job's service is independent of its own wait,
/// so the true service law serves here, whatever law the queue was solved with.
pub(crate) fn add_times(
    results: &mut NodeResults,
    node: &OpenNode,
    wait: Option<&Curve>,
    measures: &Measures,
    warnings: &mut Vec<Warning>,
) {
    let Some((wait, service)) = wait.zip(node.service.curve()) else {
        let figures = "percentiles";
        return warnings
            .push(Warning::new(SolverWarning::LeftOut { node: node.name.clone(), figures }));
    };
    for percentile in &mut results.response_time_percentiles {
        percentile.time =
            Some(wait.time_with_tail_of_sum(&service, 1.0 - percentile.percent / 100.0));
    }
    for percentile in &mut results.waiting_time_percentiles {
        percentile.time = Some(wait.time_with_tail(1.0 - percentile.percent / 100.0));
    }
    results.wait_over_probability = measures.wait_over.map(|time| wait.survival(time));
}

/// The results of a node that no job reaches: it is empty, and a job would be served at once.
pub(crate) fn unreached(node: &OpenNode, measures: &Measures) -> NodeResults {
    let mut results = NodeResults { trust: Trust::Exact, ..means(node, 0.0, 0.0, 0.0, measures) };
    add_times(&mut results, node, Some(&Curve::default()), measures, &mut Vec::new());
    let empty = || QueueDistribution { probability: vec![1.0], tail: vec![0.0] };
    results.distribution = measures.wants_distribution(&node.name).then(empty);
    results
}
