use super::network;
use approx::assert_relative_eq;
use queuenet::analysis::{Options, analyze};

#[test]
fn a_path_overrides_the_routes_of_its_nodes() {
    let text = "[sources.s]\narrivals = { type = \"poisson\", rate = 0.2 }\npath = [\"a\", \"b\", \"a\"]\n\
                [nodes.a]\nservice = LAW\nroutes = { b = 0.9 }\n[nodes.b]\nservice = LAW";
    let results = analyze(&network(text), &Options::default()).unwrap();
    // Kelly's network: each node is M/M/1 at its load.
    assert_relative_eq!(
        results.network.mean_response_time,
        2.0 / 0.6 + 1.0 / 0.8,
        max_relative = 1e-9
    );
}

#[test]
fn a_job_that_overflows_is_served_instead_and_goes_on_along_its_path() {
    let text = "[sources.s]\narrivals = { type = \"poisson\", rate = 1 }\npath = [\"a\", \"last\"]\n\
                [nodes.a]\nservice = LAW\ncapacity = 1\nfallback = { spare = 1 }\n\
                [nodes.spare]\nservice = LAW\nservers = \"infinite\"\n\
                [nodes.last]\nservice = LAW\nservers = \"infinite\"";
    let results = analyze(&network(text), &Options::default()).unwrap();
    // Erlang's loss formula gives one half.
    let throughputs: Vec<f64> = results.nodes.iter().map(|node| node.throughput).collect();
    assert_relative_eq!(throughputs[..], [0.5, 0.5, 1.0][..], max_relative = 0.02);
}
