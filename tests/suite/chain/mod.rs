//! The sparse engine, and `queuenet chain`.

mod command;
#[path = "../../../examples/database/model.rs"]
mod database;
mod files;
mod long_run;
mod methods;
mod moments;
mod published;
mod stationary;

use nalgebra::{DMatrix, DVector};
use queuenet::chain::{Chain, Method, Options, Rewards, Tolerance};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

fn options(method: Method, tolerance: Tolerance) -> Options {
    let mut options = Options::default();
    (options.method, options.tolerance) = (method, tolerance);
    options
}

fn generator(chain: &Chain) -> DMatrix<f64> {
    let mut generator = DMatrix::zeros(chain.states(), chain.states());
    for (from, to, rate) in chain.transitions().filter(|(from, to, _)| from != to) {
        generator[(from, to)] += rate;
        generator[(from, from)] -= rate;
    }
    generator
}

/// A small chain with everything that dense algebra needs to check it.
struct Case {
    chain: Chain,
    start: DVector<f64>,
    rewards: DVector<f64>,
}

impl Case {
    /// By turns: irreducible, with absorbing states, and with deferred repair. Rates span up to
    /// six orders of magnitude.
    fn random(seed: u64) -> Self {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let states = random.random_range(6..12_usize);
        let live = states - [0, 2, 1 + seed as usize / 3 % 2][seed as usize % 3];
        let orders = [0.5, 3.0, 6.0][random.random_range(0..3_usize)];
        let deferred = seed % 3 == 2;
        let mut transitions = Vec::new();
        for from in 0..live {
            for to in 0..states {
                let banned = deferred && if from < 3 { to == 0 } else { to == 1 || to == 2 };
                if !banned && (to == (from + 1) % live || random.random_bool(0.3)) {
                    let slow = if deferred && from < 3 { 0.01 } else { 1.0 };
                    transitions.push((
                        from,
                        to,
                        slow * 10f64.powf(1.0 - orders * random.random::<f64>()),
                    ));
                }
            }
        }
        let mut start = DVector::zeros(states);
        for _ in 0..[1, 4][random.random_range(0..2_usize)] {
            start[random.random_range(0..states)] += random.random_range(0.1..1.0);
        }
        start /= start.sum();
        let lowest = if seed.is_multiple_of(7) && !deferred { -2.0 } else { 0.0 };
        let rewards = DVector::from_fn(states, |state, _| {
            let earns = if deferred { state >= live } else { random.random_bool(0.6) };
            if earns { random.random_range(lowest..3.0) } else { 0.0 }
        });
        let shares: Vec<(usize, f64)> = start.iter().copied().enumerate().collect();
        let chain = Chain::new(states, transitions).unwrap().starting_from(&shares).unwrap();
        Self { chain, start, rewards }
    }

    fn rewards(&self) -> Rewards {
        Rewards::default().on_states(self.rewards.iter().copied().enumerate())
    }
}
