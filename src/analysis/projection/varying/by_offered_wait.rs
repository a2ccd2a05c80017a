//! A node's figures from the law of the wait that it offers.

use crate::analysis::projection::fallback::{Attempt, Cause};
use crate::analysis::projection::node_model::{Patience, area, marks};
use crate::analysis::projection::reduction::spectrum;
use crate::analysis::projection::resolution::Resolution;
use crate::analysis::projection::solution::{GaveUp, NodeSolution, SLACK};
use crate::law::PhaseType;
use crate::law::survival::Curve;
use crate::numeric::{dense, mesh};
use crate::qbd::{Cell, Queue};

/// How fast the cells widen, times the root of the order. The error then falls as the order rises.
const GROWTH: f64 = 0.7;
/// The mesh ends past the patience that has this tail, by so many of the longest times in which a
/// server comes free. The density there is below the error of any order, and a longer mesh would
/// only give the spurious modes of a reduced process room to grow.
const LAST_TAIL: f64 = 1e-4;
const LAST_SERVICES: f64 = 10.0;

pub fn solve(
    queue: &Queue,
    law: &PhaseType,
    patience: &Patience,
    flow: f64,
    resolution: &Resolution,
) -> Attempt<NodeSolution> {
    let edges = edges(law, patience, flow, GROWTH / (resolution.order as f64).sqrt())?;
    let cell = |ends: &[f64]| {
        let width = ends[1] - ends[0];
        Cell { width, staying: area(&patience.curve, ends[0], ends[1]) / width }
    };
    let cells: Vec<Cell> = edges.windows(2).map(cell).collect();
    let offered = queue.solve_offered_wait(&cells)?;

    let (mut throughput, mut giving_up) = (offered.at_once, 0.0);
    let (mut served_waiting, mut all_waiting, mut waited) = (0.0, 0.0, 0.0);
    for ((cell, rate), start) in cells.iter().zip(&offered.by_cell).zip(&edges) {
        throughput += rate * cell.staying;
        giving_up += rate * (1.0 - cell.staying);
        served_waiting += rate * cell.staying * (start + cell.width / 2.0);
        all_waiting += rate * (waited + cell.staying * cell.width / 2.0);
        waited += cell.staying * cell.width;
    }
    let (mut corners, mut later) = (Vec::new(), 0.0);
    for ((cell, rate), &end) in cells.iter().zip(&offered.by_cell).zip(&edges[1..]).rev() {
        corners.extend((cell.staying > 0.0).then_some((end, later)));
        later += rate * cell.staying / throughput;
    }
    corners.push((0.0, later));
    corners.reverse();
    let wait = Curve::through(&corners);
    if wait.largest_rise() > 4.0 * SLACK || later > 1.0 + SLACK || giving_up < -SLACK * throughput {
        return Err(Cause::NegativeProbability);
    }
    let loss = (giving_up / (giving_up + throughput)).max(0.0);
    let mean_wait = served_waiting.max(0.0) / throughput;
    Ok(NodeSolution {
        mean_wait,
        loss,
        throughput,
        gave_up: GaveUp {
            probability: loss,
            per_served: (all_waiting / throughput - mean_wait).max(0.0),
            time: patience.time_to_give_up(&edges, &offered.by_cell),
        },
        wait: Some(wait),
        ..NodeSolution::default()
    })
}

/// The density changes fastest at 0, where the patience does, and where the jobs that stay just
/// fill the servers.
fn edges(law: &PhaseType, patience: &Patience, flow: f64, growth: f64) -> Attempt<Vec<f64>> {
    let Patience { curve, drain, .. } = patience;
    let servers = drain * law.mean();
    let longest = spectrum::radius(&dense::inverse(law.t.clone()).ok_or(Cause::Singular)?);
    let end = curve.time_with_tail(LAST_TAIL) + LAST_SERVICES * longest.max(law.mean()) / servers;
    let finest = growth * (servers * spectrum::radius(&law.t)).recip().min(patience.mean);
    let steps = (3.0 / growth).ceil() as i32;
    let even = (1..steps).rev().map(|step| f64::from(step) / f64::from(steps));
    let tails = even.chain([0.5, 0.2, 0.05].map(|share| share / f64::from(steps)));
    let mut marks = marks(curve, tails, end, |_| finest);
    marks[0].1 = finest;
    marks.extend((flow > *drain).then(|| (curve.time_with_tail(drain / flow).min(end), finest)));
    marks.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(mesh::graded(&marks, growth, |_| f64::INFINITY))
}
