//! The states of a network with Markovian laws, under the rules of [`crate::dynamics`].

mod census;
mod cut;
mod events;
mod key;
mod laws;
mod lines;
mod model;
mod outcomes;
mod script;
mod state;
mod trim;
mod watch;
mod world;

pub(crate) use census::{Census, Count};
pub(crate) use cut::{Cut, CutQueue, Queue};
pub(crate) use key::{DONE, LOST};
pub(crate) use laws::Phases;
pub(crate) use lines::Lines;
pub(crate) use model::Model;
pub(crate) use watch::Watch;

use super::{Moves, Rules};
use crate::Result;
use crate::network::Checked;
use events::Event;
use outcomes::{Outcomes, Sink};
use state::{Fate, Pending, State};

/// Says what can happen in each state of a network. At first no queue is cut and no job is tagged.
#[derive(Debug, Clone)]
pub(crate) struct NetworkSpace<'a> {
    pub model: Model<'a>,
    state: State,
    events: Vec<(Event, f64)>,
    outcomes: Outcomes,
}

impl<'a> NetworkSpace<'a> {
    /// Fails if a law is not Markovian.
    pub fn new(network: &'a Checked) -> Result<Self> {
        let (model, state) = (Model::new(network)?, State::default());
        Ok(Self { model, state, events: Vec::new(), outcomes: Outcomes::default() })
    }

    /// The states at time 0, with `backlog[visit]` open jobs newly arrived. Sources are in their
    /// stationary phases, and closed jobs begin to think, or else enter.
    pub fn start(&mut self, backlog: &[usize]) -> Result<Moves> {
        let sources = self.model.network.sources.iter().enumerate();
        let closed = sources.filter_map(|(source, it)| {
            it.workload.population().map(|jobs| Pending::Jobs { source, left: Some(jobs) })
        });
        let waiting = backlog.iter().enumerate().filter(|(_, jobs)| **jobs > 0);
        let waiting = waiting.map(|(visit, &left)| Pending::Backlog { visit, left });
        let pending: Vec<Pending> = waiting.chain(closed).rev().collect();
        self.state.read_key(&self.model, &[], &pending);
        self.state.fate = Fate::Untagged;
        self.outcomes_of(Event::Start)
    }

    /// One of the states at time 0 without a backlog, which is enough for a steady state.
    pub fn one_start(&mut self) -> Result<Moves> {
        self.outcomes.script.draw = Some(0.0);
        let start = self.start(&[]);
        self.outcomes.script.draw = None;
        start
    }

    /// What a state becomes once the servers of a node have been changed in the model.
    pub fn restaffed(&mut self, key: &[u32], node: usize) -> Result<Moves> {
        self.read(key, Fate::Untagged);
        self.outcomes_of(Event::Staff(node))
    }

    /// Adds `weight` times a state's jobs and its rates of events.
    pub fn count(
        &mut self,
        key: &[u32],
        weight: f64,
        census: &mut Census,
        lines: Option<&mut Lines>,
    ) -> Result<()> {
        self.read(key, Fate::Untagged);
        census.add_jobs(&self.model, &self.state, weight);
        self.follow_all(weight, &mut Sink { moves: None, census: Some(census), lines })
    }

    /// Adds a state's moves, and counts it with a weight of 1, in one pass over its events.
    pub fn expand(&mut self, key: &[u32], moves: &mut Moves, census: &mut Census) -> Result<()> {
        self.read(key, Fate::Untagged);
        census.add_jobs(&self.model, &self.state, 1.0);
        self.follow_all(1.0, &mut Sink { moves: Some(moves), census: Some(census), lines: None })
    }

    /// The jobs at each node of a state, and the length of each queue that is cut.
    pub fn lengths(
        &mut self,
        key: &[u32],
    ) -> (impl Iterator<Item = usize>, impl Iterator<Item = usize>) {
        self.read(key, Fate::Untagged);
        let (model, state) = (&self.model, &self.state);
        let nodes = state.totals[..model.network.nodes.len()].iter().map(|it| it.jobs as usize);
        (nodes, model.cut.queues.iter().map(|queue| queue.length(model, state)))
    }

    /// Adds the states in which a watch begins, at `weight` times their rates from this one.
    pub fn tag(&mut self, key: &[u32], weight: f64, starts: &mut Moves) -> Result<()> {
        self.read(key, Fate::Untagged);
        self.follow_all(weight, &mut Sink { moves: Some(starts), ..Sink::default() })
    }

    fn read(&mut self, key: &[u32], fate: Fate) {
        self.state.read_key(&self.model, key, &[]);
        self.state.fate = fate;
    }

    fn outcomes_of(&mut self, event: Event) -> Result<Moves> {
        let mut moves = Moves::default();
        let mut sink = Sink { moves: Some(&mut moves), ..Sink::default() };
        self.outcomes.follow(&self.model, &self.state, event, 1.0, &mut sink)?;
        Ok(moves)
    }

    fn follow_all(&mut self, weight: f64, sink: &mut Sink) -> Result<()> {
        self.events.clear();
        events::list(&self.model, &self.state, &mut self.events);
        for &(event, rate) in &self.events {
            // A change of phase is counted nowhere.
            if sink.moves.is_some() || !matches!(event, Event::Change { .. } | Event::Set(..)) {
                self.outcomes.follow(&self.model, &self.state, event, weight * rate, sink)?;
            }
        }
        Ok(())
    }
}

/// With a watch, every state holds the tagged job, or is one of its two ends.
impl Rules for NetworkSpace<'_> {
    fn moves(&mut self, key: &[u32], moves: &mut Moves) -> Result<()> {
        if key == DONE || key == LOST {
            return Ok(());
        }
        self.read(key, if self.model.watch.is_some() { Fate::Running } else { Fate::Untagged });
        self.follow_all(1.0, &mut Sink { moves: Some(moves), ..Sink::default() })
    }
}
