//! What `size` found, for people.

use super::{reading, sized_nodes, total};
use crate::output::layout::{Table, optional, paragraph, significant};
use crate::output::sweep::{reason, value};
use crate::output::{Format, steady};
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
        paragraph(&format!("{what}, at {}:", value(total(point))))
            + &steady::render(results, &sizing.options.measures, Format::Table)
    };
    parts.push(shown(&sizing.best, results, "Results"));
    parts.extend(sizing.worse.as_ref().map(|worse| match &worse.outcome {
        Ok(results) => shown(worse, results, "One step worse"),
        Err(error) => {
            paragraph(&format!("One step worse, at {}: {}", value(total(worse)), reason(error)))
        }
    }));
    parts.join("\n")
}

fn finding(sizing: &Sizing) -> String {
    let (name, at) = (&sizing.variable.name, value(total(&sizing.best)));
    let targets = if sizing.targets.len() == 1 { "the target" } else { "the targets" };
    let in_all = if sized_nodes(sizing).is_empty() { "" } else { " in total" };
    let end = match (&sizing.variable.kind, sizing.seek) {
        (Kind::Servers(_), _) => "the fewest servers that meet",
        (_, Seek::Least) => "the least value that meets",
        (_, Seek::Greatest) => "the greatest value that meets",
    };
    match &sizing.best.outcome {
        Ok(_) if sizing.met => format!("{name} = {at}{in_all}: {end} {targets}."),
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
    let headings =
        points().flat_map(|point| [format!("at {}", value(total(point))), String::new()]);
    let table = Table::new(["target".to_owned()].into_iter().chain(headings));
    let mut table = (1..=points().count()).fold(table, |table, point| table.left(2 * point));
    for target in &sizing.targets {
        table.row(
            [target.to_string()]
                .into_iter()
                .chain(points().flat_map(|point| verdict(point, target))),
        );
    }
    table.render()
}

/// The result, with more digits if a miss would otherwise read as the bound itself.
fn verdict(point: &Point, target: &Target) -> [String; 2] {
    let (result, met) = reading(point, target);
    let close = result.filter(|result| !met && (result / target.bound - 1.0).abs() < 1e-3);
    let text = close.map_or_else(|| optional(result), |result| significant(result, 8));
    [text, if met { "met" } else { "missed" }.to_owned()]
}
