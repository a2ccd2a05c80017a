//! Closed classes as sources with a population.
//!
//! A network's closed jobs return to a source, and JMT's circle for ever. So each cycle is cut open,
//! where possible at the reference station, whose departures JMT counts.

use super::flow::{Flow, Stage, Step};
use super::workload::{Jobs, Start, open_reach};
use crate::input::jmt::model::Model;
use crate::input::jmt::report::Report;
use std::collections::BTreeMap;

/// Replaces the closed `starts` by one for each cycle. No cut is made at an `uncuttable` vertex.
pub(super) fn cut_cycles(
    model: &Model<'_>,
    flow: &mut Flow,
    starts: &mut Vec<Start>,
    uncuttable: &[bool],
    report: &mut Report,
) {
    let sets = flow.recurrent_sets();
    let open = open_reach(flow, starts);
    // For each recurrent set, its jobs and the class of the first of them.
    let mut cycles: BTreeMap<usize, (u64, usize)> = BTreeMap::new();
    for start in starts.iter() {
        let Jobs::Population(count) = start.jobs else { continue };
        let class = flow.spots[start.vertex].class;
        let reached = flow.reach([start.vertex], |at| flow.steps[at].next());
        let ends: Vec<usize> = (0..sets.len()).filter(|&set| reached[sets[set][0]]).collect();
        let dead_end =
            |&set: &usize| Some(sets[set][0]).filter(|&at| flow.steps[at].next().is_empty());
        let (what, help) = match (ends.iter().find_map(dead_end), &ends[..]) {
            (Some(at), _) if matches!(flow.steps[at], Step::Refused) => continue,
            (Some(at), _) => {
                let station = model.stations[flow.spots[at].station].name;
                (
                    format!("are lost for good at `{station}`"),
                    "route them back, or make the class open",
                )
            }
            (None, &[set]) if open[sets[set][0]] => {
                ("are joined by open jobs that never leave".into(), "switch no open class into it")
            }
            (None, &[set]) => {
                cycles.entry(set).or_insert((0, class)).0 += count;
                continue;
            }
            _ => ("end up in one of several cycles by chance".into(), "connect those cycles"),
        };
        let class = &model.classes[class];
        report.refuse(class.element, format!("the jobs of class `{}` {what}", class.name), help);
    }
    starts.retain(|start| matches!(start.jobs, Jobs::Arrivals(_)));
    let mut cycles: Vec<_> = cycles.into_iter().collect();
    cycles.sort_by_key(|&(_, (_, class))| class);
    for (set, (population, class)) in cycles {
        if let Some(vertex) = best_cut(model, flow, &sets[set], class, uncuttable, report) {
            starts.push(Start { jobs: Jobs::Population(population), vertex: flow.cut(vertex) });
        }
    }
}

fn best_cut(
    model: &Model<'_>,
    flow: &Flow,
    cycle: &[usize],
    class: usize,
    uncuttable: &[bool],
    report: &mut Report,
) -> Option<usize> {
    let ends_cycle = |at: usize| {
        let spot = flow.spots[at];
        model.reference(spot.class) == Some(spot.station)
            && !matches!(spot.stage, Stage::Forking(_))
    };
    let rank = |&at: &usize| {
        let spot = flow.spots[at];
        (!ends_cycle(at), spot.class != class, spot.stage != Stage::Arriving, at)
    };
    let name = model.classes[class].name;
    let Some(vertex) = cycle.iter().copied().filter(|&at| !uncuttable[at]).min_by_key(rank) else {
        let message = format!(
            "the jobs of class `{name}` can be blocked, or are in a region, at every step of their \
             cycle, which is not supported"
        );
        let help = "give one of its queues room for all jobs, outside any region";
        report.refuse(model.classes[class].element, message, help);
        return None;
    };
    let spot = flow.spots[vertex];
    let is_missed = |&at: &usize| ends_cycle(at) && flow.spots[at].class != spot.class;
    if !ends_cycle(vertex) || cycle.iter().any(is_missed) {
        report.warn(format!(
            "the network's results for `{name}` count a cycle each time that a job passes `{}` in \
             class `{}`, where JMT counts each departure from a reference station",
            model.stations[spot.station].name, model.classes[spot.class].name
        ));
    }
    Some(vertex)
}
