//! A run as the world that the rules act on. It stores, counts and sets clocks.

use super::jobs::{Job, NONE, Ticket};
use super::luck::draw;
use super::state::{Alarm, Join, Replication};
use crate::dynamics::{Chooser, Departure, Line, Owner, Routes, Step, Tasks, Turn, World};
use crate::network::checked::Target;
use crate::simulation::{Outcome, Visit};
use rand::RngExt;

/// A stretched wait below this share of the response time is rounding.
const NO_WAIT: f64 = 1e-7;

/// With `PLAIN`, all that a plain network has no use for is compiled out.
pub(super) struct Run<'r, 'a, const PLAIN: bool>(pub &'r mut Replication<'a>);

impl<const PLAIN: bool> World for Run<'_, '_, PLAIN> {
    type Job = u32;
    type Join = u32;
    const PLAIN: bool = PLAIN;

    #[inline(always)]
    fn route(&mut self, routes: Routes) -> Option<Target> {
        let (model, run) = (self.0.model, &mut *self.0);
        let table = model.table(routes);
        let choice = &model.routes[table];
        let taken = choice.pick(&mut run.routes[table].random);
        if choice.is_random() {
            run.count_route(table, taken);
        }
        taken
    }

    #[inline(always)]
    fn pick(&mut self, chooser: Chooser, count: usize) -> usize {
        match chooser {
            Chooser::Node(node) => self.0.orders[node].random_range(0..count),
            Chooser::Balancer(balancer) => {
                let taken = self.0.balancers[balancer].random.random_range(0..count);
                self.0.count_pick(balancer, taken);
                taken
            }
        }
    }

    fn next_turn(&mut self, balancer: usize, count: usize) -> usize {
        let turn = self.0.turns[balancer];
        self.0.turns[balancer] = if turn + 1 < count { turn + 1 } else { 0 };
        turn
    }

    #[inline(always)]
    fn defer(&mut self, step: Step<u32>) {
        self.0.deferred.push(step);
    }

    #[inline(always)]
    fn deferred(&mut self) -> Option<Step<u32>> {
        self.0.deferred.pop()
    }

    #[inline(always)]
    fn enter(&mut self, source: usize, first: Target) -> u32 {
        let run = &mut *self.0;
        let index = run.jobs.take();
        let job = &mut run.jobs[index];
        run.entered += 1;
        (job.number, job.entered, job.source) = (run.entered, run.now, source as u32);
        job.journey = run.model.places.of_entry(run.model.network, first) as u32;
        if !PLAIN {
            (job.join, job.region) = (NONE, NONE);
        }
        index
    }

