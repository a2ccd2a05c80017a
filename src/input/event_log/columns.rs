//! Which column of a log holds what.

use crate::input::table::{Table, quoted};
use crate::network::Network;
use crate::{Error, Fault, Result};

/// Each role, and the words that may follow it in a header: `job_id`, `Arrival time`.
const ROLES: [(&str, &[&str]); 5] = [
    ("job", &["id", "number", "no"]),
    ("node", &["id", "name"]),
    ("arrival", TIME_WORDS),
    ("start", TIME_WORDS),
    ("departure", TIME_WORDS),
];
const TIME_WORDS: &[&str] = &["time", "timestamp", "ts", "at", "utc"];

pub(super) struct Columns {
    pub job: Option<usize>,
    pub node: Option<usize>,
    pub arrival: usize,
    pub start: Option<usize>,
    pub departure: usize,
    pub notes: Vec<String>,
}

impl Columns {
    /// `mappings` are the user's, each as `arrival=NAME`.
    pub fn find(table: &Table, network: &Network, mappings: &[String]) -> Result<Self> {
        let mut found = mapped(table, mappings)?;
        let mut notes = Vec::new();
        if !table.has_header() && mappings.is_empty() && table.columns().len() == ROLES.len() {
            found = std::array::from_fn(Some);
            notes.push(
                "with no header, took the columns as job, node, arrival, start, departure".into(),
            );
        }
        for role in 0..ROLES.len() {
            if found[role].is_none() {
                found[role] = by_name(table, role, &found)?;
            }
        }
        let [job, node, arrival, start, departure] = found;
        // A column of jobs that is left empty is no column of jobs.
        let job = job.filter(|&job| table.first_rows().any(|row| !row.text(job).is_empty()));
        let needs_node = node.is_none() && network.nodes().len() > 1;
        match (arrival, departure) {
            (Some(arrival), Some(departure)) if !needs_node => {
                Ok(Self { job, node, arrival, start, departure, notes })
            }
            _ => {
                let lacks = [needs_node, arrival.is_none(), departure.is_none()];
                let roles = ["node", "arrival", "departure"].into_iter().zip(lacks);
                let lacking = roles.filter(|&(_, lacks)| lacks);
                Err(Error::Invalid(lacking.map(|(role, _)| missing(table, role)).collect()))
            }
        }
    }

    /// The columns that hold times.
    pub fn times(&self) -> impl Iterator<Item = usize> {
        [Some(self.arrival), self.start, Some(self.departure)].into_iter().flatten()
    }
}

fn mapped(table: &Table, mappings: &[String]) -> Result<[Option<usize>; 5]> {
    let mut found = [None; ROLES.len()];
    for mapping in mappings {
        let role = mapping.split_once('=').and_then(|(role, name)| {
            let is_it = |(known, _): &(&str, _)| known.eq_ignore_ascii_case(role.trim());
            Some((ROLES.iter().position(is_it)?, name))
        });
        let Some((role, name)) = role else {
            let help = "write `arrival=NAME`, or the same for job, node, start or departure";
            return Err(Fault::new(format!("cannot read the column {}", quoted(mapping)))
                .help(help)
                .into());
        };
        found[role] = Some(table.require(name)?);
    }
    Ok(found)
}

/// The column that is named for `role` and not yet taken. A bare name beats a longer one.
fn by_name(table: &Table, role: usize, taken: &[Option<usize>]) -> Result<Option<usize>> {
    let (name, endings) = ROLES[role];
    let rests = table.columns().iter().enumerate().filter_map(|(index, column)| {
        let mut words = column.words();
        words.truncate(words.len() - usize::from(column.unit().is_some()));
        let rest = words.concat().strip_prefix(name)?.to_owned();
        let fits = rest.is_empty() || endings.contains(&rest.as_str());
        (fits && !taken.contains(&Some(index))).then_some((index, rest.is_empty()))
    });
    let (bare, longer): (Vec<_>, Vec<_>) = rests.partition(|&(_, bare)| bare);
    let candidates: Vec<usize> =
        if bare.is_empty() { longer } else { bare }.into_iter().map(|(index, _)| index).collect();
    if let [first, _, ..] = candidates[..] {
        let fault = Fault::new(format!(
            "the log has several columns for `{name}`: {}",
            table.list(candidates)
        ));
        let help =
            format!("choose one by name or by number, as in `--column {name}={}`", first + 1);
        return Err(fault.help(help).into());
    }
    Ok(candidates.first().copied())
}

fn missing(table: &Table, role: &str) -> Fault {
    let columns = table.list(0..table.columns().len());
    Fault::new(format!("the log has no column `{role}`"))
        .help(format!("name it with `--column {role}=NAME`; the columns are {columns}"))
}
