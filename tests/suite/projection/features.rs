//! Batches, speeds, patience, fallbacks, breakdowns and balancers, against theory and exact chains.

use super::{BURSTS, network, p99};
use approx::assert_relative_eq;
use proptest::prelude::*;
use queuenet::Error;
use queuenet::analysis::{Method, Options, analyze};
use queuenet::results::{Estimate, Figure, Measures, Results, Trust};

fn by(method: Method, text: &str, measures: Measures) -> Result<Results, Error> {
    let mut options = Options::default();
    (options.method, options.measures) = (method, measures);
    analyze(&network(text), &options)
}

fn projected(text: &str) -> Results {
    by(Method::Projection, text, Measures::default()).unwrap()
}

/// For the two hardest cases, whose errors the docs state.
#[track_caller]
fn assert_covers(estimate: Option<Estimate>, truth: f64) {
    let Estimate { value, uncertainty, .. } = estimate.unwrap();
    let (error, stated) = ((value / truth - 1.0).abs(), uncertainty.unwrap());
    assert!(error < stated.min(0.03), "{value} ± {stated} for {truth}");
}

fn exponential(mean: f64) -> String {
    format!("{{ type = 'exponential', mean = {mean} }}")
}

/// A Poisson source that feeds `q`, whose keys and all that follows are `rest`.
fn poisson(rate: f64, rest: &str) -> String {
    let source = format!("arrivals = {{ type = 'poisson', rate = {rate} }}\nroutes = {{ q = 1 }}");
    format!("[sources.s]\n{source}\n[nodes.q]\n{rest}")
}

#[test]
fn erlang_a_with_5000_agents() {
    // From the birth-death sums in 60 digits.
    for (rate, length, abandonment, wait) in [
        (4950.0, 4957.15930052659, 1.44632333870518e-3, 2.88370857667627e-3),
        (5200.0, 5400.00080557745, 3.84616933802793e-2, 7.83417603152121e-2),
    ] {
        let keys = format!("service = {}\npatience = {}", exponential(1.0), exponential(2.0));
        let results = projected(&poisson(rate, &format!("servers = 5000\n{keys}")));
        let node = &results.nodes[0];
        assert_eq!(node.trust, Trust::Exact);
        assert_relative_eq!(node.mean_queue_length, length, max_relative = 1e-9);
        assert_relative_eq!(node.abandon_probability, abandonment, max_relative = 1e-9);
        assert_relative_eq!(node.mean_waiting_time, wait, max_relative = 1e-9);
    }
}

#[test]
fn constant_patience_gives_barrers_formulas() {
    for rate in [0.7_f64, 1.6] {
        // The offered wait has the density p λ exp((λ − 1) x) up to the limit, and then falls at rate 1.
        let (limit, within) = (2.0, 0.5);
        let up_to = |time: f64| 1.0 + rate * ((rate - 1.0) * time).exp_m1() / (rate - 1.0);
        let beyond = rate * ((rate - 1.0) * limit).exp();
        let keys =
            format!("service = {}\npatience = {{ type = 'constant', mean = 2 }}", exponential(1.0));
        let measures = Measures::default().wait_over(within).unwrap();
        let results = by(Method::Projection, &poisson(rate, &keys), measures).unwrap();
        let (node, total) = (&results.nodes[0], up_to(limit) + beyond);
        assert_eq!(node.trust, Trust::Exact);
        assert_relative_eq!(node.abandon_probability, beyond / total, max_relative = 1e-9);
        assert_relative_eq!(
            node.service_level.unwrap(),
            up_to(within) / total,
            max_relative = 1e-8
        );
    }
}

#[test]
fn the_uncertainty_covers_constant_service_with_constant_patience() {
    // A patience of one service admits a job only if it finds nobody waiting: M/D/1/2.
    let constant = "{ type = 'constant', mean = 1 }";
    let node =
        &projected(&poisson(0.8, &format!("service = {constant}\npatience = {constant}"))).nodes[0];
    let loss = 1.0 - 1.0 / ((-0.8_f64).exp() + 0.8);
    assert_covers(node.estimate(Figure::AbandonProbability), loss);
}

