//! The records of Ciw, from `Simulation.get_all_records`.
//!
//! A record's type is `service`, `rejection`, `baulk`, `renege`, `incomplete` or `interrupted
//! service`. An interrupted job gets another record for the same visit.

use crate::input::log::schema::{Part, Sample, Schema};

pub(super) fn recognise(sample: &Sample) -> Option<Schema> {
    let table = sample.table;
    let departure = table.find_any(&["exit_date", "service_end_date"])?;
    table.find_any(&["service_start_date", "record_type", "id_number"])?;
    let kind = table.find("record_type");
    let schema = Schema::new("Ciw's records")
        .with(Part::Job, table.find("id_number"))
        .with(Part::Node, table.find("node"))
        .with(Part::Class, table.find("customer_class"))
        .with(Part::Run, table.find_any(&["replication", "run", "trial", "seed"]))
        .with(Part::Outcome, kind)
        .with(Part::Arrival, table.find("arrival_date")?)
        .with(Part::Start, table.find("service_start_date"))
        .with(Part::Wait, table.find("waiting_time"))
        .with(Part::Service, table.find("service_time"))
        .with(Part::Departure, departure);
    Some(match kind {
        Some(kind) => schema.without("interrupted services", kind, move |row| {
            row.text(kind).starts_with("interrupted")
        }),
        None => schema,
    })
}
