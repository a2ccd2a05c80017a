//! All that a run holds, how it begins, and what can be read from it.

use super::backlog::Backlog;
use super::deadlines::Deadlines;
use super::jobs::{Handle, Job, Slab, Ticket};
use super::node::Node;
use super::source::Source;
use super::tally::Tally;
use crate::dynamics::{Step, Tasks};
use crate::network::checked::Target;
use crate::simulation::calendar::Calendar;
use crate::simulation::controls::{Chance, Martingales, Slot};
use crate::simulation::model::Model;
use crate::simulation::percentiles::Percentiles;
use crate::simulation::places::Part;
use crate::simulation::sampling::{Choice, Input, Streams, Times};
use crate::simulation::{Batch, Random, Sums, Visit};
use rand::RngExt;
use std::collections::VecDeque;

/// Where the open sources stand at time 0. Jobs that think have always been thinking.
#[derive(Debug, Clone, Copy)]
pub(in crate::simulation) enum Begin {
    /// At the start of a gap, with replays this share of the way through.
    Fresh { share: f64 },
    /// As at an arbitrary moment.
    AnyMoment,
}

/// An event that is neither an end of service nor an arrival.
#[derive(Debug, Clone, Copy)]
pub(super) enum Alarm {
    GiveUp(Ticket),
    /// It holds while the server's stamp is the same.
    Failure {
        node: u32,
        server: u32,
        stamp: u32,
    },
    Repair {
        node: u32,
        server: u32,
    },
    Staffing {
        node: u32,
        servers: u32,
    },
}

/// A job that has forked.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Join {
    pub job: Handle,
    pub split: u32,
    pub forked: f64,
    pub tasks: Tasks,
}

/// A server that can fail.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Server {
    /// How long it can still serve; while it serves, the time at which it will fail.
    pub life: f64,
    pub is_serving: bool,
    pub stamp: u32,
    /// Its job, unless it is shared; and the place at which its repair is counted.
    pub job: Option<u32>,
    pub place: usize,
}

/// The servers of a node with breakdowns, as many as were ever needed at once.
#[derive(Debug, Clone)]
pub(super) struct Servers {
    pub all: Vec<Server>,
    pub idle: Vec<u32>,
    /// Those at work under processor sharing.
    pub shared: Vec<u32>,
    /// Up, and down.
    pub times: [(Times, Slot); 2],
}

/// A table of routes, its random numbers, and the surprises that the controls count of it.
#[derive(Debug, Clone)]
pub(super) struct Router {
    pub choice: Choice<Option<Target>>,
    pub random: Random,
    pub followed: Vec<Chance>,
}

#[derive(Debug, Clone)]
pub(super) struct Balancer {
    pub turn: usize,
    pub random: Random,
    /// If it picks at random, the slot of each of its nodes.
    pub followed: Vec<Slot>,
}

/// One run. Aligned so that replications on different threads share no cache line.
#[derive(Debug, Clone)]
#[repr(align(128))]
pub(in crate::simulation) struct Replication<'a> {
    pub(super) model: &'a Model<'a>,
    pub(super) now: f64,
    /// The next end of service at each node; and the next alarm, then each source's next job.
    pub(super) ends: Calendar,
    pub(super) others: Calendar,
    pub(super) alarms: Deadlines<Alarm>,
    pub(super) void_alarms: usize,
    pub(super) deferred: Vec<Step<Handle>>,
    pub(super) jobs: Slab<Job>,
    pub(super) joins: Slab<Join>,
    pub(super) nodes: Vec<Node>,
    pub(super) sources: Vec<Source<'a>>,
    /// For each region, the jobs that wait outside, each with the visit that it wants.
    pub(super) outside: Vec<VecDeque<(Handle, u32)>>,
    pub(super) servers: Vec<Option<Box<Servers>>>,
    /// For each visit.
    pub(super) services: Vec<Times>,
    pub(super) patience: Vec<Option<Box<(Times, Slot)>>>,
    /// For each table of routes, each balancer and each node.
    pub(super) routes: Vec<Router>,
    pub(super) balancers: Vec<Balancer>,
    pub(super) orders: Vec<Random>,
    pub(super) tallies: Vec<Tally>,
    pub(super) martingales: Option<Box<Martingales>>,
    pub(super) entered: u64,
    /// How far the clock was lately set back, which bounds the rounding in the calendars, and the
    /// events since.
    pub(super) set_back: f64,
    pub(super) since_set_back: u64,
    pub(super) batch_start: f64,
    /// Whether jobs move on and on within one instant.
    pub(super) is_circling: bool,
    pub percentiles: Percentiles,
    pub backlog: Backlog,
    /// The visits that ended since this was last emptied, if they are wanted. The clock is then
    /// never set back.
    pub log: Option<Vec<Visit>>,
}

