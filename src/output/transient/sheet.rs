//! The figures over time, by table and then by time.

use crate::results::{Estimate, Figure, OverTime, Part, Scope};
use std::collections::HashMap;

/// What every node has, whatever was asked for.
pub(super) const MAIN: [Figure; 3] =
    [Figure::MeanQueueLength, Figure::Utilization, Figure::LossProbability];

pub(super) struct Sheet {
    /// The main figures, and then any others.
    pub figures: Vec<Figure>,
    /// Each table, followed by those of its classes.
    pub tables: Vec<(Scope, Vec<Row>)>,
}

/// The figures of one table at one time.
#[derive(Clone, Default)]
pub(super) struct Row(pub Vec<(Figure, Estimate)>);

impl Row {
    pub fn get(&self, figure: Figure) -> Option<Estimate> {
        self.0.iter().find(|(known, _)| *known == figure).map(|&(_, estimate)| estimate)
    }
}

impl Sheet {
    pub fn new(results: &OverTime) -> Self {
        let (mut figures, mut tables) = (MAIN.to_vec(), Vec::new());
        let (mut places, mut parts) = (HashMap::new(), HashMap::new());
        for (at, point) in results.points.iter().enumerate() {
            for (path, estimate) in results.figures(point) {
                if !figures.contains(&path.figure) {
                    figures.push(path.figure);
                }
                let place = *places.entry(path.scope).or_insert_with_key(|scope| {
                    parts.entry(scope.part.clone()).or_insert(tables.len());
                    tables.push((scope.clone(), vec![Row::default(); results.points.len()]));
                    tables.len() - 1
                });
                tables[place].1[at].0.push((path.figure, estimate));
            }
        }
        tables.sort_by_key(|(scope, _)| (parts[&scope.part], scope.class.is_some()));
        // The number waiting is shown with the other figures of the wait, or not at all.
        if figures.iter().filter(|figure| figure.details_the_wait()).count() == 1 {
            figures.retain(|&figure| figure != Figure::MeanNumberWaiting);
        }
        Self { figures, tables }
    }
}

/// A node's name, or the path of any other table.
pub(super) fn name(scope: &Scope) -> String {
    match (&scope.part, &scope.class) {
        (Part::Node(name), None) => name.clone(),
        _ => scope.to_string(),
    }
}
