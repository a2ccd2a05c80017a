//! A MAP's parameters: the logarithms of its positive rates.

use super::gradient::Gradient;
use crate::law::Map;
use crate::numeric::Column;

/// Bounds on a rate, in arrivals per mean gap. The upper one stands for tied timestamps.
const SLOWEST: f64 = 1e-10;
const FASTEST: f64 = 1e4;

/// A rate that is free to change: whether it is in D1, its row and its column.
type Entry = (bool, usize, usize);

/// The positive rates. The others stay 0, and D0's diagonal follows from the row sums.
fn entries(map: &Map) -> Vec<Entry> {
    let cells = || (0..map.order()).flat_map(|j| (0..map.order()).map(move |i| (i, j)));
    let quiet = cells().filter(|&cell| map.d0[cell] > 0.0).map(|(i, j)| (false, i, j));
    quiet.chain(cells().filter(|&cell| map.d1[cell] > 0.0).map(|(i, j)| (true, i, j))).collect()
}

/// `map` with the diagonal of D0 set so that the rows sum to 0.
pub(super) fn balanced(mut map: Map) -> Map {
    map.d0.fill_diagonal(0.0);
    map.d0.set_diagonal(&-(map.d0.column_sum() + map.d1.column_sum()));
    map
}

fn rate_at(map: &mut Map, (arrives, i, j): Entry) -> &mut f64 {
    if arrives { &mut map.d1[(i, j)] } else { &mut map.d0[(i, j)] }
}

pub(super) fn parameter_count(map: &Map) -> usize {
    entries(map).len()
}

/// `map` with `step` added to its parameters.
pub(super) fn moved(map: &Map, step: &Column) -> Map {
    let mut moved = map.clone();
    for (entry, change) in entries(map).into_iter().zip(step) {
        let rate = rate_at(&mut moved, entry);
        *rate = (*rate * change.exp()).clamp(SLOWEST, FASTEST);
    }
    balanced(moved)
}

/// `map` with some rates set to 0: `idle` tells which, in the order of the parameters.
pub(super) fn without(map: &Map, idle: impl Iterator<Item = bool>) -> Map {
    let mut pruned = map.clone();
    for (entry, _) in entries(map).into_iter().zip(idle).filter(|(_, idle)| *idle) {
        *rate_at(&mut pruned, entry) = 0.0;
    }
    balanced(pruned)
}

/// Turns derivatives by the entries of `map` into derivatives by its parameters.
pub(super) fn chain_rule(map: &Map) -> impl Fn(&Gradient) -> Column {
    let entries = entries(map);
    move |gradient| {
        let by_entry = |&(arrives, i, j): &Entry| match arrives {
            true => map.d1[(i, j)] * (gradient.d1[(i, j)] - gradient.d0[(i, i)]),
            false => map.d0[(i, j)] * (gradient.d0[(i, j)] - gradient.d0[(i, i)]),
        };
        Column::from_iterator(entries.len(), entries.iter().map(by_entry))
    }
}
