//! Carries out a plan at one order.

use super::absorb::Coupled;
use super::environment::{Doubt, Environment};
use super::plan::{Plan, Task, View};
use super::reading::Reading;
use super::reduce::{at_most, join};
use super::resolution::Resolution;
use super::roles::{Role, Roles};
use super::station::{Profile, Station, rational};
use super::wiring::Place;
use crate::law::{Arrivals, Map, Stream};
use crate::network::open::OpenNetwork;
use crate::numeric::{Matrix, dense};
use rayon::prelude::*;

/// The relative error that is granted to all downstream of a node that could not be absorbed.
const DOUBT_OF_BYPASS: f64 = 0.5;

/// The same for a stream that is taken as independent of its own past, per chance of taking the cut.
const DOUBT_OF_CUT: f64 = 0.5;
/// The same for figures that are read from the hats.
const DOUBT_OF_HATS: f64 = 0.004;
/// The share of the time for which all servers may be busy, at a node that is taken as a delay.
const HARDLY_EVER: f64 = 0.02;

/// What one round hands to the next.
#[derive(Default)]
pub struct Memory {
    /// For each task that absorbs a node, the weight that fitted its queue.
    profiles: Vec<Option<Profile>>,
    /// For each cut, the stream that crossed it.
    returns: Vec<Option<Environment>>,
}

pub struct Round<'a> {
    pub network: &'a OpenNetwork,
    pub plan: &'a Plan,
    pub roles: &'a Roles,
    pub resolution: &'a Resolution,
    /// The rate offered to each node, and then to each cut's outlet.
    pub flows: &'a [f64],
    /// The share of its arrivals that each node is thought to lose.
    pub losses: &'a [f64],
}

