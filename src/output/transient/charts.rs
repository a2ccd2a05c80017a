//! Curves over time.

use super::clock::Clock;
use super::sheet::{MAIN, Sheet, name};
use crate::output::plot::{self, Axis, Chart, Series};
use crate::results::{Figure, NodeAtTime, OverTime, TimePoint};

/// More steps of a schedule than a day of quarter hours would only darken a chart.
const MOST_MARKS: usize = 96;
const SIZE: (f64, f64) = (640.0, 340.0);

/// The mean queue lengths as a chart for the terminal; nothing if there is only one time to show.
pub fn plot(results: &OverTime) -> String {
    if drawn(results).len() < 2 { String::new() } else { of_nodes(results, 0).terminal() }
}

/// An SVG file with charts of the queue lengths and the utilizations, and of any losses and waits.
pub fn svg(results: &OverTime) -> String {
    plot::svg_file(&all(results).iter().map(|chart| chart.svg(SIZE.0, SIZE.1)).collect::<Vec<_>>())
}

pub(super) fn all(results: &OverTime) -> Vec<Chart> {
    let mut nodes = drawn(results).iter().flat_map(|point| &point.nodes);
    let main = if nodes.any(|node| node.loss_probability > 0.0) { 3 } else { 2 };
    let mut charts: Vec<Chart> = (0..main).map(|figure| of_nodes(results, figure)).collect();
    let sheet = Sheet::new(results);
    let others = [Figure::AbandonProbability, Figure::MeanWaitingTime, Figure::ServiceLevel];
    for figure in
        others.into_iter().filter(|it| sheet.figures.contains(it) && results.points.len() > 1)
    {
        let scale = clock(results).axis().1;
        let tables = sheet
            .tables
            .iter()
            .filter(|(_, rows)| rows.iter().any(|row| row.get(figure).is_some()));
        let series = tables.filter(|(scope, _)| scope.class.is_none()).map(|(scope, rows)| {
            let points = results
                .points
                .iter()
                .zip(rows)
                .map(|(point, row)| (scale * point.time, row.get(figure)));
            Series::of_estimates(name(scope), &points.collect::<Vec<_>>())
        });
        let label = crate::output::layout::Style::new(results.time_unit)
            .label(figure.name(), figure.dimension());
        charts.push(over_time(results, Axis::linear(label).of(figure.dimension()), series));
    }
    charts
}

fn drawn(results: &OverTime) -> &[TimePoint] {
    if results.curve.is_empty() { &results.points } else { &results.curve }
}

pub(super) fn clock(results: &OverTime) -> Clock {
    Clock::new(results.time_unit, results.points.iter().map(|point| point.time))
}

/// A chart with the steps of the schedules marked.
pub(super) fn over_time(
    results: &OverTime,
    y: Axis,
    series: impl IntoIterator<Item = Series>,
) -> Chart {
    let (label, scale) = clock(results).axis();
    let marks = results.changes.iter().filter(|_| results.changes.len() <= MOST_MARKS);
    marks.fold(Chart::new(Axis::linear(label), y, series), |chart, time| {
        chart.mark(scale * time, "")
    })
}

/// One of the main figures, by its index.
fn of_nodes(results: &OverTime, figure: usize) -> Chart {
    let read = |node: &NodeAtTime| {
        let half = node
            .half_widths
            .map(|it| [it.mean_queue_length, it.utilization, it.loss_probability][figure]);
        ([node.mean_queue_length, node.utilization, node.loss_probability][figure], half)
    };
    let scale = clock(results).axis().1;
    let series = results.names.iter().enumerate().map(|(node, name)| {
        let values = || {
            drawn(results).iter().map(move |point| (scale * point.time, read(&point.nodes[node])))
        };
        let band = values().filter_map(|(time, (value, half))| {
            Some((time, (value - half?).max(0.0), value + half?))
        });
        let series = Series::new(name, values().map(|(time, (value, _))| (time, value))).band(band);
        if results.curve.is_empty() { series } else { series.plain() }
    });
    over_time(results, Axis::linear(MAIN[figure].name()).of(MAIN[figure].dimension()), series)
}
