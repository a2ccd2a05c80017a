//! One run of a Petri net.

use crate::Result;
use crate::petri::Net;
use crate::simulation::sampling::{Input, Random, Streams, Times};
use rand::RngExt as _;
use rand_distr::{Distribution as _, Exp1};

/// Timers that end within this share of a mean delay end together. Sums of delays round by less.
const TIE: f64 = 1e-10;
/// After this many immediate firings in a row, the net is checked for a loop with no way out.
const SUSPICIOUS: u64 = 1000;

/// What a run has seen.
#[derive(Debug, Clone)]
pub(super) struct Tally {
    pub time: f64,
    /// By place, the integral of its tokens over time, and the tokens taken from it.
    pub sums: Vec<[f64; 2]>,
}

pub(super) struct Run<'a> {
    pub net: &'a Net,
    pub marking: Vec<u32>,
    pub tally: Tally,
    pub firings: u64,
    /// The general timers that run, and by transition, the time that each has left.
    running: Vec<usize>,
    left: Vec<f64>,
    /// By transition, the law of a general timer, and its tolerance for ties.
    laws: Vec<Option<(Times, f64)>>,
    random: Random,
    choices: Vec<(usize, f64)>,
}

impl<'a> Run<'a> {
    /// A trace is replayed from `share` of the way through.
    fn new(net: &'a Net, streams: Streams, share: f64) -> Self {
        let laws = net.transitions.iter().enumerate().map(|(index, rule)| {
            let law = rule.delay.as_ref().filter(|_| rule.base_rate().is_none())?;
            let mut times = Times::of_time(law);
            times.begin(share, streams.of(Input::Service, index));
            Some((times, TIE * law.mean()))
        });
        Self {
            net,
            marking: net.start(),
            tally: Tally { time: 0.0, sums: vec![[0.0; 2]; net.places.len()] },
            firings: 0,
            running: Vec::new(),
            left: vec![0.0; net.transitions.len()],
            laws: laws.collect(),
            random: streams.of(Input::Routes, 0),
            choices: Vec::new(),
        }
    }

    pub fn restart(&mut self) {
        (self.marking, self.tally.time) = (self.net.start(), 0.0);
        self.running.clear();
    }

    /// What was seen since this was last called.
    pub fn take_tally(&mut self) -> Tally {
        let empty = Tally { time: 0.0, sums: vec![[0.0; 2]; self.marking.len()] };
        std::mem::replace(&mut self.tally, empty)
    }

    /// Fires the immediate transitions, and then the next timed one if it comes by the time `end`
    /// of the tally. Says whether it did.
    pub fn advance(&mut self, end: f64) -> Result<bool> {
        for count in 1_u64.. {
            self.choices = self.net.immediate_chances(&self.marking)?;
            if self.choices.is_empty() {
                break;
            }
            if count % SUSPICIOUS == 0 && (count / SUSPICIOUS).is_power_of_two() {
                self.net.check_time_passes(&self.marking)?;
            }
            self.fire_one(1.0)?;
        }
        let mut rate = 0.0;
        for transition in self.net.enabled_timed(&self.marking)? {
            match &mut self.laws[transition] {
                Some(_) if self.running.contains(&transition) => {}
                Some((law, _)) => {
                    self.left[transition] = law.draw();
                    self.running.push(transition);
                }
                None => {
                    let own = self.net.rate(transition, &self.marking)?;
                    self.choices.extend((own > 0.0).then_some((transition, own)));
                    rate += own;
                }
            }
        }
        let first =
            self.running.iter().map(|&timer| self.left[timer]).fold(f64::INFINITY, f64::min);
        let exponential: f64 = Exp1.sample(&mut self.random);
        let wait = first.min(exponential / rate);
        let is_in_time = wait.is_finite() && self.tally.time + wait <= end * (1.0 + TIE);
        if !is_in_time {
            self.pass(if end.is_finite() { (end - self.tally.time).max(0.0) } else { 0.0 });
            return Ok(false);
        }
        self.pass(wait);
        if wait == first {
            let tolerance = |timer: usize| self.laws[timer].as_ref().map_or(0.0, |law| law.1);
            let due: Vec<usize> = self
                .running
                .iter()
                .copied()
                .filter(|&timer| self.left[timer] <= tolerance(timer))
                .collect();
            due.iter().for_each(|&timer| self.left[timer] = 0.0);
            (self.choices, rate) = (self.net.chances(&due, &self.marking)?, 1.0);
        }
        self.fire_one(rate).map(|()| true)
    }

    fn pass(&mut self, time: f64) {
        self.tally.time += time;
        self.running.iter().for_each(|&timer| self.left[timer] -= time);
        for (sums, &tokens) in self.tally.sums.iter_mut().zip(&self.marking) {
            sums[0] += time * f64::from(tokens);
        }
    }

    /// Fires one of the choices, whose weights add up to `total`.
    fn fire_one(&mut self, total: f64) -> Result<()> {
        let mut point = total * self.random.random::<f64>();
        let found = self.choices.iter().find(|choice| {
            point -= choice.1;
            point < 0.0
        });
        let (transition, _) = *found.unwrap_or(&self.choices[self.choices.len() - 1]);
        self.firings += 1;
        self.net.fire(transition, &mut self.marking, &mut self.running, |place, tokens| {
            self.tally.sums[place][1] += f64::from(tokens);
        })
    }
}

/// Independent runs from one seed.
pub(super) fn runs(net: &Net, seed: u64, count: usize) -> Vec<Run<'_>> {
    let run = |run: usize| Run::new(net, Streams::new(seed, run as u64), run as f64 / count as f64);
    (0..count).map(run).collect()
}