impl<'a> Replication<'a> {
    /// A network at time 0, empty but for closed jobs that do not think.
    pub fn new(model: &'a Model<'a>, begin: Begin, streams: Streams) -> Self {
        let network = model.network;
        let share = match begin {
            Begin::Fresh { share } => share,
            Begin::AnyMoment => streams.of(Input::Replay, 0).random(),
        };
        let begun = |times: &Times, input: Input, index: usize| {
            let mut times = times.clone();
            times.begin(share, streams.of(input, index));
            times
        };
        let sources = network.sources.iter().enumerate().map(|(index, source)| Source {
            slot: Slot::default(),
            is_open: source.rate().is_some(),
            schedule: if model.follows_schedules { &source.schedule } else { &[] },
            times: model.gaps[index].as_ref().map(|times| begun(times, Input::Gaps, index)),
            thinking: Deadlines::default(),
            batches: streams.of(Input::Batches, index),
        });
        let nodes = network.nodes.iter().enumerate();
        let nodes =
            nodes.map(|(at, it)| Node::new(it, model.rules.lines_at(at), model.wants_law[at]));
        let servers = model.breakdowns.iter().enumerate().map(|(node, laws)| {
            let [up, down] = laws.as_ref()?;
            let times = [begun(up, Input::Up, node), begun(down, Input::Down, node)];
            let (all, idle, shared) = Default::default();
            Some(Box::new(Servers {
                all,
                idle,
                shared,
                times: times.map(|it| (it, Slot::default())),
            }))
        });
        let services = model.services.iter().enumerate();
        let patience = model.patience.iter().enumerate().map(|(visit, times)| {
            Some(Box::new((begun(times.as_ref()?, Input::Patience, visit), Slot::default())))
        });
        let routes = model.routes.iter().enumerate().map(|(table, choice)| Router {
            choice: choice.clone(),
            random: streams.of(Input::Routes, table),
            followed: Vec::new(),
        });
        let balancers = (0..network.balancers.len()).map(|index| Balancer {
            turn: 0,
            random: streams.of(Input::Balancer, index),
            followed: Vec::new(),
        });
        let mut replication = Self {
            model,
            now: 0.0,
            ends: Calendar::new(network.nodes.len()),
            others: Calendar::new((1 + network.sources.len()).next_power_of_two()),
            alarms: Deadlines::default(),
            void_alarms: 0,
            deferred: Vec::new(),
            jobs: Slab::default(),
            joins: Slab::default(),
            nodes: nodes.collect(),
            sources: sources.collect(),
            outside: vec![VecDeque::new(); network.regions.len()],
            servers: servers.collect(),
            services: services.map(|(visit, times)| begun(times, Input::Service, visit)).collect(),
            patience: patience.collect(),
            routes: routes.collect(),
            balancers: balancers.collect(),
            orders: (0..network.nodes.len()).map(|node| streams.of(Input::Order, node)).collect(),
            tallies: vec![Tally::default(); model.places.all.len()],
            martingales: None,
            entered: 0,
            set_back: 0.0,
            since_set_back: 0,
            batch_start: 0.0,
            is_circling: false,
            percentiles: Percentiles::new(),
            backlog: Backlog::default(),
            log: None,
        };
        replication.start(begin);
        replication
    }

