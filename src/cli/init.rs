//! `queuenet init`.

use super::common::{self, Outcome, Verdict};

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: Args) -> Outcome {
    common::print(include_str!("starter.toml"))?;
    Ok(Verdict::Done)
}
