//! Nets whose answers are known exactly.

use super::{machine, net};
use queuenet::chain::{self, Chain, Rewards, Tolerance};
use queuenet::regenerative::{Measure, Method, Options, Subject, solve};
use statrs::distribution::{ContinuousCDF, Discrete, Gamma, LogNormal, Poisson, Weibull};
use statrs::statistics::Distribution;

const INF: f64 = f64::INFINITY;
const REWARD: Subject = Subject::Rewards(&["it"]);

/// Checks each value, or each moment, against its own bound and against six digits.
#[track_caller]
fn gives(text: &str, subject: Subject, measure: Measure, points: &[f64], truths: &[f64]) {
    let mut options = Options::default();
    options.tolerance = Some(Tolerance::Relative(1e-6));
    let solution = solve(&net(text), subject, measure, points, &options).unwrap();
    let figures: Vec<(f64, f64)> = (solution.points.into_iter())
        .flat_map(|point| match point.moments {
            Some(all) => all.values.into_iter().zip(all.error_bounds).collect(),
            None => vec![(point.value, point.error_bound)],
        })
        .collect();
    assert_eq!(figures.len(), truths.len());
    for ((value, bound), truth) in figures.into_iter().zip(truths) {
        let allowed = bound.min(1e-6 * truth.abs()) + 1e-12;
        assert!((value - truth).abs() <= allowed, "{value} ± {bound} for {truth}");
    }
}

/// One timer with this law, started at time 0.
fn timer(law: &str) -> String {
    format!("places.on = 1\nlabels.on = 'on'\n[transitions.t]\ninput.on = 1\ndelay = {{ {law} }}")
}

#[test]
fn availability_depends_only_on_the_mean_repair() {
    for law in [
        "type = 'deterministic', mean = 3",
        "type = 'lognormal', mean = 3, scv = 4",
        "type = 'weibull', mean = 3, scv = 2",
        "type = 'pareto', mean = 3, scv = 1",
        "type = 'hyperexponential', mean = 3, scv = 5",
        "type = 'triangular', min = 1, mode = 2, max = 6",
        "type = 'discrete', values = [0, 6], probabilities = [0.5, 0.5]",
    ] {
        gives(&machine(law, ""), Subject::Label("up"), Measure::Rate, &[INF], &[0.4]);
    }
}

#[test]
fn a_timer_follows_its_law_between_steps_too() {
    let times = [0.7, std::f64::consts::E];
    let check = |law: String, survival: &dyn Fn(f64) -> f64| {
        gives(&timer(&law), Subject::Label("on"), Measure::Rate, &times, &times.map(survival));
    };
    let (weibull, lognormal) = (Weibull::new(2.0, 2.0).unwrap(), LogNormal::new(0.5, 0.4).unwrap());
    let moments = |law: &dyn Distribution<f64>| {
        let mean = law.mean().unwrap();
        format!("mean = {mean}, scv = {}", law.variance().unwrap() / mean / mean)
    };
    check(format!("type = 'weibull', {}", moments(&weibull)), &|t| weibull.sf(t));
    check(format!("type = 'lognormal', {}", moments(&lognormal)), &|t| lognormal.sf(t));
    check("type = 'uniform', min = 0.5, max = 3".into(), &|t| (3.0 - t) / 2.5);
}

#[test]
fn a_density_that_is_singular_at_0_is_extrapolated() {
    // Two gamma times in a row are one gamma time.
    let text = "places = { a = 1, b = 0 }\nlabels.on = 'a + b'\n\
        [transitions.s]\ninput.a = 1\noutput.b = 1\ndelay = { type = 'gamma', mean = 1.5, scv = 0.6666666666666666 }\n\
        [transitions.t]\ninput.b = 1\ndelay = { type = 'gamma', mean = 2.5, scv = 0.4 }";
    gives(
        text,
        Subject::Label("on"),
        Measure::Rate,
        &[3.0],
        &[Gamma::new(4.0, 1.0).unwrap().sf(3.0)],
    );
}

#[test]
fn the_mean_time_to_failure_has_the_whole_law_of_repair() {
    // Two units, one spare: the system fails if the spare does during a repair of exactly 1.
    let text = "places.broken = 0\nlabels.alive = 'broken < 2'\n\
        [transitions.fail]\noutput.broken = 1\ninhibit.broken = 2\ndelay = { type = 'exponential', rate = 0.001 }\n\
        [transitions.repair]\ninput.broken = 1\ninhibit.broken = 2\ndelay = { type = 'deterministic', mean = 1 }";
    let truth = 1000.0 * (1.0 - 1.0 / f64::exp_m1(-0.001));
    gives(text, Subject::Label("alive"), Measure::Accumulated, &[INF], &[truth]);
    gives(text, Subject::Label("!alive"), Measure::Reach, &[INF], &[1.0]);
}

