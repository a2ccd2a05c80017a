//! Numbered lines, and the numbers on them.

use crate::chain::Chain;
use crate::input::text::{Decoder, unreadable};
use crate::{Fault, Result};
use std::fs::File;
use std::io::{BufRead, Read};
use std::path::Path;

/// The longest line, in bytes. A row of half a million transitions fits.
const MAX_LINE: u64 = 16 << 20;

/// What is wrong with a line.
pub(super) type Flaw = String;

pub(super) struct Lines {
    reader: Decoder<File>,
    /// The file's name, quoted.
    pub name: String,
    /// The number of the last line that was read.
    pub number: usize,
    /// The comments that came before any data, in lower case.
    pub comments: Vec<String>,
    /// A line that was read and given back.
    returned: Option<String>,
    seen_data: bool,
}

impl Lines {
    pub fn open(path: &Path) -> Result<Self> {
        let name = format!("`{}`", path.display());
        let reader = Decoder::new(File::open(path).map_err(|error| unreadable(&name, &error))?);
        Ok(Self { reader, name, number: 0, comments: Vec::new(), returned: None, seen_data: false })
    }

    /// The next line that is not blank, trimmed.
    pub fn next_line(&mut self) -> Result<Option<String>> {
        loop {
            let mut line = self.returned.take().unwrap_or_default();
            if line.is_empty() && self.finish_line(&mut line)? == 0 {
                return Ok(None);
            }
            self.number += 1;
            if !line.trim().is_empty() {
                return Ok(Some(line.trim().to_owned()));
            }
        }
    }

    /// The next line that is neither blank nor a comment.
    pub fn next_data(&mut self) -> Result<Option<String>> {
        while let Some(line) = self.next_line()? {
            if !line.starts_with('#') {
                self.seen_data = true;
                return Ok(Some(line));
            }
            if !self.seen_data && self.comments.len() < 100 {
                self.comments.push(line.to_lowercase());
            }
        }
        Ok(None)
    }

    /// Lets the last line be read again.
    pub fn give_back(&mut self, line: String) {
        self.number -= 1;
        self.returned = Some(line + "\n");
    }

    /// Whole lines of about `size` bytes in all, or none at the end. The caller counts them.
    pub fn next_block(&mut self, size: u64) -> Result<String> {
        let mut bytes = self.returned.take().unwrap_or_default().into_bytes();
        bytes.reserve(size as usize + 256);
        let read = self.reader.by_ref().take(size).read_to_end(&mut bytes);
        read.map_err(|error| unreadable(&self.name, &error))?;
        self.finish_bytes(&mut bytes)?;
        Ok(text(bytes))
    }

    fn finish_line(&mut self, line: &mut String) -> Result<usize> {
        let mut bytes = Vec::new();
        self.finish_bytes(&mut bytes)?;
        *line = text(bytes);
        Ok(line.len())
    }

    fn finish_bytes(&mut self, bytes: &mut Vec<u8>) -> Result<()> {
        let read = self.reader.by_ref().take(MAX_LINE).read_until(b'\n', bytes);
        if read.map_err(|error| unreadable(&self.name, &error))? as u64 == MAX_LINE {
            let fault =
                Fault::new(format!("{} has a line of over {} MiB", self.name, MAX_LINE >> 20));
            return Err(fault.help("check that this is the right file").into());
        }
        Ok(())
    }

    /// The fault of the last line that was read.
    pub fn fault(&self, flaw: impl AsRef<str>) -> Fault {
        self.fault_at(self.number, flaw)
    }

    pub fn fault_at(&self, number: usize, flaw: impl AsRef<str>) -> Fault {
        Fault::new(format!("{}, line {number}: {}", self.name, flaw.as_ref()))
    }
}

/// The decoder gives UTF-8, and whole lines of it are valid.
fn text(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes)
        .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned())
}

/// The fields of a line, up to any comment.
pub(super) fn fields(line: &str) -> impl Iterator<Item = &str> + Clone {
    line.split_ascii_whitespace().take_while(|field| !field.starts_with('#'))
}

/// A field as a message shows it.
pub(super) fn quoted(field: &str) -> String {
    match field.char_indices().nth(40) {
        Some((end, _)) => format!("`{}…`", &field[..end]),
        None => format!("`{field}`"),
    }
}

/// A state below `states`.
pub(super) fn state(field: &str, states: usize) -> std::result::Result<usize, Flaw> {
    match field.parse::<u64>() {
        Ok(state) if state < states as u64 => Ok(state as usize),
        Ok(state) if states == Chain::MAX_STATES => {
            Err(format!("state {state} is past the limit of {states} states"))
        }
        Ok(state) => {
            Err(format!("there is no state {state}: the chain has {states}, counted from 0"))
        }
        Err(_) => Err(format!("{} is not the number of a state", quoted(field))),
    }
}

/// A finite number, which may be a fraction such as `1/4000`. Messages call it a `what`.
pub(super) fn number(field: &str, what: &str) -> std::result::Result<f64, Flaw> {
    let fraction = || {
        let (above, below) = field.split_once('/')?;
        Some(above.parse::<f64>().ok()? / below.parse::<f64>().ok()?)
    };
    let number = field.parse().ok().or_else(fraction).filter(|number| number.is_finite());
    number.ok_or_else(|| format!("{} is not a {what}", quoted(field)))
}

/// Calls `each(from, to, value)` for a line `from to value [action]`, or for each item of a row
/// `from value:to[:action] …`. Messages call a value a `what`.
pub(super) fn transitions(
    line: &str,
    states: usize,
    what: &str,
    mut each: impl FnMut(usize, usize, f64) -> std::result::Result<(), Flaw>,
) -> std::result::Result<(), Flaw> {
    let mut fields = fields(line);
    let Some(from) = fields.next() else { return Ok(()) };
    let from = state(from, states)?;
    let Some(second) = fields.next() else { return Ok(()) };
    if second.bytes().any(|byte| byte == b':') {
        return [second].into_iter().chain(fields).try_for_each(|item| {
            let mut parts = item.split(':');
            let (value, to) = parts
                .next()
                .zip(parts.next())
                .ok_or_else(|| format!("{} is not `{what}:to`", quoted(item)))?;
            each(from, state(to, states)?, number(value, what)?)
        });
    }
    let to = state(second, states)?;
    let value = number(fields.next().ok_or_else(|| format!("the {what} is missing"))?, what)?;
    let is_name = |field: &str| {
        !field.starts_with(|first: char| first.is_ascii_digit() || ".+-".contains(first))
    };
    match (fields.next(), fields.next()) {
        (action, None) if action.is_none_or(is_name) => each(from, to, value),
        _ => Err("there are too many fields, as in the file of an MDP".into()),
    }
}
