//! Small random models, by both exact methods and by simulation.

use super::{NO_PRODUCT_FORM, exponential, poisson};
use crate::support::on_network;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::Value;
use std::collections::BTreeMap;

struct Dice(Xoshiro256PlusPlus);

impl Dice {
    fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    fn one_of<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.0.random_range(0..options.len())].clone()
    }

    /// A line of a network file, one time in `times`.
    fn seldom(&mut self, times: usize, line: &str) -> String {
        if self.0.random_range(0..times) == 0 { format!("{line}\n") } else { String::new() }
    }

    fn law(&mut self, mean: f64) -> String {
        let mean = mean * self.0.random_range(0.7..1.3);
        let erlang = format!("{{ type = \"erlang\", phases = 2, mean = {mean} }}");
        let bursty = format!("{{ type = \"hyperexponential\", mean = {mean}, scv = 3 }}");
        self.one_of(&[exponential(mean), exponential(mean), erlang, bursty])
    }

    fn closed(&mut self, most: usize) -> String {
        format!("population = {}\nthink = {}", self.0.random_range(1..=most), self.law(1.5))
    }
}

/// Two closed classes that switch, or one closed class beside an open one, or one open class.
fn with_product_form(dice: &mut Dice) -> String {
    let (kind, open) = (dice.one_of(&[0, 0, 1, 2]), poisson(0.15));
    let entry =
        dice.one_of(&["routes = { a = 1 }", "routes = { lb = 1 }", "path = [\"b\", \"a\", \"b\"]"]);
    let mut text = match kind {
        0 => format!(
            "[sources.x]\nclass = \"x\"\n{}\n{entry}\n[sources.y]\n{}\n",
            dice.closed(2),
            dice.closed(2)
        ),
        1 => format!("[sources.x]\nclass = \"x\"\npopulation = 2\n{entry}\n[sources.y]\n{open}\n"),
        _ => format!("[sources.y]\nclass = \"y\"\n{}\n", poisson(0.7)),
    };
    text += "routes = { a = 1 }\n[balancers.lb]\nrule = \"random\"\nto = [\"a\", \"b\"]\n";
    let onward = match kind {
        0 => ["routes = { b = { x = 0.3, y = 0.4 } }", "routes = { a = 0.2, b = 0.1 }"],
        1 => ["classes.x.routes = { b = 0.6 }", "routes = { a = 0.2 }"],
        _ => ["routes = { b = 0.6 }", "routes = { a = 0.2 }"],
    };
    for (name, routes) in ["a", "b"].into_iter().zip(onward) {
        let servers = format!("servers = {}\n", dice.one_of(&[1, 2]));
        let line = dice.one_of(&["fcfs", "fcfs", "lcfs", "random"]);
        let kind_of_node = match dice.one_of(&[0, 0, 1, 2]) {
            0 => format!("{servers}discipline = \"{line}\"\nservice = {}", exponential(0.4)),
            1 if kind == 0 => format!(
                "{servers}discipline = \"ps\"\nservice = {}\nclasses.y.service = {}",
                dice.law(0.5),
                dice.law(0.2)
            ),
            1 => format!("{servers}discipline = \"ps\"\nservice = {}", exponential(0.3)),
            _ => format!("servers = \"infinite\"\nservice = {}", dice.law(0.5)),
        };
        text += &format!(
            "[nodes.{name}]\n{kind_of_node}\n{routes}\n{}",
            dice.seldom(3, "speeds = [1, 0.8, 1.3]")
        );
    }
    text
}

