//! Every word of every line as a row of its own, as JMT replays a trace.

use super::{Heading, Syntax};
use crate::Result;
use crate::input::table::lines::Lines;
use crate::input::table::record::Record;

#[derive(Default)]
pub(super) struct Values {
    line: String,
    at: usize,
}

impl Syntax for Values {
    fn read(&mut self, lines: &mut Lines, record: &mut Record) -> Result<bool> {
        loop {
            let rest = self.line[self.at..].trim_start();
            if let Some(word) = rest.split_whitespace().next() {
                self.at = self.line.len() - rest.len() + word.len();
                record.text.clear();
                record.begin(lines.number, 1);
                record.set_text(0, word);
                return Ok(true);
            }
            self.at = 0;
            if !lines.next_filled(&mut self.line)? {
                return Ok(false);
            }
        }
    }

    fn settle(&mut self) -> Heading {
        Heading { names: vec![String::new()], ..Heading::default() }
    }
}
