//! Lines of a server's log: words, `[bracketed]` and `"quoted"` text, and `key=value` pairs.
//!
//! A pair is in the column of its key, and any other word in the column of its position. The
//! positions of the Common and Combined Log Formats have nginx's names.

use super::keys::Keys;
use super::{Heading, Syntax};
use crate::Result;
use crate::input::table::lines::{Lines, is_blank};
use crate::input::table::record::Record;
use crate::input::table::value::{Kind, Value};
use memchr::{memchr, memchr2};
use std::ops::Range;

/// The lines that show whether this is the syntax.
const TRIAL_LINES: usize = 50;
/// The fields from the time on. The last two are there only if they are quoted.
const FROM_TIME: [&str; 6] =
    ["time_local", "request", "status", "body_bytes_sent", "http_referer", "http_user_agent"];

#[derive(Default)]
pub(super) struct Words {
    keys: Keys,
    /// The column of each position.
    positions: Vec<Option<usize>>,
    /// In an access log, the position of the time, and how many fields from it on have names.
    access: Option<(usize, usize)>,
}

/// A word's key, if it is a pair, and its text.
struct Word {
    key: Option<Range<usize>>,
    text: Range<usize>,
    opening: u8,
}

impl Words {
    /// Lines with `[a time] "a request"` in them.
    pub fn detect_access_log(lines: &Lines) -> Option<Self> {
        let shape = |line: &str| {
            let words: Vec<Word> = split(line).filter(|word| word.key.is_none()).collect();
            let time = words.windows(2).position(|pair| {
                (pair[0].opening, pair[1].opening) == (b'[', b'"')
                    && Value::kind_of(&line[pair[0].text.clone()]) == Some(Kind::Instant)
            })?;
            let quoted = words.iter().skip(time + 4).take_while(|word| word.opening == b'"');
            Some((time, if quoted.count() >= 2 { 6 } else { 4 }))
        };
        let mut shapes: Vec<_> = trial(lines).map(shape).collect();
        shapes.sort_unstable();
        let usual = (*shapes.get(shapes.len() / 2)?)?;
        Some(Self { access: Some(usual), ..Self::default() })
    }

    /// Lines of which most hold a `key=value`.
    pub fn detect_pairs(lines: &Lines) -> Option<Self> {
        let paired = trial(lines).filter(|line| split(line).any(|word| word.key.is_some()));
        (2 * paired.count() > trial(lines).count()).then(Self::default)
    }

    fn column_at(&mut self, position: usize) -> Option<usize> {
        while self.positions.len() <= position {
            let at = self.positions.len();
            let named = self.access.and_then(|(time, named)| match at.checked_sub(time) {
                Some(after) => FROM_TIME[..named].get(after).copied(),
                None => (time == 3).then(|| ["remote_addr", "ident", "remote_user"][at]),
            });
            let name = named.map_or_else(|| (at + 1).to_string(), str::to_owned);
            self.positions.push(self.keys.column(&name));
        }
        self.positions[position]
    }

    /// Adds the `method` and the `path` of `GET /cart?id=7 HTTP/1.1`, for tests on rows.
    fn split_request(&mut self, record: &mut Record, request: Range<usize>) {
        let text = &record.text.as_bytes()[request.clone()];
        let Some(blank) = text.iter().position(|&byte| byte == b' ') else { return };
        let length = memchr2(b' ', b'?', &text[blank + 1..]).unwrap_or(text.len() - blank - 1);
        let path = request.start + blank + 1;
        for (key, cell) in [("method", request.start..path - 1), ("path", path..path + length)] {
            self.keys.column(key).into_iter().for_each(|column| record.set(column, cell.clone()));
        }
    }
}

impl Syntax for Words {
    fn read(&mut self, lines: &mut Lines, record: &mut Record) -> Result<bool> {
        if !lines.next_filled(&mut record.text)? {
            return Ok(false);
        }
        record.begin(lines.number, self.keys.count());
        let (mut at, mut position, mut request) = (0, 0, None);
        let time = self.access.map(|(time, _)| time);
        while let Some(word) = next_word(record.text.as_bytes(), &mut at) {
            let column = match (word.key, time) {
                (Some(key), _) => self.keys.column(&record.text[key]),
                // A list of proxies, or a user's name with a blank, makes more words before the time.
                (None, Some(time)) if position == time && word.opening != b'[' => None,
                (None, _) => {
                    position += 1;
                    if time.is_some_and(|time| position == time + 2) {
                        request = Some(word.text.clone());
                    }
                    self.column_at(position - 1)
                }
            };
            if let Some(column) = column {
                record.set(column, word.text);
            }
        }
        if let Some(request) = request {
            self.split_request(record, request);
        }
        Ok(true)
    }

    fn settle(&mut self) -> Heading {
        self.keys.settle()
    }
}

fn trial<'l>(lines: &'l Lines) -> impl Iterator<Item = &'l str> {
    lines.ahead().filter(|line| !is_blank(line)).take(TRIAL_LINES)
}

fn split(line: &str) -> impl Iterator<Item = Word> {
    let mut at = 0;
    std::iter::from_fn(move || next_word(line.as_bytes(), &mut at))
}

#[inline]
fn next_word(line: &[u8], at: &mut usize) -> Option<Word> {
    let is_gap = |byte: &u8| matches!(byte, b' ' | b'\t');
    let mut start = *at + line[*at..].iter().position(|byte| !is_gap(byte))?;
    let mut key = None;
    if line[start].is_ascii_alphabetic() {
        let in_key =
            |byte: &&u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.' | b'-');
        let end = start + line[start..].iter().take_while(in_key).count();
        if line.get(end) == Some(&b'=') {
            key = Some(std::mem::replace(&mut start, end + 1)..end);
        }
    }
    let opening = line.get(start).copied().unwrap_or(b' ');
    let closing = match opening {
        b'[' => Some(memchr(b']', &line[start..]).map_or(line.len(), |length| start + length)),
        b'"' => Some(closing_quote(line, start + 1).unwrap_or(line.len())),
        _ => None,
    };
    let rest = closing.unwrap_or(start);
    *at = line[rest..].iter().position(is_gap).map_or(line.len(), |length| rest + length);
    let text = match closing {
        Some(end) => start + 1..end,
        None => start..*at - usize::from(key.is_some() && matches!(line[*at - 1], b',' | b';')),
    };
    Some(Word { key, text, opening })
}

/// The first quote from `at` on that no backslash escapes.
#[inline]
pub(super) fn closing_quote(text: &[u8], mut at: usize) -> Option<usize> {
    loop {
        at += memchr2(b'"', b'\\', text.get(at..)?)?;
        if text[at] == b'"' {
            return Some(at);
        }
        at += 2;
    }
}
