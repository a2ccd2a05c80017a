//! A column's name, and how its numbers are written.

use super::TimeUnit;
use super::number::Decimal;
use super::record::{Record, Separator};
use super::value::{Kind, Value, is_missing};

#[derive(Debug, Clone)]
pub(crate) struct Column {
    /// The header's text, or the column's number from 1 if it has none.
    pub name: String,
    /// What most of its first cells hold; `None` for text, or if they are all missing.
    pub kind: Option<Kind>,
    pub(super) decimal: Decimal,
    /// Whether nothing settles if its `1,234` has a decimal comma.
    pub(super) unclear: bool,
}

impl Column {
    /// The columns with these names, as their first rows show them.
    pub(super) fn learn(names: Vec<String>, rows: &[Record], separator: Separator) -> Vec<Self> {
        let cells = |at| rows.iter().map(move |row| row.cell(at)).filter(|cell| !is_missing(cell));
        let proven: Vec<_> = (0..names.len()).map(|at| proven_mark(cells(at))).collect();
        let in_table = proven.iter().flatten().next().copied();
        let column = |(at, name): (usize, String)| {
            let has = |mark| cells(at).any(|cell| cell.contains(mark));
            let kind = usual_kind(cells(at));
            let known = proven[at].or(in_table.filter(|_| !has('.') || !has(',')));
            // Fixed decimals leave no cell without a comma, and grouping leaves the small ones.
            let all_commas = has(',') && cells(at).all(|cell| cell.contains(','));
            let guess = all_commas || separator == Separator::Byte(b';') && !has('.');
            let decimal = known.unwrap_or(if guess { Decimal::Comma } else { Decimal::Point });
            let unclear = known.is_none() && has(',') && kind == Some(Kind::Number);
            let name = if name.is_empty() { (at + 1).to_string() } else { name };
            Self { name, kind, decimal, unclear }
        };
        names.into_iter().enumerate().map(column).collect()
    }

    /// The words of the name in lower case: `ArrivalTime (ms)` has `arrival`, `time` and `ms`.
    pub fn words(&self) -> Vec<String> {
        words(&self.name)
    }

    /// The unit that ends the name, as in `latency_ms`.
    pub fn unit(&self) -> Option<TimeUnit> {
        match self.words().as_slice() {
            // `min` and `m` as often mean a minimum and metres.
            [_, .., last] if last != "m" && (last != "min" || !self.name.ends_with("min")) => {
                TimeUnit::named(last)
            }
            _ => None,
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

fn usual_kind<'a>(cells: impl Iterator<Item = &'a str>) -> Option<Kind> {
    let kinds: Vec<Option<Kind>> = cells.map(Value::kind_of).collect();
    let count = |kind| kinds.iter().filter(|&&other| other == kind).count();
    let known = [Kind::Date, Kind::Instant, Kind::Clock, Kind::Span, Kind::Number].map(Some);
    known.into_iter().chain([None]).max_by_key(|&kind| count(kind)).flatten()
}
