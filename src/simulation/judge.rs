//! Whether a record is good enough.

use super::model::Model;
use super::places::Part;
use super::record::Estimator;
use crate::diagnostic::warning::SimulationWarning;
use crate::law::Shape;

/// Up to this Pareto shape a queue's mean has no finite variance to build an interval on.
const HEAVY_TAIL_SHAPE: f64 = 4.0;
/// A node that only fallbacks reach may hardly ever be used. It is judged as if it held this many jobs.
const SHORTEST_OVERFLOW: f64 = 0.01;

pub(super) struct Standing {
    /// The node or region whose interval is widest, if that is too wide, and its relative half width.
    imprecise: Option<(Part, f64)>,
    others: Vec<SimulationWarning>,
    /// How many times as long the record seems to have to be.
    pub growth: f64,
}

impl Standing {
    pub fn of(model: &Model, estimator: Estimator, precision: f64) -> Self {
        let (network, places, plain) = (model.network, &model.places, estimator.plain);
        // A class is held to the precision times the root of its node's jobs over its own, which a
        // run of one length gives to all classes alike.
        let width = |place: usize| {
            let part = places.all[place].part;
            let is_overflow = matches!(part, Part::Node(node) if model.outline.work[node] == 0.0);
            // The law of a queue length has no controls, so its node must be precise without them.
            let estimator = match part {
                Part::Node(node) if model.wants_law[node] => Estimator { plain, corrected: None },
                _ => estimator,
            };
            let queue = estimator.queue_length(place);
            let whole = places.all[place].class.map(|(_, whole)| estimator.queue_length(whole));
            let scale = (queue.value * whole.unwrap_or(queue).value).sqrt();
            let scale = if is_overflow { scale.max(SHORTEST_OVERFLOW) } else { scale };
            Some((part, queue.half_width.filter(|_| scale > 0.0)? / scale))
        };
        let widest = places.queues().filter_map(width).max_by(|a, b| a.1.total_cmp(&b.1));
        let imprecise = widest.filter(|&(_, reached)| reached > precision);

        let name = |place: usize| places.all[place].part.name(network).to_owned();
        let queues: Vec<_> =
            places.queues().map(|place| (place, plain.queue_length(place))).collect();
        let drifting = queues.iter().find(|(_, queue)| queue.drifts);
        let mut others =
            Vec::from_iter(drifting.map(|it| SimulationWarning::Unsettled { node: name(it.0) }));
        let brief = queues.iter().find(|(_, queue)| queue.half_width.is_none()).map(|it| it.0);
        let unseen = model.unseen_visit(plain).map(|visit| places.of_visit[visit]);
        if let Some(place) = unseen.or(brief) {
            let class = places.all[place].class.map(|it| network.classes[it.0].name.clone());
            others.push(SimulationWarning::FewVisits { node: name(place), class });
        } else if !model.sources_are_seen(plain.time(), plain.runs.len()) {
            others.push(SimulationWarning::FewArrivals);
        }
        let growth = widest.map_or(1.0, |(_, reached)| (reached / precision).powi(2));
        Self { imprecise, others, growth }
    }

    pub fn is_good(&self) -> bool {
        self.imprecise.is_none() && self.others.is_empty()
    }

    /// What a simulation that ends after `events` falls short in.
    pub fn doubts(self, model: &Model, events: u64, wanted: f64) -> Vec<SimulationWarning> {
        let imprecise = self.imprecise.map(|(part, reached)| SimulationWarning::Imprecise {
            events,
            node: part.name(model.network).to_owned(),
            reached,
            wanted,
            needed: events as f64 * self.growth,
        });
        imprecise.into_iter().chain(self.others).chain(heavy_tails(model)).collect()
    }
}

/// What no length of run would mend.
fn heavy_tails(model: &Model) -> impl Iterator<Item = SimulationWarning> {
    let network = model.network;
    let is_heavy = |&visit: &usize| matches!(*network.visits[visit].service.shape(), Shape::Pareto { shape, .. } if shape <= HEAVY_TAIL_SHAPE);
    let queues = network.nodes.iter().filter(|it| it.servers.is_some() && it.capacity.is_none());
    let heavy = queues.filter(move |node| node.visits.iter().any(is_heavy));
    heavy.map(|node| SimulationWarning::HeavyTail { node: node.name.clone() })
}
