//! The library's errors.

use super::Fault;

/// The result of anything in this library that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// Why there is no answer.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is wrong. Holds every fault that was found.
    #[error("{}", lines(.0))]
    Invalid(Vec<Fault>),
    /// There is no steady state, as when nodes receive more work than they can do. Holds a fault
    /// for each cause.
    #[error("{}", lines(.0))]
    Unstable(Vec<Fault>),
    /// A computation did not settle, or failed its own checks.
    #[error("{0}")]
    NoConvergence(Fault),
    /// The model is valid but passes a stated limit.
    #[error("{0}")]
    Limit(Fault),
    /// The method cannot take this model. Holds a fault for each feature that it lacks.
    #[error("{}", lines(.0))]
    Unsupported(Vec<Fault>),
}

fn lines(faults: &[Fault]) -> String {
    faults.iter().map(Fault::to_string).collect::<Vec<_>>().join("\n")
}

impl Error {
    /// The kind of error, as a word that stays the same in every release.
    pub fn code(&self) -> &'static str {
        match self {
            Self::Invalid(_) => "invalid",
            Self::Unstable(_) => "unstable",
            Self::NoConvergence(_) => "no-convergence",
            Self::Limit(_) => "limit",
            Self::Unsupported(_) => "unsupported",
        }
    }

    /// What went wrong, where, and how to fix it.
    pub fn faults(&self) -> &[Fault] {
        match self {
            Self::Invalid(faults) | Self::Unstable(faults) | Self::Unsupported(faults) => faults,
            Self::NoConvergence(fault) | Self::Limit(fault) => std::slice::from_ref(fault),
        }
    }

    /// The same kind of error, with each fault changed.
    #[must_use]
    pub(crate) fn map_faults(self, mut change: impl FnMut(Fault) -> Fault) -> Self {
        match self {
            Self::Invalid(faults) => Self::Invalid(faults.into_iter().map(change).collect()),
            Self::Unstable(faults) => Self::Unstable(faults.into_iter().map(change).collect()),
            Self::Unsupported(faults) => {
                Self::Unsupported(faults.into_iter().map(change).collect())
            }
            Self::NoConvergence(fault) => Self::NoConvergence(change(fault)),
            Self::Limit(fault) => Self::Limit(change(fault)),
        }
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        Self::Invalid(vec![fault])
    }
}

/// Gathers faults, so that one run reports them all.
#[derive(Debug, Default)]
pub(crate) struct Faults {
    invalid: Vec<Fault>,
    past_limits: Vec<Fault>,
}

impl Faults {
    pub fn push(&mut self, fault: Fault) {
        self.invalid.push(fault);
    }

    pub fn past_limit(&mut self, fault: Fault) {
        self.past_limits.push(fault);
    }

    pub fn count(&self) -> usize {
        self.invalid.len() + self.past_limits.len()
    }

    /// The value in `outcome`, or else `None` with its faults kept.
    pub fn keep<T>(&mut self, outcome: Result<T>) -> Option<T> {
        match outcome {
            Ok(value) => return Some(value),
            Err(Error::Limit(fault)) => self.past_limits.push(fault),
            Err(error) => self.invalid.extend_from_slice(error.faults()),
        }
        None
    }

    /// Fails if there is any fault. Wrong input outranks a passed limit.
    pub fn finish(mut self) -> Result<()> {
        if self.invalid.is_empty() {
            return self.past_limits.into_iter().next().map(Error::Limit).map_or(Ok(()), Err);
        }
        self.invalid.append(&mut self.past_limits);
        Err(Error::Invalid(self.invalid))
    }
}
