//! Each feature against a formula.

use super::*;
use Figure::*;

/// Class `high` brings a load of 0.3 in exponential times of 1, and `low` 0.4 in constant times of 2.
fn two_classes(discipline: &str) -> NodeResults {
    let low = format!("discipline = '{discipline}'\nclasses.low.service = {{ {} }}", constant(2.0));
    let text = source("high", 0.3, "routes = { q = 1 }")
        + &source("low", 0.2, "routes = { q = 1 }")
        + &node("q", &exponential(1.0), &low)
        + "[classes.high]\npriority = 1";
    run(&text).nodes.remove(0)
}

/// Σ λ E[S²] / 2 of those classes.
const RESIDUAL_WORK: f64 = (0.3 * 2.0 + 0.2 * 4.0) / 2.0;

#[test]
fn priorities_follow_cobham() {
    let q = two_classes("priority");
    assert_holds(class(&q, "high").estimate(MeanWaitingTime), RESIDUAL_WORK / 0.7);
    assert_holds(class(&q, "low").estimate(MeanWaitingTime), RESIDUAL_WORK / (0.7 * 0.3));
    assert_holds(class(&q, "low").estimate(Utilization), 0.4);
}

#[test]
fn preemption_hides_the_low_class_and_stretches_its_service() {
    let q = two_classes("preemptive");
    let (high, low) = (class(&q, "high"), class(&q, "low"));
    assert_holds(high.estimate(MeanResponseTime), 1.0 / 0.7);
    assert_holds(high.estimate(ResponseTimePercentile(95.0)), 20f64.ln() / 0.7);
    let response = 2.0 / 0.7 + RESIDUAL_WORK / (0.7 * 0.3);
    assert_holds(low.estimate(MeanResponseTime), response);
    assert_holds(low.estimate(MeanWaitingTime), response - 2.0);
}

#[test]
fn sharing_stretches_each_class_alike() {
    let q = two_classes("ps");
    assert_holds(class(&q, "high").estimate(MeanResponseTime), 1.0 / 0.3);
    assert_holds(class(&q, "low").estimate(MeanResponseTime), 2.0 / 0.3);
    assert_holds(class(&q, "low").estimate(Utilization), 0.4);
    assert_holds(q.estimate(MeanNumberWaiting), 0.7 / 0.3 - 0.7);
}

#[test]
fn the_order_of_service_changes_the_tail_and_not_the_mean() {
    let tails = ["fcfs", "random", "lcfs"].map(|order| {
        let q = two_classes(order);
        assert_holds(q.estimate(MeanWaitingTime), RESIDUAL_WORK / 0.3);
        q.get(WaitingTimePercentile(99.0)).unwrap()
    });
    assert!(1.2 * tails[0] < tails[1] && 1.2 * tails[1] < tails[2], "{tails:?}");
}

#[test]
fn the_machine_repairman() {
    let text = format!("[sources.s]\npopulation = 5\nthink = {{ {} }}\n", exponential(4.0))
        + "routes = { q = 1 }\n"
        + &node("q", &exponential(1.0), "");
    let (results, law) = (run(&text), birth_death(5, |n| (5.0 - n) / 4.0, |_| 1.0));
    assert_holds(results.nodes[0].estimate(MeanQueueLength), expect(&law, |n| n));
    assert_holds(results.network.estimate(MeanResponseTime), 5.0 / (1.0 - law[0]) - 4.0);
}

#[test]
fn erlang_a() {
    let more = format!("servers = 3\npatience = {{ {} }}", exponential(2.0));
    let mut options = lasting(400_000);
    options.measures = options.measures.wait_over(0.0).unwrap();
    let text = single(&poisson(3.5), &exponential(1.0), &more);
    let q = simulate(&network(&text), &options, &()).unwrap().results.nodes.remove(0);
    let law = birth_death(200, |_| 3.5, |n| n.min(3.0) + (n - 3.0).max(0.0) / 2.0);
    let waiting = expect(&law, |n| (n - 3.0).max(0.0));
    assert_holds(q.estimate(MeanQueueLength), expect(&law, |n| n));
    assert_holds(q.estimate(MeanNumberWaiting), waiting);
    assert_holds(q.estimate(AbandonProbability), waiting / 2.0 / 3.5);
    assert_holds(q.estimate(ServiceLevel), law[..3].iter().sum());
}

