//! A row as a visit.

use super::names::{Names, job_key};
use crate::input::log::{Formula, Log, Outcome, Part, Timeline, elapsed};
use crate::input::table::{Row, Value};
use crate::network::Network;
use crate::study::compare::{Ending, Entry};
use crate::{Error, Fault, Result};

/// No time is further than this from the first, so that sums of squares stay finite.
const FARTHEST: f64 = 1e100;

pub(super) struct Rows<'a> {
    pub job: Option<usize>,
    node: Option<(usize, Names<'a>)>,
    pub class: Option<(usize, Names<'a>)>,
    arrival: Formula,
    start: Option<Formula>,
    departure: Formula,
    /// The arrival of each entry.
    pub arrivals: Timeline,
}

impl<'a> Rows<'a> {
    pub fn new(log: &mut Log, network: &'a Network) -> Result<Self> {
        let [arrival, start, departure] =
            [Part::Arrival, Part::Start, Part::Departure].map(|part| log.formula(part));
        let (arrival, start, departure) = (arrival?, start?, departure?);
        let node = nodes(log, network);
        let is_tied = |part| log.schema.ties.iter().any(|(tied, _)| *tied == part);
        let lacks = [
            (Part::Job, is_tied(Part::Job)),
            (Part::Node, node.is_none() && network.nodes().len() > 1),
            (Part::Arrival, arrival.is_none()),
            (Part::Start, start.is_none() && is_tied(Part::Start)),
            (Part::Departure, departure.is_none()),
        ];
        let faults: Vec<Fault> = lacks.iter().filter(|it| it.1).map(|it| log.lacks(it.0)).collect();
        let Some((arrival, departure)) = arrival.zip(departure).filter(|_| faults.is_empty())
        else {
            return Err(Error::Invalid(faults));
        };
        let clock = start
            .iter()
            .chain([&departure])
            .try_fold(arrival.base, |clock, it| clock.on_one_clock_with(it.base, &log.table))?;
        // A column that is left empty is no column.
        let filled = |part| {
            log.schema
                .column(part)
                .filter(|&at| log.table.first_rows().any(|row| !row.text(at).is_empty()))
        };
        let classes =
            || Names::new("class", network.classes().iter().map(|class| class.name.as_str()));
        let class =
            filled(Part::Class).filter(|_| !network.classes().is_empty()).map(|at| (at, classes()));
        let (job, arrivals) = (filled(Part::Job), log.timeline(clock.check(&log.table)?));
        Ok(Self { job, node, class, arrival, start, departure, arrivals })
    }

    /// The row's entry, in the log's unit, or `None` if a name in it is unknown and was reported.
    pub fn entry(&mut self, row: Row, outcome: Outcome) -> Result<Option<Entry>> {
        let index = |names: &mut Option<(usize, Names)>| {
            names.as_mut().map_or(Ok(Some(0)), |(at, names)| names.index(row, *at))
        };
        let Some((node, class)) = index(&mut self.node)?.zip(index(&mut self.class)?) else {
            return Ok(None);
        };
        let job = self.job.map_or(Ok(0), |column| job_key(row, column))?;
        let Some(arrival) = self.arrival.read(row)? else {
            let fault = Fault::new(format!("line {}: the arrival is missing", row.line()));
            return Err(fault.help("fill it in, or remove the row").into());
        };
        let is_served = !matches!(outcome, Outcome::Unserved { .. });
        let ending = match outcome {
            Outcome::GAVE_UP => Ending::GaveUp,
            Outcome::Unfinished => Ending::Unfinished,
            _ => Ending::ByTimes,
        };
        let read = |formula: Option<&Formula>| -> Result<f64> {
            let time: Option<Value> = formula.map(|it| it.read(row)).transpose()?.flatten();
            Ok(time.map_or(f64::NAN, |time| elapsed(arrival, time)))
        };
        let mut wait = read(self.start.as_ref().filter(|_| is_served))?;
        let stay = read(
            Some(&self.departure)
                .filter(|_| outcome == Outcome::Served || ending == Ending::GaveUp),
        )?;
        // The rounding of a service time may put a start that follows from it just out of bounds.
        if self.start.as_ref().is_some_and(|it| !it.is_one_field())
            && wait > -0.5 * stay
            && stay >= 0.0
        {
            wait = wait.clamp(0.0, stay);
        }
        self.check(row, arrival.amount.get(), wait, stay)?;
        let arrival = self.arrivals.push(row, arrival)?;
        let run = self.arrivals.runs.last().map_or(0, |&run| u64::from(run));
        Ok(Some(Entry {
            job: job ^ run.reverse_bits(),
            node,
            class: class as u16,
            ending,
            arrival,
            start: arrival + wait,
            departure: arrival + stay,
            line: u32::try_from(row.line()).unwrap_or(u32::MAX),
        }))
    }

    fn check(&self, row: Row, arrival: f64, wait: f64, stay: f64) -> Result<()> {
        // A time that follows from others is blamed on the last of them.
        let column = |formula: &Formula| formula.fields().last().map_or(0, |field| field.column);
        let disorder = |later: &str, at: &Formula, earlier: &str, other: &Formula| {
            let verb = if at.is_one_field() { "is" } else { "gives" };
            let what =
                format!("{verb} a {later} before its {earlier}, {}", row.text(other.base.column));
            Err(row
                .fault(column(at), &what)
                .help("check the row, and that all its times come from one clock")
                .into())
        };
        match &self.start {
            _ if stay < 0.0 => disorder("departure", &self.departure, "arrival", &self.arrival),
            Some(start) if wait < 0.0 => disorder("start", start, "arrival", &self.arrival),
            Some(start) if stay < wait => disorder("departure", &self.departure, "start", start),
            _ if [arrival, wait, stay].iter().any(|time| time.abs() > FARTHEST) => {
                Err(Fault::new(format!("line {}: a time is too large", row.line()))
                    .help("correct the cell")
                    .into())
            }
            _ => Ok(()),
        }
    }

    /// Notes what is doubtful, and says what was read, unless that is plain from the header.
    pub fn finish(&self, log: &mut Log, count: usize) -> Option<String> {
        let times = [
            (Part::Arrival, Some(&self.arrival)),
            (Part::Start, self.start.as_ref()),
            (Part::Departure, Some(&self.departure)),
        ];
        let times = || times.iter().filter_map(|&(part, formula)| Some((part, formula?)));
        log.note_doubts(times().map(|(_, formula)| formula));
        if self.start.is_none()
            && self.departure.fields().any(|it| log.schema.column(Part::Service) == Some(it.column))
        {
            log.notes
                .push("the log has no waits, so each job was taken to start as it arrived".into());
        }
        let (table, clock) = (&log.table, self.arrivals.field);
        let is_plain = |(part, formula): (Part, &Formula)| {
            formula.is_one_field() && table.find(part.name()) == Some(formula.base.column)
        };
        if log.schema.title.is_none() && clock.epoch.is_none() && times().all(is_plain) {
            return None;
        }
        let parts: Vec<String> = times()
            .map(|(part, formula)| format!("{} from {}", part.name(), formula.title(table)))
            .collect();
        let unit = clock.unit().map_or(String::new(), |_| {
            format!(", in {}", log.options.time_unit.unwrap_or_default())
        });
        Some(log.describe(&format!("{count} visits: {}{unit}", parts.join(", "))))
    }
}

/// The column of nodes, with their names. A layout's own may name other things, such as pages.
fn nodes<'a>(log: &mut Log, network: &'a Network) -> Option<(usize, Names<'a>)> {
    let column = log.schema.column(Part::Node)?;
    let mut names = Names::new("node", network.nodes().iter().map(|node| node.name()));
    let cells = || log.table.first_rows().map(|row| row.text(column));
    let is_layouts = log.schema.title.is_some() && !log.schema.chosen.contains(&Part::Node);
    if !is_layouts || cells().all(|cell| names.knows(cell)) {
        return Some((column, names));
    }
    if cells().all(|cell| cell.parse::<u16>().is_ok()) {
        names.number();
        log.notes.extend(
            (network.nodes().len() > 1)
                .then(|| "took the numbers of the nodes in the order of the network file".into()),
        );
    } else if network.nodes().len() == 1 {
        return None;
    }
    Some((column, names))
}
