//! A layered layout, after Sugiyama, Tagawa and Toda (1981): put the vertices in layers, order
//! each layer so that few edges cross, then move them so that the edges run straight.

mod order;
mod place;
mod rank;

/// An edge between two different vertices, with how much it matters, from 0 to 1.
#[derive(Debug, Clone, Copy)]
pub(super) struct Link {
    pub from: usize,
    pub to: usize,
    pub weight: f64,
}

/// Vertices in ordered layers. A link has a bend, a vertex of its own, in each layer that it passes.
#[derive(Debug)]
pub(super) struct Layers {
    /// The layer of each vertex. Bends come after the given vertices.
    pub layer: Vec<usize>,
    /// For each link, the vertices from its start to its end.
    pub paths: Vec<Vec<usize>>,
    rows: Vec<Vec<usize>>,
    /// Each vertex's neighbours in the layer before it and in the layer after it, with weights.
    neighbours: [Vec<Vec<(usize, f64)>>; 2],
}

const BEFORE: usize = 0;
const AFTER: usize = 1;

/// The most bends that are laid out.
const MAX_BENDS: usize = 200_000;

impl Layers {
    /// `None` if the links pass too many layers in all.
    pub fn new(vertices: usize, links: &[Link]) -> Option<Self> {
        let layer = rank::layers(vertices, links);
        let bends = links.iter().map(|link| layer[link.from].abs_diff(layer[link.to]) - 1);
        if bends.sum::<usize>() > MAX_BENDS {
            return None;
        }
        let rows = vec![Vec::new(); layer.iter().max().map_or(0, |last| last + 1)];
        let neighbours = [vec![Vec::new(); vertices], vec![Vec::new(); vertices]];
        let mut layers = Self { layer, paths: Vec::new(), rows, neighbours };
        links.iter().for_each(|link| layers.add_path(link));
        layers.order();
        Some(layers)
    }

    pub fn count(&self) -> usize {
        self.rows.len()
    }

    /// The number of links between `layer` and the next.
    pub fn links_after(&self, layer: usize) -> usize {
        self.rows[layer].iter().map(|&vertex| self.neighbours[AFTER][vertex].len()).sum()
    }

    fn add_path(&mut self, link: &Link) {
        let backward = self.layer[link.from] > self.layer[link.to];
        let (first, last) = if backward { (link.to, link.from) } else { (link.from, link.to) };
        let mut path = vec![first];
        for layer in self.layer[first] + 1..self.layer[last] {
            path.push(self.layer.len());
            self.layer.push(layer);
            self.neighbours.iter_mut().for_each(|side| side.push(Vec::new()));
        }
        path.push(last);
        for pair in path.windows(2) {
            // Long links are the hardest to follow, so they pull hardest between their bends.
            let inner = pair[0] != first && pair[1] != last;
            let weight =
                if inner { 4.0 } else { (0.3 + link.weight) * if backward { 0.3 } else { 1.0 } };
            self.neighbours[AFTER][pair[0]].push((pair[1], weight));
            self.neighbours[BEFORE][pair[1]].push((pair[0], weight));
        }
        if backward {
            path.reverse();
        }
        self.paths.push(path);
    }

    /// How many passes over the graph to afford, at most `most`.
    fn passes(&self, most: usize) -> usize {
        let size = self.layer.len() + self.paths.len();
        (most * 5_000 / size.max(1)).clamp(4, most)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn laid_out(vertices: usize, pairs: &[(usize, usize)]) -> Layers {
        let links: Vec<_> =
            pairs.iter().map(|&(from, to)| Link { from, to, weight: 1.0 }).collect();
        Layers::new(vertices, &links).unwrap()
    }

    #[test]
    fn only_the_link_that_closes_a_loop_runs_backward() {
        let layers = laid_out(5, &[(0, 3), (3, 1), (1, 4), (4, 2), (2, 3)]);
        assert_eq!(layers.layer[..5], [0, 2, 4, 1, 3]);
        assert_eq!(layers.paths[4].len(), 4);
    }

    #[test]
    fn a_shuffled_tree_has_no_crossing() {
        let name = |vertex: usize| vertex * 12 % 31;
        let mut pairs: Vec<_> = (1..31).map(|child| (name((child - 1) / 2), name(child))).collect();
        pairs.sort_unstable();
        assert_eq!(laid_out(31, &pairs).crossings(), 0);
    }

    #[test]
    fn vertices_of_a_layer_keep_their_room() {
        let pairs = (1..40).flat_map(|to| [(to / 3, to), (to, to * 7 % 40)]);
        let layers = laid_out(40, &pairs.filter(|(from, to)| from != to).collect::<Vec<_>>());
        let across = layers.place(|_| (10.0, 20.0));
        for pair in layers.rows.iter().flat_map(|row| row.windows(2)) {
            assert!(across[pair[1]] - across[pair[0]] > 30.0 - 1e-9);
        }
    }
}
