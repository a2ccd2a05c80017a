//! The chain of a net in steps of time. A state is a node, the ages of its timers, and the work held.
//!
//! In a step, work is done; then at most one exponential transition fires; then each older timer
//! fires with its hazard. Continuous timers go first, since they end within the step.

use super::Problem;
use super::plan::{Plan, Survey};
use super::work::{Held, Levels, Outcomes};
use crate::petri::{Loss, Repeat};
use crate::regenerative::discrete::{Discrete, Edge, State};
use crate::regenerative::graph::{Graph, MAX_TIMERS, Move, NO_EFFECT, Node, check_progress};
use crate::regenerative::task::Task;
use crate::state_space::States;
use crate::{Error, Fault, Result};
use std::collections::BTreeMap;

/// The most states. Each takes about 200 bytes.
const MAX_STATES: usize = 5_000_000;
/// The work of finding one edge.
const EDGE_WORK: f64 = 250.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Timer {
    /// It has this age at the end of the step.
    Running(u32),
    /// It had this age at the start, and may still fire.
    Untested(u32),
    Due,
}

/// A way that a step can go, so far.
#[derive(Debug, Clone, Copy)]
struct Path {
    node: usize,
    timers: [Timer; MAX_TIMERS],
    held: Held,
    effect: u32,
    chance: f64,
    is_quiet: bool,
}

/// A timer's hazard by age, and whether it fires only at the ends of steps.
struct Ages {
    hazards: Vec<f64>,
    is_discrete: bool,
}

struct Builder<'a, 'g> {
    graph: &'a mut Graph<'g>,
    problem: &'a Problem<'a>,
    survey: &'a mut Survey,
    step: f64,
    tail: f64,
    ages: BTreeMap<usize, Ages>,
    levels: Option<Levels>,
    states: States,
    key: Vec<u32>,
    /// Of the state at hand.
    edges: Vec<Edge>,
    older: Option<u32>,
}

/// The chain as far as `last` steps can reach. What it meets is added to `survey`.
pub(super) fn build(
    graph: &mut Graph,
    problem: &Problem,
    (plan, last): (&Plan, usize),
    survey: &mut Survey,
    task: &Task,
) -> Result<Discrete> {
    let redraws = task.earning.repeat == Repeat::Different;
    let levels = problem.work.filter(|_| !problem.leaves_work_out).map(|(work, reach)| {
        check_size(reach / plan.level())?;
        Ok::<_, Error>(Levels::new(work, plan.level(), reach, redraws))
    });
    let mut builder = Builder {
        levels: levels.transpose()?,
        graph,
        problem,
        survey,
        step: plan.step,
        tail: task.tail(),
        ages: BTreeMap::new(),
        states: States::default(),
        key: Vec::new(),
        edges: Vec::new(),
        older: None,
    };
    let mut chain = Discrete::default();
    (chain.start, chain.level) = (builder.start()?, plan.level());
    let (mut depth, mut depth_ends) = (0, builder.states.len());
    while chain.len() < builder.states.len() {
        if chain.len() == depth_ends {
            (depth, depth_ends) = (depth + 1, builder.states.len());
        }
        let state = builder.expand(chain.len(), depth < last)?;
        if state.is_none() {
            chain.goal = Some(chain.len());
        }
        let goal = State {
            node: 0,
            older: chain.len() as u32,
            rate: 1.0,
            time: plan.step,
            waits_for: None,
        };
        task.spend(EDGE_WORK * builder.edges.len() as f64)?;
        chain.push(state.unwrap_or(goal), &mut builder.edges);
        check_size(builder.states.len() as f64)?;
    }
    Ok(chain)
}

fn check_size(states: f64) -> Result<()> {
    if states <= MAX_STATES as f64 {
        return Ok(());
    }
    let fault = Fault::new(format!("in steps of time, the net has over {MAX_STATES} states"));
    let help = "make short delays immediate or exponential, bound every place, or use `simulate`";
    Err(Error::Limit(fault.help(help)))
}

