//! Keeping the controls up with the run.

use super::state::Replication;
use crate::network::checked::Target;
use crate::simulation::controls::{Martingales, Selection, Slot};
use crate::simulation::sampling::{Surprise, Times};

/// Draws a time. If `slot` is followed, its coordinate moves by the time's excess over its mean.
#[inline(always)]
pub(super) fn draw(
    times: &mut Times,
    slot: Slot,
    martingales: &mut Option<Box<Martingales>>,
    now: f64,
) -> f64 {
    let time = times.draw();
    if slot.is_followed()
        && let Some(martingales) = martingales
    {
        match times.surprise(time) {
            Some(surprise) => {
                martingales.count(slot, surprise, now);
                martingales.shift(slot, surprise.size);
            }
            None => martingales.shift(slot, time - times.mean),
        }
    }
    time
}

impl Replication<'_> {
    #[inline(always)]
    pub(super) fn shift(&mut self, slot: Slot, by: f64) {
        if slot.is_followed()
            && let Some(martingales) = &mut self.martingales
        {
            martingales.shift(slot, by);
        }
    }

    #[inline(always)]
    pub(super) fn set_rate(&mut self, slot: Slot, rate: f64) {
        if slot.is_followed()
            && let Some(martingales) = &mut self.martingales
        {
            martingales.set_rate(slot, rate, self.now);
        }
    }

    /// Changes the number of jobs at a place.
    #[inline(always)]
    pub(super) fn add_jobs(&mut self, place: usize, jobs: f64) {
        let tally = &mut self.tallies[place];
        tally.add_jobs(jobs, self.now);
        let slot = tally.slot;
        self.shift(slot, jobs);
    }

    #[inline(always)]
    pub(super) fn count_route(&mut self, table: usize, taken: Option<Target>) {
        if let Some(martingales) = &mut self.martingales {
            for &(to, slot, chance) in &self.routes[table].followed {
                martingales.count(slot, Surprise::of_trial(taken == Some(to), chance), self.now);
            }
        }
    }

    pub(super) fn count_pick(&mut self, balancer: usize, taken: usize) {
        let slots = &self.balancers[balancer].followed;
        if let Some(martingales) = &mut self.martingales {
            for (index, &slot) in slots.iter().enumerate().filter(|(_, it)| it.is_followed()) {
                let surprise = Surprise::of_trial(index == taken, 1.0 / slots.len() as f64);
                martingales.count(slot, surprise, self.now);
            }
        }
    }

    /// Begins to count the controls of `selection`, from the present state.
    pub fn follow(&mut self, selection: &Selection) {
        let (model, now) = (self.model, self.now);
        self.martingales = Some(Martingales::new(selection.coordinates));
        for (place, &slot) in selection.jobs.iter().enumerate() {
            self.tallies[place].slot = slot;
            self.shift(slot, self.tallies[place].jobs);
        }
        let mean = |visit: u32| model.services[visit as usize].mean;
        for (index, &slot) in selection.work.iter().enumerate() {
            self.nodes[index].work_slot = slot;
            let node = &self.nodes[index];
            let done = node.pace.work(now);
            let excess = node.serving.iter().map(|it| it.time - done - mean(it.item.visit));
            let (excess, rate) = (excess.sum(), node.serving.len() as f64 * node.pace.speed);
            self.shift(slot, excess);
            self.set_rate(slot, rate);
            for (times, slot) in self.servers[index]
                .iter_mut()
                .flat_map(|it| &mut it.times)
                .zip(selection.breakdowns[index])
            {
                times.1 = slot;
            }
        }
        for job in 0..self.jobs.items.len() {
            let job = self.jobs.items[job];
            if job.left > 0.0 {
                let node = model.rules.line(job.visit as usize).node;
                self.shift(selection.work[node], job.left - mean(job.visit));
            }
        }
        for (visit, patience) in self.patience.iter_mut().enumerate() {
            patience
                .iter_mut()
                .for_each(|it| it.1 = selection.patience[model.rules.line(visit).node]);
        }
        for (index, &slot) in selection.sources.iter().enumerate() {
            self.sources[index].slot = slot;
            let source = &self.sources[index];
            let Some(times) = &source.times else { continue };
            let (excess, rate) = if source.is_open {
                (self.others.time(1 + index) - now + times.excess() - times.mean, 1.0)
            } else {
                let excess = source.thinking.iter().map(|it| it.time - now - times.mean);
                (excess.sum(), source.thinking.len() as f64)
            };
            self.shift(slot, excess);
            self.set_rate(slot, rate);
        }
        self.routes
            .iter_mut()
            .zip(&selection.routes)
            .for_each(|(to, it)| to.followed.clone_from(it));
        self.balancers
            .iter_mut()
            .zip(&selection.picks)
            .for_each(|(to, it)| to.followed.clone_from(it));
        self.take_controls(selection, &mut Vec::new());
    }

    /// Adds the controls of the stretch since the last call to `row`.
    pub fn take_controls(&mut self, selection: &Selection, row: &mut Vec<f64>) {
        self.martingales.iter_mut().for_each(|it| it.take(&selection.drawn, self.now, row));
    }
}
