//! Keyword arguments, as the texts that the command's flags take.

use crate::errors::refusal;
use queuenet::analysis::{Method, Options};
use queuenet::input::log;
use queuenet::network::{Network, Node};
use queuenet::results::{Figure, Measures, ResultPath, Start};
use queuenet::simulation::{self, Length};
use queuenet::units::Quantity;
use queuenet::{Error, Result};
use std::collections::BTreeMap;
use std::str::FromStr;

pub type Given = BTreeMap<String, Vec<String>>;

/// Each option is taken out as it is read, so that [`Self::finish`] finds the unknown ones.
pub struct Flags {
    given: Given,
    known: Vec<&'static str>,
}

impl Flags {
    pub fn new(given: Given) -> Self {
        Self { given, known: Vec::new() }
    }

    pub fn many(&mut self, name: &'static str) -> Vec<String> {
        self.known.push(name);
        self.given.remove(name).unwrap_or_default()
    }

    pub fn switch(&mut self, name: &'static str) -> bool {
        !self.many(name).is_empty()
    }

    pub fn each<T: FromStr>(&mut self, name: &'static str) -> Result<Vec<T>> {
        let parse = |text: &String| text.parse().map_err(|_| invalid(name, text));
        self.many(name).iter().map(parse).collect()
    }

    pub fn one<T: FromStr>(&mut self, name: &'static str) -> Result<Option<T>> {
        let mut values = self.each(name)?;
        if values.len() > 1 {
            return Err(refusal(format!("`{name}` has {} values", values.len()), "give one"));
        }
        Ok(values.pop())
    }

    pub fn share(&mut self, name: &'static str) -> Result<Option<f64>> {
        self.one(name)?.map(Quantity::share).transpose()
    }

    /// The one of `choices` that the option names.
    pub fn choice<T: Copy>(
        &mut self,
        name: &'static str,
        choices: impl IntoIterator<Item = (&'static str, T)>,
    ) -> Result<Option<T>> {
        let Some(given) = self.one::<String>(name)? else { return Ok(None) };
        let (names, choices): (Vec<_>, Vec<_>) = choices.into_iter().unzip();
        let at = names.iter().position(|it| it.eq_ignore_ascii_case(&given.replace('_', "-")));
        at.map(|at| Some(choices[at])).ok_or_else(|| {
            refusal(
                format!("`{name}` cannot be `{given}`"),
                format!("choose from {}", names.join(", ")),
            )
        })
    }

    pub fn finish(self) -> Result<()> {
        let Some(name) = self.given.keys().next() else { return Ok(()) };
        let help = format!("it takes {}", self.known.join(", "));
        Err(refusal(format!("this call has no option `{name}`"), help))
    }

    pub fn threads(&mut self) -> Result<Option<usize>> {
        match self.one("threads")? {
            Some(count @ (0 | 1025..)) => Err(invalid("threads", &format!("{count}"))),
            count => Ok(count),
        }
    }

    /// `measures`, with the figures that were asked for.
    pub fn measures(&mut self, measures: Measures, network: &Network) -> Result<Measures> {
        let percents = self.each("percentile")?;
        let mut measures = percents.into_iter().try_fold(measures, Measures::percentile)?;
        if let Some(limit) = self.one::<Quantity>("wait_over")? {
            measures = measures.wait_over(limit.time(network.time_unit())?)?;
        }
        for name in self.many("distribution") {
            let path = ResultPath { node: Some(name.clone()), figure: Figure::MeanQueueLength };
            path.check(network.nodes().iter().map(Node::name))?;
            measures = measures.distribution(name);
        }
        Ok(measures)
    }

    /// The options of an analysis, but for its method.
    pub fn tuning(&mut self, measures: Measures) -> Result<Options> {
        let mut options = Options::default();
        options.measures = measures;
        options.accuracy = self.share("accuracy")?.unwrap_or(options.accuracy);
        options.order = self.one("order")?;
        options.seed = self.one("seed")?.unwrap_or(options.seed);
        Ok(options)
    }

    pub fn analysis(&mut self, measures: Measures) -> Result<Options> {
        let mut options = self.tuning(measures)?;
        let methods = Method::CHOICES.iter().map(|&method| (method.name(), method));
        options.method = self.choice("method", methods)?.unwrap_or_default();
        Ok(options)
    }

    /// The same, with the usual figures of `network` and those that were asked for.
    pub fn analysis_of(&mut self, network: &Network) -> Result<Options> {
        let measures = self.measures(Measures::default(), network)?;
        self.analysis(measures)
    }

    pub fn simulation(&mut self, measures: Measures) -> Result<simulation::Options> {
        let mut options = simulation::Options::default();
        options.measures = measures;
        let precision = self.share("precision")?;
        options.precision = precision.unwrap_or(options.precision);
        options.seed = self.one("seed")?.unwrap_or(options.seed);
        options.controls = !self.switch("no_controls");
        options.length = match (self.one::<f64>("events")?, precision) {
            (None, _) => Length::Automatic,
            (Some(events), None) => Length::Exactly(events as u64),
            (Some(events), Some(_)) => Length::AtMost(events as u64),
        };
        Ok(options)
    }

    pub fn start(&mut self) -> Result<Start> {
        self.many("start").iter().try_fold(Start::default(), |start, text| start.with_text(text))
    }

    pub fn log(&mut self) -> Result<log::Options> {
        let mut options = log::Options::default();
        for key in log::Options::KEYS.into_iter().chain(["as", "where"]) {
            self.many(key).iter().try_for_each(|text| options.set(key, text))?;
        }
        Ok(options)
    }
}

fn invalid(name: &str, text: &str) -> Error {
    let flag = name.replace('_', "-");
    refusal(
        format!("`{name}` cannot be `{text}`"),
        format!("it takes what the command's `--{flag}` takes"),
    )
}
