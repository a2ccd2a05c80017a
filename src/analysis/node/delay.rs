//! A pure delay with unlimited room.

use super::measures::{add_times, distribution, means};
use super::solve::{solve, with_service};
use crate::diagnostic::warning::SolverWarning;
use crate::law::survival::Curve;
use crate::law::{Distribution, Map};
use crate::network::open::OpenNode;
use crate::results::{Measures, NodeResults, QueueDistribution, Warning};

/// The most jobs for which the law of their number is computed. A limit on cost.
const MOST_PLACES: f64 = 2e6;

/// All that `measures` asks of a pure delay. The caller sets `trust`.
pub(crate) fn delay_results(
    node: &OpenNode,
    arrivals: &Map,
    self_loop: f64,
    measures: &Measures,
    warnings: &mut Vec<Warning>,
) -> NodeResults {
    let mut results = means(node, arrivals.rate() / (1.0 - self_loop), 0.0, 0.0, measures);
    add_times(&mut results, node, Some(&Curve::default()), measures, warnings);
    if measures.wants_distribution(&node.name) {
        let left_out =
            SolverWarning::LeftOut { node: node.name.clone(), figures: "state probabilities" };
        let (law, warning) = occupancy(node, arrivals, self_loop, results.mean_queue_length)
            .map_or((None, Some(Warning::new(left_out))), |(law, warning)| (Some(law), warning));
        results.distribution = law;
        warnings.extend(warning);
    }
    results
}

/// The law of the number of jobs, as that of a loss system with so many places that it loses none.
fn occupancy(
    node: &OpenNode,
    arrivals: &Map,
    self_loop: f64,
    mean: f64,
) -> Option<(QueueDistribution, Option<Warning>)> {
    // With Poisson arrivals, only the mean of the delay matters.
    let exponential =
        Distribution::exponential(node.service.mean()).ok().filter(|_| arrivals.order() == 1);
    let node = with_service(node, exponential.unwrap_or_else(|| node.service.clone()));
    let mut spare = 10.0 * mean.sqrt() + 20.0;
    while mean + spare < MOST_PLACES {
        let bounded = OpenNode { capacity: Some((mean + spare) as usize), ..node.clone() };
        let law = solve(&bounded, arrivals, self_loop, |model, solution| {
            (solution.loss_probability < 1e-13)
                .then(|| (distribution(solution), model.warning.clone()))
        });
        if let Some(law) = law.ok()? {
            return Some(law);
        }
        spare *= 2.0;
    }
    None
}
