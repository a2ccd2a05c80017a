//! Prints the seconds that many analyses of one file take: `repeat NETWORK COUNT`.

use queuenet::analysis::{Options, analyze};
use queuenet::input::network::NetworkFile;
use std::time::Instant;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [path, count] = &std::env::args().skip(1).collect::<Vec<_>>()[..] else {
        return Err("give a network file and a count".into());
    };
    let network = NetworkFile::read(path)?.network()?;
    let start = Instant::now();
    for _ in 0..count.parse()? {
        std::hint::black_box(analyze(&network, &Options::default())?);
    }
    println!("{}", start.elapsed().as_secs_f64());
    Ok(())
}
