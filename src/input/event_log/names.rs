//! The nodes, the classes and the jobs that a log names.

use crate::input::table::Row;
use crate::{Fault, Result};
use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

pub(super) struct Names<'a> {
    /// What they are the names of.
    what: &'static str,
    names: Vec<&'a str>,
    /// Every spelling met so far, with `None` for one that was reported as unknown.
    known: HashMap<String, Option<u32>>,
}

impl<'a> Names<'a> {
    pub fn new(what: &'static str, names: impl Iterator<Item = &'a str>) -> Self {
        let names: Vec<&str> = names.collect();
        let known = names.iter().map(|&name| name.to_owned()).zip((0..).map(Some)).collect();
        Self { what, names, known }
    }

    /// Lets their numbers, from 1, stand for them too.
    pub fn number(&mut self) {
        self.known.extend((0..self.names.len() as u32).map(|at| ((at + 1).to_string(), Some(at))));
    }

    pub fn knows(&self, name: &str) -> bool {
        self.respelled(name).is_some()
    }

    /// The one that `column` names. An unknown one is a fault the first time, and then `None`.
    pub fn index(&mut self, row: Row, column: usize) -> Result<Option<u32>> {
        let name = row.text(column);
        if let Some(&index) = self.known.get(name) {
            return Ok(index);
        }
        let index = self.respelled(name);
        self.known.insert(name.to_owned(), index);
        if index.is_some() {
            return Ok(index);
        }
        let fault = row.fault(column, &format!("is an unknown {}", self.what));
        Err(fault.suggest(name, self.names.iter().copied()).into())
    }

    /// The one that `name` is but for letter case, blanks, a spreadsheet's leading quote, and the
    /// escapes that stand for control characters in a log that `simulate` wrote.
    fn respelled(&self, name: &str) -> Option<u32> {
        let unquoted = name.strip_prefix('\'').unwrap_or(name);
        if let Some(&Some(index)) = self.known.get(unquoted) {
            return Some(index);
        }
        let plain =
            |name: &str| name.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase();
        let escape = |letter: char| {
            if letter.is_control() { letter.escape_default().to_string() } else { letter.into() }
        };
        let is_it = |known: &str| {
            [known.to_owned(), known.chars().map(escape).collect()]
                .iter()
                .any(|it| plain(it) == plain(unquoted))
        };
        let mut alike = (0..).zip(&self.names).filter(|(_, known)| is_it(known));
        alike.next().filter(|_| alike.next().is_none()).map(|(index, _)| index)
    }
}

/// A number that stands for the job in `column`. Among 50 million names, the chance that any two
/// share one is below 1 in 10,000.
pub(super) fn job_key(row: Row, column: usize) -> Result<u64> {
    let name = row.text(column);
    if name.is_empty() {
        let fault = Fault::new(format!("line {}: the job is missing", row.line()));
        return Err(fault.help("name every row's job, or remove the column").into());
    }
    // Numbers stand for themselves, which keeps a log that is nearly in order quick to sort.
    Ok(name.parse().unwrap_or_else(|_| {
        let mut hasher = DefaultHasher::new();
        name.hash(&mut hasher);
        hasher.finish()
    }))
}
