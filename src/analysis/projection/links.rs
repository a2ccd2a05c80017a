//! How what a job meets at a node goes together with its time at the nodes before.
//!
//! A queue is measured by X, the number of completions that an arrival would wait for.

use super::environment::Environment;
use crate::law::Distribution;
use crate::network::open::OpenNetwork;
use crate::numeric::{Column, Matrix, Row};
use crate::qbd::Solution;

/// How the time at a node is linked with the waits further on.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub enum Timing {
    /// It is not: no figure needs it, or the jobs behind a job change its time.
    #[default]
    Unlinked,
    /// It is part of the age that the jobs carry along.
    ByAge,
    /// In a loop or on the way to one, a job's past and future share the same queues. There the node's
    /// X stands in for its time.
    ByQueue,
}

impl Timing {
    /// For each node.
    pub fn of_nodes(network: &OpenNetwork) -> Vec<Self> {
        let mut timings = vec![Self::ByAge; network.nodes().len()];
        for component in network.components().iter().rev() {
            let mut next = component.iter().flat_map(|&node| network.successors(node));
            if next.any(|to| to == component[0] || timings[to] == Self::ByQueue) {
                component.iter().for_each(|&node| timings[node] = Self::ByQueue);
            } else if network.nodes()[component[0]].is_level_dependent() {
                timings[component[0]] = Self::Unlinked;
            }
        }
        timings
    }
}

/// What is known of the jobs that reach a node, as functions of the arrivals' phase.
#[derive(Clone, Default)]
pub struct Past {
    /// X at other nodes.
    pub queues: Vec<(usize, Column)>,
    /// As in [`super::ages::Ages::rates`].
    pub ages: Option<Matrix>,
}

impl Past {
    /// Of the jobs that `environment` sends to `node`, where the column of ones stands for 1.
    pub fn of(environment: &Environment, node: usize) -> Self {
        let queue = |x: &Column| x.map_with_location(|i, _, it| it + f64::from(i > 0) * x[0]);
        let rates =
            |all: &Matrix| all.map_with_location(|i, k, it| it + f64::from(i > 0) * all[(0, k)]);
        Self {
            queues: environment.queues.iter().map(|(node, x)| (*node, queue(x))).collect(),
            ages: environment.ages.get(&node).map(|ages| rates(&ages.rates)),
        }
    }
}

#[derive(Debug, Clone, Default)]
pub struct Links {
    pub wait_variance: f64,
    /// Of X at this node, as arrivals find it.
    pub mean: f64,
    pub variance: f64,
    /// The same variance for those that are admitted.
    pub admitted_variance: f64,
    /// How much larger its mean is for those that are admitted than for all.
    pub when_admitted: f64,
    /// Its covariance with X at other nodes.
    pub covariances: Vec<(usize, f64)>,
    /// Take an admitted job's age as its service starts, less its mean for all arrivals. This is how
    /// far its first three moments lie above those of an age that is independent of what it meets.
    pub excess_moments: [f64; 3],
}

impl Links {
    pub fn new(solution: &Solution, service: &Distribution, past: &Past) -> Option<Self> {
        let found = solution.found(service.mean(), service.scv())?;
        let ([admitted, ahead, square], (refused, most)) = (&found.ahead, &found.refused);
        let arrivals = &solution.queue.arrivals().d1;
        let (all, queue) = (admitted + refused, ahead + refused * *most);
        let rate = |law: &Row| (law * arrivals).sum();
        let mean_queue = rate(&queue) / rate(&all);
        let deviation = (&queue - &all * mean_queue) * arrivals / rate(&all);
        let [waited, waited_square] = &found.wait;
        let mean = rate(waited) / rate(admitted);
        let excess_moments = past.ages.as_ref().map_or([0.0; 3], |ages| {
            let first = waited - admitted * mean;
            let second = waited_square - (waited + &first) * mean;
            let [kept, first, second] =
                [admitted, &first, &second].map(|law| law * ages / rate(admitted));
            let arrived = &all * ages / rate(&all);
            let by_loss = kept - &arrived;
            let with_square = second[1] - arrived[1] * second[0];
            [by_loss[1], by_loss[2] + 2.0 * first[1], by_loss[3] + 3.0 * (first[2] + with_square)]
        });
        let links = Self {
            wait_variance: (rate(waited_square) / rate(admitted) - mean * mean).max(0.0),
            variance: rate(&(square + refused * (most * most))) / rate(&all) - mean_queue.powi(2),
            mean: mean_queue,
            admitted_variance: rate(square) / rate(admitted)
                - (rate(ahead) / rate(admitted)).powi(2),
            when_admitted: rate(ahead) / rate(admitted) - mean_queue,
            covariances: past.queues.iter().map(|(node, x)| (*node, deviation.tr_dot(x))).collect(),
            excess_moments,
        };
        (links.variance + excess_moments.iter().sum::<f64>()).is_finite().then_some(links)
    }
}
