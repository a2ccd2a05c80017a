//! Formulas from the textbooks.

use super::{assert_close, exponential, poisson, solved, solved_twice};
use queuenet::results::{Figure, Measures};

const ERLANG: &str = r#"{ type = "erlang", phases = 2, mean = 0.4 }"#;

fn single(source: &str, node: &str) -> String {
    format!("[sources.s]\n{source}\nroutes = {{ a = 1 }}\n[nodes.a]\n{node}\n")
}

#[test]
fn erlang_c_gives_the_waits() {
    let text = single(&poisson(2.0), &format!("servers = 3\nservice = {}", exponential(1.0)));
    for results in solved_twice(&text, &Measures::default().wait_over(0.5).unwrap()) {
        let (node, waits) = (&results.nodes[0], 4.0 / 9.0);
        assert_close(node.mean_waiting_time, waits);
        assert_close(node.wait_over_probability, waits * f64::exp(-0.5));
        assert_close(node.service_level, 1.0 - waits * f64::exp(-0.5));
        assert_close(node.get(Figure::WaitingTimePercentile(99.0)), (100.0 * waits).ln());
        assert_eq!(node.get(Figure::WaitingTimePercentile(50.0)), Some(0.0));
        // The wait and the service have the same rate.
        let p95 = results.network.get(Figure::ResponseTimePercentile(95.0)).unwrap();
        assert_close((1.0 + waits * p95) * (-p95).exp(), 0.05);
    }
}

#[test]
fn a_line_of_single_servers_has_independent_times() {
    let first = format!("service = {}\nroutes = {{ b = 1 }}", exponential(0.5));
    let text =
        single(&poisson(1.0), &first) + &format!("[nodes.b]\nservice = {}", exponential(0.25));
    for results in solved_twice(&text, &Measures::default()) {
        let p99 = results.network.get(Figure::ResponseTimePercentile(99.0)).unwrap();
        assert_close(1.5 * (-p99).exp() - 0.5 * (-3.0 * p99).exp(), 0.01);
    }
}

#[test]
fn processor_sharing_heeds_only_the_mean() {
    let node = "discipline = \"ps\"\nservice = { type = \"lognormal\", mean = 0.4, scv = 9 }";
    let results =
        solved(&single(&poisson(2.0), node), Measures::default().distribution("a"), "product-form");
    assert_close(results.nodes[0].mean_response_time, 2.0);
    assert_close(results.nodes[0].distribution.as_ref().unwrap().tail[9], 0.8f64.powi(10));
    assert_eq!(results.nodes[0].get(Figure::ResponseTimePercentile(99.0)), None);
}

#[test]
fn priorities_follow_cobham_and_the_preemptive_formula() {
    let text = |discipline: &str| {
        format!(
            "[classes.high]\npriority = 1\n\
             [sources.high]\n{}\nroutes = {{ a = 1 }}\n[sources.low]\n{}\nroutes = {{ a = 1 }}\n\
             [nodes.a]\ndiscipline = \"{discipline}\"\nservice = {ERLANG}",
            poisson(0.5),
            poisson(0.75),
        )
    };
    let wait = |discipline: &str, class: &str| {
        let results = solved(&text(discipline), Measures::means_only(), "markov-chain");
        results.nodes[0].classes.iter().find(|it| it.name == class).unwrap().mean_waiting_time
    };
    // The loads are 0.2 and 0.3, and half the second moment of a service is 0.12.
    assert_close(wait("priority", "high"), 1.25 * 0.12 / 0.8);
    assert_close(wait("priority", "low"), 1.25 * 0.12 / (0.8 * 0.5));
    assert_close(wait("preemptive", "high"), 0.5 * 0.12 / 0.8);
    assert_close(wait("preemptive", "low"), 1.25 * 0.12 / (0.8 * 0.5) + 0.4 / 0.8 - 0.4);
}

#[test]
fn batches_queue_as_their_second_moment_says() {
    for (batch, mean, square) in
        [("3", 3.0, 9.0), ("{ mean = 2 }", 2.0, 6.0), ("[0.5, 0, 0.5]", 2.0, 5.0)]
    {
        let source = format!("{}\nbatch = {batch}", poisson(0.5 / mean));
        let text = single(&source, &format!("service = {}", exponential(1.0)));
        let results = solved(&text, Measures::default(), "markov-chain");
        assert_close(results.nodes[0].mean_queue_length, (1.0 + square / mean) / 2.0);
    }
}

#[test]
fn breakdowns_make_a_longer_service() {
    let (service, up, down) = (exponential(0.4), exponential(2.0), exponential(1.0));
    let node = format!("service = {service}\nbreakdowns = {{ up = {up}, down = {down} }}");
    let results = solved(&single(&poisson(1.0), &node), Measures::default(), "markov-chain");
    // With its repairs a service has mean 0.6, and second moment 1.5² · 0.32 + 0.2 · 2.
    assert_close(results.nodes[0].mean_response_time, 0.6 + 1.12 / (2.0 * 0.4));
    assert_close(results.nodes[0].utilization, 0.4);
    assert_close(results.nodes[0].down_probability, 0.2);
}

