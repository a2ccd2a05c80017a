//! The network file.
//!
//! ```
//! use queuenet::input::network::NetworkFile;
//!
//! let file = NetworkFile::parse(
//!     r#"
//!     [sources.users]
//!     arrivals = { type = "poisson", rate = 3 }
//!     routes = { web = 1 }
//!
//!     [nodes.web]
//!     service = { type = "erlang", phases = 2, mean = 0.25 }
//!     "#,
//! );
//! let busier = file.with(&"load=1.2".parse()?)?.with(&"nodes.web.servers=2".parse()?)?;
//! assert!((busier.network()?.sources()[0].arrivals().rate() - 3.6).abs() < 1e-12);
//! # Ok::<(), queuenet::Error>(())
//! ```

mod describe;
mod edit;
pub(super) mod fields;
pub(super) mod laws;
pub(super) mod model;
mod nodes;
mod parts;
mod routes;
mod schedule;
pub(super) mod setting;
mod sources;
mod spread;
pub(super) mod traces;
pub(super) mod tree;
pub(super) mod units;

pub use describe::Input;
pub use setting::{InputPath, Setting};

use super::{jmt, text};
use crate::diagnostic::Warning;
use crate::diagnostic::warning::ModelWarning;
use crate::network::Network;
use crate::units::TimeUnit;
use crate::{Error, Result};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use traces::{TraceFiles, Traces};
use tree::{Place, Value};
use units::{Measure, Units};

/// The size of the largest network file.
pub const MAX_BYTES: u64 = 16 << 20;
/// Finding a key takes a pass over its table, so only this many faults get a span.
const MAX_LOCATED: usize = 1000;

/// The text of a network file, with any settings applied to it.
///
/// It can be shared between threads, and its variants share the text. Faults in the text are
/// reported when a [`Network`] is made, each with its span.
#[derive(Debug, Clone)]
pub struct NetworkFile {
    shared: Arc<Shared>,
    tree: Result<Value>,
    load: f64,
}

/// What settings do not change.
#[derive(Debug)]
struct Shared {
    text: String,
    origin: Origin,
    traces: TraceFiles,
}

#[derive(Debug)]
enum Origin {
    Toml,
    /// The text was imported, with these warnings.
    Jmt(Vec<Warning>),
}

