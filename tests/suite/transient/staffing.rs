//! `queuenet size` on a model with a schedule.

use crate::support::{number, on_network};
use serde_json::Value;

/// Calls at these rates per minute, an hour each, to agents with these keys.
fn day(rates: &[f64], agents: &str) -> String {
    let step = |(hour, rate)| format!("{{ from = \"{hour}:00\", factor = {rate} }}");
    let steps: Vec<String> = rates.iter().enumerate().map(step).collect();
    format!(
        "time_unit = \"min\"\n[sources.calls]\narrivals = {{ type = \"poisson\", rate = 1 }}\n\
         routes = {{ agents = 1 }}\nschedule = [{}]\n[nodes.agents]\n{agents}\n",
        steps.join(", ")
    )
}

const EXPONENTIAL: &str = "service = { type = \"exponential\", mean = 3 }";

fn size(network: &str, until: &str, more: &[&str]) -> crate::support::Run {
    let options = ["--vary", "agents.servers", "--wait-over", "20s", "--until", until];
    on_network("size", network, &[&options, more].concat())
}

fn staffing(network: &str, until: &str) -> Value {
    size(network, until, &["--format", "json"]).json()
}

fn column(staffing: &Value, pointer: &str) -> Vec<f64> {
    staffing["steps"].as_array().unwrap().iter().map(|step| number(step, pointer)).collect()
}

/// The share of calls that wait over `time` by Erlang's C formula, for a mean service of 3.
fn erlang_c(rate: f64, servers: f64, time: f64) -> f64 {
    let load = 3.0 * rate;
    let lost =
        (1..=servers as usize).fold(1.0, |lost, count| load * lost / (count as f64 + load * lost));
    lost / (1.0 - load / servers * (1.0 - lost)) * (-(servers - load) * time / 3.0).exp()
}

#[test]
fn long_steps_get_the_staff_of_erlangs_formula() {
    let rates = [2.0, 11.0, 0.3, 40.0];
    let network = day(&rates, EXPONENTIAL).replace(":00\"", "00000h\"");
    let found = staffing(&network, "agents.wait_over_probability<=20%");
    let late = column(&found, "/results/nodes.agents.wait_over_probability");
    for ((rate, servers), late) in rates.into_iter().zip(column(&found, "/value")).zip(late) {
        assert!((late - erlang_c(rate, servers, 1.0 / 3.0)).abs() < 1e-4, "{late} with {servers}");
        assert!(late <= 0.2 && erlang_c(rate, servers - 1.0, 1.0 / 3.0) > 0.2);
    }
    assert_eq!(
        (&found["value"], &found["method"]),
        (&found["steps"][3]["value"], &"markov-chain".into())
    );
}

#[test]
fn a_quiet_step_clears_the_backlog_of_a_peak() {
    let slow = EXPONENTIAL.replace("3", "30");
    let servers = |peak| {
        column(&staffing(&day(&[peak, 0.5, 0.5], &slow), "agents.service_level>=80%"), "/value")
    };
    assert!(servers(3.0)[1] > servers(0.5)[1] + 5.0);
}

#[test]
fn the_table_has_times_of_day_and_a_schedule_that_reads_back() {
    let network = day(&[2.0, 0.0, 6.0], EXPONENTIAL);
    let table = size(&network, "agents.service_level>=80%", &[]);
    assert!(table.ok().contains("\n02:00 "), "{}", table.stdout);
    let schedule = &table.stdout[table.stdout.find("schedule = [").unwrap()..];
    let again = staffing(&format!("{network}{schedule}"), "agents.service_level>=80%");
    assert_eq!(column(&again, "/from"), [0.0, 60.0, 120.0]);
    assert!(
        again["steps"][1]["value"] == 1
            && again["steps"][1]["results"]["nodes.agents.service_level"].is_null()
    );
    let csv = size(&network, "agents.service_level>=80%", &["--format", "csv"]);
    assert!(csv.ok().starts_with("from,to,arrivals,value,met,nodes.agents.service_level,"));
}

#[test]
fn a_target_that_no_staff_can_keep_is_missed() {
    let run = size(&day(&[2.0, 6.0], EXPONENTIAL), "mean_response_time<=2min", &[]);
    assert!(
        run.status == 1
            && run.stdout.contains("missed")
            && run.stderr.contains("in 2 of the steps")
    );
}
