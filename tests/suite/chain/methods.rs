//! Every method against a dense matrix exponential, and against closed forms.

use super::{Case, generator, options};
use nalgebra::{DMatrix, DVector};
use queuenet::Error;
use queuenet::chain::{Chain, Measure, Method, Options, Rewards, Tolerance};
use std::collections::HashMap;

/// The reward rate at `time` and its integral, from one Padé exponential.
fn dense(
    generator: &DMatrix<f64>,
    start: &DVector<f64>,
    rewards: &DVector<f64>,
    time: f64,
) -> [f64; 2] {
    let states = start.len();
    let mut bordered = generator.clone().resize(states + 1, states + 1, 0.0);
    bordered.view_mut((0, states), (states, 1)).copy_from(rewards);
    let power = (bordered * time).exp();
    let rate = start.dot(&(power.view((0, 0), (states, states)) * rewards));
    [rate, start.dot(&power.view((0, states), (states, 1)))]
}

#[test]
fn all_methods_agree_with_the_matrix_exponential_within_their_bounds() {
    let times = [40.0, 0.0, 0.02, 1.5];
    let mut answers: HashMap<&str, usize> = HashMap::new();
    for seed in 0..90 {
        let case = Case::random(seed);
        let (rewards, last) = (case.rewards(), case.chain.states() - 1);
        let full = generator(&case.chain);
        let mut stopped = full.clone();
        stopped.row_mut(last).fill(0.0);
        let target = DVector::from_fn(last + 1, |state, _| f64::from(state == last));
        let expected = times.map(|time| {
            let [rate, sum] = dense(&full, &case.start, &case.rewards, time);
            let average = if time > 0.0 { sum / time } else { rate };
            [rate, sum, average, dense(&stopped, &case.start, &target, time)[0]]
        });
        let measures = [
            Measure::Rate(&rewards),
            Measure::Accumulated(&rewards),
            Measure::Average(&rewards),
            Measure::Reach(&[last]),
        ];
        let epsilon = [1e-3, 1e-6, 1e-9, 1e-11][seed as usize % 4];
        for (which, measure) in measures.into_iter().enumerate() {
            for &method in Method::ALL {
                let solution = match case.chain.solve(
                    measure,
                    &times,
                    &options(method, Tolerance::Absolute(epsilon)),
                ) {
                    Err(Error::Invalid(faults)) if faults[0].message.contains("does not apply") => {
                        continue;
                    }
                    outcome => outcome.unwrap(),
                };
                *answers.entry(method.name()).or_default() += 1;
                for (point, expected) in solution.points.iter().zip(&expected) {
                    let context = format!("seed {seed}, measure {which}, {method:?}: {point:?}");
                    // The reference has rounding errors of its own, which grow with Λt.
                    let slack =
                        1e-15 * (4.0 + full.amax() * point.time) * expected[which].abs().max(1.0);
                    assert!(
                        (point.value - expected[which]).abs() <= point.error_bound + slack,
                        "{context} {expected:?}"
                    );
                    assert!(point.error_bound <= epsilon, "{context}");
                }
            }
        }
    }
    for method in ["auto", "standard", "squaring", "regenerative"] {
        assert_eq!(answers[method], 360, "{method}");
    }
    assert!(
        answers["steady-state-detection"] > 200 && answers["split-regenerative"] > 80,
        "{answers:?}"
    );
}

/// Two units, one repairman; the system is lost when both are down.
fn duplex(failure: f64, repair: f64) -> Chain {
    Chain::new(3, [(0, 1, 2.0 * failure), (1, 0, repair), (1, 2, failure)]).unwrap()
}

