//! Figures that follow from others, or that come from a second method.

use super::figure::Figure;
use super::measures::Measures;
use super::scope::Scope;
use super::steady::{NetworkResults, NodeResults, Results, Trust};
use super::table::Figures;
use super::uncertainty::{Estimate, Uncertainty};
use std::collections::HashMap;

impl Results {
    /// Marks every figure of every table as exact.
    pub(crate) fn set_exact(&mut self) {
        self.for_each_queue(|node| node.trust = Trust::Exact);
        self.for_each_table(|_, table| *table.stated_mut() = Uncertainty::all(0.0));
    }

    /// Adds the figures that the method left open and that follow from those it gave.
    pub(crate) fn complete(&mut self) {
        self.for_each_queue(|node| {
            if node.abandon_probability == 0.0 {
                let (waiting, level) = (number_waiting(node), service_level(node));
                fill(node, Figure::MeanNumberWaiting, waiting);
                fill(node, Figure::ServiceLevel, level);
            }
        });
    }

    /// Repeats each table as that of the one class, unless the method gave it.
    pub(crate) fn name_only_class(&mut self, class: &str) {
        if !self.network.classes.is_empty() {
            return;
        }
        for node in self.nodes.iter_mut().chain(&mut self.regions) {
            node.classes =
                vec![NodeResults { name: class.into(), distribution: None, ..node.clone() }];
        }
        for journey in self.forks.iter_mut().chain([&mut self.network]) {
            journey.classes = vec![NetworkResults { name: class.into(), ..journey.clone() }];
        }
    }

    /// Whether a figure or a distribution of `measures` is missing where jobs are served.
    pub(crate) fn lacks(&self, measures: &Measures) -> bool {
        let lacks_figure = |table: &dyn Figures| {
            table.get(Figure::Throughput) != Some(0.0)
                && table.listed(measures).into_iter().any(|figure| table.get(figure).is_none())
        };
        let lacks_law = |node: &NodeResults| {
            node.distribution.is_none() && measures.wants_distribution(&node.name)
        };
        self.tables().any(|(_, table)| lacks_figure(table)) || self.nodes.iter().any(lacks_law)
    }

    /// Takes what is missing of `measures` from a simulation of the same network, and notes its keys.
    pub(crate) fn fill_from(&mut self, simulation: &Self, measures: &Measures) {
        let simulated: HashMap<Scope, &dyn Figures> = simulation.tables().collect();
        let mut taken = Vec::new();
        self.for_each_table(|scope, table| {
            let Some(other) = simulated.get(&scope) else { return };
            for figure in table.listed(measures) {
                if fill(table, figure, other.estimate(figure)) && !taken.contains(&figure) {
                    taken.push(figure);
                }
            }
        });
        let figures = Figure::of_nodes(measures).into_iter().filter(|it| taken.contains(it));
        self.simulated.extend(figures.map(|figure| figure.to_string()));
        let mut took_a_law = false;
        for (node, other) in self.nodes.iter_mut().zip(&simulation.nodes) {
            if node.distribution.is_none() && other.distribution.is_some() {
                node.distribution.clone_from(&other.distribution);
                took_a_law = true;
            }
        }
        self.simulated.extend(took_a_law.then(|| "distribution".to_owned()));
    }

    /// Changes each node and region, and each class there.
    pub(crate) fn for_each_queue(&mut self, change: impl Fn(&mut NodeResults)) {
        for node in self.nodes.iter_mut().chain(&mut self.regions) {
            change(node);
            node.classes.iter_mut().for_each(&change);
        }
    }
}

/// Sets `figure` if the table lacks it, and says whether it did.
fn fill(table: &mut dyn Figures, figure: Figure, estimate: Option<Estimate>) -> bool {
    let wanted = estimate.filter(|_| table.get(figure).is_none());
    wanted.map(|estimate| table.set_estimate(figure, estimate)).is_some()
}

/// Little's law for the waiting room.
fn number_waiting(node: &NodeResults) -> Option<Estimate> {
    Some(product(node.estimate(Figure::Throughput)?, node.estimate(Figure::MeanWaitingTime)?))
}

/// The share of arrivals that are admitted and then wait no longer than the limit.
fn service_level(node: &NodeResults) -> Option<Estimate> {
    let not =
        |figure| node.estimate(figure).map(|it| Estimate::within(1.0 - it.value, it.half_width()));
    Some(product(not(Figure::LossProbability)?, not(Figure::WaitOverProbability)?))
}

/// The errors add up, since they may come from the same cause.
fn product(a: Estimate, b: Estimate) -> Estimate {
    let widths = a.half_width().zip(b.half_width());
    Estimate::within(a.value * b.value, widths.map(|(of_a, of_b)| of_a * b.value + of_b * a.value))
}
