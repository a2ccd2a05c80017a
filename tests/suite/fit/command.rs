//! The `fit` command, and `trace` laws in a network file.

use super::{exponential, mmpp_gaps, rng};
use crate::support::{Scratch, number};
use approx::assert_relative_eq;

fn lines(values: impl IntoIterator<Item = f64>) -> String {
    values.into_iter().map(|value| format!("{value:.6}\n")).collect()
}

fn network(arrivals: &str, service: &str) -> String {
    format!(
        "[sources.log]\n{arrivals}\nroutes = {{ first = 1 }}\n\
         [sources.other]\narrivals = {{ type = \"poisson\", rate = 1 }}\nroutes = {{ apart = 1 }}\n\
         [nodes.first]\n{service}\nroutes = {{ second = 1 }}\n\
         [nodes.second]\nservice = {{ type = \"exponential\", mean = 0.1 }}\n\
         [nodes.apart]\nservice = {{ type = \"exponential\", mean = 0.5 }}\n"
    )
}

#[test]
fn printed_laws_paste_in_and_equal_the_trace_laws() {
    let (gaps, mut rng) = (lines(mmpp_gaps([4.0, 0.5], [0.5, 0.2], 5000)), rng(5));
    let folder = Scratch::with("gaps.txt", &gaps);
    folder.write("times.txt", lines((0..3000).map(|_| 0.1 + 0.2 * exponential(&mut rng))));
    let arrivals = folder.run_with_input(&["fit", "-"], &gaps);
    let service = folder.run(&["fit", "times.txt", "--as", "service"]);
    assert!(arrivals.ok().starts_with("arrivals = { ") && service.ok().starts_with("service = { "));
    assert!(arrivals.stderr.contains("5000 durations") && arrivals.stderr.contains("SCV"));
    folder.write("pasted.toml", network(arrivals.ok(), service.ok()));
    let trace = |key, file| format!("{key} = {{ type = \"trace\", file = \"{file}\" }}");
    folder.write(
        "trace.toml",
        network(&trace("arrivals", "gaps.txt"), &trace("service", "times.txt")),
    );

    let analysed = |file| folder.run(&["analyze", file, "--format", "json"]).json();
    let (pasted, traced) = (analysed("pasted.toml"), analysed("trace.toml"));
    assert_eq!(pasted["warnings"], serde_json::json!([]));
    let length = |results| number(results, "/nodes/first/mean_queue_length");
    assert_relative_eq!(length(&pasted), length(&traced), max_relative = 1e-6);
    assert_eq!(pasted["nodes"]["first"]["exact"], true);
    let exact = ["first", "second", "apart"].map(|node| traced["nodes"][node]["exact"] == true);
    assert_eq!(exact, [false, false, true]);
    for table in ["/nodes/first", "/network"] {
        let uncertainty =
            |results| number(results, &format!("{table}/uncertainty/mean_response_time"));
        assert!(uncertainty(&traced) > uncertainty(&pasted) + 0.004, "{table}");
    }

    let simulated = folder.run(&["simulate", "trace.toml", "--format", "json"]).json();
    let error = (length(&traced) / length(&simulated) - 1.0).abs();
    let estimate = number(&traced, "/nodes/first/estimated_error");
    assert!(error < estimate + 0.01 && estimate < 0.15, "{error} against {estimate}");
}

#[test]
fn laws_of_high_order_are_readable_and_keep_their_mean() {
    let gaps = mmpp_gaps([4.0, 0.5], [0.5, 0.2], 2000);
    let (folder, mean) = (Scratch::with("gaps.txt", lines(gaps.clone())), super::mean(&gaps));
    let service = folder.run(&["fit", "gaps.txt", "--as", "service", "--order", "32"]);
    folder.run(&["fit", "gaps.txt", "--order", "8", "--threads", "1", "-o", "map.toml"]).ok();
    let (service, arrivals) = (service.ok(), folder.read("map.toml"));
    assert!(
        service.len() < 1000 && arrivals.lines().all(|line| line.len() < 100),
        "{service}{arrivals}"
    );
    folder.write("net.toml", network(&arrivals, &format!("servers = \"infinite\"\n{service}")));
    let results = folder.run(&["analyze", "net.toml", "--format", "json"]).json();
    assert_relative_eq!(
        number(&results, "/nodes/first/throughput"),
        1.0 / mean,
        max_relative = 1e-6
    );
    assert_relative_eq!(
        number(&results, "/nodes/first/mean_response_time"),
        mean,
        max_relative = 1e-6
    );
    folder.run(&["fit", "gaps.txt", "-o", "gaps.txt"]).fails(2, &["gaps.txt"]);
}

#[test]
fn json_and_csv_give_the_figures_with_their_unit() {
    let folder = Scratch::with("log.csv", "took_ms\n100\n400\n200\n900\n");
    let fit = |format| folder.run(&["fit", "log.csv", "--as", "service", "--format", format]);
    let json = fit("json").json();
    assert_eq!((json["time_unit"].as_str(), number(&json, "/data/mean")), (Some("ms"), 400.0));
    assert_eq!(json["toml"], fit("table").ok());
    assert!(fit("csv").ok().starts_with("figure,data,fit\nmean,400,400\n"));
}

#[test]
fn analysis_passes_on_the_warnings_of_a_fit() {
    let folder = Scratch::with("times.txt", "0.1\n0.4\n0.2\n0.9\n");
    let service = "service = { type = \"trace\", file = \"times.txt\" }";
    folder.write("net.toml", network("arrivals = { type = \"poisson\", rate = 1 }", service));
    let results = folder.run(&["analyze", "net.toml", "--format", "json"]).json();
    assert!(results["warnings"].to_string().contains("node `first`: 4 samples are too few"));
}

#[test]
fn bad_input_ends_with_status_2() {
    let folder = Scratch::with("log.csv", "a,b\n1,5\n4,2\n2,7\n");
    folder.run(&["fit", "log.csv"]).fails(2, &["`a`, `b`", "--column"]);
    folder.run(&["fit", "log.csv", "--column", "c"]).fails(2, &["no column `c`"]);
    folder.run(&["fit", "log.csv", "--order", "33"]).fails(2, &["33"]);
    folder.run(&["fit", "missing.csv"]).fails(2, &["missing.csv"]);
}