#[test]
fn batches_give_the_formula_of_the_batch_queue() {
    for (batch, mean, square) in
        [("4", 4.0, 16.0), ("{ mean = 2.5 }", 2.5, 10.0), ("[0.5, 0, 0.5]", 2.0, 5.0)]
    {
        let text = poisson(0.7 / mean, "service = { type = 'erlang', phases = 2, mean = 1 }");
        let node =
            &projected(&text.replace("routes", &format!("batch = {batch}\nroutes"))).nodes[0];
        let wait = (0.7 * 1.5 + square / mean - 1.0) / (2.0 * 0.3);
        assert_relative_eq!(node.mean_waiting_time, wait, max_relative = 4e-5);
        assert_ne!(node.trust, Trust::Exact);
    }
}

#[test]
fn speeds_give_a_birth_death_law_and_no_percentiles() {
    let keys = format!("service = {}\nspeeds = [0.5, 1, 2]", exponential(1.0));
    let node = &projected(&poisson(1.0, &keys)).nodes[0];
    // The weights are 1, 2, 2, 1, 1/2, …
    assert_relative_eq!(node.mean_queue_length, 14.0 / 7.0, max_relative = 1e-12);
    assert_relative_eq!(node.utilization, 6.0 / 7.0, max_relative = 1e-12);
    assert_relative_eq!(node.mean_waiting_time, 1.0, max_relative = 1e-12);
    assert_eq!(node.response_time_percentiles[0].time, None);
}

#[test]
fn breakdowns_lengthen_the_service() {
    let (up, down) = (exponential(10.0), "{ type = 'erlang', phases = 2, mean = 2 }");
    let keys =
        format!("service = {}\nbreakdowns = {{ up = {up}, down = {down} }}", exponential(1.0));
    let node = &projected(&poisson(0.5, &keys)).nodes[0];
    let square = 2.0 * 1.2 * 1.2 + 0.1 * 6.0;
    assert_relative_eq!(node.mean_response_time, 1.2 + 0.5 * square / 0.8, max_relative = 1e-9);
    assert_relative_eq!(node.utilization, 0.5, max_relative = 1e-9);
    assert_relative_eq!(node.down_probability, 0.1, max_relative = 1e-9);
}

#[test]
fn a_round_robin_makes_erlang_arrivals() {
    let service = format!("service = {}", exponential(1.0));
    let pair =
        format!("[nodes.a]\n{service}\n[nodes.b]\n{service}\n[balancers.lb]\nto = ['a', 'b']");
    let first = format!("service = {}\nroutes = {{ lb = 1 }}", exponential(0.5));
    let with = |rule| projected(&poisson(1.0, &format!("{first}\n{pair}\nrule = '{rule}'")));
    // The root of σ = 1 / (2 − σ)².
    let root = (3.0 - 5_f64.sqrt()) / 2.0;
    let (in_turn, at_random) = (with("round_robin"), with("random"));
    assert_eq!(in_turn.nodes.len(), 3);
    assert_relative_eq!(
        in_turn.nodes[2].mean_queue_length,
        0.5 / (1.0 - root),
        max_relative = 1e-9
    );
    let tail = 100_f64.ln() / (1.0 - root);
    assert_relative_eq!(
        p99(&in_turn.nodes[1].response_time_percentiles),
        tail,
        max_relative = 1e-6
    );
    assert_relative_eq!(at_random.nodes[2].mean_queue_length, 1.0, max_relative = 1e-9);
}

