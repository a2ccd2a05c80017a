//! Dates and clock times.

use super::number::{Precise, fractional, integer, split_digits};
use std::cell::Cell;

pub(crate) const DAY: i64 = 86_400;
const MONTHS: [&str; 12] =
    ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

/// A date as it is written.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Written {
    /// Year, month and day.
    Clear([u64; 3]),
    /// Such as 01/02/2024: the year, then the two other fields as they stand.
    Unclear([u64; 3]),
}

/// Turns dates into seconds since 1970, and learns from them whether the day or the month is first.
#[derive(Debug, Default)]
pub(super) struct Calendar {
    day_first: Cell<Option<bool>>,
    guessed: Cell<bool>,
    /// The only unclear date so far. It was read with the month first.
    provisional: Cell<Option<[u64; 3]>>,
    /// Days added to every date, so that later ones agree with how that one was read.
    shift: Cell<i64>,
    latest: Cell<Option<(Written, i64)>>,
}

impl Calendar {
    /// A calendar that knows what `cells` prove about the order of day and month.
    pub fn learn<'a>(cells: impl Iterator<Item = &'a str>) -> Self {
        let mut proofs = cells.filter_map(|cell| match date(cell.as_bytes())?.0 {
            Written::Unclear([_, first, second]) if first.max(second) > 12 => Some(first > 12),
            _ => None,
        });
        Self { day_first: Cell::new(proofs.next()), ..Self::default() }
    }

    /// The order that was taken without proof, if one was.
    pub fn guess(&self) -> Option<&'static str> {
        let day_first = self.day_first.get().filter(|_| self.guessed.get())?;
        Some(if day_first { "day/month/year" } else { "month/day/year" })
    }

    /// Seconds since 1970, and whether `text` has a time of day. No offset means UTC.
    pub fn parse(&self, text: &str) -> Option<(Precise, bool)> {
        let (written, rest) = date(text.as_bytes())?;
        let time = match rest {
            [] => None,
            [b'T' | b't' | b' ' | b':' | b'_' | b',', rest @ ..] => {
                Some(clock(rest.trim_ascii_start()).filter(|time| time.get() < 2.0 * DAY as f64)?)
            }
            _ => return None,
        };
        let midnight = Precise::new(self.days(written)? * DAY, 0.0);
        Some((midnight.plus(time.unwrap_or_default()), time.is_some()))
    }

    fn days(&self, written: Written) -> Option<i64> {
        if let Some((_, days)) = self.latest.get().filter(|(latest, _)| *latest == written) {
            return Some(days);
        }
        let days = match written {
            Written::Clear(fields) => days_since_1970(fields, false)?,
            Written::Unclear(fields) => days_since_1970(fields, self.order_for(fields))?,
        } + self.shift.get();
        self.latest.set(Some((written, days)));
        Some(days)
    }

    /// The order matters only once a second date appears. Then it is the one that brings the two
    /// closer: a log goes on to the next day, not to the same day of the next month.
    fn order_for(&self, fields: [u64; 3]) -> bool {
        if let Some(day_first) = self.day_first.get() {
            return day_first;
        }
        let first = self.provisional.get().unwrap_or(fields);
        if first == fields && fields[1] <= 12 {
            self.provisional.set(Some(fields));
            return false;
        }
        let apart = |day_first| {
            Some((days_since_1970(fields, day_first)? - days_since_1970(first, day_first)?).abs())
        };
        let (by_day, by_month) = (apart(true), apart(false));
        let day_first = by_day.unwrap_or(i64::MAX) < by_month.unwrap_or(i64::MAX);
        self.day_first.set(Some(day_first));
        self.guessed.set(by_day.is_some() && by_month.is_some());
        let read = days_since_1970(first, false).zip(days_since_1970(first, day_first));
        self.shift.set(read.map_or(0, |(as_read, meant)| as_read - meant));
        day_first
    }
}

