//! State classes and their successors. The rule is the same for a zone and for a density on it.
//!
//! A class's variables are points in time: when it was entered, and when each timer is due. A
//! fixed delay adds none, since it only shifts the moment at which it began.

use super::expolynomial::{Factor, Units};
use super::zone::{Moment, VARIABLES, Zone};
use crate::law::Shape;
use crate::law::piecewise::Density as Slope;
use crate::regenerative::delay::Delay;
use crate::regenerative::graph::{Graph, Move, Node};
use crate::regenerative::options::Method;
use crate::{Error, Result};

/// The most outcomes of starting the timers of one class.
const MAX_BRANCHES: usize = 10_000;
/// An Erlang law with more phases has terms that cancel too much.
pub(super) const MOST_PHASES: usize = 12;

/// What is known of the times of a class.
pub(super) trait Content: Clone {
    /// The part in which `early` is no later than `late`, unless that has probability 0.
    fn ordered(self, early: Moment, late: Moment) -> Option<Self>;
    /// Multiplied by the sum of `factors` at the time from `from` to `to`.
    fn times(self, factors: &[Factor], from: Moment, to: Moment, units: Units) -> Self;
    /// With only the variables of `kept`, renumbered in that order.
    fn select(self, kept: &[Moment], units: Units) -> Self;
}

impl Content for Zone {
    fn ordered(self, early: Moment, late: Moment) -> Option<Self> {
        Zone::ordered(self, early, late)
    }

    fn times(self, _: &[Factor], _: Moment, _: Moment, _: Units) -> Self {
        self
    }

    fn select(self, kept: &[Moment], _: Units) -> Self {
        self.projected(kept)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Timer {
    pub due: Moment,
    /// In ticks, if it is known.
    pub age: Option<i64>,
}

/// A class but for its content.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Class {
    pub node: usize,
    pub entered: Moment,
    pub timers: Vec<Timer>,
}

/// A node with the age of each timer. `None` is the goal.
pub(super) type Regeneration = Option<(usize, Vec<i64>)>;

/// Something that can happen next in a class.
pub(super) struct Firing<C> {
    pub at: Moment,
    /// The part of the class in which it does.
    pub content: C,
    pub moves: Vec<Move>,
}

pub(super) enum Successor<C> {
    Regenerates(Regeneration),
    Classes(Vec<(Class, C)>),
}

pub(super) struct Rules<'a, 'g> {
    pub graph: &'a mut Graph<'g>,
    pub units: Units,
}

impl Rules<'_, '_> {
    /// The classes in which an epoch begins.
    pub fn first<C: Content>(
        &mut self,
        node: usize,
        ages: &[i64],
        whole: C,
    ) -> Result<Vec<(Class, C)>> {
        let timers: Vec<_> = ages.iter().map(|&age| Err(age)).collect();
        self.enter(node, Moment::default(), &timers, whole)
    }

    pub fn firings<C: Content>(&mut self, class: &Class, content: &C) -> Result<Vec<Firing<C>>> {
        let (node, units) = (self.graph.node(class.node)?, self.units);
        let first_at = |at: Moment, content: Option<C>| {
            let first = class
                .timers
                .iter()
                .try_fold(content?, |part, timer| part.ordered(at, timer.due))?;
            Some(first.times(
                &[Factor::exponential(-units.quanta(node.exit))],
                class.entered,
                at,
                units,
            ))
        };
        let mut firings = Vec::new();
        for (position, timer) in class.timers.iter().enumerate() {
            let tied: Vec<usize> =
                (0..class.timers.len()).filter(|&at| class.timers[at].due == timer.due).collect();
            let Some(content) = first_at(timer.due, (tied[0] == position).then(|| content.clone()))
            else {
                continue;
            };
            let mut moves = Vec::new();
            for (at, chance) in self.graph.chances(class.node, &tied)? {
                moves.extend(
                    self.graph.firing(class.node, at)?.iter().map(|one| one.weighted(chance)),
                );
            }
            firings.push(Firing { at: timer.due, content, moves });
        }
        if node.exit > 0.0 {
            let at = next_variable(class)?;
            let content = first_at(at, content.clone().ordered(class.entered, at));
            firings.extend(content.map(|content| Firing {
                at,
                content,
                moves: node.moves.clone(),
            }));
        }
        Ok(firings)
    }

