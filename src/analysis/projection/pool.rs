//! The departures of many servers with steady times.
//!
//! A small law cannot delay a burst by a long and steady time without smoothing it away. But a
//! constant delay changes nothing downstream. So the pool hands on the starts of its services, and
//! only the spread of their length is kept, as a short delay of its own.

use super::absorb::Coupled;
use super::coupling::Connections;
use super::environment::Environment;
use super::fallback::{Attempt, Cause};
use super::node_model::{NodeModel, Rates, Weight};
use super::resolution::Resolution;
use crate::law::Distribution;
use crate::network::open::OpenNode;

/// Of the Erlang law that stands for the spread. More phases leave a lower degree to the delay's
/// states, and did no better.
const SPREAD_PHASES: usize = 2;
/// The relative error of the waits downstream from that law's shape, per coefficient of variation of
/// the service. Empirical.
const ERROR_OF_SPREAD: f64 = 0.1;
/// What is left of the pool's hidden error, per share of the time that all servers are busy. Only
/// then do the starts depend on the small law. Empirical.
const ERROR_WHEN_BUSY: f64 = 0.3;

/// The relative error of the waits downstream from [`echo`], for each step of √servers. Pools of 8 to
/// 64 constant servers that bursts saturate gave 0.4 to 0.45; Poisson arrivals give a tenth of that.
const ERROR_OF_ECHO: f64 = 0.45;
/// The coefficient of variation of the service that halved it in the same runs.
const FADING_VARIATION: f64 = 0.033;

/// While all servers are busy, steady times repeat the last pattern of departures, burst and all.
/// No small law holds that echo, and every order misses it alike, so this is its hidden error.
pub fn echo(pool: &Coupled, model: &NodeModel) -> f64 {
    let node = model.rates.node;
    let Some(servers) = node.server_count().filter(|&servers| servers > 1) else { return 0.0 };
    let lasting = 1.0 / (1.0 + node.service.scv() / FADING_VARIATION.powi(2));
    ERROR_OF_ECHO * ((servers as f64).sqrt() - 1.0) * lasting * all_busy(pool, model)
}

fn all_busy(pool: &Coupled, model: &NodeModel) -> f64 {
    pool.expectation(&|n| f64::from(n >= model.limits.servers)).abs().min(1.0)
}

/// `flow` jobs pass through the pool.
pub fn departures(
    pool: &Coupled,
    model: &NodeModel,
    connections: &Connections,
    flow: f64,
    resolution: &Resolution,
) -> Attempt<Environment> {
    let (node, variation) = (model.rates.node, model.rates.node.service.scv().sqrt());
    let all_busy = all_busy(pool, model);
    let mut starts = pool.reduced_to_starts(resolution)?;
    starts.hidden_error.structural +=
        ERROR_OF_SPREAD * variation - (1.0 - ERROR_WHEN_BUSY * all_busy) * model.error_of_step;
    let mean = node.service.mean() * variation * (SPREAD_PHASES as f64).sqrt();
    let Ok(service) = Distribution::erlang(SPREAD_PHASES, mean) else {
        return Ok(starts.bypassing(connections.node, 0.0, connections.routes.iter().copied()));
    };
    let delay = OpenNode { service, servers: None, capacity: None, repairs: None, ..node.clone() };
    let model =
        NodeModel::new(Rates::new(&delay, None), flow, true, resolution).ok_or(Cause::Singular)?;
    let coupled = Coupled::new(&model, &starts, connections, Weight::guess(model.limits))?;
    let mut departures = coupled.reduced(resolution)?;
    // The delay has the pool's number, and no queue.
    if departures.queues.get(1).is_some_and(|queue| queue.0 == connections.node) {
        departures.queues.remove(0);
    }
    departures.hidden_error.structural = starts.hidden_error.structural;
    departures.hidden_error.echo = starts.hidden_error.echo;
    Ok(departures)
}
