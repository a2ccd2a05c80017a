//! The errors for a model that deadlocks, or passes a job round in no time.

use super::places::Part;
use crate::diagnostic::listed;
use crate::network::Checked;
use crate::{Error, Fault};

/// How many parts of a cycle a message names.
pub(super) const NAMED: usize = 8;

/// `nodes` can all be full, with every server blocked by the next.
pub(super) fn deadlock(network: &Checked, nodes: &[usize]) -> Error {
    let names = listed(nodes.iter().map(|&node| network.nodes[node].name.as_str()), NAMED);
    let fault = Fault::new(format!("the nodes {names} can deadlock"))
        .label("once all are full, each server waits for room at another")
        .help(
            "let one of them drop jobs or have no `capacity`, or put them in a region that holds \
             fewer jobs than they do together",
        );
    Error::Unstable(vec![fault.under(&["nodes", &network.nodes[nodes[0]].name, "when_full"])])
}

/// `parts` turn a job away again and again at one instant.
pub(super) fn circling(network: &Checked, parts: impl IntoIterator<Item = Part>) -> Error {
    let mut parts = Vec::from_iter(parts);
    parts.dedup();
    let names = listed(parts.iter().map(|part| part.name(network)), NAMED);
    let fault = Fault::new(format!("a job can circle for ever in no time, through {names}"))
        .label("it is turned away here, and comes back at once")
        .help(
            "send the `fallback` through a delay or let it lose some jobs; give a closed source a \
             `think` time, or room for its whole population where it enters",
        );
    let first = parts.first().map(|part| part.place(network));
    Error::Unstable(vec![first.iter().fold(fault, Fault::at)])
}