impl Builder<'_, '_> {
    fn start(&mut self) -> Result<Vec<Edge>> {
        let held = self.levels.as_ref().map(Levels::first).unwrap_or_default();
        let timers = [Timer::Running(0); MAX_TIMERS];
        let path = Path { node: 0, timers, held, effect: NO_EFFECT, chance: 1.0, is_quiet: false };
        for one in self.graph.start.clone() {
            self.follow(path, &Node::default(), one)?;
        }
        Ok(std::mem::take(&mut self.edges))
    }

    /// Finds the edges of a state if it `goes_on`. `None` is the goal.
    fn expand(&mut self, index: usize, goes_on: bool) -> Result<Option<State>> {
        self.states.read(index, &mut self.key);
        let [at, level, at_stake, record, ref ages @ ..] = self.key[..] else { return Ok(None) };
        let mut timers = [Timer::Running(0); MAX_TIMERS];
        timers.iter_mut().zip(ages).for_each(|(timer, &age)| *timer = Timer::Untested(age));
        let held = Held { level, at_stake, record };
        let path = Path {
            node: at as usize,
            timers,
            held,
            effect: NO_EFFECT,
            chance: 1.0,
            is_quiet: true,
        };
        let node = self.graph.node(path.node)?;
        let rate = if self.graph.has_goal() || self.levels.is_some() { 0.0 } else { node.rate };
        let mut state =
            State { node: at, older: index as u32, rate, time: self.step, waits_for: None };
        let only_waits = node.exit == 0.0 && node.rate == 0.0 && timers[0] == Timer::Untested(0);
        if let ([timer], true) = (&node.timers[..], only_waits && self.problem.skips_waits) {
            state.waits_for = Some(*timer as u32);
            self.fire(path, &node, 0)?;
            return Ok(Some(state));
        }
        self.note(&node)?;
        self.older = None;
        match self.levels.as_ref().filter(|_| node.rate > 0.0) {
            _ if !goes_on => {}
            Some(levels) => {
                let at_stake = node.can_lose && self.graph.effects.loss == Loss::Incremental;
                for path in
                    self.unfinished(path, levels.earn(held, node.rate * self.step, at_stake))
                {
                    self.exponentials(path, &node)?;
                }
            }
            None => self.exponentials(path, &node)?,
        }
        Ok(Some(State { older: self.older.unwrap_or(state.older), ..state }))
    }

    fn note(&mut self, node: &Node) -> Result<()> {
        self.survey.fastest = self.survey.fastest.max(node.exit);
        if self.problem.work.is_some() && node.rate != 0.0 {
            check_progress(node.rate)?;
            self.survey.rates.insert(node.rate.to_bits());
        }
        for &timer in &node.timers {
            if !self.ages.contains_key(&timer) {
                self.survey.timers.insert(timer);
                let delay = self.graph.delay(timer);
                let reach = self.problem.reach(&delay, self.tail, self.step);
                check_size(reach / self.step)?;
                let hazards = delay.hazards(self.step, reach);
                self.ages.insert(timer, Ages { hazards, is_discrete: delay.is_discrete() });
            }
        }
        Ok(())
    }

    fn exponentials(&mut self, path: Path, node: &Node) -> Result<()> {
        // A step that is too long here only serves to find the net's rates.
        let step = self.step.min(1.0 / node.exit);
        for &one in &node.moves {
            self.follow(Path { chance: path.chance * step, ..path }, node, one)?;
        }
        let stays = if step < self.step { 0.5 } else { 1.0 - step * node.exit };
        self.timers(Path { chance: path.chance * stays, ..path }, node)
    }

    fn follow(&mut self, path: Path, from: &Node, one: Move) -> Result<()> {
        let to = self.graph.node(one.to)?;
        let mut timers = [Timer::Running(0); MAX_TIMERS];
        for (timer, origin) in timers.iter_mut().zip(one.origins(from, &to)) {
            *timer = origin.map_or(Timer::Running(0), |at| path.timers[at]);
        }
        let (effect, chance) =
            (self.graph.effects.then(path.effect, one.effect), path.chance * one.weight);
        self.timers(Path { node: one.to, timers, effect, chance, is_quiet: false, ..path }, &to)
    }