#[test]
fn batches_follow_the_formula_of_mx_g_1() {
    for (batch, square) in [("2", 4.0), ("{ mean = 2 }", 6.0), ("[0.5, 0, 0.5]", 5.0)] {
        let text = source("s", 0.3, &format!("batch = {batch}\nroutes = {{ q = 1 }}"))
            + &node("q", "type = 'erlang', phases = 2, mean = 1", "");
        let wait = (0.6 * 1.5 + square / 2.0 - 1.0) / (2.0 * 0.4);
        assert_holds(run(&text).nodes[0].estimate(MeanWaitingTime), wait);
    }
}

fn forked(fork: &str, more: &str) -> String {
    source("s", 0.6, "routes = { f = 1 }")
        + &format!("[forks.f]\n{fork}\n")
        + &node("a", &exponential(1.0), more)
        + &node("b", &exponential(1.0), more)
}

#[test]
fn a_two_way_fork_follows_nelson_and_tantawi() {
    let results = run(&forked("to = ['a', 'b']", ""));
    assert_holds(results.forks[0].estimate(MeanResponseTime), (12.0 - 0.6) / 8.0 / 0.4);
    assert_holds(results.network.estimate(Throughput), 0.6);
}

#[test]
fn forks_of_delays_give_order_statistics() {
    let delays = "servers = 'infinite'";
    let second = run(&forked("to = ['a', 'b', 'b']\nwait_for = 2", delays));
    assert_holds(second.network.estimate(MeanResponseTime), 1.0 / 3.0 + 1.0 / 2.0);
    assert_holds(second.nodes[1].estimate(MeanQueueLength), 1.2);
    let nested = run(&forked("to = ['a', 'g']\n[forks.g]\nto = ['a', 'b']", delays));
    assert_holds(nested.network.estimate(MeanResponseTime), 1.0 + 1.0 / 2.0 + 1.0 / 3.0);
}

#[test]
fn a_job_is_lost_once_too_few_tasks_can_end() {
    // Three tasks come at once to room for two.
    let lost = |needed: usize| {
        let fork = format!("to = ['a', 'a', 'a', 'b']\nwait_for = {needed}");
        let text = forked(&fork, "capacity = 2").replace(&exponential(1.0), &exponential(1e-7));
        run(&text).network.loss_probability
    };
    assert!(lost(3) < 1e-4 && lost(4) == 1.0);
}

#[test]
fn two_stations_with_blocking() {
    // The first never starves, so the second and the blocked job are M/M/1/3 at a load of 1.25.
    let text = "[sources.s]\npopulation = 9\nroutes = { a = 1 }\n".to_owned()
        + &node("a", &exponential(0.8), "routes = { b = 1 }")
        + &node("b", &exponential(1.0), "capacity = 2\nwhen_full = 'block'");
    let (results, law) = (run(&text), birth_death(3, |_| 1.25, |_| 1.0));
    assert_holds(results.network.estimate(Throughput), 1.0 - law[0]);
    assert_holds(results.nodes[0].estimate(BlockedProbability), law[3]);
    assert_holds(results.nodes[0].estimate(Utilization), 1.0 - law[3]);
    assert_holds(results.nodes[1].estimate(MeanQueueLength), expect(&law, |n| n.min(2.0)));
}

#[test]
fn a_server_with_breakdowns_is_m_g_1_of_completion_times() {
    // A unit of service meets 0.2 failures of length 2. With exponential service, sharing the server
    // leaves the number of jobs as it is.
    let (mean, square) = (1.4, 2.0 * 1.4 * 1.4 + 0.2 * 4.0);
    for discipline in ["fcfs", "ps"] {
        let (up, down) = (exponential(5.0), constant(2.0));
        let more = format!(
            "discipline = '{discipline}'\nbreakdowns = {{ up = {{ {up} }}, down = {{ {down} }} }}"
        );
        let q = run(&single(&poisson(0.5), &exponential(1.0), &more)).nodes.remove(0);
        assert_holds(q.estimate(MeanResponseTime), mean + 0.5 * square / (2.0 * 0.3));
        assert_holds(q.estimate(DownProbability), 0.2);
        assert_holds(q.estimate(Utilization), 0.5);
    }
}

