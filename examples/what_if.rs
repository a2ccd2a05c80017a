//! Reads a network file, and solves it at several loads.

use queuenet::analysis::{Options, analyze};
use queuenet::input::network::{InputPath, NetworkFile, Setting};

fn main() -> queuenet::Result<()> {
    let file = NetworkFile::parse(include_str!("../networks/web-shop.toml"));
    let p99 = "network.response_time_p99".parse()?;
    for load in [0.6, 0.8, 1.0, 1.2] {
        let network = file.with(&Setting::number(InputPath::load(), load))?.network()?;
        if let Some(time) = analyze(&network, &Options::default())?.get(&p99) {
            println!("at {load} times today's traffic, the p99 is {time:.2} s");
        }
    }
    Ok(())
}
