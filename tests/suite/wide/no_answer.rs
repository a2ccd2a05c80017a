//! Models with no steady state, or with two.

use super::*;
use crate::support::on_network;

#[track_caller]
fn assert_refused(text: &str, words: &[&str]) {
    on_network("simulate", text, &[]).fails(3, words);
    on_network("analyze", text, &[]).fails(3, &[]);
}

fn orbit(back_to: &str) -> String {
    node("orbit", &exponential(2.0), &format!("servers = 'infinite'\nroutes = {{ {back_to} = 1 }}"))
}

#[test]
fn overload_counts_batches_speeds_and_breakdowns() {
    let breakdowns = format!("breakdowns = {{ up = {{ {0} }}, down = {{ {0} }} }}", constant(1.0));
    for (of_source, of_node) in
        [("batch = 2", ""), ("", "speeds = [2, 0.5]"), ("", &breakdowns[..])]
    {
        let text = source("s", 0.6, &format!("routes = {{ q = 1 }}\n{of_source}"))
            + &node("q", &exponential(1.0), of_node);
        assert_refused(&text, &["`q` cannot keep up"]);
    }
}

#[test]
fn overload_through_retries() {
    let retrying = |to: &str| format!("capacity = 2\nfallback = {{ {to} = 1 }}");
    let text = single(&poisson(1.1), &exponential(1.0), &retrying("orbit")) + &orbit("q");
    assert_refused(&text, &["`q` cannot keep up", "tries again"]);
    // No single node is sure to get the work here, so only a run shows it.
    let text = single(&poisson(2.5), &exponential(1.0), &retrying("spare"))
        + &node("spare", &exponential(1.0), &retrying("orbit"))
        + &orbit("q");
    assert_refused(&text, &["pile up", "`orbit`", "`spare`"]);
}

#[test]
fn overload_through_blocking_a_region_or_stragglers() {
    let pair = |first: &str, second: &str| {
        single(&poisson(0.75), &exponential(1.0), &format!("routes = {{ r = 1 }}\n{first}"))
            + &node("r", &exponential(1.0), second)
    };
    assert_refused(&pair("", "capacity = 1\nwhen_full = 'block'"), &["pile up", "`q`", "blocked"]);
    assert_refused(
        &pair("", "[regions.pool]\nnodes = ['q', 'r']\ncapacity = 2"),
        &["pile up", "`pool`"],
    );
    let text = "[sources.s]\npopulation = 2\nroutes = { f = 1 }\n".to_owned()
        + "[forks.f]\nto = ['fast', 'slow']\nwait_for = 1\n"
        + &node("fast", &exponential(1.0), "")
        + &node("slow", &exponential(2.0), "");
    on_network("simulate", text, &[]).fails(3, &["pile up", "`slow`"]);
}

/// Two flows cross two nodes in opposite orders, and each node puts the job that is about to leave
/// first. Both loads are 0.1 + `last`.
fn rybko_stolyar(last: f64) -> String {
    let at = |name: &str, first: &str, other: &str, leaving: &str| {
        let more = format!(
            "discipline = 'preemptive'\nclasses.{first}.routes = {{ {other} = {{ {first}_out = 1 }} }}\n\
             classes.{leaving}_out.service = {{ {} }}\n[classes.{leaving}_out]\npriority = 1",
            exponential(last)
        );
        node(name, &exponential(0.1), &more)
    };
    source("east", 1.0, "routes = { a = 1 }")
        + &source("west", 1.0, "routes = { b = 1 }")
        + &at("a", "east", "b", "west")
        + &at("b", "west", "a", "east")
}

#[test]
fn priorities_can_be_unstable_with_every_load_below_one() {
    assert_refused(&rybko_stolyar(0.6), &["pile up", "`a`", "`b`", "priorities"]);
    assert_holds(run(&rybko_stolyar(0.4)).network.estimate(Figure::Throughput), 2.0);
}

fn blocking_ring(sources: &str, more: &str) -> String {
    let blocks =
        |to: &str| format!("capacity = 20\nwhen_full = 'block'\nroutes = {{ {to} = 0.5 }}");
    sources.to_owned()
        + &node("a", &exponential(1.0), &blocks("b"))
        + &node("b", &exponential(1.0), &blocks("a"))
        + more
}

#[test]
fn a_deadlock_is_refused_however_rare_unless_it_cannot_happen() {
    let open = source("s", 0.1, "routes = { a = 1 }");
    assert_refused(&blocking_ring(&open, ""), &["`a`, `b`", "deadlock"]);
    let held = blocking_ring(&open, "[regions.pool]\nnodes = ['a', 'b']\ncapacity = 39");
    assert_holds(run(&held).network.estimate(Figure::Throughput), 0.1);
    let closed = |population: usize| {
        let think = exponential(400.0);
        blocking_ring(
            &format!(
                "[sources.s]\npopulation = {population}\nthink = {{ {think} }}\nroutes = {{ a = 1 }}\n"
            ),
            "",
        )
    };
    assert_refused(&closed(40), &["deadlock"]);
    assert!(run(&closed(39)).network.throughput > 0.09);
}

#[test]
fn a_run_finds_a_deadlock_that_the_graph_does_not_prove() {
    let text = blocking_ring(&source("s", 1.0, "routes = { a = 1 }"), "")
        .replace(&exponential(1.0), "type = 'uniform', min = 0.1, max = 2")
        .replace("20", "2");
    assert_refused(&text, &["`a`, `b`", "deadlock"]);
}

#[test]
fn a_job_that_circles_in_no_time() {
    let to = |other: &str| format!("capacity = 30\nfallback = {{ {other} = 1 }}");
    let text = single(&poisson(0.1), &exponential(1.0), &to("r"))
        + &node("r", &exponential(1.0), &to("q"));
    assert_refused(&text, &["no time", "`q`, `r`"]);
    let text = "[sources.s]\npopulation = 3\nroutes = { q = 1 }\n".to_owned()
        + &node("q", &exponential(1.0), "capacity = 2");
    assert_refused(&text, &["no time"]);
}

#[test]
fn a_retry_storm_gets_a_warning() {
    // Near empty the node is 30 % busy. Once full it is ten times as slow, and the retries keep it so.
    let speeds = [vec!["1"; 24], vec!["0.1"]].concat().join(", ");
    let more = format!("capacity = 30\nspeeds = [{speeds}]\nfallback = {{ orbit = 0.9 }}");
    let results = run(&(single(&poisson(0.3), &exponential(1.0), &more) + &orbit("q")));
    assert_holds(results.nodes[0].estimate(Figure::MeanQueueLength), 0.3 / 0.7);
    assert!(results.warnings.iter().any(|it| it.code() == "two-states"), "{:?}", results.warnings);
}
