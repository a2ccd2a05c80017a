//! How to solve a chain.

use crate::{Fault, Result};
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

/// A way to find values at finite times.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Method {
    /// Picks one of the others by its predicted cost.
    #[default]
    Auto,
    /// Randomization with Fox-Glynn weights. It takes about Λt steps, where Λ is the highest
    /// rate of leaving a state.
    Standard,
    /// Randomization that stops once the start no longer matters. It needs one closed class.
    SteadyStateDetection,
    /// Follows the chain only until it returns to one state (Carrasco and Calderón, 1995).
    Regenerative,
    /// The same with two randomization rates, for the reliability of systems with deferred repair
    /// (Temsamani and Carrasco, 2006).
    SplitRegenerative,
    /// Squares a dense matrix log₂ Λt times, for small chains however stiff.
    Squaring,
}

impl Method {
    /// Every method, the default first.
    pub const ALL: &[Self] = &[
        Self::Auto,
        Self::Standard,
        Self::SteadyStateDetection,
        Self::Regenerative,
        Self::SplitRegenerative,
        Self::Squaring,
    ];

    /// The name on the command line and in results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Standard => "standard",
            Self::SteadyStateDetection => "steady-state-detection",
            Self::Regenerative => "regenerative",
            Self::SplitRegenerative => "split-regenerative",
            Self::Squaring => "squaring",
        }
    }

    /// The fault of a chain that does not meet one of this method's conditions.
    pub(super) fn refusal(self, condition: impl AsRef<str>) -> Fault {
        Fault::new(format!("method `{}` does not apply: {}", self.name(), condition.as_ref()))
            .help("the methods `auto` and `standard` apply to every chain")
    }
}

/// How large each value's error bound may be.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Tolerance {
    /// At most this.
    Absolute(f64),
    /// At most this share of the value.
    Relative(f64),
}

impl Default for Tolerance {
    /// Ten significant digits.
    fn default() -> Self {
        Self::Relative(1e-10)
    }
}

impl Tolerance {
    /// The largest error bound that this allows for `value`.
    pub fn allowed(self, value: f64) -> f64 {
        match self {
            Self::Absolute(bound) => bound,
            Self::Relative(share) => share * value.abs(),
        }
    }

    pub(crate) fn check(self) -> Result<()> {
        let epsilon = self.allowed(1.0);
        if epsilon > 0.0 && epsilon.is_finite() {
            return Ok(());
        }
        let fault = Fault::new(format!("an error bound cannot be {epsilon}"));
        Err(fault.help("give a number above 0, such as 1e-9").into())
    }
}

/// How to solve a chain. Start from `Options::default()` and set what differs.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Options {
    /// The method.
    pub method: Method,
    /// How large each error bound may be. Rounding sets a floor near 10⁻¹⁵ of the value.
    pub tolerance: Tolerance,
    /// The regenerative state, in place of the methods' own choice.
    pub regenerative_state: Option<usize>,
    /// The most steps to take before giving up: 200 million.
    pub max_steps: usize,
    /// A counter that follows the steps taken, for another thread to show.
    pub progress: Option<Arc<AtomicUsize>>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::default(),
            tolerance: Tolerance::default(),
            regenerative_state: None,
            max_steps: 200_000_000,
            progress: None,
        }
    }
}
