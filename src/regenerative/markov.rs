//! Nets whose delays are all phase-type, and so are Markov chains.

use super::discrete::{Reading, Window};
use super::embedded::Embedding;
use super::graph::{Follow, Graph};
use super::options::{Measure, Method};
use super::solution::Solution;
use super::task::Task;
use crate::Result;
use crate::chain::{self, Chain, Rewards};
use crate::numeric::poisson::Poisson;

/// A chain whose states earn what the net does in the mean, if nothing is lost.
pub(super) struct Markov {
    pub chain: Chain,
    /// By state; with a goal, 1 there and 0 elsewhere.
    rates: Vec<f64>,
    /// The mean of the impulses at time 0.
    head_start: f64,
}

impl Markov {
    /// `None` if the net has general timers.
    pub fn new(task: &Task, follow: &Follow) -> Result<Option<Self>> {
        if task.net.is_exponential() && matches!(follow, Follow::Rate | Follow::Reach) {
            let goal = matches!(follow, Follow::Reach).then_some(task.earning);
            let (explored, mut marking) = (task.net.markings(&task.start, goal)?, Vec::new());
            let rates = (0..explored.states.len()).map(|state| {
                explored.states.read(state, &mut marking);
                task.net.reward_rate(task.earning, &marking)
            });
            return Ok(Some(Self {
                rates: rates.collect::<Result<_>>()?,
                chain: explored.chain,
                head_start: 0.0,
            }));
        }
        let mut graph = task.graph(follow.clone())?;
        let Some(embedding) = Embedding::without_timers(&mut graph, task)? else { return Ok(None) };
        let steps = embedding.randomized(&mut graph)?;
        let impulses =
            steps.start.iter().map(|edge| edge.chance * graph.effects.get(edge.effect).impulse);
        let (chain, rates) = (steps.chain()?, steps.mean_rates(&graph.effects));
        Ok(Some(Self { chain, rates, head_start: impulses.sum() }))
    }

    pub fn rewards(&self) -> Rewards {
        Rewards::default().on_states(self.rates.iter().copied().enumerate())
    }

    pub fn has_negative_rate(&self) -> bool {
        self.rates.iter().any(|&rate| rate < 0.0)
    }

    pub fn solve(&self, measure: Measure, times: &[f64], task: &Task) -> Result<Solution> {
        let (rewards, options) = (self.rewards(), task.chain_options());
        let goals: Vec<usize> =
            (0..self.rates.len()).filter(|&state| self.rates[state] != 0.0).collect();
        let mut solution = match measure {
            Measure::Moments(order) => self.chain.moments(&rewards, order, times, &options),
            Measure::Reach => self.chain.solve(chain::Measure::Reach(&goals), times, &options),
            Measure::Accumulated => {
                self.chain.solve(chain::Measure::Accumulated(&rewards), times, &options)
            }
            Measure::Average => {
                self.chain.solve(chain::Measure::Average(&rewards), times, &options)
            }
            _ => self.chain.solve(chain::Measure::Rate(&rewards), times, &options),
        }?;
        for point in solution.points.iter_mut().filter(|_| self.head_start != 0.0) {
            point.value +=
                self.head_start / if measure == Measure::Average { point.time } else { 1.0 };
        }
        Ok(Solution::of_chain(solution))
    }
}

/// Moments of the reward that is held, by randomization of their linear equations.
pub(super) fn held(
    (graph, embedding): (&mut Graph, Embedding),
    measure: Measure,
    times: &[f64],
    task: &Task,
) -> Result<Solution> {
    let standard = Method::Chain(chain::Method::Standard);
    if ![Method::Auto, standard].contains(&task.options.method) {
        return Err(task.options.method.refusal("it gives expected rewards, with no loss"));
    }
    let chain = embedding.randomized(graph)?;
    let step = chain.states[0].time;
    task.afford(times.iter().copied().fold(0.0, f64::max) / step * 30.0)?;
    // Beyond 14 deviations the weights are under 10⁻⁴⁰, which no growth of a moment makes up for.
    let window = |time: &f64| {
        let count = Poisson::new(time / step);
        let last = (count.mean() + 14.0 * count.mean().sqrt()) as usize + 47;
        Window {
            first: count.left(),
            weights: (count.left()..=last).map(|n| count.weight(n)).collect(),
        }
    };
    let windows: Vec<Window> = times.iter().map(window).collect();
    let figures = chain.march(Reading::Held(measure.order()), &windows, &graph.effects, task)?;
    let figures = measure.averaged(figures, times);
    let mut solution = Solution::of_figures(Some(standard), times, &figures);
    solution
        .points
        .iter_mut()
        .zip(&windows)
        .for_each(|(point, window)| point.steps = window.last());
    Ok(solution)
}
