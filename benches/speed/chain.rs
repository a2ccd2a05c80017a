//! Markov chains, and networks over time. `benches/chains.py` times large chains.

#[path = "../../examples/database/model.rs"]
mod database;

use divan::Bencher;
use queuenet::chain::{Measure, Method, Options, Rewards};
use queuenet::input::network::NetworkFile;
use queuenet::study::transient;

/// The unavailability of the fault-tolerant database after 10,000 hours.
#[divan::bench(sample_count = 10, args = [
    Method::Auto, Method::Standard, Method::SteadyStateDetection, Method::Regenerative, Method::Squaring,
])]
fn database(bencher: Bencher, method: Method) {
    let (chain, down) = database::database(&database::DATA_SETS[1]).unwrap();
    let (down, mut options) = (Rewards::indicator(down), Options::default());
    options.method = method;
    bencher.bench(|| chain.solve(Measure::Rate(&down), &[1e4], &options).unwrap());
}

#[divan::bench(sample_count = 1, args = [transient::Method::JointChain, transient::Method::Decomposition])]
fn peak_hour(bencher: Bencher, method: transient::Method) {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/networks/peak-hour.toml");
    let network = NetworkFile::read(std::path::Path::new(path)).unwrap().network().unwrap();
    let mut options = transient::Options::default();
    options.method = method;
    bencher.bench(|| transient::transient(&network, &[60.0, 120.0], &options).unwrap());
}
