//! Slurm's accounts, from `sacct`, with `--parsable2` or without.
//!
//! A job's row is followed by one for each of its steps, named `JOB.STEP`. `Elapsed` is
//! `[days-][hours:]minutes:seconds`, and runs from `Start`, not from `Submit`.

use crate::input::log::schema::{Outcome, Part, Sample, Schema};
use crate::input::table::{Row, is_missing};
use crate::units::TimeUnit;

pub(super) fn recognise(sample: &Sample) -> Option<Schema> {
    let table = sample.table;
    let job = table.find_any(&["JobID", "JobIDRaw"])?;
    let elapsed = table.find_any(&["Elapsed", "ElapsedRaw"]);
    let (submit, start) = (table.find_any(&["Submit", "Eligible"]), table.find("Start"));
    let has_steps = sample
        .rows()
        .any(|row| row.text(job).ends_with(".batch") || row.text(job).ends_with(".extern"));
    let is_spelled_so = table.columns()[job].name.to_lowercase().starts_with("jobid");
    submit.or(elapsed).filter(|_| has_steps || is_spelled_so && table.find("arrival").is_none())?;
    let state = table.find("State");
    let outcome = move |row: Row| {
        let never_ran = start.is_some_and(|at| is_missing(row.text(at)))
            || elapsed
                .is_some_and(|at| row.text(at).bytes().all(|byte| matches!(byte, b'0' | b':')));
        match state.map_or(Outcome::Served, |at| Outcome::named(row.text(at))) {
            Outcome::GAVE_UP if !never_ran => Outcome::Served,
            outcome => outcome,
        }
    };
    let mut schema = Schema::new("Slurm's accounts")
        .with(Part::Job, job)
        .with(Part::Node, table.find_any(&["node", "Partition"]))
        .with(Part::Arrival, submit)
        .with(Part::Start, start)
        .with(Part::Service, elapsed)
        .with(Part::Departure, table.find("End"))
        .in_unit(TimeUnit::Seconds, elapsed.into_iter().chain(table.find("ElapsedRaw")))
        .without("job steps", job, move |row| row.text(job).contains('.'));
    schema.outcome = Some(Box::new(outcome));
    Some(schema.with_dates(sample))
}
