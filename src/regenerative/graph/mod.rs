//! The markings of a net that take time, and the moves between them.
//!
//! The graph grows only as a method asks for its nodes, because timing alone may bound a net.

mod effect;
mod instant;

pub(super) use effect::{Effect, Effects, NO_EFFECT};

use super::delay::Delay;
use crate::law::{Distribution, PhaseType};
use crate::petri::{Earning, Loss, Net};
use crate::state_space::{Moves, States};
use crate::{Error, Fault, Result};
use instant::Instant;
use std::cell::OnceCell;
use std::rc::Rc;

/// The most general timers that can run at once.
pub(super) const MAX_TIMERS: usize = 16;
/// The most nodes. Each takes about 400 bytes.
const MAX_NODES: usize = 2_000_000;

/// What a graph follows beside the marking.
#[derive(Debug, Clone, Default)]
pub(super) enum Follow {
    /// The reward's rate.
    #[default]
    Rate,
    /// That, and its losses and impulses.
    Reward,
    /// The tokens that leave each place.
    Tokens,
    /// Whether a marking with a rate has been reached.
    Reach,
    /// The phase of an amount of work, which moves at the reward's rate and restarts at a loss.
    Work(PhaseType),
}

/// A marking with the phases of its phase-type timers.
#[derive(Debug, Default)]
pub(super) struct Node {
    /// Of the reward.
    pub rate: f64,
    pub is_goal: bool,
    /// Whether a transition with `keep` is enabled.
    pub can_lose: bool,
    /// The enabled transitions with general timers, in the net's order.
    pub timers: Vec<usize>,
    /// What can happen at an exponential rate, and the sum of those rates.
    pub moves: Vec<Move>,
    pub exit: f64,
    /// Where each timer's firing leads.
    firings: Vec<OnceCell<Rc<[Move]>>>,
}

/// One outcome of a firing, with the immediate ones that follow it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Move {
    pub to: usize,
    /// A rate or a chance.
    pub weight: f64,
    pub effect: u32,
    /// A bit for each timer of the node before that keeps running.
    kept: u16,
}

impl Move {
    /// For each timer of `to`, its position among those of `from`, unless it starts now.
    pub fn origins(self, from: &Node, to: &Node) -> impl Iterator<Item = Option<usize>> {
        let kept = move |at: &usize| self.kept >> at & 1 == 1;
        to.timers.iter().map(move |timer| from.timers.binary_search(timer).ok().filter(kept))
    }

    pub fn weighted(self, factor: f64) -> Self {
        Self { weight: self.weight * factor, ..self }
    }

    /// Whether any timer keeps running.
    pub fn keeps_a_timer(self) -> bool {
        self.kept != 0
    }
}

pub(super) struct Graph<'a> {
    pub net: &'a Net,
    earning: &'a Earning,
    follow: Follow,
    /// The transitions whose timers are followed by phase, in the order of their entries in a key.
    phased: Vec<(usize, PhaseType)>,
    /// By transition, the law of a general timer.
    delays: Vec<Option<Rc<Delay>>>,
    /// A marking, the phases of `phased`, and the phase of the work. Finished work has an empty key.
    keys: States,
    nodes: Vec<Option<Rc<Node>>>,
    pub effects: Effects,
    pub start: Vec<Move>,
}

impl<'a> Graph<'a> {
    /// `by_phase` says which phase-type laws are to be part of the nodes, and so no general timers.
    pub fn new(
        (net, earning): (&'a Net, &'a Earning),
        start: &Moves,
        follow: Follow,
        by_phase: impl Fn(&Distribution) -> bool,
    ) -> Result<Self> {
        let (mut phased, mut delays) = (Vec::new(), vec![None; net.transitions.len()]);
        for (at, rule) in net.transitions.iter().enumerate() {
            let Some(law) = rule.delay.as_ref().filter(|_| rule.base_rate().is_none()) else {
                continue;
            };
            let law = law.concrete();
            match by_phase(&law).then(|| law.as_phase_type()).flatten() {
                Some(phases) => phased.push((at, phases)),
                None => delays[at] = Some(Rc::new(Delay::new(&law)?)),
            }
        }
        let is_lossy = matches!(follow, Follow::Reward) && !earning.keep.is_empty();
        let effects = Effects::new(if is_lossy { earning.loss } else { Loss::Total });
        let (keys, nodes) = (States::default(), Vec::new());
        let mut graph =
            Self { net, earning, follow, phased, delays, keys, nodes, effects, start: Vec::new() };
        let mut first = Vec::new();
        for (marking, chance) in start.iter() {
            graph.settle(Instant::first(&graph, marking), chance, &[], &mut first)?;
        }
        Ok(Self { start: first, ..graph })
    }

    /// The nodes that are known so far.
    pub fn len(&self) -> usize {
        self.keys.len()
    }

    pub fn has_timers(&self) -> bool {
        self.delays().next().is_some()
    }

    /// The laws of the general timers.
    pub fn delays(&self) -> impl Iterator<Item = &Delay> {
        self.delays.iter().flatten().map(Rc::as_ref)
    }

    /// Whether the question is about reaching a node that is a goal.
    pub fn has_goal(&self) -> bool {
        matches!(self.follow, Follow::Reach | Follow::Work(_))
    }

    /// The law of one of a node's timers.
    pub fn delay(&self, timer: usize) -> Rc<Delay> {
        self.delays[timer].clone().expect("a node lists only general timers")
    }

    pub fn marking(&self, node: usize) -> Vec<u32> {
        let mut key = self.key(node);
        key.truncate(self.net.places.len());
        key
    }

