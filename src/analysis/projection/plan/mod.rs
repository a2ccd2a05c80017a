//! What is absorbed into what, and when. A plan is made once and carried out at several orders.

mod blocks;
mod meetings;

pub use blocks::Cut;

use super::roles::{Role, Roles};
use crate::network::Network;
use blocks::{Blocks, natural};
use meetings::Meetings;
use std::collections::{BTreeMap, BTreeSet};

/// Up to this many nodes, a network gets the wider limits below.
const SMALL_NETWORK: usize = 40;
/// The most nodes in a loop that is kept whole, in a small and in a large network.
const LONGEST_LOOP: [usize; 2] = [12, 4];
/// The most outputs that share a state, likewise.
const MOST_OUTPUTS: [usize; 2] = [6, 4];

/// Some of the outputs of the environment that an earlier task made.
#[derive(Clone, PartialEq)]
pub struct View {
    pub task: usize,
    pub outputs: Vec<usize>,
}

#[derive(Clone, PartialEq)]
pub enum Task {
    Source(usize),
    /// What a Jackson network sends to a node.
    Poisson {
        to: usize,
        rate: f64,
    },
    /// The stream that comes back over a cut.
    Return(usize),
    Join(View, View),
    /// `inside` and `ahead` are the nodes of this one's loop that are absorbed, itself included, and
    /// that are still to come.
    Absorb {
        from: View,
        node: usize,
        outputs: Vec<usize>,
        inside: Vec<usize>,
        ahead: Vec<usize>,
    },
    /// Hands on a node's arrivals as its departures.
    Bypass {
        from: View,
        node: usize,
    },
    /// Finds a node's results.
    Read {
        from: View,
        node: usize,
    },
}

impl Task {
    pub fn needs(&self) -> Vec<usize> {
        match self {
            Self::Source(_) | Self::Poisson { .. } | Self::Return(_) => Vec::new(),
            Self::Join(a, b) => vec![a.task, b.task],
            Self::Absorb { from, .. } | Self::Bypass { from, .. } | Self::Read { from, .. } => {
                vec![from.task]
            }
        }
    }
}

pub struct Plan {
    /// Each comes after those that it needs.
    pub tasks: Vec<Task>,
    /// Each node's routes. Cut number i leads to the outlet numbered i past the last node.
    pub routes: Vec<Vec<(usize, f64)>>,
    /// Each cut, with the task whose environment has its outlet.
    pub cuts: Vec<(Cut, usize)>,
    /// Single nodes and loops, in the order in which they are absorbed.
    pub blocks: Vec<Vec<usize>>,
}

impl Plan {
    /// `poisson_rates` is what each node gets from Jackson networks, which need no plan themselves.
    pub fn new(network: &Network, flows: &[f64], roles: &Roles, poisson_rates: &[f64]) -> Self {
        let is_planned =
            |node: usize| !matches!(roles.roles[node], Role::Unreached | Role::ProductForm);
        let size = usize::from(network.nodes().len() > SMALL_NETWORK);
        let blocks = Blocks::new(network, flows, is_planned, poisson_rates, LONGEST_LOOP[size]);
        let flows: Vec<f64> = flows
            .iter()
            .copied()
            .chain(blocks.cuts.iter().map(|cut| flows[cut.from] * cut.probability))
            .collect();
        let mut planner = Planner {
            routes: &blocks.routes,
            flows: &flows,
            bypassed: &roles.bypassed,
            meetings: Meetings::new(&blocks, &flows),
            most_outputs: MOST_OUTPUTS[size],
            tasks: Vec::new(),
            open: Vec::new(),
            feeding: vec![Vec::new(); flows.len()],
            complete: vec![None; flows.len()],
        };
        let mut sources: Vec<usize> = (0..network.sources().len()).collect();
        sources.sort_by_key(|&source| natural(network.sources()[source].name()));
        for source in sources {
            let arrivals = &network.sources()[source].arrivals;
            let rate = arrivals.rate();
            let streams = network
                .source_routes(source)
                .iter()
                .filter(|route| is_planned(route.to))
                .map(|route| (route.to, rate * route.probability));
            let task = planner.add(Task::Source(source));
            planner.open_groups(task, &streams.collect());
        }
        for &to in blocks.blocks.iter().flatten().filter(|&&to| poisson_rates[to] > 0.0) {
            let task = planner.add(Task::Poisson { to, rate: poisson_rates[to] });
            planner.open_groups(task, &BTreeMap::from([(to, poisson_rates[to])]));
        }
        for (index, cut) in blocks.cuts.iter().enumerate() {
            let task = planner.add(Task::Return(index));
            planner
                .open_groups(task, &BTreeMap::from([(cut.to, flows[cut.from] * cut.probability)]));
        }
        blocks.blocks.iter().for_each(|block| planner.take(block));
        let outlets: Vec<usize> = planner.feeding[network.nodes().len()..]
            .iter()
            .map(|open| planner.open[open[0]].task)
            .collect();
        let tasks = planner.tasks;
        Self {
            tasks,
            routes: blocks.routes,
            cuts: blocks.cuts.into_iter().zip(outlets).collect(),
            blocks: blocks.blocks,
        }
    }

