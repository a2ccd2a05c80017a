//! The clocks that run in a state, and what happens when one of them ends.

use super::laws::Phases;
use super::model::Model;
use super::state::{Group, Job, Kind, Pending, State, Store};
use super::world::Branch;
use crate::dynamics::{Step, World};
use crate::network::checked::Target;
use crate::network::{BatchSize, Discipline};

#[derive(Debug, Clone, Copy)]
pub(super) enum Event {
    /// A job of the group at this place, with `ahead` of the group before it, becomes `job`.
    Change {
        at: usize,
        ahead: u32,
        job: Job,
    },
    /// The service, patience, thinking or shared repair of a job of the group at this place ends.
    End {
        at: usize,
    },
    /// A server fails under this job, or is repaired.
    Toggle {
        at: usize,
        ahead: u32,
    },
    /// A server fails under processor sharing, while it works for this visit.
    FailShared(u16),
    Set(Store, u16),
    Arrive {
        source: usize,
        phase: u16,
    },
    /// This node's servers have changed.
    Staff(usize),
    /// The sources' and servers' phases are drawn.
    Start,
    /// Only the moves that are pending.
    Resume,
}

/// Adds each event that can come next, with its rate.
pub(super) fn list(model: &Model, state: &State, events: &mut Vec<(Event, f64)>) {
    let laws = &model.laws;
    for (source, process) in laws.arrivals.iter().enumerate().filter(|_| !model.is_isolated) {
        let Some(process) = process else { continue };
        let (store, speed) = (Kind::Arrivals.at(source), model.speeds[source]);
        let phase = usize::from(state.counter(store));
        events.extend(
            process.silent[phase].iter().map(|&(to, rate)| (Event::Set(store, to), speed * rate)),
        );
        let arriving = process.arriving[phase].iter();
        events
            .extend(arriving.map(|&(phase, rate)| (Event::Arrive { source, phase }, speed * rate)));
    }
    for (at, group @ &Group { store, job, count }) in state.groups.iter().enumerate() {
        let (index, visit) = (store.index(), usize::from(job.visit));
        let mut clocks = Clocks { events, at, count, is_ordered: model.is_ordered(group) };
        match store.kind() {
            Kind::Serving if job.is(Job::DOWN) => {
                if let Some(down) = &laws.down[index] {
                    clocks.advance(down, job.extra, 1.0, |extra| Job { extra, ..job });
                    clocks.each(down.ends[usize::from(job.extra)], |ahead| Event::Toggle {
                        at,
                        ahead,
                    });
                }
            }
            Kind::Serving => {
                let (serving, servers) = state.in_service(model, index);
                let speed =
                    model.rules.speed(index, state.totals[index].jobs as usize, serving, servers);
                clocks.run(Some(&laws.service[visit]), job, speed);
                if let Some(up) = &laws.up[index] {
                    let wear = usize::from(state.counter(Kind::Wear.at(index)));
                    let share = model.rules.share(index, serving, servers);
                    clocks.each(share * up.ends[wear], |ahead| match model.discipline(job) {
                        Discipline::ProcessorSharing => Event::FailShared(job.visit),
                        _ => Event::Toggle { at, ahead },
                    });
                    for &(to, rate) in &up.next[wear] {
                        clocks.each(share * rate, |_| Event::Set(Kind::Wear.at(index), to));
                    }
                }
            }
            Kind::Waiting if !job.is(Job::INTERRUPTED) => {
                clocks.run(laws.patience[visit].as_ref(), job, 1.0)
            }
            Kind::Thinking => clocks.run(laws.think[index].as_ref(), job, model.speeds[index]),
            Kind::Repair => clocks.run(laws.down[index].as_ref(), job, 1.0),
            _ => {}
        }
    }
    events.retain(|&(_, rate)| rate > 0.0);
}

/// The clocks of one group.
struct Clocks<'a> {
    events: &'a mut Vec<(Event, f64)>,
    at: usize,
    count: u32,
    is_ordered: bool,
}

impl Clocks<'_> {
    /// An event that befalls each job at this rate.
    fn each(&mut self, rate: f64, event: impl Fn(u32) -> Event) {
        if self.is_ordered {
            self.events.extend((0..self.count).map(|ahead| (event(ahead), rate)));
        } else {
            self.events.push((event(0), rate * f64::from(self.count)));
        }
    }

    fn advance(&mut self, law: &Phases, phase: u16, speed: f64, job: impl Fn(u16) -> Job) {
        let at = self.at;
        for &(to, rate) in &law.next[usize::from(phase)] {
            self.each(speed * rate, |ahead| Event::Change { at, ahead, job: job(to) });
        }
    }

    fn run(&mut self, law: Option<&Phases>, job: Job, speed: f64) {
        let Some(law) = law else { return };
        self.advance(law, job.phase, speed, |phase| job.in_phase(phase));
        let rate = speed * law.ends[usize::from(job.phase)] * f64::from(self.count);
        self.events.push((Event::End { at: self.at }, rate));
    }
}

