//! The graph of where jobs can be: a vertex for each station, class and stage that a job reaches.
//!
//! Most models set options for classes that never come, so only what is in this graph is judged.

use petgraph::graph::{DiGraph, NodeIndex};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Spot {
    pub station: usize,
    pub class: usize,
    /// Whether the job was made by a fork, and so ends at a join.
    pub is_task: bool,
    pub stage: Stage,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Stage {
    Arriving,
    Leaving,
    /// At a fork that has drawn this one of its sets of tasks.
    Forking(usize),
}

/// What happens at a vertex, with the vertices that follow.
pub(super) enum Step {
    Serve(usize),
    /// Takes no time.
    Pass(Vec<(usize, f64)>),
    Balance(&'static str, Vec<usize>),
    Split(Split),
    Sink,
    /// A task ends.
    Join,
    /// A closed job returns to its source.
    Return,
    /// The reason is in the report.
    Refused,
}

pub(super) struct Split {
    /// Where tasks begin, and how many.
    pub tasks: Vec<(usize, u64)>,
    /// Unless it is all of them.
    pub wait_for: Option<u64>,
    /// Where the job leaves its join, or `None` if the tasks go to a sink.
    pub then: Option<usize>,
}

impl Step {
    /// Where the job itself goes next.
    pub fn next(&self) -> Vec<usize> {
        match self {
            Self::Serve(next) => vec![*next],
            Self::Split(split) => split.then.into_iter().collect(),
            _ => self.at_once(),
        }
    }

    /// Where it goes next in no time.
    fn at_once(&self) -> Vec<usize> {
        match self {
            Self::Pass(shares) => shares.iter().map(|&(to, _)| to).collect(),
            Self::Balance(_, targets) => targets.clone(),
            _ => Vec::new(),
        }
    }

    /// Where the job or its tasks go next.
    pub fn next_with_tasks(&self) -> Vec<usize> {
        let mut next = self.next();
        if let Self::Split(split) = self {
            next.extend(split.tasks.iter().map(|&(to, _)| to));
        }
        next
    }
}

#[derive(Default)]
pub(super) struct Flow {
    pub spots: Vec<Spot>,
    pub steps: Vec<Step>,
    /// The vertices that split, inner ones first.
    pub splits: Vec<usize>,
}

impl Flow {
    pub fn vertices(&self) -> impl Iterator<Item = (usize, Spot, &Step)> {
        self.spots.iter().zip(&self.steps).enumerate().map(|(at, (&spot, step))| (at, spot, step))
    }

    /// The vertices at which a job is served, each with the one at which it leaves.
    pub fn visits(&self) -> impl Iterator<Item = (usize, Spot, usize)> {
        self.vertices().filter_map(|(at, spot, step)| match step {
            Step::Serve(next) => Some((at, spot, *next)),
            _ => None,
        })
    }

    /// Marks `starts`, and what `next` leads to from them.
    pub fn reach(
        &self,
        starts: impl IntoIterator<Item = usize>,
        next: impl Fn(usize) -> Vec<usize>,
    ) -> Vec<bool> {
        let mut reached = vec![false; self.spots.len()];
        let mut pending: Vec<usize> = starts.into_iter().collect();
        while let Some(at) = pending.pop() {
            if !std::mem::replace(&mut reached[at], true) {
                pending.extend(next(at));
            }
        }
        reached
    }

    /// Marks where a job can be in no time after `starts`.
    pub fn just_after(&self, starts: impl IntoIterator<Item = usize>) -> Vec<bool> {
        self.reach(starts, |at| self.steps[at].at_once())
    }

    /// Marks where a job can have been no time before `ends`.
    pub fn just_before(&self, ends: impl IntoIterator<Item = usize>) -> Vec<bool> {
        let mut sources = vec![Vec::new(); self.spots.len()];
        for (at, _, step) in self.vertices() {
            step.at_once().into_iter().for_each(|to| sources[to].push(at));
        }
        self.reach(ends, |at| sources[at].clone())
    }

    /// The sets of vertices that a job never leaves once it is in one.
    pub fn recurrent_sets(&self) -> Vec<Vec<usize>> {
        let mut graph = DiGraph::<(), (), usize>::default();
        self.spots.iter().for_each(|_| _ = graph.add_node(()));
        for (at, _, step) in self.vertices() {
            graph.extend_with_edges(step.next().into_iter().map(|to| (at, to)));
        }
        let components = petgraph::algo::kosaraju_scc(&graph);
        let mut component_of = vec![0; self.spots.len()];
        for (index, component) in components.iter().enumerate() {
            component.iter().for_each(|at| component_of[at.index()] = index);
        }
        let stays = |at: &NodeIndex<usize>| {
            graph.neighbors(*at).all(|to| component_of[to.index()] == component_of[at.index()])
        };
        let closed = components.iter().filter(|component| component.iter().all(stays));
        closed.map(|component| component.iter().map(|at| at.index()).collect()).collect()
    }

    /// Sends the jobs that come to `vertex` back to their source. Returns where they enter again.
    pub fn cut(&mut self, vertex: usize) -> usize {
        let entry = self.spots.len();
        let step = std::mem::replace(&mut self.steps[vertex], Step::Return);
        self.spots.push(self.spots[vertex]);
        self.steps.push(step);
        self.splits.iter_mut().filter(|at| **at == vertex).for_each(|at| *at = entry);
        entry
    }
}
