//! A diagram as SVG.

use super::diagram::{Diagram, Edge, Role};
use super::labels::{Curve, label, labels};
use super::layered::{Layers, Link};
use super::sheet::{BOX_HEIGHT, Fit, Point, REACH, Sheet};
use crate::network::traffic::EdgeKind;
use crate::output::plot::{Colour, Drawing, MAX_SERIES, clipped, figure, px, text_width};
use crate::results::Dimension;
use maud::{Markup, html};
use std::collections::{BTreeSet, HashMap};
use std::fmt::Write;

const NAME_SIZE: f64 = 13.0;
const PADDING: f64 = 20.0;
/// With more routes than this, their shares would hide the picture.
const MAX_LABELLED: usize = 40;

impl Diagram {
    /// `None` if the diagram is too large to lay out.
    pub(crate) fn svg(&self, fit: Fit) -> Option<Drawing> {
        let (circuits, edges): (Vec<&Edge>, Vec<&Edge>) =
            self.edges.iter().partition(|edge| edge.from == edge.to);
        let link =
            |edge: &&Edge| Link { from: edge.from, to: edge.to, weight: self.weight(edge.flow) };
        let layers = Layers::new(self.size(), &edges.iter().map(link).collect::<Vec<_>>())?;
        let box_width = self.box_width(fit);
        let sheet = Sheet::best(self, &layers, box_width, fit);
        let ports = ports(&sheet, &layers.paths, self.size());
        let courses: Vec<Vec<Curve>> = (edges.iter().zip(&layers.paths).enumerate())
            .map(|(index, (edge, path))| {
                course(&sheet, path, [0, 1].map(|end| ports[&(index, end)]), self.head(edge.flow))
            })
            .collect();
        let (width, height) = sheet.extent();
        let (key, key_width, key_height) = self.region_key(height);
        let body = html! {
            (key)
            @for (edge, course) in edges.iter().zip(&courses) { (self.route(edge, course)) }
            @for edge in circuits { (self.circuit(&sheet, edge)) }
            @for index in 0..self.size() { (self.exit(&sheet, index)) (self.vertex(&sheet, index, box_width)) }
            @if self.routes() <= MAX_LABELLED { (labels(&edges, &courses, &sheet)) }
        };
        let (width, height) = (width.max(key_width), height + key_height);
        Some(Drawing { width, height, title: "The network's nodes and routes".to_owned(), body })
    }

    /// A line for each region that is drawn, from `top` down, with the width and height of all.
    fn region_key(&self, top: f64) -> (Markup, f64, f64) {
        const ROW: f64 = 20.0;
        let drawn: BTreeSet<usize> = self.vertices.iter().filter_map(|it| it.region).collect();
        let text =
            |region: usize| clipped(&format!("region {}", self.regions[region]), 12.0, 280.0);
        let key = html! {
            @for (row, &region) in drawn.iter().enumerate() {
                @let y = px(top + ROW * row as f64);
                g class=(region_colour(region)) { rect.region x="2" y=(px(y + 3.0)) width="20" height="12" rx="3" {} }
                text x="30" y=(px(y + 13.0)) { (text(region)) }
            }
        };
        let widths = drawn.iter().map(|&region| 32.0 + text_width(&text(region), 12.0));
        (key, widths.fold(0.0, f64::max), ROW * drawn.len() as f64)
    }

    fn box_width(&self, fit: Fit) -> f64 {
        let widths = self.vertices.iter().map(|vertex| {
            text_width(&vertex.name, NAME_SIZE).max(text_width(&vertex.detail, 11.0))
        });
        let most = if fit == Fit::Page { 170.0 } else { 130.0 };
        (widths.fold(0.0, f64::max) + PADDING).ceil().clamp(80.0, most)
    }

