//! How the layers lie on the page.

use super::diagram::Diagram;
use super::layered::Layers;
use crate::output::plot::text_width;

/// The space that a drawing should suit.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fit {
    /// A desktop screen, or paper.
    Page,
    /// A narrow screen.
    Phone,
}

pub(super) type Point = (f64, f64);

pub(super) const BOX_HEIGHT: f64 = 44.0;
/// How far an exit or a route to the same node reaches from a box.
pub(super) const REACH: f64 = 26.0;
/// Half of it is left at both sides, for the labels of the outermost routes.
const ROW_GAP: f64 = 28.0;
/// What a label leaves free beside it, for an arrowhead and for lying off the middle.
const LABEL_MARGIN: f64 = 36.0;
const PAGE_WIDTH: f64 = 1100.0;
/// The most routes that may turn together at the end of a row.
const MAX_TURNING: usize = 3;

/// Layers that run down the page, or across it in rows that turn back and forth.
#[derive(Debug)]
pub(super) struct Sheet<'a> {
    layers: &'a Layers,
    downward: bool,
    per_row: usize,
    /// A box's size along the flow and across it.
    pub size: (f64, f64),
    /// The distance from one layer to the next.
    pitch: f64,
    /// Each vertex's place across the flow, counted from the side of the page.
    across: Vec<f64>,
    breadth: f64,
    /// The room at the ends of rows.
    margin: f64,
}

impl<'a> Sheet<'a> {
    /// The first arrangement that is narrow enough, or else the narrowest.
    pub fn best(diagram: &Diagram, layers: &'a Layers, box_width: f64, fit: Fit) -> Self {
        let arranged =
            |downward, per_row| Self::new(diagram, layers, box_width, fit, downward, per_row);
        let count = layers.count().max(1);
        let straight = arranged(false, count);
        if fit == Fit::Page {
            if straight.extent().0 <= PAGE_WIDTH {
                return straight;
            }
            let rows = count.div_ceil((((PAGE_WIDTH - 40.0) / straight.pitch) as usize).max(1));
            let per_row = count.div_ceil(rows);
            if (1..rows).all(|row| layers.links_after(row * per_row - 1) <= MAX_TURNING) {
                return arranged(false, per_row);
            }
        }
        let downward = arranged(true, count);
        if downward.extent().0 <= straight.extent().0 { downward } else { straight }
    }

    fn new(
        diagram: &Diagram,
        layers: &'a Layers,
        width: f64,
        fit: Fit,
        downward: bool,
        per_row: usize,
    ) -> Self {
        let size = if downward { (BOX_HEIGHT, width) } else { (width, BOX_HEIGHT) };
        let mut room = vec![(6.0, 6.0); layers.layer.len()];
        for (room, vertex) in room.iter_mut().zip(&diagram.vertices) {
            let half = size.1 / 2.0 + 9.0;
            *room = (half, if vertex.exit > 0.0 { half + REACH + 4.0 } else { half });
        }
        for edge in diagram.edges.iter().filter(|edge| edge.from == edge.to) {
            room[edge.from].0 += REACH + if downward { 34.0 } else { 12.0 };
        }
        let mut across = layers.place(|vertex| room[vertex]);
        let breadth = stack_rows(&mut across, &room, |vertex| layers.layer[vertex] / per_row);
        // Where many routes run side by side they need a longer way to swerve in.
        let most_links = (0..layers.count()).map(|layer| layers.links_after(layer)).max();
        let most_room = if fit == Fit::Phone && !downward { 0.0 } else { 120.0 };
        let crowding = (1.5 * most_links.unwrap_or(0) as f64).min(most_room);
        let labels = diagram.edges.iter().filter_map(|edge| edge.label.as_ref());
        let widest = labels.map(|label| text_width(label, 10.0)).fold(0.0, f64::max);
        let gap = match fit {
            _ if downward => 48.0,
            Fit::Phone => 48.0,
            Fit::Page => (widest + LABEL_MARGIN).clamp(70.0, 130.0),
        };
        let pitch = size.0 + crowding + gap;
        let margin = if per_row < layers.count() { 72.0 } else { 4.0 };
        Self { layers, downward, per_row, size, pitch, across, breadth, margin }
    }

    /// The width and the height.
    pub fn extent(&self) -> Point {
        let length = (self.per_row - 1) as f64 * self.pitch + self.size.0 + 2.0 * self.margin;
        self.on_page((length, self.breadth))
    }

    fn on_page(&self, (along, across): Point) -> Point {
        if self.downward { (across, along) } else { (along, across) }
    }

    /// The width of the widest label that fits between two layers.
    pub fn label_room(&self) -> f64 {
        if self.downward {
            self.size.1
        } else {
            (self.pitch - self.size.0 - LABEL_MARGIN).max(30.0)
        }
    }

    pub fn is_downward(&self) -> bool {
        self.downward
    }

    pub fn layer(&self, vertex: usize) -> usize {
        self.layers.layer[vertex]
    }

    pub fn row(&self, vertex: usize) -> usize {
        self.layer(vertex) / self.per_row
    }

    /// The point this far along the flow and across it from the middle of `vertex`. A row that
    /// runs back is also upside down, so that routes do not cross as they turn.
    pub fn at(&self, vertex: usize, along: f64, across: f64) -> Point {
        let step = self.layer(vertex) % self.per_row;
        let (column, sign) = match self.row(vertex) % 2 {
            0 => (step, 1.0),
            _ => (self.per_row - 1 - step, -1.0),
        };
        let middle = self.margin + self.size.0 / 2.0 + column as f64 * self.pitch;
        self.on_page((middle + sign * along, self.across[vertex] + sign * across))
    }

    /// A key that rises across a layer in the direction that [`Sheet::at`] counts.
    pub fn side(&self, vertex: usize) -> f64 {
        self.across[vertex] * if self.row(vertex).is_multiple_of(2) { 1.0 } else { -1.0 }
    }
}

/// Moves the rows one below another, every second one upside down. Returns their whole breadth.
fn stack_rows(across: &mut [f64], room: &[(f64, f64)], row_of: impl Fn(usize) -> usize) -> f64 {
    let rows = (0..across.len()).map(&row_of).max().map_or(0, |last| last + 1);
    let mut spans = vec![(f64::INFINITY, f64::NEG_INFINITY); rows];
    for (vertex, (at, room)) in across.iter().zip(room).enumerate() {
        let span = &mut spans[row_of(vertex)];
        *span = (span.0.min(at - room.0), span.1.max(at + room.1));
    }
    let mut starts = vec![ROW_GAP / 2.0];
    spans.iter().for_each(|span| starts.push(starts[starts.len() - 1] + span.1 - span.0 + ROW_GAP));
    for (vertex, at) in across.iter_mut().enumerate() {
        let row = row_of(vertex);
        *at = starts[row]
            + if row.is_multiple_of(2) { *at - spans[row].0 } else { spans[row].1 - *at };
    }
    starts[rows] - ROW_GAP / 2.0
}