    /// The numbers of the tasks that it takes to read the `wanted` nodes, and to renew every cut's stream.
    pub fn tasks_for(&self, wanted: &[bool]) -> Vec<usize> {
        let mut needed: Vec<bool> = self
            .tasks
            .iter()
            .map(|task| matches!(task, Task::Read { node, .. } if wanted[*node]))
            .collect();
        self.cuts.iter().for_each(|&(_, task)| needed[task] = true);
        for (index, task) in self.tasks.iter().enumerate().rev() {
            if needed[index] {
                task.needs().into_iter().for_each(|need| needed[need] = true);
            }
        }
        (0..needed.len()).filter(|&index| needed[index]).collect()
    }
}

/// Streams that have been made and not yet consumed, with their rates. They share a state.
struct Open {
    task: usize,
    streams: BTreeMap<usize, f64>,
}

struct Planner<'a> {
    routes: &'a [Vec<(usize, f64)>],
    flows: &'a [f64],
    bypassed: &'a [bool],
    meetings: Meetings<'a>,
    most_outputs: usize,
    tasks: Vec<Task>,
    open: Vec<Open>,
    /// For each node, the entries of `open` that feed it.
    feeding: Vec<Vec<usize>>,
    /// For each node, the first task whose environment held all its arrivals so far.
    complete: Vec<Option<usize>>,
}

impl Planner<'_> {
    fn add(&mut self, task: Task) -> usize {
        self.tasks.push(task);
        self.tasks.len() - 1
    }

    fn open_groups(&mut self, task: usize, streams: &BTreeMap<usize, f64>) {
        for group in self.meetings.groups(streams, self.most_outputs) {
            for &to in &group {
                self.complete[to] = self.feeding[to].is_empty().then_some(task);
                self.feeding[to].push(self.open.len());
            }
            self.open
                .push(Open { task, streams: group.iter().map(|to| (*to, streams[to])).collect() });
        }
    }

    /// Reads the nodes of a block, and absorbs them for the sake of later ones.
    fn take(&mut self, block: &[usize]) {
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
        self.read_each(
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
        Some(View { task: self.add(Task::Join(a, b)), outputs })
    }

    /// A node is read when all the rest of its loop is absorbed. Halving shares most of that work.
    fn read_each(&mut self, from: View, inside: &[usize], left: &[usize], first: usize) {
        if let [node] = *left {
            self.add(Task::Read { from, node });
            return;
        }
        let (early, late) = left.split_at(left.len().div_ceil(2));
        for (absorbed, rest) in [(early, late), (late, early)] {
            let view = self.absorb_each(from.clone(), inside, absorbed, rest, false, first);
            self.read_each(view, &[inside, absorbed].concat(), rest, first);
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
                Task::Bypass { from, node }
            } else {
                Task::Absorb { from, node, outputs: outputs.clone(), inside, ahead }
            };
            let known = self.tasks[first..].iter().position(|known| *known == task);
            from = View { task: known.map_or_else(|| self.add(task), |at| first + at), outputs };
        }
        from
    }
}
