//! Curves over time.

use super::clock::Clock;
use super::sheet::{MAIN, Sheet};
use crate::output::layout::{Style, printable};
use crate::output::plot::{self, Axis, Chart, Colour, MAX_SERIES, Series};
use crate::results::{Figure, NodeAtTime, OverTime, TimePoint};

/// More steps of a schedule than a day of quarter hours would only darken a chart.
const MOST_MARKS: usize = 96;
const SIZE: (f64, f64) = (640.0, 340.0);
/// The figures of arriving jobs that are drawn if they were found.
const OF_ARRIVALS: [Figure; 3] =
    [Figure::ServiceLevel, Figure::MeanWaitingTime, Figure::AbandonProbability];

/// The mean queue lengths as a chart for the terminal; nothing if there is only one time to show.
pub fn plot(results: &OverTime) -> String {
    let charts = Charts::new(results);
    if charts.points().len() < 2 { String::new() } else { charts.main(0).terminal() }
}

/// An SVG file with charts of the queue lengths and the utilizations, and of any losses and waits.
pub fn svg(results: &OverTime) -> String {
    let charts = Charts::new(results).all();
    plot::svg_file(&charts.iter().map(|chart| chart.svg(SIZE.0, SIZE.1)).collect::<Vec<_>>())
}

pub(in crate::output) struct Charts<'a> {
    results: &'a OverTime,
    clock: Clock,
    /// For each node, its colour in every chart, if it has one.
    colours: Vec<Option<Colour>>,
}

impl<'a> Charts<'a> {
    pub fn new(results: &'a OverTime) -> Self {
        let last = results.points.last().map(|point| point.time);
        let clock =
            Clock::new(results.time_unit, last.into_iter().chain(results.changes.iter().copied()));
        let hue = |node| (results.names.len() <= MAX_SERIES).then_some(Colour::Hue(node));
        Self { results, clock, colours: (0..results.names.len()).map(hue).collect() }
    }

    /// Draws only the nodes that have a `colour`.
    pub fn coloured(self, colour: impl Fn(usize) -> Option<Colour>) -> Self {
        Self { colours: (0..self.colours.len()).map(colour).collect(), ..self }
    }

    /// What a time is multiplied by on the axis.
    pub fn scale(&self) -> f64 {
        self.clock.axis().1
    }

    /// A chart with the steps of the schedules marked.
    pub fn chart(&self, y: Axis, series: impl IntoIterator<Item = Series>) -> Chart {
        let (changes, chart) =
            (&self.results.changes, Chart::new(Axis::linear(self.clock.axis().0), y, series));
        let marks = changes.iter().filter(|_| changes.len() <= MOST_MARKS);
        chart.steps(marks.map(|time| self.scale() * time))
    }

    pub fn all(&self) -> Vec<Chart> {
        let mut nodes = self.points().iter().flat_map(|point| &point.nodes);
        let main = if nodes.any(|node| node.loss_probability > 0.0) { 3 } else { 2 };
        let sheet = Sheet::new(self.results);
        let found = OF_ARRIVALS
            .into_iter()
            .filter(|it| sheet.figures.contains(it) && self.results.points.len() > 1);
        (0..main)
            .map(|figure| self.main(figure))
            .chain(found.map(|it| self.of_arrivals(&sheet, it)))
            .collect()
    }

    fn points(&self) -> &'a [TimePoint] {
        if self.results.curve.is_empty() { &self.results.points } else { &self.results.curve }
    }

    /// The nodes that are drawn, with their names: all, unless only some have colours.
    fn nodes(&self) -> impl Iterator<Item = (usize, &String)> {
        let is_all = self.colours.iter().all(Option::is_none);
        self.results
            .names
            .iter()
            .enumerate()
            .filter(move |&(node, _)| is_all || self.colours[node].is_some())
    }

    /// One of the main figures, by its index.
    fn main(&self, figure: usize) -> Chart {
        let read = |node: &NodeAtTime| {
            let half = node
                .half_widths
                .map(|it| [it.mean_queue_length, it.utilization, it.loss_probability][figure]);
            ([node.mean_queue_length, node.utilization, node.loss_probability][figure], half)
        };
        let (scale, points) = (self.scale(), self.points());
        let series = self.nodes().map(|(node, name)| {
            let values =
                || points.iter().map(move |point| (scale * point.time, read(&point.nodes[node])));
            let band = values().filter_map(|(time, (value, half))| {
                Some((time, (value - half?).max(0.0), value + half?))
            });
            let series =
                Series::new(printable(name), values().map(|(time, (value, _))| (time, value)));
            let series = series.band(band).coloured(self.colours[node]);
            if self.results.curve.is_empty() { series } else { series.plain() }
        });
        self.chart(Axis::linear(MAIN[figure].name()).of(MAIN[figure].dimension()), series)
    }

    fn of_arrivals(&self, sheet: &Sheet, figure: Figure) -> Chart {
        let tables: Vec<_> =
            sheet.tables.iter().filter(|(scope, _)| scope.class.is_none()).collect();
        let series = self.nodes().filter_map(|(node, name)| {
            let pairs = self.results.points.iter().zip(&tables[node].1);
            let points: Vec<_> =
                pairs.map(|(point, row)| (self.scale() * point.time, row.get(figure))).collect();
            let series =
                || Series::of_estimates(printable(name), &points).coloured(self.colours[node]);
            points.iter().any(|point| point.1.is_some()).then(series)
        });
        let label = Style::new(self.results.time_unit).label(figure.name(), figure.dimension());
        self.chart(Axis::linear(label).of(figure.dimension()), series)
    }
}
