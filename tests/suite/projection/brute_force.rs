//! Against the whole Markov chain of three finite nodes behind a bursty source.

use super::{BURSTS, analysed};
use approx::assert_relative_eq;

const CAPACITY: usize = 9;
const SERVERS: [usize; 3] = [1, 2, 1];
const RATES: [f64; 3] = [2.6, 0.7, 2.2];

/// The mean queue lengths. A state is the three lengths and the source's phase.
fn chain(routes: [[f64; 3]; 3]) -> [f64; 3] {
    let size = CAPACITY + 1;
    let index = |state: [usize; 4]| state.iter().rev().fold(0, |index, digit| index * size + digit);
    let states: Vec<[usize; 4]> = (0..2 * size.pow(3))
        .map(|index| [0, 1, 2, 3].map(|place| index / size.pow(place) % size))
        .collect();
    let (mut inflows, mut outflows) = (vec![Vec::new(); states.len()], vec![0.0; states.len()]);
    for (from, &state) in states.iter().enumerate() {
        let mut add = |to: [usize; 4], rate: f64| {
            inflows[index(to)].push((from, rate));
            outflows[from] += rate;
        };
        let joined = |mut state: [usize; 4], node: usize| {
            state[node] = CAPACITY.min(state[node] + 1);
            state
        };
        add([state[0], state[1], state[2], 1 - state[3]], [0.5, 0.2][state[3]]);
        add(joined(state, 0), [3.0, 0.2][state[3]]);
        for node in (0..3).filter(|&node| state[node] > 0) {
            let (mut after, rate) = (state, RATES[node] * state[node].min(SERVERS[node]) as f64);
            after[node] -= 1;
            (0..3).for_each(|to| add(joined(after, to), rate * routes[node][to]));
            add(after, rate * (1.0 - routes[node].iter().sum::<f64>()));
        }
    }
    let mut law = vec![1.0; states.len()];
    for _ in 0..1500 {
        for state in 0..law.len() {
            law[state] = inflows[state].iter().map(|&(from, rate)| law[from] * rate).sum::<f64>()
                / outflows[state];
        }
    }
    let mean =
        |node: usize| law.iter().zip(&states).map(|(p, state)| p * state[node] as f64).sum::<f64>();
    [0, 1, 2].map(|node| mean(node) / law.iter().sum::<f64>())
}

#[test]
fn a_split_that_merges_again_and_a_loop_agree_with_the_chain() {
    for routes in [
        [[0.0, 0.6, 0.4], [0.0, 0.0, 1.0], [0.0; 3]],
        [[0.1, 0.5, 0.4], [0.0, 0.0, 1.0], [0.4, 0.0, 0.0]],
    ] {
        let mut text = format!("[sources.in]\narrivals = {BURSTS}\nroutes = {{ 0 = 1 }}\n");
        for (node, [a, b, c]) in routes.iter().enumerate() {
            text += &format!(
                "[nodes.{node}]\nservice = {{ type = 'exponential', rate = {} }}\n",
                RATES[node]
            );
            text += &format!(
                "servers = {}\ncapacity = {CAPACITY}\nroutes = {{ 0 = {a}, 1 = {b}, 2 = {c} }}\n",
                SERVERS[node]
            );
        }
        for (node, length) in analysed(&text).nodes.iter().zip(chain(routes)) {
            assert_relative_eq!(node.mean_queue_length, length, max_relative = 0.01);
        }
    }
}
