//! Columns that each row names for itself.

use super::Heading;
use std::collections::HashMap;

/// The most columns that are learnt from the first rows.
const COLUMN_LIMIT: usize = 1000;

#[derive(Default)]
pub(super) struct Keys {
    names: Vec<String>,
    columns: HashMap<String, usize>,
    /// The column that came after each. Rows repeat their order of keys, which saves hashing.
    successors: Vec<usize>,
    last: usize,
    settled: bool,
}

impl Keys {
    pub fn count(&self) -> usize {
        self.names.len()
    }

    /// The column of `key`. A new key makes a new column only in the first rows.
    #[inline]
    pub fn column(&mut self, key: &str) -> Option<usize> {
        let expected = self.successors.get(self.last).copied();
        self.last = match expected.filter(|&column| self.names[column] == key) {
            Some(column) => column,
            None => self.look_up(key)?,
        };
        Some(self.last)
    }

    fn look_up(&mut self, key: &str) -> Option<usize> {
        let column = match self.columns.get(key) {
            Some(&column) => column,
            None if self.settled || self.names.len() == COLUMN_LIMIT => return None,
            None => {
                self.columns.insert(key.to_owned(), self.names.len());
                self.names.push(key.to_owned());
                self.successors.push(0);
                self.names.len() - 1
            }
        };
        self.successors[self.last] = column;
        Some(column)
    }

    pub fn settle(&mut self) -> Heading {
        self.settled = true;
        Heading { names: self.names.clone(), ..Heading::default() }
    }
}
