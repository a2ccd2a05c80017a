//! What a command found, rendered on demand.

use pyo3::prelude::*;
use queuenet::diagnostic::Warning;
use queuenet::output::{Format, steady, transient};
use queuenet::results::{Measures, OverTime, Results};

type Render = Box<dyn Fn(&str) -> Option<String> + Send + Sync>;

#[pyclass(frozen, module = "queuenet._native")]
pub struct Answer {
    renderer: Render,
    /// Each warning's text, code and node.
    #[pyo3(get)]
    warnings: Vec<(String, &'static str, Option<String>)>,
}

#[pymethods]
impl Answer {
    /// The answer as `json`, `table`, `csv`, `html` or `svg`, if it has that form.
    fn render(&self, format: &str) -> Option<String> {
        (self.renderer)(format)
    }
}

impl Answer {
    /// `text` gives the three formats of the command, and `other` any more.
    pub fn new<T: Send + Sync + 'static>(
        found: T,
        text: fn(&T, Format) -> String,
        other: fn(&T, &str) -> Option<String>,
    ) -> Self {
        let render = move |name: &str| match name {
            "json" => Some(text(&found, Format::Json)),
            "table" => Some(text(&found, Format::Table)),
            "csv" => Some(text(&found, Format::Csv)),
            _ => other(&found, name),
        };
        Self { renderer: Box::new(render), warnings: Vec::new() }
    }

    /// One text, whatever the format.
    pub fn document(text: String) -> Self {
        Self { renderer: Box::new(move |_| Some(text.clone())), warnings: Vec::new() }
    }

    pub fn steady(results: Results, measures: Measures) -> Self {
        let warnings = results.warnings.clone();
        Self::new(
            (results, measures),
            |(results, measures), format| steady::render(results, measures, format),
            |(results, measures), name| (name == "html").then(|| steady::html(results, measures)),
        )
        .warning(&warnings)
    }

    pub fn over_time(results: OverTime) -> Self {
        let warnings = results.warnings.clone();
        Self::new(results, transient::render, |it, name| {
            (name == "svg").then(|| transient::svg(it))
        })
        .warning(&warnings)
    }

    pub fn warning<'a>(mut self, warnings: impl IntoIterator<Item = &'a Warning>) -> Self {
        let parts = |it: &Warning| (it.to_string(), it.code(), it.node().map(str::to_owned));
        self.warnings.extend(warnings.into_iter().map(parts));
        self
    }

    /// Adds warnings that are only texts.
    pub fn saying(mut self, code: &'static str, texts: impl IntoIterator<Item = String>) -> Self {
        self.warnings.extend(texts.into_iter().map(|text| (text, code, None)));
        self
    }
}
