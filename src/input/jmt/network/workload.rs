//! Where the jobs of a model come from, and which stations they reach.

use super::explore::explore;
use super::flow::{Flow, Spot, Stage};
use crate::Result;
use crate::input::jmt::laws::Law;
use crate::input::jmt::model::Model;
use crate::input::jmt::report::Report;
use crate::input::jmt::sources;

pub(super) enum Jobs {
    Arrivals(Law),
    Population(u64),
}

/// Jobs, and the vertex at which they start.
pub(super) struct Start {
    pub jobs: Jobs,
    pub vertex: usize,
}

/// The jobs that come to a station.
#[derive(Clone, Default)]
pub(super) struct Visitors {
    /// In rising order.
    pub classes: Vec<usize>,
    /// The closed starts that reach it, in rising order, each with its population.
    pub closed: Vec<(usize, u64)>,
    /// Whether open jobs or tasks come, whose number has no bound.
    pub is_unbounded: bool,
}

impl Visitors {
    /// Whether more than `limit` of them can be there at once.
    pub fn can_exceed(&self, limit: u64) -> bool {
        self.is_unbounded || self.closed.iter().map(|&(_, jobs)| jobs).sum::<u64>() > limit
    }

    pub fn add(&mut self, other: &Self) {
        fn merge<T: Ord + Copy>(into: &mut Vec<T>, more: &[T]) {
            into.extend(more);
            into.sort_unstable();
            into.dedup();
        }
        merge(&mut self.classes, &other.classes);
        merge(&mut self.closed, &other.closed);
        self.is_unbounded |= other.is_unbounded;
    }
}

pub(super) fn follow(model: &Model<'_>, report: &mut Report) -> Result<(Flow, Vec<Start>)> {
    let (mut jobs, mut spots) = (Vec::new(), Vec::new());
    let mut start = |station, class, stage, those| {
        jobs.push(those);
        spots.push(Spot { station, class, is_task: false, stage });
    };
    for (station, class, law) in sources::arrivals(model, report) {
        start(station, class, Stage::Leaving, Jobs::Arrivals(law));
    }
    for (class, mut places) in model.preload().into_iter().enumerate() {
        let Some(customers @ 1..) = model.classes[class].customers else { continue };
        // The start matters only where a class has several cycles that never meet.
        if places.iter().map(|&(_, count)| count).sum::<u64>() != customers {
            places = model.reference(class).map(|at| (at, customers)).into_iter().collect();
        }
        if places.is_empty() {
            let class = &model.classes[class];
            let message = format!("class `{}` has no reference station", class.name);
            report.refuse(class.element, message, "give it one in JMT");
        }
        for (station, count) in places {
            start(station, class, Stage::Arriving, Jobs::Population(count));
        }
    }
    let (flow, vertices) = explore(model, &spots, report)?;
    Ok((
        flow,
        jobs.into_iter().zip(vertices).map(|(jobs, vertex)| Start { jobs, vertex }).collect(),
    ))
}

/// Marks the vertices that open jobs and their tasks reach.
pub(super) fn open_reach(flow: &Flow, starts: &[Start]) -> Vec<bool> {
    let open = starts.iter().filter(|start| matches!(start.jobs, Jobs::Arrivals(_)));
    flow.reach(open.map(|start| start.vertex), |at| flow.steps[at].next_with_tasks())
}

/// The visitors of each station.
pub(super) fn visitors(model: &Model<'_>, flow: &Flow, starts: &[Start]) -> Vec<Visitors> {
    let mut visitors = vec![Visitors::default(); model.stations.len()];
    let open = open_reach(flow, starts);
    for (at, spot, _) in flow.vertices() {
        visitors[spot.station].classes.push(spot.class);
        visitors[spot.station].is_unbounded |= open[at] || spot.is_task;
    }
    for (index, start) in starts.iter().enumerate() {
        let Jobs::Population(count) = start.jobs else { continue };
        let reached = flow.reach([start.vertex], |at| flow.steps[at].next_with_tasks());
        for (_, spot, _) in flow.vertices().filter(|&(at, ..)| reached[at]) {
            let closed = &mut visitors[spot.station].closed;
            if closed.last() != Some(&(index, count)) {
                closed.push((index, count));
            }
        }
    }
    visitors.iter_mut().for_each(|those| those.add(&Visitors::default()));
    visitors
}