impl NetworkFile {
    /// Reads the network file or JMT model at `path`. Fails only if there is no text to parse.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Ok(Self::parse_in(text::read(path, MAX_BYTES)?, path.parent().unwrap_or(path)))
    }

    /// Reads a file from `reader`, such as standard input.
    pub fn from_reader(reader: impl std::io::Read) -> Result<Self> {
        Self::from_reader_in(reader, Path::new(""))
    }

    /// The same, where the files that it names are relative to `folder`.
    pub fn from_reader_in(reader: impl std::io::Read, folder: &Path) -> Result<Self> {
        Ok(Self::parse_in(text::read_all(reader, MAX_BYTES, "the network file")?, folder))
    }

    /// Parses `text`. The files of its traces are relative to the working folder.
    pub fn parse(text: impl Into<String>) -> Self {
        Self::parse_in(text.into(), Path::new(""))
    }

    fn parse_in(text: String, folder: &Path) -> Self {
        let (tree, text, origin) = match jmt::is_model(&text).then(|| jmt::import(&text, folder)) {
            None => (tree::parse(&text), text, Origin::Toml),
            Some(Err(refusal)) => (Err(refusal), text, Origin::Toml),
            Some(Ok(jmt::Imported { toml, warnings })) => {
                let warnings = warnings.into_iter().map(ModelWarning::Imported).map(Warning::new);
                (tree::parse(&toml), toml, Origin::Jmt(warnings.collect()))
            }
        };
        let tree = tree.map(units::imply);
        let traces = TraceFiles::new(folder.to_owned());
        Self { tree, shared: Arc::new(Shared { text, origin, traces }), load: 1.0 }
    }

    /// Whether [`Self::text`] is the translation of a JMT model.
    pub fn is_imported(&self) -> bool {
        matches!(self.shared.origin, Origin::Jmt(_))
    }

    /// Whether the input was a JMT model, be it imported or refused.
    pub fn is_jmt(&self) -> bool {
        self.is_imported() || jmt::is_model(self.text())
    }

    /// The files of measurements that this file and its variants have read so far.
    pub fn trace_files(&self) -> Vec<PathBuf> {
        self.shared.traces.paths()
    }

    /// The text that spans refer to. Settings do not change it.
    pub fn text(&self) -> &str {
        &self.shared.text
    }

    /// The unit of the file's times and rates, if it has one.
    pub fn time_unit(&self) -> Option<TimeUnit> {
        Units::of(self.tree.as_ref().ok()?).unit
    }

    /// Checks the file, and reports all its faults at once.
    pub fn network(&self) -> Result<Network> {
        let network = self.as_written()?;
        Ok(if self.load == 1.0 { network } else { network.with_load(self.load) })
    }

    /// A variant with one input changed. A later setting of the same input replaces an earlier one.
    ///
    /// Fails if the path leads nowhere. The value is checked by [`Self::network`].
    pub fn with(&self, setting: &Setting) -> Result<Self> {
        let mut tree = self.tree()?.clone();
        let mut load = self.load;
        if setting.path.is_load() {
            load = setting.positive("load", Measure::Share, None)?;
        } else {
            edit::apply(&mut tree, setting)?;
        }
        Ok(Self { shared: Arc::clone(&self.shared), tree: Ok(tree), load })
    }

    /// The paths that `path` stands for, in the file's order: itself, unless it has a wildcard.
    pub fn expand(&self, path: &InputPath) -> Result<Vec<InputPath>> {
        if path.is_load() {
            return Ok(vec![path.clone()]);
        }
        Ok(edit::expand(self.tree()?, path)?.into_iter().map(InputPath::from_keys).collect())
    }

    /// Describes the number at `path`, or at its first match. Fails if no number belongs there.
    pub fn input(&self, path: &InputPath) -> Result<Input> {
        if path.is_load() {
            return Ok(Input::new(Measure::Share, Some(self.load)));
        }
        let keys = edit::expand(self.tree()?, path)?.swap_remove(0);
        if self.is_net() { self.net().map(drop) } else { self.as_written().map(drop) }?;
        describe::describe(self.tree()?, &keys, &mut self.traces())
    }

    /// Gives each fault of `error` the span that its path leads to, and sorts them by span.
    pub fn locate(&self, error: Error) -> Error {
        let Ok(tree) = &self.tree else { return error };
        let index = tree::Index::new(tree);
        let mut seen = 0;
        let mut error = error.map_faults(|mut fault| {
            seen += 1;
            if fault.span.is_some() || seen > MAX_LOCATED {
                return fault;
            }
            match index.place(&fault.path) {
                Some(Place::Text(span)) => fault.span = Some(span.clone()),
                Some(Place::Setting(setting)) => {
                    fault.message += &format!(", with the setting `{setting}`");
                    (fault.path, fault.label) = (Vec::new(), None);
                }
                None => {}
            }
            fault
        });
        if let Error::Invalid(faults) = &mut error {
            faults.sort_by_key(|fault| fault.span.as_ref().map_or(usize::MAX, |span| span.start));
        }
        error
    }

    /// The network at a load of 1.
    fn as_written(&self) -> Result<Network> {
        let mut traces = self.traces();
        let network = model::read(self.tree()?, &mut traces).map_err(|error| self.locate(error))?;
        Ok(network.with_warnings(traces.warnings))
    }

    pub(super) fn traces(&self) -> Traces<'_> {
        let warnings = match &self.shared.origin {
            Origin::Toml => Vec::new(),
            Origin::Jmt(warnings) => warnings.clone(),
        };
        Traces { files: &self.shared.traces, warnings, first_unit: None }
    }

    pub(super) fn tree(&self) -> Result<&Value> {
        self.tree.as_ref().map_err(Error::clone)
    }
}

#[cfg(test)]
mod tests;
