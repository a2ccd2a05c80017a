//! Results with their intervals, from the batches of a run or of a log.

use super::{Batch, Histogram, Ratio, Sums};
use crate::network::open::{OpenNetwork, OpenNode};
use crate::results::{
    Figure, Measures, NetworkResults, NodeResults, Percentile, QueueDistribution, Results, Trust,
};

/// A tail probability below which a distribution is cut.
const NEGLIGIBLE_TAIL: f64 = 1e-12;

/// Everything that was counted. Places are the nodes, and last the whole network.
#[derive(Debug, Default)]
pub(crate) struct Record {
    /// Independent runs, each a series of batches.
    pub runs: Vec<Vec<Batch>>,
    /// The response times of each place.
    pub histograms: Vec<Histogram>,
    /// For each node whose distribution is wanted, the time spent with each number of jobs.
    pub occupancy: Vec<Vec<f64>>,
}

/// One place's figures, each with half the width of its 95 % interval.
pub(crate) type Margins = Vec<(Figure, Option<f64>)>;

impl Record {
    /// The ratio of two sums of a place, which `pair` takes from its sums and the batch's length.
    pub fn ratio(&self, place: usize, pair: impl Fn(&Sums, f64) -> (f64, f64)) -> Ratio {
        self.batch_ratio(|batch| pair(&batch.places[place], batch.time))
    }

    fn batch_ratio(&self, pair: impl Fn(&Batch) -> (f64, f64)) -> Ratio {
        let series = |run: &Vec<Batch>| run.iter().map(&pair).collect();
        Ratio::of_runs(&self.runs.iter().map(series).collect::<Vec<_>>())
    }

    pub fn queue_length(&self, place: usize) -> Ratio {
        self.ratio(place, |sums, time| (sums.jobs, time))
    }

    pub fn total(&self, place: usize, part: impl Fn(&Sums) -> f64) -> f64 {
        self.runs.iter().flatten().map(|batch| part(&batch.places[place])).sum()
    }

    /// The results, and the margins of each place.
    pub fn results(&self, network: &OpenNetwork, measures: &Measures) -> (Results, Vec<Margins>) {
        let nodes = network.nodes().iter().enumerate();
        let (nodes, mut margins): (Vec<_>, Vec<_>) =
            nodes.map(|(place, node)| self.node(place, node, measures)).unzip();
        let (whole, whole_margins) = self.shared_figures(nodes.len(), measures);
        margins.push(whole_margins);
        (Results { nodes, network: whole, ..Results::default() }, margins)
    }

    /// The figures that a node and the whole network both have.
    fn shared_figures(&self, place: usize, measures: &Measures) -> (NetworkResults, Margins) {
        let throughput = self.ratio(place, |sums, time| (sums.served, time));
        let loss = self.ratio(place, |sums, _| (sums.lost, sums.arrivals));
        let response = self.ratio(place, |sums, _| (sums.response, sums.served));
        let (response_time_percentiles, percentiles): (_, Vec<_>) = (0..measures.percents.len())
            .map(|index| self.percentile(place, &measures.percents, index))
            .unzip();
        let results = NetworkResults {
            throughput: throughput.value,
            loss_probability: loss.value,
            mean_response_time: response.value,
            response_time_percentiles,
            half_width: response.half_width,
            ..NetworkResults::default()
        };
        let mut margins = vec![
            (Figure::Throughput, throughput.half_width),
            (Figure::LossProbability, self.share_margin(place, loss, |sums| sums.arrivals)),
            (Figure::MeanResponseTime, response.half_width),
        ];
        let figures = measures.percents.iter().copied().map(Figure::ResponseTimePercentile);
        margins.extend(figures.zip(percentiles));
        (results, margins)
    }

    fn node(&self, place: usize, node: &OpenNode, measures: &Measures) -> (NodeResults, Margins) {
        let (shared, mut margins) = self.shared_figures(place, measures);
        let servers = node.server_count().map_or(0.0, |count| count as f64);
        let utilization = self.ratio(place, |sums, time| (sums.busy, servers * time));
        let queue = self.queue_length(place);
        let wait = self.ratio(place, |sums, _| (sums.wait, sums.served));
        let long_waits =
            measures.wait_over.map(|_| self.ratio(place, |sums, _| (sums.long_waits, sums.served)));
        let results = NodeResults {
            name: node.name().to_owned(),
            throughput: shared.throughput,
            utilization: utilization.value.min(1.0),
            loss_probability: shared.loss_probability,
            mean_queue_length: queue.value,
            mean_waiting_time: wait.value,
            mean_response_time: shared.mean_response_time,
            response_time_percentiles: shared.response_time_percentiles,
            wait_over_probability: long_waits.map(|share| share.value),
            distribution: distribution(&self.occupancy[place]),
            trust: Trust::Measured(queue.half_width),
            ..NodeResults::default()
        };
        margins.extend([
            (Figure::Utilization, utilization.half_width),
            (Figure::MeanQueueLength, queue.half_width),
            (Figure::MeanWaitingTime, wait.half_width),
        ]);
        margins.extend(long_waits.map(|share| {
            (Figure::WaitOverProbability, self.share_margin(place, share, |sums| sums.served))
        }));
        (results, margins)
    }

    /// An outcome never seen in n trials may still have a probability of 3 / n.
    fn share_margin(&self, place: usize, share: Ratio, trials: fn(&Sums) -> f64) -> Option<f64> {
        share.half_width.map(|margin| margin.max(3.0 / self.total(place, trials)))
    }

    /// Woodruff's interval: that of the share of times above the percentile, read back as times.
    fn percentile(
        &self,
        place: usize,
        percents: &[f64],
        index: usize,
    ) -> (Percentile, Option<f64>) {
        let (histogram, share) = (&self.histograms[place], percents[index] / 100.0);
        let time = histogram.quantile(share);
        let slot = place * percents.len() + index;
        let above = self.batch_ratio(|batch| (batch.above[slot], batch.places[place].served));
        let margin = above.half_width.zip(time).and_then(|(margin, time)| {
            let (low, high) =
                (histogram.quantile(share - margin)?, histogram.quantile(share + margin)?);
            Some((high - time).max(time - low) + Histogram::ERROR * time)
        });
        (Percentile { percent: percents[index], time }, margin)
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
