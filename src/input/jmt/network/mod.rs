//! A queueing model of JMT's simulator as a network file.
//!
//! The jobs are followed from their sources. Then each station is read for the classes that come to
//! it, closed cycles are cut open, and all that takes no time is folded into the routes.

mod closed;
mod discipline;
mod explore;
mod flow;
mod fold;
mod forks;
mod junctions;
mod queue;
mod regions;
mod workload;
mod write;

use super::model::{Kind, Model, limit};
use super::report::{Refusal, Report};
use super::routing::ROUND_ROBIN;
use super::toml::{File, Names};
use crate::Result;
use flow::{Spot, Stage, Step};
use regions::Region;
use workload::{Jobs, Visitors};
use write::Parts;

pub(super) fn network(model: &Model<'_>, report: &mut Report) -> Result<File> {
    let (flow, starts) = workload::follow(model, report)?;
    let visitors = workload::visitors(model, &flow, &starts);
    let queues = model.stations.iter().zip(&visitors).map(|(station, visitors)| {
        (station.kind == Kind::Queue).then(|| queue::read(model, station, visitors, report))?
    });
    let mut parts = Parts { model, flow, starts, queues: queues.collect(), regions: Vec::new() };
    parts.pass_idle_queues();
    parts.check_balancers(report);
    parts.check_forks(&visitors, report);
    parts.check_blocking(report);
    parts.read_regions(&visitors, report);
    let uncuttable = parts.uncuttable();
    closed::cut_cycles(model, &mut parts.flow, &mut parts.starts, &uncuttable, report);
    report.check()?;
    parts.file(report)
}

impl Parts<'_> {
    fn unsupported(&self, station: usize, feature: &str, help: &'static str, report: &mut Report) {
        let station = &self.model.stations[station];
        report.node_has(station.element, station.name, Refusal::unsupported(feature, help));
    }

    /// Lets a job pass where it is not served.
    fn pass_idle_queues(&mut self) {
        for (spot, step) in self.flow.spots.iter().zip(&mut self.flow.steps) {
            let mut treatments = self.queues[spot.station].iter().flat_map(|queue| &queue.classes);
            if let Step::Serve(next) = *step
                && !treatments.any(|treatment| treatment.class == spot.class)
            {
                *step = Step::Pass(vec![(next, 1.0)]);
            }
        }
    }

    /// JMT compares the very next stations, and those that take no time are always empty.
    fn check_balancers(&mut self, report: &mut Report) {
        for at in 0..self.flow.steps.len() {
            let Step::Balance(rule, targets) = &self.flow.steps[at] else { continue };
            let all =
                |test: fn(&Step) -> bool| targets.iter().all(|&to| test(&self.flow.steps[to]));
            let station = self.flow.spots[at].station;
            if !all(|step| matches!(step, Step::Sink)) {
                if *rule == ROUND_ROBIN
                    || all(|step| matches!(step, Step::Serve(_) | Step::Refused))
                {
                    continue;
                }
                if !all(|step| !matches!(step, Step::Serve(_) | Step::Join)) {
                    let feature = "routing to the shortest queue among more than queues and delays";
                    self.unsupported(
                        station,
                        feature,
                        "connect it only to queues and delays",
                        report,
                    );
                    continue;
                }
                report.warn(format!(
                    "`{}` looks for the shortest queue among stations that never hold a job, so it \
                     routes at random, as in JMT",
                    self.model.stations[station].name
                ));
            }
            let share = 1.0 / targets.len() as f64;
            self.flow.steps[at] = Step::Pass(targets.iter().map(|&to| (to, share)).collect());
        }
    }

    fn check_forks(&self, visitors: &[Visitors], report: &mut Report) {
        for (index, station) in self.model.stations.iter().enumerate() {
            let most = limit(station.output, "block").ok().flatten();
            if station.kind == Kind::Fork
                && most.is_some_and(|most| visitors[index].can_exceed(most))
            {
                let feature = "a limit on the jobs between fork and join";
                self.unsupported(index, feature, "make the fork's capacity infinite", report);
            }
        }
    }

    fn blocks(&self, spot: Spot) -> bool {
        self.queues[spot.station].as_ref().is_some_and(|queue| queue.blocks)
    }

    /// A network holds up only a server. JMT also pauses a source, and lets a line form at a router.
    fn check_blocking(&self, report: &mut Report) {
        for (_, from, step) in self.flow.vertices() {
            if self.queues[from.station].is_some() {
                continue;
            }
            let next = match step {
                Step::Split(split) => split.tasks.iter().map(|&(to, _)| to).collect(),
                _ => step.next(),
            };
            for to in next.into_iter().map(|to| self.flow.spots[to]) {
                if to.stage == Stage::Arriving && self.blocks(to) {
                    let sender = self.model.stations[from.station].name;
                    let feature =
                        format!("BAS blocking of a station without a server (`{sender}`)");
                    let help = "connect only queues to it, or choose another drop rule";
                    self.unsupported(to.station, &feature, help, report);
                }
            }
        }
    }

    fn read_regions(&mut self, visitors: &[Visitors], report: &mut Report) {
        let open = self.starts.iter().filter(|start| matches!(start.jobs, Jobs::Arrivals(_)));
        let sources: Vec<usize> = open.map(|start| start.vertex).collect();
        self.regions = regions::read(self.model, (&self.flow, &sources), visitors, report);
        for (station, queue) in self.queues.iter().enumerate() {
            let Some(capacity) = queue.as_ref().and_then(|queue| queue.most_running) else {
                continue;
            };
            let node = self.model.stations[station].name;
            let name = format!("{node} line");
            report.warn(format!(
                "jobs that wait for a share of `{node}` count only in the region `{name}`"
            ));
            self.regions.push(Region { name, stations: [station].into(), capacity, drops: false });
        }
        let (mut names, mut is_taken) = (Names::default(), vec![false; self.queues.len()]);
        self.regions.iter_mut().for_each(|region| region.name = names.take(&region.name, ""));
        for &station in self.regions.iter().flat_map(|region| &region.stations) {
            if std::mem::replace(&mut is_taken[station], true) {
                self.unsupported(station, "a place in two regions", "keep one of them", report);
            }
        }
    }

    /// Marks where a return to the source would change what happens: a balancer must see its nodes,
    /// a job from a source is never blocked, and one that leaves gives up its place in a region.
    fn uncuttable(&self) -> Vec<bool> {
        let flow = &self.flow;
        let balancers = flow.steps.iter().filter(|step| matches!(step, Step::Balance(..)));
        let blocking = flow.visits().filter(|&(_, spot, _)| self.blocks(spot));
        let mut marks = flow.just_after(balancers.flat_map(Step::next));
        let regions = self.regions.iter().map(|region| region.inside(flow));
        for more in regions.chain([flow.just_before(blocking.map(|(at, ..)| at))]) {
            marks.iter_mut().zip(more).for_each(|(mark, more)| *mark |= more);
        }
        marks
    }
}
