use super::{TANDEM, analyze};
use crate::support::{Scratch, number, queuenet};
use approx::assert_relative_eq;
use serde_json::Value;
use std::process::{Command, Stdio};
use unicode_width::UnicodeWidthStr;

fn keys(object: &Value) -> String {
    object.as_object().unwrap().keys().cloned().collect::<Vec<_>>().join(" ")
}

fn with_db_called(name: &str) -> String {
    let name = Value::from(name);
    TANDEM.replace("nodes.db", &format!("nodes.{name}")).replace("db =", &format!("{name} ="))
}

#[test]
fn json_has_the_documented_keys_and_the_files_order() {
    let json = analyze(TANDEM, &["--format", "json"]).json();
    let percentiles = |of: &str| format!("{of}_time_p50 {of}_time_p95 {of}_time_p99");
    assert_eq!(
        keys(&json),
        "method method_reason time_unit nodes network simulated warnings diagnostics"
    );
    assert_eq!(keys(&json["nodes"]), "web db");
    let of_network =
        format!("throughput loss_probability mean_response_time {}", percentiles("response"));
    let of_nodes = format!(
        "throughput utilization loss_probability mean_queue_length mean_waiting_time \
         mean_response_time {} mean_number_waiting {} abandon_probability blocked_probability \
         down_probability",
        percentiles("response"),
        percentiles("waiting")
    );
    assert_eq!(keys(&json["network"]), format!("{of_network} uncertainty"));
    assert_eq!(keys(&json["network"]["uncertainty"]), of_network);
    assert_eq!(
        keys(&json["nodes"]["web"]),
        format!("{of_nodes} exact estimated_error uncertainty")
    );
    assert_eq!(keys(&json["nodes"]["web"]["uncertainty"]), of_nodes);
    assert_eq!(json["nodes"]["web"]["exact"], true);
    assert_eq!(json["nodes"]["web"]["estimated_error"], 0.0);
}

#[test]
fn optional_figures_are_those_of_an_m_m_1_queue() {
    let options =
        ["--percentile", "99.9", "--wait-over", "1", "--distribution", "web", "--format", "json"];
    let json = analyze(TANDEM, &options).json();
    for (key, expected) in [
        ("response_time_p99.9", 1000_f64.ln() / 2.0),
        ("wait_over_probability", 0.5 * (-2_f64).exp()),
        ("distribution/probability/2", 0.125),
        ("distribution/tail/3", 0.0625),
    ] {
        assert_relative_eq!(
            number(&json, &format!("/nodes/web/{key}")),
            expected,
            max_relative = 1e-6
        );
    }
}

#[test]
fn the_table_marks_the_bottleneck_and_draws_a_distribution() {
    let run = analyze(TANDEM, &["--distribution", "web"]);
    let row = |label: &str| {
        let line = run.ok().lines().find(|line| line.starts_with(label)).unwrap();
        line.split_whitespace().collect::<Vec<_>>().join(" ")
    };
    assert_eq!(row("web"), "web 2.000 50.0% 1.000 exact 0.2500 0.5000 0.3466 1.498 2.303");
    assert!(row("db").starts_with("db * 2.000 80.0% 4.000"));
    assert!(row("all jobs").starts_with("all jobs 2.000 2.500"));
    assert_eq!(row("1 "), format!("1 0.2500 0.2500 {}", "█".repeat(25)));
}

#[test]
fn the_table_fits_100_columns_and_steers_no_terminal() {
    let name = format!("\u{1b}[2J{}", "倉庫".repeat(40));
    let options = ["--percentile", "90,99.9,99.99", "--load", "1.2499", "--distribution", &name];
    let run = analyze(with_db_called(&name), &options);
    assert!(run.ok().lines().all(|line| line.width() <= 100 && !line.contains('\u{1b}')));
    assert!(run.stdout.lines().count() < 100);
}

#[test]
fn csv_holds_the_numbers_of_the_json_and_no_formula() {
    let network = with_db_called("=1+1");
    let json = analyze(&network, &["--format", "json"]).json();
    let run = analyze(&network, &["--format", "csv"]);
    let rows: Vec<Vec<&str>> = run.ok().lines().map(|line| line.split(',').collect()).collect();
    assert_eq!(
        rows.iter().map(|row| row[0]).collect::<Vec<_>>(),
        ["node", "web", "'=1+1", "(network)"]
    );
    for (row, object) in
        rows[1..].iter().zip([&json["nodes"]["web"], &json["nodes"]["=1+1"], &json["network"]])
    {
        for (key, cell) in rows[0].iter().zip(row).skip(1) {
            let value = key
                .strip_prefix("uncertainty.")
                .map_or(&object[*key], |key| &object["uncertainty"][key]);
            assert_eq!(cell.parse().ok(), value.as_f64(), "{key}");
        }
    }
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let scratch = Scratch::with("net.toml", TANDEM);
    for args in [["analyze", "net.toml"], ["completions", "bash"]] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = Command::new(env!("CARGO_BIN_EXE_queuenet"));
        command.args(args).current_dir(scratch.path("")).stdout(writer).stderr(Stdio::piped());
        let output = command.output().unwrap();
        assert_eq!((output.status.code(), output.stderr.len()), (Some(0), 0));
    }
}

#[test]
fn completions_know_the_commands_and_their_choices() {
    for shell in ["bash", "zsh", "fish"] {
        let run = queuenet(&["completions", shell]);
        assert!(
            ["analyze", "distribution", "busy-period"].iter().all(|word| run.ok().contains(word))
        );
    }
}
