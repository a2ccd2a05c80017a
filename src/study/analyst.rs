//! Many analyses of variants of one network.

use crate::analysis::{Method, Options, analyze_each, analyze_with};
use crate::network::Network;
use crate::results::Results;
use crate::simulation::Monitor;
use crate::{Error, Fault, Result};
use rayon::prelude::*;
use std::sync::OnceLock;

/// How many networks are held at a time to share a solution.
const SHARING: usize = 256;

/// Keeps to the method that gave its first answer, so that a curve has no step where `auto` would
/// change its mind. All analyses share a seed, which gives simulations common random numbers.
pub(crate) struct Analyst<'a> {
    monitor: &'a dyn Monitor,
    first: OnceLock<First>,
}

#[derive(Clone, Copy)]
struct First {
    method: Method,
    is_simulated: bool,
    /// Whether one solution may hold the answers for many populations.
    is_shared: bool,
}

impl<'a> Analyst<'a> {
    /// `monitor` advances by one step for each analysis, and can stop any.
    pub fn new(monitor: &'a dyn Monitor) -> Self {
        Self { monitor, first: OnceLock::new() }
    }

    /// Call this from one thread until it has given an answer, so that runs repeat.
    pub fn analyze(&self, network: Result<Network>, options: &Options) -> Result<Results> {
        self.check()?;
        let prefer = self.first.get().map(|first| first.method);
        let options = Options { prefer, ..options.clone() };
        let outcome = network.and_then(|it| analyze_with(&it, &options, &Stop(self.monitor)));
        self.monitor.advanced(1);
        outcome.inspect(|results| {
            self.first.get_or_init(|| First {
                method: Method::of(results),
                is_simulated: results.is_simulated(),
                is_shared: results.method == "product-form" && !results.is_simulated(),
            });
        })
    }

    /// The outcome for the `network` of each of `variants`, on all cores.
    pub fn analyze_all<T: Sync>(
        &self,
        variants: &[T],
        network: impl Fn(&T) -> Result<Network> + Sync,
        options: &Options,
    ) -> Vec<Result<Results>> {
        if !self.first.get().is_some_and(|first| first.is_shared) {
            // They differ widely in cost, so they are handed out one at a time.
            let variants = variants.par_iter().with_max_len(1);
            return variants.map(|variant| self.analyze(network(variant), options)).collect();
        }
        let options = Options { prefer: Some(Method::Exact), ..options.clone() };
        let together = |variants: &[T]| -> Vec<Result<Results>> {
            let made = |variant| self.check().and_then(|()| network(variant));
            let networks: Vec<Result<Network>> = variants.par_iter().map(made).collect();
            let valid: Vec<Network> = networks.iter().flatten().cloned().collect();
            let mut solved = analyze_each(&valid, &options, &Stop(self.monitor)).into_iter();
            self.monitor.advanced(variants.len() as u64);
            networks
                .into_iter()
                .filter_map(|it| it.err().map(Err).or_else(|| solved.next()))
                .collect()
        };
        variants.chunks(SHARING).flat_map(together).collect()
    }

    /// Whether its first answer took a simulation.
    pub fn simulates(&self) -> bool {
        self.first.get().is_some_and(|first| first.is_simulated)
    }

    /// Fails if the monitor has asked to stop.
    pub fn check(&self) -> Result<()> {
        if self.monitor.interrupted() {
            return Err(Error::Limit(Fault::new("the work was interrupted")));
        }
        Ok(())
    }
}

/// Passes on only the wish to stop, since a study counts analyses and not events.
pub(super) struct Stop<'a>(pub &'a dyn Monitor);

impl Monitor for Stop<'_> {
    fn interrupted(&self) -> bool {
        self.0.interrupted()
    }
}

/// Calls a function at each step.
pub(super) struct OnStep<F>(pub F);

impl<F: Fn() + Sync> Monitor for OnStep<F> {
    fn advanced(&self, _: u64) {
        (self.0)();
    }
}
