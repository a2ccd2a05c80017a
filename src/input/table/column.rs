//! A column's name, and how its numbers are written.

use super::number::Decimal;
use super::record::Record;
use super::syntax::Heading;
use super::value::{Kind, Value, is_missing};
use crate::units::TimeUnit;

#[derive(Debug, Clone)]
pub(crate) struct Column {
    /// The header's text, or the column's number from 1 if it has none.
    pub name: String,
    /// What most of its first cells hold; `None` for text, or if they are all missing.
    pub kind: Option<Kind>,
    pub(super) decimal: Decimal,
    /// The mark in its `1,234` or `1.234`, if nothing proves what that means.
    pub(super) unclear: Option<char>,
    /// The unit in a row below the header.
    unit_below: Option<TimeUnit>,
}

impl Column {
    /// The columns, as their first rows show them.
    pub(super) fn learn(heading: Heading, rows: &[Record], given: Option<Decimal>) -> Vec<Self> {
        let Heading { names, units, semicolons } = heading;
        let cells = |at| rows.iter().map(move |row| row.cell(at)).filter(|cell| !is_missing(cell));
        let proven: Vec<_> = (0..names.len()).map(|at| proven_mark(cells(at))).collect();
        let in_table = proven.iter().flatten().next().copied();
        let column = |(at, name): (usize, String)| {
            let has = |mark| cells(at).any(|cell| cell.contains(mark));
            let kind = usual_kind(cells(at));
            let known = given.or(proven[at]).or(in_table.filter(|_| !has('.') || !has(',')));
            // Fixed decimals leave no cell without a mark, and grouping leaves the small ones.
            let all_commas = has(',') && cells(at).all(|cell| cell.contains(','));
            let grouped = groups_with_points(cells(at));
            let guess = all_commas || grouped || semicolons && !has('.');
            let decimal = known.unwrap_or(if guess { Decimal::Comma } else { Decimal::Point });
            let doubtful = |&mark: &char| has(mark) && (mark == ',' || grouped || semicolons);
            let unclear = [',', '.'].into_iter().find(doubtful);
            let unclear = unclear.filter(|_| known.is_none() && kind == Some(Kind::Number));
            let name = if name.is_empty() { (at + 1).to_string() } else { name };
            Self { name, kind, decimal, unclear, unit_below: units.get(at).copied().flatten() }
        };
        names.into_iter().enumerate().map(column).collect()
    }

    /// Whether its name is more than a number.
    pub fn is_named(&self) -> bool {
        self.name.parse::<usize>().is_err()
    }

    /// The words of the name in lower case: `ArrivalTime (ms)` has `arrival`, `time` and `ms`.
    pub fn words(&self) -> Vec<String> {
        words(&self.name)
    }

    /// The unit that ends the name, as in `latency_ms`, or that stands below it.
    pub fn unit(&self) -> Option<TimeUnit> {
        match self.words().as_slice() {
            // `min` and `m` as often mean a minimum and metres.
            [_, .., last] if last != "m" && (last != "min" || !self.name.ends_with("min")) => {
                TimeUnit::named(last).or(self.unit_below)
            }
            _ => self.unit_below,
        }
    }
}

pub(super) fn words(name: &str) -> Vec<String> {
    let (mut spaced, mut after_lower) = (String::new(), false);
    for letter in name.chars() {
        if after_lower && letter.is_uppercase() {
            spaced.push(' ');
        }
        spaced.extend(letter.to_lowercase());
        after_lower = letter.is_lowercase();
    }
    let words = spaced.split(|letter: char| !letter.is_alphanumeric());
    words.filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

/// The decimal mark that most cells prove, if any do. Addresses such as 10.100.200.100 do not count.
fn proven_mark<'a>(cells: impl Iterator<Item = &'a str>) -> Option<Decimal> {
    let numbers = cells.map(|cell| cell.trim_end_matches(char::is_alphabetic).trim_end());
    let numbers = numbers.filter(|cell| cell.contains(',') || cell.matches('.').count() != 3);
    let proofs: Vec<Decimal> = numbers.filter_map(Decimal::proven_by).collect();
    let commas = proofs.iter().filter(|&&mark| mark == Decimal::Comma).count();
    proofs.first().map(|_| if 2 * commas > proofs.len() { Decimal::Comma } else { Decimal::Point })
}

/// Whether cells such as 620 stand among cells such as 6.950. Had a program dropped the zeros of
/// 620.000, it would have dropped those of 6.950, and few numbers would be whole.
fn groups_with_points<'a>(cells: impl Iterator<Item = &'a str>) -> bool {
    let (pointed, whole): (Vec<&str>, Vec<&str>) = cells.partition(|cell| cell.contains('.'));
    let whole: Vec<&str> = whole.into_iter().filter(|&cell| cell != "0").collect();
    let is_small = |cell: &&str| cell.len() <= 3 && cell.bytes().all(|byte| byte.is_ascii_digit());
    let has_zeros = pointed.iter().any(|cell| cell.ends_with('0'));
    whole.iter().all(is_small)
        && whole.iter().any(|cell| cell.len() == 3)
        && (has_zeros || pointed.len() >= 3 && 20 * whole.len() > pointed.len())
}

fn usual_kind<'a>(cells: impl Iterator<Item = &'a str>) -> Option<Kind> {
    let kinds: Vec<Option<Kind>> = cells.map(Value::kind_of).collect();
    let count = |kind| kinds.iter().filter(|&&other| other == kind).count();
    let known = [Kind::Date, Kind::Instant, Kind::Clock, Kind::Span, Kind::Number].map(Some);
    known.into_iter().chain([None]).max_by_key(|&kind| count(kind)).flatten()
}
