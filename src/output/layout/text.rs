//! Text for a terminal.

use std::borrow::Cow;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// The columns that text for a terminal may take.
pub(crate) const WIDTH: usize = 100;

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

#[cfg(test)]
mod tests {
    use super::*;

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
