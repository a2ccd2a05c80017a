//! How a state is kept within the cut.

use super::cut::{CutQueue, Queue};
use super::model::Model;
use super::state::{Group, Job, Kind, State};

impl CutQueue {
    fn holds(&self, model: &Model, group: &Group) -> bool {
        let is_here = match (self.queue, group.store.kind()) {
            (Queue::Node(node), Kind::Waiting | Kind::Blocked | Kind::Serving) => {
                model.node(group.job) == node
            }
            (Queue::Outside(region), Kind::Outside) => group.store.index() == region,
            _ => false,
        };
        // Tasks that a closed job leaves behind are not limited by its population.
        is_here && (!group.job.is(Job::CLOSED) || group.job.is(Job::TASK))
    }

    pub(super) fn length(&self, model: &Model, state: &State) -> usize {
        state.groups.iter().filter(|it| self.holds(model, it)).map(|it| it.count as usize).sum()
    }
}

impl State {
    pub fn is_beyond_cut(&self, model: &Model) -> bool {
        let costs = model.cut.queues.iter().map(|queue| queue.cost(queue.length(model, self)));
        costs.sum::<f64>() > model.cut.budget
    }

    /// Removes a job of the dearest queue that has one whose going changes nothing else.
    pub fn shorten(&mut self, model: &Model) -> bool {
        let removable = |queue: &CutQueue| {
            let is_free = |group: &Group| {
                let totals = || self.totals[model.node(group.job)];
                let leaves_server = matches!(group.store.kind(), Kind::Serving | Kind::Blocked);
                let is_awaited = group.job.is(Job::TASK)
                    && self.joins[usize::from(group.job.owner)].tasks.needed > 0;
                !is_awaited
                    && !group.job.is(Job::TAGGED)
                    && (!leaves_server || totals().jobs == totals().holding)
            };
            let at = self.groups.iter().rposition(|it| queue.holds(model, it) && is_free(it))?;
            Some((queue.cost(queue.length(model, self)), at))
        };
        let dearest =
            model.cut.queues.iter().filter_map(removable).max_by(|a, b| a.0.total_cmp(&b.0));
        let Some((_, at)) = dearest.filter(|&(cost, _)| cost > 0.0) else { return false };
        let (kind, job) = (self.groups[at].store.kind(), self.take(at));
        if job.is(Job::TASK) {
            self.joins[usize::from(job.owner)].tasks.running -= 1;
        }
        if kind != Kind::Outside {
            self.totals[model.node(job)].jobs -= 1;
            self.totals[model.node(job)].holding -= u32::from(kind != Kind::Waiting);
        }
        true
    }
}
