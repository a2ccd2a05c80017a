//! Controls, common random numbers, and the log of a wide model.

use super::*;
use crate::support::Scratch;

fn tandem(mean: f64) -> String {
    let bursts = "type = 'mmpp', rates = [2, 0.3], switching = [[0, 0.3], [0.1, 0]]";
    single(bursts, "type = 'lognormal', mean = 0.8, scv = 1.5", "routes = { r = 0.8 }")
        + &node("r", &exponential(mean), "discipline = 'ps'")
}

#[test]
fn controls_narrow_the_interval_round_the_same_value() {
    let queue = |controls: bool| {
        let mut options = lasting(1_000_000);
        options.controls = controls;
        let results = simulate(&network(&tandem(1.2)), &options, &()).unwrap().results;
        results.nodes[1].estimate(Figure::MeanQueueLength).unwrap()
    };
    let (with, without) = (queue(true), queue(false));
    assert!(
        3.0 * with.half_width().unwrap() < without.half_width().unwrap(),
        "{with:?} {without:?}"
    );
    assert!((with.value - without.value).abs() < without.half_width().unwrap() * 2.0);
}

#[test]
fn a_route_that_is_never_taken_does_not_pass_for_luck() {
    let text = single(&poisson(0.01), &exponential(1.0), "routes = { r = 0.999999999 }")
        + &node("r", &exponential(1.0), "");
    for node in run(&text).nodes {
        assert_holds(node.estimate(Figure::MeanQueueLength), 0.01 / 0.99);
    }
}

#[test]
fn one_seed_makes_a_sweep_smooth() {
    // Each step adds about 0.3 %, a tenth of what one of these runs can tell.
    let mut options = lasting(200_000);
    options.controls = false;
    let queue = |step: u32| {
        let text = tandem(1.2 + 0.001 * f64::from(step));
        simulate(&network(&text), &options, &()).unwrap().results.nodes[1].mean_queue_length
    };
    let queues: Vec<f64> = (0..6).map(queue).collect();
    assert!(queues.is_sorted(), "{queues:?}");
}

#[test]
fn the_log_has_the_class_and_the_outcome() {
    let text = source("calls", 2.0, "class = 'vip'\nroutes = { q = 1 }")
        + &node(
            "q",
            &exponential(1.0),
            &format!("capacity = 3\npatience = {{ {} }}", constant(1.0)),
        );
    let scratch = Scratch::with("net.toml", text);
    scratch.run(&["simulate", "net.toml", "--events", "2000", "--trace", "log.csv"]).ok();
    let log = scratch.read("log.csv");
    assert!(log.starts_with("job,node,arrival,start,departure,class,outcome\n"));
    let mut counts = [0; 3];
    for line in log.lines().skip(1) {
        match line.split(',').collect::<Vec<_>>()[2..] {
            [_, "", "", "vip", "lost"] => counts[0] += 1,
            [arrival, "", departure, "vip", "abandoned"] => {
                let stay = departure.parse::<f64>().unwrap() - arrival.parse::<f64>().unwrap();
                assert!((stay - 1.0).abs() < 1e-9);
                counts[1] += 1;
            }
            [_, start, _, "vip", "served"] if !start.is_empty() => counts[2] += 1,
            _ => panic!("{line}"),
        }
    }
    assert!(counts.iter().all(|&count| count > 100), "{counts:?}");
}

#[test]
fn only_its_own_log_is_replaced_unasked() {
    let scratch = Scratch::with("net.toml", tandem(1.0));
    let simulate = |more: &[&str]| {
        scratch.run(
            &[&["simulate", "net.toml", "--events", "500", "--trace", "log.csv"], more].concat(),
        )
    };
    let measured =
        "job,node,arrival,start,departure\n1,q,0.4312837465918273,0.4312837465918273,1.5\n";
    scratch.write("log.csv", measured);
    simulate(&[]).fails(2, &["`log.csv`", "--force"]);
    assert_eq!(scratch.read("log.csv"), measured);
    simulate(&["--force"]).ok();
    let first = scratch.read("log.csv");
    simulate(&["--seed", "2"]).ok();
    assert!(first != measured && first != scratch.read("log.csv"));
}
