//! The unavailability of a fault-tolerant database over its first 10,000 hours, by two methods.
//!
//! Run it with `cargo run --example database`. The files `database.tra` and `database.lab` beside
//! this one hold data set 1 for `queuenet chain`.

mod model;

use queuenet::chain::{Measure, Method, Options, Rewards, Tolerance};

fn main() -> queuenet::Result<()> {
    let times = [0.01, 0.1, 1.0, 10.0, 100.0, 1e3, 1e4];
    for (number, repair_rates) in (1..).zip(&model::DATA_SETS) {
        let (chain, down) = model::database(repair_rates)?;
        let down = Rewards::indicator(down);
        let solve = |method| {
            let mut options = Options::default();
            options.method = method;
            options.tolerance = Tolerance::Relative(1e-5);
            chain.solve(Measure::Rate(&down), &times, &options)
        };
        let (standard, regenerative) = (solve(Method::Standard)?, solve(Method::Regenerative)?);
        println!("data set {number}, {} states", chain.states());
        println!("   hours  unavailability  standard steps  regenerative steps");
        for (slow, fast) in standard.points.iter().zip(&regenerative.points) {
            println!(
                "{:>8}  {:>14.3e}  {:>14}  {:>18}",
                fast.time, fast.value, slow.steps, fast.steps
            );
        }
    }
    Ok(())
}
