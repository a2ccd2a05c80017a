//! Jaeger's spans, as its search page and its query service export them, and Zipkin's. Both give
//! a span's start and its `duration` in microseconds.

use super::spans;
use crate::input::log::schema::{Part, Sample, Schema};
use crate::units::TimeUnit;

pub(super) fn recognise(sample: &Sample) -> Option<Schema> {
    let table = sample.table;
    let duration = table.find("duration")?;
    let (title, start) = match table.find_any(&["operationName", "references"]) {
        Some(_) => ("Jaeger spans", table.find("startTime")?),
        None => table
            .find("localEndpoint.serviceName")
            .and(table.find("timestamp"))
            .map(|at| ("Zipkin spans", at))?,
    };
    let schema = Schema::new(title)
        .with(Part::Arrival, start)
        .with(Part::Response, duration)
        .in_unit(TimeUnit::Microseconds, [start, duration]);
    let parents = ["references", "parentSpanID", "parentId"];
    Some(spans::requests(schema, sample, &parents, table.find_any(&["span.kind", "kind"])))
}
