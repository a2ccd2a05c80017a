//! Leads routes past the vertices that take no time.
//!
//! This is sparse Gaussian elimination without subtraction (Grassmann, Taksar and Heyman, 1985).
//! Vertices are numbered as a breadth-first search found them, so going backwards keeps the fill low.

use super::flow::{Flow, Step};
use crate::input::jmt::model::Model;
use crate::input::jmt::report::within;
use crate::{Fault, Result};
use std::collections::BinaryHeap;

/// About ten seconds' work, and 500 MB.
const MAX_OPERATIONS: usize = 4_000_000_000;
const MAX_ENTRIES: usize = 30_000_000;

type Row = Vec<(usize, f64)>;

pub(super) struct Folder {
    /// For each vertex that is passed: where a job is next, leaving out the passed ones after it.
    rows: Vec<Option<Row>>,
    is_passed: Vec<bool>,
    /// The shares of the row in hand; negative where it has none.
    shares: Vec<f64>,
    operations: usize,
    entries: usize,
}

impl Folder {
    pub fn new(model: &Model<'_>, flow: &Flow) -> Result<Self> {
        let mut folder = Self {
            rows: vec![None; flow.steps.len()],
            is_passed: flow.steps.iter().map(|step| matches!(step, Step::Pass(_))).collect(),
            shares: vec![-1.0; flow.steps.len()],
            operations: 0,
            entries: 0,
        };
        for (at, step) in flow.steps.iter().enumerate().rev() {
            let Step::Pass(shares) = step else { continue };
            let mut row = folder.eliminate(shares, at + 1)?;
            row.retain(|&(to, share)| to != at && share > 0.0);
            if row.is_empty() {
                let station = &model.stations[flow.spots[at].station];
                let fault =
                    Fault::new(format!("the loop through `{}` has no way out", station.name));
                let fault = fault.help("connect it to a queue or a sink");
                return Err(Fault { span: Some(station.element.span()), ..fault }.into());
            }
            let onward: f64 = row.iter().map(|(_, share)| share).sum();
            row.iter_mut().for_each(|(_, share)| *share /= onward);
            folder.rows[at] = Some(row);
        }
        Ok(folder)
    }

    /// Where a job at `vertex` first does more than pass, with the shares.
    pub fn stops(&mut self, vertex: usize) -> Result<Row> {
        self.eliminate(&[(vertex, 1.0)], 0)
    }

    /// `row` without the passed vertices from `first` on.
    fn eliminate(&mut self, row: &[(usize, f64)], first: usize) -> Result<Row> {
        let (mut pending, mut kept) = (BinaryHeap::new(), Vec::new());
        let (mut row, mut weight) = (row, 1.0);
        loop {
            self.operations += row.len();
            for &(to, share) in row {
                if self.shares[to] < 0.0 {
                    self.shares[to] = 0.0;
                    if to >= first && self.is_passed[to] { pending.push(to) } else { kept.push(to) }
                }
                self.shares[to] += weight * share;
            }
            let Some(at) = pending.pop() else { break };
            weight = std::mem::replace(&mut self.shares[at], -1.0);
            row = self.rows[at].as_deref().unwrap_or_default();
        }
        self.entries += kept.len();
        within(self.operations, MAX_OPERATIONS, "steps to fold its routers into routes")?;
        within(self.entries, MAX_ENTRIES, "routes among its routers")?;
        Ok(kept.into_iter().map(|to| (to, std::mem::replace(&mut self.shares[to], -1.0))).collect())
    }
}
