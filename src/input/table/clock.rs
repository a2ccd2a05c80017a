//! Clock times, and offsets from UTC.

use super::number::{Precise, fractional, integer, split_digits};

pub(crate) const DAY: i64 = 86_400;

/// The zones whose names logs use, with their hours east of UTC. `CST` is taken as America's.
const ZONES: [(&str, i32); 18] = [
    ("WET", 0),
    ("WEST", 1),
    ("BST", 1),
    ("CET", 1),
    ("CEST", 2),
    ("EET", 2),
    ("EEST", 3),
    ("JST", 9),
    ("AEST", 10),
    ("AEDT", 11),
    ("EST", -5),
    ("EDT", -4),
    ("CST", -6),
    ("CDT", -5),
    ("MST", -7),
    ("MDT", -6),
    ("PST", -8),
    ("PDT", -7),
];
/// No place on Earth is further from UTC than 14 hours.
const FARTHEST_OFFSET: u64 = 14 * 3600;

/// How many fields a clock time has.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(crate) enum Fields {
    #[default]
    Three,
    /// `6:42`, read as hours and minutes. As a duration it may be minutes and seconds.
    Two,
    /// `6:42.5`, read likewise. It can only be minutes and seconds.
    TwoAndFraction,
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Clock {
    /// Since midnight, in UTC if there is an offset.
    pub seconds: Precise,
    /// Seconds east of UTC.
    pub offset: Option<i32>,
    pub fields: Fields,
}

/// Reads `7:02`, `07:02:47.5`, `7:02:47 PM`, `07:02:47+05:30` or `070247Z`.
pub(super) fn clock(text: &[u8]) -> Option<Clock> {
    let (hours, rest) = split_digits(text);
    let (hours, minutes, seconds, rest) = match rest {
        [b':', rest @ ..] if (1..=6).contains(&hours.len()) => {
            let (minutes, rest) = split_digits(rest);
            match rest.strip_prefix(b":").map(split_digits) {
                Some((seconds, rest)) => (hours, minutes, Some(seconds), rest),
                None => (hours, minutes, None, rest),
            }
        }
        _ if hours.len() == 6 => (&hours[..2], &hours[2..4], Some(&hours[4..]), rest),
        _ => return None,
    };
    let (fraction, rest) = match rest {
        [b'.' | b',', rest @ ..] => split_digits(rest),
        _ => (&[][..], rest),
    };
    let (hours, rest) = on_a_24_hour_clock(integer(hours), rest)?;
    let minutes = small(minutes).filter(|&minutes| minutes < 60)?;
    let (seconds, fraction, fields) = match seconds {
        Some(seconds) => {
            (small(seconds).filter(|&it| it <= 60)?, fractional(fraction), Fields::Three)
        }
        None if fraction.is_empty() => (0, 0.0, Fields::Two),
        None => (0, 60.0 * fractional(fraction), Fields::TwoAndFraction),
    };
    let offset = match rest.trim_ascii_start() {
        [] => None,
        zone => Some(offset(zone)?),
    };
    let whole = (hours * 3600 + minutes * 60 + seconds) as i64 - i64::from(offset.unwrap_or(0));
    Some(Clock { seconds: Precise::new(whole, fraction), offset, fields })
}

/// One or two digits.
pub(super) fn small(digits: &[u8]) -> Option<u64> {
    (matches!(digits.len(), 1 | 2) && digits[0].is_ascii_digit()).then(|| integer(digits))
}

/// Whether `text` starts with `PM`, if it starts with that or `AM`, and what follows.
pub(crate) fn is_afternoon(text: &[u8]) -> Option<(bool, &[u8])> {
    match text {
        [half, b'm' | b'M', rest @ ..] | [half, b'.', b'm' | b'M', b'.', rest @ ..] => {
            b"aApP".contains(half).then_some((b"pP".contains(half), rest))
        }
        _ => None,
    }
}

fn on_a_24_hour_clock(hours: u64, text: &[u8]) -> Option<(u64, &[u8])> {
    let word = text.strip_prefix("\u{202f}".as_bytes()).unwrap_or(text.trim_ascii_start());
    match is_afternoon(word) {
        Some((true, rest)) => (hours < 24).then_some((hours % 12 + 12, rest)),
        Some((false, rest)) => (hours <= 12).then_some((hours % 12, rest)),
        None => Some((hours, text)),
    }
}

/// Seconds east of UTC. A zone's name may follow a numeric offset.
fn offset(zone: &[u8]) -> Option<i32> {
    let text = zone.strip_prefix(b"UTC").or_else(|| zone.strip_prefix(b"GMT")).unwrap_or(zone);
    let (sign, rest) = match text {
        [] | [b'Z' | b'z'] => return Some(0),
        [b'+', rest @ ..] => (1, rest),
        [b'-', rest @ ..] => (-1, rest),
        _ => return ZONES.iter().find(|it| it.0.as_bytes() == zone).map(|it| it.1 * 3600),
    };
    let (hours, minutes, rest) = match split_digits(rest) {
        (digits, rest) if digits.len() == 4 => (&digits[..2], &digits[2..], rest),
        (hours, [b':', rest @ ..]) => (hours, split_digits(rest).0, split_digits(rest).1),
        (hours, rest) => (hours, &b"0"[..], rest),
    };
    let east = small(hours)? * 3600 + small(minutes).filter(|&minutes| minutes < 60)? * 60;
    let ends = matches!(rest, [] | [b'[', .., b']'] | [b' ', b'A'..=b'Z' | b'(', ..]);
    (ends && east <= FARTHEST_OFFSET).then_some(sign * east as i32)
}

/// What stands before the dash in an interval such as `08:00-08:30`, which is no offset from UTC.
pub(super) fn start_of_interval(text: &str) -> Option<&str> {
    const LONGEST: f64 = 2.0 * 3600.0;
    let (start, end) = text.rsplit_once(['-', '\u{2013}']).filter(|_| !text.contains('T'))?;
    let (start, end) = (start.trim_end(), clock(end.trim_start().as_bytes())?);
    let begins =
        start.rfind(':').and_then(|colon| start[..colon].rfind(' ')).map_or(0, |at| at + 1);
    let first = clock(&start.as_bytes()[begins..]).filter(|first| first.fields == end.fields)?;
    let length = end.seconds.since(first.seconds).rem_euclid(DAY as f64);
    (length > 0.0 && length <= LONGEST).then_some(start)
}
