//! One result over a grid of two inputs.

use super::axis::Scale;
use super::frame::{FONT, Frame, HEAD, Tick, widest};
use super::{Axis, Drawing, clipped, px};
use maud::{Markup, html};
use std::fmt::Write;

/// A grid of equal cells, coloured by value.
#[derive(Debug, Clone)]
pub(crate) struct HeatMap {
    /// The name of the input that runs to the right, and the text of each of its values.
    pub x: (String, Vec<String>),
    /// The same for the input that runs upward.
    pub y: (String, Vec<String>),
    pub value: Axis,
    /// The cell at column i and row j is at i × rows + j, with its text. NaN has no answer.
    pub cells: Vec<(f64, String)>,
}

const NO_ANSWER: &str = "no answer";
/// Lightness falls evenly from the first to the last, so the order survives in grey.
const RAMP: [[f64; 3]; 5] = [
    [253.0, 243.0, 199.0],
    [248.0, 187.0, 104.0],
    [230.0, 117.0, 68.0],
    [168.0, 54.0, 88.0],
    [72.0, 22.0, 88.0],
];

impl HeatMap {
    fn scale(&self) -> Scale {
        self.value.fit_with_room(self.cells.iter().map(|cell| cell.0), 5)
    }

    pub fn svg(&self, width: f64, height: f64) -> Drawing {
        let scale = self.scale();
        let (x_ticks, y_ticks) = (centres(&self.x.1), centres(&self.y.1));
        let key_width = widest(&scale.ticks).max(60.0) + 40.0;
        let mut frame = Frame::within(width - key_width, height, &x_ticks, &y_ticks);
        frame.top += HEAD;
        let (columns, rows) = (self.x.1.len(), self.y.1.len());
        let across = |column: usize| frame.x(column as f64 / columns as f64);
        let up = |row: usize| frame.y(row as f64 / rows as f64);
        let body = html! {
            text.strong x="1" y="14" { (clipped(&self.value.label, FONT * 1.1, width)) }
            g shape-rendering="crispEdges" {
                @for (index, (value, text)) in self.cells.iter().enumerate() {
                    @let (i, j) = (index / rows, index % rows);
                    rect x=(across(i)) y=(up(j + 1)) width=(px(across(i + 1) - across(i)))
                        height=(px(up(j) - up(j + 1))) fill=(fill(&scale, *value)) {
                        title { (self.x.1[i]) ", " (self.y.1[j]) ": " (text) }
                    }
                }
            }
            (frame.x_axis(&self.x.0, &x_ticks))
            (frame.y_name(&self.y.0))
            (frame.y_ticks(&y_ticks))
            (self.key(&frame, &scale))
        };
        let title = format!("{} against {} and {}", self.value.label, self.x.0, self.y.0);
        Drawing { width, height, title, body }
    }

    fn key(&self, frame: &Frame, scale: &Scale) -> Markup {
        const SLICES: u32 = 48;
        let left = frame.right + 18.0;
        let slice = |index: u32| f64::from(index) / f64::from(SLICES);
        html! {
            @for index in 0..SLICES {
                rect x=(left) y=(frame.y(slice(index + 1))) width="12" shape-rendering="crispEdges"
                    height=(px(frame.y(slice(index)) - frame.y(slice(index + 1))))
                    fill=(colour(slice(index))) {}
            }
            @for (share, text) in &scale.ticks {
                text.quiet x=(left + 18.0) y=(px(frame.y(*share) + 4.0)) { (text) }
            }
            @if self.cells.iter().any(|cell| cell.0.is_nan()) {
                rect x=(left) y=(frame.bottom + 26.0) width="12" height="12" fill=(fill(scale, f64::NAN)) {}
                text.quiet x=(left + 18.0) y=(frame.bottom + 36.0) { (NO_ANSWER) }
            }
        }
    }

    /// The map in shaded blocks. A large grid is sampled.
    pub fn terminal(&self) -> String {
        const SHADES: [&str; 5] = ["·", "░", "▒", "▓", "█"];
        let scale = self.scale();
        let (columns, rows) = (sample(self.x.1.len(), 56), sample(self.y.1.len(), 16));
        let cell_width = (56 / columns.len().max(1)).min(8);
        let margin = self.y.1.iter().map(String::len).max().unwrap_or(0);
        let mut text = format!("{}\n{}\n", self.value.label, self.y.0);
        for &row in rows.iter().rev() {
            let shade = |&column: &usize| {
                let share = scale.share(self.cells[column * self.y.1.len() + row].0);
                share
                    .map_or("x", |share| SHADES[((share * 5.0) as usize).min(4)])
                    .repeat(cell_width)
            };
            let shades: String = columns.iter().map(shade).collect();
            let _ = writeln!(text, "{:>margin$} ┤{shades}", self.y.1[row]);
        }
        let mut ticks = String::new();
        for (place, &column) in columns.iter().enumerate() {
            let start = margin + 2 + place * cell_width;
            if start > ticks.len() + 1 {
                ticks = format!("{ticks:start$}{}", self.x.1[column]);
            }
        }
        let end = |tick: Option<&Tick>| tick.map(|tick| tick.1.clone()).unwrap_or_default();
        let (low, high) = (end(scale.ticks.first()), end(scale.ticks.last()));
        let rule = "─".repeat(columns.len() * cell_width);
        let _ = writeln!(text, "{:margin$} └{rule} {}\n{ticks}", "", self.x.0);
        let gaps = self.cells.iter().any(|cell| cell.0.is_nan());
        let gaps = if gaps { format!("   x {NO_ANSWER}") } else { String::new() };
        let _ = writeln!(text, "{:margin$}  {low} {} {high}{gaps}", "", SHADES.concat());
        text.replace(|c: char| c.is_control() && c != '\n', "\u{fffd}")
    }
}

/// A tick at the middle of each cell.
fn centres(texts: &[String]) -> Vec<Tick> {
    let centre = |index: usize| (index as f64 + 0.5) / texts.len() as f64;
    texts.iter().enumerate().map(|(index, text)| (centre(index), text.clone())).collect()
}

/// At most `most` of the indices below `count`, evenly spread and with both ends.
fn sample(count: usize, most: usize) -> Vec<usize> {
    let taken = count.min(most);
    (0..taken).map(|index| index * (count - 1) / (taken - 1).max(1)).collect()
}

fn fill(scale: &Scale, value: f64) -> String {
    scale.share(value).map_or_else(|| "#98a1b0".to_owned(), colour)
}

fn colour(share: f64) -> String {
    let along = share * (RAMP.len() - 1) as f64;
    let below = (along as usize).min(RAMP.len() - 2);
    let [red, green, blue] = std::array::from_fn(|channel| {
        let (from, to) = (RAMP[below][channel], RAMP[below + 1][channel]);
        (from + (to - from) * (along - below as f64)).round() as u8
    });
    format!("#{red:02x}{green:02x}{blue:02x}")
}
