//! Columns of fixed width under a rule of dashes, as `sacct` and database shells print them.
//! Splitting at blanks would shift the cells after an empty one.

use super::{Heading, Syntax};
use crate::Result;
use crate::input::table::lines::{Lines, is_blank};
use crate::input::table::record::Record;

pub(super) struct Ruled {
    /// The character at which each column starts.
    starts: Vec<usize>,
    header: String,
    rule: String,
    /// The number of the rule's line.
    rule_line: u64,
}

impl Ruled {
    pub fn detect(lines: &Lines) -> Option<Self> {
        let (mut lines, mut header, mut rule) = (lines.replay(), String::new(), String::new());
        let is_rule =
            |line: &str| line.contains("- -") && line.bytes().all(|b| b == b'-' || b == b' ');
        while !is_rule(&rule) {
            std::mem::swap(&mut header, &mut rule);
            lines.next_filled(&mut rule).ok()?.then_some(())?;
        }
        let starts: Vec<usize> = rule.match_indices(" -").map(|(at, _)| at + 1).collect();
        let is_aligned = |line: &str| {
            let letters: Vec<char> = line.chars().collect();
            starts.iter().all(|start| letters.get(start - 1).is_none_or(|&gap| gap == ' '))
        };
        let (rule_line, mut row) = (lines.number, header.clone());
        while !is_blank(row.trim()) && is_aligned(&row) {
            if !lines.next_filled(&mut row).ok()? {
                return Some(Self { starts: [vec![0], starts].concat(), header, rule, rule_line });
            }
        }
        None
    }

    fn cut(&self, record: &mut Record) {
        let length = record.text.len();
        let bytes: Option<Vec<usize>> =
            (!record.text.is_ascii()).then(|| record.text.char_indices().map(|it| it.0).collect());
        let place = |column: usize| match (self.starts.get(column), &bytes) {
            (Some(&start), None) => start.min(length),
            (Some(&start), Some(bytes)) => bytes.get(start).copied().unwrap_or(length),
            (None, _) => length,
        };
        (0..self.starts.len()).for_each(|at| record.set(at, place(at)..place(at + 1)));
    }
}

impl Syntax for Ruled {
    fn read(&mut self, lines: &mut Lines, record: &mut Record) -> Result<bool> {
        while lines.next_filled(&mut record.text)? {
            if lines.number > self.rule_line && ![&self.header, &self.rule].contains(&&record.text)
            {
                record.begin(lines.number, self.starts.len());
                self.cut(record);
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn settle(&mut self) -> Heading {
        let mut header = Record { text: self.header.clone(), ..Record::default() };
        self.cut(&mut header);
        Heading { names: header.iter().map(str::to_owned).collect(), ..Heading::default() }
    }
}
