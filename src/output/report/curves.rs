//! The end-to-end figures against load, and against population.

use super::finding;
use super::parts::{P99, charts, style};
use crate::output::layout::printable;
use crate::output::plot::{Axis, Chart, Colour, MAX_SERIES, Series};
use crate::output::point::failure;
use crate::results::{Dimension, Figure, NetworkResults};
use crate::study::overview::{CurvePoint, MAX_TAILS, Overview};
use maud::{Markup, html};

pub(super) fn against_load(overview: &Overview) -> Markup {
    if overview.load_curve.is_empty() {
        return html! {};
    }
    let x = Axis::linear("Load, as a multiple of the present");
    let curve = Curve { overview, points: &overview.load_curve, x, now: 1.0 };
    let marked = |chart: Chart| {
        overview.saturation.iter().fold(chart, |chart, saturation| {
            let verb = if saturation.is_extrapolated { "full at about" } else { "saturates at" };
            chart.mark(saturation.load, format!("{verb} {}×", finding::load(saturation)))
        })
    };
    let all = [curve.times(), curve.classes(), curve.losses()];
    html! {
        section #load {
            h2 { "Response time against load" }
            p.about {
                "Every source's rate is scaled alike, and keeps its shape."
                @if overview.population() > 0 { " The populations stay as they are." }
            }
            (charts(&Vec::from_iter(all.into_iter().flatten().map(marked))))
        }
    }
}

pub(super) fn against_population(overview: &Overview) -> Markup {
    if overview.population_curve.is_empty() {
        return html! {};
    }
    let (x, now) = (Axis::whole("Population, in jobs"), overview.population() as f64);
    let curve = Curve { overview, points: &overview.population_curve, x, now };
    let all = [curve.throughput(), curve.times(), curve.classes(), curve.losses()];
    html! {
        section #population {
            h2 { "Throughput and response time against population" }
            p.about {
                "Every closed source's population is scaled alike. Response times leave out the time to think."
            }
            (charts(&Vec::from_iter(all.into_iter().flatten())))
        }
    }
}

struct Curve<'a> {
    overview: &'a Overview,
    points: &'a [CurvePoint],
    x: Axis,
    now: f64,
}

impl Curve<'_> {
    fn times(&self) -> Option<Chart> {
        let lines = [(Figure::MeanResponseTime, "mean", None), (P99, "p99", None)];
        self.chart("End-to-end response time", Dimension::Time, lines)
    }

    /// That of each closed class, since the throughput of an open one is given.
    fn throughput(&self) -> Option<Chart> {
        let checked = self.overview.network.structure();
        let closed = || checked.sources.iter().filter(|source| source.rate().is_none());
        let is_closed = |name: &str| closed().any(|it| checked.classes[it.class].name == name);
        let classes = self.overview.results().network.classes.iter().enumerate();
        let classes = classes.filter(|(_, class)| is_closed(&class.name));
        let mut lines = Vec::from_iter(
            classes.map(|(at, it)| (Figure::Throughput, it.name.as_str(), Some(at))),
        );
        if lines.is_empty() || checked.classes.len() == 1 {
            lines = vec![(Figure::Throughput, "", None)];
        }
        self.chart("Throughput", Dimension::Rate, lines)
    }

    fn losses(&self) -> Option<Chart> {
        self.chart("Jobs lost", Dimension::Share, [(Figure::LossProbability, "", None)])
    }

    fn classes(&self) -> Option<Chart> {
        let classes = Some(&self.overview.results().network.classes).filter(|it| it.len() > 1)?;
        let lines = classes.iter().enumerate();
        let lines =
            lines.map(|(at, class)| (Figure::MeanResponseTime, class.name.as_str(), Some(at)));
        self.chart("End-to-end mean, by class", Dimension::Time, lines)
    }

    /// A line for each figure that occurs, given with its name and its class. The hues of the nodes
    /// are kept for them, as far as there are others.
    fn chart<'a>(
        &self,
        name: &str,
        dimension: Dimension,
        lines: impl IntoIterator<Item = (Figure, &'a str, Option<usize>)>,
    ) -> Option<Chart> {
        let (mut series, mut values) = (Vec::new(), Vec::new());
        for (figure, name, class) in lines {
            let read = |whole: &NetworkResults| match class {
                Some(class) => whole.classes.get(class)?.estimate(figure),
                None => whole.estimate(figure),
            };
            let points =
                self.points.iter().map(|it| (it.at, it.outcome.as_ref().ok().and_then(read)));
            let shown = |estimate| style(self.overview).converted(dimension, estimate);
            let points: Vec<_> = points.map(|(at, estimate)| (at, estimate.map(shown))).collect();
            let colour = match class {
                Some(class) => Colour::Hue((MAX_TAILS + class) % MAX_SERIES),
                None if figure == P99 => Colour::DashedInk,
                None => Colour::Ink,
            };
            if points.iter().filter_map(|point| point.1).any(|estimate| estimate.value > 0.0) {
                values.extend(points.iter().filter_map(|point| Some(point.1?.value)));
                series.push(Series::of_estimates(printable(name), &points).coloured(colour));
            }
        }
        let label = style(self.overview).label(name, dimension);
        let y = if dimension == Dimension::Time {
            Axis::suited_to(label, values)
        } else {
            Axis::linear(label)
        };
        let gaps =
            self.points.iter().filter_map(|it| Some((it.at, failure(it.outcome.as_ref().err()?))));
        (!series.is_empty()).then(|| {
            Chart::new(self.x.clone(), y.of(dimension), series).mark(self.now, "now").gaps(gaps)
        })
    }
}
