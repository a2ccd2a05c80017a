//! How and where a command prints its results.

use super::args::one_of;
use super::failure::Failure;
use super::output_file::OutputFile;
use super::terminal;
use queuenet::output::Format;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct OutputArgs {
    /// Write to this file in place of standard output
    #[arg(short, long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    output: Option<PathBuf>,
}

impl OutputArgs {
    /// Call this before the work, so that a wrong path costs no time. `inputs` are never replaced.
    pub fn open(&self, inputs: &[impl AsRef<Path>]) -> Result<Output, Failure> {
        self.output.as_ref().map(|path| OutputFile::create(path, inputs)).transpose().map(Output)
    }

    /// Whether the file's name ends in `.{extension}`.
    pub fn is_named(&self, extension: &str) -> bool {
        let given = self.output.as_deref().and_then(Path::extension);
        given.is_some_and(|given| given.eq_ignore_ascii_case(extension))
    }
}

#[derive(clap::Args)]
pub struct FormatArgs {
    /// How to print the results
    #[arg(long, default_value = "table", ignore_case = true, value_parser = one_of(FORMATS.to_vec()))]
    pub format: Format,
    #[command(flatten)]
    destination: OutputArgs,
}

const FORMATS: [(&str, Format); 3] =
    [("table", Format::Table), ("json", Format::Json), ("csv", Format::Csv)];

impl FormatArgs {
    /// As [`OutputArgs::open`]. A file that is named for one format does not get another.
    pub fn open(&self, inputs: &[impl AsRef<Path>]) -> Result<Output, Failure> {
        let is_other =
            |it: &&(&str, Format)| it.1 != self.format && self.destination.is_named(it.0);
        if let Some((name, _)) = FORMATS.iter().find(is_other) {
            let message = format!("the output is named `.{name}`, but would not be in that format");
            return Err(Failure::usage(message, format!("use `--format {name}`, or another name")));
        }
        self.destination.open(inputs)
    }
}

/// A file, or else standard output.
pub struct Output(Option<OutputFile>);

impl Output {
    /// Writes all of the results.
    pub fn print(self, text: &str) -> Result<(), Failure> {
        self.0.map_or_else(|| terminal::print(text), |file| file.save(text))
    }
}
