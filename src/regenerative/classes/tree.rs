//! The kernels of an epoch from its tree of stochastic state classes: Biagi's sections 3.3 and 3.4.

use super::class::{Class, Rules, Successor};
use super::density::{Density, TimeLaw};
use super::epochs::Regenerations;
use super::expolynomial::Units;
use super::renewal::{Grid, Kernel};
use crate::Result;
use crate::regenerative::task::Task;
use std::collections::BTreeMap;

/// The work of carrying one term of a density through a firing, and of evaluating one.
const TERM_WORK: f64 = 2500.0;
const VALUE_WORK: f64 = 30.0;

/// A class that is not expanded yet. Leaves that differ only in their densities are one.
#[derive(Default)]
struct Leaf {
    density: Density,
    entry: TimeLaw,
    /// Of being entered by the last time that is asked for.
    chance: f64,
}

#[derive(Default)]
pub(super) struct Tree {
    leaves: BTreeMap<Class, Leaf>,
    /// By the next regeneration, when it comes.
    ends: BTreeMap<usize, TimeLaw>,
    /// The changes of the reward's rate, as classes are entered and left.
    rate: TimeLaw,
    /// The probability that rounding has made or lost.
    rounding: f64,
}

impl Tree {
    pub fn new(rules: &mut Rules, node: usize, ages: &[i64]) -> Result<Self> {
        let mut tree = Self::default();
        for (class, density) in rules.first(node, ages, Density::certain())? {
            let chance = density.law_of(class.entered, rules.units).by(0.0, rules.units);
            let leaf = tree.leaves.entry(class).or_default();
            leaf.density.add(1.0, &density);
            leaf.entry.add(chance, &TimeLaw::at_start());
            leaf.chance += chance;
        }
        Ok(tree)
    }

    /// The leaves, each with its chance.
    pub fn leaves(&self) -> impl Iterator<Item = (&Class, f64)> {
        self.leaves.iter().map(|(class, leaf)| (class, leaf.chance))
    }

    pub fn expand(
        &mut self,
        class: &Class,
        rules: &mut Rules,
        (regenerations, horizon): (&Regenerations, f64),
        task: &Task,
    ) -> Result<()> {
        let (node, units) = (rules.graph.node(class.node)?, rules.units);
        let outcomes = node.timers.len() + node.moves.len();
        task.spend(TERM_WORK * (self.leaves[class].density.terms() * outcomes) as f64)?;
        let Leaf { density, entry, .. } = self.leaves.remove(class).unwrap_or_default();
        let rate = if rules.graph.has_goal() { 0.0 } else { node.rate };
        self.rate.add(rate, &entry);
        let mut unaccounted = if outcomes > 0 { entry.by(f64::INFINITY, units) } else { 0.0 };
        for firing in rules.firings(class, &density)? {
            let when = firing.content.law_of(firing.at, units);
            let (total, weight) = (
                when.by(f64::INFINITY, units),
                firing.moves.iter().map(|one| one.weight).sum::<f64>(),
            );
            self.rate.add(-rate * weight, &when);
            unaccounted -= weight * total;
            let chance = when.by(horizon, units);
            for &one in firing.moves.iter().filter(|_| chance > 0.0) {
                match rules.successor(class, &firing, one)? {
                    Successor::Regenerates(next) => {
                        let next = regenerations.number(&next).into_iter();
                        next.for_each(|next| {
                            self.ends.entry(next).or_default().add(one.weight, &when)
                        });
                    }
                    Successor::Classes(all) => {
                        let is_only = all.len() == 1;
                        for (class, density) in all {
                            let own = (!is_only).then(|| density.law_of(class.entered, units));
                            let entry = own.as_ref().unwrap_or(&when);
                            let leaf = self.leaves.entry(class).or_default();
                            leaf.density.add(one.weight, &density);
                            leaf.entry.add(one.weight, entry);
                            leaf.chance += one.weight * entry.by(horizon, units);
                        }
                    }
                }
            }
        }
        self.rounding += unaccounted.abs();
        Ok(())
    }

    /// What enters a leaf is lost.
    pub fn kernel(&self, grid: Grid, units: Units, task: &Task) -> Result<Kernel> {
        let table = |law: &TimeLaw| {
            let values = law.tabulated(grid.step, grid.last, units);
            task.spend(VALUE_WORK * (law.terms() * values.len()) as f64).map(|()| values)
        };
        let mut lost = TimeLaw::default();
        lost.add(self.rounding, &TimeLaw::at_start());
        self.leaves.values().for_each(|leaf| lost.add(1.0, &leaf.entry));
        let mut ends = Vec::new();
        for (&next, law) in &self.ends {
            let mut by = table(law)?;
            by[0] = 0.0;
            ends.push((next, by.windows(2).map(|pair| pair[1] - pair[0]).collect()));
        }
        Ok(Kernel { ends, rate: table(&self.rate)?, lost: table(&lost)? })
    }
}
