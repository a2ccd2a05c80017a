//! Ways to give a MAP more phases. Each splits phase i into the twins 2i and 2i + 1.

use super::rates::balanced;
use crate::law::Map;
use crate::numeric::{Column, Matrix};

/// The share of a rate that takes a new path, so that the descent can widen that path: small
/// enough to leave the parent's queues nearly as they were.
const LEAK: f64 = 0.05;

#[derive(Debug, Clone, Copy)]
pub(super) enum Growth {
    /// Adds a time scale: the process runs faster for a fifth of the time, in spells of this mean
    /// length.
    Spells(f64),
    /// Makes the time to every event the sum of two stages, for more regular gaps.
    EvenGaps,
    /// Makes the stay in each phase the sum of two stages, for bursts of more even length.
    EvenStays,
}

impl Growth {
    pub fn apply(self, map: &Map) -> Map {
        let (mut quiet, n) = (map.d0.clone(), map.order());
        quiet.fill_diagonal(0.0);
        let twins = |rates: &Matrix, block: [f64; 4]| {
            rates.kronecker(&Matrix::from_row_slice(2, 2, &block))
        };
        let staged =
            |leaving: Column| twins(&Matrix::from_diagonal(&leaving), [0.0, 2.0, LEAK, 0.0]);
        let onward = [LEAK, LEAK * LEAK, 2.0, LEAK];
        balanced(match self {
            Self::Spells(length) => {
                // Long spells start mild, or they would swamp the queues at high loads.
                let boost = 1.0 + 4.0 / length.cbrt();
                // Half of the switches come with an arrival.
                let (stop, start) = (0.5 / length, 0.125 / length);
                let switches = twins(&Matrix::identity(n, n), [0.0, stop, start, 0.0]);
                let speeds = [boost, stop.min(0.5), start.min(0.5), 1.0];
                Map { d0: twins(&quiet, speeds) + switches, d1: twins(&map.d1, speeds) }
            }
            Self::EvenGaps => Map {
                d0: twins(&quiet, onward) + staged(-map.d0.diagonal()),
                d1: twins(&map.d1, onward),
            },
            Self::EvenStays => {
                let staying = Matrix::from_diagonal(&map.d1.diagonal());
                let moving = &map.d1 - &staying;
                // An arrival that leads to the second stage takes the place of one that stays.
                let left = &staying - Matrix::from_diagonal(&moving.column_sum());
                let left = left.zip_map(&staying, |left, all| left.max(LEAK * all));
                Map {
                    d0: twins(&quiet, onward) + staged(quiet.column_sum()),
                    d1: twins(&moving, onward)
                        + staged(moving.column_sum())
                        + twins(&left, [1.0, 0.0, 0.0, 1.0]),
                }
            }
        })
    }
}

/// `map` with twins joined again, those with the fewest events first, until `order` is left.
pub(super) fn shrunk(map: Map, order: usize) -> Option<Map> {
    let law = map.stationary()?.transpose().map(|share| share.max(1e-15));
    let events = |pair: &usize| [2 * pair, 2 * pair + 1].map(|i| -law[i] * map.d0[(i, i)]);
    let mut pairs: Vec<usize> = (0..map.order() / 2).collect();
    pairs.sort_by(|a, b| events(a).iter().sum::<f64>().total_cmp(&events(b).iter().sum()));
    let joined = &pairs[..map.order() - order];
    let place = |phase: usize| phase - joined.iter().filter(|&&pair| 2 * pair < phase).count();
    let into = Matrix::from_fn(map.order(), order, |phase, new| f64::from(place(phase) == new));
    let weights = into.tr_mul(&law);
    let from = Matrix::from_fn(order, map.order(), |new, i| into[(i, new)] * law[i] / weights[new]);
    Some(balanced(Map { d0: &from * &map.d0 * &into, d1: from * &map.d1 * into }))
}
