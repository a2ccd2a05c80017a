//! Numbers as people write them, without loss of digits.

/// A number in two parts, so that the nanoseconds of an epoch time survive.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd, Default)]
pub(crate) struct Precise {
    whole: i64,
    rest: f64,
}

impl Precise {
    pub fn new(whole: i64, rest: f64) -> Self {
        Self { whole, rest }
    }

    pub fn get(self) -> f64 {
        self.whole as f64 + self.rest
    }

    /// `self − origin`, rounded only after the large parts have cancelled.
    pub fn since(self, origin: Self) -> f64 {
        let whole = self.whole.checked_sub(origin.whole);
        whole.map_or(self.whole as f64 - origin.whole as f64, |whole| whole as f64)
            + (self.rest - origin.rest)
    }

    pub fn plus(self, other: Self) -> Self {
        Self::new(self.whole.saturating_add(other.whole), self.rest + other.rest)
    }
}

/// The mark between a number's whole part and its fraction.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decimal {
    /// `1,234.5`.
    Point,
    /// `1.234,5`.
    Comma,
}

impl Decimal {
    fn mark(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }

    fn other(self) -> Self {
        if self == Self::Point { Self::Comma } else { Self::Point }
    }

    /// The mark that `text` must use, if it is a number under only one of the two.
    pub(super) fn proven_by(text: &str) -> Option<Self> {
        match (strictly(text, Self::Point), strictly(text, Self::Comma)) {
            (Some(_), None) => Some(Self::Point),
            (None, Some(_)) => Some(Self::Comma),
            _ => None,
        }
    }
}

/// A finite number. `decimal` settles what `1,234` and `1.234` mean.
pub(super) fn parse(text: &str, decimal: Decimal) -> Option<Precise> {
    strictly(text, decimal).or_else(|| strictly(text, decimal.other()))
}

fn strictly(text: &str, decimal: Decimal) -> Option<Precise> {
    let (negative, digits) = match text.strip_prefix(['-', '\u{2212}']) {
        Some(digits) => (true, digits),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    };
    let size = plain(digits.as_bytes(), decimal.mark() as u8)
        .or_else(|| plain(ungrouped(digits, decimal)?.as_bytes(), decimal.mark() as u8))?;
    Some(if negative { Precise::new(-size.whole, -size.rest) } else { size })
}

/// `text` without the marks between its groups of three digits.
fn ungrouped(text: &str, decimal: Decimal) -> Option<String> {
    if !text.starts_with(|first: char| ('1'..='9').contains(&first)) {
        return None;
    }
    let (whole, rest) = text.split_at(text.find(decimal.mark()).unwrap_or(text.len()));
    let marks = [decimal.other().mark(), '\u{a0}', '\u{202f}', '\'', '\u{2019}'];
    let fits = |(index, group): (usize, &str)| {
        (group.len() == 3 || index == 0 && group.len() < 3)
            && group.bytes().all(|byte| byte.is_ascii_digit())
    };
    whole.split(marks).enumerate().all(fits).then(|| whole.replace(marks, "") + rest)
}

/// Splits `text` after its leading digits.
pub(super) fn split_digits(text: &[u8]) -> (&[u8], &[u8]) {
    text.split_at(text.iter().position(|byte| !byte.is_ascii_digit()).unwrap_or(text.len()))
}

/// Digits, an optional fraction and an optional exponent.
fn plain(text: &[u8], mark: u8) -> Option<Precise> {
    let (whole, rest) = split_digits(text);
    let (fraction, rest) = rest.strip_prefix(&[mark]).map_or((&[][..], rest), split_digits);
    if whole.is_empty() && fraction.is_empty() {
        return None;
    }
    match rest {
        [] if whole.len() <= 18 => Some(Precise::new(integer(whole) as i64, fractional(fraction))),
        [] => shifted(whole, fraction, 0),
        [b'e' | b'E', exponent @ ..] => {
            shifted(whole, fraction, std::str::from_utf8(exponent).ok()?.parse().ok()?)
        }
        _ => None,
    }
}

