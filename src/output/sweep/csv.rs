//! A sweep as tidy CSV.

use super::view::View;
use crate::output::layout::{Cell, Csv};
use crate::output::point::{reason, status};
use crate::output::steady::csv::{NETWORK, figure_columns, needs_kinds};
use crate::results::{Estimate, Figure, FigurePath, Figures, Part, Scope};
use crate::study::sweep::Point;
use std::collections::{HashMap, HashSet};

/// What a column holds at a point, in the row of one table of figures.
#[derive(Clone, Copy)]
enum Column {
    Value(Of),
    Uncertainty(Of),
    Error,
    Kind,
    Class,
    Method,
}

#[derive(Clone, Copy, PartialEq)]
enum Of {
    Row(Figure),
    Network(Figure),
}

impl Of {
    fn name(self) -> String {
        match self {
            Self::Row(figure) => figure.to_string(),
            Self::Network(figure) => FigurePath::new(Part::Network, figure).to_string(),
        }
    }

    fn read(self, point: &Point, table: Option<&dyn Figures>) -> Option<Estimate> {
        match self {
            Self::Row(figure) => table?.estimate(figure),
            Self::Network(figure) => point.outcome.as_ref().ok()?.network.estimate(figure),
        }
    }
}

impl Column {
    fn name(self) -> String {
        match self {
            Self::Value(of) => of.name(),
            Self::Uncertainty(of) => format!("uncertainty.{}", of.name()),
            Self::Error => "error".to_owned(),
            Self::Kind => "kind".to_owned(),
            Self::Class => "class".to_owned(),
            Self::Method => "method".to_owned(),
        }
    }

    fn cell(self, point: &Point, scope: &Scope, table: Option<&dyn Figures>) -> Cell {
        match self {
            Self::Value(of) => of.read(point, table).map(|it| it.value).into(),
            Self::Uncertainty(of) => of.read(point, table).and_then(|it| it.uncertainty).into(),
            Self::Error => point.outcome.as_ref().err().map(reason).into(),
            Self::Kind => scope.part.kind().into(),
            Self::Class => scope.class.as_deref().into(),
            Self::Method => point.outcome.as_ref().ok().map(|results| results.method).into(),
        }
    }
}

/// A row for each point and table of figures, on each of which the point's end-to-end figures are
/// repeated. If only those are shown, a point has one row.
pub(super) fn render(view: &View) -> String {
    let (sweep, whole) = (view.sweep, Scope::from(Part::Network));
    let chosen: HashSet<&Scope> = view.chosen.iter().map(|path| &path.scope).collect();
    let has_row =
        |scope: &&Scope| **scope != whole && (chosen.is_empty() || chosen.contains(scope));
    let mut scopes: Vec<&Scope> = sweep.scopes.iter().filter(has_row).collect();
    if scopes.is_empty() {
        scopes.push(&whole);
    }
    let columns = columns(view, needs_kinds(scopes.iter().copied()));
    let names = sweep.inputs.iter().map(|input| input.name()).chain(["node", "status"]);
    let mut csv = Csv::new(names.map(str::to_owned).chain(columns.iter().map(|it| it.name())));
    for point in &sweep.points {
        let tables: HashMap<_, _> = point.outcome.iter().flat_map(|it| it.tables()).collect();
        let value = |&value: &f64| if value.is_finite() { value.into() } else { "infinite".into() };
        for &scope in &scopes {
            let mut row: Vec<Cell> = point.values.iter().map(value).collect();
            row.extend([
                scope.part.name().unwrap_or(NETWORK).into(),
                status(&point.outcome).into(),
            ]);
            row.extend(columns.iter().map(|it| it.cell(point, scope, tables.get(scope).copied())));
            csv.row(row);
        }
    }
    csv.render()
}

/// Scripts may read the columns up to `error` by position, so all others follow it.
fn columns(view: &View, has_kinds: bool) -> Vec<Column> {
    let (leading, further) = figures(view);
    let values = |figures: &[Of]| Vec::from_iter(figures.iter().copied().map(Column::Value));
    let mut columns = [values(&leading), vec![Column::Error], values(&further)].concat();
    columns.extend([Column::Kind, Column::Class].into_iter().filter(|_| has_kinds));
    let is_inexact = |path: &FigurePath| {
        let mut estimates = view.sweep.points.iter().filter_map(|point| point.at(path));
        estimates.any(|estimate| estimate.uncertainty > Some(0.0))
    };
    if view.chosen.is_empty() || view.chosen.iter().any(is_inexact) {
        let all = leading.into_iter().chain(further);
        columns.push(Column::Method);
        columns.extend(
            all.filter(|&of| of != Of::Row(Figure::EstimatedError)).map(Column::Uncertainty),
        );
    }
    columns
}

/// The figures before `error`, and those after it.
fn figures(view: &View) -> (Vec<Of>, Vec<Of>) {
    if view.chosen.is_empty() {
        let measures = &view.sweep.options.measures;
        let (leading, further) = figure_columns(measures);
        let leading = leading.into_iter().chain([Figure::EstimatedError]).map(Of::Row);
        let leading = leading.chain(Figure::of_network(measures).into_iter().map(Of::Network));
        return (leading.collect(), further.into_iter().map(Of::Row).collect());
    }
    let mut figures = Vec::new();
    for FigurePath { scope, figure } in &view.chosen {
        let of = if *scope == Part::Network.into() { Of::Network } else { Of::Row }(*figure);
        figures.extend((!figures.contains(&of)).then_some(of));
    }
    figures.sort_by_key(|of| matches!(of, Of::Network(_)));
    (figures, Vec::new())
}
