//! The simulator against theory, and `queuenet simulate`.

mod command;
mod coverage;
mod laws;
mod over_time;
mod theory;
mod ties;

use queuenet::input::network::NetworkFile;
use queuenet::network::Network;
use queuenet::results::{NodeResults, Trust};
use queuenet::simulation::{Length, Monitor, Options, Simulation, Visit, simulate};
use std::sync::Mutex;

/// The text of a network in which one source feeds node `q`. `more` follows that node's service.
pub fn single(arrivals: &str, service: &str, more: &str) -> String {
    format!(
        "[sources.s]\narrivals = {{ {arrivals} }}\nroutes = {{ q = 1 }}\n\
         [nodes.q]\nservice = {{ {service} }}\n{more}\n"
    )
}

pub fn poisson(rate: f64) -> String {
    format!("type = 'poisson', rate = {rate}")
}

pub fn exponential(mean: f64) -> String {
    format!("type = 'exponential', mean = {mean}")
}

pub fn constant(mean: f64) -> String {
    format!("type = 'deterministic', mean = {mean}")
}

pub fn network(text: &str) -> Network {
    NetworkFile::parse(text).network().unwrap()
}

pub fn lasting(events: u64) -> Options {
    let mut options = Options::default();
    options.length = Length::Exactly(events);
    options
}

fn run(text: &str, events: u64) -> Simulation {
    simulate(&network(text), &lasting(events), &()).unwrap()
}

/// Every visit of a run, in the order in which they ended.
pub fn visits(network: &Network, options: &Options) -> Vec<Visit> {
    struct Keep(Mutex<Vec<Visit>>);
    impl Monitor for Keep {
        fn watches_visits(&self) -> bool {
            true
        }
        fn visited(&self, visits: &[Visit]) {
            self.0.lock().unwrap().extend(visits);
        }
    }
    let keep = Keep(Mutex::default());
    simulate(network, options, &keep).unwrap();
    keep.0.into_inner().unwrap()
}

fn half_width(node: &NodeResults) -> f64 {
    let Trust::Measured(Some(half_width)) = node.trust else { panic!("no interval: {node:?}") };
    half_width
}

/// Checks that the interval is narrow, and that twice its width holds the true mean queue length.
#[track_caller]
fn assert_covers(node: &NodeResults, truth: f64) {
    let half_width = half_width(node);
    assert!(half_width < 0.05 * truth, "{node:?}");
    assert!((node.mean_queue_length - truth).abs() < 2.0 * half_width, "{truth} and {node:?}");
}
