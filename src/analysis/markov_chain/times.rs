//! Waits and response times, by following a tagged job.

use super::local::{is_local, is_served_in_one_go};
use super::passage::Passage;
use super::steady::{Steady, guarded};
use super::tables::Tagged;
use crate::analysis::time_law::TimeLaw;
use crate::simulation::Monitor;
use crate::state_space::Moves;
use crate::state_space::network::{Count, DONE, NetworkSpace, Watch};

/// To explore a state takes about as long as this many multiplications.
const WORK_PER_STATE: f64 = 5000.0;

/// A line with a tagged job has at most about this many times the network's states.
const LINE_GROWTH: usize = 4;

/// The times of tagged jobs, each found once, while the work that is allowed lasts.
pub(super) struct Times<'a> {
    space: NetworkSpace<'a>,
    steady: &'a Steady,
    monitor: &'a dyn Monitor,
    most_states: usize,
    /// What is left for single nodes' lines, for means, and for other laws.
    work: [f64; 3],
    known: Vec<(Watch, Option<Passage>)>,
}

impl<'a> Times<'a> {
    pub fn new(
        space: NetworkSpace<'a>,
        steady: &'a Steady,
        most_states: usize,
        work: f64,
        monitor: &'a dyn Monitor,
    ) -> Self {
        Self { space, steady, monitor, most_states, work: [work; 3], known: Vec::new() }
    }

    fn passage(&mut self, watch: Watch, is_for_mean: bool) -> Option<Passage> {
        let known = self.known.iter().find(|it| it.0 == watch && (it.1.is_some() || !is_for_mean));
        if let Some((_, passage)) = known {
            return passage.clone();
        }
        let census = &self.steady.census;
        let passage = match watch {
            Watch::Wait(visit) if census.get(Count::Unstarted, visit) == 0.0 => Some(Passage::ZERO),
            Watch::RegionWait(region) if census.get(Count::Outside, region) == 0.0 => {
                Some(Passage::ZERO)
            }
            Watch::Wait(visit) if is_local(&self.space.model, visit) => self.in_line(visit),
            _ => self.in_network(watch, if is_for_mean { 1 } else { 2 }),
        };
        self.known.push((watch, passage.clone()));
        passage
    }

    /// A wait that depends only on the jobs ahead at the node, whose chain is small.
    fn in_line(&mut self, visit: usize) -> Option<Passage> {
        let census = &self.steady.census;
        let mut start = self.steady.lines.starts(visit);
        let admitted = census.get(Count::Arrivals, visit) - census.get(Count::TurnedAway, visit);
        let waiting: f64 = start.iter().map(|(_, rate)| rate).sum();
        start.push(DONE, admitted - waiting);
        let mut space = self.space.clone();
        (space.model.watch, space.model.is_isolated) = (Some(Watch::Wait(visit)), true);
        space.model.cut.queues.clear();
        self.follow(
            space,
            &start,
            (LINE_GROWTH * self.steady.states.len()).max(self.most_states),
            0,
        )
    }

    fn in_network(&mut self, watch: Watch, purse: usize) -> Option<Passage> {
        let steady = self.steady;
        let most_states =
            self.most_states.min((self.work[purse].max(0.0) / WORK_PER_STATE) as usize);
        if steady.states.len() > most_states {
            return None;
        }
        let (mut space, mut start, mut key) = (self.space.clone(), Moves::default(), Vec::new());
        space.model.watch = Some(watch);
        for (index, &weight) in steady.probabilities.iter().enumerate().filter(|it| *it.1 > 0.0) {
            steady.states.read(index, &mut key);
            space.tag(&key, weight, &mut start).ok()?;
        }
        self.follow(space, &start, most_states, purse)
    }

    fn follow(
        &mut self,
        mut space: NetworkSpace,
        rates: &Moves,
        most_states: usize,
        purse: usize,
    ) -> Option<Passage> {
        let (total, mut start) =
            (rates.iter().map(|(_, rate)| rate).sum::<f64>(), Moves::default());
        rates.iter().for_each(|(key, rate)| start.push(key, rate / total));
        let tagged = guarded(&mut space, &start, most_states, self.monitor).ok();
        let explored = tagged.as_ref().map_or(f64::INFINITY, |it| it.states.len() as f64);
        self.work[purse] -= if purse == 0 { 0.0 } else { WORK_PER_STATE * explored };
        Passage::new(&tagged?, &start, &mut self.work[purse], self.monitor)
    }
}

impl Tagged for Times<'_> {
    fn mean(&mut self, watch: Watch) -> Option<f64> {
        self.passage(watch, true).map(|passage| passage.mean)
    }

    fn law(&mut self, watch: Watch) -> Option<TimeLaw> {
        match watch {
            Watch::Response(visit) if is_served_in_one_go(&self.space.model, visit) => {
                let service = &self.space.model.network.visits[visit].service;
                self.law(Watch::Wait(visit))?.then(service)
            }
            _ => self.passage(watch, false).map(|passage| passage.law),
        }
    }
}
