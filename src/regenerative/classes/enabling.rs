//! The kernels of an epoch with at most one general timer: Biagi's section 3.2.
//!
//! The chain that runs under the timer is stepped by randomization.

use super::class::Rules;
use super::epochs::Regenerations;
use super::renewal::{Grid, Kernel};
use crate::Result;
use crate::numeric::poisson::Poisson;
use crate::regenerative::graph::{Graph, Move};
use crate::regenerative::task::Task;
use std::collections::BTreeMap;

/// A smaller probability ends the epoch, and a series of randomization.
const NEGLIGIBLE: f64 = 1e-16;

/// The nodes that an epoch passes through, numbered from its first.
#[derive(Default)]
struct Subordinated {
    rates: Vec<f64>,
    exits: Vec<f64>,
    /// From a node to another, with the rate.
    moves: Vec<(usize, usize, f64)>,
    /// From a node to a regeneration: with a rate, or when the timer fires, with a chance.
    stops: Vec<(usize, usize, f64)>,
    firings: Vec<(usize, usize, f64)>,
}

impl Subordinated {
    fn new(graph: &mut Graph, first: usize, regenerations: &Regenerations) -> Result<Self> {
        let (mut chain, mut nodes, mut numbers) =
            (Self::default(), vec![first], BTreeMap::from([(first, 0)]));
        let regeneration = |graph: &mut Graph, one: Move| {
            let node = graph.node(one.to)?;
            Result::Ok(
                regenerations
                    .number(&(!node.is_goal).then(|| (one.to, vec![0; node.timers.len()]))),
            )
        };
        while let Some(&index) = nodes.get(chain.rates.len()) {
            let (node, from) = (graph.node(index)?, chain.rates.len());
            for &one in &node.moves {
                if one.keeps_a_timer() && !graph.node(one.to)?.is_goal {
                    let to = *numbers.entry(one.to).or_insert_with(|| {
                        nodes.push(one.to);
                        nodes.len() - 1
                    });
                    chain.moves.push((from, to, one.weight));
                } else {
                    chain.stops.extend(regeneration(graph, one)?.map(|to| (from, to, one.weight)));
                }
            }
            for position in 0..node.timers.len() {
                for &one in graph.firing(index, position)?.iter() {
                    chain
                        .firings
                        .extend(regeneration(graph, one)?.map(|to| (from, to, one.weight)));
                }
            }
            chain.rates.push(if graph.has_goal() { 0.0 } else { node.rate });
            chain.exits.push(node.exit);
        }
        Ok(chain)
    }

    /// Takes `law` one step on, and gives the mean time that it spent in each node meanwhile.
    fn step(&self, law: &mut Vec<f64>, rate: f64, events: &Poisson) -> Vec<f64> {
        let (mut term, mut times) =
            (std::mem::replace(law, vec![0.0; self.exits.len()]), vec![0.0; self.exits.len()]);
        for n in (0..).take_while(|&n| events.at_least(n) > NEGLIGIBLE) {
            for (at, share) in term.iter().enumerate() {
                law[at] += events.weight(n) * share;
                times[at] += events.at_least(n + 1) / rate * share;
            }
            let stays =
                term.iter().zip(&self.exits).map(|(share, exit)| share * (1.0 - exit / rate));
            let mut next: Vec<f64> = stays.collect();
            self.moves.iter().for_each(|&(from, to, speed)| next[to] += term[from] * speed / rate);
            term = next;
        }
        times
    }
}

pub(super) fn kernel(
    rules: &mut Rules,
    (node, ages): (usize, &[i64]),
    regenerations: &Regenerations,
    grid: Grid,
    task: &Task,
) -> Result<Kernel> {
    let chain = Subordinated::new(rules.graph, node, regenerations)?;
    let age = ages.first().map_or(0, |&age| (rules.units.time(age) / grid.step).round() as usize);
    let survivals = match rules.graph.node(node)?.timers[..] {
        [timer] => rules.graph.delay(timer).survivals(grid.step, age + grid.last),
        _ => vec![1.0; grid.last + 1],
    };
    let survivals = &survivals[age.min(survivals.len().saturating_sub(2))..];
    let rate = chain.exits.iter().copied().fold(0.01 / grid.step, f64::max);
    let events = Poisson::new(rate * grid.step);
    let mut law: Vec<f64> = (0..chain.rates.len()).map(|at| f64::from(at == 0)).collect();
    let (mut ends, mut rates) = (BTreeMap::<usize, Vec<f64>>::new(), vec![chain.rates[0]]);
    for (n, pair) in survivals.windows(2).enumerate() {
        let [before, after] = [pair[0], pair[1]].map(|survival| survival / survivals[0]);
        task.spend(300.0 + 40.0 * (law.len() + chain.moves.len()) as f64)?;
        let times = chain.step(&mut law, rate, &events);
        let stops = chain.stops.iter().map(|&(from, to, speed)| (to, before * times[from] * speed));
        let firings = chain
            .firings
            .iter()
            .map(|&(from, to, share)| (to, (before - after) * law[from] * share));
        for (to, chance) in stops.chain(firings) {
            let row = ends.entry(to).or_default();
            row.resize(n + 1, 0.0);
            row[n] += chance;
        }
        rates.push(
            after * law.iter().zip(&chain.rates).map(|(share, rate)| share * rate).sum::<f64>(),
        );
        if after * law.iter().sum::<f64>() < NEGLIGIBLE {
            break;
        }
    }
    Ok(Kernel { ends: ends.into_iter().collect(), rate: rates, lost: vec![0.0] })
}
