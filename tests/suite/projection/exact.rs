//! Cases with a closed form.

use super::{BURSTS, analysed, network, p99};
use approx::assert_relative_eq;
use queuenet::analysis::analyze;
use queuenet::results::{Measures, Trust};

const POISSON: &str =
    "[sources.in]\narrivals = { type = 'poisson', rate = 1 }\nroutes = { a = 1 }\n";

#[test]
fn a_jackson_network_with_a_loop_has_the_product_form() {
    let results = analysed(&format!(
        "{POISSON}[nodes.a]\nservice = {{ type = 'exponential', mean = 0.4 }}\nroutes = {{ b = 1 }}
         [nodes.b]\nservice = {{ type = 'exponential', mean = 0.5 }}\nservers = 2\nroutes = {{ a = 0.5 }}"
    ));
    // Both get 2 jobs per unit of time: M/M/1 at load 0.8, and M/M/2 at load 0.5.
    for (node, length) in results.nodes.iter().zip([4.0, 4.0 / 3.0]) {
        assert_eq!(node.trust, Trust::Exact);
        assert_relative_eq!(node.mean_queue_length, length, max_relative = 1e-9);
    }
}

#[test]
fn a_node_that_only_sources_feed_is_exact_and_the_next_is_not() {
    let results = analysed(
        "[sources.in]\narrivals = { type = 'erlang', phases = 2, mean = 1 }\nroutes = { a = 1 }
         [nodes.a]\nservice = { type = 'exponential', rate = 2 }\nroutes = { b = 1 }
         [nodes.b]\nservice = { type = 'exponential', rate = 2 }",
    );
    // GI/M/1: σ = (2 / (4 − 2σ))² has the root (3 − √5) / 2, and L = ρ / (1 − σ).
    let sigma = (3.0 - 5f64.sqrt()) / 2.0;
    assert_relative_eq!(
        results.nodes[0].mean_queue_length,
        0.5 / (1.0 - sigma),
        max_relative = 1e-9
    );
    assert_eq!(results.nodes[0].trust, Trust::Exact);
    assert!(matches!(results.nodes[1].trust, Trust::Estimated(_)));
}

#[test]
fn general_laws_give_the_pollaczek_khinchine_mean() {
    for (law, scv) in [
        ("type = 'deterministic', mean = 0.8", 0.0),
        ("type = 'uniform', min = 0, max = 1.6", 1.0 / 3.0),
        ("type = 'lognormal', mean = 0.8, scv = 0.1", 0.1),
        ("type = 'lognormal', mean = 0.8, scv = 20", 20.0),
        ("type = 'gamma', mean = 0.8, scv = 5", 5.0),
        ("type = 'weibull', mean = 0.8, scv = 0.6", 0.6),
    ] {
        let results = analysed(&format!("{POISSON}[nodes.a]\nservice = {{ {law} }}"));
        assert_relative_eq!(
            results.nodes[0].mean_waiting_time,
            1.6 * (1.0 + scv),
            max_relative = 1e-6
        );
        assert_ne!(results.nodes[0].trust, Trust::Exact, "{law}");
    }
}

#[test]
fn a_run_of_constant_servers_waits_as_its_slowest_would_alone() {
    let node = |name, mean, next| {
        format!(
            "[nodes.{name}]\nservice = {{ type = 'deterministic', mean = {mean} }}\nroutes = {{ {next} }}\n"
        )
    };
    let results = analysed(
        &[POISSON.into(), node("a", 0.6, "b = 1"), node("b", 0.3, "c = 1"), node("c", 0.8, "")]
            .concat(),
    );
    let alone = |load: f64| load * load / (2.0 * (1.0 - load));
    for (node, wait) in results.nodes.iter().zip([alone(0.6), 0.0, alone(0.8) - alone(0.6)]) {
        assert_relative_eq!(node.mean_waiting_time, wait, max_relative = 1e-6);
    }
    assert_relative_eq!(p99(&results.nodes[1].response_time_percentiles), 0.3, max_relative = 1e-9);
}

#[test]
fn a_jackson_tandem_has_erlang_journeys() {
    let results = analysed(&format!(
        "{POISSON}[nodes.a]\nservice = {{ type = 'exponential', rate = 2 }}\nroutes = {{ b = 1 }}
         [nodes.b]\nservice = {{ type = 'exponential', rate = 2 }}"
    ));
    // The two times are independent and exponential with rate 1 (Reich).
    for percentile in &results.network.response_time_percentiles {
        let time = percentile.time.unwrap();
        assert_relative_eq!(
            (1.0 + time) * (-time).exp(),
            1.0 - percentile.percent / 100.0,
            max_relative = 1e-3
        );
    }
}

#[test]
fn a_delay_holds_its_flow_times_its_mean_and_has_a_distribution() {
    let text = format!(
        "[sources.in]\narrivals = {BURSTS}\nroutes = {{ a = 1 }}
         [nodes.a]\nservice = {{ type = 'exponential', mean = 0.5 }}\nroutes = {{ b = 1 }}
         [nodes.b]\nservice = {{ type = 'exponential', mean = 7 }}\nservers = 'infinite'"
    );
    let mut options = super::options();
    options.measures = Measures::default().distribution("b");
    let delay = &analyze(&network(&text), &options).unwrap().nodes[1];
    assert_relative_eq!(delay.mean_queue_length, 7.0, max_relative = 1e-9);
    assert_relative_eq!(
        p99(&delay.response_time_percentiles),
        7.0 * 100f64.ln(),
        max_relative = 1e-6
    );
    assert_relative_eq!(
        delay.distribution.as_ref().unwrap().tail.iter().sum::<f64>(),
        7.0,
        max_relative = 1e-6
    );
}
