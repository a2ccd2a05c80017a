//! The nodes of a loop, iterated to a fixed point.
//!
//! The unknowns are the nodes' losses and the profiles of the streams that run against the order of
//! a sweep. Rates are not iterated: the traffic equations give them from the losses.

use super::output;
use super::profile::{Profile, at_rate};
use super::stream::Stream;
use super::sweep::{Sweep, onward_routes};
use crate::Result;
use crate::analysis::node::{self, Relaxation, no_fixed_point};
use crate::diagnostic::warning::SolverWarning;
use crate::law::Map;
use crate::network::open::{OpenNetwork, Route};
use crate::results::Warning;

/// A limit on cost.
const MOST_SWEEPS: usize = 200;
/// Far below the error of the method, so that a sweep over an input is smooth.
const TOLERANCE: f64 = 1e-8;
/// A fit changes its order in steps, and the fixed point may fall into such a step. The damping
/// then closes in on it, and the profiles are held there, if the step is no higher than this.
const HIGHEST_STEP: f64 = 0.1;
/// A lower step than this is not worth a warning, beside the method's usual 10 %. Both are
/// empirical.
const SLIGHT_STEP: f64 = 0.02;

pub(super) fn solve(run: &mut Sweep, component: &[usize]) -> Result<()> {
    let cycle = Cycle::new(run, component);
    let first = &run.network.nodes()[component[0]];
    let poisson = cycle.back.iter().flat_map(|_| encode(Profile::POISSON));
    let mut state: Vec<f64> = component.iter().map(|_| 0.0).chain(poisson).collect();
    let (mut relaxation, mut free, mut step) = (Relaxation::default(), state.len(), 0.0);
    for _ in 0..MOST_SWEEPS {
        let (image, before) = (cycle.sweep(&state)?, state.clone());
        let residual = relaxation.step(&mut state[..free], &image[..free]);
        let is_in_step = relaxation.is_stuck() && residual < HIGHEST_STEP;
        step = if is_in_step { residual.max(step) } else { step };
        if residual < TOLERANCE || (is_in_step && free == component.len() && residual < SLIGHT_STEP)
        {
            if step > SLIGHT_STEP {
                run.warnings.push(Warning::new(SolverWarning::RoughLoop {
                    node: first.name.clone(),
                    step,
                }));
            }
            return cycle.finish(run, &before);
        }
        if is_in_step {
            (relaxation, free) = (Relaxation::default(), component.len());
        }
    }
    Err(no_fixed_point(first, MOST_SWEEPS))
}

/// Coordinates in which differences are relative, and every blend of profiles is a profile.
fn encode(profile: Profile) -> [f64; 3] {
    [profile.scv.ln(), profile.skew.ln(), profile.correlation.asinh()]
}

fn decode(code: &[f64]) -> Profile {
    Profile { scv: code[0].exp(), skew: code[1].exp(), correlation: code[2].sinh() }
}

/// A strongly connected component. Its nodes go by their places in `nodes`.
struct Cycle<'a> {
    network: &'a OpenNetwork,
    nodes: &'a [usize],
    /// The streams from outside.
    inboxes: Vec<Vec<Stream>>,
    /// The order of a sweep.
    order: Vec<usize>,
    /// For each node, its routes to later nodes of the sweep.
    forward: Vec<Vec<Route>>,
    /// The routes to earlier nodes, each with its start, in the order of the sweep.
    back: Vec<(usize, Route)>,
}

impl<'a> Cycle<'a> {
    /// Orders the nodes depth first from where the most jobs enter, so that only routes that close a
    /// loop run backward.
    fn new(run: &Sweep<'a>, nodes: &'a [usize]) -> Self {
        let inboxes: Vec<_> = nodes.iter().map(|&index| run.inboxes[index].clone()).collect();
        let inside =
            |route: Route| Some(Route { to: nodes.binary_search(&route.to).ok()?, ..route });
        let mut forward: Vec<Vec<Route>> = (nodes.iter())
            .map(|&index| {
                onward_routes(run.network, index).into_iter().filter_map(inside).collect()
            })
            .collect();
        let inflows: Vec<f64> = inboxes.iter().map(|inbox| total_rate(inbox)).collect();
        let entry = (0..nodes.len()).max_by(|&a, &b| inflows[a].total_cmp(&inflows[b]));
        let order = flow_order(&mut forward, entry.unwrap_or(0));
        let (mut back, mut is_swept) = (Vec::new(), vec![false; nodes.len()]);
        for &from in &order {
            is_swept[from] = true;
            back.extend(
                forward[from].extract_if(.., |route| is_swept[route.to]).map(|route| (from, route)),
            );
        }
        Self { network: run.network, nodes, inboxes, order, forward, back }
    }

