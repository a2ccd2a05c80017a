//! What `size` found, for people.

use super::{reading, sized_nodes, total};
use crate::digits::{rounded, short};
use crate::output::layout::{ABSENT, Shown, Style, Table, paragraph, significant};
use crate::output::point::{reason, value};
use crate::output::{Format, steady};
use crate::results::Dimension;
use crate::study::size::{Kind, Seek, Sizing, Target};
use crate::study::sweep::Point;

pub(super) fn render(sizing: &Sizing) -> String {
    let mut parts = vec![paragraph(&finding(sizing))];
    let Ok(results) = &sizing.best.outcome else { return parts.concat() };
    if !sized_nodes(sizing).is_empty() {
        parts.push(allocation(sizing));
    }
    parts.push(targets(sizing));
    let shown = |point: &Point, results, what: &str| {
        paragraph(&format!("{what}, at {}:", at(sizing, point)))
            + &steady::render(results, &sizing.options.measures, Format::Table)
    };
    parts.push(shown(&sizing.best, results, "Results"));
    parts.extend(sizing.worse.as_ref().map(|worse| match &worse.outcome {
        Ok(results) => shown(worse, results, "One step worse"),
        Err(error) => {
            paragraph(&format!("One step worse, at {}: {}", at(sizing, worse), reason(error)))
        }
    }));
    parts.join("\n")
}

/// The input's value at `point`, with no more digits than tell it from the next.
fn at(sizing: &Sizing, point: &Point) -> String {
    within(sizing, point, |half_width| half_width.min(0.01 * total(point)))
}

/// The same to the first digit of `width`, rounded to the safe side, if its error leaves digits open.
fn within(sizing: &Sizing, point: &Point, width: impl Fn(f64) -> f64) -> String {
    let number = match sizing.half_width.filter(|_| sizing.variable.kind == Kind::Real) {
        Some(half_width) => {
            let place = 10f64.powf(width(half_width).log10().floor());
            let round = if sizing.seek == Seek::Least { f64::ceil } else { f64::floor };
            round(rounded(total(point) / place, 12)) * place
        }
        None => total(point),
    };
    let (style, dimension) = (Style::new(sizing.time_unit), sizing.variable.dimension);
    style.with_unit(value(style.scaled(dimension, number)), dimension)
}

/// How far the value may be off, unless that leaves a whole number where it is.
fn margin(sizing: &Sizing) -> String {
    let matters = |width: &f64| sizing.variable.kind == Kind::Real || *width >= 1.0;
    let width = sizing.half_width.filter(matters);
    let width = width.map(|it| Style::new(sizing.time_unit).scaled(sizing.variable.dimension, it));
    width.map(|width| format!(" (±{})", short(width, 1))).unwrap_or_default()
}

fn finding(sizing: &Sizing) -> String {
    let name = &sizing.variable.name;
    // Two digits at least, so that rounding does not move it far.
    let at = within(sizing, &sizing.best, |width| width.min(0.1 * total(&sizing.best)));
    let targets = if sizing.targets.len() == 1 { "the target" } else { "the targets" };
    let in_all = if sized_nodes(sizing).is_empty() { "" } else { " in total" };
    let end = match (&sizing.variable.kind, sizing.seek) {
        (Kind::Servers(_), _) => "the fewest servers that meet",
        (_, Seek::Least) => "the least value that meets",
        (_, Seek::Greatest) => "the greatest value that meets",
    };
    match &sizing.best.outcome {
        Ok(_) if sizing.met => format!("{name} = {at}{}{in_all}: {end} {targets}.", margin(sizing)),
        Ok(_) => {
            format!("No value of {name} meets {targets}. The best possible is at {at}{in_all}.")
        }
        Err(error) => {
            format!("No value of {name} meets {targets}: whatever it is, {}.", reason(error))
        }
    }
}

fn allocation(sizing: &Sizing) -> String {
    let worse = sizing.worse.as_ref();
    let mut table = Table::new(
        ["node", "servers", "now", "change"].into_iter().chain(worse.map(|_| "one fewer")),
    );
    for (index, name) in sized_nodes(sizing).iter().enumerate() {
        let (servers, now) = (sizing.best.values[index], sizing.variable.start[index]);
        let change = if servers == now { String::new() } else { format!("{:+}", servers - now) };
        let fewer = worse.map(|worse| value(worse.values[index]));
        table.row([name.clone(), value(servers), value(now), change].into_iter().chain(fewer));
    }
    table.render()
}

fn targets(sizing: &Sizing) -> String {
    let points =
        || [&sizing.best].into_iter().chain(&sizing.worse).filter(|point| point.outcome.is_ok());
    let headings = points().flat_map(|point| [format!("at {}", at(sizing, point)), String::new()]);
    let table = Table::new(["target".to_owned()].into_iter().chain(headings));
    let mut table = (1..=points().count()).fold(table, |table, point| table.left(2 * point));
    for target in &sizing.targets {
        table.figures([target.to_string().into()].into_iter().chain(
            points().flat_map(|point| verdict(point, target, Style::new(sizing.time_unit))),
        ));
    }
    table.render()
}

/// The result, with more digits if an exact miss would otherwise read as the bound itself.
fn verdict(point: &Point, target: &Target, style: Style) -> [Shown; 2] {
    let (Some(estimate), met) = reading(point, target) else {
        return [ABSENT.into(), "missed".into()];
    };
    let (dimension, gap) =
        (target.result.figure.dimension(), (estimate.value - target.bound).abs());
    let is_open = estimate.half_width().is_some_and(|half_width| half_width > gap);
    let estimate = style.converted(dimension, estimate);
    let shown = match dimension {
        _ if is_open => Shown::with_margin(dimension, estimate),
        _ if met || gap >= 1e-3 * target.bound => Shown::new(dimension, estimate),
        Dimension::Share => (significant(100.0 * estimate.value, 8) + "%").into(),
        _ => significant(estimate.value, 8).into(),
    };
    let word = if met { "met" } else { "missed" };
    [shown, if is_open { format!("barely {word}") } else { word.to_owned() }.into()]
}
