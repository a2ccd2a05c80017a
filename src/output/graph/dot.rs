//! A diagram in Graphviz's language.

use super::diagram::{Diagram, Role};
use crate::network::traffic::EdgeKind;
use std::fmt::Write;

impl Diagram {
    pub(super) fn dot(&self) -> String {
        let mut text = String::from("digraph network {\n  rankdir=LR;\n");
        text += "  node [shape=box, style=\"rounded,filled\", fontname=\"sans-serif\"];\n";
        text += "  edge [color=\"#7b8698\", fontname=\"sans-serif\", fontsize=11];\n";
        // Identifiers are numbers, because a source and a node may share a name.
        for (index, vertex) in self.vertices.iter().enumerate() {
            let label = format!("{}\\n{}", quoted(&vertex.name), quoted(&vertex.detail));
            let look = match vertex.role {
                Role::Source => "shape=ellipse, fillcolor=\"#eef1f5\"".to_owned(),
                Role::Balancer => "shape=hexagon, style=filled, fillcolor=\"#e3edfb\"".to_owned(),
                Role::Fork => "shape=trapezium, style=filled, fillcolor=\"#e3edfb\"".to_owned(),
                Role::Node => format!("fillcolor=\"{}\"", shade(vertex.heat())),
                Role::Bottleneck => format!("fillcolor=\"{}\", penwidth=3", shade(vertex.heat())),
            };
            let _ = writeln!(text, "  n{index} [label=\"{label}\", {look}];");
        }
        for (region, name) in self.regions.iter().enumerate() {
            let inside = (0..self.size()).filter(|&it| self.vertices[it].region == Some(region));
            let _ = write!(text, "  subgraph cluster{region} {{ label=\"{}\"; ", quoted(name));
            text += "fontname=\"sans-serif\"; style=dashed;";
            inside.for_each(|index| text += &format!(" n{index};"));
            text += " }\n";
        }
        for edge in &self.edges {
            let (from, to, width) = (edge.from, edge.to, self.line_width(edge.flow));
            let _ = write!(text, "  n{from} -> n{to} [penwidth={width:.1}");
            text.extend(edge.label.iter().map(|label| format!(", label=\"{}\"", quoted(label))));
            text += match edge.kind {
                EdgeKind::Route => "];\n",
                EdgeKind::Task => ", style=dashed];\n",
                EdgeKind::Fallback => ", style=dotted];\n",
            };
        }
        for (index, vertex) in self.vertices.iter().enumerate().filter(|(_, v)| v.exit > 0.0) {
            let width = self.line_width(vertex.exit);
            let _ = writeln!(text, "  exit{index} [shape=point];");
            let _ = writeln!(text, "  n{index} -> exit{index} [penwidth={width:.1}];");
        }
        text + "}\n"
    }
}

/// Text for the inside of a label, where Graphviz would read escapes such as `\N` and `&lt;`.
pub(super) fn quoted(name: &str) -> String {
    let mut text = String::new();
    for (at, character) in name.char_indices() {
        match character {
            '"' | '\\' => text.extend(['\\', character]),
            '&' if name[at..].contains(';') => text += "&amp;",
            _ => text.push(character),
        }
    }
    text
}

/// From white to orange.
fn shade(heat: f64) -> String {
    let [red, green, blue] = [242.0, 106.0, 33.0].map(|full| (255.0 + (full - 255.0) * heat) as u8);
    format!("#{red:02x}{green:02x}{blue:02x}")
}
