//! A run as the world that the rules act on. It stores, counts and sets clocks.

use super::jobs::{Handle, Job, NONE, Ticket};
use super::luck::draw;
use super::state::{Alarm, Join, Replication, Router};
use crate::dynamics::{Departure, Line, Owner, Routes, Step, Tasks, Turn, World};
use crate::network::checked::Target;
use crate::simulation::Outcome;
use rand::RngExt;

/// A stretched wait below this share of the response time is rounding.
const NO_WAIT: f64 = 1e-7;

/// With `PLAIN`, all that a plain network has no use for is compiled out.
pub(super) struct Run<'r, 'a, const PLAIN: bool>(pub &'r mut Replication<'a>);

impl<const PLAIN: bool> Run<'_, '_, PLAIN> {
    #[inline(always)]
    fn node(&self, visit: usize) -> usize {
        self.0.model.rules.line_in::<Self>(visit).node
    }

    #[inline(always)]
    pub fn place(&self, visit: usize) -> usize {
        if PLAIN { visit } else { self.0.model.places.of_visit[visit] }
    }
}

impl<const PLAIN: bool> World for Run<'_, '_, PLAIN> {
    type Job = Handle;
    type Join = u32;
    const PLAIN: bool = PLAIN;

    #[inline(always)]
    fn route(&mut self, routes: Routes) -> Option<Target> {
        let table = self.0.model.table(routes);
        let Router { choice, random, followed } = &mut self.0.routes[table];
        let taken = choice.pick(random);
        if choice.is_random() && !followed.is_empty() {
            self.0.count_route(table, taken);
        }
        taken
    }

    #[inline(always)]
    fn pick(&mut self, balancer: usize, count: usize) -> usize {
        let taken = self.0.balancers[balancer].random.random_range(0..count);
        self.0.count_pick(balancer, taken);
        taken
    }

    fn next_turn(&mut self, balancer: usize, count: usize) -> usize {
        let turn = self.0.balancers[balancer].turn;
        self.0.balancers[balancer].turn = if turn + 1 < count { turn + 1 } else { 0 };
        turn
    }

    #[inline(always)]
    fn defer(&mut self, step: Step<Handle>) {
        self.0.deferred.push(step);
    }

    #[inline(always)]
    fn deferred(&mut self) -> Option<Step<Handle>> {
        self.0.deferred.pop()
    }

    #[inline(always)]
    fn enter(&mut self, source: usize, first: Target) -> Handle {
        let run = &mut *self.0;
        let index = run.jobs.take();
        let job = &mut run.jobs[index];
        run.entered += 1;
        (job.number, job.entered, job.source) = (run.entered, run.now, source as u32);
        if !PLAIN {
            job.journey = run.model.places.of_entry(run.model.network, first) as u32;
            (job.join, job.region) = (NONE, NONE);
        }
        Handle { index, visit: NONE }
    }

    #[inline(always)]
    fn exit(&mut self, job: Handle, lost: bool) {
        let Job { source, journey, entered, .. } = self.0.jobs[job.index];
        // Jobs of the start have no source, and make no whole journey.
        if source != NONE {
            let place = if PLAIN { self.0.nodes.len() } else { journey as usize };
            self.0.count_journey(place, entered, lost);
        }
        self.0.jobs.release(job.index);
    }

    #[inline(always)]
    fn think(&mut self, index: usize) {
        let run = &mut *self.0;
        let source = &mut run.sources[index];
        let Some(times) = &mut source.times else { return };
        let time = draw(times, source.slot, &mut run.martingales, run.now);
        source.thinking.push(source.after(run.now, time), ());
        run.retime_thinking(index);
    }

    #[inline(always)]
    fn owner(&self, job: Handle) -> Owner<u32> {
        match self.0.jobs[job.index] {
            Job { join: NONE, source: NONE, .. } => Owner::Nobody,
            Job { join: NONE, source, .. } => Owner::Source(source as usize),
            Job { join, .. } => Owner::Join(join),
        }
    }

    #[inline(always)]
    fn visit(&self, job: Handle) -> usize {
        job.visit as usize
    }

    #[inline(always)]
    fn jobs_at(&self, node: usize) -> usize {
        self.0.nodes[node].jobs
    }

    #[inline(always)]
    fn has_free_server(&self, node: usize) -> bool {
        self.0.nodes[node].taken < self.0.nodes[node].servers
    }

    #[inline(always)]
    fn turn_away(&mut self, job: Handle, visit: usize) {
        let place = self.place(visit);
        let sums = &mut self.0.tallies[place].sums;
        sums.arrivals += 1.0;
        sums.lost += 1.0;
        self.0.log_refusal(job.index, visit, Outcome::TurnedAway);
    }

