//! The command line: the only place that prints or exits.

mod analyze;
mod chain;
mod common;
mod compare;
mod completions;
mod fit;
mod graph;
mod import;
mod init;
mod log_args;
mod report;
mod simulate;
mod size;
mod sweep;
mod transient;

use clap::{Parser, Subcommand};
use std::ffi::OsString;

/// What `queuenet init` prints.
pub const STARTER: &str = include_str!("starter.toml");

#[derive(Parser)]
#[command(version, about)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Steady-state results, in milliseconds
    Analyze(analyze::Args),
    /// The same results by simulation
    Simulate(simulate::Args),
    /// Analysis beside a simulation or a measured log
    Compare(compare::Args),
    /// Fit a law to measurements
    Fit(fit::Args),
    /// Results over a range of one or two inputs
    Sweep(sweep::Args),
    /// Find the input at which a target is just met
    Size(size::Args),
    /// Write one self-contained HTML page
    Report(report::Args),
    /// Draw the network as DOT or SVG
    Graph(graph::Args),
    /// Print a commented starter file
    Init(init::Args),
    /// Print a JMT model as a network file
    Import(import::Args),
    /// Results over time, from a given start
    Transient(transient::Args),
    /// Transient and reward measures of any Markov chain
    Chain(chain::Args),
    /// Print a script that completes commands in a shell
    Completions(completions::Args),
}

/// Runs the command line `arguments`, which begin with the program's name, and gives its exit status.
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> u8 {
    let command = Cli::parse_from(arguments).command;
    common::show_progress();
    let outcome = match command {
        Command::Analyze(args) => analyze::run(args),
        Command::Simulate(args) => simulate::run(args),
        Command::Compare(args) => compare::run(args),
        Command::Fit(args) => fit::run(args),
        Command::Sweep(args) => sweep::run(args),
        Command::Size(args) => size::run(args),
        Command::Report(args) => report::run(args),
        Command::Graph(args) => graph::run(args),
        Command::Init(args) => init::run(args),
        Command::Import(args) => import::run(args),
        Command::Transient(args) => transient::run(args),
        Command::Chain(args) => chain::run(args),
        Command::Completions(args) => completions::run(args),
    };
    common::finish(outcome)
}
