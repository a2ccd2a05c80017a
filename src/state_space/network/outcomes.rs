//! Every state that an event can lead to, with its chance.

use super::census::{Census, Count};
use super::events::Event;
use super::key::{DONE, LOST};
use super::lines::Lines;
use super::model::Model;
use super::script::Script;
use super::state::{Fate, Pending, State};
use super::world::Branch;
use crate::diagnostic::{Error, Fault, Result, listed};
use crate::state_space::{Moves, States};

/// After this many choices, the branches that have come to the same state go on together. So a
/// batch or a loop costs a polynomial and no power, and a plain event pays nothing for it.
const CHOICES_BEFORE_MERGING: usize = 4;
/// An unfinished branch with a smaller chance is dropped: eight digits below a loss of 10⁻¹².
const NEGLIGIBLE: f64 = 1e-20;
/// So many moves or merges at one instant, with no new job of a batch or a start, never end.
const MOST_MOVES: usize = 20_000;
/// The unfinished branches of one event that are followed, in all: some seconds of work.
const MOST_BRANCHES: usize = 2_000_000;
const MOST_NAMED: usize = 8;

/// Where the outcomes go.
#[derive(Default)]
pub(super) struct Sink<'a> {
    pub moves: Option<&'a mut Moves>,
    pub census: Option<&'a mut Census>,
    pub lines: Option<&'a mut Lines>,
}

/// Working memory.
#[derive(Debug, Clone, Default)]
pub(super) struct Outcomes {
    pub script: Script,
    state: State,
    notes: Vec<(Count, usize)>,
    key: Vec<u32>,
    unfinished: Unfinished,
}

/// States with moves still to make.
#[derive(Debug, Clone, Default)]
struct Unfinished {
    /// Each key ends with an index into `agendas`.
    keys: States,
    chances: Vec<f64>,
    agendas: Vec<(Vec<Pending>, Fate)>,
}

impl Unfinished {
    fn add(&mut self, state: &State, key: &mut Vec<u32>, chance: f64) {
        let known = self.agendas.iter().position(|it| it.0 == state.pending && it.1 == state.fate);
        key.push(known.unwrap_or(self.agendas.len()) as u32);
        self.agendas.extend(known.is_none().then(|| (state.pending.clone(), state.fate)));
        let (index, is_new) = self.keys.intern(key);
        self.chances.extend(is_new.then_some(0.0));
        self.chances[index] += chance;
    }
}

impl Outcomes {
    /// Hands `sink` each outcome of `event` in the state `from`, with `rate` times its chance.
    pub fn follow(
        &mut self,
        model: &Model,
        from: &State,
        event: Event,
        rate: f64,
        sink: &mut Sink,
    ) -> Result<()> {
        let is_arrival = matches!(event, Event::Arrive { .. });
        self.branch_out(model, from, event, (rate, 1.0, is_arrival), sink)?;
        let (mut idle_rounds, mut branches) = (0, 0);
        while !self.unfinished.chances.is_empty() {
            let round = std::mem::take(&mut self.unfinished);
            let (mut from, mut key) = (State::default(), Vec::new());
            for (index, &chance) in round.chances.iter().enumerate().filter(|it| *it.1 > NEGLIGIBLE)
            {
                round.keys.read(index, &mut key);
                let (pending, fate) = &round.agendas[key.pop().unwrap_or(0) as usize];
                from.read_key(model, &key, pending);
                from.fate = *fate;
                self.branch_out(model, &from, Event::Resume, (rate, chance, is_arrival), sink)?;
            }
            let counts = |(pending, _): &(Vec<Pending>, _)| {
                pending.iter().find(|it| !matches!(it, Pending::Move(_))).copied()
            };
            let has_progressed =
                round.agendas.first().map(counts) != self.unfinished.agendas.first().map(counts);
            idle_rounds = if has_progressed { 0 } else { idle_rounds + 1 };
            branches += round.chances.len();
            if idle_rounds > MOST_MOVES || branches > MOST_BRANCHES {
                self.unfinished = Unfinished::default();
                return Err(if branches > MOST_BRANCHES {
                    too_many_ways()
                } else {
                    self.endless(model)
                });
            }
        }
        Ok(())
    }