#[test]
fn an_overflow_completes_erlangs_loss_system() {
    let group =
        |size| format!("service = {}\nservers = {size}\ncapacity = {size}", exponential(1.0));
    let nodes = format!("{}\nfallback = {{ more = 1 }}\n[nodes.more]\n{}", group(4), group(3));
    let results = projected(&poisson(5.0, &nodes));
    let loss = (1..=7).fold(1.0, |loss, servers| 5.0 * loss / (f64::from(servers) + 5.0 * loss));
    assert_relative_eq!(results.network.loss_probability, loss, max_relative = 2e-3);
    assert_relative_eq!(results.network.mean_response_time, 1.0, max_relative = 1e-3);
}

fn retrials(rate: f64) -> String {
    let orbit =
        format!("servers = 'infinite'\nservice = {}\nroutes = {{ q = 1 }}", exponential(2.0));
    let node = format!("service = {}\ncapacity = 1\nfallback = {{ orbit = 1 }}", exponential(1.0));
    poisson(rate, &format!("{node}\n[nodes.orbit]\n{orbit}"))
}

#[test]
fn retries_give_the_orbit_of_the_retrial_queue() {
    let (load, results) = (0.6, projected(&retrials(0.6)));
    let orbit = load * load * (1.0 + 2.0) / (1.0 - load);
    assert_covers(results.nodes[1].estimate(Figure::MeanQueueLength), orbit);
    assert_relative_eq!(results.network.throughput, load, max_relative = 1e-9);
    let overloaded = by(Method::Projection, &retrials(1.2), Measures::default());
    let barely = by(Method::Projection, &retrials(1.001), Measures::default());
    assert!(barely.is_err(), "{barely:?}");
    assert!(matches!(overloaded, Err(Error::Unstable(_))), "{overloaded:?}");
}

#[test]
fn what_it_was_not_taught_is_refused_by_name() {
    let (service, constant) = (exponential(1.0), "{ type = 'constant', mean = 9 }");
    for (keys, words) in [
        (format!("breakdowns = {{ up = {constant}, down = {service} }}"), "not exponential"),
        (format!("speeds = [2]\nbreakdowns = {{ up = {service}, down = {service} }}"), "`speeds`"),
        ("routes = { lb = 0.5 }\n[balancers.lb]\nrule = 'round_robin'\nto = ['q']".into(), "loop"),
        (format!("patience = {service}\nfallback = {{ q = 0.5 }}"), "leads back"),
    ] {
        let text = poisson(0.1, &format!("service = {service}\n{keys}"));
        let error = by(Method::Projection, &text, Measures::default()).unwrap_err();
        assert!(
            matches!(error, Error::Unsupported(_)) && error.to_string().contains(words),
            "{error}"
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 6,
        rng_seed: proptest::test_runner::RngSeed::Fixed(12),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_uncertainty_covers_the_exact_chain(
        servers in 1..4_u32,
        phases in 1..3_u32,
        load in 0.7..1.4,
        patience in 0.5..3.0,
        share in 0.3..1.0,
    ) {
        let text = format!(
            "[sources.s]\narrivals = {BURSTS}\nroutes = {{ q = 1 }}
            [nodes.q]\nservers = {servers}\npatience = {}\nfallback = {{ rest = {share} }}
            service = {{ type = 'erlang', phases = {phases}, mean = {} }}
            [nodes.rest]\nservice = {}\ncapacity = 6\nspeeds = [1, 1.5]",
            exponential(patience), load * f64::from(servers), exponential(2.0),
        );
        let [found, exact] = [Method::Projection, Method::Exact]
            .map(|method| by(method, &text, Measures::means_only()).unwrap());
        for (found, exact) in found.nodes.iter().zip(&exact.nodes) {
            for figure in [Figure::MeanQueueLength, Figure::Throughput, Figure::AbandonProbability] {
                let (estimate, truth) = (found.estimate(figure).unwrap(), exact.get(figure).unwrap());
                let error = (estimate.value - truth).abs();
                prop_assert!(error <= 0.01 * truth, "{figure}: {estimate:?} for {truth}");
                prop_assert!(error <= 2.0 * estimate.half_width().unwrap() + 1e-5 * truth, "{figure}");
            }
        }
    }
}
