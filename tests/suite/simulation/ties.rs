//! Events at one instant.

use super::*;
use approx::assert_relative_eq;

#[test]
fn a_departure_makes_room_for_an_arrival_at_the_same_instant() {
    for time in [1.0, 0.1, 1.0 / 3.0] {
        let results =
            run(&single(&constant(time), &constant(time), "capacity = 1"), 50_000).results;
        assert_eq!(results.nodes[0].loss_probability, 0.0);
        assert_relative_eq!(results.nodes[0].mean_queue_length, 1.0, max_relative = 1e-9);
        assert_relative_eq!(
            results.nodes[0].response_time_percentiles[2].time.unwrap(),
            time,
            max_relative = 1e-9
        );
    }
}

#[test]
fn rounding_does_not_part_an_instant() {
    let text =
        single(&constant(0.1), &constant(0.7), "servers = 7\ncapacity = 7\nroutes = { r = 1 }")
            + &format!("[nodes.r]\nservice = {{ {} }}\nservers = 3\ncapacity = 3\n", constant(0.3));
    assert_eq!(run(&text, 300_000).results.network.loss_probability, 0.0);
    assert!(visits(&network(&text), &lasting(300_000)).iter().all(|visit| visit.service.is_some()));
}

#[test]
fn a_job_that_moves_comes_before_a_new_one() {
    let text = single(&constant(2.0), &constant(2.0), "routes = { r = 1 }")
        + &format!("[nodes.r]\nservice = {{ {} }}\ncapacity = 1\n", constant(1.0))
        + &format!("[sources.direct]\narrivals = {{ {} }}\nroutes = {{ r = 1 }}", constant(2.0));
    let whole = run(&text, 10_000).results.network;
    assert_relative_eq!(whole.loss_probability, 0.5, max_relative = 1e-3);
    assert_relative_eq!(whole.mean_response_time, 3.0, max_relative = 1e-9);
}

#[test]
fn constants_at_load_one_are_stable() {
    let results =
        simulate(&network(&single(&constant(0.5), &constant(0.5), "")), &Options::default(), &());
    let results = results.unwrap().results;
    assert_relative_eq!(results.nodes[0].mean_queue_length, 1.0, max_relative = 1e-9);
    assert_eq!(results.warnings, []);
}
