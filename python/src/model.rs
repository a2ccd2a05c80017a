//! A network or a Petri net, with the file that it came from.

use crate::answer::Answer;
use crate::errors::{Origin, exception, refusal};
use crate::flags::{Flags, Given};
use crate::work::{self, Stop};
use crate::{chain, compare, network, simulate, toml};
use pyo3::prelude::*;
use queuenet::input::network::NetworkFile;
use queuenet::network::Network;
use queuenet::output::graph;
use queuenet::petri::Net;
use queuenet::{Error, Result};
use std::path::Path;
use std::sync::Arc;

enum Built {
    Network(Network),
    Net(Net),
}

#[pyclass(frozen, module = "queuenet._native")]
pub struct Model {
    source: Arc<[u8]>,
    folder: String,
    /// What messages call the file; none for a dict.
    name: Option<String>,
    settings: Vec<String>,
    built: Arc<(NetworkFile, Built)>,
}

#[pymethods]
impl Model {
    #[new]
    fn new(
        py: Python<'_>,
        source: &[u8],
        folder: String,
        name: Option<String>,
        settings: Vec<String>,
    ) -> PyResult<Self> {
        let file = NetworkFile::from_reader_in(source, Path::new(&folder));
        let file = file.map_err(|error| exception(py, &error, None))?;
        let built = build(py, &file, name.as_deref(), settings.clone())?;
        Ok(Self { source: source.into(), folder, name, settings, built })
    }

    #[getter]
    fn text(&self) -> &str {
        self.built.0.text()
    }

    #[getter]
    fn summary(&self) -> String {
        let size = match &self.built.1 {
            Built::Network(network) => format!("nodes: {}", network.nodes().len()),
            Built::Net(net) => format!("places: {}", net.places().count()),
        };
        let parts = self.name.iter().chain([&size]).chain(&self.settings);
        parts.map(String::as_str).collect::<Vec<_>>().join(", ")
    }

    /// The arguments that make it again.
    fn parts(&self) -> (&[u8], &str, Option<&str>, Vec<String>) {
        (&self.source, &self.folder, self.name.as_deref(), self.settings.clone())
    }

    fn set(&self, py: Python<'_>, settings: Vec<(String, Bound<'_, PyAny>)>) -> PyResult<Self> {
        let texts =
            settings.iter().map(|(path, value)| Ok(format!("{path}={}", toml::value(value, 0)?)));
        let texts: Vec<String> = texts.collect::<PyResult<_>>()?;
        Ok(Self {
            source: Arc::clone(&self.source),
            folder: self.folder.clone(),
            name: self.name.clone(),
            settings: [&self.settings[..], &texts].concat(),
            built: build(py, &self.built.0, self.name.as_deref(), texts)?,
        })
    }

    fn ask(&self, py: Python<'_>, command: String, flags: Given) -> PyResult<Answer> {
        let failure = |error| failure(py, error, &self.built.0, self.name.as_deref());
        let mut flags = Flags::new(flags);
        let threads = flags.threads().map_err(failure)?;
        let (built, settings) = (Arc::clone(&self.built), self.settings.clone());
        let work = move |stop: &Stop| answer(&command, &built, &settings, flags, stop);
        work::run(py, threads, work)?.map_err(failure)
    }

    /// The drawing with offered loads, which needs no analysis.
    fn drawing(&self, py: Python<'_>) -> PyResult<String> {
        let drawn = py.detach(|| match &self.built.1 {
            Built::Network(network) => graph::svg(network, None),
            Built::Net(net) => graph::net_svg(net),
        });
        drawn.map_err(|error| exception(py, &error, None))
    }
}

/// Reading may take long, as a file can name logs.
fn build(
    py: Python<'_>,
    file: &NetworkFile,
    name: Option<&str>,
    settings: Vec<String>,
) -> PyResult<Arc<(NetworkFile, Built)>> {
    let given = file.clone();
    let built = work::run(py, None, move |_| {
        let file = settings.iter().try_fold(given, |file, text| file.with(&text.parse()?))?;
        let built =
            if file.is_net() { Built::Net(file.net()?) } else { Built::Network(file.network()?) };
        Ok(Arc::new((file, built)))
    });
    built?.map_err(|error| failure(py, error, file, name))
}

fn failure(py: Python<'_>, error: Error, file: &NetworkFile, name: Option<&str>) -> PyErr {
    // The lines of an imported model are those of its translation, which the user has not seen.
    let origin =
        name.filter(|_| !file.is_imported()).map(|name| Origin { name, text: file.text() });
    exception(py, &file.locate(error), origin)
}

fn answer(
    command: &str,
    (file, built): &(NetworkFile, Built),
    settings: &[String],
    flags: Flags,
    stop: &Stop,
) -> Result<Answer> {
    match (command, built) {
        ("analyze", Built::Network(it)) => network::analyze(it, flags, stop),
        ("sweep", Built::Network(it)) => network::sweep(file, it, flags, stop),
        ("size", Built::Network(it)) => network::size(file, it, flags, stop),
        ("transient", Built::Network(it)) => network::transient(it, flags, stop),
        ("graph", Built::Network(it)) => network::graph(it, flags, stop),
        ("simulate", Built::Network(it)) => simulate::network(it, flags, stop),
        ("compare", Built::Network(it)) => compare::compare(it, flags, stop),
        ("report", Built::Network(it)) => compare::report(it, file.text(), settings, flags, stop),
        ("analyze", Built::Net(net)) => chain::analyze(net, flags, stop),
        ("graph", Built::Net(net)) => chain::graph(net, flags),
        ("chain", Built::Net(net)) => chain::of_net(net, flags, stop),
        ("simulate", Built::Net(net)) => simulate::net(net, flags, stop),
        ("import", _) if !file.is_imported() => {
            Err(refusal("this is not a JMT model", "a network file needs no import"))
        }
        ("import", Built::Network(it)) => {
            Ok(Answer::document(file.text().into()).warning(it.warnings()))
        }
        ("import", Built::Net(net)) => {
            Ok(Answer::document(file.text().into()).warning(net.warnings()))
        }
        (_, Built::Net(_)) => {
            Err(refusal(format!("`{command}` takes no Petri net"), "use `chain`"))
        }
        _ => Err(refusal(format!("`{command}` needs a Petri net"), "use `transient` or `analyze`")),
    }
}
