//! Hours in which a log is silent: a night, or the time between two tests.

use std::collections::BTreeMap;

/// A pause lasts this many hours, and this many of the log's other gaps. Poisson arrivals leave a
/// gap so long once in 10⁴³.
const SHORTEST: (f64, f64) = (4.0, 100.0);

/// When each pause starts and how long it is, less one mean gap. `stays` are from when to when
/// each row's job was there, and `hour` is an hour in their unit.
pub(in crate::input) fn find(
    stays: impl Iterator<Item = (f64, f64)>,
    hour: f64,
) -> Vec<(f64, f64)> {
    let (mut hours, mut rows) = (BTreeMap::<i64, (f64, f64)>::new(), 0.0);
    let mut stays = stays.peekable();
    while let Some(&(first, _)) = stays.peek() {
        let number = (first / hour) as i64;
        let extent = hours.entry(number).or_insert((first, first));
        while let Some((from, to)) = stays.next_if(|stay| (stay.0 / hour) as i64 == number) {
            *extent = (extent.0.min(from), extent.1.max(from).max(to));
            rows += 1.0;
        }
    }
    let Some(&(first, mut end)) = hours.values().next() else { return Vec::new() };
    let mut pauses = Vec::new();
    for &(from, to) in hours.values() {
        pauses.extend((from - end > SHORTEST.0 * hour).then_some((end, from - end)));
        end = end.max(to);
    }
    let gap = (end - first - pauses.iter().map(|(_, length)| length).sum::<f64>()) / rows;
    // Where most gaps are as long, they are just the gaps of a slow stream.
    let are_few = SHORTEST.1 * (pauses.len() as f64) < 5.0 * rows;
    pauses.retain(|&(_, length)| are_few && length > SHORTEST.1 * gap);
    pauses.into_iter().map(|(start, length)| (start, length - gap)).collect()
}
