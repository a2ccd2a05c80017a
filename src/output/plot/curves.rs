//! A chart as SVG.

use super::axis::Scale;
use super::frame::{FONT, Frame};
use super::{Chart, Drawing, Series, clipped, px, stretches, text_width};
use maud::{Markup, html};

/// Curves with at most this many points show each as a dot.
const MAX_DOTS: usize = 16;
const MARK_ROW: f64 = 16.0;
const LEGEND_ROW: f64 = 19.0;

impl Chart {
    /// The chart at this size in pixels. A legend adds to the height.
    pub fn svg(&self, width: f64, height: f64) -> Drawing {
        let (x, y) = self.scales((width / 55.0) as usize, (height / 45.0) as usize);
        let outer = Frame::within(width, height, &x.ticks, &y.ticks);
        let frame = Frame { top: outer.top + MARK_ROW * self.marks.len() as f64, ..outer };
        let (legend, legend_height) = self.legend(width, height);
        let body = html! {
            @for (share, _) in &y.ticks {
                path.grid d={ "M" (frame.left) " " (frame.y(*share)) "H" (frame.right) } {}
            }
            @for share in self.steps.iter().filter_map(|&step| x.share(step)) {
                path.grid.step d={ "M" (frame.x(share)) " " (frame.top) "V" (frame.bottom) } {}
            }
            (frame.x_axis(&self.x.label, &x.ticks))
            (outer.y_name(&self.y.label))
            (frame.y_ticks(&y.ticks))
            (self.marks(&frame, &x))
            @for (index, series) in self.shown().into_iter().enumerate() {
                g class=(series.class(index)) { title { (series.name) } (series.svg(&frame, &x, &y)) }
            }
            @for share in self.gaps.iter().filter_map(|gap| x.share(gap.0)) {
                (cross(frame.x(share), frame.top))
            }
            (legend)
        };
        let title = format!("{} against {}", self.y.label, self.x.label);
        Drawing { width, height: height + legend_height, title, body }
    }

    /// Each mark's label has a row of its own above the plot, and points to the middle. The
    /// outer marks reach higher, so their labels pass over the others.
    fn marks(&self, frame: &Frame, x: &Scale) -> Markup {
        let placed = self.marks.iter().filter_map(|(at, label)| Some((x.share(*at)?, label)));
        let mut marks: Vec<(f64, &String)> = placed.collect();
        marks.sort_by(|a, b| (a.0 - 0.5).abs().total_cmp(&(b.0 - 0.5).abs()));
        html! {
            @for (row, (share, label)) in marks.into_iter().enumerate() {
                @let (anchor, shift) = if share > 0.5 { ("end", -5.0) } else { ("start", 5.0) };
                @let top = frame.top - MARK_ROW * (row + 1) as f64;
                path.mark d={ "M" (frame.x(share)) " " (top) "V" (frame.bottom) } {}
                text.quiet x=(px(frame.x(share) + shift)) y=(top + 10.0) text-anchor=(anchor) { (label) }
            }
        }
    }

    /// The legend, wrapped to `width` from `top` down, and its height.
    fn legend(&self, width: f64, top: f64) -> (Markup, f64) {
        let mut shown = self.shown();
        if shown.iter().all(|series| series.name.is_empty()) {
            shown.clear();
        }
        if shown.is_empty() && self.gaps.is_empty() {
            return (html! {}, 0.0);
        }
        let (mut left, mut row) = (0.0, 1.0);
        let mut place = |entry_width: f64| {
            if left > 0.0 && left + entry_width > width {
                (left, row) = (0.0, row + 1.0);
            }
            left += entry_width + 10.0;
            (px(left - entry_width - 10.0), top + row * LEGEND_ROW - 2.0)
        };
        let legend = html! {
            @for (index, series) in shown.iter().enumerate() {
                @let name = clipped(&series.name, FONT, width - 30.0);
                @let (x, y) = place(text_width(&name, FONT) + 24.0);
                g class=(series.class(index)) { path.curve d={ "M" (x + 1.0) " " (y - 4.0) "h16" } {} }
                text x=(px(x + 24.0)) y=(y) { (name) }
            }
            @if let Some(reasons) = self.gap_reasons() {
                @let (x, y) = place(text_width(&reasons, FONT) + 16.0);
                (cross(x + 5.0, y - 4.0))
                text x=(px(x + 16.0)) y=(y) { (reasons) }
            }
            @if let Some(note) = self.left_out() {
                @let (x, y) = place(text_width(&note, FONT));
                text.quiet x=(x) y=(y) { (note) }
            }
        };
        (legend, row * LEGEND_ROW + 4.0)
    }
}

fn cross(x: f64, y: f64) -> Markup {
    html! { path.gap d={ "M" (px(x - 4.0)) " " (px(y - 4.0)) "l8 8m0 -8l-8 8" } {} }
}

impl Series {
    fn svg(&self, frame: &Frame, x: &Scale, y: &Scale) -> Markup {
        let outline = |points: &[(f64, f64)]| -> String {
            points.iter().map(|&(a, b)| format!("{},{} ", frame.x(a), frame.y(b))).collect()
        };
        let lows = self.band.iter().map(|&(at, low, _)| (at, low));
        let highs = self.band.iter().rev().map(|&(at, _, high)| (at, high));
        let band = stretches(&lows.chain(highs).collect::<Vec<_>>(), x, y).concat();
        html! {
            @if !band.is_empty() { polygon.band points=(outline(&band)) {} }
            @for stretch in stretches(&self.points, x, y) {
                polyline.curve points=(outline(&stretch)) {}
                @if stretch.len() == 1 || (self.dotted && self.points.len() <= MAX_DOTS) {
                    @for &(a, b) in &stretch { circle.dot cx=(frame.x(a)) cy=(frame.y(b)) r="2.5" {} }
                }
            }
        }
    }
}
