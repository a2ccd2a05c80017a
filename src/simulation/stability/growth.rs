//! Instability that no load shows: through blocking, regions, retries or priorities.
//!
//! The jobs of an unstable network grow in proportion to time. Those of a stable one level off, and
//! at worst, at a load of 1, grow as its root.

use crate::diagnostic::listed;
use crate::digits::short;
use crate::network::{Checked, Discipline};
use crate::simulation::dead_ends::NAMED;
use crate::simulation::engine::{Backlog, Replication};
use crate::simulation::model::{Model, ROUNDING};
use crate::simulation::places::{Part, blocks};
use crate::{Error, Fault, Result};

/// One run may be in a long burst. So many are not, all at once.
const FEWEST_RUNS: usize = 4;
/// The jobs must be this many times what chance alone would pile up.
const SIGNIFICANCE: f64 = 8.0;
/// The mean of a run's second half over that of its first is 3 under linear growth and 1.8 under a
/// root. That of its last quarter over its third is 1.4 and 1.18.
const HALVES: f64 = 2.4;
const QUARTERS: f64 = 1.25;
/// A delay or a patience levels a queue off within this many of its mean times.
const HORIZONS: f64 = 20.0;
/// A part is named if it holds this share of what the fullest one does.
const NAMED_SHARE: f64 = 0.05;

/// Whether jobs could pile up in a way that the loads do not show.
pub(super) fn may_be_hidden(model: &Model) -> bool {
    let network = model.network;
    let has_open = network.sources.iter().any(|source| source.rate().is_some());
    let is_entangled = blocks(network)
        || !network.regions.is_empty()
        || network.visits.len() > network.nodes.len()
        || network.visits.iter().any(|visit| !visit.fallback.is_empty());
    // Beside a closed workload only open jobs and tasks that run on can be without number.
    match model.outline.population {
        0 => is_entangled,
        _ => has_open || !network.splits.is_empty(),
    }
}

pub(super) fn check(model: &Model, runs: &[Replication]) -> Result<()> {
    let backlogs = || runs.iter().map(|run| &run.backlog);
    let is_significant = |it: &Backlog| it.jobs > SIGNIFICANCE * it.squares.sqrt();
    if runs.len() < FEWEST_RUNS || !backlogs().all(is_significant) || !may_be_hidden(model) {
        return Ok(());
    }
    let mean = |from, to| backlogs().map(|it| it.mean(from, to)).sum::<f64>();
    let (jobs, time) = backlogs().fold((0.0, 0.0), |sum, it| (sum.0 + it.jobs, sum.1 + it.time));
    let piles = piles(model, runs);
    let piled = piles.iter().map(|pile| pile.1).sum::<usize>();
    let grows = mean(0.5, 1.0) > HALVES * mean(0.0, 0.5)
        && mean(0.75, 1.0) > QUARTERS * mean(0.5, 0.75)
        && piled.saturating_sub(runs.len() * model.outline.population) as f64 > jobs / 4.0
        && time > runs.len() as f64 * HORIZONS * horizon(model)
        && model.sources_are_seen(time, runs.len());
    if grows { Err(unstable(model.network, piles, jobs / time)) } else { Ok(()) }
}

/// The parts that have no limit, each with its jobs in all runs, the fullest first.
fn piles(model: &Model, runs: &[Replication]) -> Vec<(Part, usize)> {
    let nodes = model.network.nodes.iter().enumerate().filter(|(_, node)| node.capacity.is_none());
    let nodes = nodes.map(|(at, node)| {
        (
            Part::Node(at),
            runs.iter().map(|it| it.node(at).0.saturating_sub(node.speeds.len())).sum(),
        )
    });
    let regions = (0..model.network.regions.len())
        .map(|at| (Part::Region(at), runs.iter().map(|run| run.outside(at)).sum()));
    let mut piles: Vec<(Part, usize)> = nodes.chain(regions).collect();
    piles.sort_by_key(|pile| std::cmp::Reverse(pile.1));
    piles
}

/// The longest that a job may stay for reasons other than a queue, its retries included.
fn horizon(model: &Model) -> f64 {
    let outline = &model.outline;
    let journey = outline.work.iter().sum::<f64>() / outline.sent.iter().sum::<f64>();
    let longest = model.times().map(|times| times.mean).fold(journey, f64::max);
    let losses = model
        .network
        .visits
        .iter()
        .map(|visit| 1.0 - visit.fallback.iter().map(|hop| hop.probability).sum::<f64>());
    // A delay that sends most jobs round again holds them like a retry that loses few.
    let exits = model.network.visits.iter().zip(&outline.is_made).filter(|(_, is_made)| !**is_made);
    let exits = exits.map(|(it, _)| 1.0 - it.routes.iter().map(|hop| hop.probability).sum::<f64>());
    longest / losses.chain(exits).filter(|&share| share > ROUNDING).fold(1.0, f64::min)
}

fn unstable(network: &Checked, mut piles: Vec<(Part, usize)>, rate: f64) -> Error {
    let (fullest, most) = piles[0];
    piles.retain(|pile| pile.1 as f64 >= NAMED_SHARE * most as f64);
    let names = listed(piles.iter().map(|pile| pile.0.name(network)), NAMED);
    let named = |is_cause: &dyn Fn(usize) -> bool| {
        let nodes = (0..network.nodes.len()).filter(|&node| is_cause(node));
        Some(listed(nodes.map(|node| Part::Node(node).name(network)), NAMED))
            .filter(|it| !it.is_empty())
    };
    let falls_back = |node: usize| {
        network.nodes[node].visits.iter().any(|&visit| !network.visits[visit].fallback.is_empty())
    };
    let has_ranks = |node: usize| {
        matches!(network.nodes[node].discipline, Discipline::Priority | Discipline::Preemptive)
    };
    let help = if matches!(fullest, Part::Region(_)) {
        "its places are held too long: raise its `capacity`, or speed up its nodes".to_owned()
    } else if let Some(nodes) = named(&falls_back) {
        format!(
            "the jobs that fall back from {nodes} add to the load: add servers, or let the `fallback` lose some"
        )
    } else if let Some(nodes) =
        named(&|node| blocks(network) && network.nodes[node].capacity.is_some())
    {
        format!("blocked servers do no work: add servers, or raise the `capacity` of {nodes}")
    } else if let Some(nodes) = named(&has_ranks) {
        format!(
            "priorities can starve nodes in turn though every load is below 1: change the `discipline` of {nodes}, or add servers"
        )
    } else {
        "add servers there, or give them a `capacity`".to_owned()
    };
    let fault =
        Fault::new(format!("the network cannot keep up: jobs pile up without end at {names}"))
            .label(format!("they grow by about {} in each unit of time", short(rate, 2)))
            .help(help);
    Error::Unstable(vec![fault.at(&fullest.place(network))])
}
