//! What jobs find ahead of them in lines where nothing else decides their times.

use super::model::Model;
use super::state::{Group, Job, Kind, State};
use crate::dynamics::Line;
use crate::state_space::{Moves, States};

/// The states of single nodes with a tagged job at the end of a line, and how often each comes about.
#[derive(Debug, Clone, Default)]
pub(crate) struct Lines {
    /// Whether each visit is of interest.
    wanted: Vec<bool>,
    states: States,
    /// The tagged job's visit and the rate, by state.
    rates: Vec<(usize, f64)>,
    /// The states that the current branch has come upon.
    met: Vec<usize>,
    scratch: (State, Vec<u32>),
}

impl Lines {
    pub fn new(wanted: Vec<bool>) -> Self {
        Self { wanted, ..Self::default() }
    }

    /// The states that jobs of a visit start from, with their rates.
    pub fn starts(&self, visit: usize) -> Moves {
        let (mut starts, mut key) = (Moves::default(), Vec::new());
        for (index, &(_, rate)) in self.rates.iter().enumerate().filter(|(_, it)| it.0 == visit) {
            self.states.read(index, &mut key);
            starts.push(&key, rate);
        }
        starts
    }

    /// A job is about to join a line.
    pub(super) fn note(&mut self, model: &Model, state: &State, job: Job, line: Line) {
        if !self.wanted[usize::from(job.visit)] {
            return;
        }
        let bare = |job: Job| Job { flags: job.flags & Job::DOWN, origin: 0, owner: 0, ..job };
        let stores = [model.store(line), Kind::Serving.at(line.node), Kind::Wear.at(line.node)];
        let own = state.groups.iter().filter(|group| stores.contains(&group.store));
        let (node, key) = &mut self.scratch;
        node.groups.clear();
        node.groups.extend(own.map(|&group| Group { job: bare(group.job), ..group }));
        node.push_back(stores[0], bare(job).with(Job::TAGGED));
        node.write_key(model, key);
        let (index, is_new) = self.states.intern(key);
        self.rates.extend(is_new.then_some((job.visit.into(), 0.0)));
        self.met.push(index);
    }

    /// The current branch has ended, and comes about at this rate.
    pub(super) fn settle(&mut self, rate: f64) {
        self.met.drain(..).for_each(|index| self.rates[index].1 += rate);
    }
}
