//! `queuenet init`.

use super::common::{Outcome, OutputArgs, Verdict};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    output: OutputArgs,
}

pub fn run(args: Args) -> Outcome {
    args.output.open_new()?.print(super::STARTER)?;
    Ok(Verdict::Done)
}
