//! Results with their intervals, from the batches of a run or of a log.

use super::places::{Part, Places, blockers, loses_jobs};
use super::record::{Corrected, Estimator, RULE_OF_THREE};
use super::{Record, Sums};
use crate::network::Checked;
use crate::results::{
    Figure, Figures, Measures, NetworkResults, NodeResults, Percentile, QueueDistribution, Results,
};

/// A tail probability below which a distribution is cut.
const NEGLIGIBLE_TAIL: f64 = 1e-12;

/// A figure's value, and half the width of its 95 % interval.
type Measured = (f64, Option<f64>);

impl Record {
    /// The figures of every place that the batches have.
    pub fn results(&self, network: &Checked, measures: &Measures) -> Results {
        self.results_with(None, network, measures)
    }

    /// The same with the sums of `corrected`, which has the same batches.
    pub(super) fn results_with(
        &self,
        corrected: Option<&Corrected>,
        network: &Checked,
        measures: &Measures,
    ) -> Results {
        let mut places = Places::new(network).all;
        places.truncate(self.runs.iter().flatten().next().map_or(usize::MAX, |it| it.places.len()));
        let (mut results, count, lossy) = (Results::default(), places.len(), loses_jobs(network));
        let entries = network.sources.iter().flat_map(|source| &source.routes);
        let reachable = network.reachable(entries.map(|hop| hop.to));
        for (index, place) in places.into_iter().enumerate() {
            let (part, class) = (place.part, place.class.map(|(class, _)| class));
            let reader = Reader {
                plain: self,
                estimator: Estimator { plain: self, corrected },
                network,
                measures,
                part,
                index,
                count,
                lossy,
                reachable: &reachable,
            };
            let name = class.map_or(part.name(network), |it| &network.classes[it].name).to_owned();
            let queue = || reader.filled(NodeResults { name: name.clone(), ..Default::default() });
            let journey =
                || reader.filled(NetworkResults { name: name.clone(), ..Default::default() });
            match (part, class) {
                (Part::Node(node), None) => {
                    let distribution = self.occupancy.get(node).and_then(|it| distribution(it));
                    results.nodes.push(NodeResults { distribution, ..queue() });
                }
                (Part::Node(node), Some(_)) => results.nodes[node].classes.push(queue()),
                (Part::Network, None) => results.network = journey(),
                (Part::Network, Some(_)) => results.network.classes.push(journey()),
                (Part::Fork(_), _) => results.forks.push(journey()),
                (Part::Region(_), _) => results.regions.push(queue()),
            }
        }
        let tables = results.nodes.iter_mut().map(|node| &mut node.response_time_percentiles);
        for percentiles in tables.chain([&mut results.network.response_time_percentiles]) {
            if percentiles.is_empty() {
                let unknown = |&percent| Percentile { percent, time: None };
                percentiles.extend(measures.percents.iter().map(unknown));
            }
        }
        results
    }
}

/// Reads the figures of one place, of `count`.
struct Reader<'a> {
    plain: &'a Record,
    estimator: Estimator<'a>,
    network: &'a Checked,
    measures: &'a Measures,
    part: Part,
    index: usize,
    count: usize,
    lossy: bool,
    reachable: &'a [bool],
}

