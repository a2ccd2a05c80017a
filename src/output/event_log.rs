//! The event log as CSV: a row for each visit.

use super::layout::{Cell, Csv};
use crate::network::Network;
use crate::simulation::Visit;
use std::io::Write;

/// The first line of a log.
pub const HEADER: &str = "job,node,arrival,start,departure\n";

/// Turns the visits to one network into rows.
#[derive(Debug, Clone)]
pub struct Rows {
    /// Each node's name as a field.
    names: Vec<String>,
}

impl Rows {
    /// The rows of a log of `network`.
    pub fn new(network: &Network) -> Self {
        let field =
            |name: &str| Csv::new([Cell::from(name)]).render().trim_end_matches('\n').to_owned();
        Self { names: network.nodes().iter().map(|node| field(node.name())).collect() }
    }

    /// A line for each of `visits`, in UTF-8. Times keep every digit.
    pub fn render(&self, visits: &[Visit]) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(72 * visits.len());
        for visit in visits {
            self.write(visit, &mut bytes).expect("writing to memory cannot fail");
        }
        bytes
    }

    fn write(&self, visit: &Visit, bytes: &mut Vec<u8>) -> std::io::Result<()> {
        write!(bytes, "{},{}", visit.job, self.names[visit.node])?;
        let (start, departure) = visit.service.unzip();
        for time in [Some(visit.arrival), start, departure] {
            bytes.push(b',');
            // serde_json finds the shortest digits several times as fast as `write!` does.
            time.map_or(Ok(()), |time| serde_json::to_writer(&mut *bytes, &time))?;
        }
        writeln!(bytes)
    }
}
