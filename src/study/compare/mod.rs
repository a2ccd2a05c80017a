//! Analysis beside a simulation, or beside a measured log.

mod input;
mod log;

pub use input::{Input, InputCheck};
pub(crate) use log::Entry;
pub use log::EventLog;

use crate::Result;
use crate::network::Network;
use crate::network::open::OpenNetwork;
use crate::results::{Figure, Measures, QueueDistribution, Results, Warning};
use crate::simulation::{Margins, Simulation};

/// A gap of this many half widths is some three standard errors, which noise seldom reaches.
const BEYOND_NOISE: f64 = 1.5;
/// Two figures that agree to this share are the same.
const ROUNDING: f64 = 1e-6;

/// Analyses beside what was measured.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Comparison {
    /// What was measured.
    pub reference: Reference,
    /// The names of the methods, in the order of every [`Row::gaps`].
    pub methods: Vec<&'static str>,
    /// The nodes in the network's order, and last the whole network.
    pub places: Vec<Place>,
    /// The model's inputs beside a log's. Empty for a simulation.
    pub inputs: Vec<InputCheck>,
    /// The doubts of the measurement and of every analysis, each once.
    pub warnings: Vec<Warning>,
}

/// What the analyses are compared with.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Reference {
    /// A simulation.
    Simulation {
        /// Its length.
        events: u64,
    },
    /// A measured log.
    Log {
        /// The rows that it holds.
        rows: usize,
        /// Those that lie far enough from both its ends to be used.
        rows_used: usize,
    },
}

/// A node, or the whole network.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Place {
    /// The node's name, or `None` for the figures from entry to exit.
    pub node: Option<String>,
    /// The figures that were measured here.
    pub rows: Vec<Row>,
    /// The measured law of the queue length, if it was asked for.
    pub distribution: Option<QueueDistribution>,
    /// That law by each method, where the method gives it.
    pub analysed_distributions: Vec<Option<QueueDistribution>>,
}

impl Place {
    /// The row of `figure`, if it was measured here.
    pub fn row(&self, figure: Figure) -> Option<&Row> {
        self.rows.iter().find(|row| row.figure == figure)
    }

    /// A node's mean queue length, or the network's mean response time.
    pub fn headline(&self) -> Option<&Row> {
        let at_node = self.node.is_some();
        self.row(if at_node { Figure::MeanQueueLength } else { Figure::MeanResponseTime })
    }
}

/// One figure as measured, and as each method gives it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Row {
    /// Which figure.
    pub figure: Figure,
    /// Its measured value.
    pub measured: f64,
    /// Half the width of that value's 95 % interval, if the data were enough to give one.
    pub half_width: Option<f64>,
    /// For each method its gap, or `None` if the method cannot give the figure.
    pub gaps: Vec<Option<Gap>>,
}

/// How far one method is from a measured figure.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Gap {
    /// The method's value.
    pub analysed: f64,
    /// (analysed − measured) / measured, or `None` if only the measured value is 0.
    pub error: Option<f64>,
    /// Whether the gap is more than noise.
    pub verdict: Verdict,
}

/// Whether a gap is more than the noise of the measurement.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// The analysis lies in the 95 % interval.
    Noise,
    /// It lies just outside, as one exact figure in twenty does.
    Borderline,
    /// It is more than one and a half half widths away.
    Real,
    /// There is no interval to judge by.
    Unknown,
}

impl Gap {
    fn new(analysed: f64, measured: f64, half_width: Option<f64>) -> Self {
        let gap = analysed - measured;
        let beyond_rounding = gap.abs() - ROUNDING * measured;
        let verdict = match half_width {
            None => Verdict::Unknown,
            Some(width) if beyond_rounding <= width => Verdict::Noise,
            Some(width) if beyond_rounding <= BEYOND_NOISE * width => Verdict::Borderline,
            Some(_) => Verdict::Real,
        };
        let error = if measured > 0.0 { Some(gap / measured) } else { (gap == 0.0).then_some(0.0) };
        Self { analysed, error, verdict }
    }

    /// Whether the error is above `tolerance`, with the analysis outside the interval.
    pub fn misses(&self, tolerance: f64) -> bool {
        self.verdict != Verdict::Noise && self.error.is_none_or(|error| error.abs() > tolerance)
    }
}

