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

    /// The same for a file that is then edited by hand, and so must not exist yet.
    pub fn open_new(&self) -> Result<Output, Failure> {
        if let Some(path) = self.output.as_ref().filter(|path| path.is_file()) {
            let message = format!("`{}` exists, and would be overwritten", path.display());
            return Err(Failure::usage(message, "choose another name, or remove it first"));
        }
        self.open(&[] as &[&Path])
    }

    /// The same for a drawing, as [`OutputFile::plot`].
    pub fn open_drawing(&self, inputs: &[impl AsRef<Path>]) -> Result<Output, Failure> {
        self.output.as_ref().map(|path| OutputFile::plot(path, inputs)).transpose().map(Output)
    }

    /// Whether the file's name ends in `.{extension}`.
    pub fn is_named(&self, extension: &str) -> bool {
        let given = self.output.as_deref().and_then(Path::extension);
        given.is_some_and(|given| given.eq_ignore_ascii_case(extension))
    }
}

/// `--format` and `-o`. The name of the file stands for a format that is not given.
pub struct FormatArgs {
    pub format: Format,
    destination: OutputArgs,
}

#[derive(clap::Args)]
struct GivenFormat {
    /// How to print the results [default: table, or as the name after -o ends]
    #[arg(long, ignore_case = true, value_parser = one_of(FORMATS.to_vec()))]
    format: Option<Format>,
    #[command(flatten)]
    destination: OutputArgs,
}

impl clap::Args for FormatArgs {
    fn augment_args(command: clap::Command) -> clap::Command {
        GivenFormat::augment_args(command)
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        GivenFormat::augment_args_for_update(command)
    }
}

impl clap::FromArgMatches for FormatArgs {
    fn from_arg_matches(matches: &clap::ArgMatches) -> Result<Self, clap::Error> {
        let GivenFormat { format, destination } = GivenFormat::from_arg_matches(matches)?;
        let named = FORMATS.iter().find(|(name, _)| destination.is_named(name));
        Ok(Self { format: format.or(named.map(|it| it.1)).unwrap_or_default(), destination })
    }

    fn update_from_arg_matches(&mut self, matches: &clap::ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|given| *self = given)
    }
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
    pub fn is_standard(&self) -> bool {
        self.0.is_none()
    }

    /// Writes all of the results.
    pub fn print(self, text: &str) -> Result<(), Failure> {
        self.0.map_or_else(|| terminal::print(text), |file| file.save(text))
    }
}
