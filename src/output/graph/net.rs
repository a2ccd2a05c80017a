//! A Petri net as a picture, in the usual signs: a circle for a place, a thin bar for an immediate
//! transition, a hollow box for an exponential one and a filled box for any other.

use super::dot::quoted;
use super::layered::{Layers, Link};
use crate::output::layout::printable;
use crate::output::plot::{Drawing, clipped, px, svg_file, text_width};
use crate::petri::{Net, Rule};
use crate::{Error, Fault, Result};
use maud::{Markup, html};
use std::fmt::Write;

const RADIUS: f64 = 16.0;
/// From one layer down to the next.
const PITCH: f64 = 76.0;
const WIDEST_LABEL: f64 = 170.0;
const HEAD: f64 = 8.0;

type Point = (f64, f64);

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Flow,
    Inhibit,
    /// The guard reads the place, or `set` writes it.
    Expression,
}

/// Vertices are the places, and then the transitions.
struct Arc {
    from: usize,
    to: usize,
    kind: Kind,
    tokens: u32,
}

fn arcs(net: &Net) -> Vec<Arc> {
    let mut arcs = Vec::new();
    for (own, rule) in (net.places.len()..).zip(&net.transitions) {
        let into = |kind| move |&(from, tokens): &(usize, u32)| Arc { from, to: own, kind, tokens };
        let out_of = |kind| move |&(to, tokens): &(usize, u32)| Arc { from: own, to, kind, tokens };
        arcs.extend(rule.input.iter().map(into(Kind::Flow)));
        arcs.extend(rule.output.iter().map(out_of(Kind::Flow)));
        arcs.extend(rule.inhibit.iter().map(into(Kind::Inhibit)));
        let read = rule.guard.iter().flat_map(|guard| guard.places());
        arcs.extend(read.map(|place| into(Kind::Expression)(&(place, 1))));
        arcs.extend(rule.set.iter().map(|(place, _)| out_of(Kind::Expression)(&(*place, 1))));
    }
    arcs
}

/// The net in Graphviz's DOT language.
pub fn net_dot(net: &Net) -> String {
    let mut text =
        String::from("digraph net {\n  rankdir=LR;\n  node [fontname=\"sans-serif\"];\n");
    for (index, place) in net.places.iter().enumerate() {
        let (name, tokens) = (quoted(&printable(&place.name)), tokens(place.tokens));
        let _ = writeln!(text, "  n{index} [shape=circle, label=\"{tokens}\", xlabel=\"{name}\"];");
    }
    for (index, rule) in (net.places.len()..).zip(&net.transitions) {
        let (name, detail) = (quoted(&printable(&rule.name)), rule.summary());
        let (width, is_filled) = bar(rule);
        let look = format!(
            "shape=box, width={:.2}, style={}",
            width / 72.0,
            if is_filled { "filled" } else { "solid" }
        );
        let _ = writeln!(
            text,
            "  n{index} [{look}, fillcolor=black, label=\"\", xlabel=\"{name}\\n{detail}\"];"
        );
    }
    for Arc { from, to, kind, tokens } in arcs(net) {
        let look = match kind {
            Kind::Flow => "arrowhead=normal",
            Kind::Inhibit => "arrowhead=odot",
            Kind::Expression => "style=dashed, color=\"#7b8698\"",
        };
        let label = if tokens == 1 { String::new() } else { format!(", label=\"{tokens}\"") };
        let _ = writeln!(text, "  n{from} -> n{to} [{look}{label}];");
    }
    text + "}\n"
}

fn tokens(count: u32) -> String {
    match count {
        0 => String::new(),
        1 => "●".into(),
        _ => count.to_string(),
    }
}

/// The thickness of a transition's sign, and whether it is filled.
fn bar(rule: &Rule) -> (f64, bool) {
    (if rule.delay.is_some() { 14.0 } else { 4.0 }, rule.base_rate().is_none())
}

