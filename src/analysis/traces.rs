//! Analysis of networks whose laws are measurements.

use crate::Result;
use crate::diagnostic::warning::FitWarning;
use crate::fit::{self, Fit, Role};
use crate::law::{Shape, Stream, Trace};
use crate::network::Network;
use crate::network::open::OpenNetwork;
use crate::results::{Results, Trust, Warning};
use std::collections::VecDeque;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// A fit's error above this gets a warning at the node.
const LOOSE: f64 = 0.15;

/// How many fits are remembered. One takes about 20 kB.
const REMEMBERED: usize = 1024;

/// Runs `method` on the network with a fit in place of each trace.
pub(super) fn with_fitted_laws(
    network: &Network,
    method: impl FnOnce(&Network) -> Result<Results>,
) -> Result<Results> {
    let traces = fitted_traces(network)?;
    if traces.is_empty() {
        return method(network);
    }
    let at = |role, index| traces.iter().find(|it| (it.role, it.index) == (role, index));
    let fitted = network
        .clone()
        .with_arrivals(|index, given| match at(Role::Arrivals, index) {
            Some(trace) => trace.fit.arrivals().faster(1.0 / trace.scale),
            None => given.clone(),
        })
        .with_services(|index, given| match at(Role::Service, index) {
            Some(trace) => trace.fit.distribution().stretched(trace.scale),
            None => given.clone(),
        });
    let mut results = method(&fitted)?;
    add_errors(network, &traces, &mut results);
    results.warnings.splice(0..0, traces.iter().flat_map(|trace| trace.warnings(network)));
    Ok(results)
}

/// The trace of one source or node.
struct FittedTrace {
    role: Role,
    index: usize,
    scale: f64,
    fit: Arc<Fit>,
}

impl FittedTrace {
    fn warnings(&self, network: &Network) -> impl Iterator<Item = Warning> {
        let owner = match self.role {
            Role::Arrivals => format!("source `{}`", network.sources()[self.index].name()),
            Role::Service => format!("node `{}`", network.nodes()[self.index].name()),
        };
        self.fit.warnings().iter().map(move |doubt| {
            Warning::new(FitWarning::OfTrace { owner: owner.clone(), doubt: doubt.to_string() })
        })
    }

    /// Whether each node's results depend on the law.
    fn touched(&self, network: &Network) -> Vec<bool> {
        let network = OpenNetwork::outline(network);
        let mut first = vec![false; network.nodes().len()];
        match self.role {
            Role::Service => first[self.index] = true,
            Role::Arrivals => {
                network.source_routes(self.index).iter().for_each(|route| first[route.to] = true);
            }
        }
        network.spread_downstream(first)
    }
}

fn fitted_traces(network: &Network) -> Result<Vec<FittedTrace>> {
    let sources = network.sources().iter().enumerate();
    let arrivals = sources.filter_map(|(index, source)| match source.arrivals().stream() {
        Stream::Trace(trace) => Some((Role::Arrivals, index, trace)),
        _ => None,
    });
    let nodes = network.nodes().iter().enumerate();
    let services = nodes.filter_map(|(index, node)| match node.service().shape() {
        Shape::Trace(trace) => Some((Role::Service, index, trace)),
        _ => None,
    });
    let fitted = |(role, index, trace): (Role, usize, &Trace)| {
        Ok(FittedTrace { role, index, scale: trace.scale(), fit: fit_once(trace, role)? })
    };
    arrivals.chain(services).map(fitted).collect()
}

/// Adds to each node's estimate the errors of the fits that touch it, at that node's load.
fn add_errors(network: &Network, traces: &[FittedTrace], results: &mut Results) {
    let mut errors = vec![0.0f64; results.nodes.len()];
    for trace in traces {
        let nodes = results.nodes.iter().zip(trace.touched(network));
        for (error, (node, _)) in errors.iter_mut().zip(nodes).filter(|(_, (_, touched))| *touched)
        {
            *error = error.hypot(trace.fit.estimated_error(node.utilization));
        }
    }
    for (node, error) in results.nodes.iter_mut().zip(errors).filter(|(_, error)| *error > 0.0) {
        node.trust = match node.trust {
            Trust::Exact => Trust::Estimated(error),
            Trust::Estimated(own) => Trust::Estimated(own + error),
            other => other,
        };
        if error > LOOSE {
            let loose = FitWarning::LooseAtNode { node: node.name.clone(), error };
            results.warnings.push(Warning::new(loose));
        }
    }
}

type Slot = Arc<OnceLock<Result<Arc<Fit>>>>;

/// The fit of the unscaled samples, from memory if they have been seen before.
///
/// Threads that want the same fit wait for the first. That cannot deadlock, because a fit never
/// hands work to the thread pool, so the thread that makes it takes up no other analysis meanwhile.
fn fit_once(trace: &Trace, role: Role) -> Result<Arc<Fit>> {
    static FITS: Mutex<VecDeque<((Role, u64), Slot)>> = Mutex::new(VecDeque::new());
    let key = (role, trace.fingerprint());
    let mut fits = FITS.lock().unwrap_or_else(PoisonError::into_inner);
    let known = fits.iter().position(|(known, _)| *known == key).and_then(|at| fits.remove(at));
    let slot = known.map(|(_, slot)| slot).unwrap_or_default();
    fits.push_front((key, Arc::clone(&slot)));
    fits.truncate(REMEMBERED);
    drop(fits);
    let options = fit::Options { role, ..fit::Options::default() };
    slot.get_or_init(|| fit::fit(trace.samples(), &options).map(Arc::new)).clone()
}

#[cfg(test)]
mod tests {
    use super::*;
    use rayon::prelude::*;

    #[test]
    fn every_scale_and_thread_shares_one_fit() {
        let trace = |last: f64| Trace::new([1.0, 0.2, 3.0, 0.7, last].into());
        let fit = |scale: u8| fit_once(&trace(0.5).stretched(scale.into()), Role::Service).unwrap();
        let fits: Vec<Arc<Fit>> = (1..=16).into_par_iter().map(fit).collect();
        assert!(fits.iter().all(|fit| Arc::ptr_eq(fit, &fits[0])));
        assert!(!Arc::ptr_eq(&fit_once(&trace(0.6), Role::Service).unwrap(), &fits[0]));
    }
}
