//! The product form and the Markov chain.

use divan::Bencher;
use queuenet::analysis::{Method, Options, analyze};
use queuenet::input::network::NetworkFile;

fn time(bencher: Bencher, text: &str) {
    let network = NetworkFile::parse(text).network().unwrap();
    let mut options = Options::default();
    options.method = Method::Exact;
    bencher.bench(|| analyze(&network, &options).unwrap());
}

fn exponential(mean: f64) -> String {
    format!("{{ type = \"exponential\", mean = {mean:?} }}")
}

/// A line of nodes, each with the further keys that `keys` gives it.
fn line(nodes: usize, keys: impl Fn(usize) -> String) -> String {
    let node = |at: usize| {
        let routes = if at + 1 < nodes { format!("q{} = 1", at + 1) } else { String::new() };
        format!("[nodes.q{at}]\nroutes = {{ {routes} }}\n{}\n", keys(at))
    };
    (0..nodes).map(node).collect()
}

fn closed(class: usize, jobs: usize, think: f64) -> String {
    let think = exponential(think);
    format!("[sources.c{class}]\npopulation = {jobs}\nthink = {think}\nroutes = {{ q0 = 1 }}\n")
}

fn open(rate: f64) -> String {
    format!(
        "[sources.s]\narrivals = {{ type = \"poisson\", rate = {rate:?} }}\nroutes = {{ q0 = 1 }}\n"
    )
}

#[divan::bench(args = [1, 16], sample_count = 10)]
fn one_class_of_10_000_on_20_nodes(bencher: Bencher, servers: usize) {
    let mean = |at: usize| servers as f64 * (0.5 + at as f64 / 40.0);
    let nodes = line(20, |at| format!("servers = {servers}\nservice = {}", exponential(mean(at))));
    time(bencher, &(closed(0, 10_000, 9000.0) + &nodes));
}

#[divan::bench(args = [1, 4], sample_count = 3)]
fn four_classes_of_30_on_10_nodes(bencher: Bencher, servers: usize) {
    let nodes = line(10, |at| {
        let mean = |class: usize| 0.1 * (1 + (3 * at + 5 * class) % 7) as f64;
        let service = |class| format!("classes.c{class}.service = {}\n", exponential(mean(class)));
        format!(
            "discipline = \"ps\"\nservers = {servers}\n{}",
            (0..4).map(service).collect::<String>()
        )
    });
    time(bencher, &((0..4).map(|class| closed(class, 30, 20.0)).collect::<String>() + &nodes));
}

#[divan::bench(sample_count = 10)]
fn erlang_a_with_5000_agents(bencher: Bencher) {
    let keys =
        format!("servers = 5000\nservice = {}\npatience = {}", exponential(1.0), exponential(2.0));
    time(bencher, &(open(5000.0) + &line(1, |_| keys.clone())));
}

/// 10⁴, 10⁵ and 10⁶ states.
#[divan::bench(args = [9, 17, 31], sample_count = 1)]
fn four_nodes_of_limited_room(bencher: Bencher, capacity: usize) {
    let keys = |at: usize| {
        format!("capacity = {capacity}\nservice = {}", exponential(0.9 - 0.02 * at as f64))
    };
    time(bencher, &(open(1.0) + &line(4, keys)));
}
