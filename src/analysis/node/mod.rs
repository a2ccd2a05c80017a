//! One node under a given arrival process, and its measures.

mod delay;
mod measures;
mod model;
mod relaxation;

pub(super) use delay::delay_results;
pub(super) use measures::{add_times, distribution, means, results, unreached};
pub(super) use model::{Model, exact_arrival_order};
pub(super) use relaxation::{Relaxation, no_fixed_point};

use crate::law::{Distribution, Map};
use crate::network::open::OpenNode;
use crate::qbd::{Failure, Queue, Solution};
use crate::results::{Measures, NodeResults, Trust, Warning};
use crate::{Error, Fault, Result};

/// Solves `node` with the most faithful model of its servers that is small enough and sound, and
/// hands that model and its solution to `then`. The node has servers or a capacity.
pub(super) fn solve<T>(
    node: &OpenNode,
    arrivals: &Map,
    self_loop: f64,
    then: impl FnOnce(&Model, &Solution) -> T,
) -> Result<T> {
    let mut failure = Failure::Singular;
    for model in Model::candidates(node, arrivals.order()) {
        let queue =
            Queue::new(arrivals, &model.servers).capacity(node.capacity).self_loop(self_loop);
        match queue.solve() {
            Ok(solution) if model.accepts(&solution) => return Ok(then(&model, &solution)),
            Ok(_) => {}
            Err(reason) => failure = reason,
        }
    }
    Err(unsolved(node, failure))
}

/// The error for a node whose queue has no solution.
pub(super) fn unsolved(node: &OpenNode, failure: Failure) -> Error {
    let fault = Fault::new(format!("node `{}` could not be solved: {failure}", node.name))
        .help("try `--method two-moment`, or `queuenet simulate`")
        .under(&["nodes", &node.name]);
    if failure == Failure::TooLarge { Error::Limit(fault) } else { Error::NoConvergence(fault) }
}

/// The exact results of a stable node of a Jackson network, which `rate` jobs reach per unit of time.
pub(super) fn product_form(
    node: &OpenNode,
    rate: f64,
    measures: &Measures,
    warnings: &mut Vec<Warning>,
) -> Result<NodeResults> {
    let arrivals = Map::poisson(rate);
    let results = match node.server_count() {
        None => delay_results(node, &arrivals, 0.0, measures, warnings),
        Some(_) => {
            solve(node, &arrivals, 0.0, |_, solution| results(node, solution, measures, warnings))?
        }
    };
    Ok(NodeResults { trust: Trust::Exact, ..results })
}

/// `node` with another service law.
pub(super) fn with_service(node: &OpenNode, service: Distribution) -> OpenNode {
    let mut node = node.clone();
    node.service = service;
    node
}
