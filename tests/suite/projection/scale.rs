//! Large networks and many servers, against the simulator.

use super::{BURSTS, network};
use queuenet::analysis::analyze;
use queuenet::simulation;

/// The mean relative distance of the analysed queue lengths to their simulated intervals.
fn mean_error(text: &str) -> f64 {
    let network = network(text);
    let mut options = simulation::Options::default();
    options.length = simulation::Length::Exactly(20_000_000);
    let simulated = simulation::simulate(&network, &options, &()).unwrap().results;
    let analysed = analyze(&network, &super::options()).unwrap();
    let errors = analysed.nodes.iter().zip(&simulated.nodes).map(|(found, measured)| {
        let queuenet::results::Trust::Measured(Some(half_width)) = measured.trust else {
            panic!("no interval")
        };
        assert!(
            half_width < 0.05 * measured.mean_queue_length,
            "the simulation is too short to judge by"
        );
        ((found.mean_queue_length - measured.mean_queue_length).abs() - half_width).max(0.0)
            / measured.mean_queue_length
    });
    errors.sum::<f64>() / analysed.nodes.len() as f64
}

#[test]
fn a_loop_too_long_to_keep_whole_is_cut() {
    let mut text = format!("[sources.in]\narrivals = {BURSTS}\nroutes = {{ 0 = 1 }}\n");
    for node in 0..30 {
        let routes = if node == 29 { "0 = 0.3".into() } else { format!("{} = 1", node + 1) };
        let mean = [0.2, 0.3, 0.4][node % 3];
        text += &format!(
            "[nodes.{node}]\nservice = {{ type = 'erlang', phases = 2, mean = {mean} }}\nroutes = {{ {routes} }}\n"
        );
    }
    assert!(mean_error(&text) < 0.02);
}

#[test]
fn hundreds_of_servers_and_a_delay_pass_their_bursts_on() {
    let text = "[sources.in]
        arrivals = { type = 'mmpp', rates = [150, 50], switching = [[0, 3], [3, 0]] }
        routes = { pool = 1 }
        [nodes.pool]
        service = { type = 'erlang', phases = 2, mean = 1 }
        servers = 200
        routes = { wire = 1 }
        [nodes.wire]
        service = { type = 'exponential', mean = 0.2 }
        servers = 'infinite'
        routes = { disk = 1 }
        [nodes.disk]
        service = { type = 'exponential', rate = 150 }";
    assert!(mean_error(text) < 0.005);
}