#[test]
fn very_long_missions_match_the_closed_form() {
    let (failure, repair) = (1e-6_f64, 10.0);
    let (sum, product) = (3.0 * failure + repair, 2.0 * failure * failure);
    let fast = (sum + (sum * sum - 4.0 * product).sqrt()) / 2.0;
    let slow = product / fast;
    let lost = Rewards::indicator([2]);
    let times = [1e5, 1e9, 1e13, 1e14];
    for method in [Method::Auto, Method::Regenerative, Method::Squaring] {
        let options = options(method, Tolerance::default());
        let solution =
            duplex(failure, repair).solve(Measure::Reach(&[2]), &times, &options).unwrap();
        for point in solution.points {
            let expected = (-fast * (-slow * point.time).exp_m1() - slow) / (fast - slow);
            assert!(
                (point.value - expected).abs() <= point.error_bound,
                "{method:?} {point:?} {expected}"
            );
            assert!(
                point.error_bound <= 1e-10 * expected && point.steps < 100,
                "{method:?} {point:?}"
            );
        }
        let total =
            duplex(failure, repair).solve(Measure::Accumulated(&lost), &[1e13], &options).unwrap();
        let expected = 1e13 + (fast / slow * (-slow * 1e13).exp_m1() + slow / fast) / (fast - slow);
        assert!(
            (total.points[0].value - expected).abs() <= total.points[0].error_bound,
            "{method:?} {total:?}"
        );
    }
}

#[test]
fn a_million_steps_stay_within_the_allowance_for_rounding() {
    // A fast pair of states, left slowly from either: the survival is exactly exponential.
    for leak in [1e-12, 1e-9, 1e-6] {
        let chain = Chain::new(3, [(0, 1, 1.0), (1, 0, 0.7), (0, 2, leak), (1, 2, leak)]).unwrap();
        let alive = Rewards::indicator([0, 1]);
        for method in [Method::Standard, Method::Regenerative, Method::Squaring] {
            let options = options(method, Tolerance::Absolute(1e-15));
            let point = &chain.solve(Measure::Rate(&alive), &[1e6], &options).unwrap().points[0];
            let error = (point.value - (-leak * 1e6).exp()).abs();
            assert!(
                error <= point.error_bound && point.error_bound < 1e-12,
                "{method:?} {leak} {error:e} {point:?}"
            );
        }
    }
}

/// Three kinds of five units. Repair begins once two units have failed, and goes on until all
/// work. The last state is the loss of three units of a kind.
fn deferred_repair() -> Chain {
    let number = |failed: [usize; 3], repairing: bool| {
        failed[0] + 3 * failed[1] + 9 * failed[2] + 27 * usize::from(repairing)
    };
    let mut transitions = Vec::new();
    for state in 0..54 {
        let (failed, repairing) = ([state % 3, state / 3 % 3, state / 9 % 3], state >= 27);
        let total: usize = failed.iter().sum();
        for kind in 0..3 {
            let (mut more, mut fewer) = (failed, failed);
            more[kind] += 1;
            let to = if more[kind] == 3 { 54 } else { number(more, repairing || total >= 1) };
            transitions.push((state, to, 1e-4 * (5 - failed[kind]) as f64));
            if repairing && failed[kind] > 0 {
                fewer[kind] -= 1;
                transitions.push((
                    state,
                    number(fewer, total > 1),
                    failed[kind] as f64 / total as f64,
                ));
            }
        }
    }
    Chain::new(55, transitions).unwrap()
}

#[test]
fn splitting_saves_nearly_all_steps_under_deferred_repair() {
    let solve = |method| {
        let options = options(method, Tolerance::Absolute(1e-10));
        deferred_repair().solve(Measure::Reach(&[54]), &[1e4], &options).unwrap()
    };
    let [split, whole, auto] =
        [Method::SplitRegenerative, Method::Regenerative, Method::Auto].map(solve);
    assert_eq!((auto.method, auto.regenerative_state), (Some(Method::SplitRegenerative), Some(0)));
    let (split, whole) = (&split.points[0], &whole.points[0]);
    assert!((split.value - whole.value).abs() <= split.error_bound + whole.error_bound);
    assert!(split.steps < 40 && whole.steps > 5000, "{split:?} {whole:?}");
}

