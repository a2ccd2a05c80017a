//! One node under a given arrival process, and its measures.

mod delay;
mod measures;
mod model;
mod relaxation;
mod solve;

pub(super) use delay::delay_results;
pub(super) use measures::{add_times, distribution, means, results, unreached};
pub(super) use model::{Model, exact_arrival_order};
pub(super) use relaxation::{Relaxation, no_fixed_point};
pub(super) use solve::{solve, with_service};

use crate::law::Map;
use crate::network::open::OpenNode;

use crate::Result;
use crate::results::{Measures, NodeResults, Trust, Warning};

/// The exact results of a stable node of a Jackson network, which `rate` jobs reach per unit of time.
pub(super) fn product_form(
    node: &OpenNode,
    rate: f64,
    measures: &Measures,
    warnings: &mut Vec<Warning>,
) -> Result<NodeResults> {
    let arrivals = Map::poisson(rate);
    let results = match node.server_count() {
        None => delay_results(node, &arrivals, 0.0, measures, warnings),
        Some(_) => {
            solve(node, &arrivals, 0.0, |_, solution| results(node, solution, measures, warnings))?
        }
    };
    Ok(NodeResults { trust: Trust::Exact, ..results })
}
