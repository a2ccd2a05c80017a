//! Lines to cells.
//!
//! Exports stray from RFC 4180 in ways that a CSV library does not follow: blanks before a quote,
//! runs of blanks as the separator, and the bracketed times of web server logs.

use super::lines::{Lines, ROW_LIMIT};
use super::value::Value;
use crate::{Fault, Result};
use std::ops::Range;

/// What stands between two cells.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Separator {
    Byte(u8),
    Blanks,
    /// Nothing: a line is one cell.
    Absent,
}

impl Separator {
    fn is(self, byte: u8) -> bool {
        match self {
            Self::Byte(separator) => byte == separator,
            Self::Blanks => byte == b' ' || byte == b'\t',
            Self::Absent => false,
        }
    }

    /// Where the first separator from `start` on is, or the end.
    fn find(self, text: &[u8], start: usize) -> usize {
        let length = match self {
            Self::Byte(separator) => text[start..].iter().position(|&byte| byte == separator),
            _ => text[start..].iter().position(|&byte| self.is(byte)),
        };
        length.map_or(text.len(), |length| start + length)
    }

    /// The first place from `start` on that is not padding.
    fn skip_padding(self, text: &[u8], start: usize) -> usize {
        let pads = |&&byte: &&u8| byte == b' ' || byte == b'\t' && self != Self::Byte(b'\t');
        start + text[start..].iter().take_while(pads).count()
    }
}

/// The cells of one row, trimmed and unquoted.
#[derive(Debug, Clone, Default)]
pub(super) struct Record {
    pub text: String,
    pub cells: Vec<Range<usize>>,
    /// Where the row starts, from 1.
    pub line: u64,
}

impl Record {
    /// The cell at `column`; empty if the row is shorter.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| &self.text[cell.clone()])
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(|cell| &self.text[cell.clone()])
    }

    /// The number of cells, not counting empty ones at the end.
    pub fn filled_width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    /// A remark or a Markdown fence. `#42,web`, `#DIV/0!` and `//cdn/a.js,66` are rows.
    pub fn is_comment(&self) -> bool {
        match self.text.as_bytes() {
            [b'#'] | [b'#', b' ' | b'#', ..] | [b'/', b'/', b' ', ..] | [b'`', b'`', b'`', ..] => {
                true
            }
            [b'/', b'/', ..] => !self.holds_value(),
            [b'#', .., last] => self.cells.len() == 1 && !matches!(last, b'!' | b'?' | b'A'),
            _ => false,
        }
    }

    /// Whether any cell is a number or a time.
    pub fn holds_value(&self) -> bool {
        self.iter().any(|cell| Value::kind_of(cell).is_some())
    }

    /// Empties the cells, for a row on `line` whose cells come in any order.
    pub fn begin(&mut self, line: u64, columns: usize) {
        self.cells.clear();
        self.cells.resize(columns, 0..0);
        self.line = line;
    }

    /// Makes this part of the text the cell at `column`.
    pub fn set(&mut self, column: usize, cell: Range<usize>) {
        if self.cells.len() <= column {
            self.cells.resize(column + 1, 0..0);
        }
        self.cells[column] = self.trimmed(cell);
    }

    /// Makes `text`, which is not part of the line, the cell at `column`.
    pub fn set_text(&mut self, column: usize, text: &str) {
        self.text.push_str(text);
        self.set(column, self.text.len() - text.len()..self.text.len());
    }

    /// Reads the next row, which a quoted cell may stretch over several lines. False at the end.
    pub fn read(&mut self, lines: &mut Lines, separator: Separator) -> Result<bool> {
        self.text.clear();
        self.cells.clear();
        if !lines.append_to(&mut self.text)? {
            return Ok(false);
        }
        self.line = lines.number;
        let (mut start, mut has_quotes) = (0, false);
        loop {
            start = separator.skip_padding(self.text.as_bytes(), start);
            let end = match self.text.as_bytes().get(start) {
                None if separator == Separator::Blanks => break,
                Some(b'"') if !self.is_comment() => {
                    has_quotes = true;
                    self.push_quoted(start, lines, separator)?
                }
                _ => self.push_bare(start, separator),
            };
            if end == self.text.len() {
                break;
            }
            start = end + 1;
        }
        if has_quotes {
            self.undouble_quotes();
        }
        Ok(true)
    }

    /// Adds the cell at `start`, and returns where it ends.
    fn push_bare(&mut self, start: usize, separator: Separator) -> usize {
        if separator == Separator::Blanks
            && self.text[start..].starts_with('[')
            && let Some(length) = self.text[start..].find(']')
        {
            self.push_trimmed(start + 1..start + length);
            return separator.find(self.text.as_bytes(), start + length);
        }
        let end = separator.find(self.text.as_bytes(), start);
        self.push_trimmed(start..end);
        end
    }

    fn push_trimmed(&mut self, cell: Range<usize>) {
        self.cells.push(self.trimmed(cell));
    }

    #[inline]
    fn trimmed(&self, cell: Range<usize>) -> Range<usize> {
        if let [] | [b'!'..=b'~'] | [b'!'..=b'~', .., b'!'..=b'~'] =
            self.text.as_bytes()[cell.clone()]
        {
            return cell;
        }
        let text = &self.text[cell.clone()];
        let start = cell.start + text.len() - text.trim_start().len();
        start..start + text.trim().len()
    }

    /// Adds the cell whose quote opens at `start`, and returns where it ends.
    fn push_quoted(
        &mut self,
        start: usize,
        lines: &mut Lines,
        between: Separator,
    ) -> Result<usize> {
        let (mut at, mut stray) = (start + 1, false);
        loop {
            let Some(quote) = self.text[at..].find('"').map(|length| at + length) else {
                if stray && lines.number == self.line {
                    return Ok(self.push_bare(start, between));
                }
                at = self.text.len();
                self.text.push(' ');
                if stray || at > ROW_LIMIT || !lines.append_to(&mut self.text)? {
                    return Err(self.unclosed().into());
                }
                continue;
            };
            let bytes = self.text.as_bytes();
            let next = match between {
                Separator::Blanks => quote + 1,
                _ => between.skip_padding(bytes, quote + 1),
            };
            at = quote + 1;
            if bytes.get(at) == Some(&b'"') && bytes[quote - 1] != b'\\' {
                at += 1;
            } else if bytes.get(next).is_none_or(|&byte| between.is(byte)) {
                self.push_trimmed(start + 1..quote);
                return Ok(next);
            } else if lines.number > self.line {
                return Err(self.unclosed().into());
            } else {
                stray = true;
            }
        }
    }

    fn unclosed(&self) -> Fault {
        Fault::new(format!("line {}: a quote is opened and not closed", self.line))
            .help("close the quote, or remove it")
    }

    fn undouble_quotes(&mut self) {
        for cell in &mut self.cells {
            if self.text[cell.clone()].contains('"') {
                let single = self.text[cell.clone()].replace("\"\"", "\"");
                *cell = self.text.len()..self.text.len() + single.len();
                self.text.push_str(&single);
            }
        }
    }
}
