//! Follows the jobs of a model from where they start, and so builds its [`Flow`].

use super::flow::{Flow, Split, Spot, Stage, Step};
use super::forks::{self, Branch, Quorum};
use crate::Result;
use crate::input::jmt::model::{Kind, Model};
use crate::input::jmt::report::{Outcome, Refusal, Report, within};
use crate::input::jmt::routing::{self, Choice};
use std::collections::{BTreeSet, HashMap, HashSet};

/// Ten classes at each of the most stations, in two stages.
const MAX_VERTICES: usize = 200_000;

/// Returns the flow from `starts`, and the vertex of each.
pub(super) fn explore(
    model: &Model<'_>,
    starts: &[Spot],
    report: &mut Report,
) -> Result<(Flow, Vec<usize>)> {
    let mut explorer = Explorer {
        model,
        report,
        flow: Flow::default(),
        index: HashMap::new(),
        draws: HashMap::new(),
        unjoined: BTreeSet::new(),
    };
    let starts = starts.iter().map(|&spot| explorer.vertex(spot)).collect();
    // A job goes on from a fork only once its join is known, which takes those of inner forks.
    loop {
        explorer.take_steps()?;
        let waiting: Vec<usize> = explorer.unjoined.iter().rev().copied().collect();
        if !waiting.iter().any(|&split| explorer.join(split)) {
            for split in waiting {
                let help = "lead its tasks to a join before they come back";
                explorer.refuse(split, Refusal::unsupported("tasks that fork there again", help));
            }
            return Ok((explorer.flow, starts));
        }
    }
}

struct Explorer<'a> {
    model: &'a Model<'a>,
    report: &'a mut Report,
    /// Its vertices without a step are still to be explored.
    flow: Flow,
    index: HashMap<Spot, usize>,
    /// The tasks at each vertex of a fork that has drawn them.
    draws: HashMap<usize, Vec<Branch>>,
    unjoined: BTreeSet<usize>,
}

