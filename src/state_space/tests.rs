//! The explorer, on rules whose chains are known.

use super::{Moves, Rules, States, explore};
use crate::{Error, Result};
use approx::assert_relative_eq;

/// A gambler with a stake from 0 to 10 who bets in no time, and who starts again with 3 at rate 2.
struct Gambler {
    odds: f64,
    stops: bool,
}

impl Rules for Gambler {
    fn is_vanishing(&mut self, state: &[u32]) -> Result<bool> {
        Ok(!self.stops || !matches!(state[0], 0 | 10))
    }

    fn moves(&mut self, state: &[u32], moves: &mut Moves) -> Result<()> {
        if matches!(state[0], 0 | 10) {
            moves.push(&[3], 2.0);
        } else {
            moves.push(&[state[0] + 1], self.odds);
            moves.push(&[state[0] - 1], 1.0);
        }
        Ok(())
    }
}

fn broke() -> Moves {
    let mut start = Moves::default();
    start.push(&[0], 1.0);
    start
}

#[test]
fn cycles_that_take_no_time_give_the_gamblers_ruin() {
    for odds in [1e-3_f64, 0.5, 3.0] {
        let found = explore(&mut Gambler { odds, stops: true }, &broke(), 100).unwrap();
        let wins = (1.0 - odds.powi(-3)) / (1.0 - odds.powi(-10));
        assert_eq!((found.states.len(), found.states.find(&[10])), (2, Some(1)));
        assert_relative_eq!(
            found.chain.rate(0, 1),
            2.0 * wins,
            epsilon = 0.0,
            max_relative = 1e-13
        );
        assert_relative_eq!(found.chain.rate(0, 0), 2.0 * (1.0 - wins), max_relative = 1e-13);
    }
}

#[test]
fn endless_cycles_and_too_many_states_are_refused() {
    let run = |stops, limit| explore(&mut Gambler { odds: 1.0, stops }, &broke(), limit);
    assert!(matches!(run(false, 100), Err(Error::Unstable(_))));
    assert!(matches!(run(true, 5), Err(Error::Limit(_))));
}

#[test]
fn keys_of_any_length_and_size_come_back() {
    let key =
        |i: u32| -> Vec<u32> { (0..=i % 5).map(|at| i.wrapping_mul(at * 9973 + 1)).collect() };
    let (mut states, mut read) = (States::default(), Vec::new());
    for is_new in [true, false] {
        for i in 0..5000 {
            assert_eq!(states.intern(&key(i)), (i as usize, is_new));
            states.read(i as usize, &mut read);
            assert_eq!(read, key(i));
        }
    }
    assert_eq!((states.find(&[]), states.find(&[0, 0])), (None, None));
}
