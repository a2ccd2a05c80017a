//! Open, closed and mixed networks whose steady state is a product over their nodes (BCMP).

mod convolution;
mod model;
mod tables;
mod times;

use super::Options;
use crate::network::{Feature, Network, Support};
use crate::results::{Measures, Results};
use crate::{Error, Fault, Result};
use model::Model;

pub(crate) const SUPPORT: Support = Support::new(
    "product-form",
    &[
        Feature::Classes,
        Feature::ClosedWorkload,
        Feature::Path,
        Feature::ProcessorSharing,
        Feature::Lcfs,
        Feature::RandomOrder,
        Feature::Speeds,
        Feature::RandomBalancer,
    ],
);

/// The time of one unit of [`convolution::work`], from `benches/speed/exact.rs`.
const SECONDS_PER_TERM: f64 = 6e-10;
/// The budget: this many seconds by that estimate,
const MOST_SECONDS: f64 = 30.0;
/// and this many vectors of populations. Up to ten tables of them are held, which makes 1.2 GB.
const MOST_TERMS: f64 = 1.5e7;

/// An estimate of the seconds that [`analyze`] takes, or the reason why it gives no answer.
pub(crate) fn cost(network: &Network, options: &Options) -> Result<f64> {
    seconds(&Model::new(SUPPORT.check(network)?)?, &options.measures)
}

pub(crate) fn analyze(network: &Network, options: &Options) -> Result<Results> {
    analyze_each(&[network], &options.measures).remove(0)
}

/// The results of each network. Those that differ only in their populations share a solution.
pub(crate) fn analyze_each(networks: &[&Network], measures: &Measures) -> Vec<Result<Results>> {
    let model = |network| {
        let model = Model::new(SUPPORT.check(network)?)?;
        seconds(&model, measures).map(|_| model)
    };
    let models: Vec<Result<Model>> = networks.iter().map(|network| model(network)).collect();
    let unsolved =
        |model: &Result<Model>| Err(model.as_ref().err().cloned().unwrap_or_else(underflow));
    let mut results: Vec<Result<Results>> = models.iter().map(unsolved).collect();
    let valid =
        models.iter().enumerate().filter_map(|(at, model)| Some((at, model.as_ref().ok()?)));
    let valid: Vec<(usize, &Model)> = valid.collect();
    for alike in valid.chunk_by(|(_, a), (_, b)| a.stations == b.stations) {
        let points: Vec<Vec<usize>> = alike.iter().map(|(_, it)| it.populations.clone()).collect();
        let first = alike[0].1;
        convolution::solve(
            &first.stations,
            &tables::wanted(first, measures),
            &points,
            |at, solution| {
                results[alike[at].0] = Ok(tables::results(alike[at].1, &solution, measures));
            },
        );
    }
    results
}

fn seconds(model: &Model, measures: &Measures) -> Result<f64> {
    let wanted = tables::wanted(model, measures);
    let seconds =
        SECONDS_PER_TERM * convolution::work(&model.stations, &wanted, &model.populations);
    let terms = convolution::terms(&model.populations);
    let message = if terms > MOST_TERMS {
        format!("the populations make {terms:.1e} combinations, and the limit is {MOST_TERMS:.1e}")
    } else if seconds > MOST_SECONDS {
        format!("it would take about {seconds:.0} s, and the limit is {MOST_SECONDS} s")
    } else {
        return Ok(seconds);
    };
    let fault =
        Fault::new(format!("the network is too large for the product-form method: {message}"));
    Err(Error::Limit(
        fault.help("merge closed sources that are alike, or use `--method simulation`"),
    ))
}

fn underflow() -> Error {
    let fault = Fault::new("the terms of the product form are too far apart for floating point");
    Error::Limit(fault.help("bring the `speeds` closer together, or use `--method simulation`"))
}
