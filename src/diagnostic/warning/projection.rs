//! Doubts that the projection method has about its results.

use super::{Concern, Place};

/// A warning names at most this many nodes, which fit in two lines.
const MOST_NAMED: usize = 12;

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub(crate) enum ProjectionWarning {
    #[error(
        "at order {order}, the estimated error of {} is above the accuracy of {}%, and reaches {:.1}%; \
         try a smaller `--accuracy`, which has a larger budget, or check with `queuenet compare`",
        listed(nodes),
        (accuracy * 1e12).round() / 1e10,
        worst * 100.0
    )]
    Inaccurate { nodes: Vec<String>, worst: f64, accuracy: f64, order: usize },
    #[error(
        "no order gave a sound solution for {}{causes}, so the {method} method stood in; check with \
         `queuenet compare`",
        listed(nodes)
    )]
    FellBack { nodes: Vec<String>, method: &'static str, causes: String },
    #[error(
        "the percentiles of node `{node}` follow from its mean wait alone, and are rough; \
         `queuenet simulate` can measure them"
    )]
    RoughPercentiles { node: String },
}

impl Concern for ProjectionWarning {
    fn identify(&self) -> (&'static str, Option<Place>) {
        match self {
            Self::Inaccurate { nodes, .. } => ("inaccurate", sole(nodes)),
            Self::FellBack { nodes, .. } => ("fell-back", sole(nodes)),
            Self::RoughPercentiles { node, .. } => {
                ("rough-percentiles", Some(Place::Node(node.clone())))
            }
        }
    }
}

fn listed(nodes: &[String]) -> String {
    let named: Vec<String> =
        nodes.iter().take(MOST_NAMED).map(|node| format!("`{node}`")).collect();
    match nodes.len() {
        1 => format!("node {}", named[0]),
        ..=MOST_NAMED => format!("nodes {}", named.join(", ")),
        count => format!("nodes {} and {} more", named.join(", "), count - MOST_NAMED),
    }
}

fn sole(nodes: &[String]) -> Option<Place> {
    (nodes.len() == 1).then(|| Place::Node(nodes[0].clone()))
}