    /// Runs `event` once for each sequence of its first choices.
    fn branch_out(
        &mut self,
        model: &Model,
        from: &State,
        event: Event,
        (rate, so_far, is_arrival): (f64, f64, bool),
        sink: &mut Sink,
    ) -> Result<()> {
        self.script.reset();
        loop {
            self.run(model, from, event, sink)?;
            let chance = so_far * self.script.chance;
            let is_kept = chance > 0.0 && self.deliver(model, rate, chance, is_arrival, sink);
            if let Some(census) = &mut sink.census {
                let counted =
                    self.notes.iter().filter(|(count, _)| is_kept || *count == Count::CutOff);
                counted.for_each(|&(count, index)| census.add(count, index, rate * chance));
            }
            if let Some(lines) = &mut sink.lines {
                lines.settle(if is_kept { rate * chance } else { 0.0 });
            }
            if !self.script.advance() {
                return Ok(());
            }
        }
    }

    fn run(&mut self, model: &Model, from: &State, event: Event, sink: &mut Sink) -> Result<()> {
        self.state.copy_from(from);
        self.notes.clear();
        let Self { script, state, notes, .. } = self;
        let mut branch =
            Branch { model, state, script, notes, lines: sink.lines.as_deref_mut(), entering: 0 };
        branch.fire(event);
        if model.is_isolated {
            branch.state.pending.clear();
        }
        let mut moves = 0;
        while branch.script.depth() < CHOICES_BEFORE_MERGING
            && branch.script.chance > 0.0
            && matches!(branch.state.fate, Fate::Untagged | Fate::Running)
            && let Some(pending) = branch.state.pending.pop()
        {
            moves = if matches!(pending, Pending::Move(_)) { moves + 1 } else { 0 };
            if moves > MOST_MOVES {
                return Err(self.endless(model));
            }
            branch.step(pending);
        }
        Ok(())
    }

    /// Passes on the state that a run has come to. Says whether the run counts.
    fn deliver(
        &mut self,
        model: &Model,
        rate: f64,
        chance: f64,
        is_arrival: bool,
        sink: &mut Sink,
    ) -> bool {
        let (state, key) = (&mut self.state, &mut self.key);
        let is_over = matches!(state.fate, Fate::Done | Fate::Lost);
        if !is_over && !state.pending.is_empty() {
            state.write_key(model, key);
            self.unfinished.add(state, key, chance);
            return true;
        }
        while !is_over && state.is_beyond_cut(model) {
            let is_shorter = state.shorten(model);
            self.notes.extend((is_shorter || is_arrival).then_some((Count::CutOff, 0)));
            // Tasks that a job waits for cannot be removed, so the job that would fork into them does not come.
            match (is_shorter, is_arrival) {
                (true, _) => {}
                (false, true) => return false,
                (false, false) => break,
            }
        }
        match (&mut sink.moves, state.fate) {
            (None, _) => {}
            (Some(_), Fate::Untagged) if model.watch.is_some() => {}
            (Some(moves), Fate::Done) => moves.push(DONE, rate * chance),
            (Some(moves), Fate::Lost) => moves.push(LOST, rate * chance),
            (Some(moves), _) => {
                state.write_key(model, key);
                moves.push(key, rate * chance);
            }
        }
        true
    }

    /// The error for a job that goes round in no time, which names the nodes that turn it away.
    fn endless(&self, model: &Model) -> Error {
        let network = model.network;
        let mut names: Vec<&str> = Vec::new();
        for &(count, index) in &self.notes {
            let name = match count {
                Count::TurnedAway => &network.nodes[network.visits[index].node].name,
                Count::ShutOut => &network.regions[index].name,
                _ => continue,
            };
            names.extend((!names.contains(&name.as_str())).then_some(name.as_str()));
        }
        let names = listed(names, MOST_NAMED);
        let fault = Fault::new(format!(
            "a job that finds no room at {names} can go round for ever in no time"
        ));
        Error::Unstable(vec![
            fault.help("put a delay on its way back, or give its source a `think`"),
        ])
    }
}

fn too_many_ways() -> Error {
    let fault =
        Fault::new(format!("one event of the Markov chain can go in over {MOST_BRANCHES} ways"));
    Error::Limit(fault.help("use smaller batches and populations, or `--method simulation`"))
}
