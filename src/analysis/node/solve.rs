//! Solves one node's queue.

use super::model::Model;
use crate::law::{Distribution, Map};
use crate::network::open::OpenNode;
use crate::qbd::{Failure, Queue, Solution};
use crate::{Error, Fault, Result};

/// Solves `node` with the most faithful model of its servers that is small enough and sound, and
/// hands that model and its solution to `then`. The node has servers or a capacity.
pub(crate) fn solve<T>(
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
fn unsolved(node: &OpenNode, failure: Failure) -> Error {
    let fault = Fault::new(format!("node `{}` could not be solved: {failure}", node.name))
        .help("try `--method two-moment`, or `queuenet simulate`")
        .under(&["nodes", &node.name]);
    if failure == Failure::TooLarge { Error::Limit(fault) } else { Error::NoConvergence(fault) }
}

/// `node` with another service law.
pub(crate) fn with_service(node: &OpenNode, service: Distribution) -> OpenNode {
    let mut node = node.clone();
    node.service = service;
    node
}