#[test]
fn a_method_that_does_not_apply_names_the_condition() {
    let refusal = |transitions: &[(usize, usize, f64)], method, state| {
        let mut options = options(method, Tolerance::default());
        options.regenerative_state = state;
        let chain = Chain::new(5, transitions.iter().copied()).unwrap();
        chain
            .solve(Measure::Rate(&Rewards::indicator([1, 3])), &[1.0], &options)
            .unwrap_err()
            .to_string()
    };
    let two_traps = [(0, 1, 1.0), (1, 2, 1.0), (2, 1, 1.0), (0, 3, 1.0), (3, 4, 1.0), (4, 3, 1.0)];
    let one_trap = &two_traps[..3];
    let cases = [
        (refusal(&two_traps, Method::SteadyStateDetection, None), "2 different closed classes"),
        (refusal(&two_traps, Method::Regenerative, None), "one closed class, and there are 2"),
        (refusal(one_trap, Method::Regenerative, Some(0)), "0 is outside the chain's closed class"),
        (
            refusal(one_trap, Method::Regenerative, Some(4)),
            "never reaches the regenerative state 4",
        ),
        (refusal(&two_traps[..1], Method::Regenerative, Some(1)), "1 is absorbing"),
        (refusal(one_trap, Method::SplitRegenerative, None), "needs an absorbing state"),
        (refusal(&two_traps[..4], Method::SplitRegenerative, None), "state 1 is not one"),
        (
            refusal(&[(0, 2, 1.0), (2, 0, 1.0), (2, 1, 1.0)], Method::SplitRegenerative, None),
            "no such subset",
        ),
    ];
    for (message, condition) in cases {
        assert!(message.contains(condition), "{message}");
    }
}

#[test]
fn results_keep_under_a_change_of_time_unit() {
    for seed in 0..12 {
        let case = Case::random(seed);
        let rewards = case.rewards();
        let solve = |unit: f64| {
            let rates = case.chain.transitions().map(|(from, to, rate)| (from, to, rate * unit));
            let chain = Chain::new(case.chain.states(), rates).unwrap();
            let solution =
                chain.solve(Measure::Average(&rewards), &[300.0 / unit], &Options::default());
            solution.unwrap().points.remove(0)
        };
        let (slow, fast) = (solve(1e-9), solve(1e9));
        assert!(
            (slow.value - fast.value).abs() <= slow.error_bound + fast.error_bound,
            "{slow:?} {fast:?}"
        );
    }
}

#[test]
fn a_large_chain_gives_the_same_digits_on_any_number_of_threads() {
    let states = 100_000;
    let steps = (0..states - 1).flat_map(|n| [(n, n + 1, 0.1), (n + 1, n, 1.0)]);
    let chain = Chain::new(states, steps).unwrap();
    let busy = Rewards::indicator(1..states);
    for method in [Method::Standard, Method::Regenerative] {
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let options = options(method, Tolerance::Absolute(1e-9));
            pool.install(|| chain.solve(Measure::Rate(&busy), &[50.0], &options).unwrap())
        });
        assert_eq!(one, three);
        assert!((one.points[0].value - 0.1).abs() < 2e-9);
    }
}

#[test]
fn wrong_input_is_refused() {
    assert!(Chain::new(0, []).is_err());
    assert!(matches!(Chain::new(usize::MAX, []), Err(Error::Limit(_))));
    for transition in [(0, 2, 1.0), (0, 1, -1.0), (0, 1, f64::NAN), (0, 1, f64::INFINITY)] {
        assert!(Chain::new(2, [transition]).is_err(), "{transition:?}");
    }
    let chain = duplex(0.1, 1.0);
    assert!(chain.clone().starting_from(&[(0, 0.5), (1, 0.4)]).is_err());
    for times in [&[][..], &[-1.0], &[f64::NAN], &[1e300]] {
        assert!(
            chain.solve(Measure::Reach(&[2]), times, &Options::default()).is_err(),
            "{times:?}"
        );
    }
    assert!(chain.solve(Measure::Reach(&[3]), &[1.0], &Options::default()).is_err());
    let standard = options(Method::Standard, Tolerance::default());
    assert!(matches!(chain.solve(Measure::Reach(&[2]), &[1e12], &standard), Err(Error::Limit(_))));
}
