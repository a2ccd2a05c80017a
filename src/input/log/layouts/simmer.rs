//! The arrivals of simmer, from `get_mon_arrivals`.
//!
//! `start_time` is the arrival, and `activity_time` the time that was not spent waiting. With
//! `per_resource = TRUE` a row is a visit to a `resource`; one that was turned away takes no time.

use crate::input::log::schema::{Outcome, Part, Sample, Schema};
use crate::input::table::{Row, is_missing};

pub(super) fn recognise(sample: &Sample) -> Option<Schema> {
    let table = sample.table;
    let (arrival, departure) = (table.find("start_time")?, table.find("end_time")?);
    let (activity, finished) = (table.find("activity_time"), table.find("finished"));
    let run = table.find("replication");
    activity.or(run).filter(|_| table.find_any(&["arrival", "arrival_time"]).is_none())?;
    let outcome = move |row: Row| {
        let is_instant = row.text(arrival) == row.text(departure);
        match finished.map(|at| row.text(at).starts_with(['F', 'f', '0'])) {
            _ if is_missing(row.text(departure)) => Outcome::Unfinished,
            Some(true) => Outcome::Unserved { gave_up: !is_instant },
            None if activity.is_some_and(|at| row.text(at).parse() == Ok(0.0)) => {
                Outcome::Unserved { gave_up: !is_instant }
            }
            _ => Outcome::Served,
        }
    };
    let mut schema = Schema::new("simmer's arrivals")
        .with(Part::Job, table.find_any(&["name", "job"]))
        .with(Part::Node, table.find_any(&["resource", "node"]))
        .with(Part::Run, run)
        .with(Part::Arrival, arrival)
        .with(Part::Service, activity)
        .with(Part::Departure, departure)
        // With `ongoing = TRUE`, a generator's next arrival is listed at time −1.
        .without("arrivals still to come", arrival, move |row| row.text(arrival) == "-1");
    schema.outcome = Some(Box::new(outcome));
    Some(schema)
}