    fn key(&self, node: usize) -> Vec<u32> {
        let mut key = Vec::new();
        self.keys.read(node, &mut key);
        key
    }

    fn intern(&mut self, key: &[u32]) -> Result<usize> {
        if self.keys.len() >= MAX_NODES {
            return Err(self.net.too_large(MAX_NODES, key));
        }
        let (node, is_new) = self.keys.intern(key);
        self.nodes.extend(is_new.then_some(None));
        Ok(node)
    }

    pub fn node(&mut self, index: usize) -> Result<Rc<Node>> {
        if let Some(node) = &self.nodes[index] {
            return Ok(Rc::clone(node));
        }
        let node = Rc::new(self.expand(&self.key(index))?);
        self.nodes[index] = Some(Rc::clone(&node));
        Ok(node)
    }

    /// Where the firing of the timer at this position of a node leads.
    pub fn firing(&mut self, index: usize, position: usize) -> Result<Rc<[Move]>> {
        let node = self.node(index)?;
        if let Some(moves) = node.firings[position].get() {
            return Ok(Rc::clone(moves));
        }
        let mut moves = Vec::new();
        self.fire(&self.key(index), &node.timers, node.timers[position], 1.0, &mut moves)?;
        Ok(Rc::clone(node.firings[position].get_or_init(|| moves.into())))
    }

    /// The chance of each to fire first, of the timers at these positions that are due together.
    pub fn chances(&mut self, index: usize, due: &[usize]) -> Result<Vec<(usize, f64)>> {
        if let [only] = *due {
            return Ok(vec![(only, 1.0)]);
        }
        let timers = &self.node(index)?.timers;
        let due: Vec<usize> = due.iter().map(|&position| timers[position]).collect();
        let chances = self.net.chances(&due, &self.marking(index))?;
        let position = |timer: usize| timers.partition_point(|&other| other < timer);
        Ok(chances.into_iter().map(|(timer, chance)| (position(timer), chance)).collect())
    }

    fn expand(&mut self, key: &[u32]) -> Result<Node> {
        let Some(marking) = key.get(..self.net.places.len()) else {
            return Ok(Node { is_goal: true, ..Node::default() });
        };
        let (net, mut moves) = (self.net, Vec::new());
        let (rate, enabled) =
            (net.reward_rate(self.earning, marking)?, net.enabled_timed(marking)?);
        let timers: Vec<usize> =
            enabled.iter().copied().filter(|&one| self.delays[one].is_some()).collect();
        if timers.len() > MAX_TIMERS {
            let at = net.describe(marking);
            let fault =
                Fault::new(format!("over {MAX_TIMERS} general timers run at once with {at}"));
            return Err(Error::Limit(fault.help("make some exponential, or use `simulate`")));
        }
        for &transition in &enabled {
            let mut speed = net.rate(transition, marking)?;
            if let Ok(at) = self.phased.binary_search_by_key(&transition, |entry| entry.0) {
                let row = phase_rates(&self.phased[at].1, key[marking.len() + at]);
                speed = self.change_phase(key, marking.len() + at, &row, 1.0, &mut moves)?;
            }
            if speed > 0.0 {
                self.fire(key, &timers, transition, speed, &mut moves)?;
            }
        }
        if let (Follow::Work(work), true) = (&self.follow, rate != 0.0) {
            check_progress(rate)?;
            let row = phase_rates(work, key[key.len() - 1]);
            let weight = self.change_phase(key, key.len() - 1, &row, rate, &mut moves)?;
            if weight > 0.0 {
                moves.push(Move { to: self.intern(&[])?, weight, effect: NO_EFFECT, kept: 0 });
            }
        }
        moves.iter_mut().for_each(|one| one.kept &= ((1_u32 << timers.len()) - 1) as u16);
        Ok(Node {
            rate,
            is_goal: matches!(self.follow, Follow::Reach) && rate != 0.0,
            can_lose: self.earning.keep.iter().any(|(one, _)| enabled.contains(one)),
            // An empty `sum` would be −0, whose inverse is −∞.
            exit: moves.iter().fold(0.0, |sum, one| sum + one.weight),
            firings: vec![OnceCell::new(); timers.len()],
            timers,
            moves,
        })
    }

    /// Adds the moves of the phase at `entry` of the key, and gives its rate of finishing.
    fn change_phase(
        &mut self,
        key: &[u32],
        entry: usize,
        row: &[f64],
        speed: f64,
        moves: &mut Vec<Move>,
    ) -> Result<f64> {
        let mut next = key.to_vec();
        for (phase, &rate) in (0..).zip(row).filter(|(_, rate)| **rate > 0.0) {
            next[entry] = phase;
            let to = self.intern(&next)?;
            moves.push(Move { to, weight: speed * rate, effect: NO_EFFECT, kept: u16::MAX });
        }
        let finishing = -row.iter().sum::<f64>();
        let is_rounding = finishing < -1e-14 * row[key[entry] as usize];
        Ok(if is_rounding { 0.0 } else { speed * finishing })
    }
}

fn phase_rates(law: &PhaseType, phase: u32) -> Vec<f64> {
    law.t.row(phase as usize).iter().copied().collect()
}

/// Fails unless a rate or an impulse brings work nearer to its end.
pub(super) fn check_progress(gain: f64) -> Result<()> {
    if gain >= 0.0 {
        return Ok(());
    }
    let fault =
        Fault::new(format!("a completion time needs rewards of 0 or more, and one is {gain}"));
    Err(fault.help("model lost work with `keep`").into())
}
