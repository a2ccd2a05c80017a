//! Which column of a plain table holds the times, and whether they are timestamps or durations.

use super::Values;
use super::field::{Field, candidates, date_columns, range};
use super::names::{ARRIVAL, DURATION, GAP, INTERVAL, LABEL, SERVICE, STAMP, TIME, has_word};
use crate::fit::Role;
use crate::input::table::{Kind, Table};
use crate::{Fault, Result};

/// The columns that suit a role best.
pub(super) struct Guess {
    pub choices: Vec<Field>,
    /// Whether their names or their form say so, and not just that nothing else is left.
    pub is_sure: bool,
}

pub(super) fn suited(table: &Table, role: Role) -> Guess {
    if table.columns().len() == 1 {
        return Guess { choices: vec![Field::at(table, 0)], is_sure: true };
    }
    let is = |it: &Field, lists: &[&[&str]]| has_word(&table.columns()[it.column], lists);
    let unlabelled = |it: &Field| !is(it, &[LABEL]) || is(it, &[STAMP, TIME]);
    let is_length = |it: &Field| !it.is_absolute() && unlabelled(it);
    let is_other = |it: &Field| is(it, &[STAMP, ARRIVAL, GAP, INTERVAL, &["start", "end"]]);
    let tests: [&dyn Fn(&Field) -> bool; 5] = match role {
        Role::Arrivals => [
            &|it| is(it, &[ARRIVAL]) && !is(it, &[LABEL]),
            &|it| {
                (it.is_absolute() || it.kind == Kind::Clock && !is(it, &[DURATION]))
                    && unlabelled(it)
            },
            &|it| is(it, &[STAMP, TIME, GAP, INTERVAL]) && !is(it, &[DURATION]),
            &|it| table.has_header() && unlabelled(it) && !is(it, &[DURATION]),
            &|_| true,
        ],
        Role::Service => [
            &|it| is_length(it) && is(it, &[SERVICE]) && !is_other(it),
            &|it| is_length(it) && (is(it, &[DURATION]) || it.kind == Kind::Span),
            &|it| is_length(it) && !is_other(it) && (it.stated.is_some() || is(it, &[&["time"]])),
            &|it| is_length(it) && !is_other(it),
            &|_| true,
        ],
    };
    let all = candidates(table);
    let passing = tests.iter().map(|test| all.iter().copied().filter(test).collect::<Vec<_>>());
    let (rank, choices) = passing.enumerate().find(|(_, it)| !it.is_empty()).unwrap_or_default();
    Guess { choices, is_sure: rank < 3 }
}

/// The column that the user calls `name`, which may be `DATE+CLOCK`.
pub(super) fn named(table: &Table, name: &str) -> Result<Field> {
    if table.find(name).is_none()
        && let Some((date, clock)) = name.split_once(['+', ','])
    {
        let (date, mut field) = (table.require(date)?, Field::at(table, table.require(clock)?));
        (field.date, field.kind) = (Some(date), Kind::Clock);
        return Ok(field);
    }
    let column = table.require(name)?;
    let mut clocks = candidates(table);
    clocks.retain(|it| it.date.is_some() && date_columns(table).contains(&column));
    match &mut clocks[..] {
        [] => Ok(Field::at(table, column)),
        [clock] => {
            clock.date = Some(column);
            Ok(*clock)
        }
        _ => Err(ambiguous(table, &clocks).into()),
    }
}

/// Whether the field's name says that it holds lengths of time.
pub(in crate::input) fn is_named_length(table: &Table, field: Field) -> bool {
    has_word(&table.columns()[field.column], &[GAP, DURATION])
}

/// What the field's `numbers` are, by their form, their name and their order.
pub(in crate::input) fn values(
    table: &Table,
    field: Field,
    role: Role,
    numbers: &[f64],
) -> Result<Values> {
    let is = |lists: &[&[&str]]| has_word(&table.columns()[field.column], lists);
    let is_length =
        field.kind == Kind::Span || is(&[GAP]) || is(&[INTERVAL]) && field.kind == Kind::Number;
    let stamps = field.has_dates() || field.epoch.is_some() && !is(&[GAP, DURATION]);
    let values = match role {
        Role::Service if stamps => None,
        Role::Service => Some(Values::Durations),
        _ if stamps => Some(Values::Timestamps),
        _ if is_length => Some(Values::Durations),
        _ if runs_one_way(numbers) || is(&[STAMP]) => Some(Values::Timestamps),
        _ if is(&[DURATION]) => Some(Values::Durations),
        _ if field.kind == Kind::Clock => Some(Values::Timestamps),
        _ if !is_spread_evenly(numbers) => Some(Values::Durations).filter(|_| !is(&[ARRIVAL])),
        _ => Some(Values::Timestamps).filter(|_| is(&[ARRIVAL, TIME])),
    };
    values.ok_or_else(|| {
        let doubt = match role {
            Role::Service => "seems to hold timestamps, not service times",
            Role::Arrivals => "may hold unsorted timestamps or gaps",
        };
        let help = "say which with `--values timestamps` or `--values durations` \
            (`values` in a network file)";
        Fault::new(format!("{} {doubt}", field.title(table))).help(help).into()
    })
}

pub(super) fn ambiguous(table: &Table, choices: &[Field]) -> Fault {
    if choices.is_empty() {
        let columns = table.list(0..table.columns().len());
        return Fault::new(format!("none of the columns {columns} holds numbers or times"))
            .help("write times as numbers or in ISO 8601, such as 2024-01-31T09:30:00Z");
    }
    let names = table.list(choices.iter().map(|choice| choice.column));
    let commas = match table.has_header() || table.columns().len() > 2 {
        true => "",
        false => "; if these are numbers with a decimal comma, put a name on the first line",
    };
    Fault::new(format!("the times may be in any of the columns {names}"))
        .help(format!("choose one with `--column` (`column` in a network file){commas}"))
}

/// Whether the numbers rise or fall nearly throughout, as the times of a log do even where its
/// rows are a little out of order or come in a few sorted runs.
fn runs_one_way(numbers: &[f64]) -> bool {
    let steps = || numbers.windows(2).map(|pair| pair[1] - pair[0]);
    let rises = steps().filter(|&step| step > 0.0).count() as f64;
    let falls = steps().filter(|&step| step < 0.0).count() as f64;
    let (least, most) = range(numbers.iter().copied());
    let usual_step = steps().map(f64::abs).sum::<f64>() / numbers.len() as f64;
    let drift = (numbers[numbers.len() - 1] - numbers[0]).abs();
    rises.max(falls) > 0.9 * (rises + falls)
        || drift > 0.8 * (most - least) && usual_step < 0.02 * drift && is_spread_evenly(numbers)
}

/// Whether the numbers fill their range about evenly, as shuffled timestamps do and few gaps do.
fn is_spread_evenly(numbers: &[f64]) -> bool {
    const BINS: usize = 20;
    let (least, most) = range(numbers.iter().copied());
    let mut counts = [0.0; BINS];
    for number in numbers {
        counts[(((number - least) / (most - least) * BINS as f64) as usize).min(BINS - 1)] += 1.0;
    }
    let excess = counts.iter().scan(0.0, |excess, count| {
        *excess += count / numbers.len() as f64 - 1.0 / BINS as f64;
        Some(*excess)
    });
    let (below, above) = range(excess);
    // A log seldom ends within ten units of its clock's zero.
    numbers.len() >= 30 && most > 10.0 && above - below < 0.3
}
