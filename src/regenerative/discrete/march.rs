//! Steps a distribution, and the moments of a reward with it, through time.

use super::Discrete;
use super::moments::{Powers, Term};
use super::runs::Runs;
use crate::numeric::dense::{dot, vectorised};
use crate::regenerative::graph::Effects;
use crate::regenerative::solution::Figure;
use crate::regenerative::task::Task;
use crate::{Error, Fault, Result};

/// The steps between two looks at whether the distribution has settled.
const BLOCK: usize = 64;
/// A distribution that changes by less than this in a step has settled.
const SETTLED: f64 = 1e-14;
/// A smaller probability is dropped, before it slows the arithmetic by underflow.
const NEGLIGIBLE: f64 = 1e-150;
/// A limit is reached once twice the steps change no moment by this share.
const CONVERGED: f64 = 1e-11;
/// The work of laying out one edge.
const LAYOUT_WORK: f64 = 60.0;

/// What is read off the chain.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::regenerative) enum Reading {
    Rate,
    /// This many moments of the reward that is held.
    Held(usize),
}

/// The value at one time is the sum of the readings from step `first` on, with these weights.
#[derive(Debug, Clone)]
pub(in crate::regenerative) struct Window {
    pub first: usize,
    pub weights: Vec<f64>,
}

impl Window {
    pub fn last(&self) -> usize {
        self.first + self.weights.len() - 1
    }
}

struct March {
    powers: Powers,
    is_randomized: bool,
    edges: Vec<(Vec<Term>, Runs)>,
    earning: Vec<(Term, usize)>,
    /// From the first power on, what each state earns in a step; or else what is read of it.
    gains: Vec<Vec<f64>>,
    /// The mean reward so far, where that is all that is wanted and nothing is lost.
    earned: Option<f64>,
    now: Vec<Vec<f64>>,
    before: Vec<Vec<f64>>,
    /// Of one step.
    work: f64,
}

impl March {
    fn new(chain: &Discrete, reading: Reading, effects: &Effects, task: &Task) -> Result<Self> {
        task.spend(LAYOUT_WORK * chain.edge_count() as f64)?;
        let is_plain = reading == Reading::Held(1) && effects.all.iter().all(|one| one.keep == 1.0);
        let order = match reading {
            Reading::Held(order) if !is_plain => order,
            _ => 0,
        };
        let powers = Powers::new(order, effects.loss);
        let (states, numbers, runs) = chain.runs();
        let terms = |effect: u32| powers.at_firing(effects.get(effect));
        let edges: Vec<_> = runs.into_iter().map(|(effect, runs)| (terms(effect), runs)).collect();
        let rates = match is_plain {
            true => chain.mean_rates(effects),
            false => chain.states.iter().map(|state| state.rate).collect(),
        };
        let gain = |at: usize| {
            rates[at] * if reading == Reading::Rate { 1.0 } else { chain.states[at].time }
        };
        let gains =
            (1..=order.max(1) as i32).map(|n| states.iter().map(|&at| gain(at).powi(n)).collect());
        let mut now = vec![vec![0.0; chain.len()]; powers.len()];
        let mut earned = 0.0;
        for edge in &chain.start {
            earned += edge.chance * effects.get(edge.effect).impulse;
            for term in terms(edge.effect).iter().filter(|term| term.from == 0) {
                now[term.to][numbers[edge.to as usize]] += edge.chance * term.factor;
            }
        }
        let mut earning = powers.over_time();
        // Randomization needs the derivative alone.
        earning.retain(|&(_, power)| power == 1 || !chain.is_randomized);
        let passes = (earning.len() + powers.len() + usize::from(is_plain)) as f64;
        let along = edges.iter().map(|(terms, runs)| terms.len() as f64 * runs.work());
        Ok(Self {
            work: 30.0 + along.sum::<f64>() + 0.2 * passes * chain.len() as f64,
            is_randomized: chain.is_randomized,
            gains: gains.collect(),
            earned: is_plain.then_some(earned),
            before: now.clone(),
            powers,
            edges,
            earning,
            now,
        })
    }

    fn step(&mut self) {
        std::mem::swap(&mut self.now, &mut self.before);
        vectorised(
            #[inline(always)]
            || {
                if let Some(earned) = &mut self.earned {
                    *earned += dot(&self.before[0], &self.gains[0]);
                }
                for vector in &mut self.now {
                    vector.fill(0.0);
                }
                for &(term, power) in &self.earning {
                    let (lower, upper) = self.before.split_at_mut(term.to);
                    let y = if self.is_randomized { &mut self.now[term.to] } else { &mut upper[0] };
                    for ((y, x), gain) in
                        y.iter_mut().zip(&lower[term.from]).zip(&self.gains[power - 1])
                    {
                        *y += term.factor * gain * x;
                    }
                }
                for (terms, runs) in &self.edges {
                    for term in terms {
                        runs.apply(term.factor, &self.before[term.from], &mut self.now[term.to]);
                    }
                }
            },
        );
    }

