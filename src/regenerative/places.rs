//! The tokens in each place, and their flow, in the long run.

use super::discrete::{Discrete, Window};
use super::embedded::Embedding;
use super::graph::{Follow, Graph};
use super::options::Options;
use super::solution::Figure;
use super::steps::{Problem, Steps};
use super::task::Task;
use crate::Result;
use crate::diagnostic::Warning;
use crate::diagnostic::warning::petri::NetWarning;
use crate::petri::{Earning, Net};
use crate::simulation::Monitor;
use std::cell::RefCell;

/// The long run of a net.
pub(crate) struct Places {
    /// By place, its mean tokens, and those taken from it per unit of time.
    pub figures: Vec<[Figure; 2]>,
    /// The name of the method.
    pub method: &'static str,
    pub warnings: Vec<Warning>,
}

/// Exact where at most one general timer runs at a time; else by steps, if `allows_steps`.
pub(crate) fn long_run_of_places(
    net: &Net,
    options: &Options,
    allows_steps: bool,
    monitor: &dyn Monitor,
) -> Result<Option<Places>> {
    let earning = Earning::nothing();
    let task = Task::new(net, &earning, options, monitor);
    let (mut graph, warning) = (task.graph(Follow::Tokens)?, RefCell::new(None));
    let solver = |chain: &Discrete, _: &[Window], graph: &mut Graph| {
        *warning.borrow_mut() = doubt(chain, graph)?.map(Warning::new);
        figures(chain, graph, &task)
    };
    let (figures, method, mut warnings) = match Embedding::new(&mut graph, &task)? {
        Some(embedding) => {
            let figures =
                embedding.solve(&mut graph, &task, |chain, graph| solver(chain, &[], graph))?;
            (
                figures,
                if graph.has_timers() { "embedded-chain" } else { "markov-chain" },
                Vec::new(),
            )
        }
        None if allows_steps => {
            let found = Steps::new(&mut graph, Problem::default(), &task, &solver).solve()?;
            (found.figures.clone(), "steps", found.solution(&[0.0]).warnings)
        }
        None => return Ok(None),
    };
    warnings.extend(warning.take());
    Ok(Some(Places { figures: figures.as_chunks().0.to_vec(), method, warnings }))
}

fn figures(chain: &Discrete, graph: &Graph, task: &Task) -> Result<Vec<Figure>> {
    let (law, error) = chain.stationary(task)?;
    let (mut by_node, mut by_effect) = (vec![0.0; graph.len()], vec![0.0; graph.effects.all.len()]);
    for (at, (state, share)) in chain.states.iter().zip(law).enumerate() {
        by_node[state.node as usize] += share;
        for edge in chain.edges(at) {
            by_effect[edge.effect as usize] += share * edge.chance / state.time;
        }
    }
    let mut values = vec![[0.0; 2]; graph.net.places.len()];
    for (node, share) in by_node.into_iter().enumerate() {
        let tokens = values.iter_mut().zip(graph.marking(node));
        tokens.for_each(|(value, tokens)| value[0] += share * f64::from(tokens));
    }
    for (effect, rate) in graph.effects.all.iter().zip(by_effect) {
        effect.taken.iter().for_each(|(&place, &tokens)| values[place][1] += rate * tokens as f64);
    }
    Ok(values.into_iter().flatten().map(|value| Figure { value, error: value * error }).collect())
}

/// Fails if the net can deadlock.
fn doubt(chain: &Discrete, graph: &mut Graph) -> Result<Option<NetWarning>> {
    let classes = chain.closed_classes();
    for class in &classes {
        let index = chain.states[class[0] as usize].node as usize;
        let node = graph.node(index)?;
        if node.exit == 0.0 && node.timers.is_empty() {
            return Err(graph.net.deadlock(&graph.marking(index)));
        }
    }
    Ok((classes.len() > 1).then_some(NetWarning::SeveralEnds { classes: classes.len() }))
}
