//! The nodes and the jobs that a log names.

use crate::input::table::Row;
use crate::network::Network;
use crate::{Fault, Result};
use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

pub(super) struct Names<'a> {
    network: &'a Network,
    /// Every spelling met so far, with `None` for one that was reported as unknown.
    known: HashMap<String, Option<u32>>,
}

impl<'a> Names<'a> {
    pub fn new(network: &'a Network) -> Self {
        let names = network.nodes().iter().map(|node| node.name().to_owned());
        Self { network, known: names.zip((0..).map(Some)).collect() }
    }

    /// The node in `column`. An unknown one is a fault the first time, and `None` from then on.
    pub fn node(&mut self, row: Row, column: usize) -> Result<Option<u32>> {
        let name = row.text(column);
        if let Some(&node) = self.known.get(name) {
            return Ok(node);
        }
        let node = self.respelled(name);
        self.known.insert(name.to_owned(), node);
        if node.is_some() {
            return Ok(node);
        }
        let names = self.network.nodes().iter().map(|node| node.name());
        Err(row.fault(column, "is an unknown node").suggest(name, names).into())
    }

    /// The one node that `name` is but for letter case, blanks and a spreadsheet's leading quote.
    fn respelled(&self, name: &str) -> Option<u32> {
        let unquoted = name.strip_prefix('\'').unwrap_or(name);
        if let Some(&Some(node)) = self.known.get(unquoted) {
            return Some(node);
        }
        let plain =
            |name: &str| name.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase();
        let nodes = (0..).zip(self.network.nodes());
        let mut alike = nodes.filter(|(_, node)| plain(node.name()) == plain(unquoted));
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