    /// Where one move of a firing leads, with its weight left out.
    pub fn successor<C: Content>(
        &mut self,
        class: &Class,
        firing: &Firing<C>,
        one: Move,
    ) -> Result<Successor<C>> {
        let (from, to) = (self.graph.node(class.node)?, self.graph.node(one.to)?);
        let is_known = firing.at.variable == class.entered.variable;
        let elapsed = is_known.then_some(firing.at.ticks - class.entered.ticks);
        let aged = |timer: Timer| Timer {
            age: timer.age.zip(elapsed).map(|(age, more)| age + more),
            ..timer
        };
        let timers: Vec<_> = one
            .origins(&from, &to)
            .map(|at| at.map(|at| aged(class.timers[at])).ok_or(0))
            .collect();
        let ages: Option<Vec<i64>> =
            timers.iter().map(|timer| timer.map_or_else(Some, |timer| timer.age)).collect();
        let takes_time = timers.iter().flatten().all(|timer| timer.due != firing.at);
        Ok(match ages {
            _ if takes_time && to.is_goal => Successor::Regenerates(None),
            Some(ages) if takes_time => Successor::Regenerates(Some((one.to, ages))),
            _ => Successor::Classes(self.enter(
                one.to,
                firing.at,
                &timers,
                firing.content.clone(),
            )?),
        })
    }

    /// Each of `timers` runs already, or is still to be drawn and has the age that is given.
    fn enter<C: Content>(
        &mut self,
        index: usize,
        entered: Moment,
        timers: &[std::result::Result<Timer, i64>],
        content: C,
    ) -> Result<Vec<(Class, C)>> {
        let undrawn = |age| Timer { due: entered, age: Some(age) };
        let class = Class {
            node: index,
            entered,
            timers: timers.iter().map(|t| t.unwrap_or_else(undrawn)).collect(),
        };
        let (mut classes, node) = (vec![self.tidy(class, content)], self.graph.node(index)?);
        for (position, age) in
            timers.iter().enumerate().filter_map(|(at, timer)| Some((at, timer.err()?)))
        {
            for (class, content) in std::mem::take(&mut classes) {
                self.draw(&node, (position, age), (&class, &content), &mut classes)?;
            }
        }
        Ok(classes.into_iter().map(|(class, content)| self.tidy(class, content)).collect())
    }

    /// Adds a class for each piece of a timer's law.
    fn draw<C: Content>(
        &self,
        node: &Node,
        (position, age): (usize, i64),
        (class, content): (&Class, &C),
        classes: &mut Vec<(Class, C)>,
    ) -> Result<()> {
        let (delay, units) = (self.graph.delay(node.timers[position]), self.units);
        let began = class.entered.plus(-age);
        let survival = if age > 0 { delay.survival(units.time(age)) } else { 1.0 };
        for mut piece in
            pieces(&delay, units).unwrap_or_else(|| vec![Piece::support(&delay, units)])
        {
            if age > 0 && piece.to.is_some_and(|to| to <= age) {
                continue;
            }
            piece.density.iter_mut().for_each(|term| term.factor /= survival);
            let (start, is_atom) = (began.plus(piece.from), piece.to == Some(piece.from));
            let due = if is_atom { start } else { next_variable(class)? };
            let within = content.clone().ordered(began.plus(piece.from.max(age)), due);
            let within =
                piece.to.into_iter().fold(within, |part, to| part?.ordered(due, began.plus(to)));
            let mut class = class.clone();
            class.timers[position].due = due;
            classes
                .extend(within.map(|part| (class, part.times(&piece.density, start, due, units))));
            if classes.len() > MAX_BRANCHES {
                return Err(Method::StateClasses.refusal("the laws have too many pieces"));
            }
        }
        Ok(())
    }

