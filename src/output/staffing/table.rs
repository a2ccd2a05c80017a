//! A staffing for people: a row for each step, and the schedule to paste.

use crate::output::layout::{Shown, Style, Table, number, paragraph, printable};
use crate::output::transient::Clock;
use crate::results::{Dimension, FigurePath, Part};
use crate::study::staffing::Staffing;
use crate::units::TimeUnit;

/// A schedule of more changes than a day of half hours is left to the CSV.
const MOST_PASTED: usize = 48;
const PASTED_IN_A_LINE: usize = 3;

pub(super) fn render(staffing: &Staffing) -> String {
    let clock = Clock::new(staffing.time_unit(), staffing.steps.iter().map(|step| step.from));
    let method = match staffing.method {
        "simulation" => "simulated; ± is the error that a figure stays within 19 times in 20",
        _ => "exact, from the node's Markov chain",
    };
    let note = format!(
        "The figures are over the jobs that arrive in each step, with the backlog of earlier steps. \
         They are {method}."
    );
    let (headline, table) = (paragraph(&headline(staffing)), table(staffing, clock));
    format!("{headline}\n{table}\n{}{}", paragraph(&note), schedule(staffing, clock))
}

fn headline(staffing: &Staffing) -> String {
    let targets: Vec<String> = staffing.targets.iter().map(ToString::to_string).collect();
    let (node, targets) =
        (printable(&staffing.node), printable(&targets.join(" and ")).into_owned());
    if !staffing.met {
        return format!("No staffing of `{node}` keeps {targets} in every step.");
    }
    let hours =
        staffing.time_unit().map(|unit| staffing.server_time() * unit.in_units_of(TimeUnit::Hours));
    let total = match hours.filter(|&hours| hours >= 1.0) {
        Some(hours) => format!("{} server-hours", number(hours)),
        None => {
            let time = Style::new(staffing.time_unit())
                .with_unit(number(staffing.server_time()), Dimension::Time);
            format!("a server time of {time}")
        }
    };
    format!(
        "`{node}` needs {} servers at the peak, and {total} in all, for {targets} in every step.",
        staffing.peak()
    )
}

fn table(staffing: &Staffing, clock: Clock) -> String {
    let style = Style::new(staffing.time_unit());
    let heading = |path: &FigurePath| {
        let own = style.heading(path.figure, &staffing.measures);
        let is_own = path.scope == Part::Node(staffing.node.clone()).into();
        if is_own { own } else { format!("{}\n{own}", path.scope) }
    };
    let first = [clock.heading("from"), "arrivals".into(), "servers".into()];
    let mut table = Table::new(first.into_iter().chain(staffing.figures.iter().map(heading)));
    for step in &staffing.steps {
        let servers = Shown {
            value: step.servers.to_string(),
            margin: if step.met { "" } else { "missed" }.into(),
        };
        let arrivals = if step.arrivals >= 10.0 {
            format!("{:.0}", step.arrivals)
        } else {
            number(step.arrivals)
        };
        let figures =
            staffing.figures.iter().zip(&step.figures).enumerate().map(|(at, (path, &found))| {
                let found = found.map(|it| style.converted(path.figure.dimension(), it));
                match found
                    .filter(|_| at < staffing.targets.len() && staffing.method == "simulation")
                {
                    Some(found) => Shown::with_margin(path.figure.dimension(), found),
                    None => Shown::optional(path.figure.dimension(), found),
                }
            });
        table.figures(
            [clock.text(step.from).into(), arrivals.into(), servers].into_iter().chain(figures),
        );
    }
    table.render()
}

fn schedule(staffing: &Staffing, clock: Clock) -> String {
    let runs = staffing.steps.chunk_by(|a, b| a.servers == b.servers);
    let entry = |from: f64, servers: usize| match (clock.is_time_of_day(), staffing.time_unit()) {
        (true, _) => format!("{{ from = \"{}\", servers = {servers} }},", clock.text(from)),
        (false, Some(unit)) => {
            format!("{{ from = \"{from}{}\", servers = {servers} }},", unit.symbol())
        }
        (false, None) => format!("{{ from = {from}, servers = {servers} }},"),
    };
    let entries: Vec<String> = runs.map(|run| entry(run[0].from, run[0].servers)).collect();
    if !staffing.met || entries.len() > MOST_PASTED {
        return String::new();
    }
    let lines = entries.chunks(PASTED_IN_A_LINE).map(|line| format!("  {}\n", line.join(" ")));
    format!("\nFor the node's table in the file:\n\nschedule = [\n{}]\n", lines.collect::<String>())
}
