//! Turns the solutions into results: flows that balance, estimates of error, and warnings.

use super::environment::HiddenError;

use super::fallback::{Cause, Fallbacks, Remedy};
use super::itinerary::Itinerary;
use super::journey::{self, Visit};
use super::links::{Past, Timing};
use super::refinement::OrderRefinement;
use super::roles::Role;
use super::solution::{Detail, GaveUp, NodeSolution};
use super::{uncertainty, wide_figures};
use crate::analysis::summary::summarise;
use crate::analysis::{Options, busy_period, node, two_moment};
use crate::diagnostic::warning::{ProjectionWarning, SolverWarning};
use crate::law::survival::Curve;
use crate::law::{Distribution, Map};
use crate::network::open::{BATCH_ERROR, OpenNetwork, OpenNode};
use crate::qbd::Solution;
use crate::results::{Figure, Measures, NodeResults, Results, Trust, Uncertainty, Warning};
use crate::{Error, Fault, Result};
use rayon::prelude::*;

/// The least relative error that is granted to a simpler method's figures.
const SIMPLER_METHOD_ERROR: f64 = 0.3;

/// The relative error of the percentiles of [`rough_wait`]. A guess, large enough to be noticed.
const ERROR_OF_ROUGH_WAIT: f64 = 0.3;

/// With a fixed order no accuracy was asked for, but a larger estimate than this is still warned of.
const TOLERATED_AT_FIXED_ORDER: f64 = 0.05;

/// All that is known of one node.
struct Outcome {
    results: NodeResults,
    visit: Visit,
    gave_up: GaveUp,
    warnings: Vec<Warning>,
}

pub fn results(
    network: &OpenNetwork,
    options: &Options,
    mut refinement: OrderRefinement,
) -> Result<Results> {
    let (count, measures) = (network.nodes().len(), &options.measures);
    network.check_loads(network.offered_rates(&refinement.losses).into_iter().enumerate())?;
    let unsolved: Vec<usize> = (0..count).filter(|&node| refinement.has_failed(node)).collect();
    let mut warnings = Vec::new();
    let names =
        |nodes: &[usize]| nodes.iter().map(|&node| network.nodes()[node].name.clone()).collect();
    if !unsolved.is_empty() && !network.is_plain() {
        let (node, causes) = (&network.nodes()[unsolved[0]].name, causes(&refinement, &unsolved));
        let fault = Fault::new(format!("no order gave a sound solution for node `{node}`{causes}"));
        return Err(Error::NoConvergence(
            fault.help("use `--method simulation`").under(&["nodes", node]),
        ));
    }
    if !unsolved.is_empty() {
        let (method, replaced) = fall_back(network, &unsolved, &mut refinement)?;
        let warning = ProjectionWarning::FellBack {
            nodes: names(&replaced),
            method,
            causes: causes(&refinement, &replaced),
        };
        warnings.extend((!replaced.is_empty()).then(|| Warning::new(warning)));
    }
    let flows = network.offered_rates(&refinement.losses);
    network.check_loads(flows.iter().copied().enumerate())?;

    refinement.weigh_flows();
    let real = network.nodes().partition_point(|node| !node.is_balancer());
    let outcomes: Vec<Outcome> = (0..real)
        .into_par_iter()
        .map(|index| outcome(network, index, flows[index], options, &refinement))
        .collect::<Result<_>>()?;
    let (mut nodes, mut visits, mut gave_up) = (Vec::new(), Vec::new(), Vec::new());
    for outcome in outcomes {
        nodes.push(outcome.results);
        visits.push(outcome.visit);
        gave_up.push(outcome.gave_up);
        warnings.extend(outcome.warnings);
    }
    let error =
        |node: usize| if let Trust::Estimated(error) = nodes[node].trust { error } else { 0.0 };
    let tolerated =
        if options.order.is_some() { TOLERATED_AT_FIXED_ORDER } else { options.accuracy };
    let mut doubtful: Vec<usize> = (0..real).filter(|&node| error(node) > tolerated).collect();
    doubtful.sort_by(|&a, &b| error(b).total_cmp(&error(a)));
    if let Some(&worst) = doubtful.first() {
        let warning = ProjectionWarning::Inaccurate {
            nodes: names(&doubtful),
            worst: error(worst),
            accuracy: tolerated,
            order: refinement.order,
        };
        warnings.push(Warning::new(warning));
    }
    let tour = Itinerary::new(network, &flows, &nodes, gave_up, measures);
    for (node, time) in tour.network.nodes()[real..].iter().zip(tour.times) {
        visits.push(Visit::new(node, Some(time), None, Timing::Unlinked, measures));
    }
    let mut results = summarise(&tour.network, tour.nodes, warnings);
    journey::complete(&tour.network, &visits, measures, &mut results);
    results.nodes = nodes;
    wide_figures::doubt_fallbacks(network, &refinement.flow_errors, &mut results);
    let loss_error =
        |node: usize| refinement.evidence(node, flows[node]).map_or(0.0, |it| it.of_loss());
    let loss_errors: Vec<f64> = (0..count).map(loss_error).collect();
    uncertainty::state_flows(network, &refinement.losses, &loss_errors, &mut results);
    Ok(results)
}

