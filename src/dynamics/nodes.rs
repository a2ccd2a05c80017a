//! At a node: who is admitted, who is served, and who is blocked.

use super::{Departure, Line, Move, Routes, Rules, Step, Turn, World};
use crate::network::Discipline;
use crate::network::checked::Target;

impl Rules<'_> {
    /// A job's service has ended. The world has taken it out of service, which freed its server.
    pub fn end_service<W: World>(&self, world: &mut W, job: W::Job) {
        if let Some(onward) = self.release(world, job) {
            self.travel(world, onward);
        }
    }

    /// The first half of [`Self::end_service`]: the job leaves its node, unless it is blocked.
    /// Services that end at one instant are all released before any [`Self::travel`].
    #[inline(always)]
    pub fn release<W: World>(&self, world: &mut W, job: W::Job) -> Option<Move<W::Job>> {
        let visit = world.visit(job);
        let node = self.line_in::<W>(visit).node;
        let to = world.route(Routes::Served(visit));
        let to = self.resolve(world, to, Some(node));
        if let Some(Target::Visit(next)) = to {
            let next_node = self.line_in::<W>(next).node;
            if next_node == node {
                self.vacate(world, job, node, Departure::Served);
                self.accept(world, job, next);
                return None;
            }
            if !W::PLAIN && self.nodes[next_node].blocks {
                if self.is_full(world, next_node) || world.is_blocking(next_node) {
                    world.block(job, next);
                    world.changed(node);
                } else {
                    self.pass_on(world, job, next);
                }
                return None;
            }
        }
        self.vacate(world, job, node, Departure::Served);
        Some(Move { job, from: Some(node), to, lost: false })
    }

    /// A job's patience has run out. The world has taken it out of its line.
    pub fn give_up<W: World>(&self, world: &mut W, job: W::Job) {
        let visit = world.visit(job);
        let node = self.line_in::<W>(visit).node;
        let to = world.route(Routes::Fallback(visit));
        let to = self.resolve(world, to, Some(node));
        self.vacate(world, job, node, Departure::GaveUp);
        match to {
            Some(Target::Visit(next)) if self.line_in::<W>(next).node == node => {
                self.accept(world, job, next);
            }
            _ => self.travel(world, Move { job, from: Some(node), to, lost: true }),
        }
    }

    /// A node's servers have changed: some came on duty or went off it, or one was repaired and has
    /// resumed its job.
    pub fn staff<W: World>(&self, world: &mut W, node: usize) {
        while self.serve_next(world, node) {}
        if self.nodes[node].discipline == Discipline::Preemptive {
            for line in (0..self.lines_at(node)).map(|rank| Line { node, rank }) {
                while world.is_waiting(line) && world.interrupt(line, &self.ranks) {
                    world.call(line, Turn::First).into_iter().for_each(|job| world.serve(job));
                }
            }
        }
        world.changed(node);
    }

    #[inline(always)]
    pub(super) fn is_full<W: World>(&self, world: &W, node: usize) -> bool {
        world.jobs_at(node) >= self.nodes[node].capacity
    }

    /// A job that holds no server comes to a node.
    #[inline(always)]
    pub(super) fn offer<W: World>(&self, world: &mut W, job: W::Job, visit: usize) {
        if !self.is_full(world, self.line_in::<W>(visit).node) {
            return self.accept(world, job, visit);
        }
        world.turn_away(job, visit);
        if W::PLAIN {
            return world.exit(job, true);
        }
        let to = world.route(Routes::Fallback(visit));
        world.defer(Step::Send { job, to, lost: true });
    }

    #[inline(always)]
    fn accept<W: World>(&self, world: &mut W, job: W::Job, visit: usize) {
        let line = self.line_in::<W>(visit);
        let discipline = if W::PLAIN { Discipline::Fcfs } else { self.nodes[line.node].discipline };
        let job = world.arrive(job, visit);
        if discipline == Discipline::ProcessorSharing
            || world.has_free_server(line.node)
            || discipline == Discipline::Preemptive && world.interrupt(line, &self.ranks)
        {
            world.serve(job);
        } else {
            world.wait(job, line);
            if W::PLAIN {
                return;
            }
        }
        world.changed(line.node);
    }

    #[inline(always)]
    fn vacate<W: World>(&self, world: &mut W, job: W::Job, node: usize, how: Departure) {
        world.depart(job, how);
        self.serve_next(world, node);
        world.changed(node);
    }

    /// Says whether a free server found a job.
    #[inline(always)]
    fn serve_next<W: World>(&self, world: &mut W, node: usize) -> bool {
        if !world.has_free_server(node) {
            return false;
        }
        // Under processor sharing nobody waits.
        let mut lines =
            (0..if W::PLAIN { 1 } else { self.lines_at(node) }).map(|rank| Line { node, rank });
        let Some(line) = lines.find(|&line| world.is_waiting(line)) else { return false };
        let turn = match if W::PLAIN { Discipline::Fcfs } else { self.nodes[node].discipline } {
            Discipline::Lcfs => Turn::Last,
            Discipline::Random => Turn::Any,
            _ => Turn::First,
        };
        let Some(job) = world.call(line, turn) else { return false };
        world.serve(job);
        true
    }

    /// Gives room at a node to the job that it has blocked longest.
    pub(super) fn unblock<W: World>(&self, world: &mut W, node: usize) {
        if !self.is_full(world, node)
            && let Some((job, visit)) = world.unblock(node)
        {
            // There may be more room, or the job may have to wait outside a region.
            world.defer(Step::Unblock { node });
            self.pass_on(world, job, visit);
        }
    }

    /// Moves a served job to a node that has room for it, before any other can take that room.
    fn pass_on<W: World>(&self, world: &mut W, job: W::Job, next: usize) {
        let from = self.line_in::<W>(world.visit(job)).node;
        let to = Some(Target::Visit(next));
        self.vacate(world, job, from, Departure::Served);
        let (job, freed) = self.free_room(world, Move { job, from: Some(from), to, lost: false });
        freed.into_iter().flatten().for_each(|step| world.defer(step));
        self.approach(world, job, next);
    }
}
