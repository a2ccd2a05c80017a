//! The event loop: one run of a network.

use super::calendar::Calendar;
use super::histogram::Histograms;
use super::model::{Model, SourceState};
use super::node::{Job, NodeState};
use super::sampling::Sampler;
use super::{Batch, Random, Sums, Visit};
use rand::RngExt;
use std::mem::take;

/// Events this close, as a share of the clock, are one instant: 0.1 + 0.2 meets 0.3.
const SAME_INSTANT: f64 = 1024.0 * f64::EPSILON;
/// The clock is set back to 0 after about this many events, so that it never runs out of digits.
const REBASE_EVENTS: u64 = 4096;

/// Where the sources stand at time 0.
#[derive(Debug, Clone, Copy)]
pub(super) enum Begin {
    /// At the start of a gap, with replays this share of the way through.
    Fresh { share: f64 },
    /// As at an arbitrary moment.
    AnyMoment,
}

/// One run. Aligned so that replications on different threads share no cache line.
#[derive(Debug, Clone)]
#[repr(align(128))]
pub(super) struct Replication {
    pub nodes: Vec<NodeState>,
    sources: Vec<SourceState>,
    /// The next end of service at each node, and the next arrival from each source.
    ends: Calendar,
    arrivals: Calendar,
    random: Random,
    now: f64,
    /// How far the clock was lately set back, which bounds the rounding in the calendar.
    set_back: f64,
    batch_start: f64,
    /// Whether events can coincide.
    ties: bool,
    /// Jobs between two nodes within an instant, each with the node that it left.
    moving: Vec<(usize, Job)>,
    entered: u64,
    journeys: Sums,
    /// The response times of each node, and last of the network.
    pub responses: Histograms,
    /// The visits that ended since this was last emptied, if they are wanted.
    pub log: Option<Vec<Visit>>,
}

impl Replication {
    /// An empty network at time 0.
    pub fn new(model: &Model, begin: Begin, mut random: Random) -> Self {
        let Model { mut sources, mut nodes } = model.clone();
        let share = match begin {
            Begin::Fresh { share } => share,
            Begin::AnyMoment => random.random(),
        };
        let mut arrivals = Calendar::new(sources.len());
        for (index, state) in sources.iter_mut().enumerate() {
            state.gaps.sampler.begin(share, &mut random);
            let first = match begin {
                Begin::Fresh { .. } => state.next_arrival(0.0, &mut random),
                Begin::AnyMoment => state.first_arrival(&mut random),
            };
            arrivals.set(index, first);
        }
        nodes.iter_mut().for_each(|queue| queue.services.sampler.begin(share, &mut random));
        Self {
            ends: Calendar::new(nodes.len()),
            nodes,
            sources,
            arrivals,
            random,
            now: 0.0,
            set_back: 0.0,
            batch_start: 0.0,
            ties: model.samplers().any(Sampler::is_fixed),
            moving: Vec::new(),
            entered: 0,
            journeys: Sums::default(),
            responses: Histograms::default(),
            log: None,
        }
    }

    /// Puts `jobs[i]` new jobs at node i.
    pub fn fill(&mut self, jobs: &[usize]) {
        for (node, &count) in jobs.iter().enumerate() {
            for _ in 0..count {
                let job = self.new_job();
                self.arrive(node, job);
            }
        }
    }

    /// The jobs in the network.
    pub fn jobs(&self) -> usize {
        self.nodes.iter().map(|queue| queue.jobs).sum()
    }

    /// Runs `events` events, and the rest of the last one's instant. Gives their number.
    pub fn run(&mut self, events: u64) -> u64 {
        let mut done = 0;
        while done < events {
            // Setting the clock back visits every job, so a full network does it less often.
            let stretch = REBASE_EVENTS.max(64 * (self.jobs() + self.nodes.len()) as u64);
            match self.run_until(f64::MAX, stretch.min(events - done)) {
                0 => break,
                more => done += more,
            }
            if self.log.is_none() {
                self.rebase();
            }
        }
        done
    }

    /// Runs the events up to and at `time`, but few more than `limit`. Gives their number.
    pub fn run_until(&mut self, time: f64, limit: u64) -> u64 {
        let mut done = 0;
        while done < limit {
            let ((end, node), (arrival, source)) = (self.ends.first(), self.arrivals.first());
            let next = if end < arrival { end } else { arrival };
            if next > time {
                break;
            }
            self.now = next;
            if self.ties {
                done += self.run_instant();
                continue;
            }
            if end <= arrival {
                let job = self.finish(node);
                self.route(node, job);
            } else {
                self.emit(source);
            }
            done += 1;
        }
        done
    }