    /// The readings once `skipped` more steps have changed no probability.
    fn read(&self, skipped: usize) -> Vec<f64> {
        if self.powers.len() > 1 {
            return self.powers.moments(|at| self.now[at].iter().sum());
        }
        let rate = dot(&self.now[0], &self.gains[0]);
        vec![self.earned.map_or(rate, |earned| earned + skipped as f64 * rate)]
    }

    fn has_settled(&self) -> bool {
        let (now, before, gains) = (&self.now[0], &self.before[0], &self.gains[0]);
        let change = now.iter().zip(before).map(|(now, before)| (now - before).abs());
        let weighted = change.clone().zip(gains).map(|(change, gain)| change * gain.abs());
        self.powers.len() == 1
            && change.sum::<f64>() <= SETTLED
            && weighted.sum::<f64>() <= SETTLED * dot(now, gains).abs()
    }

    /// Accounts for a block of steps.
    fn pause(&mut self, steps: usize, task: &Task) -> Result<()> {
        self.now.iter_mut().flatten().filter(|x| x.abs() < NEGLIGIBLE).for_each(|x| *x = 0.0);
        task.report(steps);
        if steps > task.options.chain.max_steps {
            let most = task.options.chain.max_steps;
            let fault = Fault::new(format!("the answer needs more than {most} steps"));
            return Err(Error::Limit(fault.help("ask for an earlier time, or allow more steps")));
        }
        task.spend(BLOCK as f64 * self.work)
    }
}

impl Discrete {
    /// The readings of each window in turn, with an allowance for rounding.
    pub fn march(
        &self,
        reading: Reading,
        windows: &[Window],
        effects: &Effects,
        task: &Task,
    ) -> Result<Vec<Figure>> {
        let mut march = March::new(self, reading, effects, task)?;
        let last = windows.iter().map(Window::last).max().unwrap_or(0);
        if march.powers.len() > 1 {
            task.afford(last as f64 * march.work)?;
        }
        let mut wanted: Vec<(usize, usize, f64)> = Vec::new();
        for (at, window) in windows.iter().enumerate() {
            wanted.extend((window.first..).zip(&window.weights).map(|(step, &w)| (step, at, w)));
        }
        wanted.sort_by_key(|entry| entry.0);
        let each = march.read(0).len();
        let mut figures = vec![Figure::default(); each * windows.len()];
        let (mut steps, mut is_settled) = (0, false);
        for entries in wanted.chunk_by(|a, b| a.0 == b.0) {
            while steps < entries[0].0 && !is_settled {
                march.step();
                steps += 1;
                if steps % BLOCK == 0 {
                    is_settled = march.has_settled();
                    march.pause(steps, task)?;
                }
            }
            let values = march.read(entries[0].0 - steps);
            // The chances of a state add up to 1 only within rounding, in the same way at each step.
            let unsettled = if is_settled { SETTLED } else { f64::EPSILON / 2.0 };
            let share = unsettled * (steps + 16) as f64;
            for &(_, at, weight) in entries {
                for (figure, value) in figures[at * each..].iter_mut().zip(&values) {
                    figure.value += weight * value;
                    figure.error += (weight * value).abs() * share;
                }
            }
        }
        check_finite(figures)
    }

    /// The limits of the first `order` moments of the reward that is held, which must have some.
    pub(super) fn limit(
        &self,
        order: usize,
        effects: &Effects,
        task: &Task,
    ) -> Result<Vec<Figure>> {
        let mut march = March::new(self, Reading::Held(order), effects, task)?;
        let (mut steps, mut values, mut law) = (0, march.read(0), march.now[0].clone());
        loop {
            for _ in 0..(steps / BLOCK).max(1) {
                (0..BLOCK).for_each(|_| march.step());
                steps += BLOCK;
                march.pause(steps, task)?;
            }
            let share = CONVERGED + f64::EPSILON * steps as f64;
            let moved: f64 =
                law.iter().zip(&march.now[0]).map(|(old, new)| (old - new).abs()).sum();
            let old = std::mem::replace(&mut values, march.read(0));
            let figures = values.iter().map(|&value| Figure { value, error: share * value.abs() });
            let figures = check_finite(figures.collect())?;
            let is_near = |(new, old): (&Figure, &f64)| (new.value - old).abs() <= new.error;
            if moved <= share && figures.iter().zip(&old).all(is_near) {
                return Ok(figures);
            }
            law.clone_from(&march.now[0]);
        }
    }
}

fn check_finite(figures: Vec<Figure>) -> Result<Vec<Figure>> {
    if figures.iter().all(|figure| figure.value.is_finite()) {
        return Ok(figures);
    }
    let fault = Fault::new("a moment is too large for a floating-point number");
    Err(Error::Invalid(vec![fault.help("ask for fewer moments, or change the units")]))
}
