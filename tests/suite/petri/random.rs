//! On random small nets, every method agrees with the others and with the simulator.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use queuenet::chain::Tolerance;
use queuenet::law::Distribution;
use queuenet::petri::{Net, Reward, Transition};
use queuenet::regenerative::{Measure, Method, Options, Solution, Subject, solve};
use queuenet::simulation::{self, Length, simulate_net, simulate_net_over_time};

const PLACES: [&str; 3] = ["a", "b", "c"];
const TOKENS: Subject = Subject::Rewards(&["tokens"]);
/// A 95 % half width times this is five standard errors.
const FIVE_SIGMA: f64 = 2.55;

fn exponential() -> impl Strategy<Value = Distribution> {
    (2..=6).prop_map(|mean| Distribution::exponential(f64::from(mean) / 2.0).unwrap())
}

fn general() -> impl Strategy<Value = Distribution> {
    (0..4, 1..=3).prop_map(|(kind, size)| {
        let size = f64::from(size) / 2.0;
        let law = match kind {
            0 => Distribution::deterministic(size + 0.5),
            1 => Distribution::uniform(size - 0.5, size + 0.5),
            2 => Distribution::erlang(2, size + 1.0),
            _ => Distribution::discrete(&[size, 2.0], &[0.5, 0.5]),
        };
        law.unwrap()
    })
}

/// Two tokens move round a ring. A fourth transition competes for them, and an immediate one may
/// pass a pair on. The last delay of the ring is exponential, so that no net is periodic.
fn nets(law: impl Strategy<Value = Distribution> + 'static) -> impl Strategy<Value = Net> {
    let laws = (prop::array::uniform3(prop_oneof![3 => law, 1 => exponential()]), exponential());
    (laws, 0..3_usize, 0..2_i64, 1..4_u32, any::<bool>()).prop_map(
        |((laws, last), from, priority, weight, passes)| {
            let link = |name: &str, from: usize, to: usize| {
                Transition::new(name).input(PLACES[from], 1).output(PLACES[to % 3], 1)
            };
            let [first, second, rival] = laws;
            let pass = Transition::new("pass")
                .input("b", 2)
                .output("c", 2)
                .guard(u8::from(passes).to_string());
            (Net::builder().place("a", 2).place("b", 0).place("c", 0))
                .transition(link("first", 0, 1).delay(first))
                .transition(link("second", 1, 2).delay(second))
                .transition(link("last", 2, 0).delay(last).speed("c"))
                .transition(
                    link("rival", from, from + 2)
                        .delay(rival)
                        .priority(priority)
                        .weight(weight.to_string()),
                )
                .transition(pass)
                .reward(Reward::new("tokens").rate("c"))
                .reward(
                    Reward::new("lossy").rate("a").impulse("first", "1 + b").keep("second", "0.5"),
                )
                .build()
                .unwrap()
        },
    )
}

fn by(
    method: Method,
    epsilon: f64,
    net: &Net,
    subject: Subject,
    measure: Measure,
    times: &[f64],
) -> Solution {
    let mut options = Options::default();
    (options.method, options.tolerance) = (method, Some(Tolerance::Absolute(epsilon)));
    solve(net, subject, measure, times, &options).unwrap()
}

fn agree(one: &Solution, other: &Solution) -> Result<(), TestCaseError> {
    for (a, b) in one.points.iter().zip(&other.points) {
        prop_assert!(
            (a.value - b.value).abs() <= a.error_bound + b.error_bound + 1e-12,
            "{a:?} {b:?}"
        );
    }
    Ok(())
}

fn simulation(events: u64) -> simulation::Options {
    let mut options = simulation::Options::default();
    options.length = Length::Exactly(events);
    options
}

fn config(cases: u32) -> ProptestConfig {
    let cases = std::env::var("NET_CASES").map_or(cases, |given| given.parse().unwrap());
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(15),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Default::default()
    }
}

proptest! {
    #![proptest_config(config(12))]

    #[test]
    fn general_nets_agree_over_time(net in nets(general())) {
        let times = [1.0, 2.5, 4.0];
        let steps = by(Method::Steps, 1e-4, &net, TOKENS, Measure::Rate, &times);
        agree(&steps, &by(Method::StateClasses, 1e-2, &net, TOKENS, Measure::Rate, &times))?;
        let simulated = simulate_net_over_time(&net, &times, &simulation(100_000), &()).unwrap();
        for (point, run) in steps.points.iter().zip(simulated.node("c").unwrap()) {
            let margin = FIVE_SIGMA * run.half_widths.unwrap().mean_queue_length + point.error_bound;
            prop_assert!((point.value - run.mean_queue_length).abs() <= margin + 1e-9, "{point:?} {run:?}");
        }
    }

    #[test]
    fn general_nets_agree_in_the_long_run(net in nets(general())) {
        let [auto, steps] = [Method::Auto, Method::Steps].map(|method| by(method, 1e-3, &net, TOKENS, Measure::Average, &[f64::INFINITY]));
        agree(&auto, &steps)?;
        let simulated = simulate_net(&net, &simulation(100_000), &()).unwrap().results;
        let run = simulated.node("c").unwrap().estimate(queuenet::results::Figure::MeanQueueLength).unwrap();
        let margin = FIVE_SIGMA * run.half_width().unwrap() + auto.points[0].error_bound;
        prop_assert!((auto.points[0].value - run.value).abs() <= margin + 1e-9, "{auto:?} {run:?}");
    }

    #[test]
    fn exponential_nets_agree_by_every_method(net in nets(exponential())) {
        let times = [0.5, 3.0];
        for measure in [Measure::Rate, Measure::Accumulated, Measure::Reach] {
            let exact = by(Method::Auto, 1e-10, &net, TOKENS, measure, &times);
            agree(&exact, &by(Method::Steps, 1e-6, &net, TOKENS, measure, &times))?;
            agree(&exact, &by(Method::StateClasses, 1e-4, &net, TOKENS, measure, &times))?;
        }
        let [exact, steps] = [Method::Auto, Method::Steps].map(|method| by(method, 1e-6, &net, Subject::Rewards(&["lossy"]), Measure::Moments(2), &times));
        agree(&exact, &steps)?;
    }
}
