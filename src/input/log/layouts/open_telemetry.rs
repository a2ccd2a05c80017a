//! OpenTelemetry's spans: the JSON of its protocol, whole or a span to a line, and what its
//! console exporter prints. The protocol counts nanoseconds from 1970.

use super::spans;
use crate::input::log::schema::{Part, Sample, Schema};
use crate::units::TimeUnit;

pub(super) fn recognise(sample: &Sample) -> Option<Schema> {
    let table = sample.table;
    let schema = Schema::new("OpenTelemetry spans");
    let schema = match (table.find("startTimeUnixNano"), table.find("endTimeUnixNano")) {
        (Some(start), Some(end)) => schema
            .with(Part::Arrival, start)
            .with(Part::Departure, end)
            .in_unit(TimeUnit::Nanoseconds, [start, end]),
        _ => {
            table.find_any(&["context.span_id", "SpanContext.SpanID"])?;
            schema
                .with(Part::Arrival, table.find("start_time")?)
                .with(Part::Departure, table.find("end_time")?)
        }
    };
    let parents = ["parentSpanId", "parent_id", "Parent.SpanID"];
    Some(spans::requests(schema, sample, &parents, table.find_any(&["kind", "SpanKind"])))
}