#[test]
fn a_total_has_the_moments_of_its_one_delay() {
    gives(
        &timer("type = 'uniform', min = 1, max = 3"),
        Subject::Label("on"),
        Measure::Moments(2),
        &[INF],
        &[2.0, 13.0 / 3.0],
    );
    gives(
        &timer("type = 'exponential', mean = 2"),
        Subject::Label("on"),
        Measure::Moments(2),
        &[INF],
        &[2.0, 8.0],
    );
}

#[test]
fn a_marking_between_tied_timers_is_never_reached() {
    let text = "places = { a = 1, b = 1 }\nlabels.half = 'a + b == 1'\n\
        [transitions.s]\ninput.a = 1\ndelay = { type = 'deterministic', mean = 0.3 }\n\
        [transitions.t]\ninput.b = 1\ndelay = { type = 'deterministic', mean = 0.3 }";
    for method in [Method::Steps, Method::StateClasses] {
        let mut options = Options::default();
        options.method = method;
        let found = solve(&net(text), Subject::Label("half"), Measure::Reach, &[1.0], &options);
        assert_eq!(found.unwrap().points[0].value, 0.0);
    }
}

#[test]
fn impulses_in_a_loop_of_immediate_transitions_are_geometric() {
    let text = "places.go = 1\nrewards.it.impulse.again = 1\n\
        [transitions.again]\ninput.go = 1\noutput.go = 1\nweight = 3\n[transitions.stop]\ninput.go = 1";
    gives(text, REWARD, Measure::Moments(2), &[0.0], &[3.0, 21.0]);
    gives(text, REWARD, Measure::Accumulated, &[1.0, INF], &[3.0, 3.0]);
}

#[test]
fn work_by_impulses_alone_takes_an_erlang_time() {
    let text = "places.p = 0\nrewards.it.impulse.t = 2\ntransitions.t.delay = { type = 'exponential', rate = 1 }";
    gives(text, REWARD, Measure::CompletionTime(2), &[5.0], &[3.0, 12.0]);
    gives(text, REWARD, Measure::Completed(5.0), &[2.0], &[Gamma::new(3.0, 1.0).unwrap().cdf(2.0)]);
}

#[test]
fn repeated_work_waits_for_repairs_with_a_heavy_tail() {
    let more = "[rewards.it]\nrate = 'up'\nkeep.fail = 0";
    let text = machine("type = 'lognormal', mean = 3, scv = 10", more);
    gives(&text, REWARD, Measure::CompletionTime(1), &[3.0], &[f64::exp_m1(1.5) * (2.0 + 3.0)]);
}

#[test]
fn resumed_work_of_any_law_is_stretched_by_the_availability() {
    let more = "[rewards.it]\nrate = 'up'\nwork = { type = 'uniform', min = 1, max = 3 }";
    gives(
        &machine("type = 'deterministic', mean = 1", more),
        REWARD,
        Measure::CompletionTime(1),
        &[4.0],
        &[6.0],
    );
}

#[test]
fn a_chain_completes_its_work_after_a_poisson_number_of_repairs() {
    let chain = Chain::new(2, [(0, 1, 0.5), (1, 0, 2.0)]).unwrap();
    let times = [2.9, 3.0, 3.5, 8.0];
    let found = chain.completion_probability(
        &Rewards::indicator([0]),
        3.0,
        &times,
        &chain::Options::default(),
    );
    let failures = Poisson::new(1.5).unwrap();
    for (point, time) in found.unwrap().points.iter().zip(times) {
        let repaired =
            |n: u64| failures.pmf(n) * Gamma::new(n as f64, 2.0).unwrap().cdf(time - 3.0);
        let truth =
            if time < 3.0 { 0.0 } else { failures.pmf(0) + (1..60).map(repaired).sum::<f64>() };
        assert!((point.value - truth).abs() <= point.error_bound + 1e-13, "{point:?} for {truth}");
    }
}

#[test]
fn three_rates_complete_alike_by_randomization_and_by_steps() {
    let text = "places.n = 2\nrewards.it = 'n + 1'\n\
        [transitions.down]\ninput.n = 1\ndelay = { type = 'exponential', rate = 1 }\n\
        [transitions.up]\noutput.n = 1\ninhibit.n = 2\ndelay = { type = 'exponential', rate = 0.7 }";
    let [exact, stepped] = [Method::Auto, Method::Steps].map(|method| {
        let mut options = Options::default();
        (options.method, options.tolerance) = (method, Some(Tolerance::Absolute(1e-4)));
        solve(&net(text), REWARD, Measure::Completed(6.0), &[2.0, 2.5, 4.0], &options).unwrap()
    });
    assert!(!exact.is_estimated);
    for (exact, stepped) in exact.points.iter().zip(&stepped.points) {
        assert!((exact.value - stepped.value).abs() <= exact.error_bound + stepped.error_bound);
    }
}