    #[inline(always)]
    fn exit(&mut self, job: u32, lost: bool) {
        let Job { source, journey, entered, .. } = self.0.jobs[job];
        // Jobs of the start have no source, and make no whole journey.
        if source != NONE {
            self.0.count_journey(journey as usize, entered, lost);
        }
        self.0.jobs.release(job);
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
    fn owner(&self, job: u32) -> Owner<u32> {
        match self.0.jobs[job] {
            Job { join: NONE, source: NONE, .. } => Owner::Nobody,
            Job { join: NONE, source, .. } => Owner::Source(source as usize),
            Job { join, .. } => Owner::Join(join),
        }
    }

    #[inline(always)]
    fn visit(&self, job: u32) -> usize {
        self.0.jobs[job].visit as usize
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
    fn turn_away(&mut self, job: u32, visit: usize) {
        let sums = &mut self.0.tallies[self.0.model.places.of_visit[visit]].sums;
        sums.arrivals += 1.0;
        sums.lost += 1.0;
        self.0.log_refusal(job, visit, Outcome::TurnedAway);
    }

    #[inline(always)]
    fn arrive(&mut self, index: u32, visit: usize) -> u32 {
        let (model, run) = (self.0.model, &mut *self.0);
        let (job, node) = (&mut run.jobs[index], &mut run.nodes[model.rules.line(visit).node]);
        (job.visit, job.arrived) = (visit as u32, run.now);
        if !PLAIN {
            job.work = f64::NAN;
        }
        node.count_law(run.now);
        node.jobs += 1;
        run.tallies[model.places.of_visit[visit]].sums.arrivals += 1.0;
        run.add_jobs(model.places.of_visit[visit], 1.0);
        index
    }

    #[inline(always)]
    fn depart(&mut self, index: u32, how: Departure) {
        let (model, run) = (self.0.model, &mut *self.0);
        let Job { visit, arrived, started, work, .. } = run.jobs[index];
        let (node, place) =
            (model.rules.line(visit as usize).node, model.places.of_visit[visit as usize]);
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
    fn wait(&mut self, job: u32, line: Line) {
        let run = &mut *self.0;
        let ticket = Ticket { job, stamp: run.jobs[job].stamp };
        let rank = if PLAIN { 0 } else { line.rank };
        run.nodes[line.node].line(rank).tickets.push_back(ticket);
        if !PLAIN && let Some(patience) = &mut run.patience[run.jobs[job].visit as usize] {
            let time = draw(&mut patience.0, patience.1, &mut run.martingales, run.now);
            run.set_alarm(run.now + time, Alarm::GiveUp(ticket));
        }
    }

    #[inline(always)]
    fn call(&mut self, line: Line, turn: Turn) -> Option<u32> {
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
        let job = &mut run.jobs[index];
        if !PLAIN && run.patience[job.visit as usize].is_some() && job.work.is_nan() {
            job.stamp = job.stamp.wrapping_add(1);
            run.void_alarm();
        }
        Some(index)
    }

    fn is_waiting(&self, line: Line) -> bool {
        self.0.nodes[line.node].is_waiting(line.rank)
    }

    #[inline(always)]
    fn serve(&mut self, index: u32) {
        let (model, now, run) = (self.0.model, self.0.now, &mut *self.0);
        let job = &mut run.jobs[index];
        let (visit, at) = (job.visit as usize, model.rules.line(job.visit as usize).node);
        let node = &mut run.nodes[at];
        let work = if PLAIN || job.work.is_nan() {
            job.started = now;
            job.work = draw(&mut run.services[visit], node.work_slot, &mut run.martingales, now);
            job.work
        } else {
            std::mem::take(&mut job.left)
        };
        let (done, effort) =
            if PLAIN { (now, now) } else { (node.pace.work(now), node.pace.effort(now)) };
        node.serving.push(done + work, index);
        node.taken += 1;
        run.tallies[model.places.of_visit[visit]].add_serving(1.0, effort);
        if !PLAIN && node.can_fail {
            run.take_server(at, index);
        }
    }

    #[inline(never)]
    fn interrupt(&mut self, line: Line, rank_of: &[usize]) -> bool {
        let run = &mut *self.0;
        let serving =
            run.nodes[line.node].serving.iter().map(|entry| (entry.item, &run.jobs[entry.item]));
        let lower = serving
            .map(|(index, job)| (rank_of[job.visit as usize], job.arrived, job.number, index));
        let last = lower
            .filter(|job| job.0 > line.rank)
            .max_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)).then(a.2.cmp(&b.2)));
        let Some((rank, .., job)) = last else { return false };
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

    fn block(&mut self, job: u32, visit: usize) {
        let node = self.0.model.rules.line(visit).node;
        self.0.nodes[node].blocking.push_back((job, visit as u32));
        self.0.hold_server(job, 1);
    }

    fn unblock(&mut self, node: usize) -> Option<(u32, usize)> {
        let (job, visit) = self.0.nodes[node].blocking.pop_front()?;
        self.0.hold_server(job, -1);
        Some((job, visit as usize))
    }

    #[inline(always)]
    fn region(&self, job: u32) -> Option<usize> {
        Some(self.0.jobs[job].region).filter(|&region| region != NONE).map(|it| it as usize)
    }

    #[inline(always)]
    fn jobs_in(&self, region: usize) -> usize {
        self.0.tallies[self.0.model.places.of_region(region)].serving as usize
    }

    fn reach(&mut self, job: u32, region: usize, visit: usize) -> u32 {
        let place = self.0.model.places.of_region(region);
        (self.0.jobs[job].reached, self.0.jobs[job].visit) = (self.0.now, visit as u32);
        self.0.tallies[place].sums.arrivals += 1.0;
        self.0.add_jobs(place, 1.0);
        job
    }

    fn shut_out(&mut self, job: u32, region: usize) {
        let place = self.0.model.places.of_region(region);
        self.0.tallies[place].sums.lost += 1.0;
        self.0.add_jobs(place, -1.0);
        self.0.log_refusal(job, self.visit(job), Outcome::ShutOut);
    }

    fn wait_outside(&mut self, job: u32, region: usize, visit: usize) {
        self.0.outside[region].push_back((job, visit as u32));
    }

    fn call_outside(&mut self, region: usize) -> Option<(u32, usize)> {
        self.0.outside[region].pop_front().map(|(job, visit)| (job, visit as usize))
    }

    fn take_place(&mut self, index: u32, region: usize) -> u32 {
        let run = &mut *self.0;
        let job = &mut run.jobs[index];
        (job.region, job.waited_outside) = (region as u32, run.now - job.reached);
        run.tallies[run.model.places.of_region(region)].add_serving(1.0, run.now);
        index
    }

    fn leave_place(&mut self, job: u32, region: usize) -> u32 {
        let (place, run) = (self.0.model.places.of_region(region), &mut *self.0);
        let Job { reached, waited_outside, .. } = run.jobs[job];
        run.jobs[job].region = NONE;
        run.tallies[place].add_serving(-1.0, run.now);
        run.add_jobs(place, -1.0);
        run.count_stay(place, run.now - reached, waited_outside, waited_outside);
        job
    }

    fn fork(&mut self, job: u32, split: usize, tasks: Tasks) -> u32 {
        let (join, run) = (self.0.joins.take(), &mut *self.0);
        run.joins[join] = Join { job, split: split as u32, forked: run.now, tasks };
        run.add_jobs(run.model.places.of_fork(run.model.network.splits[split].fork), 1.0);
        join
    }

    fn task(&mut self, join: u32) -> u32 {
        let run = &mut *self.0;
        let (index, number) = (run.jobs.take(), run.jobs[run.joins[join].job].number);
        let task = &mut run.jobs[index];
        (task.number, task.join, task.region) = (number, join, NONE);
        index
    }

    fn tasks(&mut self, join: u32) -> &mut Tasks {
        &mut self.0.joins[join].tasks
    }

    fn join(&mut self, join: u32, lost: bool) -> (u32, usize) {
        let (model, run) = (self.0.model, &mut *self.0);
        let Join { job, split, forked, .. } = run.joins[join];
        let place = model.places.of_fork(model.network.splits[split as usize].fork);
        run.add_jobs(place, -1.0);
        run.count_journey(place, forked, lost);
        (job, split as usize)
    }

    fn end_task(&mut self, task: u32, join: u32) {
        self.0.jobs.release(task);
        if self.0.joins[join].tasks.running == 0 {
            self.0.joins.release(join);
        }
    }
}

impl Replication<'_> {
    #[inline(always)]
    fn count_stay(&mut self, place: usize, response: f64, wait: f64, until_start: f64) {
        let sums = &mut self.tallies[place].sums;
        sums.served += 1.0;
        sums.wait += wait;
        sums.response += response;
        if self.model.long_wait < f64::INFINITY {
            sums.long_waits += f64::from(wait > self.model.long_wait);
            sums.late_starts += f64::from(until_start > self.model.long_wait);
        }
        self.percentiles.record(place, response);
        self.percentiles.record_if(wait > 0.0, self.model.places.waits(place), wait);
    }

