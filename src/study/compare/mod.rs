//! Analysis beside a simulation, or beside a measured log.

mod gap;
mod input;
mod log;

pub use gap::{Gap, Row, Verdict};
pub use input::{Input, InputCheck};
pub use log::EventLog;
pub(crate) use log::{Ending, Entry};

use crate::Result;
use crate::analysis::Options;
use crate::diagnostic::listed;
use crate::diagnostic::warning::PlanningWarning;
use crate::network::Network;
use crate::results::{Figure, Figures, Measures, Part, QueueDistribution, Results, Scope, Warning};
use crate::simulation::Simulation;
use crate::units::TimeUnit;
use std::collections::HashMap;

/// Analyses beside what was measured.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Comparison {
    /// What was measured.
    pub reference: Reference,
    /// The names of the methods, in the order of every [`Row::gaps`].
    pub methods: Vec<&'static str>,
    /// The nodes, regions and forks, and last the whole network, each followed by its classes.
    pub places: Vec<Place>,
    /// The model's inputs beside a log's. Empty for a simulation.
    pub inputs: Vec<InputCheck>,
    /// The doubts of the measurement and of every analysis, each once.
    pub warnings: Vec<Warning>,
    /// The unit of all times and rates, if the network has one.
    pub time_unit: Option<TimeUnit>,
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

/// A table of figures.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Place {
    /// Which table.
    pub scope: Scope,
    /// The name of its node, region or fork, or `None` for the figures from entry to exit.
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

    /// The mean queue length, or the mean response time of a fork or the network.
    pub fn headline(&self) -> Option<&Row> {
        let at_node = !self.scope.part.is_journey();
        self.row(if at_node { Figure::MeanQueueLength } else { Figure::MeanResponseTime })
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

impl Options {
    /// The same with another seed, for an analysis that is to stand beside a simulation with this
    /// one. What both simulate would otherwise agree by construction.
    #[must_use]
    pub fn beside_a_simulation(self) -> Self {
        Self { seed: !self.seed, ..self }
    }
}

impl Comparison {
    /// `analyses` beside a simulation of the same network, with the same [`Measures`].
    pub fn with_simulation(analyses: &[Results], simulation: &Simulation) -> Self {
        let reference = Reference::Simulation { events: simulation.events };
        let mut comparison = Self::new(reference, analyses, &simulation.results, |_, _| true);
        if let Some(results) = analyses.iter().find(|results| results.is_simulated()) {
            let what = match &results.simulated[..] {
                [] => "its figures".to_owned(),
                keys => listed(keys.iter().map(String::as_str), 3),
            };
            comparison.warnings.push(Warning::new(PlanningWarning::BothSimulated { what }));
        }
        comparison
    }

    /// `analyses` of `network` beside a log that was read for it, and its inputs beside the log's.
    /// With no analysis, the inputs are still checked.
    pub fn with_log(
        analyses: &[Results],
        network: &Network,
        measures: &Measures,
        log: EventLog,
    ) -> Result<Self> {
        let seen = log.measure(network, measures)?;
        let is_known = |scope: &Scope, figure| seen.knows(scope, figure);
        let comparison = Self::new(seen.reference, analyses, &seen.results, is_known);
        Ok(Self { inputs: seen.inputs, ..comparison })
    }

    /// Compares each figure of `measured` that has a stated uncertainty and `is_known`.
    fn new(
        reference: Reference,
        analyses: &[Results],
        measured: &Results,
        is_known: impl Fn(&Scope, Figure) -> bool,
    ) -> Self {
        // `auto` may have picked a method that was also asked for by name.
        let is_first = |at: usize| analyses[..at].iter().all(|it| it.method != analyses[at].method);
        let analyses =
            Vec::from_iter((0..analyses.len()).filter(|&at| is_first(at)).map(|at| &analyses[at]));
        let tables: Vec<HashMap<Scope, &dyn Figures>> =
            analyses.iter().map(|it| it.tables().collect()).collect();
        let mut passed_nodes = 0;
        let place = |(scope, table): (Scope, &dyn Figures)| {
            let is_node = matches!(scope.part, Part::Node(_));
            passed_nodes += usize::from(is_node && scope.class.is_none());
            let index = passed_nodes - usize::from(is_node);
            let row = |figure: Figure| {
                let found = table.estimate(figure).filter(|_| is_known(&scope, figure))?;
                let (measured, half_width) = (found.value, found.half_width());
                let gaps = analyses.iter().zip(&tables).map(|(results, tables)| {
                    let estimate = tables.get(&scope)?.estimate(figure)?;
                    Some(Gap::new(estimate, results.simulates(figure), measured, half_width))
                });
                Some(Row { figure, measured, half_width, gaps: gaps.collect() })
            };
            let has_law = is_node && scope.class.is_none();
            let law = |it: &Results| it.nodes.get(index).filter(|_| has_law)?.distribution.clone();
            Place {
                node: scope.part.name().map(str::to_owned),
                rows: table.stated().figures().filter_map(row).collect(),
                distribution: law(measured),
                analysed_distributions: analyses.iter().map(|results| law(results)).collect(),
                scope,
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
            places: measured.tables().map(place).collect(),
            inputs: Vec::new(),
            warnings,
            time_unit: analyses.first().map_or(measured.time_unit, |it| it.time_unit),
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
        self.too_noisy_among(tolerance, &[]).map(|(place, _)| place)
    }

    /// The same for every figure that [`Self::misses`] judges, with that figure.
    pub fn too_noisy_among(&self, tolerance: f64, also: &[Figure]) -> Option<(&Place, Figure)> {
        let is_wide = |row: &&Row| row.half_width.is_some_and(|w| w > tolerance * row.measured);
        self.places.iter().find_map(|place| {
            let asked =
                also.iter().filter_map(|&it| place.row(it)).filter(|row| row.measured > 0.0);
            Some((place, place.headline().into_iter().chain(asked).find(is_wide)?.figure))
        })
    }

    /// Of the inputs that are off, the one that differs most.
    pub fn worst_input(&self) -> Option<&InputCheck> {
        let off = self.inputs.iter().filter(|check| check.off);
        off.max_by(|a, b| a.size().total_cmp(&b.size()))
    }
}
