//! `queuenet compare`, with a simulation and with a log.

mod inputs;
mod reading;
mod results;

use crate::simulation::{lasting, network, visits};
use queuenet::input::event_log::{self, Options};
use queuenet::output::event_log::{HEADER, Rows};
use queuenet::results::Measures;
use queuenet::study::compare::Comparison;

/// Bursty arrivals, a split, a loop, a finite node and several kinds of service.
const SHOP: &str = r#"
[sources.users]
arrivals = { type = "mmpp", rates = [2.5, 0.5], switching = [[0, 0.3], [0.1, 0]] }
routes = { web = 1 }
[nodes.web]
service = { type = "erlang", phases = 2, mean = 0.4 }
capacity = 6
routes = { db = 0.6, cache = 0.3 }
[nodes.db]
service = { type = "lognormal", mean = 0.8, scv = 2 }
servers = 2
routes = { web = 0.2 }
[nodes.cache]
service = { type = "deterministic", mean = 0.3 }
"#;

/// The log of a run of the network in `text`.
fn simulated_log(text: &str, events: u64, seed: u64) -> String {
    let (network, mut options) = (network(text), lasting(events));
    options.seed = seed;
    let rows = Rows::new(&network).render(&visits(&network, &options));
    HEADER.to_owned() + std::str::from_utf8(&rows).unwrap()
}

fn compare(model: &str, log: impl AsRef<[u8]>, options: &Options) -> queuenet::Result<Comparison> {
    let network = network(model);
    let log = event_log::from_reader(log.as_ref(), "the log", &network, options)?;
    Comparison::with_log(&[], &network, &Measures::default().distribution("q"), log)
}

/// `log` with each line's cells changed.
fn rewritten(log: &str, change: impl Fn(&[&str]) -> String) -> String {
    log.lines().map(|line| change(&line.split(',').collect::<Vec<_>>()) + "\n").collect()
}
