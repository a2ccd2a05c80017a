//! The labels on the routes of a diagram in SVG.

use super::diagram::Edge;
use super::sheet::{Point, Sheet};
use crate::output::plot::{clipped, px, text_width};
use maud::{Markup, html};

/// A cubic Bézier curve.
pub(super) type Curve = [Point; 4];

/// Each route's label, at the first place along it that no other label has taken.
pub(super) fn labels(edges: &[&Edge], courses: &[Vec<Curve>], sheet: &Sheet) -> Markup {
    let mut placed: Vec<(Point, String)> = Vec::new();
    for (edge, course) in edges.iter().zip(courses) {
        let Some(text) = edge.label.as_ref().map(|text| clipped(text, 10.0, sheet.label_room()))
        else {
            continue;
        };
        let free = |&(x, y): &Point| {
            placed.iter().all(|((other_x, other_y), other)| {
                let apart = (label_width(&text) + label_width(other)) / 2.0;
                (x - other_x).abs() > apart || (y - other_y).abs() > 16.0
            })
        };
        let bends = course.windows(2).map(|pair| between(pair[0][3], pair[1][0], 0.5));
        let on_curve = [0.55, 0.4, 0.65].map(|t| point_on(course[0], t));
        let half = label_width(&text) / 2.0;
        let inside = |(x, y): Point| (x.min(sheet.extent().0 - half).max(half), y);
        if let Some(place) = bends.chain(on_curve).map(inside).find(free) {
            placed.push((place, text));
        }
    }
    html! { @for (place, text) in &placed { (label(*place, text)) } }
}

fn label_width(text: &str) -> f64 {
    text_width(text, 10.0) + 4.0
}

pub(super) fn label((x, y): Point, text: &str) -> Markup {
    let width = label_width(text);
    html! {
        rect.paper x=(px(x - width / 2.0)) y=(px(y - 7.0)) width=(px(width)) height="14" rx="4" {}
        text.quiet x=(px(x)) y=(px(y + 3.5)) font-size="10" text-anchor="middle" { (text) }
    }
}

fn between(a: Point, b: Point, t: f64) -> Point {
    (a.0 + t * (b.0 - a.0), a.1 + t * (b.1 - a.1))
}

/// De Casteljau's construction.
fn point_on([a, b, c, d]: Curve, t: f64) -> Point {
    let middle = between(b, c, t);
    between(between(between(a, b, t), middle, t), between(middle, between(c, d, t), t), t)
}