    #[inline(always)]
    fn arrive(&mut self, Handle { index, .. }: Handle, visit: usize) -> Handle {
        let (node, place, run) = (self.node(visit), self.place(visit), &mut *self.0);
        let (job, node) = (&mut run.jobs[index], &mut run.nodes[node]);
        job.arrived = run.now;
        if !PLAIN {
            (job.visit, job.work) = (visit as u32, f64::NAN);
        }
        node.count_law(run.now);
        node.jobs += 1;
        run.tallies[place].sums.arrivals += 1.0;
        run.add_jobs(place, 1.0);
        Handle { index, visit: visit as u32 }
    }

    #[inline(always)]
    fn depart(&mut self, Handle { index, visit }: Handle, how: Departure) {
        let (node, place, run) =
            (self.node(visit as usize), self.place(visit as usize), &mut *self.0);
        let Job { arrived, started, work, .. } = run.jobs[index];
        let (node, response) = (&mut run.nodes[node], run.now - arrived);
        node.count_law(run.now);
        node.jobs -= 1;
        let (outcome, wait) = if how == Departure::GaveUp {
            run.tallies[place].sums.gave_up += 1.0;
            run.tallies[place].sums.vain_wait += response;
            (Outcome::GaveUp, response)
        } else {
            let mut wait = started - arrived;
            if !PLAIN && node.is_stretched {
                let extra = response - work;
                wait = extra * f64::from(extra.abs() > NO_WAIT * response);
            }
            run.count_stay(place, response, wait, started - arrived);
            (Outcome::Served, wait)
        };
        run.add_jobs(place, -1.0);
        if run.log.is_some() {
            run.log_visit(index, visit as usize, outcome, wait);
        }
    }

    #[inline(always)]
    fn wait(&mut self, job: Handle, line: Line) {
        let run = &mut *self.0;
        let ticket =
            Ticket { job: job.index, stamp: if PLAIN { 0 } else { run.jobs[job.index].stamp } };
        run.nodes[line.node].line(line.rank).tickets.push_back(ticket);
        if !PLAIN && let Some(patience) = &mut run.patience[job.visit as usize] {
            let time = draw(&mut patience.0, patience.1, &mut run.martingales, run.now);
            run.set_alarm(run.now + time, Alarm::GiveUp(ticket));
        }
    }

    #[inline(always)]
    fn call(&mut self, line: Line, turn: Turn) -> Option<Handle> {
        let run = &mut *self.0;
        let index = run.nodes[line.node].line(line.rank).call(
            &run.jobs,
            #[inline(always)]
            |tickets| match turn {
                Turn::First => tickets.pop_front(),
                Turn::Last => tickets.pop_back(),
                Turn::Any if tickets.is_empty() => None,
                Turn::Any => {
                    tickets.swap_remove_back(run.orders[line.node].random_range(0..tickets.len()))
                }
            },
        )?;
        if PLAIN {
            return Some(Handle { index, visit: line.node as u32 });
        }
        let job = &mut run.jobs[index];
        let visit = job.visit;
        if run.patience[visit as usize].is_some() && job.work.is_nan() {
            job.stamp = job.stamp.wrapping_add(1);
            run.void_alarm();
        }
        Some(Handle { index, visit })
    }

    #[inline(always)]
    fn is_waiting(&self, line: Line) -> bool {
        self.0.nodes[line.node].is_waiting(line.rank)
    }

    #[inline(always)]
    fn serve(&mut self, handle: Handle) {
        let (visit, now) = (handle.visit as usize, self.0.now);
        let (at, place, run) = (self.node(visit), self.place(visit), &mut *self.0);
        let (job, node) = (&mut run.jobs[handle.index], &mut run.nodes[at]);
        let work = if PLAIN || job.work.is_nan() {
            job.started = now;
            let work = draw(&mut run.services[visit], node.work_slot, &mut run.martingales, now);
            job.work = work;
            work
        } else {
            std::mem::take(&mut job.left)
        };
        let (done, effort) =
            if PLAIN { (now, now) } else { (node.pace.work(now), node.pace.effort(now)) };
        node.serving.push(done + work, handle);
        node.taken += 1;
        run.tallies[place].add_serving(1.0, effort);
        if !PLAIN && node.can_fail {
            run.take_server(at, handle.index);
        }
    }

    #[inline(never)]
    fn interrupt(&mut self, line: Line, rank_of: &[usize]) -> bool {
        let run = &mut *self.0;
        let serving = run.nodes[line.node].serving.iter().map(|entry| entry.item);
        let lower = serving
            .map(|job| (rank_of[job.visit as usize], job.index))
            .filter(|it| it.0 > line.rank);
        let order =
            |&(rank, job): &(usize, u32)| (rank, run.jobs[job].arrived, run.jobs[job].number);
        let last = lower.reduce(|a, b| if order(&a) < order(&b) { b } else { a });
        let Some((rank, job)) = last else { return false };
        run.pause(line.node, job);
        if run.nodes[line.node].can_fail {
            run.leave_server(line.node, job);
        }
        let ticket = Ticket { job, stamp: run.jobs[job].stamp };
        run.nodes[line.node].line(rank).tickets.push_front(ticket);
        true
    }

