//! Numbered lines, with a look ahead.

use crate::input::text::{self, Decoder};
use crate::{Error, Fault, Result};
use std::collections::VecDeque;
use std::io::Read;

/// The longest row, in bytes.
pub(super) const ROW_LIMIT: usize = 1 << 22;
/// The longest JSON document, which may be one line and hold any number of rows.
pub(super) const DOCUMENT_LIMIT: usize = 1 << 30;

pub(super) struct Lines<'a> {
    reader: Option<Decoder<Box<dyn Read + 'a>>>,
    name: String,
    ahead: VecDeque<String>,
    /// The number of the last line that was given out, from 1.
    pub number: u64,
}

impl<'a> Lines<'a> {
    pub fn new(bytes: impl Read + 'a, name: &str) -> Self {
        let reader = Some(Decoder::new(Box::new(bytes) as Box<dyn Read>));
        Self { reader, name: name.to_owned(), ahead: VecDeque::new(), number: 0 }
    }

    /// Looks at the next lines, up to `count` of them or about 4 MiB, without using them up.
    pub fn look_ahead(&mut self, count: usize) -> Result<()> {
        let mut size = 0;
        while self.ahead.len() < count && size < ROW_LIMIT {
            let Some(line) = self.look_further()? else { break };
            size += line.len();
        }
        Ok(())
    }

    /// A copy of the lines that have been looked at.
    pub fn replay(&self) -> Lines<'static> {
        Lines { reader: None, name: String::new(), ahead: self.ahead.clone(), number: self.number }
    }

    pub fn ahead(&self) -> impl Iterator<Item = &str> {
        self.ahead.iter().map(|line| line.trim())
    }

    /// Whether no letter or digit is left.
    pub fn nearly_over(&mut self) -> Result<bool> {
        let blank = |line: &str| !line.contains(char::is_alphanumeric);
        let mut over = self.ahead().all(blank);
        while over && let Some(line) = self.look_further()? {
            over = blank(line);
        }
        Ok(over)
    }

    /// Appends the next line to `text`, without its ending. False at the end of the input.
    pub fn append_to(&mut self, text: &mut String) -> Result<bool> {
        match self.ahead.pop_front() {
            Some(line) if text.is_empty() => *text = line,
            Some(line) => text.push_str(&line),
            None if self.read(text)? => {}
            None => return Ok(false),
        }
        self.number += 1;
        let ending = text.bytes().rev().take_while(|byte| matches!(byte, b'\n' | b'\r' | 0x1a));
        text.truncate(text.len() - ending.count());
        Ok(true)
    }

    /// Puts the next line that is not blank in place of `text`. False at the end of the input.
    pub fn next_filled(&mut self, text: &mut String) -> Result<bool> {
        loop {
            text.clear();
            if !self.append_to(text)? {
                return Ok(false);
            }
            if !is_blank(text.trim_start()) {
                return Ok(true);
            }
        }
    }

    fn look_further(&mut self) -> Result<Option<&str>> {
        let mut line = String::new();
        if !self.read(&mut line)? {
            return Ok(None);
        }
        self.ahead.push_back(line);
        Ok(self.ahead.back().map(String::as_str))
    }

    fn read(&mut self, text: &mut String) -> Result<bool> {
        let Some(reader) = &mut self.reader else { return Ok(false) };
        let (start, unreadable) = (text.len(), |error| text::unreadable(&self.name, &error));
        let mut limit = ROW_LIMIT;
        let mut count = reader.append_line(text, limit).map_err(unreadable)?;
        if count >= limit && text[start..].trim_start().starts_with(['{', '[']) {
            limit = DOCUMENT_LIMIT;
            if !text.ends_with('\n') {
                count += reader.append_line(text, limit - count).map_err(unreadable)?;
            }
        }
        if count >= limit {
            let (line, limit) = (self.number + self.ahead.len() as u64 + 1, limit >> 20);
            let fault = Fault::new(format!("line {line} is longer than the limit of {limit} MiB"));
            return Err(Error::Limit(fault.help("put each row on a line of its own")));
        }
        Ok(count > 0)
    }
}

/// Whether a trimmed line is empty, a remark or a Markdown fence.
pub(super) fn is_blank(line: &str) -> bool {
    matches!(line.as_bytes(), [] | [b'#', ..] | [b'/', b'/', ..] | [b'`', b'`', b'`', ..])
}
