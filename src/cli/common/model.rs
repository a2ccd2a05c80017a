//! The network that a command is about.

use super::args::factor;
use super::failure::Failure;
use queuenet::Error;
use queuenet::input::network::{InputPath, NetworkFile, Setting};
use queuenet::network::Network;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct NetworkArgs {
    /// A network file (TOML) or a JMT model (.jsimg); `-` reads standard input
    #[arg(value_name = "NET", value_hint = clap::ValueHint::FilePath)]
    pub path: PathBuf,
    /// Change an input, as in `db.servers=4` or `db.service.mean=8ms`; may be repeated
    #[arg(long = "set", value_name = "PATH=VALUE")]
    pub settings: Vec<String>,
    /// Multiply every source's rate or population, as in 1.2 or 120%
    #[arg(long, value_name = "FACTOR", allow_negative_numbers = true, value_parser = factor)]
    pub load: Option<f64>,
}

/// A network, and the file that it came from.
pub struct Model {
    /// The file, with `--set` and `--load` applied.
    pub file: NetworkFile,
    pub network: Network,
    /// What messages call the file.
    pub name: String,
    path: PathBuf,
}

impl NetworkArgs {
    /// Reads and checks the network.
    pub fn read(&self) -> Result<Model, Failure> {
        let mut settings: Vec<Setting> =
            self.settings.iter().map(|text| text.parse()).collect::<Result<_, _>>()?;
        settings.extend(self.load.map(|factor| Setting::number(InputPath::load(), factor)));
        Model::new(&self.path, read_network_file(&self.path)?, &settings)
    }
}

/// The file at `path`, where `-` is standard input.
pub fn read_network_file(path: &Path) -> Result<NetworkFile, Failure> {
    let is_stdin = path == Path::new("-");
    Ok(if is_stdin { NetworkFile::from_reader(std::io::stdin()) } else { NetworkFile::read(path) }?)
}

impl Model {
    /// Applies `settings` to `file`, which was read from `path`, and checks the network.
    pub fn new(path: &Path, mut file: NetworkFile, settings: &[Setting]) -> Result<Self, Failure> {
        let is_stdin = path == Path::new("-");
        let name = if is_stdin { "standard input".into() } else { path.display().to_string() };
        for setting in settings {
            file = file.with(setting).map_err(|error| failure_in(error, &name, &file))?;
        }
        let network = file.network().map_err(|error| failure_in(error, &name, &file))?;
        Ok(Self { file, network, name, path: path.to_owned() })
    }

    /// `error`, with a caret in the file at each fault that has a path.
    pub fn failure(&self, error: Error) -> Failure {
        let error = self.file.locate(error);
        if error.faults().iter().all(|fault| fault.span.is_none()) {
            return error.into();
        }
        failure_in(error, &self.name, &self.file)
    }

    /// The files that were read, which no output may replace.
    pub fn inputs(&self) -> Vec<PathBuf> {
        [vec![self.path.clone()], self.file.trace_files()].concat()
    }
}

fn failure_in(error: Error, name: &str, file: &NetworkFile) -> Failure {
    let suffix = if file.is_imported() { " (as imported)" } else { "" };
    Failure::in_file(error, format!("{name}{suffix}"), file.text())
}
