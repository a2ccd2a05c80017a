//! The node solver, and the busy-period and two-moment methods.

mod brute_force;
mod closed_forms;
mod extremes;
mod networks;
mod published;

use proptest::test_runner::{Config, RngSeed};
use queuenet::analysis::{Method, Options, analyze};
use queuenet::law::{Arrivals, Distribution};
use queuenet::network::{Network, Node, Servers, Source};
use queuenet::results::{Measures, NodeResults, Results};

const BOTH: [Method; 2] = [Method::BusyPeriod, Method::TwoMoment];

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(12), failure_persistence: None, ..Config::default() }
}

/// A network with one source, which feeds the first node.
fn network(arrivals: Arrivals, nodes: impl IntoIterator<Item = Node>) -> Network {
    let nodes: Vec<Node> = nodes.into_iter().collect();
    let start = Network::builder().source(Source::new("in", arrivals).route(nodes[0].name(), 1.0));
    nodes.into_iter().fold(start, |builder, node| builder.node(node)).build().unwrap()
}

fn try_solve(network: &Network, method: Method, measures: Measures) -> queuenet::Result<Results> {
    let mut options = Options::default();
    (options.method, options.measures) = (method, measures);
    analyze(network, &options)
}

fn solve(network: &Network, method: Method) -> Results {
    try_solve(network, method, Measures::default()).unwrap()
}

/// All figures of a single node, with its chance to wait longer than 1.
fn alone(arrivals: Arrivals, node: Node) -> NodeResults {
    let measures = Measures::default().distribution(node.name()).wait_over(1.0).unwrap();
    try_solve(&network(arrivals, [node]), Method::BusyPeriod, measures).unwrap().nodes.remove(0)
}

fn poisson(rate: f64) -> Arrivals {
    Arrivals::poisson(rate).unwrap()
}

fn mmpp(rates: [f64; 2], switching: [f64; 2]) -> Arrivals {
    Arrivals::mmpp(&rates, &[vec![0.0, switching[0]], vec![switching[1], 0.0]]).unwrap()
}

fn exponential(name: &str, mean: f64) -> Node {
    Node::new(name, Distribution::exponential(mean).unwrap())
}

fn erlang(name: &str, phases: usize, mean: f64) -> Node {
    Node::new(name, Distribution::erlang(phases, mean).unwrap())
}

fn servers(node: Node, count: usize) -> Node {
    node.servers(Servers::Finite(count))
}

/// The 50th, 95th and 99th percentiles.
fn percentiles(node: &NodeResults) -> Vec<f64> {
    node.response_time_percentiles.iter().map(|percentile| percentile.time.unwrap()).collect()
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    let error = (found - expected).abs();
    assert!(
        error <= tolerance * expected.abs(),
        "{found} is not {expected}: off by {:e}",
        error / expected
    );
}
