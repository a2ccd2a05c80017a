//! Curves and heat maps, for the terminal and as SVG.

mod axis;
mod curves;
mod drawing;
mod frame;
mod heat;
mod label;
mod terminal;

pub(crate) use axis::Axis;
pub(crate) use drawing::{Drawing, STYLE, clipped, px, svg_file, text_width};
pub(crate) use heat::HeatMap;
pub(crate) use label::{figure, percent};

use super::layout::is_notable;
use crate::results::{Dimension, Estimate};

/// The most curves that can be told apart in one chart.
pub(crate) const MAX_SERIES: usize = 8;

/// Curves over two named axes. Draw it with [`Chart::terminal`] or [`Chart::svg`].
#[derive(Debug, Clone)]
pub(crate) struct Chart {
    x: Axis,
    y: Axis,
    series: Vec<Series>,
    /// Labelled vertical lines.
    marks: Vec<(f64, String)>,
    /// Faint vertical lines.
    steps: Vec<f64>,
    /// The places along x that have no answer, and a word for why.
    gaps: Vec<(f64, String)>,
}

/// The colour of a curve.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Colour {
    /// One of [`MAX_SERIES`] hues.
    Hue(usize),
    /// That of the text.
    Ink,
    /// That of the text, in dashes.
    DashedInk,
}

impl Colour {
    /// Its class in the style sheet.
    pub fn class(self) -> String {
        match self {
            Self::Hue(index) => format!("c{index}"),
            Self::Ink => "ink".to_owned(),
            Self::DashedInk => "ink dashed".to_owned(),
        }
    }
}

/// One curve. A point that its axis cannot show, such as NaN, leaves a gap.
#[derive(Debug, Clone)]
pub(crate) struct Series {
    name: String,
    points: Vec<(f64, f64)>,
    /// An interval (x, low, high) around the curve.
    band: Vec<(f64, f64, f64)>,
    /// Whether to show each point as a dot, if there are few.
    dotted: bool,
    /// `None` for the next hue of its chart.
    colour: Option<Colour>,
}

impl Series {
    pub fn new(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self {
            name: name.into(),
            points: points.into_iter().collect(),
            band: Vec::new(),
            dotted: true,
            colour: None,
        }
    }

    /// A curve of figures, with a band where any of them is notably uncertain.
    pub fn of_estimates(name: impl Into<String>, points: &[(f64, Option<Estimate>)]) -> Self {
        let values = points.iter().map(|&(x, y)| (x, y.map_or(f64::NAN, |y| y.value)));
        let known = || points.iter().filter_map(|&(x, y)| Some((x, y?)));
        let is_wide = known().any(|(_, y)| is_notable(Dimension::Jobs, y));
        let band = known().filter(|_| is_wide).map(|(x, y)| {
            let half_width = y.half_width().unwrap_or(0.0).min(y.value);
            (x, y.value - half_width, y.value + half_width)
        });
        Self::new(name, values).band(band)
    }

    /// Gives it the colour that its subject has in other charts.
    pub fn coloured(self, colour: impl Into<Option<Colour>>) -> Self {
        Self { colour: colour.into(), ..self }
    }

    /// Its class in the style sheet, as the curve at `index` in its chart.
    fn class(&self, index: usize) -> String {
        self.colour.unwrap_or(Colour::Hue(index)).class()
    }

    /// Draws no dots, for points that are mere samples of a curve.
    pub fn plain(self) -> Self {
        Self { dotted: false, ..self }
    }

    /// Shades the intervals (x, low, high) in SVG.
    pub fn band(mut self, band: impl IntoIterator<Item = (f64, f64, f64)>) -> Self {
        self.band = band.into_iter().collect();
        self
    }

    fn peak(&self) -> f64 {
        self.points.iter().map(|point| point.1).fold(f64::NEG_INFINITY, f64::max)
    }
}

impl Chart {
    /// Of more than [`MAX_SERIES`] curves, the highest are drawn and the chart says so.
    pub fn new(x: Axis, y: Axis, series: impl IntoIterator<Item = Series>) -> Self {
        Self {
            x,
            y,
            series: series.into_iter().collect(),
            marks: Vec::new(),
            steps: Vec::new(),
            gaps: Vec::new(),
        }
    }

    /// Adds a labelled vertical line in SVG.
    pub fn mark(mut self, x: f64, label: impl Into<String>) -> Self {
        self.marks.push((x, label.into()));
        self
    }

    /// Adds a faint vertical line in SVG at each of these places along x.
    pub fn steps(self, steps: impl IntoIterator<Item = f64>) -> Self {
        Self { steps: steps.into_iter().collect(), ..self }
    }

    /// Puts a cross at each of these places along x, which has no answer for the reason given.
    pub fn gaps(self, gaps: impl IntoIterator<Item = (f64, String)>) -> Self {
        Self { gaps: gaps.into_iter().collect(), ..self }
    }

    /// What the crosses mean, if there are any.
    fn gap_reasons(&self) -> Option<String> {
        let mut reasons: Vec<&str> = self.gaps.iter().map(|gap| gap.1.as_str()).collect();
        reasons.sort_unstable();
        reasons.dedup();
        (!reasons.is_empty()).then(|| reasons.join(" or "))
    }

    /// The curves that are drawn, in their given order.
    fn shown(&self) -> Vec<&Series> {
        let mut order: Vec<usize> = (0..self.series.len()).collect();
        order.sort_by(|&a, &b| self.series[b].peak().total_cmp(&self.series[a].peak()));
        order.truncate(MAX_SERIES);
        order.sort_unstable();
        order.into_iter().map(|index| &self.series[index]).collect()
    }

    fn left_out(&self) -> Option<String> {
        let all = self.series.len();
        (all > MAX_SERIES).then(|| format!("the {MAX_SERIES} highest of {all}"))
    }

    /// Both axes, fitted to what is drawn with about this many ticks.
    fn scales(&self, x_ticks: usize, y_ticks: usize) -> (axis::Scale, axis::Scale) {
        let shown = self.shown();
        let points = || shown.iter().flat_map(|series| &series.points);
        let bands = shown.iter().flat_map(|series| &series.band).flat_map(|band| [band.1, band.2]);
        let xs = points().map(|point| point.0).chain(self.marks.iter().map(|mark| mark.0));
        let ys = points().map(|point| point.1).chain(bands);
        (self.x.fit(xs, x_ticks), self.y.fit_with_room(ys, y_ticks))
    }
}

/// The unbroken stretches of `points`, as shares of each axis.
fn stretches(points: &[(f64, f64)], x: &axis::Scale, y: &axis::Scale) -> Vec<Vec<(f64, f64)>> {
    let placed: Vec<_> = points.iter().map(|&(a, b)| x.share(a).zip(y.share(b))).collect();
    let runs = placed.split(Option::is_none).filter(|run| !run.is_empty());
    runs.map(|run| run.iter().flatten().copied().collect()).collect()
}
