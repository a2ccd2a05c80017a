//! Where each vertex lies within its layer.

use super::Layers;

impl Layers {
    /// Each vertex's coordinate across the flow, given the `room` it needs on its two sides.
    ///
    /// Each layer in turn moves as near to its neighbours as its order allows. The first passes
    /// minimise squared offsets, which centres a vertex; the later ones reweight towards absolute
    /// offsets, which makes links exactly straight.
    pub fn place(&self, room: impl Fn(usize) -> (f64, f64)) -> Vec<f64> {
        let mut packed = vec![0.0; self.layer.len()];
        for row in &self.rows {
            for pair in row.windows(2) {
                packed[pair[1]] = packed[pair[0]] + room(pair[0]).1 + room(pair[1]).0;
            }
            let middle = row.last().map_or(0.0, |&last| packed[last] / 2.0);
            row.iter().for_each(|&vertex| packed[vertex] -= middle);
        }
        let mut across = packed.clone();
        let passes = self.passes(240);
        for pass in 0..passes {
            let softness = [1e3, 1e3, 20.0, 4.0, 0.5][5 * pass / passes];
            for step in 0..self.count() {
                let row = &self.rows[if pass % 2 == 0 { step } else { self.count() - 1 - step }];
                let wishes = row.iter().map(|&vertex| {
                    let (wish, weight) = self.wish(vertex, &across, softness);
                    (wish - packed[vertex], weight)
                });
                for (&vertex, shift) in row.iter().zip(nearest_rising(wishes)) {
                    across[vertex] = packed[vertex] + shift;
                }
            }
        }
        across
    }

    /// Where the neighbours pull `vertex` to, and how hard.
    fn wish(&self, vertex: usize, across: &[f64], softness: f64) -> (f64, f64) {
        let (mut moment, mut total) = (0.0, 1e-9);
        for &(other, weight) in self.neighbours.iter().flat_map(|side| &side[vertex]) {
            let pull = weight / (across[other] - across[vertex]).abs().max(softness);
            moment += pull * across[other];
            total += pull;
        }
        (moment / total, total)
    }
}

/// The sequence that never falls and is nearest to the (value, weight) pairs in least squares,
/// by pooling adjacent violators.
fn nearest_rising(wishes: impl Iterator<Item = (f64, f64)>) -> Vec<f64> {
    let mut pools: Vec<(f64, f64, usize)> = Vec::new();
    for (mut value, mut weight) in wishes {
        let mut count = 1;
        while let Some(last) = pools.pop_if(|last| last.0 > value) {
            value = (value * weight + last.0 * last.1) / (weight + last.1);
            weight += last.1;
            count += last.2;
        }
        pools.push((value, weight, count));
    }
    pools.into_iter().flat_map(|(value, _, count)| std::iter::repeat_n(value, count)).collect()
}
