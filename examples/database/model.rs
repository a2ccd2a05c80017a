//! The fault-tolerant database of Carrasco and Calderón, "Regenerative randomization" (1995).
//!
//! Two front-ends, two databases, and two subsystems of a switch, a memory and two processors. It
//! is up while a front-end, a database and a subsystem work. Time is in hours.

use queuenet::chain::Chain;
use std::collections::HashMap;

/// The failed units of each kind: front-ends, databases, and for each subsystem its switch, its
/// memory and its processors.
type State = [u8; 8];

const UNITS: State = [2, 2, 1, 1, 2, 1, 1, 2];
const FAILURE_RATES: [f64; 8] = [1e-4, 1e-4, 5e-5, 5e-5, 2e-4, 5e-5, 5e-5, 2e-4];
/// The one repairman takes the lowest number first, and draws lots among equals.
const PRIORITIES: [u8; 8] = [0, 0, 1, 1, 2, 1, 1, 2];
const DATABASES: usize = 1;
const SUBSYSTEMS: [[usize; 3]; 2] = [[2, 3, 4], [5, 6, 7]];
/// The chance that a processor's failure takes the databases with it.
const CONTAMINATION: f64 = 0.01;

/// The repair rates of the paper's data sets 1 and 2.
pub const DATA_SETS: [[f64; 8]; 2] = [[1.0; 8], [1.0, 0.5, 1.0, 1.0, 5.0, 1.0, 1.0, 5.0]];

/// The chain and the states in which the system is down. In state 0 everything works, and in
/// state 1 one front-end has failed.
pub fn database(repair_rates: &[f64; 8]) -> queuenet::Result<(Chain, Vec<usize>)> {
    let mut states = vec![State::default()];
    let mut numbers = HashMap::from([(State::default(), 0)]);
    let mut transitions = Vec::new();
    let mut from = 0;
    while let Some(&state) = states.get(from) {
        for (next, rate) in failures(state).into_iter().chain(repairs(state, repair_rates)) {
            let to = *numbers.entry(next).or_insert_with(|| {
                states.push(next);
                states.len() - 1
            });
            transitions.push((from, to, rate));
        }
        from += 1;
    }
    let down = (0..states.len()).filter(|&number| !is_up(states[number])).collect();
    Ok((Chain::new(states.len(), transitions)?, down))
}

fn all_work(state: State, kinds: &[usize]) -> bool {
    kinds.iter().all(|&kind| state[kind] < UNITS[kind])
}

fn is_up(state: State) -> bool {
    all_work(state, &[0, DATABASES]) && SUBSYSTEMS.iter().any(|kinds| all_work(state, kinds))
}

fn with(mut state: State, kind: usize, failed: u8) -> State {
    state[kind] = failed;
    state
}

/// Nothing fails while its subsystem, or the whole system, is down.
fn failures(state: State) -> Vec<(State, f64)> {
    let working = SUBSYSTEMS.into_iter().filter(|kinds| all_work(state, kinds)).flatten();
    let mut moves = Vec::new();
    for kind in [0, DATABASES].into_iter().chain(working).filter(|_| is_up(state)) {
        let rate = f64::from(UNITS[kind] - state[kind]) * FAILURE_RATES[kind];
        let next = with(state, kind, state[kind] + 1);
        if SUBSYSTEMS.iter().any(|kinds| kinds[2] == kind) {
            moves.push((next, rate * (1.0 - CONTAMINATION)));
            moves.push((with(next, DATABASES, UNITS[DATABASES]), rate * CONTAMINATION));
        } else {
            moves.push((next, rate));
        }
    }
    moves
}

fn repairs(state: State, rates: &[f64; 8]) -> Vec<(State, f64)> {
    let failed = || (0..8).filter(|&kind| state[kind] > 0);
    let first = failed().map(|kind| PRIORITIES[kind]).min();
    let urgent = || failed().filter(|&kind| Some(PRIORITIES[kind]) == first);
    let waiting = f64::from(urgent().map(|kind| state[kind]).sum::<u8>());
    let repair =
        |kind| (with(state, kind, state[kind] - 1), rates[kind] * f64::from(state[kind]) / waiting);
    urgent().map(repair).collect()
}
