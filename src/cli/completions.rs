//! `queuenet completions`.

use super::common::{Outcome, OutputArgs, Verdict};
use clap::CommandFactory;
use std::path::Path;

#[derive(clap::Args)]
pub struct Args {
    /// The shell to complete for
    shell: clap_complete::Shell,
    #[command(flatten)]
    output: OutputArgs,
}

pub fn run(args: Args) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut super::Cli::command(), "queuenet", &mut script);
    args.output.open(&[] as &[&Path])?.print(&String::from_utf8_lossy(&script))?;
    Ok(Verdict::Done)
}