    /// Runs all events of this instant. Services end before any job moves, and jobs that move
    /// come before new ones, so a place that is freed at an instant can be taken at it.
    #[inline(never)]
    fn run_instant(&mut self) -> u64 {
        let due = self.now + SAME_INSTANT * (self.now + self.set_back);
        let mut done = 0;
        loop {
            if self.ends.first().0 <= due {
                done += self.finish_all(due);
            } else if self.arrivals.first().0 <= due {
                self.emit(self.arrivals.lowest_due(due));
                done += 1;
            } else {
                return done;
            }
            // Times too short for the clock's digits would otherwise keep one instant for ever.
            if done > 256 * REBASE_EVENTS {
                return done;
            }
        }
    }

    fn finish_all(&mut self, due: f64) -> u64 {
        let mut moving = take(&mut self.moving);
        while self.ends.first().0 <= due {
            let node = self.ends.first().1;
            moving.push((node, self.finish(node)));
        }
        moving.sort_unstable_by_key(|(node, job)| (*node, job.id));
        let done = moving.len() as u64;
        moving.drain(..).for_each(|(node, job)| self.route(node, job));
        self.moving = moving;
        done
    }

    #[inline(always)]
    fn emit(&mut self, source: usize) {
        let state = &mut self.sources[source];
        self.arrivals.set(source, state.next_arrival(self.now, &mut self.random));
        if let Some(node) = state.routes.pick(&mut self.random) {
            let job = self.new_job();
            self.arrive(node as usize, job);
        }
    }

    #[inline(always)]
    fn new_job(&mut self) -> Job {
        self.entered += 1;
        Job { id: self.entered, entered: self.now, arrived: self.now }
    }

    #[inline(always)]
    fn finish(&mut self, node: usize) -> Job {
        let (service, next_end) = self.nodes[node].finish(self.now, &mut self.random);
        self.ends.set(node, next_end);
        self.responses.record(node, self.now - service.job.arrived);
        if let Some(log) = &mut self.log {
            let Job { id: job, arrived: arrival, .. } = service.job;
            log.push(Visit { job, node, arrival, service: Some((service.start, self.now)) });
        }
        service.job
    }

    #[inline(always)]
    fn route(&mut self, from: usize, job: Job) {
        if let Some(node) = self.nodes[from].routes.pick(&mut self.random) {
            self.arrive(node as usize, job);
        } else {
            self.journeys.served += 1.0;
            self.journeys.response += self.now - job.entered;
            self.responses.record(self.nodes.len(), self.now - job.entered);
        }
    }

    #[inline(always)]
    fn arrive(&mut self, node: usize, job: Job) {
        let queue = &mut self.nodes[node];
        queue.sums.arrivals += 1.0;
        if queue.is_full() {
            queue.sums.lost += 1.0;
            if let Some(log) = &mut self.log {
                log.push(Visit { job: job.id, node, arrival: self.now, service: None });
            }
        } else if let Some(end) = queue.admit(Job { arrived: self.now, ..job }, &mut self.random) {
            self.ends.set(node, end);
        }
    }

    fn rebase(&mut self) {
        let origin = take(&mut self.now);
        self.set_back = origin.max(self.set_back / 2.0);
        self.batch_start -= origin;
        self.ends.rebase(origin);
        self.arrivals.rebase(origin);
        self.nodes.iter_mut().for_each(|queue| queue.rebase(origin));
    }

    /// Stops the sources.
    pub fn close(&mut self) {
        self.arrivals = Calendar::new(self.sources.len());
    }

    /// What was counted since the last call.
    pub fn take_batch(&mut self) -> Batch {
        let mut whole = take(&mut self.journeys);
        let mut places = Vec::with_capacity(self.nodes.len() + 1);
        for queue in &mut self.nodes {
            queue.count_until(self.now);
            whole.lost += queue.sums.lost;
            whole.jobs += queue.sums.jobs;
            places.push(take(&mut queue.sums));
        }
        whole.arrivals = whole.served + whole.lost;
        places.push(whole);
        let time = self.now - std::mem::replace(&mut self.batch_start, self.now);
        Batch { time, places, above: Vec::new() }
    }
}
