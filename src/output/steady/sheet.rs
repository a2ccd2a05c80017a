//! The steady state as tables for people, before they are set as text or as HTML.

use crate::output::layout::{self, ABSENT, Shown, Style};
use crate::results::{Dimension, Estimate, Figure, Figures, Measures, Part, Results, Scope};

/// Figures in columns, with a row for each table of figures.
pub(crate) struct Sheet {
    /// What the rows are.
    pub title: &'static str,
    pub figures: Vec<Figure>,
    /// The lines above each column.
    pub headings: Vec<String>,
    pub rows: Vec<Row>,
}

pub(crate) struct Row {
    pub scope: Scope,
    pub estimates: Vec<Option<Estimate>>,
    pub cells: Vec<Shown>,
}

impl Row {
    /// Its class, or else its name. A class follows the row of all classes together.
    pub fn label(&self) -> &str {
        self.scope.class.as_deref().or(self.scope.part.name()).unwrap_or("all jobs")
    }
}

type Tables<'a> = Vec<(Scope, &'a dyn Figures)>;

/// The sheets that have rows: nodes, regions, their waits, forks, and last the network.
pub(crate) fn sheets(results: &Results, measures: &Measures) -> Vec<Sheet> {
    let chosen = |keep: &dyn Fn(&Part, &dyn Figures) -> bool| -> Tables {
        let mut tables = Vec::new();
        let mut lone_class = false;
        for (scope, table) in results.tables().filter(|(scope, table)| keep(&scope.part, *table)) {
            // The only class at a scope has the scope's own figures.
            if scope.class.is_none() {
                lone_class = table.by_class().len() == 1;
            }
            if scope.class.is_none() || !lone_class {
                tables.push((scope, table));
            }
        }
        tables
    };
    let (waits, main): (Vec<Figure>, Vec<Figure>) =
        Figure::of_nodes(measures).into_iter().partition(|figure| figure.details_the_wait());
    let of_journeys = Figure::of_network(measures);
    let queueing: std::collections::HashSet<Part> = (results.tables())
        .filter(|(_, table)| table.get(Figure::MeanWaitingTime).is_some_and(|wait| wait > 0.0))
        .map(|(scope, _)| scope.part)
        .collect();
    let has_waits =
        |part: &Part| queueing.contains(part) || measures.wait_over.is_some() && !part.is_journey();
    let sheets = [
        ("node", chosen(&|part, _| matches!(part, Part::Node(_))), &main),
        ("region", chosen(&|part, _| matches!(part, Part::Region(_))), &main),
        ("waiting at", chosen(&|part, _| has_waits(part)), &waits),
        ("fork to join", chosen(&|part, _| matches!(part, Part::Fork(_))), &of_journeys),
        ("end to end", chosen(&|part, _| *part == Part::Network), &of_journeys),
    ];
    let style = Style::new(results.time_unit);
    let sheet = |(title, tables, figures): (_, Tables, &Vec<Figure>)| {
        let figures = columns(&tables, figures);
        let headings = figures.iter().map(|&figure| style.heading(figure, measures)).collect();
        let rows =
            tables.into_iter().map(|(scope, table)| row(scope, table, &figures, style)).collect();
        (!figures.is_empty()).then_some(Sheet { title, figures, headings, rows })
    };
    sheets.into_iter().filter_map(sheet).collect()
}

/// Those of `figures` that have something to show: rates first, then shares, jobs and times.
fn columns(tables: &Tables, figures: &[Figure]) -> Vec<Figure> {
    let shows = |figure: &Figure| {
        let mut values = tables.iter().filter_map(|(_, table)| table.get(*figure));
        values.any(|value| value > 0.0 || !figure.is_occasional())
    };
    let mut figures: Vec<Figure> = figures.iter().copied().filter(shows).collect();
    let order = [Dimension::Rate, Dimension::Share, Dimension::Jobs, Dimension::Time];
    figures.sort_by_key(|figure| order.iter().position(|&it| it == figure.dimension()));
    figures
}

fn row(scope: Scope, table: &dyn Figures, figures: &[Figure], style: Style) -> Row {
    // The figure that the accuracy is about always says how far it holds.
    let headline =
        if scope.part.is_journey() { Figure::MeanResponseTime } else { Figure::MeanQueueLength };
    let is_delay = table.get(Figure::Utilization) == Some(0.0)
        && table.get(Figure::Throughput).is_some_and(|rate| rate > 0.0);
    let estimates: Vec<_> = (figures.iter())
        .map(|&figure| {
            let estimate =
                table.estimate(figure).filter(|_| figure != Figure::Utilization || !is_delay);
            estimate.map(|estimate| style.converted(figure.dimension(), estimate))
        })
        .collect();
    let cell = |(&figure, estimate): (&Figure, &Option<Estimate>)| match *estimate {
        None => ABSENT.into(),
        Some(estimate) if figure == headline => Shown::with_margin(figure.dimension(), estimate),
        Some(estimate) => Shown::new(figure.dimension(), estimate),
    };
    Row { scope, cells: figures.iter().zip(&estimates).map(cell).collect(), estimates }
}

/// How to read the margins of `sheets`.
pub(crate) fn legend(sheets: &[Sheet]) -> String {
    layout::legend(sheets.iter().flat_map(|sheet| {
        let estimates = sheet.rows.iter().flat_map(|row| sheet.figures.iter().zip(&row.estimates));
        estimates.filter_map(|(figure, estimate)| Some((figure.dimension(), (*estimate)?)))
    }))
}

/// The method, why it was chosen, and what was simulated in its place.
pub(crate) fn method(results: &Results) -> String {
    let mut text = results.method.to_owned();
    text.extend(results.reason.iter().map(|reason| format!(", since {reason}")));
    if !results.simulated.is_empty() {
        text += &format!("; simulated where it has none: {}", abridged(&results.simulated));
    }
    text
}

/// Keys in a row, with the stem of several percentiles said once: `response_time_p50/p95/p99`.
fn abridged(keys: &[String]) -> String {
    let (mut text, mut last_stem) = (String::new(), None);
    for key in keys {
        let percentile = key.rsplit_once("_p").filter(|(_, rest)| rest.parse::<f64>().is_ok());
        match percentile.filter(|&(stem, _)| Some(stem) == last_stem) {
            Some((_, percent)) => text.extend(["/p", percent]),
            None => text.extend([if text.is_empty() { "" } else { ", " }, key]),
        }
        last_stem = percentile.map(|(stem, _)| stem);
    }
    text
}
