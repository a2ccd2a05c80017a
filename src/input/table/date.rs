//! Dates as they are written.

use super::clock::{Clock, DAY, Fields, clock, small};
use super::number::{Precise, integer, split_digits};

const MONTHS: [&str; 12] =
    ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
const WEEKDAYS: [&str; 7] = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];

/// The order of the fields in a date such as 01/02/03.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// `mdy`.
    MonthFirst,
    /// `dmy`.
    DayFirst,
    /// `ymd`.
    YearFirst,
}

use DateOrder::{DayFirst, MonthFirst, YearFirst};

/// A date's three numbers as they stand, and the orders that they may be in, the likeliest first.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Written {
    fields: [u64; 3],
    pub orders: &'static [DateOrder],
}

impl Written {
    fn clear(fields: [u64; 3]) -> Self {
        Self { fields, orders: &[YearFirst] }
    }

    /// Days since 1970, if it is a date in this order.
    pub fn days(self, order: DateOrder) -> Option<i64> {
        let [a, b, c] = self.fields;
        let [year, month, day] = match order {
            MonthFirst => [c, a, b],
            DayFirst => [c, b, a],
            YearFirst => [a, b, c],
        };
        // POSIX puts the years 69 to 99 in the twentieth century.
        let year = year + [2000, 1900, 0][usize::from(year >= 69) + usize::from(year >= 100)];
        let (year, month, day) =
            (year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?);
        let date = jiff::civil::Date::new(year, month, day)
            .ok()
            .filter(|_| self.orders.contains(&order))?;
        Some(date.duration_since(jiff::civil::date(1970, 1, 1)).as_secs() / DAY)
    }
}

/// Seconds since 1970 of a date without separators: 19990201 or 990201.
pub(crate) fn compact_date(text: &str) -> Option<Precise> {
    let (digits @ [_, _, .., _, _, _, _], []) = split_digits(text.as_bytes()) else { return None };
    let (start, rest) = digits.split_at(digits.len() - 4);
    let written = Written::clear([year(start)?, integer(&rest[..2]), integer(&rest[2..])]);
    Some(Precise::new(written.days(YearFirst)? * DAY, 0.0))
}

/// A date, and the time of day if one follows. A weekday may come first.
pub(super) fn date_and_time(text: &[u8]) -> Option<(Written, Option<Clock>)> {
    let text = match field(text) {
        (name, rest) if position(&WEEKDAYS, name).is_some() => {
            rest.strip_prefix(b",").unwrap_or(rest).trim_ascii_start()
        }
        _ => text,
    };
    let Some((written, rest)) = date(text) else { return with_year_last(text) };
    let rest = match rest {
        [] => return Some((written, None)),
        [b' ', b'@', rest @ ..] | [b' ', b'a', b't', rest @ ..] => rest,
        [b'T' | b't' | b' ' | b':' | b'_' | b',', rest @ ..] => rest,
        _ => return None,
    };
    Some((written, Some(time_of_day(rest.trim_ascii_start())?)))
}

fn time_of_day(text: &[u8]) -> Option<Clock> {
    clock(text)
        .filter(|it| it.seconds.get() < 2.0 * DAY as f64 && it.fields != Fields::TwoAndFraction)
}

/// `May  2 09:00:14 2024`, as C's `ctime` and `date` write it.
fn with_year_last(text: &[u8]) -> Option<(Written, Option<Clock>)> {
    let (month, rest) = field(text);
    let month = position(&MONTHS, month)?;
    let (day, rest) = split_digits(rest.trim_ascii_start());
    let (time, last) = rest.split_at(rest.iter().rposition(|&byte| byte == b' ')?);
    let (digits @ [_, _, _, _], []) = split_digits(&last[1..]) else { return None };
    let written = Written::clear([integer(digits), month, small(day)?]);
    Some((written, Some(time_of_day(time.trim_ascii_start())?)))
}

fn year(digits: &[u8]) -> Option<u64> {
    (matches!(digits.len(), 2 | 4) && digits[0].is_ascii_digit()).then(|| integer(digits))
}

/// A run of digits or of letters, and what follows it.
fn field(text: &[u8]) -> (&[u8], &[u8]) {
    match text.iter().take_while(|byte| byte.is_ascii_alphabetic()).count() {
        0 => split_digits(text),
        letters => text.split_at(letters),
    }
}

/// The number, from 1, of the name that `word` starts with.
fn position(names: &[&str], word: &[u8]) -> Option<u64> {
    let start = word.get(..3).filter(|start| start[0].is_ascii_alphabetic())?;
    Some(names.iter().position(|name| start.eq_ignore_ascii_case(name.as_bytes()))? as u64 + 1)
}

/// The date at the start of `text`, and what follows it.
fn date(text: &[u8]) -> Option<(Written, &[u8])> {
    let (a, rest) = field(text);
    if a.len() == 8 && a[0].is_ascii_digit() && rest.first() == Some(&b'T') {
        return Some((Written::clear([&a[..4], &a[4..6], &a[6..]].map(integer)), rest));
    }
    let [separator @ (b'-' | b'/' | b'.' | b' '), rest @ ..] = rest else { return None };
    let (b, rest) = field(rest);
    let rest = rest.strip_prefix(b", ").or_else(|| rest.strip_prefix(&[*separator]))?;
    let (c, rest) = split_digits(rest);
    let written = if a.len() == 4 && a[0].is_ascii_digit() && *separator != b' ' {
        Written::clear([integer(a), small(b).or_else(|| position(&MONTHS, b))?, small(c)?])
    } else if let Some(month) = position(&MONTHS, b) {
        Written::clear([year(c)?, month, small(a)?])
    } else if let Some(month) = position(&MONTHS, a) {
        // In `May 02 09:00:14 2024`, 09 is no year.
        Written::clear([
            year(c).filter(|_| c.len() == 4 || rest.first() != Some(&b':'))?,
            month,
            small(b)?,
        ])
    } else {
        let orders: &[_] = match (separator, c.len()) {
            (b'.', 4) => &[DayFirst],
            (b'.', _) => &[DayFirst, YearFirst],
            (b'/' | b'-', 4) => &[MonthFirst, DayFirst],
            (b'/', _) => &[MonthFirst, DayFirst, YearFirst],
            (b'-', _) => &[YearFirst, DayFirst, MonthFirst],
            _ => return None,
        };
        Written { fields: [small(a)?, small(b)?, year(c)?], orders }
    };
    Some((written, rest))
}
