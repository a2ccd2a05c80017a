//! What all outputs share: numbers, users' text, tables and CSV.

mod csv;
mod table;

pub(crate) use csv::{Cell, Csv};
pub(crate) use table::Table;

use std::borrow::Cow;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// The columns that text for a terminal may take.
pub(crate) const WIDTH: usize = 100;

/// Stands in a table for a figure that there is none of.
pub(crate) const ABSENT: &str = "-";

/// `value` to four significant digits, with all the digits before the point up to ten million.
pub(crate) fn number(value: f64) -> String {
    significant(value, 4)
}

/// As [`number`], or [`ABSENT`].
pub(crate) fn optional(value: Option<f64>) -> String {
    value.map_or_else(|| ABSENT.to_owned(), number)
}

/// `value` to this many significant digits. Very small and very large ones get an exponent.
pub(crate) fn significant(value: f64, digits: usize) -> String {
    if value == 0.0 {
        return "0".to_owned();
    }
    let scientific = format!("{value:.*e}", digits.saturating_sub(1));
    match scientific.split_once('e').and_then(|(_, exponent)| exponent.parse::<i32>().ok()) {
        None => ABSENT.to_owned(),
        Some(exponent @ -3..=6) => {
            format!("{value:.*}", (digits as i32 - 1 - exponent).max(0) as usize)
        }
        Some(_) => scientific,
    }
}

/// A share as a percentage, such as `85.0%`. It reads 0 or 100 only if it is that, to 12 digits.
pub(crate) fn percent(share: f64) -> String {
    if !share.is_finite() {
        return ABSENT.to_owned();
    }
    let short_of_all = 1.0 - share;
    if (1e-12..1e-3).contains(&short_of_all) {
        let decimals = (-(100.0 * short_of_all).log10() - 1e-6).ceil() as usize;
        return format!("{:.decimals$}%", 100.0 * share);
    }
    format!("{}%", significant(100.0 * share, if share.abs() < 0.01 { 2 } else { 3 }))
}

/// `text` with each character that could steer a terminal written as its escape, such as `\n`.
pub fn printable(text: &str) -> Cow<'_, str> {
    let steers =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(steers) {
        return Cow::Borrowed(text);
    }
    let show = |c: char| if steers(c) { c.escape_default().to_string() } else { c.to_string() };
    Cow::Owned(text.chars().map(show).collect())
}

/// The columns that `text` takes in a terminal.
pub(crate) fn width(text: &str) -> usize {
    text.width()
}

/// `text` as printable lines of at most `columns`, broken at blanks where it has them.
pub(crate) fn wrap(text: &str, columns: usize) -> Vec<String> {
    let mut lines = Vec::new();
    let (mut line, mut used) = (String::new(), 0);
    for c in printable(text).chars() {
        let needed = c.width().unwrap_or(0);
        if used + needed > columns && !line.is_empty() {
            let blank = line.rfind(' ').filter(|_| c != ' ');
            let rest = blank.map(|at| line.split_off(at + 1)).unwrap_or_default();
            lines.push(std::mem::replace(&mut line, rest).trim_end().to_owned());
            used = width(&line);
            if c == ' ' {
                continue;
            }
        }
        line.push(c);
        used += needed;
    }
    lines.push(line);
    lines
}

/// `text` wrapped to [`WIDTH`], with a line end after each line.
pub(crate) fn paragraph(text: &str) -> String {
    wrap(text, WIDTH).join("\n") + "\n"
}

/// A bar that fills this `share` of `columns`, in steps of an eighth.
pub(crate) fn bar(share: f64, columns: usize) -> String {
    const PARTS: [&str; 8] = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];
    let eighths = (share.clamp(0.0, 1.0) * (8 * columns) as f64).round() as usize;
    "█".repeat(eighths / 8) + PARTS[eighths % 8]
}

/// Indented JSON with a final line end. A number that is not finite is null.
pub(crate) fn json(value: &serde_json::Value) -> String {
    format!("{value:#}\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_four_digits() {
        let cases = [
            (0.0, "0"),
            (0.5, "0.5000"),
            (9.99996, "10.00"),
            (12345.6, "12346"),
            (0.001234, "0.001234"),
            (1.5e-7, "1.500e-7"),
            (2e9, "2.000e9"),
            (f64::NAN, "-"),
        ];
        for (value, text) in cases {
            assert_eq!(number(value), text);
        }
    }

    #[test]
    fn a_share_near_the_ends_is_not_rounded_to_them() {
        for (share, text) in [(0.85, "85.0%"), (0.9999, "99.99%"), (1.0, "100%"), (2e-5, "0.0020%")]
        {
            assert_eq!(percent(share), text);
        }
    }

    #[test]
    fn control_characters_become_escapes() {
        assert_eq!(printable("a\u{1b}[2J\n倉庫"), "a\\u{1b}[2J\\n倉庫");
    }

    #[test]
    fn wrapping_breaks_at_blanks_or_else_anywhere() {
        assert_eq!(wrap("one two three", 7), ["one two", "three"]);
        assert_eq!(wrap("倉庫倉庫倉", 5), ["倉庫", "倉庫", "倉"]);
    }
}
