//! `fit`.

use crate::answer::Answer;
use crate::errors::exception;
use crate::flags::{Flags, Given};
use crate::work;
use pyo3::prelude::*;
use queuenet::input::measurements::{self, Measurements};
use queuenet::output::Format;
use queuenet::output::fit::Printout;
use queuenet::units::Quantity;
use queuenet::{Result, fit};
use std::path::Path;

#[derive(FromPyObject)]
pub enum Data {
    File(String),
    Values(Vec<f64>),
}

#[pyfunction(name = "fit")]
pub fn fit_law(py: Python<'_>, data: Data, flags: Given) -> PyResult<Answer> {
    let failure = |error| exception(py, &error, None);
    let mut flags = Flags::new(flags);
    let threads = flags.threads().map_err(failure)?;
    work::run(py, threads, move |_| answer(&data, flags))?.map_err(failure)
}

fn answer(data: &Data, mut flags: Flags) -> Result<Answer> {
    let reading = flags.log()?;
    let mut options = fit::Options::default();
    (options.order, options.discrete) = (flags.one("order")?, flags.switch("discrete"));
    let step = flags.one::<Quantity>("scale_factor")?;
    flags.finish()?;
    let measured = match data {
        Data::File(path) => measurements::read_file(Path::new(path), &reading)?,
        Data::Values(values) => Measurements::from_values(values, &reading)?,
    };
    options.time_unit = measured.time_unit().or(reading.time_unit);
    options.scale_factor = step.map(|step| step.time(options.time_unit)).transpose()?;
    let printout = Printout::of(&measured.fit(&options)?);
    let printout = printout.read_as(measured.description(), measured.warnings());
    let warnings = printout.warnings().to_vec();
    let render = |it: &Printout, format| match format {
        Format::Table => format!("{}\n{}", it.summary(), it.render(format)),
        _ => it.render(format),
    };
    Ok(Answer::new(printout, render, |_, _| None).warning(&warnings))
}