impl Round<'_> {
    /// Carries out the tasks numbered in `chosen`, and calls `read` on each node that they read, with
    /// the environment that feeds it.
    pub fn run(
        &self,
        chosen: &[usize],
        memory: &Memory,
        read: impl Fn(usize, &Environment) -> Option<Reading> + Sync,
    ) -> (Vec<(usize, Reading)>, Memory) {
        let tasks = &self.plan.tasks;
        let (waves, last_use) = schedule(self.plan, chosen);
        let mut profiles = memory.profiles.clone();
        profiles.resize(tasks.len(), None);
        let mut made: Vec<Option<Environment>> = vec![None; tasks.len()];
        let mut readings = Vec::new();
        for (number, wave) in waves.iter().enumerate() {
            let carry_out = |&task: &usize| {
                let mut profile = profiles[task];
                let reading = match &tasks[task] {
                    Task::Read { from, node } => {
                        made[from.task].as_ref().and_then(|from| Some((*node, read(*node, from)?)))
                    }
                    _ => None,
                };
                (self.make(&tasks[task], &made, &memory.returns, &mut profile), profile, reading)
            };
            let done: Vec<_> = wave.par_iter().map(carry_out).collect();
            for (&task, (environment, profile, reading)) in wave.iter().zip(done) {
                (made[task], profiles[task]) = (environment, profile);
                readings.extend(reading);
                tasks[task]
                    .needs()
                    .into_iter()
                    .filter(|&need| last_use[need] == number)
                    .for_each(|need| made[need] = None);
            }
        }
        let outlets = (self.network.nodes().len()..).zip(&self.plan.cuts);
        let returns = outlets
            .map(|(outlet, (_, task))| Some(made[*task].as_ref()?.restricted(&[outlet])))
            .collect();
        (readings, Memory { profiles, returns })
    }

    fn make(
        &self,
        task: &Task,
        made: &[Option<Environment>],
        returns: &[Option<Environment>],
        profile: &mut Option<Profile>,
    ) -> Option<Environment> {
        let seen = |view: &View| Some(made[view.task].as_ref()?.restricted(&view.outputs));
        match task {
            Task::Source(source) => {
                let stream = stream(&self.network.sources()[*source].arrivals, self.resolution)?;
                let routes: Vec<_> = self
                    .network
                    .source_routes(*source)
                    .iter()
                    .map(|route| (route.to, route.probability))
                    .collect();
                at_most(
                    Environment::of_stream(&stream, &routes)?,
                    self.resolution.order,
                    self.flows,
                    self.resolution,
                )
            }
            Task::Poisson { to, rate } => {
                Environment::of_stream(&Map::poisson(*rate), &[(*to, 1.0)])
            }
            Task::Return(cut) => self.returning(*cut, returns.get(*cut).and_then(Option::as_ref)),
            Task::Join(a, b) => join(seen(a)?, seen(b)?, self.flows, self.resolution),
            Task::Bypass { from, node } => Some(self.bypass(seen(from)?, *node)),
            Task::Absorb { from, node, outputs, inside, ahead } => {
                let (environment, place) =
                    (seen(from)?, self.place(*node, outputs, inside, ahead)?);
                self.absorb(&environment, &place, profile).or_else(|| {
                    let doubt = Doubt {
                        shortfall: environment.doubt.shortfall + DOUBT_OF_BYPASS,
                        ..environment.doubt
                    };
                    (inside.len() + ahead.len() == 1)
                        .then(|| Environment { doubt, ..self.bypass(environment, *node) })
                })
            }
            Task::Read { .. } => None,
        }
    }

    /// The stream that crossed a cut in the last round, or a Poisson one, at this round's rate.
    fn returning(&self, cut: usize, last: Option<&Environment>) -> Option<Environment> {
        let outlet = self.network.nodes().len() + cut;
        let (rate, to) = (self.flows[outlet], self.plan.cuts[cut].0.to);
        let doubt =
            Doubt { shortfall: 0.0, lasting: DOUBT_OF_CUT * self.plan.cuts[cut].0.probability };
        let Some((last, output)) = last.and_then(|last| Some((last, last.outputs.get(&outlet)?)))
        else {
            return Some(Environment {
                doubt,
                ..Environment::of_stream(&Map::poisson(rate), &[(to, 1.0)])?
            });
        };
        let speed = rate / output[0];
        let (generator, outputs) = (&last.generator * speed, [(to, output * speed)].into());
        Some(Environment { generator, outputs, queues: Vec::new(), doubt, ..last.clone() })
    }

    fn bypass(&self, environment: Environment, node: usize) -> Environment {
        let (routes, accepted) = (&self.plan.routes[node], 1.0 - self.losses[node]);
        let again: f64 = routes.iter().filter(|route| route.0 == node).map(|route| route.1).sum();
        let onward = routes.iter().filter(|route| route.0 != node);
        environment.bypassing(
            node,
            onward.map(|&(to, share)| (to, share * accepted / (1.0 - again * accepted))),
        )
    }

    fn absorb(
        &self,
        environment: &Environment,
        place: &Place,
        profile: &mut Option<Profile>,
    ) -> Option<Environment> {
        let station = self.station(place.node)?;
        let coupled = Coupled::new(
            &station,
            environment,
            place,
            profile.take().unwrap_or(Profile::guess(station.room)),
        )?;
        // A weight that ran away at a low order would spoil every higher one.
        *profile = coupled.is_fitted.then_some(coupled.profile);
        // Constant servers that hardly any job waits for only shift their arrivals in time.
        if station.is_constant_pool && environment.outputs.len() == 1 && place.inputs.is_empty() {
            let held_up = coupled.expectation(&|n| f64::from(n >= station.room.servers)).abs();
            if held_up < HARDLY_EVER {
                let mut shifted = self.bypass(environment.clone(), place.node);
                shifted.doubt.lasting += held_up;
                return Some(shifted);
            }
        }
        coupled.reduced(self.resolution)
    }

    fn station(&self, node: usize) -> Option<Station> {
        let never_waits = self.roles.roles[node] == Role::NeverWaits;
        Station::new(&self.network.nodes()[node], self.flows[node], never_waits, self.resolution)
    }

    fn place<'a>(
        &'a self,
        node: usize,
        outputs: &'a [usize],
        inside: &[usize],
        ahead: &[usize],
    ) -> Option<Place<'a>> {
        let routes = &self.plan.routes;
        let passing = |targets: &[usize]| {
            Matrix::from_fn(ahead.len(), targets.len(), |i, j| {
                let route = routes[ahead[i]].iter().find(|route| route.0 == targets[j]);
                route.map_or(0.0, |route| route.1 * (1.0 - self.losses[ahead[i]]))
            })
        };
        let entering = passing(inside);
        let chances = dense::inverse(Matrix::identity(ahead.len(), ahead.len()) - passing(ahead))?
            * &entering;
        let rates = entering.column_iter().map(|shares| {
            ahead.iter().zip(&shares).map(|(&from, share)| self.flows[from] * share).sum()
        });
        let pairs = (0..ahead.len()).flat_map(|i| (0..inside.len()).map(move |j| (i, j)));
        Some(Place {
            node,
            routes: &routes[node],
            outputs,
            inputs: inside
                .iter()
                .copied()
                .zip(rates)
                .filter(|&(_, rate): &(usize, f64)| rate > 0.0)
                .collect(),
            returns: pairs
                .filter(|&pair| chances[pair] > 0.0)
                .map(|(i, j)| (ahead[i], inside[j], chances[(i, j)]))
                .collect(),
            flows: self.flows,
        })
    }

    /// A node's means from its hats, and how it depends on the nodes before it.
    pub fn read_from_hats(&self, node: usize, environment: &Environment) -> Option<Reading> {
        let station = self.station(node)?;
        let (place, room) = (self.place(node, &[], &[], &[])?, station.room);
        let coupled = Coupled::new(&station, environment, &place, Profile::guess(room))?;
        let throughput = coupled.expectation(&|n| n.min(room.servers)) / station.mean_service;
        let waiting = coupled.expectation(&|n| (n - room.servers).max(0.0));
        let passed = throughput / self.flows[node];
        let loss = if room.capacity.is_finite() { (1.0 - passed).max(0.0) } else { 0.0 };
        (waiting >= 0.0 && passed > 0.0 && (passed + loss - 1.0).abs() < 0.2).then(|| Reading {
            mean_wait: waiting / throughput,
            loss,
            throughput,
            length_variance: coupled.expectation(&|n| n * n) - coupled.expectation(&|n| n).powi(2),
            links: Some(coupled.links()),
            doubt: Doubt { shortfall: DOUBT_OF_HATS, lasting: 0.0 },
            ..Reading::default()
        })
    }
}

/// A source's process, with a small law in place of a general one.
pub fn stream(arrivals: &Arrivals, resolution: &Resolution) -> Option<Map> {
    match arrivals.stream() {
        Stream::Renewal(gap) => Some(Map::renewal(&rational(gap, resolution.phases + 1))),
        _ => arrivals.as_map(),
    }
}

/// Groups the tasks into waves that need only earlier ones, and gives the last wave that needs each.
fn schedule(plan: &Plan, chosen: &[usize]) -> (Vec<Vec<usize>>, Vec<usize>) {
    let mut waves = Vec::new();
    let (mut wave_of, mut last_use) = (vec![0; plan.tasks.len()], vec![0; plan.tasks.len()]);
    for &task in chosen {
        let needs = plan.tasks[task].needs();
        let wave = needs.iter().map(|&need| wave_of[need] + 1).max().unwrap_or(0);
        needs.into_iter().for_each(|need| last_use[need] = last_use[need].max(wave));
        waves.resize(waves.len().max(wave + 1), Vec::new());
        waves[wave].push(task);
        wave_of[task] = wave;
    }
    plan.cuts.iter().for_each(|&(_, task)| last_use[task] = usize::MAX);
    (waves, last_use)
}
