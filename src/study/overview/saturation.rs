//! The load at which a network runs out of servers.

use super::what_if::WhatIf;
use crate::Error;
use crate::network::checked::CheckedNode;
use crate::network::{Checked, Feature, WhenFull};

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Saturation {
    /// The factor on every open source's rate.
    pub load: f64,
    /// The name of the node or region that runs out.
    pub name: String,
    pub beyond: Beyond,
    /// Whether it only extends the present use in a straight line.
    pub is_extrapolated: bool,
}

/// What happens to the jobs that cannot be served.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Beyond {
    /// Their queue grows without end.
    Unstable,
    /// They are turned away, or give up.
    Overflow,
}

/// Behind nodes that lose jobs, instability is looked for up to this many times the load that
/// would cause it if none were lost.
const REACH: f64 = 16.0;

/// With these, the traffic equations do not give the work that the servers can do.
const COUPLING: [Feature; 7] = [
    Feature::Blocking,
    Feature::Region,
    Feature::Fallback,
    Feature::ShortestQueue,
    Feature::TwoChoices,
    Feature::Breakdowns,
    Feature::Speeds,
];

/// `None` if no open source reaches a limited number of servers.
pub(super) fn find(what_if: &WhatIf) -> Option<Saturation> {
    let (network, checked) = (what_if.network, what_if.network.structure());
    let is_coupled = COUPLING.iter().any(|&feature| network.uses(feature));
    if is_coupled && !network.uses(Feature::ClosedWorkload) {
        return extrapolated(what_if);
    }
    let work = checked.work(&checked.offered_rates().ok()?);
    let first_to_fill = |wanted: Beyond| {
        let nodes = checked.nodes.iter().zip(&work).filter(|it| beyond(checked, it.0) == wanted);
        first(nodes.filter_map(|(node, work)| {
            let (load, name) = (node.servers? as f64 / work, node.name.clone());
            Some(Saturation { load, name, beyond: wanted, is_extrapolated: is_coupled })
        }))
    };
    let limited = first_to_fill(Beyond::Overflow);
    let Some(unlimited) = first_to_fill(Beyond::Unstable) else { return limited };
    match limited {
        None => Some(unlimited),
        Some(limited) if limited.load < unlimited.load => Some(limited),
        Some(_) if what_if.analyst.simulates() => {
            Some(Saturation { is_extrapolated: true, ..unlimited })
        }
        Some(limited) => behind_losses(what_if, unlimited).or(Some(limited)),
    }
}

fn beyond(checked: &Checked, node: &CheckedNode) -> Beyond {
    let drops = node.capacity.is_some() && node.when_full == WhenFull::Drop;
    let gives_up = node.visits.iter().any(|&visit| checked.visits[visit].patience.is_some());
    if drops || gives_up { Beyond::Overflow } else { Beyond::Unstable }
}

/// Those that differ only by rounding tie, and the first is named.
fn first(all: impl Iterator<Item = Saturation>) -> Option<Saturation> {
    let finite = all.filter(|saturation| saturation.load.is_finite());
    finite.min_by(|a, b| (a.load as f32).total_cmp(&(b.load as f32)))
}

/// The load at which a node's servers or a region's places would all be taken, were their use to
/// grow in step with it.
fn extrapolated(what_if: &WhatIf) -> Option<Saturation> {
    let (checked, results) = (what_if.network.structure(), &what_if.results.nodes);
    let at = |share: f64, name: &String, beyond| Saturation {
        load: share.recip(),
        name: name.clone(),
        beyond,
        is_extrapolated: true,
    };
    let nodes = checked.nodes.iter().zip(results).map(|(node, its)| {
        let taken = its.utilization + its.blocked_probability + its.down_probability;
        let served = 1.0 - its.loss_probability - its.abandon_probability;
        at(taken / served, &node.name, beyond(checked, node))
    });
    let regions = checked.regions.iter().zip(&what_if.results.regions).map(|(region, its)| {
        let inside: f64 = region.nodes.iter().map(|&node| results[node].mean_queue_length).sum();
        let beyond = if its.loss_probability > 0.0 { Beyond::Overflow } else { Beyond::Unstable };
        at(inside / region.capacity as f64 / (1.0 - its.loss_probability), &region.name, beyond)
    });
    first(nodes.chain(regions))
}

/// Losses only thin the traffic, so instability starts no earlier than `lossless`. Bisects for it
/// to three digits.
fn behind_losses(what_if: &WhatIf, lossless: Saturation) -> Option<Saturation> {
    let unstable_at = |load: f64| {
        let Err(Error::Unstable(faults)) = what_if.at_load(load) else { return None };
        let name = faults.first().and_then(|fault| fault.node()).unwrap_or(&lossless.name);
        Some(Saturation { load, name: name.to_owned(), ..lossless })
    };
    let mut stable = lossless.load;
    let mut unstable = [1.001, 1.1, 2.0, REACH].into_iter().find_map(|factor| {
        let found = unstable_at(lossless.load * factor);
        if found.is_none() {
            stable = lossless.load * factor;
        }
        found
    })?;
    while unstable.load > 1.002 * stable {
        let middle = (stable * unstable.load).sqrt();
        match unstable_at(middle) {
            Some(found) => unstable = found,
            None => stable = middle,
        }
    }
    Some(Saturation { load: stable, ..unstable })
}
