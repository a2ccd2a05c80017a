//! The steady state of a Petri net, with each place as a node.

use super::figure::Figure;
use super::steady::{NetworkResults, NodeResults, Results, Trust};
use super::table::Figures;
use super::uncertainty::Estimate;
use crate::petri::Net;

/// Of some places together: their tokens, the tokens taken per unit of time, and the ratio.
pub(crate) type PlaceFigures = ([Estimate; 3], Trust);

impl Results {
    /// A net has no servers and no journeys, so their figures are absent.
    pub(crate) fn of_net(
        net: &Net,
        method: &'static str,
        figures: impl Fn(&[usize]) -> PlaceFigures,
    ) -> Self {
        const GIVEN: [Figure; 3] =
            [Figure::MeanQueueLength, Figure::Throughput, Figure::MeanResponseTime];
        let table = |name: &str, places: &[usize]| {
            let (estimates, trust) = figures(places);
            let (utilization, mean_waiting_time) = (f64::NAN, f64::NAN);
            let mut node = NodeResults {
                name: name.into(),
                utilization,
                mean_waiting_time,
                trust,
                ..Default::default()
            };
            GIVEN
                .into_iter()
                .zip(estimates)
                .for_each(|(figure, estimate)| node.set_estimate(figure, estimate));
            if node.throughput == 0.0 {
                node.mean_response_time = f64::NAN;
            }
            node
        };
        let nodes = net.nodes().into_iter().map(|group| {
            let named = group.classes.iter().filter(|(class, _)| !class.is_empty());
            let classes = named.map(|(class, place)| table(class, &[*place])).collect();
            NodeResults { classes, ..table(&group.name, &group.places()) }
        });
        let network = NetworkResults {
            throughput: f64::NAN,
            mean_response_time: f64::NAN,
            ..Default::default()
        };
        let (warnings, time_unit) = (net.warnings().to_vec(), net.time_unit());
        Self { method, nodes: nodes.collect(), network, warnings, time_unit, ..Self::default() }
    }
}
