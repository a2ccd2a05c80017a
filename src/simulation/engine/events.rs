//! The event loop.

use super::alarms::ALARMS;
use super::jobs::{Handle, NONE};
use super::luck::draw;
use super::state::{Alarm, Begin, Replication};
use super::world::Run;
use crate::dynamics::{Move, Step, World};
use crate::network::checked::Target;
use crate::simulation::sampling::Surprise;

/// Events this close, as a share of the clock, are one instant: 0.1 + 0.2 meets 0.3.
const SAME_INSTANT: f64 = 1024.0 * f64::EPSILON;
/// The clock is set back after about this many events, and more where that visits many jobs.
const REBASE_EVENTS: u64 = 4096;
const REBASE_EVENTS_PER_ITEM: u64 = 64;
/// The backlog is read after this many events.
const READING_EVENTS: u64 = 512;
/// One event that sets off more moves than this sets them off for ever.
const MAX_MOVES: usize = 2_000_000;
/// Times too short for the clock's digits would otherwise keep one instant for ever.
const MAX_EVENTS_AT_ONCE: u64 = 1 << 20;

impl Replication<'_> {
    /// Sets the sources and the schedules going.
    pub(super) fn start(&mut self, begin: Begin) {
        let (model, network) = (self.model, self.model.network);
        for (index, node) in network.nodes.iter().enumerate().filter(|_| model.follows_schedules) {
            for &(from, servers) in &node.schedule {
                if from > 0.0 {
                    self.set_alarm(
                        from,
                        Alarm::Staffing { node: index as u32, servers: servers as u32 },
                    );
                } else {
                    self.nodes[index].servers = servers;
                }
            }
        }
        for (index, given) in network.sources.iter().enumerate() {
            let source = &mut self.sources[index];
            match (source.times.as_mut(), given.workload.population(), begin) {
                (None, population, _) => self.send_jobs(index, population.unwrap_or(0)),
                (Some(times), Some(population), _) => {
                    for time in Vec::from_iter((0..population).map(|_| times.residual())) {
                        source.thinking.push(source.after(0.0, time), ());
                    }
                    self.retime_thinking(index);
                }
                (Some(times), None, begin) => {
                    let is_fresh = matches!(begin, Begin::Fresh { .. });
                    let gap = if is_fresh { times.draw() } else { times.residual() };
                    self.others.set(1 + index, source.after(0.0, gap));
                }
            }
        }
    }

    /// Puts `jobs[i]` new jobs at node i, in the first class that comes there. They belong to no
    /// source, and leave for good.
    pub fn fill(&mut self, jobs: &[usize]) {
        for (node, &count) in self.model.network.nodes.iter().zip(jobs) {
            for &visit in node.visits.first().into_iter().cycle().take(count) {
                let mut run = Run::<false>(self);
                let job = run.enter(NONE as usize, Target::Visit(visit));
                run.defer(Step::Send { job, to: Some(Target::Visit(visit)), lost: false });
                run.settle();
            }
        }
    }

    /// Has each open source send this share of `jobs` at once, and each thinking job enter.
    pub fn surge(&mut self, jobs: f64) {
        let sent = &self.model.outline.sent;
        for (index, share) in sent.iter().map(|rate| rate / sent.iter().sum::<f64>()).enumerate() {
            let source = &mut self.sources[index];
            if source.is_open {
                self.send_jobs(index, (share * jobs).ceil() as usize);
            } else {
                let thinking = std::mem::take(&mut source.thinking).len();
                self.retime_thinking(index);
                self.send_jobs(index, thinking);
            }
        }
    }

    #[inline(never)]
    fn send_jobs(&mut self, source: usize, jobs: usize) {
        for _ in 0..jobs {
            if self.is_circling {
                return;
            }
            Run::<false>(self).send_one(source);
        }
    }

    /// Stops the sources. Jobs that leave do not come back.
    pub fn close(&mut self) {
        self.jobs.items.iter_mut().for_each(|job| job.source = NONE);
        for (index, source) in self.sources.iter_mut().enumerate() {
            source.thinking = Default::default();
            self.others.set(1 + index, f64::INFINITY);
        }
    }

    #[inline(always)]
    pub(super) fn retime_thinking(&mut self, index: usize) {
        let source = &self.sources[index];
        self.others.set(1 + index, source.thinking.next_time());
        self.set_rate(source.slot, source.thinking.len() as i64 as f64);
    }

    /// Runs `events` events, and the rest of the last one's instant. Gives their number.
    pub fn run(&mut self, events: u64) -> u64 {
        let mut done = 0;
        while done < events {
            let before = self.now;
            let more = self.run_until(f64::MAX, READING_EVENTS.min(events - done));
            if more == 0 {
                break;
            }
            (done, self.since_set_back) = (done + more, self.since_set_back + more);
            self.backlog.read(self.jobs(), self.now - before);
            let items = self.jobs.items.len() + self.tallies.len() + self.model.outline.population;
            let is_due =
                self.since_set_back >= REBASE_EVENTS.max(REBASE_EVENTS_PER_ITEM * items as u64);
            if is_due && self.log.is_none() {
                self.rebase();
            }
        }
        done
    }

    /// Runs the events up to and at `time`, but few more than `limit`. Gives their number. Call
    /// [`Self::check`] afterwards, since a dead end also stops it.
    pub fn run_until(&mut self, time: f64, limit: u64) -> u64 {
        match self.model.is_plain {
            true => Run::<true>(self).run_until(time, limit),
            false => Run::<false>(self).run_until(time, limit),
        }
    }
}

