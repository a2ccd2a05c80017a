//! What holds on random wide models.

use super::*;
use crate::simulation::visits;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use queuenet::simulation::Outcome;

const RATE: f64 = 0.25;
const DISCIPLINES: [&str; 6] = ["fcfs", "ps", "priority", "preemptive", "lcfs", "random"];
const RULES: [&str; 4] = ["round_robin", "shortest_queue", "two_choices", "random"];

/// The keys of a node but for its routes. Its load stays below 0.7.
fn any_node() -> impl Strategy<Value = String> {
    let laws = [exponential(0.6), constant(0.5), "type = 'gamma', mean = 0.4, scv = 2".to_owned()];
    let extras = [
        format!("patience = {{ {} }}", constant(0.5)),
        format!(
            "breakdowns = {{ up = {{ {} }}, down = {{ {} }} }}",
            constant(3.0),
            exponential(0.5)
        ),
        "speeds = [1, 1.5, 0.9]".to_owned(),
    ];
    let rooms = ["", "capacity = 2", "capacity = 2\nwhen_full = 'block'"];
    let parts =
        (0..3usize, 0..6usize, 1..3, 0..3usize, prop::sample::subsequence(extras.to_vec(), 0..=3));
    parts.prop_map(move |(law, discipline, servers, room, extras)| {
        let (law, discipline, extras) = (&laws[law], DISCIPLINES[discipline], extras.join("\n"));
        format!(
            "service = {{ {law} }}\ndiscipline = '{discipline}'\nservers = {servers}\n{}\n{extras}",
            rooms[room]
        )
    })
}

/// Two classes go through a balancer, a fork and a region. `ROUTES` stands for where `low` enters.
fn any_model() -> impl Strategy<Value = String> {
    let nodes = prop::array::uniform4(any_node());
    (nodes, 0..4usize, 1..3, 1..4, any::<bool>()).prop_map(|([a, b, c, d], rule, needed, room, drops)| {
        let (rule, when_full) = (RULES[rule], if drops { "drop" } else { "wait" });
        source("high", RATE / 2.0, "batch = 2\nroutes = { lb = 1 }")
            + &source("low", RATE, "routes = { ROUTES }")
            + &format!(
                "[classes.high]\npriority = 1\n[balancers.lb]\nrule = '{rule}'\nto = ['a', 'b']\n\
                 [nodes.a]\n{a}\nroutes = {{ c = 0.5, a = 0.1 }}\nfallback = {{ b = 0.5 }}\n\
                 [nodes.b]\n{b}\nroutes = {{ f = 0.5 }}\n\
                 [forks.f]\nto = ['c', 'd']\nwait_for = {needed}\n\
                 [nodes.c]\n{c}\nroutes = {{ d = 0.4 }}\n[nodes.d]\n{d}\n\
                 [regions.pool]\nnodes = ['c', 'd']\ncapacity = {room}\nwhen_full = '{when_full}'\n"
            )
    })
}

fn briefly(text: &str) -> Results {
    simulate(&network(text), &lasting(60_000), &()).unwrap().results
}

/// Whether two estimates of one figure are within twice their half widths of each other.
fn agree(a: Option<Estimate>, b: Option<Estimate>) -> bool {
    let (a, b) = (a.unwrap(), b.unwrap());
    (a.value - b.value).abs() <= 2.0 * (a.half_width().unwrap() + b.half_width().unwrap()) + 1e-9
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 10, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 0, ..Default::default() })]

    #[test]
    fn jobs_are_conserved_and_classes_add_up(text in any_model()) {
        let results = briefly(&text.replace("ROUTES", "lb = 1"));
        let entered = results.network.throughput / (1.0 - results.network.loss_probability);
        prop_assert!((entered / (2.0 * RATE) - 1.0).abs() < 0.04, "{entered}");
        for node in results.nodes.iter().chain(&results.regions) {
            // Little's law, with the stays of those that give up.
            let in_service = node.throughput * (node.mean_response_time - node.mean_waiting_time);
            let jobs = in_service + node.mean_number_waiting.unwrap();
            prop_assert!((jobs / node.mean_queue_length - 1.0).abs() < 0.05, "{node:?}");
        }
        for node in &results.nodes {
            for figure in [Figure::MeanQueueLength, Figure::Throughput, Figure::Utilization, Figure::BlockedProbability] {
                let sum: f64 = node.classes.iter().map(|class| class.get(figure).unwrap()).sum();
                prop_assert!((sum - node.get(figure).unwrap()).abs() < 1e-9, "{figure} of {node:?}");
            }
        }
    }

    #[test]
    fn the_log_shows_every_job_and_no_node_over_its_capacity(text in any_model()) {
        let network = network(&text.replace("ROUTES", "lb = 1"));
        let log = visits(&network, &lasting(20_000));
        let jobs: std::collections::BTreeSet<u64> = log.iter().map(|visit| visit.job).collect();
        prop_assert_eq!(jobs.last().copied(), Some(jobs.len() as u64));
        for (index, node) in network.nodes().iter().enumerate() {
            let stays = log.iter().filter(|it| it.node == index && matches!(it.outcome, Outcome::Served | Outcome::GaveUp));
            let mut changes: Vec<(f64, i64)> = stays.flat_map(|it| [(it.arrival + 1e-7, 1), (it.departure, -1)]).collect();
            changes.sort_by(|a, b| a.0.total_cmp(&b.0));
            let most = changes.iter().scan(0, |jobs, change| { *jobs += change.1; Some(*jobs) }).max();
            prop_assert!(node.capacity.is_none_or(|room| most <= Some(room as i64)), "{most:?} at {index}");
        }
    }

    #[test]
    fn splitting_a_class_in_two_changes_nothing(text in any_model()) {
        let whole = briefly(&text.replace("ROUTES", "lb = 1"));
        let split = briefly(&text.replace("ROUTES", "lb = { low = 0.4, twin = 0.6 }"));
        for (a, b) in whole.nodes.iter().zip(&split.nodes) {
            for figure in [Figure::MeanQueueLength, Figure::MeanWaitingTime, Figure::LossProbability] {
                prop_assert!(agree(a.estimate(figure), b.estimate(figure)), "{figure} of {a:?} and {b:?}");
            }
        }
        let response = |results: &Results| results.network.estimate(Figure::MeanResponseTime);
        prop_assert!(agree(response(&whole), response(&split)));
    }
}
