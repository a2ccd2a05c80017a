//! The servers that a node cannot do without.

use crate::network::checked::{Checked, Target};
use crate::network::traffic::EdgeKind;
use crate::network::{Network, RegionWhenFull, Rule};
use crate::numeric::flows;

/// The work that each node must do in a unit of time, whatever the servers elsewhere: that of the
/// open sources, if all is lost wherever some can be.
pub(super) fn least_work(network: &Network) -> Vec<f64> {
    let checked = network.structure();
    let mut sent = vec![0.0; checked.targets().count()];
    for source in &checked.sources {
        for hop in &source.routes {
            sent[checked.position(hop.to)] += source.rate().unwrap_or(0.0) * hop.probability;
        }
    }
    let sure =
        checked.edges().filter(|it| it.kind != EdgeKind::Fallback && passes_all(checked, it.from));
    let edges = sure.map(|it| (checked.position(it.from), checked.position(it.to), it.weight));
    let mut rates = flows::solve(edges, sent).unwrap_or_else(|unsettled| unsettled.last);
    for target in checked.targets().filter(|&target| !passes_all(checked, target)) {
        rates[checked.position(target)] = 0.0;
    }
    let fastest = checked.nodes.iter().map(|node| node.speeds.iter().copied().fold(1.0, f64::max));
    checked.work(&rates).into_iter().zip(fastest).map(|(work, speed)| work / speed).collect()
}

/// Whether every job that comes to `target` goes on in fixed shares.
fn passes_all(checked: &Checked, target: Target) -> bool {
    match target {
        Target::Visit(index) => {
            let (visit, node) =
                (&checked.visits[index], &checked.nodes[checked.visits[index].node]);
            let drops = |region: usize| checked.regions[region].when_full == RegionWhenFull::Drop;
            node.capacity.is_none() && visit.patience.is_none() && !node.region.is_some_and(drops)
        }
        Target::Dispatch(index) => {
            let rule = checked.balancers[checked.dispatches[index].balancer].rule;
            matches!(rule, Rule::RoundRobin | Rule::Random)
        }
        // A job is lost with its tasks.
        Target::Split(_) => {
            checked.nodes.iter().all(|node| node.capacity.is_none())
                && checked.visits.iter().all(|visit| visit.patience.is_none())
                && checked.regions.iter().all(|region| region.when_full != RegionWhenFull::Drop)
        }
    }
}