    #[inline(always)]
    fn changed(&mut self, index: usize) {
        let (now, run) = (self.0.now, &mut *self.0);
        let node = &mut run.nodes[index];
        let (mut end, serving, mut speed) = (node.serving.next_time(), node.serving.len(), 1.0);
        if !PLAIN && node.is_paced {
            let (rules, servers) = (&run.model.rules, node.working_servers());
            speed = rules.speed(index, node.jobs, serving, servers);
            node.pace.change(now, speed, rules.share(index, serving, servers));
            let left = (end - node.pace.work(now)).max(0.0);
            end = if left > 0.0 { now + left / speed } else { now };
        }
        run.ends.set(index, end);
        let (slot, can_fail) = (node.work_slot, node.can_fail);
        run.set_rate(slot, serving as i64 as f64 * speed);
        if !PLAIN && can_fail {
            run.share_servers(index);
        }
    }

    #[inline(always)]
    fn is_blocking(&self, node: usize) -> bool {
        !self.0.nodes[node].blocking.is_empty()
    }

    fn block(&mut self, job: Handle, visit: usize) {
        let node = self.0.model.rules.line(visit).node;
        self.0.nodes[node].blocking.push_back((job, visit as u32));
        self.0.hold_server(job, 1);
    }

    fn unblock(&mut self, node: usize) -> Option<(Handle, usize)> {
        let (job, visit) = self.0.nodes[node].blocking.pop_front()?;
        self.0.hold_server(job, -1);
        Some((job, visit as usize))
    }

    #[inline(always)]
    fn region(&self, job: Handle) -> Option<usize> {
        Some(self.0.jobs[job.index].region).filter(|&region| region != NONE).map(|it| it as usize)
    }

    #[inline(always)]
    fn jobs_in(&self, region: usize) -> usize {
        self.0.tallies[self.0.model.places.of_region(region)].serving as usize
    }

    fn reach(&mut self, job: Handle, region: usize, visit: usize) -> Handle {
        let place = self.0.model.places.of_region(region);
        self.0.jobs[job.index].reached = self.0.now;
        self.0.tallies[place].sums.arrivals += 1.0;
        self.0.add_jobs(place, 1.0);
        Handle { visit: visit as u32, ..job }
    }

    fn shut_out(&mut self, job: Handle, region: usize) {
        let place = self.0.model.places.of_region(region);
        self.0.tallies[place].sums.lost += 1.0;
        self.0.add_jobs(place, -1.0);
        self.0.log_refusal(job.index, self.visit(job), Outcome::ShutOut);
    }

    fn wait_outside(&mut self, job: Handle, region: usize, visit: usize) {
        self.0.outside[region].push_back((job, visit as u32));
    }

    fn call_outside(&mut self, region: usize) -> Option<(Handle, usize)> {
        self.0.outside[region].pop_front().map(|(job, visit)| (job, visit as usize))
    }

    fn take_place(&mut self, handle: Handle, region: usize) -> Handle {
        let run = &mut *self.0;
        let job = &mut run.jobs[handle.index];
        (job.region, job.waited_outside) = (region as u32, run.now - job.reached);
        run.tallies[run.model.places.of_region(region)].add_serving(1.0, run.now);
        handle
    }

    fn leave_place(&mut self, job: Handle, region: usize) -> Handle {
        let (place, run) = (self.0.model.places.of_region(region), &mut *self.0);
        let Job { reached, waited_outside, .. } = run.jobs[job.index];
        run.jobs[job.index].region = NONE;
        run.tallies[place].add_serving(-1.0, run.now);
        run.add_jobs(place, -1.0);
        run.count_stay(place, run.now - reached, waited_outside, waited_outside);
        job
    }

    fn fork(&mut self, job: Handle, split: usize, tasks: Tasks) -> u32 {
        let (join, run) = (self.0.joins.take(), &mut *self.0);
        run.joins[join] = Join { job, split: split as u32, forked: run.now, tasks };
        run.add_jobs(run.model.places.of_fork(run.model.network.splits[split].fork), 1.0);
        join
    }

    fn task(&mut self, join: u32) -> Handle {
        let run = &mut *self.0;
        let (index, number) = (run.jobs.take(), run.jobs[run.joins[join].job.index].number);
        let task = &mut run.jobs[index];
        (task.number, task.join, task.region) = (number, join, NONE);
        Handle { index, visit: NONE }
    }

    fn tasks(&mut self, join: u32) -> &mut Tasks {
        &mut self.0.joins[join].tasks
    }

    fn join(&mut self, join: u32, lost: bool) -> (Handle, usize) {
        let (model, run) = (self.0.model, &mut *self.0);
        let Join { job, split, forked, .. } = run.joins[join];
        let place = model.places.of_fork(model.network.splits[split as usize].fork);
        run.add_jobs(place, -1.0);
        run.count_journey(place, forked, lost);
        (job, split as usize)
    }

    fn end_task(&mut self, task: Handle, join: u32) {
        self.0.jobs.release(task.index);
        if self.0.joins[join].tasks.running == 0 {
            self.0.joins.release(join);
        }
    }
}
