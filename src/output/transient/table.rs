//! Results over time for people.

use super::clock::Clock;
use super::sheet::{MAIN, Sheet};
use crate::output::layout::{self, Shown, Style, Table};
use crate::results::{Dimension, Figure, Measures, OverTime, Part, Scope};

pub(super) fn render(results: &OverTime) -> String {
    let sheet = Sheet::new(results);
    let is_of_waits =
        |figure: &Figure| figure.details_the_wait() || figure.dimension() == Dimension::Time;
    let (waits, main): (Vec<Figure>, _) = sheet.figures.iter().copied().partition(is_of_waits);
    let (responses, waits): (Vec<Figure>, _) = waits
        .into_iter()
        .partition(|figure| !figure.details_the_wait() && *figure != Figure::MeanWaitingTime);
    let tables = [main, waits, responses].into_iter().filter(|figures| !figures.is_empty());
    let tables = tables.map(|figures| table(results, &sheet, &figures)).chain(settling(results));
    tables.chain([layout::paragraph(&provenance(results))]).collect::<Vec<_>>().join("\n")
}

fn table(results: &OverTime, sheet: &Sheet, figures: &[Figure]) -> String {
    let clock = Clock::new(results.time_unit, results.points.iter().map(|point| point.time));
    let measures = Measures { wait_over: results.wait_over, ..Measures::means_only() };
    let heading = |&figure: &Figure| match MAIN.iter().position(|&main| main == figure) {
        Some(at) => ["queue length", "utilization", "loss"][at].to_owned(),
        None => Style::new(results.time_unit).heading(figure, &measures),
    };
    let mut table = Table::new(
        ["node".into(), clock.heading("time")].into_iter().chain(figures.iter().map(heading)),
    );
    for (scope, rows) in &sheet.tables {
        if rows.iter().all(|row| figures.iter().all(|&figure| row.get(figure).is_none())) {
            continue;
        }
        let mut label = label(scope);
        for (point, row) in results.points.iter().zip(rows) {
            let shown = |&figure: &Figure| match row
                .get(figure)
                .map(|it| Style::new(results.time_unit).converted(figure.dimension(), it))
            {
                Some(found)
                    if results.runs.is_some()
                        && found.value != 0.0
                        && found.uncertainty != Some(0.0) =>
                {
                    Shown::with_margin(figure.dimension(), found)
                }
                found => Shown::optional(figure.dimension(), found),
            };
            let first = [std::mem::take(&mut label).into(), clock.text(point.time).into()];
            table.figures(first.into_iter().chain(figures.iter().map(shown)));
        }
    }
    table.render()
}

fn label(scope: &Scope) -> String {
    match (&scope.class, &scope.part) {
        (Some(class), _) => format!("  {class}"),
        (None, Part::Node(name)) => name.clone(),
        (None, part) => {
            part.name().map_or(part.kind().to_owned(), |name| format!("{} {name}", part.kind()))
        }
    }
}

fn settling(results: &OverTime) -> Option<String> {
    let time = Style::new(results.time_unit).label("within 5% from time", Dimension::Time);
    let mut table = Table::new(["node", "steady queue length", &time]);
    for (name, node) in results.names.iter().zip(&results.settling) {
        table.row([
            name.clone(),
            layout::optional(node.steady_queue_length),
            layout::optional(node.time),
        ]);
    }
    results.settling.iter().any(|node| node.steady_queue_length.is_some()).then(|| table.render())
}

pub(in crate::output) fn provenance(results: &OverTime) -> String {
    let verdict = if results.exact { "exact" } else { "approximate" };
    let how = match (results.runs, results.states.zip(results.lost_mass)) {
        (Some(runs), _) => {
            format!("simulated: the means of {runs} independent runs, with 95% intervals")
        }
        (_, Some((states, lost))) => format!(
            "{verdict}: the joint chain of {states} states; truncation left out a probability of {lost:.1e} at most"
        ),
        _ => format!("{verdict}: solved node by node"),
    };
    results
        .reason
        .as_ref()
        .map_or(how.clone(), |reason| format!("{how}; not solved exactly, because {reason}"))
}
