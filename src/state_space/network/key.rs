//! A state as a list of numbers, the same for states that differ only in what cannot matter.

use super::model::Model;
use super::state::{Group, Job, Join, Kind, Pending, State, Store, Totals};
use crate::dynamics::{Step, Tasks};

/// The keys of the two ends of a tagged job. No state has a key of their length.
pub(crate) const DONE: &[u32] = &[0];
pub(crate) const LOST: &[u32] = &[1];

/// The numbers that a group takes. Fields that are seldom in use share one, which then takes a byte.
const WORDS: usize = 5;

fn words(Group { store, job, count }: Group) -> [u32; WORDS] {
    let pair = |low: u16, high: u16| u32::from(low) | u32::from(high) << 16;
    let marks = u32::from_le_bytes([job.flags, job.origin, 0, 0]);
    [pair(store.0, job.visit), job.phase.into(), pair(job.owner, job.extra), marks, count]
}

fn group(&[place, phase, links, marks, count]: &[u32; WORDS]) -> Group {
    let [flags, origin, ..] = marks.to_le_bytes();
    let (visit, owner, extra) = ((place >> 16) as u16, links as u16, (links >> 16) as u16);
    let job = Job { visit, phase: phase as u16, extra, flags, origin, owner };
    Group { store: Store(place as u16), job, count }
}

impl State {
    /// Writes the key of the jobs and counters, which it first puts in order.
    pub fn write_key(&mut self, model: &Model, key: &mut Vec<u32>) {
        self.sort(model);
        if !self.joins.is_empty() {
            self.renumber_joins();
            self.sort(model);
        }
        self.groups.dedup_by(|next, kept| {
            let is_like = (next.store, next.job) == (kept.store, kept.job);
            kept.count += if is_like { next.count } else { 0 };
            is_like
        });
        key.clear();
        self.groups.iter().for_each(|&group| key.extend_from_slice(&words(group)));
        for &Join { job, split, tasks } in &self.joins {
            // A job that has forked is in no phase, so that field is free.
            let job = job.in_phase(tasks.needed as u16);
            key.extend(words(Group {
                store: Kind::Join.at(split),
                job,
                count: tasks.running as u32,
            }));
        }
    }

    /// Becomes the state with this key, and with these moves still to make.
    pub fn read_key(&mut self, model: &Model, key: &[u32], pending: &[Pending]) {
        self.groups.clear();
        self.joins.clear();
        self.pending.clear();
        self.pending.extend_from_slice(pending);
        self.totals.clear();
        self.totals
            .resize(model.network.nodes.len() + model.network.regions.len(), Totals::default());
        let mut add = |at: usize, jobs: u32, holding: u32| {
            self.totals[at].jobs += jobs;
            self.totals[at].holding += holding;
        };
        for group @ Group { store, job, count } in key.as_chunks().0.iter().map(group) {
            match store.kind() {
                Kind::Join => {
                    let tasks = Tasks { needed: job.phase.into(), running: count as usize };
                    self.joins.push(Join { job: job.in_phase(0), split: store.index(), tasks });
                    continue;
                }
                Kind::Waiting => add(model.node(job), count, 0),
                Kind::Serving | Kind::Blocked => add(model.node(job), count, count),
                _ => {}
            }
            model
                .region(job)
                .into_iter()
                .for_each(|it| add(model.network.nodes.len() + it, count, 0));
            self.groups.push(group);
        }
        for step in pending {
            if let Pending::Move(Step::Send { job, .. }) = *step {
                model
                    .region(job)
                    .into_iter()
                    .for_each(|it| add(model.network.nodes.len() + it, 1, 0));
            }
        }
    }

    fn sort(&mut self, model: &Model) {
        self.groups.sort_by(|a, b| {
            a.store.cmp(&b.store).then_with(|| model.sort_key(a).cmp(&model.sort_key(b)))
        });
    }

    /// Numbers the joins as their tasks appear, and forgets those that have none.
    fn renumber_joins(&mut self) {
        let old = std::mem::take(&mut self.joins);
        let mut numbers = vec![None; old.len()];
        let mut renumber = |job: &mut Job, joins: &mut Vec<Join>| {
            if job.is(Job::TASK) {
                let was = usize::from(job.owner);
                job.owner = *numbers[was].get_or_insert_with(|| {
                    joins.push(old[was]);
                    joins.len() as u16 - 1
                });
            }
        };
        self.groups.iter_mut().for_each(|group| renumber(&mut group.job, &mut self.joins));
        for step in &mut self.pending {
            if let Pending::Move(Step::Send { job, .. }) = step {
                renumber(job, &mut self.joins);
            }
        }
        let mut at = 0;
        while let Some(&Join { mut job, .. }) = self.joins.get(at) {
            renumber(&mut job, &mut self.joins);
            self.joins[at].job = job;
            at += 1;
        }
    }
}
