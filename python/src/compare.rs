//! `compare` and `report`, which set analyses beside a simulation or a log.

use crate::answer::Answer;
use crate::errors::refusal;
use crate::flags::Flags;
use crate::work::Stop;
use queuenet::Result;
use queuenet::analysis::{Method, Options, analyze_with};
use queuenet::input::event_log;
use queuenet::network::Network;
use queuenet::output::comparison::{describe_miss, render};
use queuenet::output::report::Report;
use queuenet::results::{Figure, Measures, Results};
use queuenet::simulation::{self, simulate};
use queuenet::study::compare::{Comparison, EventLog};
use queuenet::study::overview::overview_with;
use std::path::PathBuf;

/// What the analyses are set beside.
struct Reference {
    log: Option<EventLog>,
    simulation: simulation::Options,
}

impl Reference {
    /// Reads the last of the flags.
    fn read(network: &Network, options: &Options, mut flags: Flags) -> Result<Self> {
        let mut simulation = flags.simulation(options.measures.clone())?;
        simulation.seed = options.seed;
        let trace = flags.one::<PathBuf>("trace")?;
        let reading = trace.as_ref().map(|_| flags.log()).transpose()?;
        flags.finish()?;
        let log =
            trace.zip(reading).map(|(path, reading)| event_log::read(&path, network, &reading));
        Ok(Self { log: log.transpose()?, simulation })
    }

    fn beside(self, analyses: &[Results], network: &Network, stop: &Stop) -> Result<Comparison> {
        match self.log {
            Some(log) => Comparison::with_log(analyses, network, &self.simulation.measures, log),
            None => Ok(Comparison::with_simulation(
                analyses,
                &simulate(network, &self.simulation, stop)?,
            )),
        }
    }
}

pub fn compare(network: &Network, mut flags: Flags, stop: &Stop) -> Result<Answer> {
    let measures = flags.measures(Measures::means_only(), network)?;
    let percents = measures.percentiles().iter().copied();
    let mut asked: Vec<Figure> = percents.map(Figure::ResponseTimePercentile).collect();
    asked.push(Figure::WaitOverProbability);
    let usual = Measures::default();
    let measures = usual.percentiles().iter().copied().try_fold(measures, Measures::percentile)?;
    let mut options = flags.tuning(measures)?;
    let mut methods =
        flags.many("method").iter().map(|it| it.parse()).collect::<Result<Vec<Method>>>()?;
    methods.extend(methods.is_empty().then(Method::default));
    let tolerance = flags.share("tolerance")?;
    if tolerance.is_some_and(|share| !(0.0..1.0).contains(&share)) {
        return Err(refusal("`tolerance` is a share from 0 to 1", "write 5 % as 0.05 or \"5%\""));
    }
    let reference = Reference::read(network, &options, flags)?;
    let analyses = methods.into_iter().map(|method| {
        options.method = method;
        analyze_with(network, &options.clone().beside_a_simulation(), stop)
    });
    let comparison = reference.beside(&analyses.collect::<Result<Vec<_>>>()?, network, stop)?;
    let misses = tolerance.into_iter().flat_map(|tolerance| comparison.misses(tolerance, &asked));
    let misses: Vec<String> =
        misses.map(|it| format!("tolerance missed by {}", describe_miss(&it))).collect();
    let warnings = comparison.warnings.clone();
    let answer = Answer::new(
        (comparison, asked),
        |(it, asked), format| render(it, asked, format),
        |_, _| None,
    );
    Ok(answer.warning(&warnings).saying("tolerance-missed", misses))
}

pub fn report(
    network: &Network,
    text: &str,
    settings: &[String],
    mut flags: Flags,
    stop: &Stop,
) -> Result<Answer> {
    let options = flags.analysis_of(network)?;
    let (title, simulates) =
        (flags.one::<String>("title")?.unwrap_or_default(), flags.switch("simulate"));
    let options = if simulates { options.beside_a_simulation() } else { options };
    let reference = Reference::read(network, &options, flags)?;
    let overview = overview_with(network, &options, stop)?;
    let analyses = std::slice::from_ref(overview.results());
    let comparison =
        (simulates || reference.log.is_some()).then(|| reference.beside(analyses, network, stop));
    let comparison = comparison.transpose()?;
    let report = comparison
        .iter()
        .fold(Report::new(&title, &overview).file(text, settings), Report::comparison);
    Ok(Answer::document(report.html()).warning(report.warnings()))
}
