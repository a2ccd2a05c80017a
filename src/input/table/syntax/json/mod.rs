//! JSON: an object on each line, or documents of any shape that hold arrays of objects.

mod cursor;
mod walk;

use super::{Heading, Syntax};
use crate::input::table::lines::{DOCUMENT_LIMIT, Lines, is_blank};
use crate::input::table::record::Record;
use crate::{Error, Fault, Result};
use cursor::Cursor;
use std::ops::Range;
use walk::Walk;

#[derive(Default)]
pub(super) struct Json {
    walk: Walk,
    /// Whether a document may go on past the end of its line.
    spans_lines: bool,
    has_begun: bool,
    document: String,
    at: usize,
    /// A place in the document, and its line.
    counted: (usize, u64),
}

impl Json {
    pub fn detect(lines: &Lines) -> Option<Self> {
        let mut filled = lines.ahead().filter(|line| !is_blank(line));
        let first = filled.next()?;
        let is_list = |items: &str| {
            items.is_empty()
                || items.starts_with('{')
                || items.ends_with(']') && filled.next().is_none()
        };
        let is_json = first.starts_with('{')
            || first.strip_prefix('[').map(str::trim_start).is_some_and(is_list);
        let spans_lines = || Cursor { text: first, at: 0 }.open_at_end(0) > 0;
        is_json.then(|| Self { spans_lines: spans_lines(), ..Self::default() })
    }

    fn next_document(&mut self, lines: &mut Lines) -> Result<bool> {
        self.at = 0;
        if !lines.next_filled(&mut self.document)? {
            return Ok(false);
        }
        self.counted = (0, lines.number);
        let (mut scanned, mut open) = (0, 0);
        while self.spans_lines {
            open = Cursor { text: &self.document, at: scanned }.open_at_end(open);
            // The blank keeps the line end from being trimmed if an empty line follows.
            self.document.push_str("\n ");
            scanned = self.document.len();
            if scanned > DOCUMENT_LIMIT {
                let fault = Fault::new("a JSON document is larger than the limit of 1 GiB");
                return Err(Error::Limit(
                    fault.help("put one object on each line, as `jq -c` does"),
                ));
            }
            if open == 0 || !lines.append_to(&mut self.document)? {
                break;
            }
        }
        self.walk.is_sole = !std::mem::replace(&mut self.has_begun, true) && lines.nearly_over()?;
        Ok(true)
    }

    fn line_at(&mut self, at: usize) -> u64 {
        if self.spans_lines {
            let passed = &self.document.as_bytes()[self.counted.0..at];
            self.counted = (at, self.counted.1 + memchr::memchr_iter(b'\n', passed).count() as u64);
        }
        self.counted.1
    }

    fn fill(&mut self, record: &mut Record, row: Range<usize>) {
        record.begin(self.line_at(row.start), self.walk.keys.count());
        record.text.clear();
        record.text.push_str(&self.document[row.clone()]);
        let has_escapes = memchr::memchr(b'\\', record.text.as_bytes()).is_some();
        for (column, cell) in &self.walk.cells {
            if !has_escapes && cell.start >= row.start && cell.end <= row.end {
                record.set(*column, cell.start - row.start..cell.end - row.start);
                continue;
            }
            let text = &self.document[cell.clone()];
            let decode = || serde_json::from_str::<String>(&format!("\"{text}\"")).ok();
            let decoded = text.contains('\\').then(decode).flatten();
            record.set_text(*column, decoded.as_deref().unwrap_or(text));
        }
    }

    fn invalid(&mut self) -> Error {
        let before = &self.document.as_bytes()[..self.at];
        let character =
            self.at - memchr::memrchr(b'\n', before).map_or(0, |end| end + 2).min(self.at);
        let place = format!("line {}, character {}", self.line_at(self.at), character + 1);
        let fault = Fault::new(format!("{place}: this is not valid JSON"));
        fault.help("check that the export is complete; `jq -c .` shows what is wrong").into()
    }
}

impl Syntax for Json {
    fn read(&mut self, lines: &mut Lines, record: &mut Record) -> Result<bool> {
        loop {
            let mut cursor = Cursor { text: &self.document, at: self.at };
            let row = self.walk.next_row(&mut cursor);
            self.at = cursor.at;
            match row {
                Some(Some(row)) => {
                    self.fill(record, row);
                    return Ok(true);
                }
                Some(None) if self.next_document(lines)? => {}
                Some(None) => return Ok(false),
                None => return Err(self.invalid()),
            }
        }
    }

    fn settle(&mut self) -> Heading {
        self.walk.keys.settle()
    }
}
