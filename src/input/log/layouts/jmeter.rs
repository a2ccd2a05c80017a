//! JMeter's results, as CSV.
//!
//! `timeStamp` is a sample's start, as `jmeter.properties` ships, and all times are in
//! milliseconds. A transaction controller adds a row that sums others, and a redirect or an
//! embedded resource adds rows `LABEL-0`, `LABEL-1`, … within its parent's time.

use crate::input::log::field::Field;
use crate::input::log::schema::{Part, Sample, Schema};
use crate::input::table::{Row, Table};
use crate::units::TimeUnit;
use std::collections::HashSet;

const TRANSACTION: &str = "Number of samples in transaction";

pub(super) fn recognise(sample: &Sample) -> Option<Schema> {
    let table = sample.table;
    let [time, elapsed, label, message] = named(table).or_else(|| unnamed(table))?;
    // Another program's `elapsed` may be in seconds.
    sample.numbers(elapsed?).all(|millis| millis.fract() == 0.0).then_some(())?;
    let others = ["Latency", "Connect", "IdleTime"].map(|name| table.find(name));
    let mut schema = Schema::new("JMeter's results")
        .with(Part::Arrival, time?)
        .with(Part::Response, elapsed?)
        .with(Part::Node, label)
        .in_unit(TimeUnit::Milliseconds, others.into_iter().flatten().chain(elapsed));
    if let Some(message) = message {
        let is_sum = move |row: Row| row.text(message).starts_with(TRANSACTION);
        if !sample.rows().all(is_sum) {
            schema = schema.without("sums of transactions", message, is_sum);
        }
    }
    if let Some(label) = label {
        let labels: HashSet<&str> = table.first_rows().map(|row| row.text(label)).collect();
        let parents = labels.iter().filter_map(|label| label.strip_suffix("-0"));
        let parents: HashSet<String> =
            parents.filter(|it| labels.contains(it)).map(str::to_owned).collect();
        schema = schema.without("sub-samples", label, move |row| {
            let parent = row.text(label).trim_end_matches(|digit: char| digit.is_ascii_digit());
            parent.strip_suffix('-').is_some_and(|parent| parents.contains(parent))
        });
    }
    Some(schema)
}

fn named(table: &Table) -> Option<[Option<usize>; 4]> {
    let found = ["timeStamp", "elapsed", "label", "responseMessage"].map(|name| table.find(name));
    let is_spelled_so = table.columns()[found[0]?].name == "timeStamp";
    let has_others = table.find_any(&["label", "responseCode", "threadName"]).is_some();
    (found[1].is_some() && (is_spelled_so || has_others)).then_some(found)
}

/// Without a header the fields keep their order, in which `success` is the eighth.
fn unnamed(table: &Table) -> Option<[Option<usize>; 4]> {
    let is_it = !table.has_header()
        && table.first_rows().all(|row| matches!(row.text(7), "true" | "false"))
        && Field::at(table, 0).is_absolute();
    is_it.then_some([0, 1, 2, 4].map(Some))
}