impl<const PLAIN: bool> Run<'_, '_, PLAIN> {
    #[inline(never)]
    fn run_until(mut self, time: f64, limit: u64) -> u64 {
        let (mut done, rules, has_ties) = (0, &self.0.model.rules, self.0.model.has_ties);
        let mut moving = Vec::new();
        while done < limit && (PLAIN || !self.0.is_circling) {
            let ((end, node), (other, timer)) = (self.0.ends.first(), self.0.others.first());
            let next = if end < other { end } else { other };
            if next > time {
                break;
            }
            self.0.now = next;
            let set_back = self.0.set_back;
            let due = || next + SAME_INSTANT * (next + set_back);
            if other < end && !(has_ties && end <= due()) {
                done += self.wake(if has_ties { self.0.others.lowest_due(due()) } else { timer });
                continue;
            }
            let job = self.finish(node);
            let onward = rules.release(&mut self, job);
            done += 1;
            if has_ties && self.0.ends.first().0 <= due() {
                moving.extend(onward);
                done += Run::<PLAIN>(self.0).finish_all(due(), &mut moving);
            } else if let Some(onward) = onward {
                rules.travel(&mut self, onward);
            }
            self.settle();
        }
        done
    }

    /// Ends all services of this instant before any job moves on, so that a place which is freed at
    /// an instant can be taken at it.
    #[inline(never)]
    fn finish_all(mut self, due: f64, moving: &mut Vec<Move<Handle>>) -> u64 {
        let (mut done, rules) = (0, &self.0.model.rules);
        while self.0.ends.first().0 <= due && done < MAX_EVENTS_AT_ONCE {
            let job = self.finish(self.0.ends.first().1);
            moving.extend(rules.release(&mut self, job));
            done += 1;
        }
        moving.sort_unstable_by_key(|onward| (onward.from, self.0.jobs[onward.job.index].number));
        for onward in moving.drain(..) {
            self.settle();
            rules.travel(&mut self, onward);
        }
        done
    }

    #[inline(always)]
    fn settle(&mut self) {
        if !PLAIN && !self.0.deferred.is_empty() {
            self.0.is_circling |= !self.0.model.rules.settle(self, MAX_MOVES);
        }
    }

    /// Takes the job that is done out of service.
    #[inline(always)]
    fn finish(&mut self, index: usize) -> Handle {
        let job = self.0.nodes[index].serving.pop();
        let visit = if PLAIN { index } else { job.visit as usize };
        let (place, run) = (self.place(visit), &mut *self.0);
        let node = &mut run.nodes[index];
        node.taken -= 1;
        let effort = if PLAIN { run.now } else { node.pace.effort(run.now) };
        run.tallies[place].add_serving(-1.0, effort);
        let (slot, can_fail) = (node.work_slot, node.can_fail);
        run.shift(slot, run.services[visit].mean);
        if !PLAIN && can_fail {
            run.leave_server(index, job.index);
        }
        Handle { visit: visit as u32, ..job }
    }

    /// Handles a timer that is no end of service. Gives the number of events that this was.
    #[inline(always)]
    fn wake(&mut self, timer: usize) -> u64 {
        if !PLAIN && timer == ALARMS {
            return Run::<PLAIN>(self.0).ring();
        }
        let (run, index) = (&mut *self.0, timer - 1);
        let source = &mut run.sources[index];
        let times = source.times.as_mut().expect("only a source with times has a timer");
        let (slot, mean) = (source.slot, times.mean);
        if PLAIN || source.is_open {
            let gap = draw(times, slot, &mut run.martingales, run.now);
            run.others.set(timer, source.after(run.now, gap));
        } else {
            source.thinking.pop();
            run.retime_thinking(index);
        }
        run.shift(slot, mean);
        match &run.model.batches[index] {
            Some(sizes) if !PLAIN => {
                let size = sizes.draw(&mut run.sources[index].batches);
                // More jobs now are like a next arrival that comes sooner.
                let scale = mean / sizes.mean;
                let (size_of, variance) =
                    (scale * (sizes.mean - size as f64), scale * scale * sizes.variance);
                if let Some(martingales) = run.martingales.as_mut().filter(|_| slot.is_followed()) {
                    martingales.count(slot, Surprise { size: size_of, variance }, run.now);
                }
                run.send_jobs(index, size);
            }
            _ => self.send_one(index),
        }
        1
    }

    #[inline(always)]
    fn send_one(&mut self, source: usize) {
        self.0.model.rules.enter(self, source);
        self.settle();
    }

    #[inline(never)]
    fn ring(mut self) -> u64 {
        let Some(alarm) = self.0.take_alarm() else { return 0 };
        let rules = &self.0.model.rules;
        match alarm {
            Alarm::GiveUp(ticket) => {
                let (handle, job) = (self.0.jobs.handle(ticket.job), &mut self.0.jobs[ticket.job]);
                job.stamp = job.stamp.wrapping_add(1);
                let line = rules.line(job.visit as usize);
                self.0.nodes[line.node].line(line.rank).lose_one(&self.0.jobs);
                rules.give_up(&mut self, handle);
            }
            Alarm::Failure { node, server, .. } => {
                self.0.fail(node as usize, server);
                self.changed(node as usize);
            }
            Alarm::Repair { node, server } => {
                if let Some(job) = self.0.repair(node as usize, server) {
                    self.serve(self.0.jobs.handle(job));
                }
                rules.staff(&mut self, node as usize);
            }
            Alarm::Staffing { node, servers } => {
                self.0.nodes[node as usize].servers = servers as usize;
                rules.staff(&mut self, node as usize);
            }
        }
        self.settle();
        1
    }
}
