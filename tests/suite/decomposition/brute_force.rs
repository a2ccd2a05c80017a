//! Random small nodes against a Markov chain that tracks every server on its own.

use super::*;
use nalgebra::{DMatrix, DVector};
use proptest::collection::vec;
use proptest::prelude::*;
use queuenet::results::Trust;
use std::collections::HashMap;

/// The arrival phase, the jobs that wait, and the phase of each busy server.
type State = (usize, usize, Vec<usize>);

/// Two phases of arrivals and two of service, with every transition possible.
#[derive(Debug, Clone)]
struct Case {
    rates: Vec<f64>,
    count: usize,
    places: usize,
    self_loop: f64,
}

impl Case {
    fn d1(&self, from: usize, to: usize) -> f64 {
        self.rates[2 * from + to]
    }
    fn switch(&self, from: usize) -> f64 {
        self.rates[4 + from]
    }
    fn change(&self, from: usize) -> f64 {
        self.rates[6 + from]
    }
    fn exit(&self, from: usize) -> f64 {
        2.0 * self.rates[8 + from]
    }
    fn alpha(&self, phase: usize) -> f64 {
        self.rates[10 + phase] / (self.rates[10] + self.rates[11])
    }

    fn analysed(&self) -> NodeResults {
        let rows =
            |entry: &dyn Fn(usize, usize) -> f64| [0, 1].map(|i| vec![entry(i, 0), entry(i, 1)]);
        let d0 = rows(&|i, j| {
            if i == j { -self.switch(i) - self.d1(i, 0) - self.d1(i, 1) } else { self.switch(i) }
        });
        let t = rows(&|i, j| if i == j { -self.change(i) - self.exit(i) } else { self.change(i) });
        let service = Distribution::phase_type(&[self.alpha(0), self.alpha(1)], &t).unwrap();
        let node = servers(Node::new("q", service), self.count).capacity(self.count + self.places);
        alone(
            Arrivals::map(&d0, &rows(&|i, j| self.d1(i, j))).unwrap(),
            node.route("q", self.self_loop),
        )
    }

    /// Where a job that joins `state` takes it, and with what chance.
    fn joined(&self, (phase, waiting, busy): State) -> Vec<(State, f64)> {
        if busy.len() == self.count {
            return vec![((phase, (waiting + 1).min(self.places), busy), 1.0)];
        }
        [0, 1]
            .map(|first| ((phase, waiting, [&busy[..], &[first]].concat()), self.alpha(first)))
            .into()
    }

    fn moves(&self, (phase, waiting, busy): &State) -> Vec<(State, f64)> {
        let mut moves = vec![((1 - phase, *waiting, busy.clone()), self.switch(*phase))];
        let mut add = |ends: Vec<(State, f64)>, rate: f64| {
            moves.extend(ends.into_iter().map(|(end, chance)| (end, rate * chance)));
        };
        for to in 0..2 {
            add(self.joined((to, *waiting, busy.clone())), self.d1(*phase, to));
        }
        for (server, &at) in busy.iter().enumerate() {
            let (mut changed, mut rest) = (busy.clone(), busy.clone());
            changed[server] = 1 - at;
            rest.remove(server);
            add(vec![((*phase, *waiting, changed), 1.0)], self.change(at));
            let left = match waiting {
                0 => vec![((*phase, 0, rest.clone()), 1.0)],
                _ => self.joined((*phase, waiting - 1, rest.clone())),
            };
            add(left, self.exit(at) * (1.0 - self.self_loop));
            add(self.joined((*phase, *waiting, rest)), self.exit(at) * self.self_loop);
        }
        moves
    }

    fn stationary(&self) -> Vec<(State, f64)> {
        let mut states: Vec<State> = vec![(0, 0, Vec::new())];
        let mut index = HashMap::from([(states[0].clone(), 0)]);
        let (mut edges, mut from) = (Vec::new(), 0);
        while from < states.len() {
            for (end, rate) in self.moves(&states[from]) {
                let to = *index.entry(end.clone()).or_insert_with(|| {
                    states.push(end);
                    states.len() - 1
                });
                edges.push((from, to, rate));
            }
            from += 1;
        }
        let mut balance = DMatrix::zeros(states.len(), states.len());
        for (from, to, rate) in edges {
            balance[(to, from)] += rate;
            balance[(from, from)] -= rate;
        }
        balance.row_mut(0).fill(1.0);
        let law =
            balance.lu().solve(&DVector::from_fn(states.len(), |i, _| f64::from(i == 0))).unwrap();
        states.into_iter().zip(law.iter().copied()).collect()
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn random_nodes(
        rates in vec(0.05..2.0, 12), count in 1..4usize, places in 0..6usize,
        self_loop in prop_oneof![Just(0.0), 0.1..0.7],
    ) {
        let case = Case { rates, count, places, self_loop };
        let (node, chain) = (case.analysed(), case.stationary());
        let mean = |f: &dyn Fn(&State) -> f64| chain.iter().map(|(state, p)| p * f(state)).sum::<f64>();
        let jobs = |state: &State| state.1 + state.2.len();
        let throughput = mean(&|state| state.2.iter().map(|&at| case.exit(at)).sum());
        let lost = mean(&|state| {
            f64::from(jobs(state) == count + places) * (case.d1(state.0, 0) + case.d1(state.0, 1))
        });
        assert_close(node.mean_queue_length, mean(&|state| jobs(state) as f64), 1e-9);
        assert_close(node.mean_waiting_time, mean(&|state| state.1 as f64) / throughput, 1e-9);
        assert_close(node.throughput, throughput, 1e-9);
        assert_close(node.loss_probability, lost / (lost + throughput), 1e-9);
        for (n, &chance) in node.distribution.unwrap().probability.iter().enumerate() {
            assert_close(chance, mean(&|state| f64::from(jobs(state) == n)), 1e-9);
        }
        prop_assert_eq!(node.trust, Trust::Exact);
    }
}
