//! The laws of waits and response times, where the product form gives them.

use super::model::{Chain, Model};
use crate::analysis::time_law::{TimeLaw, tails};
use crate::law::survival::Curve;
use crate::network::Discipline;
use crate::network::checked::{Hop, Target};
use crate::numeric::{Column, Matrix, Row};
use std::rc::Rc;

/// The stages of a service are counted until this share of them is left.
const NEGLIGIBLE: f64 = 1e-18;
/// The journey's law has two phases for each visit, and tabulating it costs their cube.
const MOST_VISITS: usize = 100;

/// The laws of a wait and of a response.
#[derive(Debug, Clone, Default)]
pub(super) struct Times {
    pub wait: Option<TimeLaw>,
    pub response: Option<TimeLaw>,
}

/// Whether a job's times at the node follow from the number of jobs that it finds there.
pub(super) fn are_set_on_arrival(model: &Model, node: usize) -> bool {
    let node = &model.network.nodes[node];
    node.discipline == Discipline::Fcfs && node.speeds.is_empty()
}

/// The times of a visit that meets no other job's delay.
pub(super) fn undisturbed(model: &Model, visit: usize) -> Times {
    let visit = &model.network.visits[visit];
    if !model.network.nodes[visit.node].speeds.is_empty() {
        return Times::default();
    }
    Times { wait: Some(TimeLaw::ZERO), response: TimeLaw::ZERO.then(&visit.service) }
}

/// The times in a line for exponential servers, if an arrival finds n jobs with chance `found[n]`.
pub(super) fn in_line(found: &[f64], servers: usize, service: f64) -> Times {
    // A job that finds n waits for n − c + 1 departures, which come at rate c μ.
    let (rate, ends) = (servers as f64 / service, 1.0 / servers as f64);
    let waits: Rc<[f64]> = tails(found).get(servers - 1..).unwrap_or_default().into();
    // After that, each departure is its own with chance 1/c.
    let mut responses = vec![1.0];
    while let Some(&last) = responses.last().filter(|&&last| last > NEGLIGIBLE) {
        let waiting = waits.get(responses.len() - 1).copied().unwrap_or(0.0);
        responses.push(ends * waiting + (1.0 - ends) * last);
    }
    let stages = |tails| Some(TimeLaw::Stages { rate, tails });
    Times { wait: stages(waits), response: stages(responses.into()) }
}

/// Whether each of the chain's journeys is a single visit.
pub(super) fn has_single_visits(model: &Model, chain: &Chain) -> bool {
    let mut made =
        model.network.visits.iter().zip(&chain.visits).filter(|(_, count)| **count > 0.0);
    made.all(|(visit, _)| visit.routes.is_empty())
}

/// Whether no job can be overtaken by a later one or by its effects, so that its times at the nodes
/// are independent: the network is open, one way at most leads from a node to another, and only its
/// first and last nodes have several servers.
pub(super) fn is_overtake_free(model: &Model) -> bool {
    let network = model.network;
    let is_exponential = |node| {
        are_set_on_arrival(model, node) && model.services(node).all(|it| it.is_exponential())
    };
    if !model.populations.is_empty()
        || network.visits.len() > MOST_VISITS
        || !(0..network.nodes.len()).all(is_exponential)
    {
        return false;
    }
    let mut next = vec![Vec::new(); network.nodes.len()];
    for visit in &network.visits {
        let targets = visit.routes.iter().flat_map(|hop| visits_at(model, hop.to));
        next[visit.node].extend(targets.map(|(to, _)| network.visits[to].node));
    }
    next.iter_mut().for_each(|nodes| {
        nodes.sort_unstable();
        nodes.dedup();
    });
    (0..next.len()).all(|node| {
        let is_inner = !next[node].is_empty() && next.iter().any(|nodes| nodes.contains(&node));
        let (mut seen, mut pending) = (vec![false; next.len()], vec![node]);
        while let Some(at) = pending.pop() {
            if std::mem::replace(&mut seen[at], true) {
                return false;
            }
            pending.extend(&next[at]);
        }
        !is_inner || network.nodes[node].servers == Some(1)
    })
}

/// The law of a journey in an overtake-free network, given each node's mean wait.
pub(super) fn independent_journey(model: &Model, chain: &Chain, waits: &[f64]) -> Option<TimeLaw> {
    let network = model.network;
    // A wait is 0, or exponential at the rate of the spare capacity.
    let spare = |visit: usize| {
        let (station, visit) =
            (&model.stations[network.visits[visit].node], &network.visits[visit]);
        (station.servers as f64 - station.open) / visit.service.mean()
    };
    let entering = |hops: &[Hop], weight: f64| {
        let mut phases = Row::zeros(2 * network.visits.len());
        for hop in hops {
            for (visit, share) in visits_at(model, hop.to) {
                let waits = waits[network.visits[visit].node] * spare(visit);
                phases[2 * visit] += weight * hop.probability * share * waits;
                phases[2 * visit + 1] += weight * hop.probability * share * (1.0 - waits);
            }
        }
        phases
    };
    let mut t = Matrix::zeros(2 * network.visits.len(), 2 * network.visits.len());
    for (index, visit) in network.visits.iter().enumerate().filter(|it| chain.visits[it.0] > 0.0) {
        let rate = visit.service.mean().recip();
        t.set_row(2 * index + 1, &entering(&visit.routes, rate));
        t[(2 * index + 1, 2 * index + 1)] = -rate;
        if waits[visit.node] > 0.0 {
            (t[(2 * index, 2 * index)], t[(2 * index, 2 * index + 1)]) =
                (-spare(index), spare(index));
        }
    }
    let start = entering(&chain.starts, chain.entries().recip());
    let curve = Curve::of_exponential(&start, &t, Column::repeat(t.nrows(), 1.0));
    Some(TimeLaw::Table(Rc::new(curve?)))
}

/// The visits that a job at `target` makes next, with their chances.
fn visits_at(model: &Model, target: Target) -> Vec<(usize, f64)> {
    let visits = match &target {
        Target::Visit(visit) => std::slice::from_ref(visit),
        Target::Dispatch(dispatch) => &model.network.dispatches[*dispatch].visits,
        Target::Split(_) => &[],
    };
    visits.iter().map(|&visit| (visit, 1.0 / visits.len() as f64)).collect()
}