/// Moves the decimal mark through the digits, so that 1.5e3 and 1500 give the same bits.
fn shifted(whole: &[u8], fraction: &[u8], exponent: i16) -> Option<Precise> {
    const ROOM: usize = 64;
    let (count, point) = (whole.len() + fraction.len(), whole.len() as isize + exponent as isize);
    if count <= ROOM / 2 && (-18..=19).contains(&point) {
        let (mut digits, start) = ([b'0'; ROOM], (-point).max(0) as usize);
        digits[start..][..whole.len()].copy_from_slice(whole);
        digits[start + whole.len()..][..fraction.len()].copy_from_slice(fraction);
        let point = point.max(0) as usize;
        let (before, after) = digits[..point.max(start + count)].split_at(point);
        if let Ok(whole) = i64::try_from(integer(before)) {
            return Some(Precise::new(whole, fractional(after)));
        }
    }
    let [whole, fraction] = [whole, fraction].map(String::from_utf8_lossy);
    let value: f64 = format!("0{whole}.{fraction}e{exponent}").parse().ok()?;
    value.is_finite().then(|| Precise::new(0, value))
}

/// At most 19 digits.
pub(super) fn integer(digits: &[u8]) -> u64 {
    digits.iter().fold(0, |value, digit| value * 10 + u64::from(digit - b'0'))
}

/// The value of the digits after a decimal mark.
pub(super) fn fractional(digits: &[u8]) -> f64 {
    const TENS: [f64; 23] = {
        let (mut tens, mut power) = ([1.0; 23], 1);
        while power < tens.len() {
            tens[power] = tens[power - 1] * 10.0;
            power += 1;
        }
        tens
    };
    let zeros = digits.iter().take_while(|&&digit| digit == b'0').count();
    let count = digits.len().min(zeros + 18);
    let scale = TENS.get(count).copied().unwrap_or_else(|| 10f64.powf(count as f64));
    integer(&digits[zeros..count]) as i64 as f64 / scale
}

#[cfg(test)]
mod tests {
    use super::*;

    fn value(text: &str, decimal: Decimal) -> Option<f64> {
        parse(text, decimal).map(Precise::get)
    }

    #[test]
    fn spellings_of_one_number_agree() {
        for text in ["1234.5", "1234,5", "1,234.5", "1.234,5", "1\u{a0}234,5", "+1.2345E+03"] {
            assert_eq!(value(text, Decimal::Point), Some(1234.5), "{text}");
            assert_eq!(value(text, Decimal::Comma), Some(1234.5), "{text}");
        }
        assert_eq!(value("1.6800000e-04", Decimal::Point), Some(0.000168));
        assert_eq!(value("\u{2212}.5", Decimal::Point), Some(-0.5));
        assert_eq!(value("2e-300", Decimal::Point), Some(2e-300));
        assert_eq!(value("3e25", Decimal::Point), Some(3e25));
    }

    #[test]
    fn the_decimal_mark_settles_a_group_of_three() {
        assert_eq!(value("1,234", Decimal::Point), Some(1234.0));
        assert_eq!(value("1,250", Decimal::Comma), Some(1.25));
        assert_eq!(value("0,250", Decimal::Point), Some(0.25));
    }

    #[test]
    fn other_text_is_not_a_number() {
        for text in ["", ".", "-", "NaN", "inf", "1e999", "1e", "10.0.0.1", "1,2,3", "12 ms"] {
            assert_eq!(value(text, Decimal::Point), None, "{text}");
        }
    }

    #[test]
    fn epoch_times_keep_their_nanoseconds() {
        let gap = |a, b| parse(b, Decimal::Point).unwrap().since(parse(a, Decimal::Point).unwrap());
        assert_eq!(gap("1700000000000000001", "1700000000000000004"), 3.0);
        assert!((gap("1700000000.000000001", "1.700000000000000004e9") - 3e-9).abs() < 1e-20);
    }
}