#[test]
fn speeds_make_a_birth_and_death_process() {
    let speed = |n: f64| [1.0, 0.9, 0.7][(n as usize).min(3) - 1];
    let law = birth_death(300, |_| 1.0, |n| n.min(2.0) * speed(n));
    for discipline in ["fcfs", "ps"] {
        let more = format!("servers = 2\nspeeds = [1, 0.9, 0.7]\ndiscipline = '{discipline}'");
        let q = run(&single(&poisson(1.0), &exponential(1.0), &more)).nodes.remove(0);
        assert_holds(q.estimate(MeanQueueLength), expect(&law, |n| n));
        assert_holds(q.estimate(MeanWaitingTime), expect(&law, |n| n) - 1.0);
        assert_holds(q.estimate(Utilization), expect(&law, |n| n.min(2.0) / 2.0));
    }
}

#[test]
fn balancers_split_a_stream_or_pool_their_nodes() {
    let balanced = |rule: &str, more: &str| {
        let text = source("s", 1.2, "routes = { lb = 1 }")
            + &format!("[balancers.lb]\nrule = '{rule}'\nto = ['a', 'b']\n")
            + &node("a", &exponential(1.0), more)
            + &node("b", &exponential(1.0), more);
        run(&text)
    };
    assert_holds(balanced("random", "").network.estimate(MeanResponseTime), 1.0 / 0.4);
    // In turn, each node is E₂/M/1.
    let root = (0..500).fold(0.0, |root: f64, _| (1.2 / (2.2 - root)).powi(2));
    assert_holds(
        balanced("round_robin", "").network.estimate(MeanResponseTime),
        1.0 / (1.0 - root),
    );
    let erlang_b = birth_death(2, |_| 1.2, |n| n)[2];
    for rule in ["shortest_queue", "two_choices"] {
        let results = balanced(rule, "capacity = 1");
        assert_holds(results.network.estimate(LossProbability), erlang_b);
        assert_holds(results.nodes[1].estimate(Utilization), 0.6 * (1.0 - erlang_b));
    }
}

#[test]
fn a_region_round_one_node_holds_its_queue_or_drops_it() {
    let pooled = |more: &str| {
        let region = format!("[regions.pool]\nnodes = ['q']\ncapacity = 2\n{more}");
        run(&single(&poisson(0.6), &exponential(1.0), &region))
    };
    let results = pooled("");
    assert_holds(results.regions[0].estimate(MeanQueueLength), 1.5);
    assert_holds(results.regions[0].estimate(MeanWaitingTime), 0.36 / 0.4);
    assert_holds(results.nodes[0].estimate(MeanQueueLength), 0.6 + 0.36);
    let full = birth_death(2, |_| 0.6, |_| 1.0)[2];
    assert_holds(pooled("when_full = 'drop'").regions[0].estimate(LossProbability), full);
}

#[test]
fn retries_follow_the_retrial_queue() {
    let text = single(&poisson(0.5), &exponential(1.0), "capacity = 1\nfallback = { orbit = 1 }")
        + &node("orbit", &exponential(2.0), "servers = 'infinite'\nroutes = { q = 1 }");
    let results = run(&text);
    // Falin and Templeton: the orbit holds ρ (ρ + λ / θ) / (1 − ρ).
    assert_holds(results.nodes[1].estimate(MeanQueueLength), 0.5 * (0.5 + 1.0) / 0.5);
    assert_eq!(results.network.loss_probability, 0.0);
    assert!(results.warnings.iter().all(|warning| warning.code() != "two-states"));
}

#[test]
fn a_path_makes_a_kelly_network() {
    let text = source("s", 0.2, "path = ['a', 'b', 'a', 'b', 'a']")
        + &node("a", &exponential(1.0), "")
        + &node("b", &exponential(1.0), "");
    assert_holds(run(&text).network.estimate(MeanResponseTime), 3.0 / 0.4 + 2.0 / 0.6);
}