impl Explorer<'_> {
    fn vertex(&mut self, mut spot: Spot) -> usize {
        match self.model.stations[spot.station].kind {
            Kind::Tunnel => spot.stage = Stage::Leaving,
            Kind::Join if !spot.is_task => spot.stage = Stage::Leaving,
            _ => {}
        }
        *self.index.entry(spot).or_insert_with(|| {
            self.flow.spots.push(spot);
            self.flow.spots.len() - 1
        })
    }

    fn take_steps(&mut self) -> Result<()> {
        while let Some(&spot) = self.flow.spots.get(self.flow.steps.len()) {
            within(self.flow.spots.len(), MAX_VERTICES, "pairs of a station and a class")?;
            let step = self.step(spot);
            let station = &self.model.stations[spot.station];
            let step = self.report.keep(station.element, station.name, step);
            self.flow.steps.push(step.unwrap_or(Step::Refused));
        }
        Ok(())
    }

    fn step(&mut self, spot: Spot) -> Outcome<Step> {
        let (model, at) = (self.model, self.flow.steps.len());
        let arrival = |station, class| Spot { station, class, stage: Stage::Arriving, ..spot };
        let leaving = |class| Spot { class, stage: Stage::Leaving, ..spot };
        Ok(match (spot.stage, &model.stations[spot.station].kind) {
            (Stage::Leaving, _) => {
                match routing::choice(model, spot.station, spot.class, self.report) {
                    Some(Choice::Shares(shares)) => {
                        self.pass(shares, |(to, class)| arrival(to, class))
                    }
                    Some(Choice::Balance(rule, targets)) => {
                        let targets =
                            targets.into_iter().map(|to| self.vertex(arrival(to, spot.class)));
                        Step::Balance(rule, targets.collect())
                    }
                    None => Step::Refused,
                }
            }
            (Stage::Forking(_), _) => {
                self.unjoined.insert(at);
                let branches = self.draws.remove(&at).unwrap_or_default();
                let tasks = branches.into_iter().map(|Branch { to, class, tasks }| {
                    (self.vertex(Spot { is_task: true, ..arrival(to, class) }), tasks)
                });
                Step::Split(Split { tasks: tasks.collect(), wait_for: None, then: None })
            }
            (_, Kind::Queue | Kind::Tunnel) => Step::Serve(self.vertex(leaving(spot.class))),
            (_, Kind::ClassSwitch) => {
                self.pass(routing::switches(model, spot.station, spot.class)?, leaving)
            }
            (_, Kind::Fork) => {
                let draws = forks::draws(model, spot.station, spot.class)?.into_iter().enumerate();
                let draws = draws.map(|(draw, (branches, chance))| {
                    let split = self.vertex(Spot { stage: Stage::Forking(draw), ..spot });
                    self.draws.insert(split, branches);
                    (split, chance)
                });
                Step::Pass(draws.collect())
            }
            (_, Kind::Join) => Step::Join,
            (_, Kind::Sink) => Step::Sink,
            (_, Kind::Source) => {
                let what = "jobs routed to it, though it is a source";
                return Err(Refusal(what.into(), "remove that connection"));
            }
            (_, Kind::Place | Kind::Transition) => {
                return Err(Refusal("no connection onward".into(), "remove it, or connect it"));
            }
            (_, Kind::Foreign(feature)) => {
                return Err(Refusal::unsupported(feature, "replace it, or route around it"));
            }
        })
    }

    fn pass<T>(&mut self, shares: Vec<(T, f64)>, spot: impl Fn(T) -> Spot) -> Step {
        Step::Pass(shares.into_iter().map(|(to, share)| (self.vertex(spot(to)), share)).collect())
    }

    /// Finds the join of `split`. Returns false if that of an inner fork is needed first.
    fn join(&mut self, split: usize) -> bool {
        let mut pending = self.flow.steps[split].next_with_tasks();
        let (mut seen, mut ends) = (HashSet::new(), Vec::new());
        while let Some(at) = pending.pop() {
            if self.unjoined.contains(&at) {
                return false;
            }
            if seen.insert(at) {
                let next = self.flow.steps[at].next();
                ends.extend(next.is_empty().then_some(at));
                pending.extend(next);
            }
        }
        self.unjoined.remove(&split);
        if ends.iter().any(|&at| matches!(self.flow.steps[at], Step::Refused)) {
            self.flow.steps[split] = Step::Refused;
        } else if let Err(refusal) = self.end_tasks(split, &ends) {
            self.refuse(split, refusal);
        }
        true
    }

    fn end_tasks(&mut self, split: usize, ends: &[usize]) -> Outcome<()> {
        let spot = self.flow.spots[split];
        let join_of = |&at: &usize| {
            matches!(self.flow.steps[at], Step::Join).then_some(self.flow.spots[at].station)
        };
        let joins: BTreeSet<Option<usize>> = ends.iter().map(join_of).collect();
        let help = "lead all its tasks to one join";
        let (wait_for, then) = match joins.into_iter().collect::<Vec<_>>()[..] {
            [Some(station)] => {
                let all_of = |class| ends.iter().all(|&at| self.flow.spots[at].class == class);
                let wait_for = match forks::quorum(self.model, station, spot.class)? {
                    Quorum::All => None,
                    Quorum::Any(count) => Some(count),
                    Quorum::Of(class, count) if all_of(class) => Some(count),
                    Quorum::Of(..) => {
                        let feature = "tasks of a class that its join's guard does not count";
                        return Err(Refusal::unsupported(
                            feature,
                            "use a standard join or a quorum",
                        ));
                    }
                };
                (wait_for, Some(self.vertex(Spot { station, stage: Stage::Leaving, ..spot })))
            }
            [None] => {
                self.report.warn(format!(
                    "the tasks of `{}` never join, so the network's results count a job as done \
                     when its last task ends, where JMT counts each task",
                    self.model.stations[spot.station].name
                ));
                (None, None)
            }
            [] => return Err(Refusal("tasks that never end".into(), help)),
            _ => return Err(Refusal::unsupported("tasks that end at different stations", help)),
        };
        if let Step::Split(step) = &mut self.flow.steps[split] {
            (step.wait_for, step.then) = (wait_for, then);
            self.flow.splits.push(split);
        }
        Ok(())
    }

    fn refuse(&mut self, vertex: usize, refusal: Refusal) {
        let station = &self.model.stations[self.flow.spots[vertex].station];
        self.report.node_has(station.element, station.name, refusal);
        self.flow.steps[vertex] = Step::Refused;
    }
}