impl Branch<'_> {
    pub fn fire(&mut self, event: Event) {
        let model = self.model;
        match event {
            Event::Change { at, ahead, job } => self.state.replace(at, ahead, job),
            Event::End { at } => {
                let (store, job) = (self.state.groups[at].store, self.state.take(at).in_phase(0));
                match store.kind() {
                    Kind::Serving => {
                        *self.holding(job) -= 1;
                        model.rules.end_service(self, job);
                    }
                    Kind::Waiting => model.rules.give_up(self, job),
                    Kind::Thinking => model.rules.enter(self, store.index()),
                    _ => model.rules.staff(self, store.index()),
                }
            }
            Event::Toggle { at, ahead } => {
                let Group { store, job, .. } = self.state.groups[at];
                if job.is(Job::DOWN) {
                    self.state.replace(at, ahead, Job { extra: 0, ..job.without(Job::DOWN) });
                    model.rules.staff(self, store.index());
                } else {
                    // Counters come after all jobs, so `at` still holds.
                    let extra = self.fail(store.index());
                    self.state.replace(at, ahead, Job { extra, ..job.with(Job::DOWN) });
                }
            }
            Event::FailShared(visit) => {
                let job = Job { visit, ..Job::default() };
                let phase = self.fail(model.node(job));
                self.state.push_back(Kind::Repair.at(model.node(job)), job.in_phase(phase));
            }
            Event::Set(store, value) => self.state.set_counter(store, value),
            Event::Arrive { source, phase } => {
                self.state.set_counter(Kind::Arrivals.at(source), phase);
                let left = match &model.network.sources[source].batch {
                    None => Some(1),
                    Some(BatchSize::Fixed(size)) => Some(*size),
                    Some(BatchSize::Geometric(_)) => None,
                    Some(BatchSize::Listed(shares)) => {
                        Some(1 + self.script.choose(shares.len(), |at| shares[at]))
                    }
                };
                self.state.pending.push(Pending::Jobs { source, left });
            }
            Event::Staff(node) => model.rules.staff(self, node),
            Event::Start => {
                for (source, process) in model.laws.arrivals.iter().enumerate() {
                    let phase = process.as_ref().map_or(0, |it| self.script.among(&it.stationary));
                    self.state.set_counter(Kind::Arrivals.at(source), phase);
                }
                (0..model.network.nodes.len()).for_each(|node| self.renew(node));
            }
            Event::Resume => {}
        }
    }

    /// Makes one pending move. A batch ends where the queues are cut.
    pub fn step(&mut self, pending: Pending) {
        let model = self.model;
        match pending {
            Pending::Move(step) => model.rules.step(self, step),
            Pending::Jobs { source, left } => {
                let own = &model.network.sources[source];
                let goes_on = match own.batch {
                    Some(_) if self.state.is_beyond_cut(model) => false,
                    Some(BatchSize::Geometric(mean)) => {
                        self.script.among(&[(false, 1.0 / mean), (true, 1.0 - 1.0 / mean)])
                    }
                    _ => left > Some(1),
                };
                self.state
                    .pending
                    .extend(goes_on.then(|| Pending::Jobs { source, left: left.map(|it| it - 1) }));
                match model.laws.think[source] {
                    Some(_) => self.think(source),
                    None => model.rules.enter(self, source),
                }
            }
            Pending::Backlog { visit, left } => {
                self.state
                    .pending
                    .extend((left > 1).then_some(Pending::Backlog { visit, left: left - 1 }));
                let job = Job { origin: model.network.visits[visit].class as u8, ..Job::default() };
                self.defer(Step::Send { job, to: Some(Target::Visit(visit)), lost: false });
            }
        }
    }

    /// Draws the next time up of a server that fails, and gives the first phase of its repair.
    fn fail(&mut self, node: usize) -> u16 {
        self.renew(node);
        self.model.laws.down[node].as_ref().map_or(0, |down| self.script.among(&down.first))
    }

    fn renew(&mut self, node: usize) {
        let wear = self.model.laws.up[node].as_ref().map_or(0, |up| self.script.among(&up.first));
        self.state.set_counter(Kind::Wear.at(node), wear);
    }
}
