//! A second stable state, which a run from empty would not see: a retry storm, or thrashing.

use crate::Result;
use crate::diagnostic::warning::SimulationWarning;
use crate::network::checked::{Checked, Target};
use crate::network::components;
use crate::network::traffic::EdgeKind;
use crate::simulation::Ratio;
use crate::simulation::experiment::Experiment;

/// The surge brings this many times the jobs and the room of the calm network, within limits.
const SURGE: f64 = 10.0;
const SURGE_LIMITS: (f64, f64) = (100.0, 1e5);
/// A crowd that still drifts counts as stable if it lasts this many events, in all runs together.
const LASTING_EVENTS: u64 = 2_000_000;
const MAX_EVENTS: u64 = 8_000_000;
/// Two queue lengths are apart by this factor, by this many half widths, and by a job.
const FACTOR: f64 = 1.25;
const CLEARANCE: f64 = 2.0;
/// A queue that keeps this share from one epoch to the next, twice as long, is not draining.
const KEPT: f64 = 0.9;

/// Whether crowding can feed itself: refused jobs come back, or a node slows down as it fills.
pub(super) fn is_possible(network: &Checked) -> bool {
    if network.nodes.iter().any(|node| node.speeds.windows(2).any(|pair| pair[1] < pair[0])) {
        return true;
    }
    // All visits to a node are one vertex, since a retry may come in another class.
    let vertex = |target: Target| match target {
        Target::Visit(visit) => network.visits[visit].node,
        _ => network.nodes.len() + network.position(target) - network.visits.len(),
    };
    let fallbacks = network.edges().filter(|edge| edge.kind == EdgeKind::Fallback);
    let fallbacks = Vec::from_iter(fallbacks.map(|edge| (vertex(edge.from), vertex(edge.to))));
    if fallbacks.is_empty() {
        return false;
    }
    let vertices = network.nodes.len() + network.dispatches.len() + network.splits.len();
    let edges = network.edges().map(|edge| (vertex(edge.from), vertex(edge.to)));
    let mut cycle_of = vec![0; vertices];
    for (cycle, members) in components(vertices, edges).into_iter().enumerate() {
        members.into_iter().for_each(|member| cycle_of[member] = cycle);
    }
    fallbacks.into_iter().any(|(from, to)| cycle_of[from] == cycle_of[to])
}

/// Floods a probe that has settled, and warns if it does not come back.
pub(super) fn second_state(probe: &mut Experiment) -> Result<Option<SimulationWarning>> {
    let (network, places) = (probe.model.network, &probe.model.places);
    let queues = |probe: &Experiment| -> Vec<Ratio> {
        (0..=places.network).map(|place| probe.record.queue_length(place)).collect()
    };
    let (calm, begun) = (queues(probe), probe.events);
    let room =
        network.nodes.iter().map(|it| it.capacity.or(it.servers).unwrap_or(0) + it.speeds.len());
    let jobs = SURGE * (calm[places.network].value + room.sum::<usize>() as f64);
    let jobs = jobs.clamp(SURGE_LIMITS.0, SURGE_LIMITS.1);
    probe.replications.iter_mut().for_each(|replication| replication.surge(jobs));
    let mut before = f64::INFINITY;
    loop {
        probe.next_epoch(u64::MAX, &mut |_| Ok(()))?;
        let now = queues(probe);
        let excess = |&node: &usize| {
            let widths = calm[node].half_width.unwrap_or(0.0) + now[node].half_width.unwrap_or(0.0);
            (now[node].value - FACTOR * calm[node].value - CLEARANCE * widths - 1.0).max(0.0)
        };
        let total = now[places.network].value;
        let worst = (0..places.network).max_by(|a, b| excess(a).total_cmp(&excess(b)));
        let (worst, events) = (worst.filter(|node| excess(node) > 0.0), probe.events - begun);
        match worst {
            _ if probe.must_stop(u64::MAX) => return Ok(None),
            None if total <= FACTOR * calm[places.network].value || !probe.drifts() => {
                return Ok(None);
            }
            Some(node)
                if total >= KEPT * before && (events >= LASTING_EVENTS || !probe.drifts()) =>
            {
                let (calm, crowded) = (calm[node].value, now[node].value);
                let node = network.nodes[node].name.clone();
                return Ok(Some(SimulationWarning::TwoStates { node, calm, crowded }));
            }
            _ if events >= MAX_EVENTS => return Ok(None),
            _ => before = total,
        }
    }
}
