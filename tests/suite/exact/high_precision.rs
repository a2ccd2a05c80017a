//! Large and rare cases, against sums in 256 bits and in fractions.

use super::{assert_close, exponential, poisson, solved};
use num_bigint::{BigInt, BigUint};
use num_traits::{One, ToPrimitive, Zero};
use queuenet::results::{Measures, Trust};

const BITS: u64 = 256;

/// `digits` × 2^`exponent`.
#[derive(Clone, Default)]
struct Big {
    digits: BigUint,
    exponent: i64,
}

impl Big {
    fn new(digits: BigUint, exponent: i64) -> Self {
        let excess = digits.bits().saturating_sub(BITS);
        Self { digits: digits >> excess, exponent: exponent + excess as i64 }
    }

    fn one() -> Self {
        Self::new(BigUint::one(), 0)
    }

    fn scaled(&self, times: usize, over: usize) -> Self {
        Self::new(((&self.digits * times) << BITS) / over, self.exponent - BITS as i64)
    }

    fn times(&self, other: &Self) -> Self {
        Self::new(&self.digits * &other.digits, self.exponent + other.exponent)
    }

    fn plus(&self, other: &Self) -> Self {
        if self.digits.is_zero() || other.digits.is_zero() {
            return if self.digits.is_zero() { other } else { self }.clone();
        }
        let least = self.exponent.min(other.exponent);
        let aligned = |it: &Self| &it.digits << (it.exponent - least) as u64;
        Self::new(aligned(self) + aligned(other), least)
    }

    fn over(&self, other: &Self) -> f64 {
        let digits = self.digits.to_f64().unwrap() / other.digits.to_f64().unwrap();
        digits * 2f64.powi((self.exponent - other.exponent) as i32)
    }
}

/// The weights of a birth-death chain, given each ratio as a fraction.
fn weights(last: usize, ratio: impl Fn(usize) -> (usize, usize)) -> Vec<Big> {
    let mut weights = vec![Big::one()];
    (1..=last).for_each(|n| weights.push(weights[n - 1].scaled(ratio(n).0, ratio(n).1)));
    weights
}

fn sum(weights: &[Big], of: impl Fn(usize) -> usize) -> Big {
    weights.iter().enumerate().fold(Big::default(), |sum, (n, it)| sum.plus(&it.scaled(of(n), 1)))
}

#[test]
fn closed_networks_of_5000_jobs_and_256_servers_keep_nine_digits() {
    // Idle, at the knee, with both nodes near their limits, and far past the knee.
    for (jobs, think, servers, pool, single) in [
        (5000, 9000, 256, 200, 1),
        (5000, 4750, 256, 255, 1),
        (5000, 100, 256, 256, 1),
        (5000, 1, 256, 1000, 3),
        (700, 60, 64, 190, 3),
    ] {
        let text = format!(
            "[sources.s]\npopulation = {jobs}\nthink = {}\nroutes = {{ pool = 1 }}\n\
             [nodes.pool]\nservers = {servers}\nservice = {}\nroutes = {{ single = 1 }}\n\
             [nodes.single]\nservice = {}",
            exponential(think as f64),
            exponential(pool as f64),
            exponential(single as f64),
        );
        let mut rest = weights(jobs, |n| (think, n));
        (1..=jobs).for_each(|n| rest[n] = rest[n].plus(&rest[n - 1].scaled(single, 1)));
        let alone = weights(jobs, |n| (pool, n.min(servers)));
        let at_pool = |all: usize| -> Vec<Big> {
            (0..=all).map(|n| alone[n].times(&rest[all - n])).collect()
        };
        let (law, constant) = (at_pool(jobs), sum(&at_pool(jobs), |_| 1));
        let throughput = sum(&at_pool(jobs - 1), |_| 1).over(&constant);
        let waiting = sum(&law, |n| n.saturating_sub(servers)).over(&constant);

        let results = solved(&text, Measures::default().distribution("pool"), "product-form");
        let found = &results.nodes[0];
        assert_close(found.throughput, throughput);
        assert_close(found.mean_queue_length, sum(&law, |n| n).over(&constant));
        assert_close(found.mean_waiting_time, waiting / throughput);
        let everywhere = results.nodes.iter().map(|node| node.mean_queue_length).sum::<f64>();
        assert_close(everywhere + throughput * think as f64, jobs as f64);
        let listed = found.distribution.as_ref().unwrap().probability.iter().zip(&law);
        listed
            .filter(|(p, _)| **p > 1e-40)
            .for_each(|(&p, it)| assert_close(p, it.over(&constant)));
    }
}

