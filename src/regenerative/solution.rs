//! What solving a net gives.

use super::options::{Measure, Method, Subject};
use crate::chain::{Moments, Point};
use crate::diagnostic::Warning;
use crate::diagnostic::warning::petri::NetWarning;
use crate::units::TimeUnit;

/// A measure's values.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Solution {
    /// What the values are, in words.
    pub title: String,
    /// Whether the points are amounts of work, and not times.
    pub is_over_work: bool,
    /// The unit of times, if the model has one.
    pub time_unit: Option<TimeUnit>,
    /// The method that gave the values. It is `None` if all are long-run values of an embedded chain.
    pub method: Option<Method>,
    /// One point for each time or amount of work, in the order given.
    pub points: Vec<Point>,
    /// Whether an error bound is an estimate, and not proven.
    pub is_estimated: bool,
    /// The regenerative state, if a method for chains has one.
    pub regenerative_state: Option<usize>,
    /// What [`Method::StateClasses`] found.
    pub epochs: Option<Epochs>,
    /// Reasons to doubt the values.
    pub warnings: Vec<Warning>,
}

/// The epochs from one regeneration to the next, by how their kernels are found.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct Epochs {
    /// Those that end within a bounded number of firings.
    pub bounded: usize,
    /// Of the others, those in which one general timer runs.
    pub enabling: usize,
    /// The rest, of whose trees only a part is expanded.
    pub approximate: usize,
    /// The probability that those cuts lose by the last time.
    pub defect: f64,
}

/// A number, and a bound on its error or an estimate of that.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct Figure {
    pub value: f64,
    pub error: f64,
}

impl Measure {
    /// For an average, the reward that is held at each time, divided by that time.
    pub(super) fn averaged(self, mut figures: Vec<Figure>, times: &[f64]) -> Vec<Figure> {
        for (figure, time) in figures.iter_mut().zip(times).filter(|_| self == Self::Average) {
            *figure = Figure { value: figure.value / time, error: figure.error / time };
        }
        figures
    }
}

impl Solution {
    /// A point for each of `times`, from the same number of figures for each.
    pub(super) fn of_figures(method: Option<Method>, times: &[f64], figures: &[Figure]) -> Self {
        let point = |(&time, figures): (&f64, &[Figure])| {
            let values = figures.iter().map(|figure| figure.value).collect();
            let error_bounds = figures.iter().map(|figure| figure.error).collect();
            let (value, error_bound) = (figures[0].value, figures[0].error);
            Point {
                time,
                value,
                error_bound,
                steps: 0,
                moments: Some(Moments { values, error_bounds }),
            }
        };
        let points = times.iter().zip(figures.chunks(figures.len() / times.len())).map(point);
        Self { method, points: points.collect(), ..Self::default() }
    }

    /// The same, with the words for its question.
    pub(crate) fn titled(self, subject: Subject, measure: Measure) -> Self {
        let title = match (subject, measure) {
            (Subject::Label(name), Measure::Reach) => {
                format!("Probability of having reached `{name}`")
            }
            (Subject::Label(name), Measure::CompletionTime(_)) => {
                format!("Time to spend this long in `{name}`")
            }
            (Subject::Label(name), Measure::Completed(work)) => {
                format!("Probability of having spent {work} in `{name}`")
            }
            (Subject::Label(name), Measure::Accumulated | Measure::Moments(_)) => {
                format!("Time spent in `{name}`")
            }
            (Subject::Label(name), Measure::Average) => {
                format!("Share of the time spent in `{name}`")
            }
            (Subject::Label(name), Measure::Rate) => format!("Probability of being in `{name}`"),
            (_, Measure::Reach) => "Probability of having had a reward".into(),
            (_, Measure::CompletionTime(_)) => "Time to finish the work".into(),
            (_, Measure::Completed(work)) => {
                format!("Probability of having finished work of {work}")
            }
            (_, Measure::Accumulated | Measure::Moments(_)) => "Accumulated reward".into(),
            (_, Measure::Average) => "Average reward rate since time 0".into(),
            (_, Measure::Rate) => "Expected reward rate".into(),
        };
        Self { title, is_over_work: matches!(measure, Measure::CompletionTime(_)), ..self }
    }

    /// Adds a warning if any figure `misses` what was asked for.
    pub(crate) fn warn_if(&mut self, misses: impl Fn(Figure) -> bool) {
        let at = self.figures().find(|&(_, figure)| misses(figure)).map(|(at, _)| at);
        let (is_over_work, is_estimate) = (self.is_over_work, self.is_estimated);
        self.warnings.extend(
            at.map(|at| Warning::new(NetWarning::Inaccurate { at, is_over_work, is_estimate })),
        );
    }

    pub(crate) fn of_chain(solution: crate::chain::Solution) -> Self {
        let (points, regenerative_state) = (solution.points, solution.regenerative_state);
        Self {
            method: solution.method.map(Method::Chain),
            points,
            regenerative_state,
            ..Self::default()
        }
    }

    /// Adds the points of `more`. The first method that is named stays.
    pub(super) fn extend(&mut self, more: Self) {
        self.method = self.method.or(more.method);
        self.points.extend(more.points);
        self.is_estimated |= more.is_estimated;
        self.regenerative_state = self.regenerative_state.or(more.regenerative_state);
        self.epochs = self.epochs.or(more.epochs);
        self.warnings.extend(more.warnings);
        self.warnings.dedup();
    }

    /// Each value or moment, with the point that it is of.
    fn figures(&self) -> impl Iterator<Item = (f64, Figure)> {
        self.points.iter().flat_map(|point| {
            let pairs: Vec<(f64, f64)> = match &point.moments {
                Some(all) => {
                    all.values.iter().copied().zip(all.error_bounds.iter().copied()).collect()
                }
                None => vec![(point.value, point.error_bound)],
            };
            pairs.into_iter().map(|(value, error)| (point.time, Figure { value, error }))
        })
    }
}
