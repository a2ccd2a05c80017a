//! The node solver, and the busy-period and two-moment methods.

use divan::Bencher;
use queuenet::analysis::{Method, Options, analyze};
use queuenet::input::network::NetworkFile;
use queuenet::law::{Arrivals, Distribution};
use queuenet::network::{Network, NetworkBuilder, Node, Servers, Source};

pub fn time(bencher: Bencher, network: NetworkBuilder, method: Method) {
    let (network, mut options) = (network.build().unwrap(), Options::default());
    options.method = method;
    bencher.bench_local(|| analyze(&network, &options).unwrap());
}

/// A bursty source that feeds node `0`.
pub fn bursts(rate: f64) -> NetworkBuilder {
    let arrivals = Arrivals::mmpp(&[6.0, 0.4 / 3.0], &[vec![0.0, 0.9375], vec![0.0625, 0.0]]);
    Network::builder()
        .source(Source::new("in", arrivals.unwrap().with_rate(rate).unwrap()).route("0", 1.0))
}

pub fn erlang(index: usize, mean: f64) -> Node {
    Node::new(index.to_string(), Distribution::erlang(2, mean).unwrap())
}

/// Nodes in a line, whose last sends the share `back` of its jobs to the first.
pub fn line(nodes: usize, back: f64) -> NetworkBuilder {
    let onward = (1..nodes).map(|next| erlang(next - 1, 0.8).route(next.to_string(), 1.0));
    onward.fold(bursts(0.5), NetworkBuilder::node).node(erlang(nodes - 1, 0.8).route("0", back))
}

#[divan::bench]
fn dual_tandem(bencher: Bencher) {
    let first = Node::new("0", Distribution::exponential(0.5).unwrap()).route("1", 1.0);
    time(bencher, bursts(0.5).node(first).node(erlang(1, 0.8)), Method::BusyPeriod);
}

#[divan::bench(args = [1000, 10_000], sample_count = 3)]
fn tandem(bencher: Bencher, nodes: usize) {
    time(bencher, line(nodes, 0.0), Method::BusyPeriod);
}

#[divan::bench(sample_count = 3)]
fn loop_of_1000(bencher: Bencher) {
    time(bencher, line(1000, 0.3), Method::BusyPeriod);
}

#[divan::bench(sample_count = 3)]
fn two_moment_loop_of_10000(bencher: Bencher) {
    time(bencher, line(10_000, 0.3), Method::TwoMoment);
}

#[divan::bench(args = [0.9, 1.0, 1.5], sample_count = 3)]
fn capacity_100000(bencher: Bencher, load: f64) {
    time(bencher, bursts(load).node(erlang(0, 1.0).capacity(100_000)), Method::BusyPeriod);
}

#[divan::bench(sample_count = 3)]
fn servers_10000(bencher: Bencher) {
    let source = Source::new("in", Arrivals::poisson(9900.0).unwrap()).route("0", 1.0);
    let node =
        Node::new("0", Distribution::exponential(1.0).unwrap()).servers(Servers::Finite(10_000));
    time(bencher, Network::builder().source(source).node(node), Method::BusyPeriod);
}

#[divan::bench(args = [1000, 10_000], sample_count = 5)]
fn read_file(bencher: Bencher, nodes: usize) {
    let mut text =
        "[sources.in]\narrivals = { type = 'poisson', rate = 1 }\nroutes = { 0 = 1 }\n".to_owned();
    for node in 0..nodes {
        let (service, next) = ("{ type = 'erlang', phases = 2, mean = 0.5 }", (node + 1) % nodes);
        text += &format!("[nodes.{node}]\nservice = {service}\nroutes = {{ {next} = 0.9 }}\n");
    }
    bencher.bench_local(|| NetworkFile::parse(&*text).network().unwrap());
}
