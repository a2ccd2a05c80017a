//! Petri nets: their files, their solvers and their commands.

mod closed_forms;
mod commands;
mod expressions;
mod random;
mod references;
mod refusals;

use crate::support::{Run, Scratch, root};
use queuenet::input::network::NetworkFile;
use queuenet::petri::Net;

fn net(text: &str) -> Net {
    NetworkFile::parse(text).net().unwrap()
}

/// The text of one of the nets that have reference values.
fn case(name: &str) -> String {
    std::fs::read_to_string(root().join(format!("tests/suite/petri/cases/{name}.toml"))).unwrap()
}

/// Runs a command, given as words with blanks between, on a net.
fn run(net: &str, command: &str) -> Run {
    let mut words: Vec<&str> = command.split(' ').collect();
    words.insert(1, "net.toml");
    Scratch::with("net.toml", net).run(&words)
}

/// One machine that fails at rate 0.5, with this law of repair, and more lines.
fn machine(repair: &str, more: &str) -> String {
    format!(
        r#"
        places = {{ up = 1, down = 0 }}
        labels = {{ up = "up", down = "down" }}
        [transitions.fail]
        input = {{ up = 1 }}
        output = {{ down = 1 }}
        delay = {{ type = "exponential", rate = 0.5 }}
        [transitions.repair]
        input = {{ down = 1 }}
        output = {{ up = 1 }}
        delay = {{ {repair} }}
        {more}
        "#
    )
}