/// What went wrong at these nodes, for a warning.
fn causes(refinement: &OrderRefinement, nodes: &[usize]) -> String {
    let mut all = Fallbacks::default();
    nodes.iter().for_each(|&node| all.add(&refinement.convergence[node].fallbacks));
    all.to_string()
}

fn outcome(
    network: &OpenNetwork,
    index: usize,
    flow: f64,
    options: &Options,
    refinement: &OrderRefinement,
) -> Result<Outcome> {
    let (node, measures) = (&network.nodes()[index], &options.measures);
    let mut warnings = Vec::new();
    if refinement.roles.roles[index] == Role::Unreached {
        return Ok(Outcome {
            results: node::unreached(node, measures),
            visit: Visit::default(),
            gave_up: GaveUp::default(),
            warnings,
        });
    }
    let (solution, trust) = final_solution(node, index, flow, options, refinement)?;
    let mut results = node::means(
        node,
        flow * (1.0 - solution.loss),
        solution.loss,
        solution.mean_wait,
        measures,
    );
    let is_rough = solution.wait.is_none();
    // Under speeds a job's times hang on later arrivals, and have no law here.
    let wants_times = Detail::of(node, measures).wait && node.speeds.is_empty();
    let wait = match solution.wait.clone() {
        None if wants_times && trust != Trust::Exact => {
            warnings.push(Warning::new(ProjectionWarning::RoughPercentiles {
                node: node.name.clone(),
            }));
            rough_wait(node, &results)
        }
        known => known,
    };
    if wants_times {
        node::add_times(&mut results, node, wait.as_ref(), measures, &mut warnings);
    }
    results.trust = trust;
    let is_spelt_out = refinement.is_exact[index] && trust != Trust::Exact;
    results.uncertainty = Uncertainty::all(if is_spelt_out { BATCH_ERROR } else { 0.0 });
    if let Trust::Estimated(error) = trust {
        results.uncertainty.set(Figure::MeanQueueLength, error);
    }
    if let Some(mut evidence) = refinement.evidence(index, flow) {
        evidence.shape_error = if is_rough { ERROR_OF_ROUGH_WAIT } else { solution.shape_error };
        evidence.state(node, wait.as_ref(), measures, &mut results);
    }
    wide_figures::amend(node, &solution, &mut results);
    if measures.wants_distribution(node.name()) {
        results.distribution = solution.distribution;
        let left_out =
            SolverWarning::LeftOut { node: node.name.clone(), figures: "state probabilities" };
        warnings.extend(results.distribution.is_none().then(|| Warning::new(left_out)));
    }
    // A run of constant servers counts as one wait, at its slowest node.
    let wait = if refinement.roles.bypassed[index] {
        Some(Curve::default())
    } else {
        solution.run_wait.or(wait)
    };
    let visit = Visit::new(node, wait, solution.links, refinement.timings[index], measures);
    Ok(Outcome { results, visit, gave_up: solution.gave_up, warnings })
}

