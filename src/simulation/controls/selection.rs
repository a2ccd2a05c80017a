//! Which parts of the state the controls follow, and which figures they correct.

use super::martingales::{MAX_COORDINATES, MAX_SLOTS, Slot};
use crate::network::Rule;
use crate::network::checked::Target;
use crate::simulation::Record;
use crate::simulation::model::{Model, tables};
use crate::simulation::places::Part;

/// On a network with more places than this, only those that are followed are corrected.
const MAX_CORRECTED: usize = 96;

/// A target of a random choice: the slot of its surprises, and its chance.
pub(in crate::simulation) type Chance = (Target, Slot, f64);

#[derive(Debug, Clone, Default)]
pub(in crate::simulation) struct Selection {
    /// The constant included.
    pub coordinates: usize,
    slots: usize,
    /// For each place, its jobs.
    pub jobs: Vec<Slot>,
    /// For each node: the work left of its begun services, each less its mean; and its draws of
    /// patience, of times up and of times down.
    pub work: Vec<Slot>,
    pub patience: Vec<Slot>,
    pub breakdowns: Vec<[Slot; 2]>,
    /// For each source, the time to its next arrival, or what is left of its think times.
    pub sources: Vec<Slot>,
    /// For each table of routes, and each balancer that picks at random.
    pub routes: Vec<Vec<Chance>>,
    pub picks: Vec<Vec<Slot>>,
    /// The slots that have surprises.
    pub drawn: Vec<Slot>,
    /// The places whose figures are corrected.
    pub corrected: Vec<usize>,
}

impl Selection {
    /// Follows the busiest sources, and the queues that `pilot` knows least well, since those decide
    /// the length of the run. The cost of an event is then bounded on any network.
    pub fn new(model: &Model, pilot: &Record) -> Self {
        let (network, places) = (model.network, &model.places);
        let mut chosen = Self {
            slots: 1,
            jobs: vec![Slot::default(); places.all.len()],
            work: vec![Slot::default(); network.nodes.len()],
            patience: vec![Slot::default(); network.nodes.len()],
            breakdowns: vec![Default::default(); network.nodes.len()],
            sources: vec![Slot::default(); network.sources.len()],
            ..Self::default()
        };
        chosen.choose_coordinates(model, pilot);
        chosen.coordinates = chosen.slots;
        chosen.choose_draws(model);
        let is_followed = |place: usize| match places.all[place].part {
            Part::Node(node) => chosen.work[node].is_followed(),
            Part::Network => {
                places.all[place].class.is_none() || network.classes.len() <= MAX_COORDINATES
            }
            _ => chosen.jobs[place].is_followed(),
        };
        let all = 0..places.all.len();
        let corrected = all.filter(|&it| places.all.len() <= MAX_CORRECTED || is_followed(it));
        Self { corrected: corrected.take(2 * MAX_CORRECTED).collect(), ..chosen }
    }

    fn next_slot(&mut self, limit: usize) -> Slot {
        if self.slots >= limit {
            return Slot::default();
        }
        self.slots += 1;
        Slot(self.slots as u8 - 1)
    }

    fn choose_coordinates(&mut self, model: &Model, pilot: &Record) {
        let (places, sent) = (&model.places, &model.outline.sent);
        let mut sources: Vec<usize> =
            (0..sent.len()).filter(|&it| model.gaps[it].is_some()).collect();
        sources.sort_by(|&a, &b| sent[b].total_cmp(&sent[a]));
        for source in sources {
            self.sources[source] = self.next_slot(MAX_COORDINATES / 4);
        }
        let wholes = (0..places.all.len())
            .filter(|&it| places.all[it].class.is_none() && it != places.network)
            .map(|place| (place, pilot.queue_length(place)))
            .filter(|(_, queue)| queue.value > 0.0);
        let mut wholes: Vec<(usize, f64)> =
            wholes.map(|(place, it)| (place, it.half_width.unwrap_or(0.0) / it.value)).collect();
        wholes.sort_by(|a, b| b.1.total_cmp(&a.1));
        for (whole, _) in wholes.into_iter().take(MAX_COORDINATES) {
            let Part::Node(node) = places.all[whole].part else {
                self.jobs[whole] = self.next_slot(MAX_COORDINATES);
                continue;
            };
            if self.slots + 2 > MAX_COORDINATES {
                break;
            }
            self.work[node] = self.next_slot(MAX_COORDINATES);
            // Classes for which there is no room share the last one's coordinate.
            let mut slot = Slot::default();
            for place in model.network.nodes[node].visits.iter().map(|&it| places.of_visit[it]) {
                if !self.jobs[place].is_followed() {
                    slot = Some(self.next_slot(MAX_COORDINATES))
                        .filter(|it| it.is_followed())
                        .unwrap_or(slot);
                    self.jobs[place] = slot;
                }
            }
        }
    }

