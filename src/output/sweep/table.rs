//! A sweep for people: a row for each value of one input, or a grid for each result of two.

use super::plots;
use super::view::View;
use crate::output::layout::{Shown, Table, legend, paragraph, printable};
use crate::output::point::{failure, reason};
use crate::output::steady::sheet::method;
use crate::results::{Dimension, Figure, FigurePath, Part, Results};
use crate::study::sweep::{Input, Point};

pub(super) fn render(view: &View) -> String {
    let shown = view.shown();
    let mut parts = match &view.sweep.inputs[..] {
        [down, across] => shown.iter().map(|path| grid(view, [down, across], path)).collect(),
        inputs => vec![rows(view, &inputs[0], &shown)],
    };
    parts.push(failures(view) + &trust(view, &shown));
    parts.extend(plots::terminal(view, &shown));
    parts.join("\n")
}

fn cell(view: &View, point: &Point, path: &FigurePath) -> Shown {
    Shown::optional(path.figure.dimension(), view.read(point, path))
}

fn rows(view: &View, input: &Input, shown: &[FigurePath]) -> String {
    let with_bottleneck = view.chosen.is_empty();
    let mut headings = vec![view.input_name(input)];
    headings.extend((0..shown.len()).map(|index| heading(view, shown, index)));
    headings.push(if with_bottleneck { "bottleneck" } else { "" }.to_owned());
    let mut table = Table::new(headings).left(shown.len() + 1);
    for point in &view.sweep.points {
        let mut row = vec![Shown::from(view.value(input, point.values[0]))];
        row.extend(shown.iter().map(|path| cell(view, point, path)));
        row.extend(match &point.outcome {
            Ok(results) => bottleneck(results).filter(|_| with_bottleneck).map(Shown::from),
            Err(error) => Some(failure(error).into()),
        });
        table.figures(row);
    }
    table.render()
}

fn bottleneck(results: &Results) -> Option<String> {
    let node = results.bottleneck()?;
    let busy = Shown::new(Dimension::Share, node.estimate(Figure::Utilization)?);
    Some(format!("{} {}", node.name, busy.value))
}

/// A result that the user named keeps its name. The usual ones get short names, and say what they
/// are of where that changes.
fn heading(view: &View, shown: &[FigurePath], index: usize) -> String {
    let FigurePath { scope, figure } = &shown[index];
    let is_new = index == 0 || shown[index - 1].scope != *scope;
    let (owner, name) = if view.chosen.is_empty() {
        let owner = scope.class.clone().unwrap_or_else(|| scope.label());
        (is_new.then_some(owner), view.style.heading(*figure, &view.sweep.options.measures))
    } else {
        let owner = if scope.part == Part::Network { scope.to_string() } else { scope.label() };
        (Some(owner), view.style.label(figure, figure.dimension()))
    };
    owner.map_or(name.clone(), |owner| format!("{}\n{name}", printable(&owner)))
}

fn grid(view: &View, [down, across]: [&Input; 2], path: &FigurePath) -> String {
    let mut table = Table::new(std::iter::once(view.input_name(down)).chain(view.values(across)));
    for points in view.sweep.points.chunks(across.values().len()) {
        let cells = points.iter().map(|point| match &point.outcome {
            Ok(_) => cell(view, point, path),
            Err(error) => failure(error).into(),
        });
        table.figures(std::iter::once(view.value(down, points[0].values[0]).into()).chain(cells));
    }
    let title = format!("{}, with {} across", view.result_name(path), view.input_name(across));
    paragraph(&title) + &table.render()
}

/// A line for each kind of failure, with the reason at its first point.
fn failures(view: &View) -> String {
    let line = |(_, points): (_, Vec<&Point>)| {
        let error = points[0].outcome.as_ref().err()?;
        Some(paragraph(&format!("no answer {}: {}", view.places(&points), reason(error))))
    };
    let kinds = view.grouped(|point| point.outcome.as_ref().err().map(failure));
    kinds.into_iter().filter_map(line).collect()
}

/// Which methods answered, and how to read the margins.
fn trust(view: &View, shown: &[FigurePath]) -> String {
    let Some(pilot) = view.sweep.pilot() else { return String::new() };
    let mut text = format!("method: {}", method(pilot));
    let methods = view.grouped(|point| point.outcome.as_ref().ok().map(|results| results.method));
    for (name, points) in methods.iter().filter(|(name, _)| *name != pilot.method) {
        text += &format!("; {name} {}", view.places(points));
    }
    let estimates = shown.iter().flat_map(|path| {
        view.sweep.points.iter().filter_map(|it| Some((path.figure.dimension(), it.at(path)?)))
    });
    paragraph(&text) + &paragraph(&legend(estimates))
}
