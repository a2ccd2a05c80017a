//! One way in which an event can go: the world that the network's rules act on.

use super::census::Count;
use super::lines::Lines;
use super::model::Model;
use super::script::Script;
use super::state::{Fate, Job, Join, Kind, Pending, State};
use super::watch::Watch;
use crate::dynamics::{Departure, Line, Owner, Routes, Step, Tasks, Turn, World};
use crate::network::checked::Target;

/// Routes that add up to 1 but for this leave nothing over.
const ROUNDING: f64 = 1e-14;

pub(super) struct Branch<'a> {
    pub model: &'a Model<'a>,
    pub state: &'a mut State,
    pub script: &'a mut Script,
    /// What has happened, with its index in a census.
    pub notes: &'a mut Vec<(Count, usize)>,
    pub lines: Option<&'a mut Lines>,
    /// The class of the last job that a source has routed.
    pub entering: usize,
}

impl Branch<'_> {
    /// If no job has the tag yet, and this one is of the kind that is watched, it both gets it and
    /// does not.
    fn offer_tag(&mut self, job: Job, kinds: [Watch; 2]) -> Job {
        let is_wanted = self.model.watch.is_some_and(|watch| kinds.contains(&watch));
        if is_wanted && self.state.fate == Fate::Untagged && self.script.choose(2, |_| 1.0) == 1 {
            self.state.fate = Fate::Running;
            return job.with(Job::TAGGED);
        }
        job
    }

    /// Ends the watch, if this is the tagged job and the end of such a watch.
    fn end_watch(&mut self, job: Job, lost: bool, ends: impl Fn(Watch) -> bool) {
        if job.is(Job::TAGGED)
            && self.state.fate == Fate::Running
            && self.model.watch.is_some_and(ends)
        {
            self.state.fate = if lost { Fate::Lost } else { Fate::Done };
        }
    }

    fn places(&mut self, region: usize) -> &mut u32 {
        &mut self.state.totals[self.model.network.nodes.len() + region].jobs
    }

    pub fn holding(&mut self, job: Job) -> &mut u32 {
        &mut self.state.totals[self.model.node(job)].holding
    }
}

