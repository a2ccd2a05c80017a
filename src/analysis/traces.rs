//! Analysis of networks whose laws are measurements.

use crate::Result;
use crate::diagnostic::warning::FitWarning;
use crate::fit::{self, Fit, Role};
use crate::law::{Shape, Stream, Trace};
use crate::network::Network;
use crate::network::checked::Target;
use crate::results::{Figure, Figures, Measures, Results, Trust, Warning};
use std::collections::VecDeque;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// A fit's error above this gets a warning at the node.
const LOOSE: f64 = 0.15;

/// Fits are checked on means. A percentile or a probability is taken to err this many times as much,
/// which is a rule of thumb.
const TAIL: f64 = 2.0;
/// Where jobs hardly wait, the floor of a fit's error would claim that the wait is unknown.
const WAIT_RATIO: f64 = 10.0;

/// How many fits are remembered. One takes about 20 kB.
const REMEMBERED: usize = 1024;

/// Runs `method` on the network with a fit in place of each trace.
pub(super) fn with_fitted_laws(
    network: &Network,
    measures: &Measures,
    method: impl FnOnce(&Network) -> Result<Results>,
) -> Result<Results> {
    let (mut traces, mut failure) = (Vec::new(), None);
    let mut fitted = |role, index, trace: &Trace| {
        let fit = fit_once(trace, role).map_err(|error| failure = Some(error)).ok()?;
        traces.push(FittedTrace { role, index, fit: Arc::clone(&fit) });
        Some(fit)
    };
    if !has_traces(network) {
        return method(network);
    }
    let with_fits = network
        .clone()
        .with_arrivals(|index, given| match given.stream() {
            Stream::Trace(trace) => fitted(Role::Arrivals, index, trace)
                .map_or_else(|| given.clone(), |fit| fit.arrivals().faster(1.0 / trace.scale())),
            _ => given.clone(),
        })
        .with_services(|index, given| match given.shape() {
            Shape::Trace(trace) => fitted(Role::Service, index, trace)
                .map_or_else(|| given.clone(), |fit| fit.distribution().stretched(trace.scale())),
            _ => given.clone(),
        });
    failure.map_or(Ok(()), Err)?;
    let mut results = method(&with_fits)?;
    add_errors(network, &traces, measures, &mut results);
    results.warnings.splice(0..0, traces.iter().flat_map(|trace| trace.warnings(network)));
    Ok(results)
}

pub(super) fn has_traces(network: &Network) -> bool {
    let checked = network.structure();
    let mut arrivals = checked.sources.iter().filter_map(|source| source.workload.arrivals());
    arrivals.any(|it| matches!(it.stream(), Stream::Trace(_)))
        || checked.visits.iter().any(|visit| matches!(visit.service.shape(), Shape::Trace(_)))
}

/// The trace of one source or node.
struct FittedTrace {
    role: Role,
    index: usize,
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
        let network = network.structure();
        let first: Vec<Target> = match self.role {
            Role::Service => {
                network.nodes[self.index].visits.iter().map(|&at| Target::Visit(at)).collect()
            }
            Role::Arrivals => network.sources[self.index].routes.iter().map(|hop| hop.to).collect(),
        };
        let mut touched = vec![false; network.nodes.len()];
        network
            .visits
            .iter()
            .zip(network.reachable(first))
            .for_each(|(visit, is)| touched[visit.node] |= is);
        touched
    }
}

/// Adds to each node's estimate the errors of the fits that touch it, at that node's load.
fn add_errors(
    network: &Network,
    traces: &[FittedTrace],
    measures: &Measures,
    results: &mut Results,
) {
    let mut errors = vec![0.0f64; results.nodes.len()];
    for trace in traces {
        let nodes = results.nodes.iter().zip(trace.touched(network));
        for (error, (node, _)) in errors.iter_mut().zip(nodes).filter(|(_, (_, touched))| *touched)
        {
            *error = error.hypot(trace.fit.estimated_error(node.utilization));
        }
    }
    // By Little's law, each node's share of the time in the network is its share of the jobs.
    let jobs = || results.nodes.iter().map(|node| node.mean_queue_length);
    let overall =
        jobs().zip(&errors).map(|(jobs, error)| jobs * error).sum::<f64>() / jobs().sum::<f64>();
    if overall > 0.0 {
        widen(&mut results.network, overall, measures);
        results.network.classes.iter_mut().for_each(|class| widen(class, overall, measures));
    }
    for (node, error) in results.nodes.iter_mut().zip(errors).filter(|(_, error)| *error > 0.0) {
        widen(node, error, measures);
        node.classes.iter_mut().for_each(|class| widen(class, error, measures));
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

/// Adds to each figure's uncertainty what follows from this relative `error` of the queue length.
fn widen(table: &mut dyn Figures, error: f64, measures: &Measures) {
    let get = |figure| table.get(figure).unwrap_or(0.0);
    // A fit keeps the mean, so all of its error lies in the waits, and flows err only by the losses.
    let of_wait = error
        * (get(Figure::MeanResponseTime) / get(Figure::MeanWaitingTime)).clamp(1.0, WAIT_RATIO);
    let of_flow = TAIL * error * (get(Figure::LossProbability) + get(Figure::AbandonProbability));
    for figure in table.listed(measures) {
        let added = match figure {
            Figure::Throughput | Figure::Utilization => of_flow,
            Figure::MeanQueueLength | Figure::MeanResponseTime => error,
            Figure::MeanWaitingTime | Figure::MeanNumberWaiting => of_wait,
            Figure::ResponseTimePercentile(_) => TAIL * error,
            _ => TAIL * of_wait.max(error),
        };
        let known =
            table.estimate(figure).filter(|it| it.value != 0.0).and_then(|it| it.uncertainty);
        known.into_iter().for_each(|own| table.stated_mut().set(figure, own + added));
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