fn days_since_1970([year, first, second]: [u64; 3], day_first: bool) -> Option<i64> {
    let (month, day) = if day_first { (second, first) } else { (first, second) };
    let (year, month, day) = (year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?);
    let date = jiff::civil::Date::new(year, month, day).ok()?;
    Some(date.duration_since(jiff::civil::date(1970, 1, 1)).as_secs() / DAY)
}

/// Seconds since 1970 of a date without separators: 19990201 or 990201.
pub(crate) fn compact_date(text: &str) -> Option<Precise> {
    let (digits @ [_, _, .., _, _, _, _], []) = split_digits(text.as_bytes()) else { return None };
    let (year, rest) = digits.split_at(digits.len() - 4);
    let fields = [full_year(year)?, integer(&rest[..2]), integer(&rest[2..])];
    Some(Precise::new(days_since_1970(fields, false)? * DAY, 0.0))
}

fn full_year(digits: &[u8]) -> Option<u64> {
    match digits.len() {
        4 => Some(integer(digits)),
        2 => Some(integer(digits) + if integer(digits) < 69 { 2000 } else { 1900 }),
        _ => None,
    }
}

/// A run of digits or of letters, and what follows it.
fn field(text: &[u8]) -> (&[u8], &[u8]) {
    match text.iter().take_while(|byte| byte.is_ascii_alphabetic()).count() {
        0 => split_digits(text),
        letters => text.split_at(letters),
    }
}

fn small(digits: &[u8]) -> Option<u64> {
    (matches!(digits.len(), 1 | 2) && digits[0].is_ascii_digit()).then(|| integer(digits))
}

fn month_named(name: &[u8]) -> Option<u64> {
    let start = name.get(..3)?;
    Some(MONTHS.iter().position(|month| start.eq_ignore_ascii_case(month.as_bytes()))? as u64 + 1)
}

/// The date at the start of `text`, and what follows it.
fn date(text: &[u8]) -> Option<(Written, &[u8])> {
    let (a, rest) = field(text);
    if a.len() == 8 && a[0].is_ascii_digit() && rest.first() == Some(&b'T') {
        return Some((Written::Clear([&a[..4], &a[4..6], &a[6..]].map(integer)), rest));
    }
    let [separator @ (b'-' | b'/' | b'.' | b' '), rest @ ..] = rest else { return None };
    let (b, rest) = field(rest);
    let rest = rest.strip_prefix(b", ").or_else(|| rest.strip_prefix(&[*separator]))?;
    let (c, rest) = split_digits(rest);
    let written = if a.len() == 4 && a[0].is_ascii_digit() && *separator != b' ' {
        Written::Clear([integer(a), small(b).or_else(|| month_named(b))?, small(c)?])
    } else if let Some(month) = month_named(b) {
        Written::Clear([full_year(c)?, month, small(a)?])
    } else if let Some(month) = month_named(a) {
        Written::Clear([full_year(c)?, month, small(b)?])
    } else if *separator == b'.' {
        Written::Clear([full_year(c)?, small(b)?, small(a)?])
    } else if *separator == b'/' || *separator == b'-' && c.len() == 4 {
        Written::Unclear([full_year(c)?, small(a)?, small(b)?])
    } else {
        return None;
    };
    Some((written, rest))
}

/// Seconds since midnight UTC of `7:02`, `07:02:47.5`, `7:02:47 PM` or `07:02:47+05:30`.
pub(super) fn clock(text: &[u8]) -> Option<Precise> {
    let (hours, rest) = split_digits(text);
    let (hours, minutes, seconds, rest) = match rest {
        [b':', rest @ ..] if (1..=6).contains(&hours.len()) => {
            let (minutes, rest) = split_digits(rest);
            match rest.strip_prefix(b":").map(split_digits) {
                Some((seconds, rest)) => (hours, minutes, seconds, rest),
                // 17:03.9 is a spreadsheet's minutes and seconds, with the hour lost.
                None if matches!(rest, [b'.' | b',', ..]) => return None,
                None => (hours, minutes, &b"0"[..], rest),
            }
        }
        _ if hours.len() == 6 => (&hours[..2], &hours[2..4], &hours[4..], rest),
        _ => return None,
    };
    let (fraction, rest) = match rest {
        [b'.' | b',', rest @ ..] => split_digits(rest),
        _ => (&[][..], rest),
    };
    let (hours, rest) = on_a_24_hour_clock(integer(hours), rest);
    let minutes = small(minutes).filter(|&minutes| minutes < 60)?;
    let seconds = small(seconds).filter(|&seconds| seconds <= 60)?;
    let whole = (hours * 3600 + minutes * 60 + seconds) as i64;
    Some(Precise::new(whole - offset(rest.trim_ascii_start())?, fractional(fraction)))
}

