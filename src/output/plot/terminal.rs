//! A chart in Braille dots.

use super::axis::Scale;
use super::{Chart, stretches};
use std::fmt::Write;

const COLUMNS: usize = 56;
const ROWS: usize = 11;

/// Characters of 2 by 4 dots each.
struct Canvas([[u8; COLUMNS]; ROWS]);

impl Canvas {
    /// The dot at these shares of the axes. The ends of y are in the middle of their rows.
    fn dot((x, y): (f64, f64)) -> (f64, f64) {
        (x * (2 * COLUMNS - 1) as f64, (1.0 - y) * (4 * (ROWS - 1)) as f64 + 2.0)
    }

    fn row(y: f64) -> usize {
        Self::dot((0.0, y)).1.round() as usize / 4
    }

    fn line(&mut self, from: (f64, f64), to: (f64, f64)) {
        const BITS: [[u8; 2]; 4] = [[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]];
        let (from, to) = (Self::dot(from), Self::dot(to));
        let steps = (to.0 - from.0).abs().max((to.1 - from.1).abs()).ceil().max(1.0);
        for step in 0..=steps as usize {
            let along = |a: f64, b: f64| (a + (b - a) * step as f64 / steps).round() as usize;
            let (x, y) = (along(from.0, to.0), along(from.1, to.1));
            self.0[y / 4][x / 2] |= BITS[y % 4][x % 2];
        }
    }

    fn text(&self, row: usize) -> String {
        let character = |&dots: &u8| match dots {
            0 => ' ',
            _ => char::from_u32(0x2800 + u32::from(dots)).unwrap_or(' '),
        };
        self.0[row].iter().map(character).collect()
    }
}

impl Chart {
    /// The chart in some 14 lines of text. Each curve is named at the height where it ends.
    pub fn terminal(&self) -> String {
        let (x, y) = self.scales(6, 4);
        let mut canvas = Canvas([[0; COLUMNS]; ROWS]);
        let mut names: [Vec<&str>; ROWS] = Default::default();
        for series in self.shown() {
            let stretches = stretches(&series.points, &x, &y);
            for stretch in &stretches {
                canvas.line(stretch[0], stretch[0]);
                stretch.windows(2).for_each(|pair| canvas.line(pair[0], pair[1]));
            }
            if let Some(end) = stretches.iter().flatten().max_by(|a, b| a.0.total_cmp(&b.0)) {
                names[Canvas::row(end.1)].push(&series.name);
            }
        }
        let margin = y.ticks.iter().map(|tick| tick.1.len()).max().unwrap_or(0);
        let note = self.left_out().map(|note| format!(" ({note})")).unwrap_or_default();
        let mut text = format!("{}{note}\n", self.y.label);
        text.extend(self.terminal_gaps(&x, margin));
        for (row, names) in names.iter().enumerate() {
            let tick = y.ticks.iter().find(|tick| Canvas::row(tick.0) == row);
            let (tick, rule) = tick.map_or(("", '│'), |tick| (&tick.1, '┤'));
            let line = format!("{tick:>margin$} {rule}{} {}", canvas.text(row), names.join(", "));
            let _ = writeln!(text, "{}", line.trim_end());
        }
        text += &self.terminal_foot(&x, margin);
        text.replace(|c: char| c.is_control() && c != '\n', "\u{fffd}")
    }

    /// A line with a cross above each place that has no answer.
    fn terminal_gaps(&self, x: &Scale, margin: usize) -> Option<String> {
        let mut crosses = [' '; COLUMNS];
        for share in self.gaps.iter().filter_map(|gap| x.share(gap.0)) {
            crosses[Canvas::dot((share, 0.0)).0.round() as usize / 2] = '×';
        }
        Some(format!("{:margin$} │{} {}\n", "", String::from_iter(crosses), self.gap_reasons()?))
    }

    fn terminal_foot(&self, x: &Scale, margin: usize) -> String {
        let mut rule = ['─'; COLUMNS];
        let mut ticks = String::new();
        for (share, tick) in &x.ticks {
            let column = Canvas::dot((*share, 0.0)).0.round() as usize / 2;
            let start = (margin + 2 + column).saturating_sub(tick.len() / 2);
            if start > ticks.len() {
                rule[column] = '┬';
                ticks = format!("{ticks:start$}{tick}");
            }
        }
        format!("{:margin$} └{} {}\n{ticks}\n", "", String::from_iter(rule), self.x.label)
    }
}

#[cfg(test)]
mod tests {
    use crate::output::plot::{Axis, Chart, Series};

    #[test]
    fn a_rising_line_runs_from_corner_to_corner_and_breaks_at_a_gap() {
        let height = |x: f64| if x == 5.0 { f64::NAN } else { x };
        let line = Series::new("up", (0..=10).map(f64::from).map(|x| (x, height(x))));
        let text = Chart::new(Axis::linear("x"), Axis::linear("y"), [line]).terminal();
        let lines: Vec<&str> = text.lines().collect();
        let dotted = |line: &str| line.contains(|c| ('\u{2801}'..='\u{28ff}').contains(&c));
        assert!(lines[1].starts_with("10 ┤   ") && lines[1].ends_with(" up"), "{text}");
        assert!(lines[11].starts_with(" 0 ┤") && !lines[11].starts_with(" 0 ┤ "), "{text}");
        assert_eq!(lines[1..12].iter().filter(|line| !dotted(line)).count(), 1, "{text}");
    }
}