    /// The jobs and tasks in the network.
    pub fn jobs(&self) -> usize {
        self.jobs.len()
    }

    /// The jobs at a place that has no classes, and how many servers serve them.
    pub fn load_at(&self, place: usize) -> (f64, f64) {
        let share = match self.model.places.all[place].part {
            Part::Node(node) => {
                let state = &self.nodes[node];
                self.model.rules.share(node, state.serving.len(), state.working_servers())
            }
            _ => 1.0,
        };
        (self.tallies[place].jobs, share * self.tallies[place].serving)
    }

    /// The jobs at a place that has no classes which hold no server.
    pub fn waiting_at(&self, place: usize) -> f64 {
        let Tally { jobs, serving, blocked, down, .. } = self.tallies[place];
        (jobs - serving - blocked - down).max(0.0)
    }

    /// Lets the clock go on to `time`, before which no event is due.
    pub fn idle_until(&mut self, time: f64) {
        self.now = self.now.max(time);
    }

    /// The counts of a place that has no classes, since the last batch. Its integrals mean nothing.
    pub fn counts_at(&self, place: usize) -> &Sums {
        &self.tallies[place].sums
    }

    /// The jobs at a node, and its servers on duty.
    pub fn node(&self, node: usize) -> (usize, usize) {
        (self.nodes[node].jobs, self.nodes[node].servers)
    }

    /// The jobs that wait outside a region.
    pub fn outside(&self, region: usize) -> usize {
        self.outside[region].len()
    }

    /// For each node whose law is wanted, the time spent with each number of jobs since the last call.
    pub fn take_occupancy(&mut self) -> Vec<Vec<f64>> {
        self.nodes.iter_mut().for_each(|node| node.count_law(self.now));
        self.nodes.iter_mut().map(|node| std::mem::take(&mut node.occupancy)).collect()
    }

    fn effort(&self, place: usize) -> f64 {
        match self.model.places.all[place].part {
            Part::Node(node) => self.nodes[node].pace.effort(self.now),
            _ => self.now,
        }
    }

    /// What was counted since the last call, at the places that have no classes.
    pub fn take_batch(&mut self) -> Batch {
        let places = 0..self.tallies.len();
        let take = |place: usize| {
            let effort = self.effort(place);
            self.tallies[place].take(self.now, effort)
        };
        let places = places.map(take).collect();
        let time = self.now - std::mem::replace(&mut self.batch_start, self.now);
        Batch { time, places, above: self.percentiles.take_above() }
    }

    /// Sets the clock back to 0, so that it never runs out of digits.
    pub(super) fn rebase(&mut self) {
        let origin = self.now;
        for place in 0..self.tallies.len() {
            let effort = self.effort(place);
            self.tallies[place].rebase(origin, effort);
        }
        (self.now, self.since_set_back) = (0.0, 0);
        self.set_back = origin.max(self.set_back / 2.0);
        self.batch_start -= origin;
        self.ends.rebase(origin);
        self.others.rebase(origin);
        self.alarms.rebase(origin);
        self.nodes.iter_mut().for_each(|node| node.rebase(origin));
        self.sources.iter_mut().for_each(|source| source.thinking.rebase(origin));
        self.jobs.items.iter_mut().for_each(|job| job.rebase(origin));
        self.joins.items.iter_mut().for_each(|join| join.forked -= origin);
        let servers = self.servers.iter_mut().flatten().flat_map(|servers| &mut servers.all);
        servers.filter(|server| server.is_serving).for_each(|server| server.life -= origin);
        self.martingales.iter_mut().for_each(|martingales| martingales.rebase(origin));
    }
}
