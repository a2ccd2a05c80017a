//! A Prometheus histogram: a scrape, or a table of its buckets.
//!
//! `NAME_bucket{le="0.1"}` counts all durations up to 0.1, and `NAME_sum` adds them up.

use crate::input::log::schema::{Part, Sample, Schema, Shape};

pub(super) fn recognise(sample: &Sample) -> Option<Schema> {
    let table = sample.table;
    let mut schema = Schema::new("a Prometheus histogram")
        .with(Part::Response, table.find("le")?)
        .with(Part::Count, table.find_any(&["value", "count"])?);
    schema.shape = Shape::Bucket;
    Some(schema)
}