    /// Drops the variables that are no longer used, and numbers the others in the order of use.
    fn tidy<C: Content>(&self, mut class: Class, content: C) -> (Class, C) {
        let mut kept = vec![Moment::of(0)];
        for moment in class.moments() {
            let old = Moment::of(moment.variable);
            moment.variable = kept.iter().position(|&other| other == old).unwrap_or_else(|| {
                kept.push(old);
                kept.len() - 1
            });
        }
        (class, content.select(&kept, self.units))
    }
}

impl Class {
    fn moments(&mut self) -> impl Iterator<Item = &mut Moment> {
        [&mut self.entered].into_iter().chain(self.timers.iter_mut().map(|timer| &mut timer.due))
    }

    /// The class with the time of its entry as 0, so that it can be met again.
    pub fn timeless(mut self, zone: &Zone) -> (Self, Zone) {
        let mut bases: Vec<Moment> = Vec::new();
        for moment in self.moments() {
            let known = bases.iter().position(|base| base.variable == moment.variable);
            let variable = known.unwrap_or_else(|| {
                bases.push(*moment);
                bases.len() - 1
            });
            *moment = Moment { variable, ticks: moment.ticks - bases[variable].ticks };
        }
        (self, zone.projected(&bases))
    }
}

fn next_variable(class: &Class) -> Result<Moment> {
    let used = class
        .timers
        .iter()
        .map(|timer| timer.due.variable)
        .fold(class.entered.variable, usize::max);
    let refusal =
        || -> Error { Method::StateClasses.refusal("too many random timers run at once") };
    Some(Moment::of(used + 1)).filter(|next| next.variable < VARIABLES).ok_or_else(refusal)
}

/// A part of a law, with its density as a function of the time from its start; or an atom.
pub(super) struct Piece {
    from: i64,
    to: Option<i64>,
    density: Vec<Factor>,
}

impl Piece {
    /// Where a law lies whose density is no expolynomial. It serves only to explore zones.
    fn support(delay: &Delay, units: Units) -> Self {
        let from = if let Shape::Pareto { scale, .. } = *delay.law.shape() { scale } else { 0.0 };
        Self { from: units.ticks(from), to: None, density: Vec::new() }
    }
}

/// The law in pieces, if they are expolynomials.
pub(super) fn pieces(delay: &Delay, units: Units) -> Option<Vec<Piece>> {
    let term = |factor, power| Factor { factor, power, rate: 0 };
    if let Shape::Erlang { mean, .. } | Shape::Gamma { mean, .. } = *delay.law.shape() {
        let phases = (1.0 / delay.law.scv()).round();
        let (rate, power) = (phases / mean, (phases as u16).checked_sub(1)?);
        let factor = (1..=power).fold(rate, |factor, k| factor * rate / f64::from(k));
        let density = vec![Factor { factor, power, rate: -units.quanta(rate) }];
        let is_erlang = delay.singularity.is_none() && phases as usize <= MOST_PHASES;
        return is_erlang.then(|| vec![Piece { from: 0, to: None, density }]);
    }
    let pieces = delay.pieces.iter().map(|piece| {
        let (from, to) = (units.ticks(piece.from), units.ticks(piece.to));
        let (mass, width) = (piece.probability, units.time(to - from));
        let density = match piece.density {
            _ if from == to => vec![term(mass, 0)],
            Slope::Flat => vec![term(mass / width, 0)],
            Slope::Rising => vec![term(2.0 * mass / width / width, 1)],
            Slope::Falling => {
                vec![term(2.0 * mass / width, 0), term(-2.0 * mass / width / width, 1)]
            }
        };
        Piece { from, to: Some(to), density }
    });
    (!delay.pieces.is_empty()).then(|| pieces.collect())
}