    fn vertex(&self, sheet: &Sheet, index: usize, width: f64) -> Markup {
        let vertex = &self.vertices[index];
        let (x, y) = sheet.at(index, 0.0, 0.0);
        let (left, top) = (px(x - width / 2.0), px(y - BOX_HEIGHT / 2.0));
        let (class, radius) = match vertex.role {
            Role::Source => ("source", BOX_HEIGHT / 2.0),
            Role::Balancer | Role::Fork => ("node junction", 14.0),
            Role::Node => ("node", 6.0),
            Role::Bottleneck => ("node bottleneck", 6.0),
        };
        html! {
            g class=(class) text-anchor="middle" {
                title { (vertex.name) ": " (vertex.detail) }
                @if let Some(region) = vertex.region {
                    g class=(region_colour(region)) {
                        rect.region x=(px(left - 4.0)) y=(px(top - 4.0)) width=(width + 8.0)
                            height=(BOX_HEIGHT + 8.0) rx="9" {}
                    }
                }
                rect.box x=(left) y=(top) width=(width) height=(BOX_HEIGHT) rx=(radius) {}
                rect.heat x=(left) y=(top) width=(width) height=(BOX_HEIGHT) rx=(radius)
                    opacity=(format!("{:.2}", vertex.heat())) {}
                @if let Some(colour) = vertex.colour {
                    rect class={ "dot tag " (colour.class()) } x=(px(left - 4.0)) y=(px(top - 4.0))
                        width="13" height="13" rx="3" {}
                }
                text.strong x=(px(x)) y=(px(y - 3.0)) { (clipped(&vertex.name, NAME_SIZE, width - PADDING)) }
                text x=(px(x)) y=(px(y + 13.0)) font-size="11" { (clipped(&vertex.detail, 11.0, width - PADDING / 2.0)) }
            }
        }
    }

    /// The length of an arrowhead.
    fn head(&self, flow: f64) -> f64 {
        5.5 + 1.3 * self.line_width(flow)
    }

    /// A line with an arrowhead beyond its end.
    fn arrow(&self, course: &[Curve], flow: f64, title: &str, kind: EdgeKind) -> Markup {
        let text = |point: Point| format!("{},{}", px(point.0), px(point.1));
        let mut path = format!("M{}", text(course[0][0]));
        for (index, curve) in course.iter().enumerate() {
            if index > 0 {
                let _ = write!(path, "L{}", text(curve[0]));
            }
            let _ = write!(path, "C{} {} {}", text(curve[1]), text(curve[2]), text(curve[3]));
        }
        let [_, _, before, end] = course[course.len() - 1];
        let scale = self.head(flow) / (end.0 - before.0).hypot(end.1 - before.1);
        let (dx, dy) = ((end.0 - before.0) * scale, (end.1 - before.1) * scale);
        let corners = [(dx, dy), (0.45 * dy, -0.45 * dx), (-0.45 * dy, 0.45 * dx)];
        html! {
            g.flow.task[kind == EdgeKind::Task].fallback[kind == EdgeKind::Fallback] {
                title { (title) ": rate " (self.style.with_unit(figure(self.style.scaled(Dimension::Rate, flow)), Dimension::Rate)) }
                path d=(path) stroke-width=(px(self.line_width(flow))) {}
                polygon points=(corners.map(|(x, y)| text((end.0 + x, end.1 + y))).join(" ")) {}
            }
        }
    }

    fn route(&self, edge: &Edge, course: &[Curve]) -> Markup {
        let title = format!("{} → {}", self.vertices[edge.from].name, self.vertices[edge.to].name);
        self.arrow(course, edge.flow, &title, edge.kind)
    }

    /// A route from a node to itself.
    fn circuit(&self, sheet: &Sheet, edge: &Edge) -> Markup {
        let at = |along: f64, out: f64| sheet.at(edge.from, along, -sheet.size.1 / 2.0 - out);
        let (head, bulge) = (self.head(edge.flow), REACH + 6.0);
        let curve = [at(11.0, 0.0), at(16.0, bulge), at(-14.0, bulge), at(-11.0, head)];
        let place = at(0.0, REACH + if sheet.is_downward() { 22.0 } else { 10.0 });
        html! {
            (self.route(edge, &[curve]))
            @if let Some(text) = &edge.label { (label(place, &clipped(text, 10.0, 50.0))) }
        }
    }

