//! Which inputs each node follows in detail, and how many classes each node's output gets.

use super::feed::{Input, Origin};
use crate::study::transient::laws::Laws;

/// The most classes of each input, when a node follows one, two or three of them.
const CLASSES: [usize; 3] = [24, 8, 4];
/// An input with less than this share of a node's jobs is taken as Poisson.
const MINOR: f64 = 0.1;
/// The most phases of the sources that one node follows, and of a source whose phase is passed on.
const SOURCE_PHASES: usize = 128;
pub(super) const MOODS: usize = 4;

pub(super) struct Plan {
    /// An order in which every node comes after those whose classes it follows.
    pub order: Vec<usize>,
    pub nodes: Vec<NodePlan>,
    moody_sources: Vec<bool>,
}

#[derive(Debug, Clone, Default)]
pub(super) struct NodePlan {
    pub inputs: Vec<Input>,
    /// The input whose mood is passed on, and the number of moods.
    pub moody: Option<usize>,
    pub moods: usize,
    /// The most classes of its output for each mood; 0 if no node follows them.
    pub classes: usize,
    /// A level that it seldom passes.
    pub top: usize,
    /// Whether an earlier node receives its jobs.
    pub feeds_back: bool,
}

impl Plan {
    /// `detail` limits the classes that one node follows of other nodes.
    pub fn new(laws: &Laws, detail: usize, tops: &[usize]) -> Self {
        let order = order(laws);
        let mut place = vec![0; order.len()];
        order.iter().enumerate().for_each(|(at, &node)| place[node] = at);
        let is_moody = |map: &crate::law::Map| map.order() <= MOODS && map.order() > 1 && map.gap().scv() > 1.0;
        let moody_sources = laws.sources.iter().map(is_moody).collect();
        let nodes = tops.iter().map(|&top| NodePlan { top, moods: 1, ..NodePlan::default() }).collect();
        let mut plan = Self { order, nodes, moody_sources };
        for (node, flows) in inflows(laws).into_iter().enumerate() {
            plan.choose_inputs(laws, node, flows, detail, &place);
        }
        for at in 0..plan.order.len() {
            plan.choose_mood(laws, plan.order[at]);
        }
        plan
    }

    pub fn is_moody(&self, source: usize) -> bool {
        self.moody_sources[source]
    }

    pub fn has_classes(&self) -> bool {
        self.nodes.iter().any(|node| node.classes > 0)
    }

    fn choose_inputs(&mut self, laws: &Laws, node: usize, mut flows: Vec<(Input, f64)>, detail: usize, place: &[usize]) {
        flows.sort_by(|a, b| b.1.total_cmp(&a.1));
        let total: f64 = flows.iter().map(|(_, flow)| flow).sum();
        let (mut phases, mut followed) = (1, Vec::new());
        for (at, (input, flow)) in flows.iter_mut().enumerate() {
            match input.origin {
                Origin::Source(source) => {
                    let order = laws.sources[source].order();
                    input.followed = order > 1 && (phases == 1 || phases * order <= SOURCE_PHASES);
                    phases *= if input.followed { order } else { 1 };
                }
                Origin::Node(from) if place[from] > place[node] => self.nodes[from].feeds_back = true,
                Origin::Node(from) if *flow >= MINOR * total && followed.len() < CLASSES.len() => followed.push((at, from)),
                Origin::Node(_) => {}
            }
        }
        let room = detail.min(4 * SOURCE_PHASES / phases) as f64;
        for &(at, from) in &followed {
            let classes = (room.powf(1.0 / followed.len() as f64) as usize).min(CLASSES[followed.len() - 1]);
            if classes > 1 {
                flows[at].0.followed = true;
                let known = &mut self.nodes[from].classes;
                *known = if *known == 0 { classes } else { classes.min(*known) };
            }
        }
        self.nodes[node].inputs = flows.into_iter().map(|(input, _)| input).collect();
    }

    /// A node passes on the mood of its largest input that has one, if its classes have room.
    fn choose_mood(&mut self, laws: &Laws, node: usize) {
        let moods = |input: &Input| match input.origin {
            Origin::Source(source) if input.followed && self.moody_sources[source] => laws.sources[source].order(),
            Origin::Node(from) if input.followed => self.nodes[from].moods,
            _ => 1,
        };
        let plan = &self.nodes[node];
        let found = plan.inputs.iter().map(moods).enumerate().find(|&(_, moods)| moods > 1 && moods <= plan.classes);
        if let Some((at, moods)) = found {
            let plan = &mut self.nodes[node];
            (plan.moody, plan.moods, plan.classes) = (Some(at), moods, plan.classes / moods);
        }
    }
}

/// Each node's inputs, with about how many jobs come that way.
fn inflows(laws: &Laws) -> Vec<Vec<(Input, f64)>> {
    let network = laws.network;
    let rates = network.offered_rates(&vec![0.0; laws.jobs.len()]);
    let mut inflows = vec![Vec::new(); rates.len()];
    let mut add = |origin, to: usize, share: f64, rate: f64| {
        inflows[to].push((Input { origin, share, followed: false }, share * rate));
    };
    for (source, map) in laws.sources.iter().enumerate() {
        let rate = map.rate();
        network.source_routes(source).iter().for_each(|route| add(Origin::Source(source), route.to, route.probability, rate));
    }
    for (node, &rate) in rates.iter().enumerate() {
        // A backlog keeps the servers busy, whatever arrives.
        let busy = network.nodes()[node].server_count().unwrap_or(usize::MAX).min(laws.jobs[node]);
        let rate = rate.max(busy as f64 / laws.services[node].mean()) * (1.0 - network.self_loop(node));
        laws.onward(node).for_each(|(to, share)| add(Origin::Node(node), to, share, rate));
    }
    inflows
}

/// The reverse of the order in which a depth-first search along the main routes finishes the nodes.
/// Only a route that closes a loop then leads to an earlier node.
fn order(laws: &Laws) -> Vec<usize> {
    let external = laws.network.external_rates();
    let mut roots: Vec<usize> = (0..external.len()).collect();
    roots.sort_by(|&a, &b| external[a].total_cmp(&external[b]).then(b.cmp(&a)));
    let mut stack: Vec<(usize, bool)> = roots.into_iter().map(|node| (node, false)).collect();
    let (mut seen, mut finished) = (vec![false; external.len()], Vec::new());
    while let Some((node, done)) = stack.pop() {
        if done {
            finished.push(node);
        } else if !std::mem::replace(&mut seen[node], true) {
            let mut routes: Vec<(usize, f64)> = laws.onward(node).collect();
            routes.sort_by(|a, b| a.1.total_cmp(&b.1));
            stack.push((node, true));
            stack.extend(routes.into_iter().map(|(to, _)| (to, false)));
        }
    }
    finished.reverse();
    finished
}
