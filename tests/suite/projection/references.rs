//! Against networks whose figures come from long runs of an independent simulator.
//!
//! The bounds are the mean and the worst errors on these networks. None is above the worst error
//! that docs/methods/accuracy.md publishes, but for rounding.

use super::analysed;
use crate::support::{number, root};
use queuenet::results::{Estimate, Figure};
use serde_json::Value;

const P99: Figure = Figure::ResponseTimePercentile(99.0);

/// One figure of one network.
struct Miss {
    /// The relative distance to the reference's 95 % interval.
    error: f64,
    uncertainty: f64,
    place: String,
}

/// Mean queue lengths, the nodes' p99, losses, end-to-end means and end-to-end p99.
fn misses(names: &[&str]) -> [Vec<Miss>; 5] {
    let mut columns = [const { Vec::new() }; 5];
    for name in names {
        let read = |ending| {
            std::fs::read_to_string(root().join(format!("benches/networks/{name}.{ending}")))
                .unwrap()
        };
        let (results, reference): (_, Value) =
            (analysed(&read("toml")), serde_json::from_str(&read("json")).unwrap());
        let mut add =
            |column: usize, table: &str, figure: Figure, width: &str, found: Option<Estimate>| {
                let [value, width] = [&figure.to_string(), width]
                    .map(|key| number(&reference, &format!("{table}/{key}")));
                let (found, place) = (found.unwrap(), format!("{table}/{figure} in {name}"));
                let error = ((found.value - value).abs() - width).max(0.0) / value;
                if figure != Figure::LossProbability || value >= 1e-3 {
                    columns[column].push(Miss {
                        error,
                        uncertainty: found.uncertainty.unwrap(),
                        place,
                    });
                }
            };
        for node in &results.nodes {
            let figures = [
                (Figure::MeanQueueLength, "half_width"),
                (P99, "p99_half_width"),
                (Figure::LossProbability, "loss_half_width"),
            ];
            for (column, (figure, width)) in figures.into_iter().enumerate() {
                add(column, &format!("/nodes/{}", node.name), figure, width, node.estimate(figure));
            }
        }
        let figures = [(Figure::MeanResponseTime, "half_width"), (P99, "p99_half_width")];
        for (column, (figure, width)) in (3..).zip(figures) {
            add(column, "/network", figure, width, results.network.estimate(figure));
        }
    }
    columns
}

#[track_caller]
fn assert_within(misses: &[Miss], mean: f64, worst: f64) {
    for Miss { error, uncertainty, place } in misses {
        assert!(*error <= worst, "{place} is {error} off");
        assert!(*error <= f64::max(0.02, 3.0 * uncertainty), "{place}: {error} for {uncertainty}");
    }
    let total: f64 = misses.iter().map(|miss| miss.error).sum();
    assert!(total <= mean * misses.len() as f64, "the errors add up to {total}");
}

#[track_caller]
fn assert_covered(columns: &[Vec<Miss>]) {
    let misses: Vec<&Miss> = columns.iter().flatten().collect();
    let covered = misses.iter().filter(|miss| miss.error <= miss.uncertainty).count();
    assert!(covered * 10 >= misses.len() * 9, "{covered} of {}", misses.len());
}

#[test]
fn every_family_is_as_accurate_as_published_and_says_how_accurate() {
    let columns = misses(&[
        "classic/dual_tandem_heavy",
        "classic/dual_tandem_k4",
        "classic/late_bottleneck_regular",
        "classic/three_station_feedback_d1",
        "generated/diamond_4",
        "generated/finite_1",
        "generated/finite_4",
        "generated/general_1",
        "generated/general_2",
        "generated/general_4",
        "generated/loop_3",
        "generated/loop_5",
        "generated/merge_5",
        "generated/mesh_1",
        "generated/multiserver_1",
        "generated/multiserver_5",
        "generated/tandem_3",
        "generated/tree_2",
    ]);
    let bounds = [(0.0007, 0.016), (0.0025, 0.052), (1e-4, 5e-4), (0.002, 0.011), (0.01, 0.054)];
    columns
        .iter()
        .zip(bounds)
        .for_each(|(misses, (mean, worst))| assert_within(misses, mean, worst));
    assert_covered(&columns);
}

#[test]
fn steady_lines_and_pools_are_accurate_too() {
    let columns = misses(&["hard/takt_1", "hard/pool_1", "hard/pool_4"]);
    assert_within(&columns[0], 0.003, 0.015);
    assert_within(&columns[1], 0.01, 0.03);
    assert_within(&columns[4], 0.01, 0.03);
    assert_covered(&columns);
}
