//! A sweep, a sizing and a report of a ten-node tandem, and the layout of large graphs.

use divan::Bencher;
use queuenet::analysis::Options;
use queuenet::input::network::{InputPath, NetworkFile, Setting};
use queuenet::output::{Format, graph, report::Report, sweep};
use queuenet::study::overview::overview;
use queuenet::study::size::{Variable, size};
use queuenet::study::sweep::{Input, Plan};
use queuenet::{Result, network::Network};

/// A bursty source and a line of nodes, alternately steady and variable, up to 85 % busy. Each
/// node but the last two sends the share `skip` past the next one.
fn line(nodes: usize, skip: f64) -> NetworkFile {
    let mut text = "[sources.in]
        arrivals = { type = 'mmpp', rates = [3, 0.5], switching = [[0, 0.4], [0.1, 0]] }
        routes = { n0 = 1 }\n"
        .to_owned();
    for node in 0..nodes {
        let law = ["'erlang', phases = 2", "'hyperexponential', scv = 4"][node % 2];
        let mean = 0.55 + 0.1 * (node % 4) as f64;
        text += &format!("[nodes.n{node}]\nservice = {{ type = {law}, mean = {mean} }}\n");
        text += &match nodes - node {
            1 => String::new(),
            2 => format!("routes = {{ n{} = 1 }}\n", node + 1),
            _ => format!("routes = {{ n{} = {}, n{} = {skip} }}\n", node + 1, 1.0 - skip, node + 2),
        };
    }
    NetworkFile::parse(text)
}

fn at_load(file: &NetworkFile, values: &[f64]) -> Result<Network> {
    file.with(&Setting::number(InputPath::load(), values[0]))?.network()
}

#[divan::bench(sample_count = 3)]
fn sweep_100_points() -> String {
    let file = line(10, 0.0);
    let plan = Plan::new(vec![Input::range("load", 0.2..=1.1, Some(100)).unwrap()]).unwrap();
    let swept = plan.run(|values| at_load(&file, values), &Options::default(), || {}).unwrap();
    assert!(swept.points.iter().all(|point| point.outcome.is_ok()));
    sweep::render(&swept, &[], Format::Table)
}

#[divan::bench(sample_count = 3)]
fn size_the_load() -> f64 {
    let (file, targets) = (line(10, 0.0), ["network.mean_response_time<=30".parse().unwrap()]);
    let network = |values: &[f64]| at_load(&file, values);
    let sizing = size(&Variable::real("load", 1.0), network, &targets, &Options::default(), || {});
    sizing.unwrap().value().unwrap()
}

#[divan::bench(sample_count = 3)]
fn report() -> String {
    let overview = overview(&line(10, 0.0).network().unwrap(), &Options::default()).unwrap();
    Report::new("tandem", &overview).html()
}

#[divan::bench(sample_count = 3, args = [50, 5000])]
fn graph_svg(bencher: Bencher, nodes: usize) {
    let network = line(nodes, 0.3).network().unwrap();
    bencher.bench(|| graph::svg(&network, None).unwrap());
}
