//! `PATH=FROM..TO`, and the results to show.

use super::variants::{Variants, in_full};
use crate::analysis::Options;
use crate::input::network::{self, InputPath, NetworkFile};
use crate::results::{Dimension, FigurePath};
use crate::simulation::Monitor;
use crate::study::sweep::{Input, Plan, Sweep};
use crate::units::{Quantity, TimeUnit};
use crate::{Error, Fault, Result};

/// A sweep over the inputs of a network file.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct SweepRequest {
    /// One or two inputs with their values: `load=0.5..1.5`, `db.service.mean=2ms,4ms,8ms`.
    pub vary: Vec<String>,
    /// The number of points in each range, or one number for both. Empty for the default.
    pub steps: Vec<usize>,
    /// The results to show, such as `nodes.*.utilization` or `p95,p99`. Empty for all.
    pub show: Vec<String>,
}

impl SweepRequest {
    /// A sweep of these inputs that keeps every result.
    pub fn new(vary: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { vary: vary.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    /// Sweeps `file`, as [`Plan::run_with`] does.
    pub fn run(
        &self,
        file: &NetworkFile,
        options: &Options,
        monitor: &dyn Monitor,
    ) -> Result<Sweep> {
        if self.steps.len() > self.vary.len() {
            let fault = Fault::new("there are more `--steps` than inputs");
            return Err(fault.help("give one, or one for each `--vary`").into());
        }
        let unit = file.network()?.time_unit();
        let (mut paths, mut inputs) = (Vec::new(), Vec::new());
        for (index, text) in self.vary.iter().enumerate() {
            let (path, values) = InputPath::split(text)?;
            let path = in_full(path, file)?;
            let reader = Values { path: &path, about: file.input(&path)?, unit };
            let steps = self.steps.get(index).or(self.steps.first()).copied();
            inputs.push(reader.input(values.unwrap_or_default(), steps)?);
            paths.push(path);
        }
        let shown = self.show.iter().flat_map(|text| listed(text)).map(str::parse);
        let plan = Plan::new(inputs)?.show(shown.collect::<Result<_>>()?);
        let variants = Variants::new(file, &paths)?;
        let mut sweep = plan.run_with(|values| variants.network(values), options, monitor)?;
        sweep.notes = variants.notes;
        Ok(sweep)
    }
}

/// Reads the values of one input.
struct Values<'a> {
    path: &'a InputPath,
    about: network::Input,
    unit: Option<TimeUnit>,
}

impl Values<'_> {
    fn input(&self, text: &str, steps: Option<usize>) -> Result<Input> {
        let name = self.path.to_string();
        // `1...5` could be read as ending at .5.
        let mut input = match text.split_once("..").filter(|(_, to)| !to.starts_with('.')) {
            Some((from, to)) => {
                let range = self.range(from, to.strip_prefix('=').unwrap_or(to))?;
                let make = if self.about.whole { Input::whole_range } else { Input::range };
                make(name, range, steps)?
            }
            None => {
                let values = text.split(',').map(|text| self.number(text));
                Input::list(name, values.collect::<Result<_>>()?)?
            }
        };
        input.dimension = self.about.dimension;
        Ok(input)
    }

    /// In `2..8ms`, the 2 would be in the model's unit, which is seldom what is meant.
    fn range(&self, from: &str, to: &str) -> Result<std::ops::RangeInclusive<f64>> {
        let range = self.number(from)?..=self.number(to)?;
        let is_bare = |text: &str| text.trim().parse::<f64>().is_ok();
        if is_bare(from) != is_bare(to) && *range.start() != 0.0 && range.end().is_finite() {
            let fault = Fault::new(format!("only one end of `{from}..{to}` has a unit"));
            return Err(fault.help("give both ends one, as in `2ms..8ms` or `50%..150%`").into());
        }
        Ok(range)
    }

    fn number(&self, text: &str) -> Result<f64> {
        let (path, text) = (self.path, text.trim());
        if self.about.whole && matches!(text, "infinite" | "unlimited") {
            return Ok(f64::INFINITY);
        }
        let refuse = || {
            let message = match text {
                "" => format!("a value of `{path}` is missing"),
                _ if self.about.whole => format!("`{path}` takes a whole number, not `{text}`"),
                _ => format!("`{path}` takes a number, not `{text}`"),
            };
            let help = format!("write a range, `{path}=1..4`, or a list, `{path}=1,2,4`");
            Error::from(Fault::new(message).help(help))
        };
        let quantity: Quantity = text.parse().map_err(|_| refuse())?;
        let number = match self.about.dimension {
            Dimension::Time => quantity.instant(self.unit),
            Dimension::Rate => quantity.rate(self.unit),
            _ => quantity.share(),
        };
        let within = |fault: Fault| Fault {
            message: format!("in `{path}={text}`, {}", fault.message),
            ..fault
        };
        let number = number.map_err(|error| error.map_faults(within))?;
        let fits = number.is_finite() && (!self.about.whole || number.fract() == 0.0);
        fits.then_some(number).ok_or_else(refuse)
    }
}

/// Splits at each comma that follows a whole result; others belong to a name.
fn listed(mut text: &str) -> Vec<&str> {
    let mut parts = Vec::new();
    while let Some((at, _)) =
        text.match_indices(',').find(|&(at, _)| text[..at].parse::<FigurePath>().is_ok())
    {
        parts.push(&text[..at]);
        text = &text[at + 1..];
    }
    parts.push(text);
    parts
}
