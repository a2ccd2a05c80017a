//! What a job's times at a node depend on.

use crate::network::checked::Target;
use crate::network::{Checked, Discipline, WhenFull};
use crate::results::Measures;
use crate::state_space::network::Model;

/// Whether a service can take longer or shorter than its law says, with the rest counted as wait.
pub(super) fn is_stretched(network: &Checked, visit: usize) -> bool {
    let index = network.visits[visit].node;
    let node = &network.nodes[index];
    let priority = |visit: usize| network.classes[network.visits[visit].class].priority;
    !node.speeds.is_empty()
        || match node.discipline {
            Discipline::ProcessorSharing => true,
            Discipline::Preemptive => {
                node.visits.iter().any(|&other| priority(other) > priority(visit))
                    || node.breakdowns.is_some()
                    || can_be_blocked(network, index)
            }
            _ => false,
        }
}

/// Whether a job leaves the node one service time after its wait.
pub(super) fn is_served_in_one_go(model: &Model, visit: usize) -> bool {
    let node = model.network.visits[visit].node;
    !is_stretched(model.network, visit)
        && model.laws.down[node].is_none()
        && !can_be_blocked(model.network, node)
}

/// Whether a wait depends on nothing but the jobs in service and those ahead in the same line.
pub(super) fn is_local(model: &Model, visit: usize) -> bool {
    let line = model.rules.line(visit);
    let node = &model.network.nodes[line.node];
    let is_in_order = matches!(node.discipline, Discipline::Fcfs | Discipline::Priority);
    is_in_order
        && line.rank == 0
        && node.speeds.is_empty()
        && !can_be_blocked(model.network, line.node)
}

/// Whether the lines that a visit's jobs find must be noted.
pub(super) fn wants_line(model: &Model, visit: usize, measures: &Measures) -> bool {
    let wants_laws = !measures.percentiles().is_empty() || measures.wait_over.is_some();
    (wants_laws || model.laws.patience[visit].is_some()) && is_local(model, visit)
}

fn can_be_blocked(network: &Checked, node: usize) -> bool {
    let blocks = |&visit: &usize| {
        let next = network.visits[visit].node;
        next != node && network.nodes[next].when_full == WhenFull::Block
    };
    let mut hops =
        network.nodes[node].visits.iter().flat_map(|&visit| &network.visits[visit].routes);
    hops.any(|hop| match hop.to {
        Target::Visit(visit) => blocks(&visit),
        Target::Dispatch(dispatch) => network.dispatches[dispatch].visits.iter().any(blocks),
        Target::Split(_) => false,
    })
}
