//! Walks the blocks in order, and keeps track of the streams that are open between them.

use super::blocks::Blocks;
use super::meetings::Meetings;
use super::task::{Step, Task, View};
use std::collections::{BTreeMap, BTreeSet};

/// Streams that have been made and not yet consumed, with their rates. They share a state.
struct Open {
    task: usize,
    streams: BTreeMap<usize, f64>,
}

pub struct Planner<'a> {
    routes: &'a [Vec<(usize, f64)>],
    flows: &'a [f64],
    bypassed: &'a [bool],
    meetings: Meetings<'a>,
    most_outputs: usize,
    pub tasks: Vec<Task>,
    /// Those whose streams were parted though they meet again.
    pub severed: Vec<usize>,
    open: Vec<Open>,
    /// For each node, the entries of `open` that feed it.
    feeding: Vec<Vec<usize>>,
    /// For each node, the first task whose environment held all its arrivals so far.
    complete: Vec<Option<usize>>,
}

impl<'a> Planner<'a> {
    /// `flows` has the rate into each node, and then into each cut's outlet.
    pub fn new(
        blocks: &'a Blocks,
        flows: &'a [f64],
        bypassed: &'a [bool],
        most_outputs: usize,
    ) -> Self {
        Self {
            routes: &blocks.routes,
            flows,
            bypassed,
            meetings: Meetings::new(blocks, flows),
            most_outputs,
            tasks: Vec::new(),
            severed: Vec::new(),
            open: Vec::new(),
            feeding: vec![Vec::new(); flows.len()],
            complete: vec![None; flows.len()],
        }
    }

    /// Adds a task that needs no other, and makes these streams, given as node and rate.
    pub fn start(&mut self, step: Step, streams: impl IntoIterator<Item = (usize, f64)>) {
        let task = self.add(Task::Make(step));
        self.open_groups(task, &streams.into_iter().collect());
    }

    /// The task whose environment has the stream into a cut's outlet.
    pub fn maker_of(&self, outlet: usize) -> usize {
        self.open[self.feeding[outlet][0]].task
    }

    fn add(&mut self, task: Task) -> usize {
        self.tasks.push(task);
        self.tasks.len() - 1
    }

    fn open_groups(&mut self, task: usize, streams: &BTreeMap<usize, f64>) {
        let groups = self.meetings.groups(streams, self.most_outputs);
        if streams.len() > self.most_outputs && self.meetings.meet(streams) {
            self.severed.push(task);
        }
        for group in groups {
            for &to in &group {
                self.complete[to] = self.feeding[to].is_empty().then_some(task);
                self.feeding[to].push(self.open.len());
            }
            self.open
                .push(Open { task, streams: group.iter().map(|to| (*to, streams[to])).collect() });
        }
    }

    /// Solves the nodes of a block, and absorbs them for the sake of later ones.
    pub fn take(&mut self, block: &[usize]) {
        let feeders: BTreeSet<usize> =
            block.iter().flat_map(|&node| self.feeding[node].clone()).collect();
        let mut exits: BTreeMap<usize, f64> = BTreeMap::new();
        for &node in block {
            for &(to, probability) in
                self.routes[node].iter().filter(|route| !block.contains(&route.0))
            {
                *exits.entry(to).or_default() += self.flows[node] * probability;
            }
        }
        let onward = self.carried_along(block, &feeders, &exits);
        let unchanged: Vec<(usize, Option<usize>)> = onward
            .keys()
            .filter(|to| !exits.contains_key(to))
            .map(|&to| (to, self.complete[to]))
            .collect();
        let views = feeders.iter().map(|&feeder| {
            let open = &mut self.open[feeder];
            let taken =
                open.streams.extract_if(.., |to, _| block.contains(to) || onward.contains_key(to));
            let outputs: Vec<usize> = taken.map(|(to, _)| to).collect();
            outputs.iter().for_each(|&to| self.feeding[to].retain(|&other| other != feeder));
            View { task: open.task, outputs }
        });
        let views = views.collect();
        let Some(all) = self.join(views) else { return };

        let first = self.tasks.len();
        let task =
            if block.len() == 1 { self.complete[block[0]].unwrap_or(all.task) } else { all.task };
        self.solve_each(
            View {
                task,
                outputs: all.outputs.iter().copied().filter(|to| block.contains(to)).collect(),
            },
            &[],
            block,
            first,
        );
        if !exits.is_empty() {
            let last = self.absorb_each(all, &[], block, &[], true, first);
            self.open_groups(last.task, &onward);
            unchanged
                .into_iter()
                .filter(|(_, task)| task.is_some())
                .for_each(|(to, task)| self.complete[to] = task);
        }
    }