    fn fire(&mut self, path: Path, node: &Node, position: usize) -> Result<()> {
        self.graph
            .firing(path.node, position)?
            .iter()
            .try_for_each(|&one| self.follow(path, node, one))
    }

    fn timers(&mut self, mut path: Path, node: &Node) -> Result<()> {
        let untested =
            node.timers.iter().enumerate().filter_map(|(at, timer)| match path.timers[at] {
                Timer::Untested(age) => Some((at, age as usize, &self.ages[timer])),
                _ => None,
            });
        if let Some((at, age, ages)) = untested.min_by_key(|timer| timer.2.is_discrete) {
            let (hazard, older) = (ages.hazards[age], (age + 1).min(ages.hazards.len() - 1));
            let mut fires = Path { chance: path.chance * hazard, ..path };
            fires.timers[at] = Timer::Due;
            match (hazard > 0.0, ages.is_discrete) {
                (false, _) => {}
                (true, true) => self.timers(fires, node)?,
                (true, false) => self.fire(fires, node, at)?,
            }
            (path.timers[at], path.chance) =
                (Timer::Running(older as u32), path.chance * (1.0 - hazard));
            return if hazard < 1.0 { self.timers(path, node) } else { Ok(()) };
        }
        let due: Vec<usize> =
            (0..node.timers.len()).filter(|&at| path.timers[at] == Timer::Due).collect();
        if due.is_empty() {
            return self.end(path, node);
        }
        for (at, share) in self.graph.chances(path.node, &due)? {
            self.fire(Path { chance: path.chance * share, ..path }, node, at)?;
        }
        Ok(())
    }

    fn end(&mut self, path: Path, node: &Node) -> Result<()> {
        let Some(levels) = self.levels.as_ref().filter(|_| path.effect != NO_EFFECT) else {
            self.arrive(path, node);
            return Ok(());
        };
        let effect = self.graph.effects.get(path.effect);
        check_progress(effect.impulse)?;
        self.survey.impulses.extend((effect.impulse > 0.0).then_some(effect.impulse.to_bits()));
        self.survey.keeps_a_part |= effect.keep > 0.0 && effect.keep < 1.0;
        let outcomes = levels.change(path.held, effect);
        for path in self.unfinished(Path { effect: NO_EFFECT, ..path }, outcomes) {
            self.arrive(path, node);
        }
        Ok(())
    }

    /// Adds the edge for work that ends, and gives the paths on which it goes on.
    fn unfinished(&mut self, path: Path, outcomes: Outcomes) -> impl Iterator<Item = Path> + use<> {
        let ends = 1.0 - outcomes[0].1 - outcomes[1].1;
        if ends > 1e-15 {
            let to = self.states.intern(&[]).0 as u32;
            self.edges.push(Edge { to, effect: NO_EFFECT, chance: path.chance * ends });
        }
        let mut paths = [path; 2];
        for (path, (held, share)) in paths.iter_mut().zip(outcomes) {
            (path.held, path.chance) = (held, path.chance * share);
        }
        paths.into_iter().filter(|path| path.chance > 0.0)
    }

    fn arrive(&mut self, path: Path, node: &Node) {
        if path.chance == 0.0 {
            return;
        }
        self.key.clear();
        if !node.is_goal {
            self.key.extend([
                path.node as u32,
                path.held.level,
                path.held.at_stake,
                path.held.record,
            ]);
            self.key.extend(path.timers[..node.timers.len()].iter().map(|timer| match timer {
                Timer::Running(age) | Timer::Untested(age) => *age,
                Timer::Due => 0,
            }));
        }
        let to = self.states.intern(&self.key).0 as u32;
        self.older = if path.is_quiet { Some(to) } else { self.older };
        self.edges.push(Edge { to, effect: path.effect, chance: path.chance });
    }
}