fn final_solution(
    node: &OpenNode,
    index: usize,
    flow: f64,
    options: &Options,
    refinement: &OrderRefinement,
) -> Result<(NodeSolution, Trust)> {
    let (measures, is_product_form) =
        (&options.measures, refinement.roles.roles[index] == Role::ProductForm);
    Ok(match refinement.convergence[index].best() {
        Some(solution) if refinement.is_exact[index] => {
            let has_batches = refinement.has_batches(index);
            (
                solution.clone(),
                if has_batches { Trust::Estimated(BATCH_ERROR) } else { Trust::Exact },
            )
        }
        Some(solution) => {
            (solution.clone(), Trust::Estimated(refinement.estimated_error(index, flow)))
        }
        None if is_product_form && node.server_count().is_some() => {
            let solve = |_: &_, solution: &Solution| {
                NodeSolution::of_queue(node, solution, &Past::default(), Detail::of(node, measures))
            };
            (node::solve(node, &Map::poisson(flow), 0.0, solve)?, Trust::Exact)
        }
        None if is_product_form => {
            let distribution =
                node::product_form(node, flow, measures, &mut Vec::new())?.distribution;
            (NodeSolution { distribution, ..NodeSolution::without_waiting(flow) }, Trust::Exact)
        }
        // No job waits, so only the flow can be wrong.
        None if refinement.roles.fed_from_outside[index] => {
            (NodeSolution::without_waiting(flow), Trust::Exact)
        }
        None => {
            let error = refinement.flow_errors[index].max(options.accuracy / 10.0);
            (NodeSolution::without_waiting(flow), Trust::Estimated(error))
        }
    })
}

/// An exponential wait with the right mean, for the share of jobs that the load suggests.
fn rough_wait(node: &OpenNode, results: &NodeResults) -> Option<Curve> {
    if results.mean_waiting_time == 0.0 {
        return Some(Curve::default());
    }
    let chance = results.utilization.powf((node.server_count()? as f64).sqrt()).max(1e-6);
    Some(
        Distribution::exponential(results.mean_waiting_time / chance)
            .ok()?
            .curve()?
            .with_chance(chance),
    )
}

/// Gives the `unsolved` nodes the figures of a simpler method, unless those bear their solution out.
/// Returns the method's name and the nodes that took its figures.
fn fall_back(
    network: &OpenNetwork,
    unsolved: &[usize],
    refinement: &mut OrderRefinement,
) -> Result<(&'static str, Vec<usize>)> {
    let means = Measures::means_only();
    let rough = two_moment::analyze(network, &means);
    let (method, simpler) = match busy_period::analyze(network, &means) {
        Ok(results) => ("busy-period", results),
        Err(_) => ("two-moment", rough.clone()?),
    };
    let is_borne_out = |index: usize| {
        let ratio = |solution: &NodeSolution| {
            solution.mean_length(&network.nodes()[index]) / simpler.nodes[index].mean_queue_length
        };
        refinement.convergence[index]
            .best()
            .is_some_and(|solution| ratio(solution).ln().abs() < SIMPLER_METHOD_ERROR)
    };
    let replaced: Vec<usize> =
        unsolved.iter().copied().filter(|&index| !is_borne_out(index)).collect();
    for &index in &replaced {
        let found = &simpler.nodes[index];
        let gap = rough.as_ref().map_or(0.0, |rough| {
            (rough.nodes[index].mean_queue_length / found.mean_queue_length - 1.0).abs()
        });
        let solution = NodeSolution {
            mean_wait: found.mean_waiting_time,
            loss: found.loss_probability,
            throughput: found.throughput,
            hidden_error: HiddenError {
                structural: gap.max(SIMPLER_METHOD_ERROR),
                ..HiddenError::default()
            },
            ..NodeSolution::default()
        };
        let earlier = std::mem::take(&mut refinement.convergence[index]);
        refinement.convergence[index].fallbacks = earlier.fallbacks.clone();
        if earlier.best().is_some() {
            refinement.convergence[index]
                .fallbacks
                .count(Remedy::SimplerMethod, Cause::Contradiction);
        }
        refinement.record([(index, Ok(solution))]);
    }
    Ok((method, replaced))
}
