//! The choice of a method.
//!
//! Costs are estimated from counts and never timed, so the choice is the same on every machine.

use super::Method;
use super::solver::{Problem, Solver};
use crate::diagnostic::Warning;
use crate::diagnostic::warning::SolverWarning;
use crate::network::Feature;
use crate::results::{Figure, Results};
use crate::{Error, Fault, Result};

/// The budget of a simulation that answers alone, in seconds of one core.
pub(super) const SIMULATION: Solver = Solver::Simulation(30.0);
/// Where an answer is there already, "a few seconds" may go into a better one, or into what it lacks.
const SECOND_OPINION: f64 = 3.0;
/// The share of those seconds that shows whether the rest is worth spending.
const PILOT_SHARE: f64 = 0.04;
/// An exact answer is worth this many seconds even where simulating is quicker: it has the rare
/// losses, and a wait this short is hardly felt.
const AT_ONCE: f64 = 0.5;
/// A sweep keeps to an exact method up to this many seconds for a point.
const KEEPING_EXACT: f64 = 10.0;
/// An estimate is too wide at this many times the accuracy: for a mean, and for a tail.
const TOO_WIDE: (f64, f64) = (5.0, 10.0);
/// A few seconds of simulation see too few losses below this to judge them.
const RARE_LOSS: f64 = 1e-3;

const EXACT: [Solver; 2] = [Solver::ProductForm, Solver::MarkovChain];

/// `--method exact`.
pub(super) fn exact(problem: Problem<'_>) -> Result<Results> {
    let mut faults = match Solver::ProductForm.solve(problem) {
        Err(error) if yields(&error) => error.faults()[..1].to_vec(),
        outcome => return outcome,
    };
    Solver::MarkovChain.solve(problem).map_err(|error| match error {
        Error::Unsupported(more) => {
            faults.extend(more);
            Error::Unsupported(faults)
        }
        other => other,
    })
}

/// Every figure, by the first method that applies and is good enough.
pub(super) fn auto(problem: Problem<'_>) -> Result<Results> {
    let found = preferred(problem)?.map_or_else(|| choose(problem), Ok)?;
    Ok(with_lacking_figures(found, problem))
}

/// Whether the product form answers under `auto`, with no other method tried first.
pub(super) fn picks_product_form(problem: Problem<'_>) -> bool {
    let limit = match problem.options.prefer {
        Some(Method::Exact) => KEEPING_EXACT,
        None if !projects_first(problem) => exact_budget(problem),
        _ => return false,
    };
    Solver::ProductForm.cost(problem).is_ok_and(|cost| cost <= limit)
}

/// Whether an error leaves the question open for another method.
fn yields(error: &Error) -> bool {
    matches!(error, Error::Unsupported(_) | Error::Limit(_) | Error::NoConvergence(_))
}

fn preferred(problem: Problem<'_>) -> Result<Option<Results>> {
    let solvers: &[Solver] = match problem.options.prefer {
        _ if problem.options.order.is_some() => {
            let reason = "an order was given";
            return Solver::Projection.solve(problem).map(|it| Some(because(it, reason)));
        }
        Some(Method::Exact) => &EXACT,
        Some(Method::Projection) => &[Solver::Projection],
        Some(Method::Simulation) => &[SIMULATION],
        _ => &[],
    };
    let limit = if solvers == EXACT { KEEPING_EXACT } else { f64::INFINITY };
    first_of(solvers, limit, problem, &mut Vec::new())
}

/// Open networks of one class at plain nodes are what the projection was made for.
fn projects_first(Problem { network, .. }: Problem<'_>) -> bool {
    network.classes().is_empty()
        && network.features().iter().all(|(it, _)| *it == Feature::Capacity)
}

fn exact_budget(problem: Problem<'_>) -> f64 {
    SIMULATION.cost(problem).unwrap_or(0.0).max(AT_ONCE)
}

fn choose(problem: Problem<'_>) -> Result<Results> {
    let passed = &mut Vec::new();
    let exact = |limit, passed: &mut _| first_of(&EXACT, limit, problem, passed);
    let projects_first = projects_first(problem);
    if !projects_first {
        crate::simulation::check_stability(problem.network.structure())?;
    }
    if !projects_first && let Some(results) = exact(exact_budget(problem), passed)? {
        return Ok(results);
    }
    let projected = first_of(&[Solver::Projection], f64::INFINITY, problem, passed)?;
    let accuracy = problem.options.accuracy;
    let doubt = projected.as_ref().map_or(f64::INFINITY, |it| doubt(it, accuracy, 0.0));
    let projected = match projected {
        // The replay of a trace only seems surer than its fit: it hides the chance of one sample.
        Some(results) if doubt <= 1.0 || super::traces::has_traces(problem.network) => {
            return Ok(results);
        }
        other => other,
    };
    if (projects_first || projected.is_some())
        && let Some(results) = exact(SECOND_OPINION, passed)?
    {
        return Ok(results);
    }
    let Some(projected) = projected else {
        // The product form takes less than the chain, so its refusal says nothing new.
        let of_others = passed.iter().filter(|(solver, _)| *solver != Solver::ProductForm);
        let reasons: Vec<&str> = of_others.map(|(_, fault)| fault.message.as_str()).collect();
        return SIMULATION.solve(problem).map(|results| because(results, &reasons.join("; ")));
    };
    Ok(match second_opinion(problem, doubt) {
        Ok(simulated) if self::doubt(&simulated, accuracy, f64::INFINITY) < doubt => {
            because(simulated, "the projection was unsure of some figures, and this is closer")
        }
        _ => {
            because(projected, "it is unsure of some figures, but a short simulation was no closer")
        }
    })
}

