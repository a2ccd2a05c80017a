//! The order of the vertices within each layer.

use super::{AFTER, BEFORE, Layers};

/// Neighbours are swapped only while the pairs of their links are few enough to count.
const MAX_PAIRS: usize = 400;

impl Layers {
    /// Sweeps to and fro, and keeps the order with the fewest crossings.
    pub(super) fn order(&mut self) {
        self.order_depth_first();
        let mut best = (self.crossings(), self.rows.clone());
        let mut place = self.places();
        for pass in 0..self.passes(24) {
            if best.0 == 0 {
                break;
            }
            let (side, count) = (pass % 2, self.count());
            for step in 0..count {
                let layer = if side == BEFORE { step } else { count - 1 - step };
                self.sort_by_neighbours(layer, side, &mut place);
            }
            (0..4 * count).for_each(|step| self.swap_neighbours(step % count, &mut place));
            let crossings = self.crossings();
            if crossings < best.0 {
                best = (crossings, self.rows.clone());
            }
        }
        self.rows = best.1;
    }

    /// A start that leaves a tree without crossings.
    fn order_depth_first(&mut self) {
        let mut seen = vec![false; self.layer.len()];
        let entries = (0..seen.len()).filter(|&vertex| self.neighbours[BEFORE][vertex].is_empty());
        let mut stack: Vec<usize> = entries.rev().collect();
        while let Some(vertex) = stack.pop() {
            if !std::mem::replace(&mut seen[vertex], true) {
                self.rows[self.layer[vertex]].push(vertex);
                stack.extend(self.neighbours[AFTER][vertex].iter().rev().map(|next| next.0));
            }
        }
    }

    /// Each vertex's index in its layer.
    fn places(&self) -> Vec<usize> {
        let mut place = vec![0; self.layer.len()];
        for row in &self.rows {
            row.iter().enumerate().for_each(|(index, &vertex)| place[vertex] = index);
        }
        place
    }

    /// Sorts by the mean place of the neighbours on `side`. A vertex that has none stays put.
    fn sort_by_neighbours(&mut self, layer: usize, side: usize, place: &mut [usize]) {
        let (row, neighbours) = (&mut self.rows[layer], &self.neighbours[side]);
        let centre = |vertex: usize| {
            let total: usize = neighbours[vertex].iter().map(|other| place[other.0]).sum();
            (total as f64 / neighbours[vertex].len() as f64, vertex)
        };
        let slots: Vec<usize> =
            (0..row.len()).filter(|&i| !neighbours[row[i]].is_empty()).collect();
        let mut moving: Vec<(f64, usize)> = slots.iter().map(|&slot| centre(row[slot])).collect();
        moving.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (slot, (_, vertex)) in slots.into_iter().zip(moving) {
            (row[slot], place[vertex]) = (vertex, slot);
        }
    }

    /// Swaps each two adjacent vertices whose links then cross less.
    fn swap_neighbours(&mut self, layer: usize, place: &mut [usize]) {
        for index in 1..self.rows[layer].len() {
            let (left, right) = (self.rows[layer][index - 1], self.rows[layer][index]);
            let sides = self.neighbours.iter().map(|side| (&side[left], &side[right]));
            let pairs = sides
                .filter(|(a, b)| a.len() * b.len() <= MAX_PAIRS)
                .flat_map(|(a, b)| a.iter().flat_map(move |a| b.iter().map(move |b| (a.0, b.0))));
            if pairs.map(|(a, b)| place[a].cmp(&place[b]) as i32).sum::<i32>() > 0 {
                self.rows[layer].swap(index - 1, index);
                place.swap(left, right);
            }
        }
    }

    pub(super) fn crossings(&self) -> usize {
        let place = self.places();
        let mut crossings = 0;
        for row in &self.rows {
            // The far ends of the links so far, in rising order.
            let mut ends: Vec<usize> = Vec::new();
            for &vertex in row {
                let own = || self.neighbours[AFTER][vertex].iter().map(|next| place[next.0]);
                let slot = |ends: &[usize], end: usize| ends.partition_point(|&other| other <= end);
                crossings += own().map(|end| ends.len() - slot(&ends, end)).sum::<usize>();
                own().for_each(|end| ends.insert(slot(&ends, end), end));
            }
        }
        crossings
    }
}