#[test]
fn erlang_a_with_5000_agents_keeps_nine_digits() {
    let (agents, patience) = (5000, 4);
    for rate in [4700, 5000, 5200] {
        let text = format!(
            "[sources.s]\n{}\nroutes = {{ a = 1 }}\n\
             [nodes.a]\nservers = {agents}\nservice = {}\npatience = {}",
            poisson(rate as f64),
            exponential(1.0),
            exponential(patience as f64),
        );
        let waiting = |n: usize| n.saturating_sub(agents);
        let law = weights(9000, |n| (rate * patience, n.min(agents) * patience + waiting(n)));
        let total = sum(&law, |_| 1);
        // With k ahead, a job is served after stages of rates c + j/patience for j = k + 1, …, 1.
        let (mut served, mut waits, mut stages) =
            (sum(&law[..agents], |_| 1).over(&total), 0.0, 0.0);
        for (ahead, weight) in law[agents..].iter().enumerate() {
            let leaving = agents as f64 + (ahead + 1) as f64 / patience as f64;
            stages += leaving.recip();
            served += weight.over(&total) * agents as f64 / leaving;
            waits += weight.over(&total) * agents as f64 / leaving * stages;
        }

        let found = &solved(&text, Measures::default(), "markov-chain").nodes[0];
        assert_close(found.mean_queue_length, sum(&law, |n| n).over(&total));
        assert_close(found.mean_number_waiting, sum(&law, waiting).over(&total));
        assert_close(
            found.abandon_probability,
            sum(&law, waiting).over(&total) / (patience * rate) as f64,
        );
        assert_close(found.mean_waiting_time, waits / served);
        assert_eq!(found.trust, Trust::Exact);
    }
}

type BigRational = num_rational::Ratio<BigInt>;

/// The steady state of a chain with whole rates, by Gaussian elimination in fractions.
fn stationary(states: usize, rates: &[(usize, usize, i64)]) -> Vec<f64> {
    let mut rows = vec![vec![BigRational::zero(); states + 1]; states];
    for &(from, to, rate) in rates {
        rows[to][from] += BigRational::from_integer(rate.into());
        rows[from][from] -= BigRational::from_integer(rate.into());
    }
    rows[states - 1].fill(BigRational::one());
    for pivot in 0..states {
        let unit: Vec<BigRational> =
            rows[pivot].iter().map(|it| it / &rows[pivot][pivot]).collect();
        for row in rows.iter_mut().filter(|row| !row[pivot].is_zero()) {
            let factor = row[pivot].clone();
            row.iter_mut().zip(&unit).for_each(|(entry, unit)| *entry -= &factor * unit);
        }
        rows[pivot] = unit;
    }
    let scaled = |it: &BigRational| ((it.numer() << 512u32) / it.denom()).to_f64().unwrap();
    rows.iter().map(|row| scaled(&row[states]) * 0.5f64.powi(512)).collect()
}

#[test]
fn a_loss_of_one_in_a_trillion_keeps_nine_digits() {
    let text = format!(
        "[sources.s]\n{}\nroutes = {{ a = 1 }}\n\
         [nodes.a]\nservice = {}\ncapacity = 3\nroutes = {{ b = 1 }}\n\
         [nodes.b]\nservice = {}\ncapacity = 6",
        poisson(1.0),
        exponential(0.5),
        exponential(1.0 / 64.0),
    );
    let (state, mut rates) = (|a: usize, b: usize| 7 * a + b, Vec::new());
    for (a, b) in (0..=3).flat_map(|a| (0..=6).map(move |b| (a, b))) {
        rates.extend((a < 3).then(|| (state(a, b), state(a + 1, b), 1)));
        rates.extend((a > 0).then(|| (state(a, b), state(a - 1, (b + 1).min(6)), 2)));
        rates.extend((b > 0).then(|| (state(a, b), state(a, b - 1), 64)));
    }
    let law = stationary(28, &rates);
    let loss = (1..=3).map(|a| law[state(a, 6)]).sum::<f64>() / law[7..].iter().sum::<f64>();
    assert!(loss < 1e-11, "{loss}");
    assert_close(
        solved(&text, Measures::default(), "markov-chain").nodes[1].loss_probability,
        loss,
    );
}

#[test]
fn a_rare_loss_behind_an_unlimited_queue_keeps_nine_digits() {
    // An M/M/1 queue's departures are Poisson (Burke), so the second node is M/M/1/39.
    let text = format!(
        "[sources.s]\n{}\nroutes = {{ a = 1 }}\n\
         [nodes.a]\nservice = {}\nroutes = {{ b = 1 }}\n[nodes.b]\nservice = {}\ncapacity = 39",
        poisson(1.0),
        exponential(0.6),
        exponential(0.5),
    );
    let results = solved(&text, Measures::means_only(), "markov-chain");
    assert_close(results.nodes[1].loss_probability, 1.0 / (2f64.powi(40) - 1.0));
}
