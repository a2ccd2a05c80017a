//! `queuenet simulate`.

use super::common::Outcome;

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: Args) -> Outcome {
    unimplemented!()
}
