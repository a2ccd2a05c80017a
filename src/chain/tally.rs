//! Turns the expected rewards d(0), d(1), … of a randomized chain into values at all times.
//!
//! With N a Poisson count of mean Λt, the reward rate at t is E d(N), and the reward accumulated by
//! t is E (d(0) + … + d(N − 1)) / Λ.

use super::Point;
use super::query::{Kind, Query, Sum, rounding};
use crate::numeric::poisson::Poisson;

pub(super) struct Tally<'a> {
    query: Query<'a>,
    scale: f64,
    /// The points that are not final, the earliest last.
    open: Vec<Open>,
    points: Vec<Point>,
    terms: usize,
    total: Sum,
    /// The largest term in size.
    peak: f64,
}

struct Open {
    time: f64,
    count: Poisson,
    partial: Sum,
    /// The same sum if each term were the largest so far, whose rounding it carries.
    size: f64,
}

/// What the terms that are still to come add to a point's sum, and how wrong that may be.
pub(super) struct Rest {
    pub sum: f64,
    pub error: f64,
}

impl<'a> Tally<'a> {
    /// For a chain that is randomized at `rate`, with rewards no larger than `scale`.
    pub fn new(query: Query<'a>, rate: f64, scale: f64) -> Self {
        let open = |&time| Open {
            time,
            count: query.poisson(rate * time),
            partial: Sum::default(),
            size: 0.0,
        };
        let open = query.times.iter().rev().map(open).collect();
        Self { query, scale, open, points: Vec::new(), terms: 0, total: Sum::default(), peak: 0.0 }
    }

    pub fn push(&mut self, term: f64) {
        let weighed = if self.query.kind == Kind::Rate { term } else { self.total.value() };
        self.peak = self.peak.max(term.abs());
        let size =
            if self.query.kind == Kind::Rate { self.peak } else { self.peak * self.terms as f64 };
        for point in self.open.iter_mut().rev().take_while(|open| open.count.left() <= self.terms) {
            let weight = point.count.weight(self.terms);
            point.partial.add(weight * weighed);
            point.size += weight * size;
        }
        self.total.add(term);
        self.terms += 1;
    }

    /// Closes the points that are good enough, if every later term is within `spread` of `guess`.
    pub fn close_near(&mut self, guess: f64, spread: f64) {
        let (kind, terms) = (self.query.kind, self.terms);
        self.close(|count| {
            let weight =
                if kind == Kind::Rate { count.at_least(terms) } else { count.excess(terms) };
            Some(Rest { sum: weight * guess, error: weight * spread })
        });
    }

    /// Closes the earliest points while they are good enough, given the `rest` of each.
    pub fn close(&mut self, rest: impl Fn(&Poisson) -> Option<Rest>) {
        while let Some(open) = self.open.last() {
            let Some(rest) = rest(&open.count) else { return };
            let span = self.query.span(open.time);
            let later = open.count.at_least(self.terms);
            let (carried, factor, later) = match self.query.kind {
                Kind::Rate => (0.0, 1.0, later),
                _ => {
                    let terms = later * self.terms as f64 + open.count.excess(self.terms);
                    (later * self.total.value(), span / open.count.mean(), terms)
                }
            };
            let value = factor * (open.partial.value() + carried + rest.sum);
            let (truncation, floor) = (factor * rest.error, self.query.floor * self.scale * span);
            let rounding =
                rounding(value.abs().max(factor * (open.size + later * self.peak)), self.terms);
            if truncation > self.query.target(value.abs() - truncation, rounding + floor).max(floor)
            {
                return;
            }
            let (error_bound, steps) = (truncation + rounding + floor, self.terms - 1);
            self.points.push(Point { time: open.time, value, error_bound, steps, moments: None });
            self.open.pop();
        }
    }

    /// The points, once all are final.
    pub fn finished(&mut self) -> Option<Vec<Point>> {
        self.open.is_empty().then(|| std::mem::take(&mut self.points))
    }
}
