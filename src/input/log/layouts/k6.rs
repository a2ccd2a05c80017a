//! k6's results, from `--out csv` or `--out json`.
//!
//! A row is one sample of one metric, so a request has a row for each of a dozen. Durations are in
//! milliseconds, and are stamped when they end.

use crate::input::log::schema::{Part, Sample, Schema};
use crate::units::TimeUnit;

/// The metrics that time a whole request, in order of preference.
const REQUESTS: [&str; 4] =
    ["http_req_duration", "grpc_req_duration", "ws_session_duration", "iteration_duration"];
/// How the names of k6's own metrics start.
const OWN: [&str; 7] = ["http_req", "grpc_", "ws_", "iteration", "vus", "data_", "checks"];

pub(super) fn recognise(sample: &Sample) -> Option<Schema> {
    let table = sample.table;
    let metric = table.find_any(&["metric_name", "metric"])?;
    let time = table.find_any(&["timestamp", "data.time"])?;
    let value = table.find_any(&["metric_value", "data.value"])?;
    table.first_rows().find(|row| OWN.iter().any(|start| row.text(metric).starts_with(start)))?;
    let is_there = |name: &&str| table.first_rows().any(|row| row.text(metric) == *name);
    let wanted = REQUESTS.into_iter().find(is_there).unwrap_or(REQUESTS[0]);
    // A metric that the user has chosen may count requests, and not time them.
    let is_timed = !sample.sieve.tests(metric)
        || sample.rows().all(|row| REQUESTS.contains(&row.text(metric)));
    let schema = Schema::new("k6's results")
        .with(sample.stamp_at_end(time, is_timed.then_some(value)), time)
        .with(Part::Response, value)
        .with(Part::Node, table.find_any(&["name", "data.tags.name"]))
        .in_unit(TimeUnit::Milliseconds, [value])
        .without(&format!("rows of metrics other than `{wanted}`"), metric, move |row| {
            row.text(metric) != wanted
        });
    Some(match table.find("type") {
        Some(kind) => schema.without("declarations", kind, move |row| row.text(kind) == "Metric"),
        None => schema,
    })
}