    /// A short arrow from the side of a node, for the jobs that leave the network there. It ends at
    /// a bar, so that it does not seem to lead to the next box.
    fn exit(&self, sheet: &Sheet, index: usize) -> Markup {
        let vertex = &self.vertices[index];
        let length = REACH - self.head(vertex.exit);
        let curve =
            [0.0, 0.3, 0.7, 1.0].map(|t| sheet.at(index, 0.0, sheet.size.1 / 2.0 + t * length));
        let [from, to] =
            [-9.0, 9.0].map(|along| sheet.at(index, along, sheet.size.1 / 2.0 + REACH));
        html! {
            @if vertex.exit > 0.0 {
                (self.arrow(&[curve], vertex.exit, &format!("{} → out", vertex.name), EdgeKind::Route))
                g.flow {
                    path d={ "M" (px(from.0)) " " (px(from.1)) "L" (px(to.0)) " " (px(to.1)) }
                        stroke-width="1.5" {}
                }
            }
        }
    }
}

/// From the last hue back, since a report gives the first ones to nodes.
fn region_colour(region: usize) -> String {
    Colour::Hue(MAX_SERIES - 1 - region % MAX_SERIES).class()
}

/// For the start (0) and the end (1) of each path, how far from the middle of the box's face it
/// attaches. The paths on a face are in the order of where they lead, so they do not cross there.
fn ports(sheet: &Sheet, paths: &[Vec<usize>], vertices: usize) -> HashMap<(usize, usize), f64> {
    let mut faces = vec![Vec::new(); 2 * vertices];
    for (index, path) in paths.iter().enumerate() {
        let last = path.len() - 1;
        for (end, vertex, next) in [(0, path[0], path[1]), (1, path[last], path[last - 1])] {
            let face = usize::from(sheet.layer(next) > sheet.layer(vertex));
            faces[2 * vertex + face].push((sheet.side(next), (index, end)));
        }
    }
    let mut ports = HashMap::new();
    for mut face in faces {
        face.sort_by(|a, b| a.0.total_cmp(&b.0));
        let gaps = face.len().saturating_sub(1) as f64;
        let gap = ((sheet.size.1 - 16.0) / gaps).min(20.0);
        ports
            .extend(face.iter().enumerate().map(|(i, end)| (end.1, (i as f64 - gaps / 2.0) * gap)));
    }
    ports
}

/// A curve for each gap between layers. The last stops short by the arrowhead's length.
fn course(sheet: &Sheet, path: &[usize], ports: [f64; 2], head: f64) -> Vec<Curve> {
    let sign = if sheet.layer(path[1]) > sheet.layer(path[0]) { 1.0 } else { -1.0 };
    let last = path.len() - 2;
    let curve = |(index, pair): (usize, &[usize])| {
        let face = sheet.size.0 / 2.0;
        let bend = (face, 0.0);
        let from = if index == 0 { (face, ports[0]) } else { bend };
        let to = if index == last { (face + head, ports[1]) } else { bend };
        let start = |pull: f64| sheet.at(pair[0], sign * (from.0 + pull), from.1);
        let end = |pull: f64| sheet.at(pair[1], -sign * (to.0 + pull), to.1);
        let (dx, dy) = ((end(0.0).0 - start(0.0).0).abs(), (end(0.0).1 - start(0.0).1).abs());
        let pull = if sheet.row(pair[0]) != sheet.row(pair[1]) {
            // Longer turns reach further, so that they nest.
            f64::min(4.0 + 0.4 * dy, 76.0 + 0.02 * dy).min(92.0)
        } else {
            (if sheet.is_downward() { dy } else { dx }) / 2.0
        };
        [start(0.0), start(pull), end(pull), end(0.0)]
    };
    path.windows(2).enumerate().map(curve).collect()
}
