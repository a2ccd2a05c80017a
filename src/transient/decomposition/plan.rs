//! Which inputs each node follows in detail, and how many lumps each node's output gets.

use super::feed::{Input, Origin, REGIMES};
use crate::transient::laws::Laws;

/// The most lumps of each input, when a node follows one, two or three of them.
const LUMPS: [usize; 3] = [24, 12, 4];
/// An input with less than this share of a node's jobs is taken as Poisson.
const MINOR: f64 = 0.1;
/// The most phases of the sources that one node follows.
const SOURCE_PHASES: usize = 128;

pub(super) struct Plan {
    /// An order in which every node comes after those whose lumps it follows.
    pub order: Vec<usize>,
    pub nodes: Vec<NodePlan>,
    modulated_sources: Vec<bool>,
}

#[derive(Debug, Clone, Default)]
pub(super) struct NodePlan {
    pub inputs: Vec<Input>,
    /// The bursty source upstream whose phase is this node's regime, and the input that brings it.
    regime_source: Option<usize>,
    pub modulated: Option<usize>,
    /// The number of regimes that its output's lumps tell apart.
    pub regimes: usize,
    /// The most lumps of its output for each regime; 0 if no node follows them.
    pub lumps: usize,
    /// A level that it seldom passes.
    pub top: usize,
    /// Whether an earlier node receives its jobs.
    pub feeds_back: bool,
}

impl Plan {
    /// `detail` limits the lumps that one node follows of other nodes.
    pub fn new(laws: &Laws, detail: usize, tops: &[usize]) -> Self {
        let order = order(laws);
        let mut place = vec![0; order.len()];
        order.iter().enumerate().for_each(|(at, &node)| place[node] = at);
        let is_modulated = |map: &crate::law::Map| {
            map.order() <= REGIMES && map.order() > 1 && map.gap().scv() > 1.0
        };
        let modulated_sources = laws.sources.iter().map(is_modulated).collect();
        let nodes =
            tops.iter().map(|&top| NodePlan { top, regimes: 1, ..NodePlan::default() }).collect();
        let mut plan = Self { order, nodes, modulated_sources };
        let mut inflows = inflows(laws);
        for node in plan.order.clone() {
            plan.choose_inputs(laws, node, std::mem::take(&mut inflows[node]), detail, &place);
        }
        plan.order.clone().into_iter().for_each(|node| plan.pass_on_regime(laws, node));
        (0..plan.nodes.len()).for_each(|node| plan.link_regimes(node));
        plan
    }

    pub fn is_modulated(&self, source: usize) -> bool {
        self.modulated_sources[source]
    }

    pub fn has_lumps(&self) -> bool {
        self.nodes.iter().any(|node| node.lumps > 0)
    }

    fn choose_inputs(
        &mut self,
        laws: &Laws,
        node: usize,
        mut flows: Vec<(Input, f64)>,
        detail: usize,
        place: &[usize],
    ) {
        flows.sort_by(|a, b| b.1.total_cmp(&a.1));
        let total: f64 = flows.iter().map(|(_, flow)| flow).sum();
        let (mut phases, mut followed) = (1, Vec::new());
        let mut regime = None;
        for (at, (input, flow)) in flows.iter_mut().enumerate() {
            match input.origin {
                Origin::Source(source) => {
                    let order = laws.sources[source].order();
                    input.followed = order > 1 && (phases == 1 || phases * order <= SOURCE_PHASES);
                    phases *= if input.followed { order } else { 1 };
                    regime = regime
                        .or((input.followed && self.modulated_sources[source])
                            .then_some((at, source)));
                }
                Origin::Node(from) if place[from] > place[node] => {
                    self.nodes[from].feeds_back = true
                }
                // Two inputs with one regime burst together, which independent lumps would hide.
                Origin::Node(from)
                    if regime.is_some_and(|(_, source)| {
                        self.nodes[from].regime_source == Some(source)
                    }) => {}
                Origin::Node(from) if *flow >= MINOR * total && followed.len() < LUMPS.len() => {
                    followed.push((at, from));
                    regime = regime.or(self.nodes[from].regime_source.map(|source| (at, source)));
                }
                Origin::Node(_) => {}
            }
        }
        let room = detail.min(4 * SOURCE_PHASES / phases) as f64;
        for &(at, from) in &followed {
            let lumps =
                (room.powf(1.0 / followed.len() as f64) as usize).min(LUMPS[followed.len() - 1]);
            if lumps > 1 {
                flows[at].0.followed = true;
                let known = &mut self.nodes[from].lumps;
                *known = if *known == 0 { lumps } else { lumps.min(*known) };
            }
        }
        (self.nodes[node].modulated, self.nodes[node].regime_source) = regime.unzip();
        self.nodes[node].inputs = flows.into_iter().map(|(input, _)| input).collect();
    }

    /// A node keeps its regime if its input's lumps bring it, and passes it on if its own have
    /// room.
    fn pass_on_regime(&mut self, laws: &Laws, node: usize) {
        let plan = &self.nodes[node];
        let regimes = match plan.modulated.map(|at| plan.inputs[at]) {
            Some(Input { origin: Origin::Source(source), .. }) => laws.sources[source].order(),
            Some(Input { origin: Origin::Node(from), followed: true, .. }) => {
                self.nodes[from].regimes
            }
            _ => 1,
        };
        let plan = &mut self.nodes[node];
        if regimes == 1 {
            (plan.modulated, plan.regime_source) = (None, None);
        } else if regimes <= plan.lumps {
            (plan.regimes, plan.lumps) = (regimes, plan.lumps / regimes);
        }
    }

    fn link_regimes(&mut self, node: usize) {
        let own = self.nodes[node].regime_source;
        for at in 0..self.nodes[node].inputs.len() {
            if let Origin::Node(from) = self.nodes[node].inputs[at].origin {
                self.nodes[node].inputs[at].shares_regime =
                    own.is_some() && self.nodes[from].regime_source == own;
            }
        }
    }
}

/// Each node's inputs, with about how many jobs come that way.
fn inflows(laws: &Laws) -> Vec<Vec<(Input, f64)>> {
    let network = laws.network;
    let rates = network.offered_rates(&vec![0.0; laws.jobs.len()]);
    let mut inflows = vec![Vec::new(); rates.len()];
    let mut add = |origin, to: usize, share: f64, rate: f64| {
        inflows[to]
            .push((Input { origin, share, followed: false, shares_regime: false }, share * rate));
    };
    for (source, map) in laws.sources.iter().enumerate() {
        let rate = map.rate();
        network
            .source_routes(source)
            .iter()
            .for_each(|route| add(Origin::Source(source), route.to, route.probability, rate));
    }
    for (node, &rate) in rates.iter().enumerate() {
        // A backlog keeps the servers busy, whatever arrives.
        let busy = network.nodes()[node].server_count().unwrap_or(usize::MAX).min(laws.jobs[node]);
        let rate =
            rate.max(busy as f64 / laws.services[node].mean()) * (1.0 - network.self_loop(node));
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
