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

    /// The same kind of error, with each fault changed.
    #[must_use]
    pub(crate) fn map_faults(self, mut change: impl FnMut(Fault) -> Fault) -> Self {
        match self {
            Self::Invalid(faults) => Self::Invalid(faults.into_iter().map(change).collect()),
            Self::Unstable(faults) => Self::Unstable(faults.into_iter().map(change).collect()),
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

/// One thing that is wrong, with its place and its fix.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Fault {
    /// What is wrong.
    pub message: String,
    /// A few words to show at the place itself.
    pub label: Option<Box<str>>,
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
        self.label = Some(label.into().into());
        self
    }

    /// Adds the fix.
    #[must_use]
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Makes the fix the nearest of `names` to `wrong`, or else a list of the first few.
    #[must_use]
    pub(crate) fn suggest<'a>(self, wrong: &str, names: impl IntoIterator<Item = &'a str>) -> Self {
        const LISTED: usize = 20;
        let names: Vec<&str> = names.into_iter().collect();
        if let Some(name) = nearest(wrong, names.iter().copied()) {
            return self.help(format!("did you mean `{name}`?"));
        }
        let listed: Vec<String> =
            names.iter().take(LISTED).map(|name| format!("`{name}`")).collect();
        match names.len() {
            0 => self,
            1..=LISTED => self.help(format!("choose from {}", listed.join(", "))),
            _ => self.help(format!("choose from {}, …", listed.join(", "))),
        }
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

/// The one of `names` that `wrong` is most likely a slip for, if any is close.
pub(crate) fn nearest<'a>(
    wrong: &str,
    names: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let wrong = wrong.trim().to_lowercase();
    let length = wrong.chars().count();
    if length > 100 {
        return None;
    }
    let close = names.into_iter().filter_map(|name| {
        let lower = name.to_lowercase();
        let distance = strsim::osa_distance(&wrong, &lower);
        let begins_alike = length >= 3 && (lower.starts_with(&wrong) || wrong.starts_with(&lower));
        (distance <= length.div_ceil(3) && distance < length || begins_alike)
            .then_some((distance, name))
    });
    close.min_by_key(|&(distance, _)| distance).map(|(_, name)| name)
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

/// A number for a message: at most six significant digits, and no long runs of zeros.
pub(crate) fn brief(number: f64) -> String {
    let rounded: f64 = format!("{number:.5e}").parse().unwrap_or(number);
    let plain = rounded == 0.0 || !rounded.is_finite() || (1e-5..1e9).contains(&rounded.abs());
    if plain { format!("{}", rounded + 0.0) } else { format!("{rounded:e}") }
}