/// A figure that one method gets wrong by more than a tolerance.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Miss<'a> {
    /// Where.
    pub place: &'a Place,
    /// Which figure.
    pub figure: Figure,
    /// The method's name.
    pub method: &'static str,
    /// By how much.
    pub gap: Gap,
}

impl Comparison {
    /// `analyses` beside a simulation of the same network, with the same [`Measures`].
    pub fn with_simulation(analyses: &[Results], simulation: &Simulation) -> Self {
        let reference = Reference::Simulation { events: simulation.events };
        Self::new(reference, analyses, &simulation.results, &simulation.margins, |_, _| true)
    }

    /// `analyses` of `network` beside a log that was read for it, and its inputs beside the log's.
    /// With no analysis, the inputs are still checked.
    pub fn with_log(
        analyses: &[Results],
        network: &Network,
        measures: &Measures,
        log: EventLog,
    ) -> Result<Self> {
        let seen = log.measure(&OpenNetwork::new(network, &log::SUPPORT)?, measures)?;
        let is_known = |place, figure| seen.knows(place, figure);
        let comparison =
            Self::new(seen.reference, analyses, &seen.results, &seen.margins, is_known);
        Ok(Self { inputs: seen.inputs, ..comparison })
    }

    fn new(
        reference: Reference,
        analyses: &[Results],
        measured: &Results,
        margins: &[Margins],
        is_known: impl Fn(usize, Figure) -> bool,
    ) -> Self {
        let place = |(index, margins): (usize, &Margins)| {
            let value = |results: &Results, figure| match results.nodes.get(index) {
                Some(node) => node.get(figure),
                None => results.network.get(figure),
            };
            let rows = margins.iter().copied().filter(|&(figure, _)| is_known(index, figure));
            let law = |results: &Results| results.nodes.get(index)?.distribution.clone();
            let row = |(figure, half_width): (Figure, Option<f64>)| {
                let measured = value(measured, figure)?;
                let gap = |by| Some(Gap::new(value(by, figure)?, measured, half_width));
                Some(Row { figure, measured, half_width, gaps: analyses.iter().map(gap).collect() })
            };
            Place {
                node: measured.nodes.get(index).map(|node| node.name.clone()),
                rows: rows.filter_map(row).collect(),
                distribution: law(measured),
                analysed_distributions: analyses.iter().map(law).collect(),
            }
        };
        let mut warnings = measured.warnings.clone();
        for warning in analyses.iter().flat_map(|results| &results.warnings) {
            if !warnings.contains(warning) {
                warnings.push(warning.clone());
            }
        }
        Self {
            reference,
            methods: analyses.iter().map(|results| results.method).collect(),
            places: margins.iter().enumerate().map(place).collect(),
            inputs: Vec::new(),
            warnings,
        }
    }

    /// The gaps that [miss](Gap::misses) `tolerance`, the largest first, among each place's
    /// [headline](Place::headline) and the figures in `also`.
    pub fn misses(&self, tolerance: f64, also: &[Figure]) -> Vec<Miss<'_>> {
        let mut misses = Vec::new();
        for place in &self.places {
            let asked = also.iter().filter_map(|&figure| place.row(figure));
            for row in place.headline().into_iter().chain(asked) {
                let gaps = self.methods.iter().zip(&row.gaps);
                misses.extend(gaps.filter_map(|(&method, gap)| {
                    let gap = gap.filter(|gap| gap.misses(tolerance))?;
                    Some(Miss { place, figure: row.figure, method, gap })
                }));
            }
        }
        let size = |miss: &Miss| miss.gap.error.map_or(f64::INFINITY, f64::abs);
        misses.sort_by(|a, b| size(b).total_cmp(&size(a)));
        misses
    }

    /// A place whose headline has an interval wider than `tolerance`, if there is one.
    pub fn too_noisy_for(&self, tolerance: f64) -> Option<&Place> {
        let is_wide = |row: &Row| row.half_width.is_some_and(|w| w > tolerance * row.measured);
        self.places.iter().find(|place| place.headline().is_some_and(is_wide))
    }

    /// Of the inputs that are off, the one that differs most.
    pub fn worst_input(&self) -> Option<&InputCheck> {
        let off = self.inputs.iter().filter(|check| check.off);
        off.max_by(|a, b| a.size().total_cmp(&b.size()))
    }
}
