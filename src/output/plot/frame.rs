//! The ticks and the names around a plot in SVG.

use super::{clipped, px, text_width};
use maud::{Markup, html};

/// The size of a plot's text.
pub(super) const FONT: f64 = 12.0;
/// The room below a plot for its ticks and the name of its x axis.
pub(super) const FOOT: f64 = 42.0;
/// The room above a plot for the name of its y axis.
pub(super) const HEAD: f64 = 30.0;

/// A tick's share of its axis, and its text.
pub(super) type Tick = (f64, String);

/// The rectangle that holds the data.
#[derive(Debug, Clone, Copy)]
pub(super) struct Frame {
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
}

impl Frame {
    /// The frame that leaves room for these ticks in a drawing of this size.
    pub fn within(width: f64, height: f64, x_ticks: &[Tick], y_ticks: &[Tick]) -> Self {
        Self {
            left: (widest(y_ticks) + 8.0).max(widest(x_ticks) / 2.0).ceil(),
            right: (width - (widest(x_ticks) / 2.0).max(6.0)).floor(),
            top: HEAD,
            bottom: height - FOOT,
        }
    }

    pub fn x(&self, share: f64) -> f64 {
        px(self.left + share * (self.right - self.left))
    }

    pub fn y(&self, share: f64) -> f64 {
        px(self.bottom - share * (self.bottom - self.top))
    }

    /// The name and ticks of the x axis. Ticks are thinned until their texts stand apart.
    pub fn x_axis(&self, label: &str, ticks: &[Tick]) -> Markup {
        let stride = stride(ticks, (widest(ticks) + 8.0) / (self.right - self.left));
        html! {
            path.rule d={ "M" (self.left) " " (self.bottom) "H" (self.right) } {}
            @for (share, text) in ticks.iter().step_by(stride) {
                path.rule d={ "M" (self.x(*share)) " " (self.bottom) "v4" } {}
                text.quiet x=(self.x(*share)) y=(self.bottom + 18.0) text-anchor="middle" { (text) }
            }
            text.x-name x=(self.x(0.5)) y=(self.bottom + 37.0) text-anchor="middle" {
                (clipped(label, FONT, self.right - self.left))
            }
        }
    }

    /// The name of the y axis, upright above it.
    pub fn y_name(&self, label: &str) -> Markup {
        html! { text.y-name x="1" y=(self.top - HEAD + 14.0) { (clipped(label, FONT, self.right)) } }
    }

    pub fn y_ticks(&self, ticks: &[Tick]) -> Markup {
        let stride = stride(ticks, (FONT + 6.0) / (self.bottom - self.top));
        html! {
            @for (share, text) in ticks.iter().step_by(stride) {
                text.quiet x=(self.left - 7.0) y=(px(self.y(*share) + 4.0)) text-anchor="end" { (text) }
            }
        }
    }
}

pub(super) fn widest(ticks: &[Tick]) -> f64 {
    ticks.iter().map(|tick| text_width(&tick.1, FONT)).fold(0.0, f64::max)
}

/// Every how many evenly spaced ticks to take, so that they are `room` apart.
fn stride(ticks: &[Tick], room: f64) -> usize {
    match ticks {
        [first, second, ..] => ((room / (second.0 - first.0)).ceil() as usize).max(1),
        _ => 1,
    }
}
