//! What the exact methods refuse, and what they say of a cut.

use super::{NO_PRODUCT_FORM, exponential, poisson};
use crate::support::{Run, number, on_network};

fn exact(text: &str) -> Run {
    on_network("analyze", text, &["--method", "exact"])
}

fn node(name: &str, mean: f64, rest: &str) -> String {
    format!("[nodes.{name}]\nservice = {}\n{rest}\n", exponential(mean))
}

fn open(rate: f64) -> String {
    format!("[sources.s]\n{}\nroutes = {{ a = 1 }}\n", poisson(rate))
}

#[test]
fn a_law_without_phases_is_named_with_its_place() {
    let text = open(1.0) + "[nodes.a]\nservice = { type = \"lognormal\", mean = 0.5, scv = 2 }";
    exact(&text).fails(3, &["node `a`", "`service`", "--method simulation"]);
}

#[test]
fn too_many_states_are_refused_before_they_are_built() {
    let stage = |at: u8| {
        let (name, next) = (char::from(b'a' + at), char::from(b'b' + at));
        node(&name.to_string(), 0.9, &format!("capacity = 50\nroutes = {{ {next} = 1 }}"))
    };
    let text = open(1.0) + &(0..7).map(stage).collect::<String>() + &node("h", 0.9, "");
    exact(&text).fails(3, &["would need about", "the limit is"]);
}

#[test]
fn a_deadlock_names_its_nodes() {
    let blocking =
        |next: &str| format!("capacity = 1\nwhen_full = \"block\"\nroutes = {{ {next} = 0.5 }}");
    let text = open(1.0) + &node("a", 0.5, &blocking("b")) + &node("b", 0.5, &blocking("a"));
    exact(&text).fails(3, &["`a`", "`b`", "deadlock"]);
}

#[test]
fn a_closed_job_that_is_always_turned_away_is_refused() {
    let text = "[sources.s]\npopulation = 3\nroutes = { a = 1 }\n".to_owned()
        + &node("a", 1.0, "capacity = 2");
    exact(&text).fails(3, &["`a`", "no time"]);
}

#[test]
fn overload_is_refused_also_behind_a_loss() {
    exact(&(open(2.0) + &node("a", 0.5, ""))).fails(3, &["node `a` cannot keep up"]);
    let text =
        open(2.0) + &node("a", 0.4, "capacity = 2\nroutes = { b = 1 }") + &node("b", 0.9, "");
    exact(&text).fails(3, &["node `b` cannot keep up"]);
}

#[test]
fn the_uncertainty_covers_what_a_short_cut_leaves_out() {
    // Classes keep the projection out, and three long queues make `auto` cut them short.
    let text =
        format!("[sources.s]\nclass = \"x\"\n{}\nroutes = {{ a = {{ y = 1 }} }}\n", poisson(1.0))
            + &node("a", 0.7, "routes = { b = 1 }")
            + &node("b", 0.6, "routes = { c = 1 }")
            + &node("c", 0.6, "")
            + NO_PRODUCT_FORM;
    let json = on_network("analyze", text, &["--format", "json"]).json();
    assert_eq!(json["method"], "markov-chain");
    for (node, exact) in [("a", 7.0 / 3.0), ("b", 1.5), ("c", 1.5)] {
        let error =
            (number(&json, &format!("/nodes/{node}/mean_queue_length")) / exact - 1.0).abs();
        let stated = number(&json, &format!("/nodes/{node}/uncertainty/mean_queue_length"));
        assert!(error <= stated && stated < 100.0 * error, "{node}: {error} against {stated}");
    }
}
