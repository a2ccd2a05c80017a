//! How a node's queue length goes together with those of the nodes before it.

use crate::numeric::{Column, Row};

#[derive(Clone)]
pub struct Link {
    /// The node before, or this one itself.
    pub node: usize,
    /// Of the two lengths, as a job arrives at this node.
    pub covariance: f64,
    /// How much longer that node's queue is when this one admits a job than when one arrives.
    pub when_admitted: f64,
}

/// `arriving(f)` is the measure on the environment's states just after an arrival at `node`, weighted
/// by f of the length that it finds there. `queues` are the other lengths, as functions of that state.
/// `survival` is the chance that a job which finds a length is not lost.
pub fn links(
    node: usize,
    survival: &dyn Fn(f64) -> f64,
    queues: &[(usize, Column)],
    arriving: impl Fn(&dyn Fn(f64) -> f64) -> Row,
) -> Vec<Link> {
    let (all, by_length, admitted) = (arriving(&|_| 1.0), arriving(&|n| n), arriving(survival));
    let found = by_length[0] / all[0];
    let link = |(node, length): &(usize, Column)| {
        let mean = |law: &Row| law.tr_dot(length) / law[0];
        Link {
            node: *node,
            covariance: found * (mean(&by_length) - mean(&all)),
            when_admitted: mean(&admitted) - mean(&all),
        }
    };
    let found_if_admitted = arriving(&|n| n * survival(n))[0] / admitted[0];
    let own = Link { node, covariance: 0.0, when_admitted: found_if_admitted - found };
    queues
        .iter()
        .map(link)
        .chain([own])
        .filter(|link| (link.covariance + link.when_admitted).is_finite())
        .collect()
}
