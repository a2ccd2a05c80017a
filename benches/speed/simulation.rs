//! Events a second, on one thread and on two.

use divan::Bencher;
use divan::counter::ItemsCount;
use queuenet::input::network::NetworkFile;
use queuenet::network::Network;
use queuenet::simulation::{Length, Options, simulate};

/// The dual tandem, with its second node repeated until there are `nodes`.
pub fn tandem(nodes: usize) -> Network {
    let mut text = "[sources.bursts]
        arrivals = { type = 'mmpp', rates = [6, 0.133333333333], switching = [[0, 0.9375], [0.0625, 0]] }
        routes = { q1 = 1 }
        [nodes.q1]
        service = { type = 'exponential', rate = 2 }\n"
        .to_owned();
    for node in 2..=nodes {
        text += &format!("routes = {{ q{node} = 1 }}\n[nodes.q{node}]\n");
        text += "service = { type = 'erlang', phases = 2, mean = 0.8 }\n";
    }
    NetworkFile::parse(text).network().unwrap()
}

fn time(bencher: Bencher, network: &Network, events: u64, threads: usize) {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let mut options = Options::default();
    options.length = Length::Exactly(events);
    let run = || pool.install(|| simulate(network, &options, &()).unwrap());
    bencher.counter(ItemsCount::new(events)).bench_local(run);
}

#[divan::bench(args = [1, 2], sample_count = 3, sample_size = 1)]
fn dual_tandem_on_threads(bencher: Bencher, threads: usize) {
    time(bencher, &tandem(2), 100_000_000, threads);
}

#[divan::bench(sample_count = 3, sample_size = 1)]
fn thousand_nodes_on_one_thread(bencher: Bencher) {
    time(bencher, &tandem(1000), 100_000_000, 1);
}

/// Users who think, and then share a server that they keep 80 % busy.
#[divan::bench(args = [100, 100_000], sample_count = 3, sample_size = 1)]
fn population_on_one_thread(bencher: Bencher, population: usize) {
    let text = format!(
        "[sources.users]
        population = {population}
        think = {{ type = 'erlang', phases = 2, mean = {population} }}
        routes = {{ q = 1 }}
        [nodes.q]
        discipline = 'ps'
        service = {{ type = 'exponential', mean = 0.8 }}"
    );
    time(bencher, &NetworkFile::parse(text).network().unwrap(), 50_000_000, 1);
}