/// The net as an SVG file.
pub fn net_svg(net: &Net) -> Result<String> {
    let (arcs, count) = (arcs(net), net.places.len() + net.transitions.len());
    let link =
        |arc: &Arc| Link { from: arc.from, to: arc.to, weight: f64::from(arc.kind == Kind::Flow) };
    let layers =
        Layers::new(count, &arcs.iter().map(link).collect::<Vec<_>>()).ok_or_else(|| {
            let fault = Fault::new("the net has too many long arcs to lay out");
            Error::Limit(fault.help("print it as DOT, and draw that with Graphviz's `sfdp`"))
        })?;
    let rule =
        |vertex: usize| vertex.checked_sub(net.places.len()).and_then(|at| net.transitions.get(at));
    let lines = |vertex: usize| match rule(vertex) {
        Some(rule) => [printable(&rule.name).into_owned(), rule.summary()],
        None => [printable(&net.places[vertex].name).into_owned(), String::new()],
    };
    let label_width = |vertex| {
        lines(vertex)
            .iter()
            .map(|line| text_width(line, 12.0))
            .fold(0.0, f64::max)
            .min(WIDEST_LABEL)
    };
    let room = |vertex| {
        if vertex < count {
            (RADIUS + 8.0, RADIUS + 12.0 + label_width(vertex))
        } else {
            (7.0, 7.0)
        }
    };
    let across = layers.place(room);
    let ends =
        across.iter().enumerate().map(|(vertex, x)| (x - room(vertex).0, x + room(vertex).1));
    let (left, right) =
        ends.fold((f64::MAX, f64::MIN), |all, own| (all.0.min(own.0), all.1.max(own.1)));
    let at =
        |vertex: usize| (across[vertex] - left, RADIUS + 2.0 + PITCH * layers.layer[vertex] as f64);
    let reach = |vertex: usize| rule(vertex).map_or(RADIUS, |rule| bar(rule).0 / 2.0 + 2.0);
    let body = html! {
        @for (arc, path) in arcs.iter().zip(&layers.paths) {
            (arrow(arc, path.iter().map(|&vertex| at(vertex)).collect(), [reach(arc.from), reach(arc.to)]))
        }
        @for vertex in 0..count { (sign(net, vertex, at(vertex), lines(vertex))) }
    };
    let height = 2.0 * RADIUS + 4.0 + PITCH * (layers.count() - 1) as f64;
    Ok(svg_file(&[Drawing {
        width: right - left,
        height,
        title: "The net's places and transitions".into(),
        body,
    }]))
}

fn sign(net: &Net, vertex: usize, (x, y): Point, [name, detail]: [String; 2]) -> Markup {
    let (side, line) = (px(x + RADIUS + 6.0), if detail.is_empty() { y + 4.0 } else { y - 2.0 });
    html! {
        g {
            title { (name) }
            @if let Some(place) = net.places.get(vertex) {
                circle.box cx=(px(x)) cy=(px(y)) r=(RADIUS) stroke-width="1.5" {}
                text x=(px(x)) y=(px(y + 4.0)) text-anchor="middle" { (tokens(place.tokens)) }
            } @else {
                @let (thickness, is_filled) = bar(&net.transitions[vertex - net.places.len()]);
                rect.dot[is_filled].box[!is_filled] x=(px(x - RADIUS)) y=(px(y - thickness / 2.0))
                    width=(2.0 * RADIUS) height=(thickness) stroke-width="1.5" {}
            }
            text.strong x=(side) y=(px(line)) { (clipped(&name, 12.0, WIDEST_LABEL)) }
            text.quiet x=(side) y=(px(y + 11.0)) font-size="11" { (detail) }
        }
    }
}

/// A line through `points` that keeps these distances from its two ends.
fn arrow(arc: &Arc, mut points: Vec<Point>, [start, end]: [f64; 2]) -> Markup {
    // Each end keeps to one side of its line, since two vertices may have several arcs between them.
    let (last, shift) = (points.len() - 1, if arc.kind == Kind::Flow { 3.5 } else { 10.0 });
    let aside = |own: Point, from: Point, to: Point| {
        let share = shift / (to.0 - from.0).hypot(to.1 - from.1);
        (own.0 - share * (to.1 - from.1), own.1 + share * (to.0 - from.0))
    };
    (points[0], points[last]) = (
        aside(points[0], points[0], points[1]),
        aside(points[last], points[last - 1], points[last]),
    );
    let towards = |from: Point, to: Point, length: f64| {
        let share = length / (to.0 - from.0).hypot(to.1 - from.1);
        (from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1))
    };
    let [tip, middle, base, label] = [0.0, HEAD / 2.0, HEAD, 3.0 * HEAD]
        .map(|back| towards(points[last], points[last - 1], end + back));
    (points[0], points[last]) = (towards(points[0], points[1], start), base);
    let text = |point: &Point| format!("{},{}", px(point.0), px(point.1));
    let (dx, dy) = (0.4 * (tip.1 - base.1), 0.4 * (base.0 - tip.0));
    html! {
        g.flow.task[arc.kind == Kind::Expression] {
            path d={ "M" (points.iter().map(text).collect::<Vec<_>>().join("L")) } stroke-width="1.2" {}
            @if arc.kind == Kind::Inhibit {
                circle.box cx=(px(middle.0)) cy=(px(middle.1)) r=(HEAD / 2.0) {}
            } @else {
                polygon points=([tip, (base.0 + dx, base.1 + dy), (base.0 - dx, base.1 - dy)].map(|p| text(&p)).join(" ")) {}
            }
            @if arc.tokens != 1 { text x=(px(label.0 + 5.0)) y=(px(label.1 + 4.0)) font-size="11" { (arc.tokens) } }
        }
    }
}
