//! The wide model as it is written: its faults, its units and its settings.

mod faults;
mod paths;
mod units;

use queuenet::input::network::NetworkFile;
use queuenet::network::Network;

/// `LAW` stands for an exponential time of mean 1.
fn file(text: &str) -> NetworkFile {
    NetworkFile::parse(text.replace("LAW", "{ type = \"exponential\", mean = 1 }"))
}

fn network(text: &str) -> Network {
    file(text).network().unwrap()
}
