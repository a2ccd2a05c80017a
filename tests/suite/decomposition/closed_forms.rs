//! Single queues with known answers.

use super::*;
use queuenet::results::Trust;

/// The law of the number of jobs in M/M/c/K with mean service time 1, built from its mode outward.
pub fn birth_death(rate: f64, count: usize, capacity: usize) -> Vec<f64> {
    let mode = if rate > count as f64 { capacity } else { rate as usize };
    let ratio = |jobs: usize| rate / jobs.min(count) as f64;
    let mut law = vec![1.0; capacity + 1];
    (mode + 1..=capacity).for_each(|jobs| law[jobs] = law[jobs - 1] * ratio(jobs));
    (0..mode).rev().for_each(|jobs| law[jobs] = law[jobs + 1] / ratio(jobs + 1));
    let total: f64 = law.iter().sum();
    law.iter().map(|weight| weight / total).collect()
}

pub fn mean_of(law: &[f64]) -> f64 {
    law.iter().enumerate().map(|(jobs, chance)| jobs as f64 * chance).sum()
}

#[test]
fn m_m_1() {
    for load in [1e-9, 0.3, 0.9, 0.9999] {
        let node = alone(poisson(load), exponential("q", 1.0));
        assert_close(node.mean_queue_length, load / (1.0 - load), 1e-9);
        assert_close(node.mean_waiting_time, load / (1.0 - load), 1e-9);
        assert_close(node.wait_over_probability.unwrap(), load * (load - 1.0).exp(), 1e-9);
        for (time, tail) in percentiles(&node).into_iter().zip([0.5f64, 0.05, 0.01]) {
            assert_close(time, -tail.ln() / (1.0 - load), 1e-9);
        }
        let law = node.distribution.unwrap();
        assert_close(law.probability[1], load * (1.0 - load), 1e-9);
        assert_close(law.tail[1], load * load, 1e-9);
    }
}

#[test]
fn m_m_c() {
    for (rate, count) in [(1.5, 2), (17.0, 20), (9900.0, 10_000)] {
        let law = birth_death(rate, count, 2 * count + 400);
        let waits: f64 = law[count..].iter().sum();
        let node = || servers(exponential("q", 1.0), count);
        for method in BOTH {
            let results = solve(&network(poisson(rate), [node()]), method);
            assert_close(results.nodes[0].mean_waiting_time, waits / (count as f64 - rate), 1e-9);
            assert_close(results.nodes[0].utilization, rate / count as f64, 1e-9);
        }
        let (p99, drain) = (percentiles(&alone(poisson(rate), node()))[2], count as f64 - rate);
        let waited = (drain * (-p99).exp() - (-drain * p99).exp()) / (drain - 1.0);
        assert_close((1.0 - waits) * (-p99).exp() + waits * waited, 0.01, 1e-9);
    }
}

#[test]
fn m_m_c_k() {
    let cases =
        [(0.5, 1, 1), (0.8, 1, 10), (1.0, 1, 7), (6.0, 3, 12), (90.0, 100, 100), (1e3, 2, 50)];
    for (rate, count, capacity) in cases {
        let law = birth_death(rate, count, capacity);
        let node = servers(exponential("q", 1.0), count).capacity(capacity);
        for method in BOTH {
            let results = solve(&network(poisson(rate), [node.clone()]), method);
            assert_close(results.nodes[0].mean_queue_length, mean_of(&law), 1e-9);
            assert_close(results.nodes[0].loss_probability, law[capacity], 1e-9);
            assert_close(results.network.loss_probability, law[capacity], 1e-9);
        }
    }
}

#[test]
fn the_response_time_of_m_m_1_k_is_a_mix_of_erlang_times() {
    let node = alone(poisson(1.3), exponential("q", 1.0).capacity(12));
    let found = birth_death(1.3, 1, 11);
    for (time, tail) in percentiles(&node).into_iter().zip([0.5, 0.05, 0.01]) {
        let (mut completions, mut survival) = ((-time).exp(), 0.0);
        for done in 0..12 {
            survival += completions * found[done..].iter().sum::<f64>();
            completions *= time / (done + 1) as f64;
        }
        assert_close(survival, tail, 1e-9);
    }
}

