//! From a measure and its times to a method and back.

use super::build::check_state;
use super::kernel::{Incoming, extremes};
use super::model::Model;
use super::query::{Kind, Query};
use super::regenerative::{self, Sojourns};
use super::split::{self, Subset};
use super::{Chain, Measure, Method, Options, Point, Rewards, Solution};
use super::{auto, long_run, squaring, standard};
use crate::{Error, Fault, Result};

/// The largest Λt: beyond it the Poisson weights' own truncation could show.
const MAX_MEAN: f64 = 1e25;

impl Chain {
    /// The values of `measure` at `times`, from one pass. An infinite time gives the long run.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] for a wrong time, state or reward, and for a method that does not apply.
    /// [`Error::Limit`] past [`Options::max_steps`], and for a reward that accumulates without end.
    pub fn solve(&self, measure: Measure, times: &[f64], options: &Options) -> Result<Solution> {
        options.tolerance.check()?;
        let positive = positive_times(times)?;
        let (kind, rewards) = match measure {
            Measure::Rate(rewards) => (Kind::Rate, rewards.expected_rates(self)?),
            Measure::Accumulated(rewards) => (Kind::Accumulated, rewards.expected_rates(self)?),
            Measure::Average(rewards) => (Kind::Average, rewards.expected_rates(self)?),
            Measure::Reach(set) => {
                (Kind::Rate, Rewards::indicator(set.iter().copied()).by_state(self)?)
            }
        };
        let model = Model::new(self, rewards, matches!(measure, Measure::Reach(_)));
        let chosen =
            options.regenerative_state.map(|state| local(self, &model, state)).transpose()?;
        let query = Query::new(kind, &positive, options);
        let endless =
            times.contains(&f64::INFINITY).then(|| long_run::solve(&model, query)).transpose()?;
        let mut solution = finite(&model, options.method, chosen, query)?;
        if solution.points.iter().any(|point| is_hidden_by_floor(point, &model, query)) {
            // If the longer run is too long, the first one stands with its wider bounds.
            let deeper = finite(&model, options.method, chosen, query.deepened());
            solution = deeper.unwrap_or(solution);
        }
        if times.iter().all(|time| time.is_infinite()) {
            solution.method = None;
        }
        let (low, high) = extremes(&model.rewards);
        for point in &mut solution.points {
            let span = query.span(point.time);
            point.value = point.value.clamp(low * span, high * span);
        }
        solution.points.extend(endless);
        solution.points.splice(0..0, standard::constant(&model, Query::new(kind, &[0.0], options)));
        solution.points = in_given_order(&solution.points, times);
        Ok(solution)
    }
}

/// The times that are positive and finite, in rising order.
pub(crate) fn positive_times(times: &[f64]) -> Result<Vec<f64>> {
    if times.is_empty() {
        return Err(Fault::new("no time is given").help("give one or more, such as 1,10").into());
    }
    if let Some(time) = times.iter().find(|&&time| !(time == 0.0 || time >= 1e-100)) {
        let fault = Fault::new(format!("there is no value at time {time:?}"));
        return Err(fault.help("give 0, a time from 1e-100 on, or `inf`").into());
    }
    let mut times: Vec<f64> = times.iter().copied().filter(|time| time.is_normal()).collect();
    times.sort_by(f64::total_cmp);
    times.dedup();
    Ok(times)
}

/// A point for each of `times`, from `points` in rising order that include them all.
pub(crate) fn in_given_order(points: &[Point], times: &[f64]) -> Vec<Point> {
    times
        .iter()
        .map(|&time| points[points.partition_point(|point| point.time < time)].clone())
        .collect()
}

/// Whether a point misses its tolerance only because it is so small.
fn is_hidden_by_floor(point: &Point, model: &Model, query: Query) -> bool {
    let floor = query.floor * model.scale() * query.span(point.time);
    point.error_bound > query.tolerance.allowed(point.value) && point.error_bound < 10.0 * floor
}

fn local(chain: &Chain, model: &Model, state: usize) -> Result<usize> {
    check_state(state, chain.states())?;
    let fault = || Fault::new(format!("the chain never reaches the regenerative state {state}"));
    model.local(state).ok_or_else(|| fault().help("choose a state that it visits often").into())
}

fn finite(model: &Model, method: Method, chosen: Option<usize>, query: Query) -> Result<Solution> {
    if query.times.is_empty() || model.fastest() == 0.0 {
        let method = if method == Method::Auto { Method::Standard } else { method };
        return Ok(Solution::new(method, standard::constant(model, query)));
    }
    if model.fastest() * query.horizon() > MAX_MEAN {
        let fault =
            Fault::new(format!("time {:e} is over {MAX_MEAN:e} steps away", query.horizon()));
        return Err(Error::Limit(fault.help("ask for `inf`, the long run")));
    }
    let points = match method {
        Method::Auto => return auto::solve(model, chosen, query),
        Method::Regenerative | Method::SplitRegenerative => {
            return regenerate(model, method, chosen, query);
        }
        Method::Standard => standard::solve(model, query)?,
        Method::SteadyStateDetection => standard::detect(model, query)?,
        Method::Squaring => squaring::solve(model, query)?,
    };
    Ok(Solution::new(method, points))
}

fn regenerate(
    model: &Model,
    method: Method,
    chosen: Option<usize>,
    query: Query,
) -> Result<Solution> {
    let incoming = Incoming::new(&model.rates, model.exits.clone());
    let states = Sojourns::new(model, &incoming).candidates(model, chosen);
    let (state, points) = if method == Method::Regenerative {
        (states[0], regenerative::solve(model, &incoming, states[0], query)?)
    } else {
        drop(incoming);
        let subset = Subset::choose(model, &states)?;
        (subset.state, split::solve(model, &subset, query)?)
    };
    Ok(Solution {
        regenerative_state: Some(model.original(state)),
        ..Solution::new(method, points)
    })
}