#[test]
fn a_fork_of_two_follows_flatto_and_hahn() {
    let service = exponential(0.4);
    let text = format!(
        "[sources.s]\n{}\nroutes = {{ f = 1 }}\n[forks.f]\nto = [\"a\", \"b\"]\n\
         [nodes.a]\nservice = {service}\n[nodes.b]\nservice = {service}",
        poisson(1.0)
    );
    let results = solved(&text, Measures::means_only(), "markov-chain");
    assert_close(results.forks[0].mean_response_time, (12.0 - 0.4) / 8.0 * 0.4 / 0.6);
    assert_close(results.network.mean_response_time, (12.0 - 0.4) / 8.0 * 0.4 / 0.6);
}

#[test]
fn a_region_of_one_place_is_one_server_for_both_nodes() {
    let service = exponential(0.2);
    let text = single(&poisson(1.0), &format!("service = {service}\nroutes = {{ b = 1 }}"))
        + &format!(
            "[nodes.b]\nservice = {service}\n[regions.r]\nnodes = [\"a\", \"b\"]\ncapacity = 1"
        );
    let region =
        &solved(&text, Measures::default().wait_over(0.0).unwrap(), "markov-chain").regions[0];
    assert_close(region.mean_waiting_time, 0.12 / 0.6);
    assert_close(region.wait_over_probability, 0.4);
}

#[test]
fn retries_follow_the_retrial_queue() {
    let node = format!("service = {}\ncapacity = 1\nfallback = {{ orbit = 1 }}", exponential(0.5));
    let orbit =
        format!("servers = \"infinite\"\nservice = {}\nroutes = {{ a = 1 }}", exponential(2.0));
    let text = single(&poisson(1.0), &node) + "[nodes.orbit]\n" + &orbit;
    let results = solved(&text, Measures::means_only(), "markov-chain");
    // ρ (λ + ρ θ) / ((1 − ρ) θ), with θ the rate of retrying.
    assert_close(results.nodes[1].mean_queue_length, 0.5 * (1.0 + 0.25) / 0.25);
}

#[test]
fn blocking_without_a_buffer_gives_two_thirds() {
    let first = format!("service = {}\nroutes = {{ b = 1 }}", exponential(1.0));
    let text = single("population = 4", &first)
        + &format!(
            "[nodes.b]\nservice = {}\ncapacity = 1\nwhen_full = \"block\"",
            exponential(1.0)
        );
    let results = solved(&text, Measures::default(), "markov-chain");
    assert_close(results.network.throughput, 2.0 / 3.0);
    assert_close(results.nodes[0].blocked_probability, 1.0 / 3.0);
}

#[test]
fn a_journey_counts_only_the_jobs_that_are_not_lost() {
    let node = |next: &str| format!("service = {}\ncapacity = 1\n{next}", exponential(1.0));
    let text = single(&poisson(1.0), &node("routes = { b = 1 }")) + "[nodes.b]\n" + &node("");
    let results = solved(&text, Measures::default(), "markov-chain");
    // A job that is admitted finds `b` busy half the time, and then survives half the time, after a
    // first service of mean 1.5.
    assert_close(results.network.mean_response_time, 1.0 + (0.5 + 0.25 * 1.5) / 0.75);
    assert_close(results.network.loss_probability, 1.0 - 0.5 * 0.75);
}

#[test]
fn a_rare_but_long_backlog_is_not_cut_away() {
    let (service, up, down) = (exponential(0.01), exponential(1e4), exponential(2.0));
    let node = format!("service = {service}\nbreakdowns = {{ up = {up}, down = {down} }}");
    let results = solved(&single(&poisson(50.0), &node), Measures::means_only(), "markov-chain");
    let (mean, square) = (0.01 * 1.0002, 2.0 * (0.01 * 1.0002f64).powi(2) + 1e-6 * 8.0);
    assert_close(results.nodes[0].mean_response_time, mean + 50.0 * square / (2.0 - 100.0 * mean));
}

#[test]
fn tasks_that_outlive_a_closed_job_are_all_served() {
    let service = exponential(0.2);
    let text = format!(
        "[sources.s]\npopulation = 1\nthink = {}\nroutes = {{ f = 1 }}\n\
         [forks.f]\nto = [\"a\", \"b\"]\nwait_for = 1\n\
         [nodes.a]\nservice = {service}\n[nodes.b]\nservice = {service}",
        exponential(2.0)
    );
    let results = solved(&text, Measures::means_only(), "markov-chain");
    assert_close(results.nodes[1].utilization, 0.2 * results.network.throughput);
    assert_close(results.network.throughput, 1.0 / (2.0 + results.forks[0].mean_response_time));
}
