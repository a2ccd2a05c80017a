//! The library's errors.

use std::fmt;
use std::ops::Range;

/// The result of anything in this library that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// Why there is no answer.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is wrong. Holds every fault that was found.
    #[error("{}", .0.iter().map(Fault::to_string).collect::<Vec<_>>().join("\n"))]
    Invalid(Vec<Fault>),
    /// Some nodes receive more work than they can do. Holds a fault for each.
    #[error("{}", .0.iter().map(Fault::to_string).collect::<Vec<_>>().join("\n"))]
    Unstable(Vec<Fault>),
    /// A computation did not settle, or failed its own checks.
    #[error("{0}")]
    NoConvergence(Fault),
    /// The model is valid but passes a stated limit.
    #[error("{0}")]
    Limit(Fault),
}

impl Error {
    /// What went wrong, where, and how to fix it.
    pub fn faults(&self) -> &[Fault] {
        match self {
            Self::Invalid(faults) | Self::Unstable(faults) => faults,
            Self::NoConvergence(fault) | Self::Limit(fault) => std::slice::from_ref(fault),
        }
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        Self::Invalid(vec![fault])
    }
}

/// One thing that is wrong, with its place and its fix.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Fault {
    /// What is wrong.
    pub message: String,
    /// A few words to show at the place itself.
    pub label: Option<String>,
    /// How to fix it.
    pub help: Option<String>,
    /// The keys that lead to the place in a network file, such as `nodes`, `db`, `service`.
    pub path: Vec<String>,
    /// The place as a range of bytes in the decoded text of a file.
    pub span: Option<Range<usize>>,
}

impl Fault {
    /// A fault with no place and no fix yet.
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), ..Self::default() }
    }

    /// Adds the words to show at the place.
    #[must_use]
    pub fn label(mut self, label: impl Into<String>) -> Self {
        self.label = Some(label.into());
        self
    }

    /// Adds the fix.
    #[must_use]
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Puts `keys` in front of the path, as a fault is passed outward.
    #[must_use]
    pub(crate) fn under(mut self, keys: &[&str]) -> Self {
        self.path.splice(0..0, keys.iter().map(|&key| key.to_owned()));
        self
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        if let Some(label) = &self.label {
            write!(f, " ({label})")?;
        }
        self.help.iter().try_for_each(|help| write!(f, "; {help}"))
    }
}
