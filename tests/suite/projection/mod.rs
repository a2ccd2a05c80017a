//! The projection method.

mod brute_force;
mod exact;
mod features;
mod hidden_errors;
mod journeys;
mod properties;
mod references;
mod scale;
mod trust;

use queuenet::analysis::{Method, Options, analyze};
use queuenet::input::network::NetworkFile;
use queuenet::network::Network;
use queuenet::results::{Percentile, Results, Trust};

fn network(text: &str) -> Network {
    NetworkFile::parse(text).network().unwrap()
}

/// The method is forced, or a simulation would mend its faults unseen.
fn options() -> Options {
    let mut options = Options::default();
    options.method = Method::Projection;
    options
}

fn analysed(text: &str) -> Results {
    analyze(&network(text), &options()).unwrap()
}

fn p99(percentiles: &[Percentile]) -> f64 {
    percentiles.iter().find(|percentile| percentile.percent == 99.0).unwrap().time.unwrap()
}

fn estimate(trust: Trust) -> f64 {
    match trust {
        Trust::Exact => 0.0,
        Trust::Estimated(error) => error,
        other => panic!("projection gave {other:?}"),
    }
}

const BURSTS: &str = r#"{ type = "mmpp", rates = [3, 0.2], switching = [[0, 0.5], [0.2, 0]] }"#;
