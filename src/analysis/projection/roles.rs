//! What the network's structure alone says about each node.

use crate::law::{Distribution, Shape, Stream};
use crate::network::open::{OpenNetwork, OpenNode};

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Unreached,
    /// Part of a Jackson network.
    ProductForm,
    /// No job ever finds all servers busy.
    NeverWaits,
    /// Fed only by sources, by Jackson networks and by itself.
    SourceFed,
    /// In a run of single servers with constant times, the total wait is the wait that the slowest
    /// would cause alone (Friedman, 1965). This one is slower than all before it, of which the
    /// slowest takes `before`.
    SlowestSoFar {
        before: f64,
    },
    General,
}

pub struct Roles {
    pub roles: Vec<Role>,
    /// The nodes that only sources and Jackson networks feed.
    pub fed_from_outside: Vec<bool>,
    /// The nodes that need not be absorbed: all they do to the stream is to delay it evenly.
    pub bypassed: Vec<bool>,
}

/// What feeds a node, other than itself.
#[derive(Clone, Copy, PartialEq)]
enum Feeder {
    Source(usize),
    Node(usize),
}

impl Roles {
    pub fn new(network: &OpenNetwork, flows: &[f64]) -> Self {
        let (nodes, feeders) = (network.nodes(), feeders(network, flows));
        let product_form = network.product_form_nodes();
        let mut found = Self {
            roles: vec![Role::General; nodes.len()],
            fed_from_outside: vec![false; nodes.len()],
            bypassed: vec![false; nodes.len()],
        };
        // For each node, the least gap between its departures, and the slowest node of its run.
        let mut least_gaps = vec![0.0; nodes.len()];
        let mut slowest: Vec<Option<usize>> = vec![None; nodes.len()];
        for component in network.components() {
            for &index in &component {
                let node = &nodes[index];
                let is_alone = component.len() == 1 && network.self_loop(index) == 0.0;
                let gap = match feeders[index][..] {
                    [Feeder::Node(from)] if is_alone => least_gaps[from],
                    [Feeder::Source(source)] if is_alone => least_source_gap(network, source),
                    _ => 0.0,
                };
                let (shortest, longest) = bounds(&node.service);
                let places = node.server_count().or(node.capacity);
                let is_steady = node.speeds.is_empty() && node.fallback.is_empty();
                let never_waits =
                    is_steady && places.is_none_or(|places| gap * places as f64 >= longest);
                let from_outside = |feeder: &Feeder| match *feeder {
                    Feeder::Source(_) => true,
                    Feeder::Node(from) => product_form[from],
                };
                found.fed_from_outside[index] = match feeders[index][..] {
                    [Feeder::Node(from)] if nodes[from].is_balancer() => {
                        component.len() == 1 && found.fed_from_outside[from]
                    }
                    _ => feeders[index].iter().all(from_outside),
                };
                found.roles[index] = match () {
                    () if flows[index] == 0.0 => Role::Unreached,
                    () if product_form[index] => Role::ProductForm,
                    () if never_waits => Role::NeverWaits,
                    () if found.fed_from_outside[index] => Role::SourceFed,
                    () => Role::General,
                };
                found.bypassed[index] =
                    is_alone && never_waits && shortest == longest && !node.is_balancer();
                let own_gap = if places == Some(1) && is_steady { shortest } else { 0.0 };
                least_gaps[index] =
                    if never_waits { own_gap.max(gap - (longest - shortest)) } else { own_gap };

                if is_alone && is_constant_server(node) {
                    let before = match feeders[index][..] {
                        [Feeder::Node(from)] if passes_on_all(network, from) => slowest[from],
                        _ => None,
                    };
                    slowest[index] =
                        before.filter(|_| never_waits).or((!never_waits).then_some(index));
                    if let Some(before) = before.filter(|_| !never_waits) {
                        found.bypassed[before] = true;
                        found.roles[index] =
                            Role::SlowestSoFar { before: nodes[before].service.mean() };
                    }
                }
            }
        }
        found
    }
}

fn feeders(network: &OpenNetwork, flows: &[f64]) -> Vec<Vec<Feeder>> {
    let mut feeders = vec![Vec::new(); flows.len()];
    for source in 0..network.sources().len() {
        network
            .source_routes(source)
            .iter()
            .for_each(|route| feeders[route.to].push(Feeder::Source(source)));
    }
    for from in (0..flows.len()).filter(|&from| flows[from] > 0.0) {
        let onward = network.successors(from).filter(|&to| to != from);
        onward.for_each(|to| feeders[to].push(Feeder::Node(from)));
    }
    feeders
}

/// The least and the greatest value of a time.
fn bounds(law: &Distribution) -> (f64, f64) {
    match *law.shape() {
        Shape::Uniform { min, max } => (min, max),
        Shape::Pareto { scale, .. } => (scale, f64::INFINITY),
        _ if law.scv() == 0.0 => (law.mean(), law.mean()),
        _ => (0.0, f64::INFINITY),
    }
}

fn least_source_gap(network: &OpenNetwork, source: usize) -> f64 {
    let source = &network.sources()[source];
    match source.arrivals.stream() {
        Stream::Renewal(gap) if source.batch.is_none() => bounds(gap).0,
        _ => 0.0,
    }
}

fn is_constant_server(node: &OpenNode) -> bool {
    node.service.scv() == 0.0
        && node.server_count() == Some(1)
        && !node.can_lose()
        && node.speeds.is_empty()
}

fn passes_on_all(network: &OpenNetwork, node: usize) -> bool {
    matches!(network.node_routes(node), [only] if only.probability == 1.0)
}
