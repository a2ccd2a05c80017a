//! What the firings of one instant do to a reward.

use crate::petri::Loss;
use std::collections::{BTreeMap, HashMap};

/// The number of the effect that changes nothing.
pub(in crate::regenerative) const NO_EFFECT: u32 = 0;

/// The reward at stake is multiplied by `keep`, and then `impulse` is added.
#[derive(Debug, Clone, PartialEq)]
pub(in crate::regenerative) struct Effect {
    pub keep: f64,
    pub impulse: f64,
    /// Whether what is left is safe from later losses, as after any firing under incremental loss.
    pub secures: bool,
    /// The tokens that leave each place, if they are counted.
    pub taken: BTreeMap<usize, u64>,
}

impl Default for Effect {
    fn default() -> Self {
        Self { keep: 1.0, impulse: 0.0, secures: false, taken: BTreeMap::new() }
    }
}

/// Numbers the effects of a net, which are few.
#[derive(Debug)]
pub(in crate::regenerative) struct Effects {
    pub loss: Loss,
    pub all: Vec<Effect>,
    numbers: HashMap<([u64; 3], BTreeMap<usize, u64>), u32>,
    products: HashMap<(u32, u32), u32>,
}

impl Effects {
    pub fn new(loss: Loss) -> Self {
        let mut effects =
            Self { loss, all: Vec::new(), numbers: HashMap::new(), products: HashMap::new() };
        effects.insert(Effect::default());
        effects
    }

    pub fn get(&self, number: u32) -> &Effect {
        &self.all[number as usize]
    }

    pub fn number(&mut self, effect: Effect) -> u32 {
        if effect == Effect::default() { NO_EFFECT } else { self.insert(effect) }
    }

    fn insert(&mut self, effect: Effect) -> u32 {
        let bits = [effect.keep.to_bits(), effect.impulse.to_bits(), effect.secures.into()];
        *self.numbers.entry((bits, effect.taken.clone())).or_insert_with(|| {
            self.all.push(effect);
            self.all.len() as u32 - 1
        })
    }

    /// The effect of `first` and then `second`, with no time between them.
    pub fn then(&mut self, first: u32, second: u32) -> u32 {
        if first == NO_EFFECT || second == NO_EFFECT {
            return first.max(second);
        }
        if let Some(&known) = self.products.get(&(first, second)) {
            return known;
        }
        let (mut both, later) = (self.get(first).clone(), self.get(second));
        let keep = if both.secures { 1.0 } else { later.keep };
        (both.keep, both.impulse) = (both.keep * keep, both.impulse * keep + later.impulse);
        later.taken.iter().for_each(|(&place, n)| *both.taken.entry(place).or_default() += n);
        let number = self.number(both);
        self.products.insert((first, second), number);
        number
    }
}
