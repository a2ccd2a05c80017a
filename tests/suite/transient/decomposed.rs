//! The joint chain against simulation, and decomposition against the joint chain.

use super::{assert_close, lengths, run, series, transient};

const BACKLOG: &str = r#"
[sources.s]
arrivals = { type = "erlang", phases = 2, mean = 2 }
routes = { a = 1 }
[nodes.a]
service = { type = "erlang", phases = 3, mean = 0.8 }
routes = { b = 1 }
[nodes.b]
service = { type = "exponential", mean = 0.8 }
"#;

const BURSTY_PEAK: &str = r#"
[sources.s]
arrivals = { type = "mmpp", rates = [2, 0.5], switching = [[0, 0.4], [0.2, 0]] }
schedule = [{ from = 5, factor = 2.5 }, { from = 25, factor = 0.7 }]
routes = { a = 1 }
[nodes.a]
service = { type = "hyperexponential", mean = 0.9, scv = 2 }
servers = 2
capacity = 8
routes = { b = 0.8, a = 0.1 }
[nodes.b]
service = { type = "erlang", phases = 2, mean = 0.7 }
"#;

const REWORK: &str = r#"
[sources.s]
arrivals = { type = "poisson", rate = 0.4 }
routes = { a = 0.7, b = 0.3 }
[nodes.a]
service = { type = "exponential", mean = 0.6 }
routes = { b = 1 }
[nodes.b]
service = { type = "erlang", phases = 2, mean = 0.7 }
capacity = 12
routes = { a = 0.2 }
"#;

const CASES: [(&str, &str); 3] = [
    (BACKLOG, "--at 2,10,25,40,60 --start a=25"),
    (BURSTY_PEAK, "--at 2,10,24,30,45"),
    (REWORK, "--at 2,10,20,30,50 --start a=25"),
];

#[test]
fn exact_results_lie_within_the_simulated_intervals() {
    let (mut figures, mut outside) = (0, 0);
    for (network, options) in CASES {
        let (exact, simulated) = (transient(network, options), run("simulate", network, options));
        assert_eq!(exact["exact"], true);
        for node in ["a", "b"] {
            let halves = series(&simulated, node, "half_width");
            for ((exact, mean), half) in
                lengths(&exact, node).iter().zip(lengths(&simulated, node)).zip(halves)
            {
                assert!(
                    (exact - mean).abs() <= 2.0 * half,
                    "{node}: {exact} against {mean} ± {half}"
                );
                figures += 1;
                outside += usize::from((exact - mean).abs() > half);
            }
            for figure in ["utilization", "loss_probability"] {
                assert_close(
                    &series(&exact, node, figure),
                    &series(&simulated, node, figure),
                    0.02,
                );
            }
        }
    }
    // One 95 % interval in twenty misses by chance, and those of one run miss together.
    assert!(outside * 6 <= figures, "{outside} of {figures}");
}

#[test]
fn decomposition_is_within_5_percent_of_each_peak() {
    for (network, options) in CASES {
        let exact = transient(network, options);
        let decomposed = transient(network, &format!("{options} --method decomposition"));
        assert_eq!(decomposed["exact"], false);
        for node in ["a", "b"] {
            let peak = lengths(&exact, node).into_iter().fold(0.0, f64::max);
            assert_close(&lengths(&decomposed, node), &lengths(&exact, node), 0.05 * peak);
            for figure in ["utilization", "loss_probability"] {
                assert_close(
                    &series(&decomposed, node, figure),
                    &series(&exact, node, figure),
                    0.04,
                );
            }
        }
    }
}

#[test]
fn the_order_of_the_nodes_does_not_matter() {
    let parts: Vec<&str> = REWORK.split("[nodes.").collect();
    let swapped = [parts[0], parts[2], parts[1]].join("[nodes.");
    for method in ["joint-chain", "decomposition"] {
        let options = format!("--at 3,20 --start a=10 --method {method}");
        assert_close(
            &lengths(&transient(REWORK, &options), "b"),
            &lengths(&transient(&swapped, &options), "b"),
            1e-9,
        );
    }
}

#[test]
fn a_large_network_is_simulated_or_decomposed_and_keeps_its_jobs() {
    let mut network = String::from(
        "[sources.s]\narrivals = { type = \"poisson\", rate = 1.2 }\nroutes = { n0 = 1 }\n",
    );
    for node in 0..8 {
        network += &format!(
            "[nodes.n{node}]\nservice = {{ type = \"exponential\", mean = 1 }}\nroutes = {{ n{} = 1 }}\n",
            node + 1
        );
    }
    network +=
        "[nodes.n8]\nservice = { type = \"exponential\", mean = 1e12 }\nservers = \"infinite\"\n";
    for (method, expected, tolerance) in
        [("decomposition", "decomposition", 1e-3), ("auto", "simulation", 0.3)]
    {
        let results =
            transient(&network, &format!("--at 5 --start n0=20 --method {method} --accuracy 3%"));
        assert!(results["exact"] == false && results["method"] == expected);
        let uncertainty = &results["points"][0]["nodes"]["n0"]["uncertainty"]["mean_queue_length"];
        assert_eq!(uncertainty.is_null(), results["diagnostics"][0]["code"] == "decomposed");
        let total: f64 = (0..9).map(|node| lengths(&results, &format!("n{node}"))[0]).sum();
        assert_close(&[total], &[26.0], tolerance);
    }
}
