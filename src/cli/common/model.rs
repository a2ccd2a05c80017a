//! The network that a command is about.

use super::Failure;
use queuenet::Error;
use queuenet::input::network::{InputPath, NetworkFile, Setting};
use queuenet::network::Network;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct NetworkArgs {
    /// A network file (TOML) or a JMT model (.jsimg); `-` reads standard input
    #[arg(value_name = "NET", value_hint = clap::ValueHint::FilePath)]
    pub path: PathBuf,
    /// Change an input, as in `nodes.db.servers=4`; may be repeated
    #[arg(long = "set", value_name = "PATH=VALUE")]
    pub settings: Vec<String>,
    /// Multiply every source's rate, keeping its shape
    #[arg(long, value_name = "FACTOR", allow_negative_numbers = true)]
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
        let (mut file, name) = if self.path == Path::new("-") {
            (NetworkFile::from_reader(std::io::stdin())?, "standard input".to_owned())
        } else {
            (NetworkFile::read(&self.path)?, self.path.display().to_string())
        };
        for setting in &settings {
            file =
                file.with(setting).map_err(|error| Failure::in_file(error, &name, file.text()))?;
        }
        let network =
            file.network().map_err(|error| Failure::in_file(error, &name, file.text()))?;
        Ok(Model { file, network, name, path: self.path.clone() })
    }
}

impl Model {
    /// `error`, with a caret in the file at each fault that has a path.
    pub fn failure(&self, error: Error) -> Failure {
        let error = self.file.locate(error);
        if error.faults().iter().all(|fault| fault.span.is_none()) {
            return error.into();
        }
        Failure::in_file(error, &self.name, self.file.text())
    }

    /// The files that were read, which no output may replace.
    pub fn inputs(&self) -> Vec<PathBuf> {
        vec![self.path.clone()]
    }
}
