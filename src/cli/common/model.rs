//! The network that a command is about.

use super::args::factor;
use super::failure::Failure;
use queuenet::Error;
use queuenet::input::network::{InputPath, NetworkFile, Setting};
use queuenet::network::Network;
use queuenet::petri::Net;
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

/// A Petri net, and the file that it came from.
pub struct NetModel {
    pub net: Net,
    file: NetworkFile,
    name: String,
    path: PathBuf,
}

/// What a file holds.
pub enum AnyModel {
    Network(Model),
    Net(NetModel),
}

impl NetworkArgs {
    /// Reads and checks the network.
    pub fn read(&self) -> Result<Model, Failure> {
        Model::new(&self.path, read_network_file(&self.path)?, &self.settings()?)
    }

    /// The same for a command that also takes a Petri net.
    pub fn read_any(&self) -> Result<AnyModel, Failure> {
        let (file, settings) = (read_network_file(&self.path)?, self.settings()?);
        if !file.is_net() {
            return Model::new(&self.path, file, &settings).map(AnyModel::Network);
        }
        if self.load.is_some() {
            let help = "change a delay with `--set transitions.NAME.delay.mean=…`";
            return Err(Failure::usage("a Petri net has no sources for `--load`", help));
        }
        NetModel::new(&self.path, file, &settings).map(AnyModel::Net)
    }

    fn settings(&self) -> Result<Vec<Setting>, Failure> {
        let mut settings: Vec<Setting> =
            self.settings.iter().map(|text| text.parse()).collect::<Result<_, _>>()?;
        settings.extend(self.load.map(|factor| Setting::number(InputPath::load(), factor)));
        Ok(settings)
    }
}

impl NetModel {
    /// Applies `settings` to `file`, which was read from `path`, and checks the net.
    pub fn new(path: &Path, file: NetworkFile, settings: &[Setting]) -> Result<Self, Failure> {
        let (file, name) = with_settings(path, file, settings)?;
        let net = file.net().map_err(|error| failure_in(error, &name, &file))?;
        Ok(Self { net, file, name, path: path.to_owned() })
    }

    /// As [`Model::failure`].
    pub fn failure(&self, error: Error) -> Failure {
        located(error, &self.name, &self.file)
    }

    /// As [`Model::inputs`].
    pub fn inputs(&self) -> Vec<PathBuf> {
        [vec![self.path.clone()], self.file.trace_files()].concat()
    }
}

/// The file at `path`, where `-` is standard input.
pub fn read_network_file(path: &Path) -> Result<NetworkFile, Failure> {
    let is_stdin = path == Path::new("-");
    Ok(if is_stdin { NetworkFile::from_reader(std::io::stdin()) } else { NetworkFile::read(path) }?)
}

impl Model {
    /// Applies `settings` to `file`, which was read from `path`, and checks the network.
    pub fn new(path: &Path, file: NetworkFile, settings: &[Setting]) -> Result<Self, Failure> {
        if file.is_net() {
            let help = "`chain`, `analyze`, `simulate` and `graph` take one";
            return Err(Failure::usage(
                "this file holds a Petri net, and the command needs a network",
                help,
            ));
        }
        let (file, name) = with_settings(path, file, settings)?;
        let network = file.network().map_err(|error| failure_in(error, &name, &file))?;
        Ok(Self { file, network, name, path: path.to_owned() })
    }

    /// `error`, with a caret in the file at each fault that has a path.
    pub fn failure(&self, error: Error) -> Failure {
        located(error, &self.name, &self.file)
    }

    /// The files that were read, which no output may replace.
    pub fn inputs(&self) -> Vec<PathBuf> {
        [vec![self.path.clone()], self.file.trace_files()].concat()
    }
}

/// The file with `settings` applied, and what messages call it.
fn with_settings(
    path: &Path,
    mut file: NetworkFile,
    settings: &[Setting],
) -> Result<(NetworkFile, String), Failure> {
    let name =
        if path == Path::new("-") { "standard input".into() } else { path.display().to_string() };
    for setting in settings {
        file = file.with(setting).map_err(|error| failure_in(error, &name, &file))?;
    }
    Ok((file, name))
}

fn located(error: Error, name: &str, file: &NetworkFile) -> Failure {
    let error = file.locate(error);
    if error.faults().iter().all(|fault| fault.span.is_none()) {
        return error.into();
    }
    failure_in(error, name, file)
}

fn failure_in(error: Error, name: &str, file: &NetworkFile) -> Failure {
    let suffix = if file.is_imported() { " (as imported)" } else { "" };
    Failure::in_file(error, format!("{name}{suffix}"), file.text())
}
