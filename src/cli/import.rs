//! `queuenet import`.

use super::common::{self, Failure, Model, Outcome, OutputFile, Verdict};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// A model saved by JMT's JSIMgraph or JSIMwiz; `-` reads standard input
    #[arg(value_name = "MODEL.jsimg", value_hint = clap::ValueHint::FilePath)]
    model: PathBuf,
    /// Write the network to this file, not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn run(args: Args) -> Outcome {
    let file = common::read_network_file(&args.model)?;
    if !file.is_jmt() {
        let message = format!("`{}` is not a JMT model", args.model.display());
        return Err(Failure::usage(
            message,
            "give a `.jsimg` file; a network file needs no import",
        ));
    }
    let model = Model::new(&args.model, file, &[])?;
    match &args.output {
        Some(path) => OutputFile::create(path, &model.inputs())?.save(model.file.text())?,
        None => common::print(model.file.text())?,
    }
    common::warn(model.network.warnings());
    Ok(Verdict::Done)
}