#[test]
fn pollaczek_khinchine() {
    let exact = [Distribution::erlang(5, 1.0), Distribution::hyperexponential(1.0, 30.0)];
    let fitted = [
        Distribution::lognormal(1.0, 2.0),
        Distribution::uniform(0.5, 1.5),
        Distribution::weibull(1.0, 0.3),
        Distribution::from_moments(1.0, 3.0, Some(60.0)),
    ];
    for (index, law) in exact.into_iter().chain(fitted).map(Result::unwrap).enumerate() {
        for (load, method) in
            [0.6, 0.9999].into_iter().flat_map(|load| BOTH.map(|method| (load, method)))
        {
            let results = solve(&network(poisson(load), [Node::new("q", law.clone())]), method);
            let wait = load * (1.0 + law.scv()) / (2.0 * (1.0 - load));
            assert_close(results.nodes[0].mean_waiting_time, wait, 1e-9);
            assert_eq!(
                results.nodes[0].trust == Trust::Exact,
                index < 2 && method == Method::BusyPeriod
            );
        }
    }
}

#[test]
fn gi_m_1() {
    for (phases, load) in [(2, 0.5), (6, 0.9)] {
        // σ = A*(1 − σ) is the chance to wait.
        let transform = |s: f64| (1.0 + s / (load * phases as f64)).powi(-(phases as i32));
        let sigma = (0..5000).fold(0.0, |sigma, _| transform(1.0 - sigma));
        let gaps = Distribution::erlang(phases, 1.0 / load).unwrap();
        let node = alone(Arrivals::renewal(gaps), exponential("q", 1.0));
        assert_close(node.mean_queue_length, load / (1.0 - sigma), 1e-9);
        assert_close(percentiles(&node)[2], 100f64.ln() / (1.0 - sigma), 1e-9);
    }
}

#[test]
fn constant_service_keeps_its_atom() {
    let node = alone(poisson(0.1), Node::new("q", Distribution::deterministic(3.0).unwrap()));
    assert_eq!(percentiles(&node)[0], 3.0);
    assert_close(node.mean_waiting_time, 0.3 * 3.0 / (2.0 * 0.7), 0.011);
    // Erlang's law, for waits up to one service time: P(W ≤ t) = (1 − ρ) exp(λ t).
    assert_close(node.wait_over_probability.unwrap(), 1.0 - 0.7 * 0.1f64.exp(), 1e-3);
}

#[test]
fn a_pure_delay_holds_a_poisson_number() {
    let delay = Node::new("q", Distribution::uniform(0.0, 2.0).unwrap()).servers(Servers::Infinite);
    let node = alone(poisson(3.0), delay);
    assert_close(node.mean_queue_length, 3.0, 1e-12);
    assert_close(percentiles(&node)[1], 1.9, 1e-12);
    assert_close(node.distribution.unwrap().probability[2], 4.5 * (-3f64).exp(), 1e-9);
}

#[test]
fn a_loss_system_follows_erlang_b_with_any_service() {
    let node = alone(poisson(3.0), servers(erlang("q", 3, 1.0), 4).capacity(4));
    assert_close(node.loss_probability, birth_death(3.0, 4, 4)[4], 1e-9);
    assert_eq!(node.mean_waiting_time, 0.0);
}

#[test]
fn two_moment_follows_whitts_formulas_through_a_tandem() {
    let gaps = Distribution::hyperexponential(1.0, 4.0).unwrap();
    let nodes = [erlang("a", 2, 0.8).route("b", 0.5), exponential("b", 1.0)];
    let results = solve(&network(Arrivals::renewal(gaps), nodes), Method::TwoMoment);
    assert_close(results.nodes[0].mean_waiting_time, 0.8 * 0.8 / 0.2 * (4.0 + 0.5) / 2.0, 1e-9);
    let split = 0.5 * (0.64 * 0.5 + 0.36 * 4.0) + 0.5;
    assert_close(results.nodes[1].mean_waiting_time, (split + 1.0) / 2.0, 1e-9);
    assert_eq!(results.nodes[1].response_time_percentiles[0].time, None);
}
