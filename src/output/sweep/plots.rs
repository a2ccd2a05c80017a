//! A sweep as curves or heat maps.

use super::{cell, read, value};
use crate::output::layout::printable;
use crate::output::plot::{Axis, Chart, Drawing, HeatMap, Series};
use crate::results::{Figure, ResultPath};
use crate::study::sweep::{Input, Sweep};

/// The most plots in one file.
const MAX_PLOTS: usize = 12;
const WIDTH: f64 = 680.0;

pub(super) fn drawings(sweep: &Sweep, shown: &[ResultPath]) -> Vec<Drawing> {
    if let [x, y] = &sweep.inputs[..] {
        let maps = shown.iter().take(MAX_PLOTS).map(|path| heat_map(sweep, [x, y], path));
        return maps.map(|map| map.svg(WIDTH, 420.0)).collect();
    }
    let charts = groups(shown).into_iter().take(MAX_PLOTS).map(|paths| chart(sweep, &paths));
    charts.map(|chart| chart.svg(WIDTH, 340.0)).collect()
}

/// A plot of the first result that changes, if one does.
pub(super) fn terminal(sweep: &Sweep, shown: &[ResultPath]) -> Option<String> {
    let changes = |path: &&ResultPath| {
        let mut values = sweep.points.iter().filter_map(|point| read(point, path));
        values.next().is_some_and(|first| values.any(|value| (value - first).abs() > 1e-9 * first))
    };
    let path = shown.iter().find(changes).or_else(|| {
        let answers =
            |path: &&ResultPath| sweep.points.iter().filter_map(|point| read(point, path)).count();
        shown.iter().find(|path| answers(path) > 1)
    })?;
    match &sweep.inputs[..] {
        [x, y] => Some(heat_map(sweep, [x, y], path).terminal()),
        _ => {
            Some(chart(sweep, groups(shown).iter().find(|paths| paths.contains(&path))?).terminal())
        }
    }
}

/// What is measured. Results with the same quantity share a chart.
fn quantity(path: &ResultPath) -> String {
    match (&path.node, path.figure) {
        (None, Figure::MeanResponseTime | Figure::ResponseTimePercentile(_)) => {
            "end-to-end response time".to_owned()
        }
        (None, _) => path.to_string(),
        (Some(_), figure) => figure.to_string(),
    }
}

fn groups(shown: &[ResultPath]) -> Vec<Vec<&ResultPath>> {
    let mut groups: Vec<Vec<&ResultPath>> = Vec::new();
    for path in shown {
        match groups.iter_mut().find(|group| quantity(group[0]) == quantity(path)) {
            Some(group) => group.push(path),
            None => groups.push(vec![path]),
        }
    }
    groups
}

fn chart(sweep: &Sweep, paths: &[&ResultPath]) -> Chart {
    let curve = |path: &ResultPath| {
        let point = |point| (point, read(point, path).unwrap_or(f64::NAN));
        let mut points: Vec<_> =
            sweep.points.iter().map(point).map(|(at, y)| (at.values[0], y)).collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        points
    };
    let name = |path: &ResultPath| match (&path.node, path.figure) {
        _ if paths.len() == 1 => String::new(),
        (Some(node), _) => printable(node).into_owned(),
        (None, Figure::ResponseTimePercentile(percent)) => format!("p{percent}"),
        (None, _) => "mean".to_owned(),
    };
    let label = if let [only] = paths { only.to_string() } else { quantity(paths[0]) };
    let y = Axis::suited_to(
        printable(&label),
        paths.iter().flat_map(|path| curve(path)).map(|point| point.1),
    );
    let series = paths.iter().map(|path| Series::new(name(path), curve(path)));
    let input = &sweep.inputs[0];
    let whole = input.values().iter().all(|value| value.fract() == 0.0);
    let x = if whole { Axis::whole } else { Axis::linear };
    Chart::new(x(printable(input.name())), y, series)
}

fn heat_map(sweep: &Sweep, inputs: [&Input; 2], path: &ResultPath) -> HeatMap {
    let [x, y] = inputs.map(|input| {
        (printable(input.name()).into_owned(), input.values().iter().copied().map(value).collect())
    });
    let values = || sweep.points.iter().map(|point| read(point, path));
    let cells = values().map(|value| (value.unwrap_or(f64::NAN), cell(path, value)));
    let value = Axis::suited_to(printable(&path.to_string()), values().flatten());
    HeatMap { x, y, value, cells: cells.collect() }
}
