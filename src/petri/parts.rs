//! Transitions and rewards as they are stated, before they are checked.

use crate::law::Distribution;

/// A transition. It is immediate until it is given a delay.
///
/// An expression is text with places, numbers, `+ - * / ^`, comparisons, `not`, `and`, `or`, `if`,
/// `min`, `max`, `floor`, `ceil` and `abs`.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Transition {
    pub(super) name: String,
    pub(super) input: Vec<(String, u32)>,
    pub(super) output: Vec<(String, u32)>,
    pub(super) inhibit: Vec<(String, u32)>,
    pub(super) guard: Option<String>,
    pub(super) set: Vec<(String, String)>,
    pub(super) delay: Option<Distribution>,
    pub(super) speed: Option<String>,
    pub(super) priority: i64,
    pub(super) weight: Option<String>,
}

impl Transition {
    /// A transition with no arcs.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    /// Makes it need this many tokens in `place`, and take them.
    #[must_use]
    pub fn input(mut self, place: impl Into<String>, tokens: u32) -> Self {
        self.input.push((place.into(), tokens));
        self
    }

    /// Makes it add this many tokens to `place`.
    #[must_use]
    pub fn output(mut self, place: impl Into<String>, tokens: u32) -> Self {
        self.output.push((place.into(), tokens));
        self
    }

    /// Disables it while `place` has this many tokens or more.
    #[must_use]
    pub fn inhibit(mut self, place: impl Into<String>, tokens: u32) -> Self {
        self.inhibit.push((place.into(), tokens));
        self
    }

    /// Disables it while `expression` is 0.
    #[must_use]
    pub fn guard(self, expression: impl Into<String>) -> Self {
        Self { guard: Some(expression.into()), ..self }
    }

    /// Sets `place` to `expression`, as evaluated after the arcs have acted.
    #[must_use]
    pub fn set(mut self, place: impl Into<String>, expression: impl Into<String>) -> Self {
        self.set.push((place.into(), expression.into()));
        self
    }

    /// Makes it fire after it has been enabled for this long.
    #[must_use]
    pub fn delay(self, law: Distribution) -> Self {
        Self { delay: Some(law), ..self }
    }

    /// Multiplies the rate of an exponential delay by `expression`.
    #[must_use]
    pub fn speed(self, expression: impl Into<String>) -> Self {
        Self { speed: Some(expression.into()), ..self }
    }

    /// Of transitions that are due together, the highest priority fires first. The default is 0.
    #[must_use]
    pub fn priority(self, priority: i64) -> Self {
        Self { priority, ..self }
    }

    /// Among equal priorities, its chance is in proportion to `expression`. The default is 1.
    #[must_use]
    pub fn weight(self, expression: impl Into<String>) -> Self {
        Self { weight: Some(expression.into()), ..self }
    }
}

/// What a firing's `keep` acts on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Loss {
    /// All of the reward that is held.
    #[default]
    Total,
    /// What was earned since the last firing of any transition.
    Incremental,
}

/// What becomes of the amount of work after a firing that keeps nothing.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Repeat {
    /// It stays: the policy pri.
    #[default]
    Identical,
    /// It is drawn again: the policy prd.
    Different,
}

/// What a net earns and loses.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Reward {
    pub(super) name: String,
    pub(super) rate: Option<String>,
    pub(super) keep: Vec<(String, String)>,
    pub(super) impulse: Vec<(String, String)>,
    pub(super) loss: Loss,
    pub(super) work: Option<Distribution>,
    pub(super) repeat: Repeat,
}

impl Reward {
    /// A reward that earns nothing yet.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    /// Earns `expression` per unit of time.
    #[must_use]
    pub fn rate(self, expression: impl Into<String>) -> Self {
        Self { rate: Some(expression.into()), ..self }
    }

    /// Keeps only this share when `transition` fires, as evaluated just before.
    #[must_use]
    pub fn keep(mut self, transition: impl Into<String>, expression: impl Into<String>) -> Self {
        self.keep.push((transition.into(), expression.into()));
        self
    }

    /// Adds this much when `transition` fires, after any loss.
    #[must_use]
    pub fn impulse(mut self, transition: impl Into<String>, expression: impl Into<String>) -> Self {
        self.impulse.push((transition.into(), expression.into()));
        self
    }

    /// Says what `keep` acts on.
    #[must_use]
    pub fn loss(self, loss: Loss) -> Self {
        Self { loss, ..self }
    }

    /// The law of the work to complete, which is rescaled to the mean that is asked about.
    #[must_use]
    pub fn work(self, law: Distribution) -> Self {
        Self { work: Some(law), ..self }
    }

    /// Says whether lost work is drawn again.
    #[must_use]
    pub fn repeat(self, repeat: Repeat) -> Self {
        Self { repeat, ..self }
    }
}
