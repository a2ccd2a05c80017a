//! `queuenet completions`.

use super::common::{self, Outcome, Verdict};
use clap::CommandFactory;

#[derive(clap::Args)]
pub struct Args {
    /// The shell to complete for
    shell: clap_complete::Shell,
}

pub fn run(args: Args) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut super::Cli::command(), "queuenet", &mut script);
    common::print(&String::from_utf8_lossy(&script))?;
    Ok(Verdict::Done)
}