impl World for Branch<'_> {
    type Job = Job;
    type Join = u16;

    fn route(&mut self, routes: Routes) -> Option<Target> {
        let hops = if self.model.is_isolated { &[] } else { self.model.rules.hops(routes) };
        let rest = 1.0 - hops.iter().map(|hop| hop.probability).sum::<f64>();
        let chance = |at: usize| hops.get(at).map_or(rest, |hop| hop.probability);
        let to =
            hops.get(self.script.choose(hops.len() + usize::from(rest > ROUNDING), chance))?.to;
        if let Routes::Source(_) = routes {
            self.entering = self.model.network.class_at(to);
        }
        Some(to)
    }

    fn pick(&mut self, _: usize, count: usize) -> usize {
        self.script.choose(count, |_| 1.0 / count as f64)
    }

    fn next_turn(&mut self, balancer: usize, count: usize) -> usize {
        let turn = usize::from(self.state.counter(Kind::Turn.at(balancer)));
        self.state.set_counter(Kind::Turn.at(balancer), ((turn + 1) % count) as u16);
        turn
    }

    fn defer(&mut self, step: Step<Job>) {
        self.state.pending.push(Pending::Move(step));
    }

    fn deferred(&mut self) -> Option<Step<Job>> {
        let &Pending::Move(step) = self.state.pending.last()? else { return None };
        self.state.pending.pop();
        Some(step)
    }

    fn enter(&mut self, source: usize, _: Target) -> Job {
        let mut job = Job { origin: self.entering as u8, flags: Job::FRESH, ..Job::default() };
        if self.model.laws.arrivals[source].is_none() {
            job = Job { owner: source as u16, ..job.with(Job::CLOSED) };
        }
        self.offer_tag(job, [Watch::Journey(self.entering); 2])
    }

    fn exit(&mut self, job: Job, lost: bool) {
        self.notes.push((if lost { Count::Lost } else { Count::Exits }, job.origin.into()));
        if lost && !job.is(Job::FRESH) {
            self.notes.push((Count::LostLate, job.origin.into()));
        }
        self.end_watch(job, lost, |watch| matches!(watch, Watch::Journey(_)));
    }

    fn think(&mut self, source: usize) {
        if let Some(law) =
            self.model.laws.think[source].as_ref().filter(|_| !self.model.is_isolated)
        {
            let phase = self.script.among(&law.first);
            self.state.push_back(Kind::Thinking.at(source), Job::default().in_phase(phase));
        }
    }

    fn owner(&self, job: Job) -> Owner<u16> {
        if job.is(Job::TASK) {
            return Owner::Join(job.owner);
        }
        // The rules treat all open sources alike.
        let open = || self.model.laws.arrivals.iter().position(Option::is_some).unwrap_or(0);
        Owner::Source(if job.is(Job::CLOSED) { job.owner.into() } else { open() })
    }

    fn visit(&self, job: Job) -> usize {
        job.visit.into()
    }

    fn jobs_at(&self, node: usize) -> usize {
        self.state.totals[node].jobs as usize
    }

    fn has_free_server(&self, node: usize) -> bool {
        (self.state.totals[node].holding as usize) < self.model.servers[node]
    }

    fn turn_away(&mut self, _: Job, visit: usize) {
        self.notes.extend([(Count::Arrivals, visit), (Count::TurnedAway, visit)]);
    }

    fn arrive(&mut self, job: Job, visit: usize) -> Job {
        let job = Job { visit: visit as u16, phase: 0, extra: 0, ..job.without(Job::FRESH) };
        self.state.totals[self.model.node(job)].jobs += 1;
        self.notes.push((Count::Arrivals, visit));
        self.offer_tag(job, [Watch::Wait(visit), Watch::Response(visit)])
    }

    fn depart(&mut self, job: Job, how: Departure) {
        self.state.totals[self.model.node(job)].jobs -= 1;
        let gave_up = how == Departure::GaveUp;
        self.notes.push((if gave_up { Count::GaveUp } else { Count::Served }, job.visit.into()));
        self.end_watch(job, gave_up, |watch| matches!(watch, Watch::Wait(_) | Watch::Response(_)));
    }

    fn wait(&mut self, job: Job, line: Line) {
        let patience = self.model.laws.patience[usize::from(job.visit)].as_ref();
        let job = job.in_phase(patience.map_or(0, |law| self.script.among(&law.first)));
        if let Some(lines) = &mut self.lines {
            lines.note(self.model, self.state, job, line);
        }
        self.state.push_back(self.model.store(line), job);
    }

    fn call(&mut self, line: Line, turn: Turn) -> Option<Job> {
        let range = Some(self.state.range(self.model.store(line))).filter(|it| !it.is_empty())?;
        let at = match turn {
            Turn::First => range.start,
            Turn::Last => range.end - 1,
            Turn::Any => {
                let (total, groups) =
                    (self.state.count(self.model.store(line)), &self.state.groups[range.clone()]);
                range.start
                    + self
                        .script
                        .choose(groups.len(), |at| f64::from(groups[at].count) / total as f64)
            }
        };
        Some(self.state.take(at))
    }

    fn is_waiting(&self, line: Line) -> bool {
        !self.state.range(self.model.store(line)).is_empty()
    }

    fn serve(&mut self, mut job: Job) {
        if !job.is(Job::INTERRUPTED) {
            job.phase = self.script.among(&self.model.laws.service[usize::from(job.visit)].first);
        }
        *self.holding(job) += 1;
        self.state.push_back(Kind::Serving.at(self.model.node(job)), job.without(Job::INTERRUPTED));
        self.end_watch(job, false, |watch| matches!(watch, Watch::Wait(_)));
    }

    fn interrupt(&mut self, line: Line, rank_of: &[usize]) -> bool {
        let job = |at: usize| self.state.groups[at].job;
        let rank = |&at: &usize| rank_of[usize::from(job(at).visit)];
        let serving =
            self.state.range(Kind::Serving.at(line.node)).filter(|&at| !job(at).is(Job::DOWN));
        let Some(at) = serving.max_by_key(rank).filter(|at| rank(at) > line.rank) else {
            return false;
        };
        let job = self.state.take(at);
        *self.holding(job) -= 1;
        let own = self.model.store(self.model.rules.line(job.visit.into()));
        self.state.push_front(own, job.with(Job::INTERRUPTED));
        true
    }

    fn is_blocking(&self, node: usize) -> bool {
        !self.state.range(Kind::Blocked.at(node)).is_empty()
    }

    fn block(&mut self, job: Job, visit: usize) {
        *self.holding(job) += 1;
        let store = Kind::Blocked.at(self.model.rules.line(visit).node);
        self.state.push_back(store, Job { phase: 0, extra: visit as u16, ..job });
    }

    fn unblock(&mut self, node: usize) -> Option<(Job, usize)> {
        let job = self.state.pop_front(Kind::Blocked.at(node))?;
        *self.holding(job) -= 1;
        Some((Job { extra: 0, ..job }, job.extra.into()))
    }

    fn region(&self, job: Job) -> Option<usize> {
        self.model.region(job)
    }

    fn jobs_in(&self, region: usize) -> usize {
        self.state.totals[self.model.network.nodes.len() + region].jobs as usize
    }

    fn reach(&mut self, job: Job, region: usize, visit: usize) -> Job {
        let job = Job { visit: visit as u16, phase: 0, ..job };
        self.notes.push((Count::Reached, region));
        self.offer_tag(job, [Watch::RegionWait(region), Watch::RegionResponse(region)])
    }

    fn shut_out(&mut self, job: Job, region: usize) {
        self.notes.push((Count::ShutOut, region));
        self.end_watch(job, true, |it| {
            matches!(it, Watch::RegionWait(_) | Watch::RegionResponse(_))
        });
    }

    fn wait_outside(&mut self, job: Job, region: usize, _: usize) {
        self.state.push_back(Kind::Outside.at(region), job.without(Job::FRESH));
    }

    fn call_outside(&mut self, region: usize) -> Option<(Job, usize)> {
        self.state.pop_front(Kind::Outside.at(region)).map(|job| (job, job.visit.into()))
    }

    fn take_place(&mut self, job: Job, region: usize) -> Job {
        *self.places(region) += 1;
        self.end_watch(job, false, |watch| matches!(watch, Watch::RegionWait(_)));
        job.with(Job::IN_REGION)
    }

    fn leave_place(&mut self, job: Job, region: usize) -> Job {
        *self.places(region) -= 1;
        self.notes.push((Count::LeftRegion, region));
        self.end_watch(job, false, |watch| matches!(watch, Watch::RegionResponse(_)));
        job.without(Job::IN_REGION)
    }

    fn fork(&mut self, job: Job, split: usize, tasks: Tasks) -> u16 {
        let job = Job { visit: 0, phase: 0, ..job.without(Job::FRESH) };
        let job = self.offer_tag(job, [Watch::Fork(split); 2]);
        self.state.joins.push(Join { job, split, tasks });
        self.state.joins.len() as u16 - 1
    }

    fn task(&mut self, join: u16) -> Job {
        let closed = self.state.joins[usize::from(join)].job.flags & Job::CLOSED;
        Job { owner: join, flags: Job::TASK | closed, ..Job::default() }
    }

    fn tasks(&mut self, join: u16) -> &mut Tasks {
        &mut self.state.joins[usize::from(join)].tasks
    }

    fn join(&mut self, join: u16, lost: bool) -> (Job, usize) {
        let join = &mut self.state.joins[usize::from(join)];
        let (job, split) = (std::mem::take(&mut join.job), join.split);
        self.notes.push((if lost { Count::ForksLost } else { Count::Joined }, split));
        self.end_watch(job, lost, |watch| matches!(watch, Watch::Fork(_)));
        (job, split)
    }

    /// A join without tasks is left out of the key.
    fn end_task(&mut self, _: Job, _: u16) {}
}