impl Reader<'_> {
    fn filled<T: Figures>(&self, mut table: T) -> T {
        for figure in table.listed(self.measures) {
            if let Some((value, half_width)) = self.figure(figure) {
                table.set_measured(figure, value, half_width);
            }
        }
        table
    }

    fn figure(&self, figure: Figure) -> Option<Measured> {
        let (part, network) = (self.part, self.network);
        let servers = part.servers(network) as f64;
        let decided = |sums: &Sums| sums.served + sums.lost + sums.gave_up;
        Some(match figure {
            Figure::Throughput => self.at_least(1.0, self.mean(&|sums, time| (sums.served, time))),
            Figure::MeanQueueLength => {
                self.at_least(self.service(), self.mean(&|sums, time| (sums.jobs, time)))
            }
            Figure::MeanWaitingTime => self.mean(&|sums, _| (sums.wait, sums.served)),
            Figure::MeanResponseTime => self.mean(&|sums, _| (sums.response, sums.served)),
            Figure::MeanNumberWaiting => {
                self.mean(&|sums, time| (sums.wait + sums.vain_wait, time))
            }
            Figure::Utilization => self.share_of_servers(servers, |sums| sums.busy),
            Figure::BlockedProbability => {
                let share = self.share_of_servers(servers, |sums| sums.blocked);
                let can_be = self.visits().any(|visit| blockers(network, visit).next().is_some());
                if can_be { self.at_least(self.service() / servers.max(1.0), share) } else { share }
            }
            Figure::DownProbability => self.share_of_servers(servers, |sums| sums.down),
            Figure::LossProbability if !part.can_lose(network, self.lossy) => self.never(),
            Figure::LossProbability => self.share(&|sums| (sums.lost, sums.arrivals)),
            Figure::AbandonProbability if !part.has_patience(network) => (0.0, Some(0.0)),
            Figure::AbandonProbability => self.share(&|sums| (sums.gave_up, sums.arrivals)),
            Figure::WaitOverProbability => self.share(&|sums| (sums.long_waits, sums.served)),
            Figure::ServiceLevel => self.share(&|it| (it.served - it.late_starts, decided(it))),
            Figure::ResponseTimePercentile(percent) => self.percentile(self.index, percent)?,
            Figure::WaitingTimePercentile(percent) => {
                self.percentile(self.count + self.index, percent)?
            }
            Figure::EstimatedError | Figure::HalfWidth => return None,
        })
    }

    fn mean(&self, pair: &dyn Fn(&Sums, f64) -> (f64, f64)) -> Measured {
        let ratio = self.estimator.ratio(&|batch| pair(&batch.places[self.index], batch.time));
        (ratio.value, ratio.half_width)
    }

    /// The visits to this place's node that any job can come to.
    fn visits(&self) -> impl Iterator<Item = usize> {
        let visits = if let Part::Node(node) = self.part {
            &self.network.nodes[node].visits[..]
        } else {
            &[]
        };
        visits.iter().copied().filter(|&visit| self.reachable[visit])
    }

    fn service(&self) -> f64 {
        self.visits().map(|visit| self.network.visits[visit].service.mean()).fold(0.0, f64::max)
    }

    /// Widens a figure of 0 to what a few unseen events would give, each of which adds `weight`.
    fn at_least(&self, weight: f64, (value, half_width): Measured) -> Measured {
        if value != 0.0 || self.visits().next().is_none() {
            return (value, half_width);
        }
        (0.0, half_width.map(|width| width.max(RULE_OF_THREE * weight / self.plain.time())))
    }

    /// A loss that the model rules out. A log may show some all the same.
    fn never(&self) -> Measured {
        if self.plain.total(self.index, |sums| sums.lost) == 0.0 {
            return (0.0, Some(0.0));
        }
        self.share(&|sums| (sums.lost, sums.arrivals))
    }

    fn share_of_servers(&self, servers: f64, part: fn(&Sums) -> f64) -> Measured {
        if servers == 0.0 || self.plain.total(self.index, part) == 0.0 {
            return (0.0, Some(0.0));
        }
        let (value, half_width) = self.mean(&|sums, time| (part(sums), servers * time));
        (value.min(1.0), half_width)
    }

    fn share(&self, pair: &dyn Fn(&Sums) -> (f64, f64)) -> Measured {
        let (value, half_width) = self.mean(&|sums, _| pair(sums));
        let unseen = RULE_OF_THREE / self.plain.total(self.index, |sums| pair(sums).1);
        (value.min(1.0), half_width.map(|width| width.max(unseen)))
    }

    fn percentile(&self, series: usize, percent: f64) -> Option<Measured> {
        let (histogram, percents) = (self.plain.histograms.get(series)?, &self.measures.percents);
        let slot = series * percents.len() + percents.iter().position(|&it| it == percent)?;
        self.estimator.percentile(histogram, percent, self.index, slot)
    }
}

fn distribution(occupancy: &[f64]) -> Option<QueueDistribution> {
    let total: f64 = occupancy.iter().sum();
    if total <= 0.0 {
        return None;
    }
    let mut probability: Vec<f64> = occupancy.iter().map(|time| time / total).collect();
    let mut tail = vec![0.0; probability.len()];
    for n in (1..probability.len()).rev() {
        tail[n - 1] = (tail[n] + probability[n]).min(1.0);
    }
    let length = tail.iter().take_while(|&&tail| tail >= NEGLIGIBLE_TAIL).count() + 1;
    probability.truncate(length);
    tail.truncate(length);
    Some(QueueDistribution { probability, tail })
}
