//! The steady state of a Petri net.

use super::options::{Method, Options};
use crate::chain::Tolerance;
use crate::petri::Net;
use crate::regenerative::{self, Places, long_run_of_places};
use crate::results::{Estimate, Results, Trust};
use crate::simulation::{self, Monitor, simulate_net};
use crate::{Error, Fault, Result};

/// The efforts of `auto`, after which simulating is quicker, and of the exact method.
const AUTO_EFFORT: f64 = 0.1;
const EXACT_EFFORT: f64 = 3.0;
/// Steps of time aim this much lower than the accuracy, since each refinement gains so much.
const STEPS_MARGIN: f64 = 0.01;

/// The steady state of `net`, with each place as a node: `mean_queue_length` is its tokens,
/// `throughput` the tokens taken from it, and `mean_response_time` their ratio.
///
/// [`Method::Auto`] solves the net's Markov chain, its embedded chain if one general timer runs at
/// a time, or its chain in steps of time. It simulates where those fail or cost more.
pub fn analyze_net(net: &Net, options: &Options, monitor: &dyn Monitor) -> Result<Results> {
    options.check()?;
    let simulated = || {
        let (precision, seed) = (options.accuracy, options.seed);
        let options = simulation::Options { precision, seed, ..Default::default() };
        simulate_net(net, &options, monitor).map(|simulation| simulation.results)
    };
    let solved = |effort, allows_steps| {
        let tolerance = Some(Tolerance::Relative(options.accuracy * STEPS_MARGIN));
        let options = regenerative::Options { tolerance, effort, ..Default::default() };
        Ok(long_run_of_places(net, &options, allows_steps, monitor)?
            .map(|places| results(net, places)))
    };
    let refusal = |what: &str| {
        let fault = Fault::new(format!("the {} method cannot take {what}", options.method.name()));
        Error::Unsupported(vec![fault.help("use `--method auto`")])
    };
    let is_accurate = |results: &Results| {
        let misses = |trust| matches!(trust, Trust::Estimated(error) if error > options.accuracy);
        !results.nodes.iter().any(|node| misses(node.trust))
    };
    let reason = match options.method {
        Method::Simulation => return simulated(),
        Method::Exact => {
            net.check_bounded(None)?;
            return solved(EXACT_EFFORT, false)?
                .ok_or_else(|| refusal("general timers that run at once"));
        }
        Method::Auto if net.check_bounded(None).is_err() => "the net has no end of markings",
        Method::Auto => match solved(AUTO_EFFORT, true) {
            Ok(Some(results)) if is_accurate(&results) => return Ok(results),
            Err(error @ (Error::Invalid(_) | Error::Unstable(_))) => return Err(error),
            _ => "the net has too many states to solve",
        },
        _ => return Err(refusal("a Petri net")),
    };
    Ok(Results { reason: Some(reason.into()), ..simulated()? })
}

fn results(net: &Net, found: Places) -> Results {
    let is_exact = found.method != "steps";
    let mut results = Results::of_net(net, found.method, |places| {
        let [tokens, taken] = [0, 1].map(|kind| {
            let figures = places.iter().map(|&place| found.figures[place][kind]);
            let (value, error) =
                figures.fold((0.0, 0.0), |sum, one| (sum.0 + one.value, sum.1 + one.error));
            // Rounding and tabulation leave far less than this.
            let is_whole = is_exact && error <= 1e-8 * value;
            Estimate::within(f64::max(value, 0.0), Some(if is_whole { 0.0 } else { error }))
        });
        let uncertainty = tokens.uncertainty.zip(taken.uncertainty).map(|(a, b)| a + b);
        let trust = match tokens.uncertainty {
            Some(0.0) if is_exact => Trust::Exact,
            error => Trust::Estimated(error.unwrap_or(0.0)),
        };
        ([tokens, taken, Estimate { value: tokens.value / taken.value, uncertainty }], trust)
    });
    results.warnings.extend(found.warnings);
    results
}