    fn choose_draws(&mut self, model: &Model) {
        let network = model.network;
        let mut drawn = Vec::new();
        for (source, gaps) in model.gaps.iter().enumerate() {
            if gaps.iter().any(|it| it.is_centred()) || model.batches[source].is_some() {
                drawn.push(self.sources[source]);
            }
        }
        for (index, node) in network.nodes.iter().enumerate() {
            if !self.work[index].is_followed() {
                continue;
            }
            if node.visits.iter().any(|&visit| model.services[visit].is_centred()) {
                drawn.push(self.work[index]);
            }
            if node.visits.iter().flat_map(|&it| &model.patience[it]).any(|it| it.is_centred()) {
                self.patience[index] = self.next_slot(MAX_SLOTS);
            }
            if node.breakdowns.is_some() {
                self.breakdowns[index] = [(); 2].map(|()| self.next_slot(MAX_SLOTS));
            }
        }
        let mut passages = vec![Slot::default(); network.dispatches.len() + network.splits.len()];
        for routes in tables(network) {
            let mut chances = Vec::new();
            let is_random = model.routes[model.table(routes)].is_random();
            for hop in model.rules.hops(routes).iter().filter(|_| is_random) {
                let slot = if let Target::Visit(visit) = hop.to {
                    self.jobs[model.places.of_visit[visit]]
                } else {
                    let slot = &mut passages[network.position(hop.to) - network.visits.len()];
                    if !slot.is_followed() {
                        *slot = self.next_slot(MAX_COORDINATES + MAX_COORDINATES / 4);
                    }
                    *slot
                };
                let chance = model.rules.hops(routes).iter().filter(|it| it.to == hop.to);
                if slot.is_followed() && chances.iter().all(|known: &Chance| known.0 != hop.to) {
                    chances.push((hop.to, slot, chance.map(|it| it.probability).sum()));
                }
            }
            drawn.extend(chances.iter().map(|chance| chance.1));
            self.routes.push(chances);
        }
        for balancer in &network.balancers {
            let first_class = |node: usize| {
                let visit = network.nodes[node].visits.first();
                visit.map_or(Slot::default(), |&it| self.jobs[model.places.of_visit[it]])
            };
            let is_blind = balancer.rule == Rule::Random && balancer.to.len() <= MAX_COORDINATES;
            let slots = balancer.to.iter().filter(|_| is_blind).map(|&node| first_class(node));
            let slots: Vec<Slot> = slots.collect();
            drawn.extend(&slots);
            self.picks.push(slots);
        }
        drawn.extend((self.coordinates..self.slots).map(|slot| Slot(slot as u8)));
        drawn.retain(|slot| slot.is_followed());
        drawn.sort_by_key(|slot| slot.0);
        drawn.dedup();
        self.drawn = drawn;
    }

    /// How many controls a stretch has.
    pub fn controls(&self) -> usize {
        let coordinates = self.coordinates;
        let of_draws =
            self.drawn.iter().map(|it| if it.index() < coordinates { 2 } else { coordinates + 1 });
        of_draws.sum::<usize>() + coordinates * (coordinates + 1) / 2 - 1
    }
}
