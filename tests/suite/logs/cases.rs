//! Files after users' reports. The right values come from the programs that made the files.

use super::{mean, options, warns};
use crate::support::{Run, Scratch, number, queuenet, root};
use approx::assert_relative_eq;
use queuenet::input::measurements::{self, Measurements};
use serde_json::Value;

fn path(name: &str) -> String {
    root().join("tests/fixtures/logs").join(name).to_str().unwrap().to_owned()
}

fn read(name: &str, words: &str) -> queuenet::Result<Measurements> {
    measurements::read_file(path(name).as_ref(), &options(words))
}

fn run(command: &str, name: &str, more: &[&str]) -> Run {
    queuenet(&[&[command, &path(name), "--format", "json"], more].concat())
}

fn compare(model: &str, log: &str, more: &[&str]) -> Value {
    run("compare", model, &[&["--trace", &path(log)], more].concat()).json()
}

fn arrival_rate(comparison: &Value) -> f64 {
    number(comparison, "/inputs/0/measured")
}

#[test]
fn each_file_gives_its_mean() {
    for (name, words, right) in [
        ("minutes-dropped-from-3m-20s.csv", "role=service", 178.2),
        ("minutes-seconds-read-as-hours.csv", "role=service", 178.2),
        ("minutes-seconds-read-as-hours.csv", "role=service log_unit=h", 10_691.0),
        ("format-point-thousands.csv", "role=service", 2178.0),
        ("format-point-thousands.csv", "role=service decimal=point", 168.6),
        ("format-comment-rows.csv", "role=service", 436.6),
        ("time-unit-ignored.jtl", "role=service time_unit=s", 0.07124),
        ("k6-metrics-mixed.csv", "role=service", 20.63),
        ("k6-metrics-mixed.csv", "", 2.117),
        ("span-kind-read-as-service.jsonl", "role=service", 0.0712),
        ("nested-spans-refused.json", "", 2.004),
        ("nginx-key-value.log", "role=service column=request_time", 0.0712),
        ("nginx-key-value.log", "role=service", 0.0712),
        ("histogram-counts-read-as-durations.prom", "role=service", 0.0794),
        ("interval-counts-read-as-arrivals.csv", "", 18.0),
        ("slurm-steps-counted-as-jobs.txt", "", 920.0),
        ("format-am-pm-blanks.log", "", 60.8),
        ("format-clock-set-back.csv", "", 30.8),
        ("format-year-first.csv", "", 616.0),
        ("format-window-offset.csv", "from=09:00 to=10:00", 21.5),
        ("format-http-dates.csv", "", 60.8),
    ] {
        let found = mean(&read(name, words).unwrap());
        // The values are given to three digits or more.
        assert!((found / right - 1.0).abs() < 2.5e-3, "{name} {words}: {found}");
    }
}

#[test]
fn guesses_that_may_be_far_off_are_told() {
    for (name, words, told) in [
        ("minutes-seconds-read-as-hours.csv", "role=service", "--log-unit h"),
        ("format-point-thousands.csv", "role=service", "--decimal point"),
        ("format-clock-set-back.csv", "", "set back"),
        ("format-year-first.csv", "", "year/month/day"),
        ("whole-second-timestamps.csv", "", "--ties keep"),
        ("time-unit-ignored.jtl", "role=service", "waiting"),
    ] {
        assert!(warns(&read(name, words).unwrap(), told), "{name}");
    }
}

#[test]
fn bad_offsets_are_refused_by_line() {
    run("fit", "format-mixed-offsets.csv", &[]).fails(2, &["line 3", "offset"]);
    run("fit", "format-offset-out-of-range.csv", &[]).fails(2, &["line 52", "+99:99"]);
}

#[test]
fn whole_seconds_are_no_bursts() {
    let results = run("analyze", "whole-second-timestamps.toml", &[]).json();
    // The log's 1,500 arrivals give its rate within 3 %, and so the response time.
    assert_relative_eq!(
        number(&results, "/nodes/api/mean_response_time"),
        0.02,
        max_relative = 0.05
    );
    assert!(results["warnings"].to_string().contains("spread at random"));
    let search = ["--vary", "nodes.api.servers", "--until", "nodes.api.mean_response_time<=0.03"];
    assert_eq!(run("size", "whole-second-timestamps.toml", &search).json()["value"], 1);
}

#[test]
fn logs_in_two_units_make_one_model() {
    let results = run("analyze", "format-two-units.toml", &[]).json();
    assert_relative_eq!(number(&results, "/nodes/api/utilization"), 0.103, epsilon = 5e-4);
}

#[test]
fn a_short_sample_has_no_cycle() {
    let fit = run("fit", "false-cycle-warning.txt", &["--as", "service"]).json();
    assert!(!fit["warnings"].to_string().contains("cycle"), "{}", fit["warnings"]);
}

#[test]
fn a_histogram_keeps_its_buckets() {
    let drawn = read("histogram-counts-read-as-durations.prom", "role=service").unwrap();
    for (edge, count) in [(0.005, 1160), (0.05, 9367), (0.25, 19_163), (1.0, 20_000)] {
        assert_eq!(drawn.durations().iter().filter(|&&time| time <= edge).count(), count);
    }
}

#[test]
fn compare_reads_dates_epochs_and_a_clock_set_back() {
    for log in ["date-column", "epoch-ms", "clock-set-back"] {
        let rate =
            arrival_rate(&compare("format-log-net.toml", &format!("format-log-{log}.csv"), &[]));
        // The ends of a log are left out, which moves its rate a little.
        assert!((rate - 0.051).abs() < 0.0015, "{log}: {rate}");
    }
}

#[test]
fn compare_reads_other_programs_records() {
    let name = "rejected-rows-counted-as-served";
    for more in [&[][..], &["--column", "departure=exit_date"]] {
        let ciw = compare(&format!("{name}.toml"), &format!("{name}.csv"), more);
        assert_relative_eq!(
            number(&ciw, "/nodes/desk/loss_probability/measured"),
            0.190,
            epsilon = 0.005
        );
        assert_relative_eq!(
            number(&ciw, "/nodes/desk/mean_response_time/measured"),
            2.01,
            epsilon = 0.03
        );
    }
    let simmer = compare("replications-overlaid.toml", "replications-overlaid.csv", &[]);
    // The runs were made at a rate of 0.5, and hold 747 gaps in a time of 1,417.5.
    assert_relative_eq!(arrival_rate(&simmer), 0.527, max_relative = 0.01);
    assert!(simmer["worst_input"].is_null());
    let jmeter = compare("time-unit-ignored.toml", "time-unit-ignored.jtl", &[]);
    assert_relative_eq!(
        number(&jmeter, "/nodes/desk/mean_response_time/measured"),
        0.0712,
        max_relative = 0.02
    );
}

#[test]
fn a_name_with_a_tab_is_read_back_and_a_semicolon_is_quoted() {
    let (scratch, model) = (Scratch::new(), path("format-name-with-tab.toml"));
    scratch.run(&["simulate", &model, "--events", "3000", "--trace", "log.csv"]).ok();
    assert!(scratch.read("log.csv").contains(",\"x;=2+2\","));
    let comparison =
        scratch.run(&["compare", &model, "--trace", "log.csv", "--format", "json"]).json();
    assert_relative_eq!(
        number(&comparison, "/nodes/a\tb/throughput/measured"),
        1.0,
        max_relative = 0.15
    );
}
