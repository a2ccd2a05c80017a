//! Between nodes: routes, balancers, regions and forks, none of which takes time.

use super::{Move, Owner, Routes, Rules, Step, Tasks, World};
use crate::network::checked::Target;
use crate::network::{RegionWhenFull, Rule, Workload};

/// The steps that offer what a job has left to others. The last is made first.
type Freed<Job> = [Option<Step<Job>>; 2];

impl Rules<'_> {
    /// A source sends one job.
    #[inline(always)]
    pub fn enter<W: World>(&self, world: &mut W, source: usize) {
        if let Some(first) = world.route(Routes::Source(source)) {
            let (job, to) = (world.enter(source, first), self.resolve(world, Some(first), None));
            self.send(world, job, to, false);
        }
    }

    /// Makes the deferred moves, `limit` at most. Says whether that was all of them.
    #[inline(always)]
    pub fn settle<W: World>(&self, world: &mut W, limit: usize) -> bool {
        for _ in 0..limit {
            match if W::PLAIN { None } else { world.deferred() } {
                Some(step) => self.step(world, step),
                None => return true,
            }
        }
        false
    }

    /// Makes one deferred move.
    #[inline(never)]
    pub fn step<W: World>(&self, world: &mut W, step: Step<W::Job>) {
        match step {
            Step::Send { job, to, lost } => {
                let to = self.resolve(world, to, None);
                self.travel(world, Move { job, from: None, to, lost });
            }
            Step::Enter { source } => self.enter(world, source),
            Step::Unblock { node } => self.unblock(world, node),
            Step::LetIn { region } => {
                if world.jobs_in(region) < self.network.regions[region].capacity
                    && let Some((job, visit)) = world.call_outside(region)
                {
                    let job = world.take_place(job, region);
                    self.offer(world, job, visit);
                }
            }
        }
    }

    /// A job goes on. Room that it leaves is offered to others first, so that it cannot come round
    /// at this instant and take it again.
    #[inline(always)]
    pub fn travel<W: World>(&self, world: &mut W, onward: Move<W::Job>) {
        let Move { to, lost, .. } = onward;
        match self.free_room(world, onward) {
            (job, [None, None]) => self.send(world, job, to, lost),
            (job, freed) => {
                world.defer(Step::Send { job, to, lost });
                freed.into_iter().flatten().for_each(|step| world.defer(step));
            }
        }
    }

    /// Gives up the job's place in a region that it leaves. Blocked jobs come before those outside.
    #[inline(always)]
    pub(super) fn free_room<W: World>(
        &self,
        world: &mut W,
        Move { mut job, from, to, .. }: Move<W::Job>,
    ) -> (W::Job, Freed<W::Job>) {
        let mut freed = [None, None];
        if W::PLAIN {
            return (job, freed);
        }
        if let Some(region) = world.region(job)
            && !matches!(to, Some(Target::Visit(next)) if self.region_of(next) == Some(region))
        {
            job = world.leave_place(job, region);
            freed[0] = Some(Step::LetIn { region });
        }
        if let Some(node) = from.filter(|&node| self.nodes[node].blocks && world.is_blocking(node))
        {
            freed[1] = Some(Step::Unblock { node });
        }
        (job, freed)
    }

    #[inline(always)]
    fn region_of(&self, visit: usize) -> Option<usize> {
        self.nodes[self.line(visit).node].region
    }

    /// Lets a balancer choose. It does not count the job itself, which is still at node `at`.
    #[inline(always)]
    pub(super) fn resolve<W: World>(
        &self,
        world: &mut W,
        to: Option<Target>,
        at: Option<usize>,
    ) -> Option<Target> {
        match to {
            Some(Target::Dispatch(dispatch)) if !W::PLAIN => {
                Some(Target::Visit(self.dispatch(world, dispatch, at)))
            }
            _ => to,
        }
    }

    #[inline(never)]
    fn dispatch<W: World>(&self, world: &mut W, dispatch: usize, at: Option<usize>) -> usize {
        let dispatch = &self.network.dispatches[dispatch];
        let balancer = &self.network.balancers[dispatch.balancer];
        let (chooser, count) = (dispatch.balancer, balancer.to.len());
        let jobs = |world: &W, index: usize| {
            world.jobs_at(balancer.to[index]) - usize::from(at == Some(balancer.to[index]))
        };
        let chosen = match balancer.rule {
            _ if count == 1 => 0,
            Rule::RoundRobin => world.next_turn(dispatch.balancer, count),
            Rule::Random => world.pick(chooser, count),
            Rule::TwoChoices => {
                let first = world.pick(chooser, count);
                let second = (first + 1 + world.pick(chooser, count - 1)) % count;
                if jobs(world, second) < jobs(world, first) { second } else { first }
            }
            Rule::ShortestQueue => {
                let fewest = (0..count).map(|index| jobs(world, index)).min();
                let is_tied = |world: &W, index: usize| Some(jobs(world, index)) == fewest;
                let ties = (0..count).filter(|&index| is_tied(world, index)).count();
                let pick = world.pick(chooser, ties);
                (0..count).filter(|&index| is_tied(world, index)).nth(pick).unwrap_or(0)
            }
        };
        dispatch.visits[chosen]
    }

    /// `to` is no balancer, and the job has left any region that `to` is not in.
    #[inline(always)]
    fn send<W: World>(&self, world: &mut W, job: W::Job, to: Option<Target>, lost: bool) {
        match to {
            Some(Target::Visit(visit)) => self.approach(world, job, visit),
            _ if W::PLAIN => world.exit(job, lost),
            Some(Target::Split(split)) => self.fork(world, job, split),
            Some(Target::Dispatch(_)) => world.defer(Step::Send { job, to, lost }),
            None => self.end(world, job, lost),
        }
    }

    /// A job comes to a node, by the gate of its region if it has one.
    #[inline(always)]
    pub(super) fn approach<W: World>(&self, world: &mut W, mut job: W::Job, visit: usize) {
        if !W::PLAIN
            && let Some(region) = self.region_of(visit)
            && world.region(job).is_none()
        {
            job = world.reach(job, region, visit);
            let gate = &self.network.regions[region];
            if world.jobs_in(region) < gate.capacity {
                job = world.take_place(job, region);
            } else if gate.when_full == RegionWhenFull::Wait {
                return world.wait_outside(job, region, visit);
            } else {
                world.shut_out(job, region);
                return world.defer(Step::Send { job, to: None, lost: true });
            }
        }
        self.offer(world, job, visit);
    }

    #[inline(never)]
    fn fork<W: World>(&self, world: &mut W, job: W::Job, index: usize) {
        let split = &self.network.splits[index];
        let needed = self.network.forks[split.fork].wait_for;
        let join = world.fork(job, index, Tasks { needed, running: split.tasks.len() });
        for &to in split.tasks.iter().rev() {
            let job = world.task(join);
            world.defer(Step::Send { job, to: Some(to), lost: false });
        }
    }

    /// A job leaves the network, or a task ends.
    #[inline(always)]
    fn end<W: World>(&self, world: &mut W, job: W::Job, lost: bool) {
        match world.owner(job) {
            Owner::Join(join) => self.end_task(world, job, join, lost),
            Owner::Nobody => world.exit(job, lost),
            Owner::Source(source) => {
                world.exit(job, lost);
                match self.network.sources[source].workload {
                    Workload::Closed { think: Some(_), .. } => world.think(source),
                    Workload::Closed { think: None, .. } => world.defer(Step::Enter { source }),
                    Workload::Open(_) => {}
                }
            }
        }
    }

    #[inline(never)]
    fn end_task<W: World>(&self, world: &mut W, task: W::Job, join: W::Join, lost: bool) {
        let tasks = world.tasks(join);
        tasks.running -= 1;
        if tasks.needed > 0 {
            tasks.needed -= usize::from(!lost);
            if tasks.needed == 0 || tasks.needed > tasks.running {
                tasks.needed = 0;
                let (job, split) = world.join(join, lost);
                let to = if lost { None } else { world.route(Routes::Joined(split)) };
                world.defer(Step::Send { job, to, lost });
            }
        }
        world.end_task(task, join);
    }
}