    #[inline(always)]
    fn count_journey(&mut self, place: usize, begun: f64, lost: bool) {
        let sums = &mut self.tallies[place].sums;
        sums.arrivals += 1.0;
        if lost {
            sums.lost += 1.0;
        } else {
            sums.served += 1.0;
            sums.response += self.now - begun;
            self.percentiles.record(place, self.now - begun);
        }
    }

    fn hold_server(&mut self, job: u32, change: isize) {
        let visit = self.jobs[job].visit as usize;
        let node = &mut self.nodes[self.model.rules.line(visit).node];
        node.taken = node.taken.wrapping_add_signed(change);
        self.tallies[self.model.places.of_visit[visit]].add_blocked(change as f64, self.now);
    }

    #[inline(always)]
    fn log_refusal(&mut self, job: u32, visit: usize, outcome: Outcome) {
        if self.log.is_some() {
            self.jobs[job].arrived = self.now;
            self.log_visit(job, visit, outcome, 0.0);
        }
    }

    #[inline(never)]
    fn log_visit(&mut self, job: u32, visit: usize, outcome: Outcome, wait: f64) {
        let (Job { number, arrived, started, .. }, made) =
            (self.jobs[job], &self.model.network.visits[visit]);
        self.log.iter_mut().for_each(|log| {
            log.push(Visit {
                job: number,
                node: made.node,
                class: made.class,
                arrival: arrived,
                service: (outcome == Outcome::Served).then_some((started, self.now)),
                departure: self.now,
                wait,
                outcome,
            });
        });
    }
}
