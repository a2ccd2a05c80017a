//! One thing that is wrong.

use super::Place;
use std::fmt;
use std::ops::Range;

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

    /// The part of the network that is at fault, if it is one.
    pub fn place(&self) -> Option<Place> {
        let [section, name, ..] = &self.path[..] else { return None };
        Place::in_section(section, name)
    }

    /// The name of the node that is at fault, if it is one.
    pub fn node(&self) -> Option<&str> {
        self.place()?.node().and(self.path.get(1).map(String::as_str))
    }

    /// Puts the keys of `place` in front of the path.
    #[must_use]
    pub(crate) fn at(self, place: &Place) -> Self {
        self.under(&place.keys())
    }

    /// Makes the fix the nearest of `names` to `wrong`, or else a list of the first few.
    #[must_use]
    pub(crate) fn suggest<'a>(self, wrong: &str, names: impl IntoIterator<Item = &'a str>) -> Self {
        const LISTED: usize = 20;
        let names: Vec<&str> = names.into_iter().collect();
        if let Some(name) = nearest(wrong, names.iter().copied()) {
            return self.help(format!("did you mean `{name}`?"));
        }
        if names.is_empty() {
            self
        } else {
            self.help(format!("choose from {}", listed(names, LISTED)))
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

/// The first few of `names` for a message: `` `a`, `b`, … ``.
pub(crate) fn listed<'a>(names: impl IntoIterator<Item = &'a str>, most: usize) -> String {
    let mut names = names.into_iter();
    let mut shown: Vec<String> =
        names.by_ref().take(most).map(|name| format!("`{name}`")).collect();
    shown.extend(names.next().map(|_| "…".to_owned()));
    shown.join(", ")
}
