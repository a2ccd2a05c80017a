//! The event log as CSV: a row for each visit.

use super::layout::{Cell, Csv};
use crate::network::{Feature, Network};
use crate::simulation::{Outcome, Visit};
use std::io::Write;

/// The first line of the log of a network that has one open class at plain nodes.
pub const HEADER: &str = "job,node,arrival,start,departure\n";
/// That of any other.
const WIDE_HEADER: &str = "job,node,arrival,start,departure,class,outcome\n";

/// Turns the visits to one network into rows.
#[derive(Debug, Clone)]
pub struct Rows {
    /// Each node's name as a field, and each class's if the log has those columns.
    names: Vec<String>,
    classes: Option<Vec<String>>,
}

impl Rows {
    /// The rows of a log of `network`.
    pub fn new(network: &Network) -> Self {
        let field =
            |name: &str| Csv::new([Cell::from(name)]).render().trim_end_matches('\n').to_owned();
        let is_old =
            |it: &(Feature, _)| matches!(it.0, Feature::Capacity | Feature::SourceSchedule);
        let is_plain = network.classes().is_empty() && network.features().iter().all(is_old);
        Self {
            names: network.nodes().iter().map(|node| field(node.name())).collect(),
            classes: (!is_plain)
                .then(|| network.classes().iter().map(|it| field(&it.name)).collect()),
        }
    }

    /// The header and the rows of the first `visits`, in UTF-8.
    ///
    /// The first arrival is written with an exponent, as in `4.31e-1`. To a reader of CSV it is the
    /// same number, and [`Self::is_own`] knows the log by it.
    pub fn begin(&self, visits: &[Visit]) -> Vec<u8> {
        let mut bytes = Vec::from(if self.classes.is_some() { WIDE_HEADER } else { HEADER });
        if let Some((first, others)) = visits.split_first() {
            self.write(first, true, &mut bytes).expect("writing to memory cannot fail");
            bytes.extend(self.render(others));
        }
        bytes
    }

    /// A line for each of `visits`, in UTF-8. Times keep every digit.
    pub fn render(&self, visits: &[Visit]) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(88 * visits.len());
        for visit in visits {
            self.write(visit, false, &mut bytes).expect("writing to memory cannot fail");
        }
        bytes
    }

    /// Whether a file that begins with `bytes` is empty, or a log that [`Self::begin`] began.
    pub fn is_own(bytes: &[u8]) -> bool {
        let rows = [HEADER, WIDE_HEADER].iter().find_map(|it| bytes.strip_prefix(it.as_bytes()));
        let Some(rows) = rows else { return bytes.is_empty() };
        let mut reader = csv::ReaderBuilder::new().has_headers(false).from_reader(rows);
        reader.records().next().is_none_or(|row| {
            let is_marked =
                |text: &str| text.parse().is_ok_and(|time: f64| format!("{time:e}") == text);
            row.is_ok_and(|row| row.get(2).is_some_and(is_marked))
        })
    }

    fn write(&self, visit: &Visit, is_first: bool, bytes: &mut Vec<u8>) -> std::io::Result<()> {
        write!(bytes, "{},{}", visit.job, self.names[visit.node])?;
        let stayed = matches!(visit.outcome, Outcome::Served | Outcome::GaveUp);
        let start = visit.service.map(|(start, _)| start);
        for time in [Some(visit.arrival), start, stayed.then_some(visit.departure)] {
            bytes.push(b',');
            match time {
                Some(time) if is_first && time == visit.arrival => write!(bytes, "{time:e}")?,
                // serde_json finds the shortest digits several times as fast as `write!` does.
                Some(time) => serde_json::to_writer(&mut *bytes, &time)?,
                None => {}
            }
        }
        if let Some(classes) = &self.classes {
            let outcome = match visit.outcome {
                Outcome::Served => "served",
                Outcome::TurnedAway => "lost",
                Outcome::GaveUp => "abandoned",
                Outcome::ShutOut => "shut_out",
            };
            write!(bytes, ",{},{outcome}", classes.get(visit.class).map_or("", String::as_str))?;
        }
        writeln!(bytes)
    }
}