    /// The rate of jobs that come to each node from elsewhere, if it loses the share `loss` of them.
    fn rates(&self, loss: &[f64]) -> Vec<f64> {
        let outside = self.inboxes.iter().map(|inbox| total_rate(inbox)).collect();
        self.network.solve_forward(self.nodes, outside, |from, to, p| {
            let passed = 1.0 - loss[self.nodes.partition_point(|&index| index < from)];
            if from == to { 0.0 } else { passed * p / (1.0 - self.network.self_loop(from)) }
        })
    }

    /// The streams that `state` sends backward, each with the node that it reaches.
    fn returning(&self, state: &[f64], rates: &[f64]) -> impl Iterator<Item = (usize, Stream)> {
        let profiles = state[self.nodes.len()..].chunks_exact(3).map(decode);
        self.back.iter().zip(profiles).map(move |(&(from, route), profile)| {
            let rate = rates[from] * (1.0 - state[from]) * route.probability;
            (route.to, Stream::approximate(profile.map(rate)))
        })
    }

    /// Solves each node once, and returns the state that follows from `state`.
    fn sweep(&self, state: &[f64]) -> Result<Vec<f64>> {
        let rates = self.rates(state);
        let mut inboxes = self.inboxes.clone();
        self.returning(state, &rates).for_each(|(to, stream)| inboxes[to].push(stream));
        let (mut image, mut back) = (vec![0.0; self.nodes.len()], self.back.iter().peekable());
        for &place in &self.order {
            let (loss, output) =
                self.pass(self.nodes[place], std::mem::take(&mut inboxes[place]))?;
            image[place] = loss;
            let output = Stream::approximate(at_rate(&output, rates[place] * (1.0 - state[place])));
            for route in &self.forward[place] {
                inboxes[route.to].push(output.thinned(route.probability));
            }
            while let Some((_, route)) = back.next_if(|(from, _)| *from == place) {
                image.extend(encode(Profile::of(&output.map.thinned(route.probability))));
            }
        }
        Ok(image)
    }

    /// The share of `streams` that a node loses, and its departures. While the losses elsewhere are
    /// unsettled a node may be overloaded; it then passes on what it can.
    fn pass(&self, index: usize, streams: Vec<Stream>) -> Result<(f64, Map)> {
        let (node, self_loop) = (&self.network.nodes()[index], self.network.self_loop(index));
        let arrivals = Stream::merge(streams, node).map;
        let visits = arrivals.rate() / (1.0 - self_loop);
        let Some(count) = node.server_count().or(node.capacity) else {
            return Ok((0.0, output::of_delay(node, &arrivals, self_loop)));
        };
        if self.network.is_overloaded(index, visits) {
            let service =
                node.service.phase_type_fit(output::MOST_SERVICE_PHASES).repeated(self_loop);
            let excess = 1.0 - 1.0 / self.network.load(index, visits);
            return Ok((excess.max(0.0), output::saturated(&service, count)));
        }
        node::solve(node, &arrivals, self_loop, |model, solution| {
            let loss = solution.loss_probability.max(0.0);
            let output = output::of_queue(node, &arrivals, self_loop, model, solution).0;
            (loss / (1.0 - self_loop * (1.0 - loss)), output)
        })
    }

    /// One more sweep from the settled `state`, this time for results.
    fn finish(&self, run: &mut Sweep, state: &[f64]) -> Result<()> {
        let rates = self.rates(state);
        let visits =
            |(&index, rate): (&usize, &f64)| (index, rate / (1.0 - self.network.self_loop(index)));
        self.network.check_loads(self.nodes.iter().zip(&rates).map(visits))?;
        self.returning(state, &rates)
            .for_each(|(to, stream)| run.inboxes[self.nodes[to]].push(stream));
        let mut is_done = vec![false; self.nodes.len()];
        for &place in &self.order {
            is_done[place] = true;
            run.finish(self.nodes[place], |to| {
                !self.nodes.binary_search(&to).is_ok_and(|to| is_done[to])
            })?;
        }
        Ok(())
    }
}

fn total_rate(streams: &[Stream]) -> f64 {
    streams.iter().map(|stream| stream.map.rate()).sum()
}

/// The reverse postorder of a depth-first search that takes the likeliest route first.
fn flow_order(routes: &mut [Vec<Route>], entry: usize) -> Vec<usize> {
    routes
        .iter_mut()
        .for_each(|routes| routes.sort_by(|a, b| b.probability.total_cmp(&a.probability)));
    let (mut order, mut is_seen) = (Vec::new(), vec![false; routes.len()]);
    let mut path = vec![(entry, routes[entry].iter())];
    is_seen[entry] = true;
    while let Some((node, untried)) = path.last_mut() {
        if let Some(route) = untried.find(|route| !is_seen[route.to]) {
            is_seen[route.to] = true;
            path.push((route.to, routes[route.to].iter()));
        } else {
            order.push(*node);
            path.pop();
        }
    }
    order.reverse();
    order
}
