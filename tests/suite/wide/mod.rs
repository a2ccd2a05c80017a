//! The simulator on the wide model.

mod controls;
mod no_answer;
mod properties;
mod theory;

use crate::simulation::{constant, exponential, lasting, network, poisson, single};
use queuenet::results::{Estimate, Figure, NodeResults, Results};
use queuenet::simulation::simulate;

fn run(text: &str) -> Results {
    simulate(&network(text), &lasting(400_000), &()).unwrap().results
}

fn class<'a>(node: &'a NodeResults, name: &str) -> &'a NodeResults {
    node.classes.iter().find(|class| class.name == name).unwrap()
}

/// Checks that the interval is within 5 %, and that twice its width holds the truth.
#[track_caller]
fn assert_holds(estimate: Option<Estimate>, truth: f64) {
    let estimate = estimate.unwrap();
    let half_width = estimate.half_width().unwrap();
    assert!(half_width < 0.05 * truth, "{estimate:?} is too vague for {truth}");
    assert!((estimate.value - truth).abs() <= 2.0 * half_width + 1e-9, "{estimate:?}, not {truth}");
}

/// The stationary law on 0 to `top` of a process with these rates up from n and down from n.
fn birth_death(top: u32, up: impl Fn(f64) -> f64, down: impl Fn(f64) -> f64) -> Vec<f64> {
    let mut law = vec![1.0];
    for n in (0..top).map(f64::from) {
        law.push(law[law.len() - 1] * up(n) / down(n + 1.0));
    }
    law.iter().map(|weight| weight / law.iter().sum::<f64>()).collect()
}

fn expect(law: &[f64], of: impl Fn(f64) -> f64) -> f64 {
    law.iter().enumerate().map(|(n, chance)| chance * of(n as f64)).sum()
}

/// A node's table. `more` follows its service.
fn node(name: &str, service: &str, more: &str) -> String {
    format!("[nodes.{name}]\nservice = {{ {service} }}\n{more}\n")
}

/// A Poisson source's table. `more` follows its arrivals.
fn source(name: &str, rate: f64, more: &str) -> String {
    format!("[sources.{name}]\narrivals = {{ {} }}\n{more}\n", poisson(rate))
}
