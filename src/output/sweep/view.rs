//! What is shown of a sweep, and what it is called.

use crate::output::layout::{Style, printable};
use crate::output::point::value;
use crate::results::{Estimate, Figure, FigurePath, Part, ResultPath, Scope};
use crate::study::sweep::{Input, Point, Sweep};

pub(super) struct View<'a> {
    pub sweep: &'a Sweep,
    /// The results that were asked for by name.
    pub chosen: Vec<FigurePath>,
    pub style: Style,
}

impl<'a> View<'a> {
    pub fn new(sweep: &'a Sweep, shown: &[ResultPath]) -> Self {
        let chosen = match shown {
            [] => sweep.shown.clone(),
            _ => shown.iter().cloned().map(FigurePath::from).collect(),
        };
        Self { sweep, chosen, style: Style::new(sweep.time_unit) }
    }

    /// The results for people: the chosen ones, or else those of the usual ones that occur.
    pub fn shown(&self) -> Vec<FigurePath> {
        if !self.chosen.is_empty() {
            return self.chosen.clone();
        }
        let mut scopes: Vec<&Scope> = self.sweep.scopes.iter().collect();
        scopes.sort_by_key(|scope| scope.part != Part::Network);
        let usual = scopes.into_iter().flat_map(|scope| {
            self.usual(scope).into_iter().map(|figure| FigurePath::new(scope.clone(), figure))
        });
        let occurs = |path: &FigurePath| {
            path.figure == Figure::MeanResponseTime
                || self.sweep.points.iter().filter_map(|it| it.at(path)).any(|it| it.value > 0.0)
        };
        usual.filter(occurs).collect()
    }

    /// The whole journey in detail, the mean of each of its parts, and the waits that were asked for.
    fn usual(&self, scope: &Scope) -> Vec<Figure> {
        let Sweep { options, is_closed, inputs, scopes, .. } = self.sweep;
        let classes = || scopes.iter().filter(|it| it.part == scope.part && it.class.is_some());
        match (&scope.part, &scope.class) {
            (Part::Network, None) => {
                // Each result of two inputs takes a grid of its own.
                let percents = options.measures.percentiles().iter().copied();
                let percents =
                    percents.filter(|it| inputs.len() == 1 || ![50.0, 95.0].contains(it));
                (is_closed.then_some(Figure::Throughput).into_iter())
                    .chain([Figure::MeanResponseTime])
                    .chain(percents.map(Figure::ResponseTimePercentile))
                    .chain([Figure::LossProbability])
                    .collect()
            }
            (Part::Network, Some(_)) if classes().count() > 1 => vec![Figure::MeanResponseTime],
            (Part::Fork(_) | Part::Region(_), None) => vec![Figure::MeanResponseTime],
            (Part::Node(_), None) if options.measures.wait_over.is_some() => {
                vec![Figure::WaitOverProbability, Figure::ServiceLevel]
            }
            _ => Vec::new(),
        }
    }

    /// The result at `path`, in the unit that is shown.
    pub fn read(&self, point: &Point, path: &FigurePath) -> Option<Estimate> {
        Some(self.style.converted(path.figure.dimension(), point.at(path)?))
    }

    /// A value of `input`, likewise.
    pub fn value(&self, input: &Input, at: f64) -> String {
        value(self.style.scaled(input.dimension, at))
    }

    /// The same for all its values.
    pub fn values(&self, input: &Input) -> Vec<String> {
        input.values().iter().map(|&at| self.value(input, at)).collect()
    }

    /// An input's name with its unit.
    pub fn input_name(&self, input: &Input) -> String {
        self.style.label(printable(input.name()), input.dimension)
    }

    /// A result's path with its unit.
    pub fn result_name(&self, path: &FigurePath) -> String {
        self.style.label(printable(&path.to_string()), path.figure.dimension())
    }

    /// Such as `at load=1.2 and 3 more points`.
    pub fn places(&self, points: &[&Point]) -> String {
        let setting = |(input, &at): (&Input, &f64)| {
            format!(
                "{}={}",
                input.name(),
                self.style.with_unit(self.value(input, at), input.dimension)
            )
        };
        let first: Vec<_> = self.sweep.inputs.iter().zip(&points[0].values).map(setting).collect();
        match points.len() {
            1 => format!("at {}", first.join(", ")),
            all if all == self.sweep.points.len() => "at every point".to_owned(),
            2 => format!("at {} and 1 more point", first.join(", ")),
            count => format!("at {} and {} more points", first.join(", "), count - 1),
        }
    }

    /// The points that have a `key`, in a group for each.
    pub fn grouped<K: PartialEq>(
        &self,
        key: impl Fn(&'a Point) -> Option<K>,
    ) -> Vec<(K, Vec<&'a Point>)> {
        let mut groups: Vec<(K, Vec<&Point>)> = Vec::new();
        for (key, point) in self.sweep.points.iter().filter_map(|it| Some((key(it)?, it))) {
            match groups.iter_mut().find(|group| group.0 == key) {
                Some(group) => group.1.push(point),
                None => groups.push((key, vec![point])),
            }
        }
        groups
    }
}
