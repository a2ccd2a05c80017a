//! A sweep as curves or heat maps.

use super::view::View;
use crate::output::layout::{Shown, printable};
use crate::output::plot::{Axis, Chart, Colour, Drawing, HeatMap, MAX_SERIES, Series};
use crate::output::point::failure;
use crate::results::{Figure, FigurePath, Part, Scope};
use crate::study::sweep::{Input, Point};

/// The most plots in one file.
const MAX_PLOTS: usize = 12;
const WIDTH: f64 = 680.0;
/// A grid of up to this many numbers can be taken in without a map.
const PLAIN_GRID: usize = 100;

pub(super) fn drawings(view: &View) -> Vec<Drawing> {
    let shown = view.shown();
    if let [x, y] = &view.sweep.inputs[..] {
        let maps = shown.iter().take(MAX_PLOTS).map(|path| heat_map(view, [x, y], path));
        return maps.map(|map| map.svg(WIDTH, 420.0)).collect();
    }
    let groups = groups(&shown);
    let charts = groups.iter().take(MAX_PLOTS).map(|paths| chart(view, paths, &shown));
    charts.map(|chart| chart.svg(WIDTH, 340.0)).collect()
}

/// A plot of the first result that changes, if one does.
pub(super) fn terminal(view: &View, shown: &[FigurePath]) -> Option<String> {
    let points = &view.sweep.points;
    let values = |path| points.iter().filter_map(move |point| Some(point.at(path)?.value));
    let path = shown.iter().find(|path| {
        let mut values = values(path);
        values.next().is_some_and(|first| values.any(|value| (value - first).abs() > 1e-9 * first))
    });
    let path = path.or_else(|| shown.iter().find(|path| values(path).count() > 1))?;
    match &view.sweep.inputs[..] {
        [x, y] => (points.len() > PLAIN_GRID).then(|| heat_map(view, [x, y], path).terminal()),
        _ => {
            Some(chart(view, groups(shown).iter().find(|it| it.contains(&path))?, shown).terminal())
        }
    }
}

/// What is measured. Results with the same quantity share a chart.
fn quantity(path: &FigurePath) -> String {
    match (&path.scope.part, path.figure) {
        (Part::Network, Figure::MeanResponseTime | Figure::ResponseTimePercentile(_)) => {
            "end-to-end response time".to_owned()
        }
        (Part::Network, figure) => FigurePath::new(Part::Network, figure).to_string(),
        (_, figure) => figure.to_string(),
    }
}

fn groups(shown: &[FigurePath]) -> Vec<Vec<&FigurePath>> {
    let mut groups: Vec<Vec<&FigurePath>> = Vec::new();
    for path in shown {
        match groups.iter_mut().find(|group| quantity(group[0]) == quantity(path)) {
            Some(group) => group.push(path),
            None => groups.push(vec![path]),
        }
    }
    groups
}

/// What tells a curve from the others of its quantity.
fn curve_name(path: &FigurePath) -> String {
    let which = match (&path.scope.part, path.figure) {
        (Part::Network, Figure::ResponseTimePercentile(percent)) => format!("p{percent}"),
        (Part::Network, Figure::MeanResponseTime) => "mean".to_owned(),
        _ => return printable(&path.scope.label()).into_owned(),
    };
    path.scope.class.iter().fold(which, |which, class| format!("{} {which}", printable(class)))
}

/// A node has the same hue in every chart, unless there are too many to have one each.
fn colour(scope: &Scope, shown: &[FigurePath]) -> Option<Colour> {
    let mut scopes: Vec<&Scope> = Vec::new();
    for path in shown.iter().filter(|path| path.scope.part != Part::Network) {
        scopes.extend((!scopes.contains(&&path.scope)).then_some(&path.scope));
        if scopes.len() > MAX_SERIES {
            return None;
        }
    }
    scopes.iter().position(|known| *known == scope).map(Colour::Hue)
}

fn chart(view: &View, paths: &[&FigurePath], shown: &[FigurePath]) -> Chart {
    let mut points: Vec<&Point> = view.sweep.points.iter().collect();
    points.sort_by(|a, b| a.values[0].total_cmp(&b.values[0]));
    let input = &view.sweep.inputs[0];
    let place = |point: &Point| view.style.scaled(input.dimension, point.values[0]);
    let series = paths.iter().map(|path| {
        let curve =
            Vec::from_iter(points.iter().map(|point| (place(point), view.read(point, path))));
        let name = if paths.len() == 1 { String::new() } else { curve_name(path) };
        Series::of_estimates(name, &curve).coloured(colour(&path.scope, shown))
    });
    let dimension = paths[0].figure.dimension();
    let label = match paths {
        [only] => view.result_name(only),
        _ => view.style.label(quantity(paths[0]), dimension),
    };
    let values = paths.iter().flat_map(|path| points.iter().filter_map(|point| point.at(path)));
    let y = Axis::suited_to(label, values.map(|estimate| estimate.value)).of(dimension);
    let whole = points.iter().all(|point| place(point).fract() == 0.0);
    let x = if whole { Axis::whole } else { Axis::linear };
    let gaps =
        points.iter().filter_map(|it| Some((place(it), failure(it.outcome.as_ref().err()?))));
    Chart::new(x(view.input_name(input)), y, series).gaps(gaps)
}

fn heat_map(view: &View, inputs: [&Input; 2], path: &FigurePath) -> HeatMap {
    let [x, y] = inputs.map(|input| (view.input_name(input), view.values(input)));
    let dimension = path.figure.dimension();
    let cell = |point: &Point| match (&point.outcome, view.read(point, path)) {
        (Err(error), _) => (f64::NAN, failure(error)),
        (Ok(_), estimate) => (
            estimate.map_or(f64::NAN, |estimate| estimate.value),
            Shown::optional(dimension, estimate).to_string(),
        ),
    };
    let cells: Vec<(f64, String)> = view.sweep.points.iter().map(cell).collect();
    let value = Axis::suited_to(view.result_name(path), cells.iter().map(|cell| cell.0));
    HeatMap { x, y, value: value.of(dimension), cells }
}