/// A simulation of a few seconds, or only a pilot run if that shows it cannot beat `to_beat`.
fn second_opinion(problem: Problem<'_>, to_beat: f64) -> Result<Results> {
    let pilot = Solver::Simulation(PILOT_SHARE * SECOND_OPINION).solve(problem)?;
    // Intervals shrink with the square root of the length. Those of a pilot may be twice too wide.
    let promise = doubt(&pilot, problem.options.accuracy, 0.0) * PILOT_SHARE.sqrt() / 2.0;
    if promise > to_beat { Ok(pilot) } else { Solver::Simulation(SECOND_OPINION).solve(problem) }
}

/// The answer of the first of `solvers` that applies, and costs at most `limit` seconds.
/// `passed` gathers why the others did not answer.
fn first_of(
    solvers: &[Solver],
    limit: f64,
    problem: Problem<'_>,
    passed: &mut Vec<(Solver, Fault)>,
) -> Result<Option<Results>> {
    for &solver in solvers {
        let outcome = solver.cost(problem).and_then(|cost| {
            let slower = || Fault::new(format!("the {} method would be slower", solver.name()));
            if cost <= limit { solver.solve(problem) } else { Err(Error::Limit(slower())) }
        });
        match outcome {
            Ok(results) => return Ok(Some(because(results, reason(solver)))),
            Err(error) if yields(&error) && !problem.monitor.interrupted() => {
                passed.extend(error.faults().first().map(|fault| (solver, fault.clone())));
            }
            Err(error) => return Err(error),
        }
    }
    Ok(None)
}

pub(super) fn reason(solver: Solver) -> &'static str {
    match solver {
        Solver::ProductForm => "the network has a product form, which is solved exactly",
        Solver::MarkovChain => "its laws are Markovian, and its states few enough to solve",
        Solver::Simulation(_) => "the other points are simulated too",
        _ => "it is the quickest for an open network of one class",
    }
}

fn because(results: Results, reason: &str) -> Results {
    Results { reason: Some(reason.to_owned()), ..results }
}

/// The widest uncertainty among the figures that people decide on, where 1 is too wide. A figure
/// with none counts as `unknown`.
///
/// Waits are left out: where they are near 0, their relative errors are large and harmless.
fn doubt(results: &Results, accuracy: f64, unknown: f64) -> f64 {
    let percentiles = results.network.response_time_percentiles.iter();
    let tails = percentiles.map(|it| Figure::ResponseTimePercentile(it.percent));
    let means = [Figure::MeanQueueLength, Figure::MeanResponseTime].map(|it| (it, TOO_WIDE.0));
    let tails = tails.chain([Figure::LossProbability]).map(|it| (it, TOO_WIDE.1));
    let judged: Vec<(Figure, f64)> = means.into_iter().chain(tails).collect();
    let doubts = results.tables().flat_map(|(_, table)| {
        judged.iter().filter_map(move |&(figure, allowed)| {
            let least = if figure == Figure::LossProbability { RARE_LOSS } else { 0.0 };
            let estimate = table.estimate(figure).filter(|estimate| estimate.value > least)?;
            Some(estimate.uncertainty.unwrap_or(unknown) / (allowed * accuracy))
        })
    });
    doubts.fold(0.0, f64::max)
}

/// Simulates what the method that answered cannot give.
pub(super) fn with_lacking_figures(mut results: Results, problem: Problem<'_>) -> Results {
    let measures = &problem.options.measures;
    if Method::of(&results) == Method::Simulation || !results.lacks(measures) {
        return results;
    }
    match Solver::Simulation(SECOND_OPINION).solve(problem) {
        Ok(simulated) => {
            results.fill_from(&simulated, measures);
            if !results.lacks(measures) {
                results.warnings.retain(|warning| warning.code() != SolverWarning::LEFT_OUT);
            }
        }
        Err(error) => {
            let reason =
                error.faults().first().map(|fault| fault.message.clone()).unwrap_or_default();
            results.warnings.push(Warning::new(SolverWarning::NotSimulated { reason }));
        }
    }
    results
}