fn on_a_24_hour_clock(hours: u64, text: &[u8]) -> (u64, &[u8]) {
    match text.strip_prefix("\u{202f}".as_bytes()).unwrap_or(text.trim_ascii_start()) {
        [b'a' | b'A', b'm' | b'M', rest @ ..] => (hours % 12, rest),
        [b'p' | b'P', b'm' | b'M', rest @ ..] => (hours % 12 + 12, rest),
        _ => (hours, text),
    }
}

/// Seconds east of UTC. A zone's name may follow a numeric offset.
fn offset(text: &[u8]) -> Option<i64> {
    let text = text.strip_prefix(b"UTC").or_else(|| text.strip_prefix(b"GMT")).unwrap_or(text);
    let (sign, rest) = match text {
        [] | [b'Z' | b'z'] => return Some(0),
        [b'+', rest @ ..] => (1, rest),
        [b'-', rest @ ..] => (-1, rest),
        _ => return None,
    };
    let (hours, minutes, rest) = match split_digits(rest) {
        (digits, rest) if digits.len() == 4 => (&digits[..2], &digits[2..], rest),
        (hours, [b':', rest @ ..]) => (hours, split_digits(rest).0, split_digits(rest).1),
        (hours, rest) => (hours, &b"0"[..], rest),
    };
    let east = (small(hours)? * 3600 + small(minutes)? * 60) as i64;
    matches!(rest, [] | [b'[', .., b']'] | [b' ', b'A'..=b'Z', ..]).then_some(sign * east)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn seconds(calendar: &Calendar, text: &str) -> Option<f64> {
        calendar.parse(text).map(|(time, _)| time.get())
    }

    #[test]
    fn spellings_of_one_instant_agree() {
        for text in [
            "2023-11-14T22:13:20Z",
            "2023-11-14 22:13:20.000",
            "2023-11-15T03:43:20+05:30",
            "2023-11-14T17:13:20-0500",
            "2023-11-14T23:13:20+01:00[Europe/Paris]",
            "20231114T221320Z",
            "2023/11/14 22:13:20 UTC",
            "14.11.2023 22:13:20,0",
            "14/11/2023 22:13:20",
            "11/14/2023 10:13:20 PM",
            "14/Nov/2023:15:13:20 -0700",
            "Nov 14, 2023 22:13:20",
        ] {
            assert_eq!(seconds(&Calendar::default(), text), Some(1.7e9), "{text}");
        }
    }

    #[test]
    fn impossible_dates_are_refused() {
        for text in ["2023-02-30", "2023-11-14 22:61:00", "2023-11-14 22:13 soon", "10.0.0.1"] {
            assert_eq!(seconds(&Calendar::default(), text), None, "{text}");
        }
    }

    #[test]
    fn unclear_dates_follow_one_another() {
        for next in ["04/02/2024 00:00:01", "03/03/2024 00:00:01"] {
            let calendar = Calendar::default();
            let first = seconds(&calendar, "03/02/2024 23:59:59").unwrap();
            assert_eq!(seconds(&calendar, next), Some(first + 2.0));
            assert!(calendar.guess().is_some());
        }
    }

    #[test]
    fn compact_dates_take_either_length() {
        assert_eq!(compact_date("990201").map(Precise::get), Some(917_827_200.0));
        assert_eq!(compact_date("19990201"), compact_date("990201"));
        assert_eq!(compact_date("991301"), None);
    }
}
