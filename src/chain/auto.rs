//! Picks a method by its predicted cost.
//!
//! Only standard randomization's cost is known beforehand. A regenerative method therefore gets a
//! budget of steps, and gives way to the next method if the prediction proves wrong.

use super::kernel::Incoming;
use super::model::Model;
use super::query::Query;
use super::regenerative::{self, Sojourns};
use super::split::{self, Subset};
use super::{Method, Solution, squaring, standard};
use crate::Result;

/// Transposing the matrix and choosing a state cost about this many steps.
const SETUP_STEPS: f64 = 15.0;
/// Below this many steps, that setup would add over an eighth to the cost.
const FEW_STEPS: f64 = 8.0 * SETUP_STEPS;
/// The share of the budget that a method gets on trial, and so the most that its failure wastes.
const TRIAL_SHARE: f64 = 0.125;
/// Below this cost, about a second, randomization is kept even if squaring would be faster.
const PATIENCE: f64 = 1e9;

pub(super) fn solve(model: &Model, chosen: Option<usize>, query: Query) -> Result<Solution> {
    let mean = model.fastest() * query.horizon();
    let standard_steps = standard::predicted_steps(mean);
    if standard_steps < FEW_STEPS {
        return Ok(Solution::new(Method::Standard, standard::solve(model, query)?));
    }
    // No method gets more steps than squaring is worth.
    let dense_steps = squaring::cost(model.states(), mean).max(PATIENCE) / model.step_cost();
    let budget = standard_steps.min(dense_steps);
    if let Some(solution) = regenerate(model, chosen, query, budget) {
        return Ok(solution);
    }
    let squaring = || Ok(Solution::new(Method::Squaring, squaring::solve(model, query)?));
    let dense_wins =
        dense_steps < standard_steps || (query.afford(mean).is_err() && dense_steps.is_finite());
    if model.closed_classes() > 1 {
        return if dense_wins {
            squaring()
        } else {
            Ok(Solution::new(Method::Standard, standard::solve(model, query)?))
        };
    }
    match standard::detect(
        model,
        if dense_wins { query.with_max_steps(TRIAL_SHARE * budget) } else { query },
    ) {
        Ok(points) => {
            let early = points
                .last()
                .is_some_and(|point| (point.steps as f64) < standard::APERIODIC * mean);
            Ok(Solution::new(
                if early { Method::SteadyStateDetection } else { Method::Standard },
                points,
            ))
        }
        Err(_) if dense_wins => squaring(),
        Err(error) => Err(error),
    }
}

/// Tries the regenerative methods that promise to beat `budget` steps, the cheaper first.
fn regenerate(model: &Model, chosen: Option<usize>, query: Query, budget: f64) -> Option<Solution> {
    let incoming = Incoming::new(&model.rates, model.exits.clone());
    let sojourns = Sojourns::new(model, &incoming);
    let states = sojourns.candidates(model, chosen);
    let state = *states.first()?;
    let forecast = Forecast::new(model, query);
    let rate = regenerative::MARGIN * model.fastest();
    let steps = forecast.steps(rate, sojourns.excursion_time(model, state));
    let runs = if model.start.iter().all(|&(start, _)| start == state) { 1.0 } else { 2.0 };
    let cost = runs * steps + regenerative::renewal_cost(steps, forecast.mean) / model.step_cost();
    // Detection waits for the worst start too, so it takes somewhat more steps than one cycle.
    let detects = model.closed_classes() == 1 && !model.traps.is_empty();
    let rival = if detects { budget.min(1.5 * steps + SETUP_STEPS) } else { budget / 2.0 };
    let finish = |method, state, points| Solution {
        regenerative_state: Some(model.original(state)),
        ..Solution::new(method, points)
    };
    if cost > FEW_STEPS
        && split::check_measure(model).is_ok()
        && let Ok(subset) = Subset::choose(model, &states)
        && forecast.split_cost(&subset, model) < cost.min(rival)
        && let Ok(points) = split::solve(model, &subset, query.with_max_steps(TRIAL_SHARE * budget))
    {
        return Some(finish(Method::SplitRegenerative, subset.state, points));
    }
    if cost >= rival {
        return None;
    }
    let allowed =
        if detects { 3.0 * steps + SETUP_STEPS } else { (budget / 4.0).max(2.0 * runs * steps) };
    // The renewal process must stay within the budget too.
    let allowed = allowed.min((budget * model.step_cost()).sqrt());
    let points =
        regenerative::solve(model, &incoming, state, query.with_max_steps(allowed)).ok()?;
    Some(finish(Method::Regenerative, state, points))
}

struct Forecast {
    horizon: f64,
    /// Λt.
    mean: f64,
    /// The logarithm of the factor by which the probability of a running excursion must fall.
    depth: f64,
}

impl Forecast {
    fn new(model: &Model, query: Query) -> Self {
        let (horizon, largest) = (query.horizon(), model.scale() * query.span(query.horizon()));
        let mean = model.fastest() * horizon;
        let depth = (mean * largest / query.tolerance.allowed(largest)).ln().clamp(1.0, 100.0);
        Self { horizon, mean, depth }
    }

    /// The steps at `rate` to follow excursions whose probability falls by e in each `time`.
    fn steps(&self, rate: f64, time: f64) -> f64 {
        let fall = -(-1.0 / (rate * time).max(1.01)).ln_1p();
        (self.depth / fall).min(standard::predicted_steps(rate * self.horizon))
    }

    /// In steps of the whole chain. Each step outside the subset moves three vectors.
    fn split_cost(&self, subset: &Subset, model: &Model) -> f64 {
        let [k, l] = [subset.slow, subset.fast].map(|(low, high)| self.steps(high, 1.0 / low));
        k + 3.0 * l + split::transformed_cost(k, l, self.mean) / model.step_cost()
    }
}
