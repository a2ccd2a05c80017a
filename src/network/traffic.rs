//! The traffic equations.

use super::Network;
use crate::numeric::{Column, Matrix};

impl Network {
    /// The rate at which sources send jobs to each node.
    pub(crate) fn external_rates(&self) -> Vec<f64> {
        let mut rates = vec![0.0; self.nodes.len()];
        for (source, routes) in self.sources.iter().zip(&self.source_routes) {
            let rate = source.arrivals.rate();
            routes.iter().for_each(|route| rates[route.to] += rate * route.probability);
        }
        rates
    }

    /// The rate offered to each node, given the share `loss[i]` of its arrivals that node i loses:
    /// λⱼ = γⱼ + Σᵢ λᵢ (1 − lossᵢ) pᵢⱼ.
    pub(crate) fn offered_rates(&self, loss: &[f64]) -> Vec<f64> {
        let mut rates = self.external_rates();
        for component in self.components() {
            let mut equations = Matrix::identity(component.len(), component.len());
            for (i, &from) in component.iter().enumerate() {
                for route in self.node_routes(from) {
                    if let Ok(j) = component.binary_search(&route.to) {
                        equations[(j, i)] -= (1.0 - loss[from]) * route.probability;
                    }
                }
            }
            let mut inside =
                Column::from_iterator(component.len(), component.iter().map(|&node| rates[node]));
            equations.lu().solve_mut(&mut inside);
            for (&from, &rate) in component.iter().zip(&inside) {
                rates[from] = rate;
                for route in self.node_routes(from) {
                    if component.binary_search(&route.to).is_err() {
                        rates[route.to] += rate * (1.0 - loss[from]) * route.probability;
                    }
                }
            }
        }
        rates
    }
}
