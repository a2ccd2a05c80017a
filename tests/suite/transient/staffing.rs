//! `queuenet size` on a model with a schedule.

use crate::support::{Scratch, number, on_network};
use rand::SeedableRng;
use rand_distr::{Distribution, Exp, LogNormal};
use rand_xoshiro::Xoshiro256PlusPlus;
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

/// The share of each step's calls that are answered within 20 s, over 400 days. It follows each call
/// in turn by the times at which the calls in service end, and shares no code with the product.
fn simulated_levels(
    found: &Value,
    service: &impl Distribution<f64>,
    patience: f64,
    fewer: impl Fn(usize) -> bool,
) -> Vec<f64> {
    let [from, to, calls, servers] =
        ["/from", "/to", "/arrivals", "/value"].map(|key| column(found, key));
    let step = |time: f64| from.partition_point(|&from| from <= time) - 1;
    let on_duty = |time| servers[step(time)] as usize - usize::from(fewer(step(time)));
    let (mut random, mut counts) =
        (Xoshiro256PlusPlus::seed_from_u64(7), vec![(0.0, 0.0); from.len()]);
    for _ in 0..400 {
        let (mut ends, mut last_start) = (Vec::<f64>::new(), 0.0_f64);
        for (at, count) in counts.iter_mut().enumerate() {
            let (gap, mut now) = (Exp::new(calls[at] / (to[at] - from[at])).unwrap(), from[at]);
            while let next = now + gap.sample(&mut random)
                && next < to[at]
            {
                now = next;
                let mut start = last_start.max(now);
                while ends.iter().filter(|&&end| end > start).count() >= on_duty(start) {
                    let later =
                        ends.iter().chain(from.get(step(start) + 1)).filter(|&&time| time > start);
                    start = later.copied().fold(f64::MAX, f64::min);
                }
                let is_served =
                    start - now <= Exp::new(1.0 / patience).unwrap().sample(&mut random);
                if is_served {
                    ends.retain(|&end| end > start);
                    ends.push(start + service.sample(&mut random));
                    last_start = start;
                }
                *count = (count.0 + f64::from(is_served && start - now <= 20.0), count.1 + 1.0);
            }
        }
    }
    counts.into_iter().map(|(in_time, all)| in_time / all).collect()
}

/// The staffing for the file of counts up to `end`, with hang-ups.
fn staffed_counts(service: &str, end: &str) -> Value {
    let folder = Scratch::with(
        "day.toml",
        format!(
            "[sources.calls]\nschedule = {{ file = \"calls.csv\", to = \"{end}\" }}\nroutes = {{ agents = 1 }}\n\
             [nodes.agents]\nservice = {service}\npatience = {{ type = \"exponential\", mean = \"3min\" }}\n"
        ),
    );
    folder.write(
        "calls.csv",
        include_str!("../../fixtures/logs/interval-counts-read-as-arrivals.csv"),
    );
    let options = "size day.toml --vary agents.servers --wait-over 20s --until agents.service_level>=80% --accuracy 2% --format json";
    folder.run(&options.split(' ').collect::<Vec<_>>()).json()
}

/// A step's level has a standard deviation of about 0.12 in one day, and so of 0.006 in 400.
#[track_caller]
fn assert_confirmed(found: &Value, service: &impl Distribution<f64>, steps: usize) {
    let (levels, stated) = (
        simulated_levels(found, service, 180.0, |_| false),
        column(found, "/results/nodes.agents.service_level"),
    );
    assert_eq!(levels.len(), steps);
    for (level, stated) in levels.iter().zip(&stated) {
        assert!(*stated >= 0.8 && (level - stated).abs() < 0.025, "{level} for {stated}");
    }
    let bias = levels.iter().zip(&stated).map(|(level, stated)| level - stated).sum::<f64>()
        / steps as f64;
    assert!(bias.abs() < 0.02 / (steps as f64).sqrt(), "{bias}");
    // A step is short of one agent while its neighbours are not.
    let failing = [0, 1].map(|parity| {
        let levels = simulated_levels(found, service, 180.0, |step| step % 2 == parity);
        levels.iter().skip(parity).step_by(2).filter(|&&level| level < 0.8).count()
    });
    assert!(failing[0] + failing[1] >= steps * 7 / 8, "{failing:?}");
}

#[test]
fn a_simulation_confirms_each_step_and_fails_with_one_agent_fewer() {
    let found = staffed_counts("{ type = \"exponential\", mean = \"182s\" }", "2025-03-05");
    assert_eq!(found["method"], "markov-chain");
    assert_confirmed(&found, &Exp::new(1.0 / 182.0).unwrap(), 48);
}

#[test]
fn so_it_does_for_calls_whose_lengths_are_not_exponential() {
    let found =
        staffed_counts("{ type = \"lognormal\", mean = \"182s\", cv = 0.5 }", "2025-03-04 06:00");
    assert_eq!(found["method"], "simulation");
    assert_confirmed(&found, &LogNormal::from_mean_cv(182.0, 0.5).unwrap(), 12);
}