    /// The block's exits, and those other streams of its feeders that meet them again.
    fn carried_along(
        &self,
        block: &[usize],
        feeders: &BTreeSet<usize>,
        exits: &BTreeMap<usize, f64>,
    ) -> BTreeMap<usize, f64> {
        let mut streams = exits.clone();
        for (to, rate) in feeders
            .iter()
            .flat_map(|&feeder| &self.open[feeder].streams)
            .filter(|(to, _)| !block.contains(to))
        {
            *streams.entry(*to).or_default() += rate;
        }
        if streams.len() > exits.len() {
            let groups = self.meetings.groups(&streams, self.most_outputs);
            let apart =
                groups.into_iter().filter(|group| !group.iter().any(|to| exits.contains_key(to)));
            apart.flatten().for_each(|to| _ = streams.remove(&to));
        }
        streams
    }

    /// Joins in pairs, so that no stream passes through many reductions.
    fn join(&mut self, mut views: Vec<View>) -> Option<View> {
        if views.len() < 2 {
            return views.pop();
        }
        let second = views.split_off(views.len().div_ceil(2));
        let (a, b) = (self.join(views)?, self.join(second)?);
        let outputs = a
            .outputs
            .iter()
            .chain(&b.outputs)
            .copied()
            .collect::<BTreeSet<_>>()
            .into_iter()
            .collect();
        Some(View { task: self.add(Task::Make(Step::Join(a, b))), outputs })
    }

    /// A node is solved when all the rest of its loop is absorbed. Halving shares most of that work.
    fn solve_each(&mut self, from: View, inside: &[usize], left: &[usize], first: usize) {
        if let [node] = *left {
            self.add(Task::Solve { from, node });
            return;
        }
        let (early, late) = left.split_at(left.len().div_ceil(2));
        for (absorbed, rest) in [(early, late), (late, early)] {
            let view = self.absorb_each(from.clone(), inside, absorbed, rest, false, first);
            self.solve_each(view, &[inside, absorbed].concat(), rest, first);
        }
    }

    /// Absorbs `nodes` in turn. Tasks from number `first` on are shared where they are the same.
    fn absorb_each(
        &mut self,
        mut from: View,
        inside: &[usize],
        nodes: &[usize],
        rest: &[usize],
        with_exits: bool,
        first: usize,
    ) -> View {
        for (done, &node) in nodes.iter().enumerate() {
            let (inside, ahead) =
                ([inside, &nodes[..=done]].concat(), [&nodes[done + 1..], rest].concat());
            let targets =
                from.outputs.iter().copied().chain(self.routes[node].iter().map(|route| route.0));
            let wanted =
                targets.filter(|to| ahead.contains(to) || with_exits && !inside.contains(to));
            let outputs: Vec<usize> = wanted.collect::<BTreeSet<_>>().into_iter().collect();
            let task = if self.bypassed[node] && inside.len() + ahead.len() == 1 {
                Task::Make(Step::Bypass { from, node })
            } else {
                Task::Make(Step::Absorb { from, node, outputs: outputs.clone(), inside, ahead })
            };
            let known = self.tasks[first..].iter().position(|known| *known == task);
            from = View { task: known.map_or_else(|| self.add(task), |at| first + at), outputs };
        }
        from
    }
}