/// Two nodes of limited room, with any of the features.
fn with_any_feature(dice: &mut Dice) -> String {
    let bursts =
        r#"arrivals = { type = "mmpp", rates = [2, 0.3], switching = [[0, 1], [0.6, 0]] }"#;
    let batches = format!("{}\nbatch = {}", poisson(0.5), dice.one_of(&["2", "[0.6, 0.3, 0.1]"]));
    let (closed, two_classes) = (dice.closed(3), dice.one_of(&[true, false]));
    let workload = dice.one_of(&[poisson(1.2), bursts.to_owned(), batches, closed.clone()]);
    let rule = dice.one_of(&["round_robin", "shortest_queue", "two_choices", "random"]);
    let entry = match dice.one_of(&[0, 0, 1, 2, 3]) {
        0 => "routes = { a = 1 }".to_owned(),
        1 => {
            format!("routes = {{ lb = 1 }}\n[balancers.lb]\nrule = \"{rule}\"\nto = [\"a\", \"b\"]")
        }
        2 => format!(
            "routes = {{ f = 1 }}\n[forks.f]\nto = [\"a\", \"b\"]\nwait_for = {}",
            dice.one_of(&[1, 2])
        ),
        _ => "path = [\"a\", \"b\"]".to_owned(),
    };
    let mut text = format!("[sources.x]\n{workload}\n{entry}\n");
    if two_classes {
        let priority = dice.one_of(&[-1, 1]);
        text += &format!(
            "[classes.y]\npriority = {priority}\n[sources.y]\n{}\nroutes = {{ b = 1 }}\n",
            poisson(0.6)
        );
    }
    for name in ["a", "b"] {
        let servers = dice.one_of(&[1, 1, 2]);
        let room = if entry.contains("fork") || two_classes && name == "a" { 2 } else { 3 };
        let discipline = dice.one_of(&["fcfs", "ps", "priority", "preemptive", "lcfs", "random"]);
        let (service, patience, down) = (dice.law(0.6), dice.law(1.0), dice.law(0.4));
        let up = if servers == 1 { dice.law(2.0) } else { exponential(2.0) };
        text += &format!(
            "[nodes.{name}]\nservers = {servers}\ncapacity = {room}\ndiscipline = \"{discipline}\"\nservice = {service}\n"
        );
        text += &dice.seldom(5, "speeds = [1, 0.7]");
        text += &dice.seldom(4, &format!("patience = {patience}"));
        text += &dice.seldom(5, &format!("breakdowns = {{ up = {up}, down = {down} }}"));
        if name == "a" && !entry.contains("fork") {
            text += &(dice.seldom(1, "routes = { b = 0.7, a = 0.1 }")
                + &dice.seldom(3, "fallback = { b = 0.6 }"));
        }
    }
    text += &dice.seldom(3, "when_full = \"block\"");
    let waits = workload == closed && !entry.contains("fork");
    let region = if waits {
        "nodes = [\"a\"]\ncapacity = 1"
    } else {
        "nodes = [\"a\", \"b\"]\ncapacity = 4\nwhen_full = \"drop\""
    };
    text + &dice.seldom(3, &format!("[regions.r]\n{region}"))
}

/// Each figure by its place in the JSON, with its uncertainty.
fn figures(command: &str, text: &str, options: &[&str]) -> BTreeMap<String, (f64, f64)> {
    fn gather(path: &str, json: &Value, found: &mut BTreeMap<String, (f64, f64)>) {
        for (key, value) in json.as_object().into_iter().flatten() {
            match value.as_f64().zip(json["uncertainty"][key].as_f64()) {
                Some(figure) => found.extend([(format!("{path}/{key}"), figure)]),
                None => gather(&format!("{path}/{key}"), value, found),
            }
        }
    }
    let run =
        on_network(command, text, &[&["--format", "json", "--wait-over", "0.3"], options].concat());
    assert_eq!(run.status, 0, "{}\n{text}", run.stderr);
    let mut found = BTreeMap::new();
    gather("", &run.json(), &mut found);
    found
}

#[test]
fn the_product_form_and_the_chain_agree() {
    let mut compared = 0;
    for seed in 0..30 {
        let text = with_product_form(&mut Dice::new(seed));
        let by_chain =
            figures("analyze", &(text.clone() + NO_PRODUCT_FORM), &["--method", "exact"]);
        for (path, (expected, _)) in figures("analyze", &text, &["--method", "exact"]) {
            let Some(&(found, stated)) = by_chain.get(&path) else { continue };
            let allowed = stated.max(1e-9) * expected.abs() + 1e-14;
            assert!((found - expected).abs() <= allowed, "{path}: {found}, {expected}\n{text}");
            compared += usize::from(stated == 0.0 && expected != 0.0);
        }
    }
    assert!(compared > 1000, "{compared}");
}

#[test]
fn the_simulators_intervals_cover_the_chain() {
    let (mut covered, mut compared, mut faults) = (0, 0, Vec::new());
    for seed in 0..40 {
        let text = with_any_feature(&mut Dice::new(seed));
        let exact = figures("analyze", &text, &["--method", "exact"]);
        let options = ["--events", "150000", "--seed", &seed.to_string()];
        let mut wrong = Vec::new();
        for (path, (found, stated)) in figures("simulate", &text, &options) {
            let Some(&(expected, _)) = exact.get(&path).filter(|it| it.0 != found) else {
                continue;
            };
            let widths = (found - expected).abs()
                / (stated * if found == 0.0 { 1.0 } else { found.abs() } + 1e-9);
            (covered, compared) = (covered + usize::from(widths <= 1.0), compared + 1);
            wrong.extend(
                (widths > 3.0).then(|| format!("{path}: {found} ± {stated:.4}, not {expected}")),
            );
        }
        faults.extend((!wrong.is_empty()).then(|| format!("{text}{}", wrong.join("\n"))));
    }
    println!("{covered} of {compared} intervals cover");
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
    assert!(
        compared > 1500 && (92..=99).contains(&(100 * covered / compared)),
        "{covered} of {compared}"
    );
}
