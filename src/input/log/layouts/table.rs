//! Any other table, by the names of its columns.

use crate::input::log::field::candidates;
use crate::input::log::names::{DURATION, LABEL, STAMP, TIME, has_word};
use crate::input::log::schema::{Part, Sample, Schema};
use crate::input::table::{Kind, Table};

/// Each part's names, the surest first, and the words that may follow: `job_id`, `Arrival time`.
const NAMES: [(Part, &[&str], &[&str]); 11] = [
    (Part::Job, &["job"], ID_WORDS),
    (Part::Node, &["node"], ID_WORDS),
    (Part::Class, &["class"], ID_WORDS),
    (Part::Run, &["replication", "replicate", "rep", "run", "trial"], ID_WORDS),
    (Part::Outcome, &["outcome"], &[]),
    (
        Part::Arrival,
        &[
            "arrival",
            "arrived",
            "arrive",
            "submit",
            "submitted",
            "enqueued",
            "queued",
            "received",
            "created",
        ],
        TIME_WORDS,
    ),
    (Part::Start, &["start", "servicestart", "started", "begin"], TIME_WORDS),
    (
        Part::Departure,
        &[
            "departure",
            "departed",
            "end",
            "ended",
            "serviceend",
            "exit",
            "finish",
            "finished",
            "completed",
            "stop",
        ],
        TIME_WORDS,
    ),
    (Part::Wait, &["wait", "waiting", "queuetime"], LENGTH_WORDS),
    (Part::Service, &["service", "processing", "runtime", "talk", "handle"], LENGTH_WORDS),
    (
        Part::Response,
        &["responsetime", "sojourn", "latency", "duration", "elapsed", "took"],
        LENGTH_WORDS,
    ),
];
const ID_WORDS: &[&str] = &["id", "number", "no", "name"];
const TIME_WORDS: &[&str] = &["timestamp", "time", "ts", "at", "utc", "date", "unix", "epoch"];
const LENGTH_WORDS: &[&str] = &["time", "duration"];
/// The columns of a log that `simulate` wrote, which may have lost its header.
const IN_ORDER: [Part; 5] = [Part::Job, Part::Node, Part::Arrival, Part::Start, Part::Departure];

pub(super) fn recognise(sample: &Sample) -> Option<Schema> {
    let (table, mut schema) = (sample.table, Schema::default().overridden(sample.user));
    if is_in_order(sample) {
        IN_ORDER.into_iter().enumerate().for_each(|(at, part)| schema.set(part, Some(at)));
        let doubt = "with no header, took the columns as job, node, arrival, start, departure";
        schema.doubts.push((4, doubt.into()));
        return Some(schema);
    }
    for (part, names, endings) in NAMES.into_iter().filter(|it| !sample.user.chosen.contains(&it.0))
    {
        let found = names.iter().enumerate().map(|(rank, name)| {
            // Under its own name a column of text is a fault; under another it is something else.
            let may_be_text = endings != LENGTH_WORDS && rank == 0 || endings == ID_WORDS;
            let mut found = named(table, name, endings);
            found.retain(|&at| {
                !schema.uses(at) && (may_be_text || table.columns()[at].kind.is_some())
            });
            found
        });
        match found.into_iter().find(|found| !found.is_empty()).unwrap_or_default() {
            several if several.len() > 1 => schema.ties.push((part, several)),
            one => schema.set(part, one.first().copied()),
        }
    }
    if schema.column(Part::Arrival).is_none() {
        find_arrivals(table, &mut schema);
    }
    if let Some(outcome) = schema.column(Part::Outcome) {
        schema = schema.without("jobs that a region shut out", outcome, move |row| {
            row.text(outcome) == "shut_out"
        });
    }
    // Beside both an arrival and a start, a plain `duration` runs from the start.
    let has = |part| schema.column(part).is_some();
    let runs_from_start = has(Part::Arrival) && has(Part::Start) && !has(Part::Service);
    let is_plain = |&at: &usize| has_word(&table.columns()[at], &[&["duration", "elapsed"]]);
    if let Some(column) = schema.column(Part::Response).filter(|at| runs_from_start && is_plain(at))
    {
        schema = schema.with(Part::Service, column).with(Part::Response, None);
    }
    Some(schema)
}

fn is_in_order(sample: &Sample) -> bool {
    let table = sample.table;
    let is_time = |at: usize| table.columns()[at].kind.is_some();
    !table.has_header()
        && sample.user.chosen.is_empty()
        && table.columns().len() == IN_ORDER.len()
        && (2..5).all(is_time)
        && (3..5).all(|at| table.columns()[at].kind == table.columns()[2].kind)
}

/// The columns called `name`, or if there are none, `name` and some `endings`.
fn named(table: &Table, name: &str, endings: &[&str]) -> Vec<usize> {
    let rests = table.columns().iter().enumerate().filter_map(|(at, column)| {
        let mut words = column.words();
        words.truncate(words.len() - usize::from(words.len() > 1 && column.unit().is_some()));
        let letters = words.concat();
        let mut rest = letters.strip_prefix(name)?;
        let is_bare = rest.is_empty();
        while !rest.is_empty() {
            rest = endings.iter().find_map(|ending| rest.strip_prefix(ending))?;
        }
        Some((at, is_bare))
    });
    let (bare, longer): (Vec<_>, Vec<_>) = rests.partition(|&(_, is_bare)| is_bare);
    if bare.is_empty() { longer } else { bare }.into_iter().map(|(at, _)| at).collect()
}

/// Takes the one other column of timestamps for the arrivals, or if there is none, the starts.
fn find_arrivals(table: &Table, schema: &mut Schema) {
    let is = |column: usize, lists: &[&[&str]]| has_word(&table.columns()[column], lists);
    let mut free = candidates(table);
    free.retain(|it| !schema.uses(it.column) && !is(it.column, &[LABEL, DURATION]));
    let has = |part| schema.column(part).is_some();
    let is_stamp = |column| is(column, &[STAMP, TIME]);
    let stamps: Vec<_> = free
        .iter()
        .filter(|it| it.is_absolute() || it.kind == Kind::Clock || is_stamp(it.column))
        .collect();
    let start = schema.column(Part::Start);
    let like_start = |column: usize| {
        start.is_some_and(|at| table.columns()[at].kind == table.columns()[column].kind)
    };
    match stamps[..] {
        [only] if start.is_none() || is_stamp(only.column) => {
            schema.set(Part::Arrival, Some(only.column))
        }
        [] if !has(Part::Wait)
            && !schema.chosen.contains(&Part::Start)
            && !free.iter().any(|it| like_start(it.column)) =>
        {
            schema.set(Part::Arrival, start);
            schema.set(Part::Start, None);
        }
        _ => {}
    }
}
