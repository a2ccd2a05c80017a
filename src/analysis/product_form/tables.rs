//! The results, from the solution of the stations.

use super::convolution::{Solution, Wanted};
use super::model::{Chain, Model};
use super::times::{self, Times};
use crate::analysis::time_law::{self, TimeLaw};
use crate::results::{Measures, NetworkResults, NodeResults, Results};

/// What the visits of one kind by the jobs of one chain add to a node's figures.
struct Flow {
    chain: usize,
    visit: usize,
    rate: f64,
    /// The rate times the mean of the service law.
    work: f64,
    /// The mean number of its jobs that hold a server, and of the others.
    busy: f64,
    waiting: f64,
    times: Times,
}

fn wants_times(measures: &Measures) -> bool {
    !measures.percentiles().is_empty() || measures.wait_over.is_some()
}

/// The laws that `measures` needs of each station.
pub(super) fn wanted(model: &Model, measures: &Measures) -> Vec<Wanted> {
    let nodes = model.network.nodes.iter().enumerate().map(|(index, node)| Wanted {
        over_time: measures.wants_distribution(&node.name),
        at_arrivals: wants_times(measures) && times::are_set_on_arrival(model, index),
    });
    nodes.chain([Wanted::default()]).collect()
}

pub(super) fn results(model: &Model, solution: &Solution, measures: &Measures) -> Results {
    let network = model.network;
    let flows: Vec<Vec<Flow>> =
        (0..network.nodes.len()).map(|node| flows(model, solution, node, measures)).collect();
    let mut nodes = Vec::new();
    for (index, (node, flows)) in network.nodes.iter().zip(&flows).enumerate() {
        let mut table = node_table(model, index, None, flows, measures);
        let classes = (0..network.classes.len()).filter(|&class| {
            network.by_class && flows.iter().any(|flow| network.visits[flow.visit].class == class)
        });
        table.classes =
            classes.map(|it| node_table(model, index, Some(it), flows, measures)).collect();
        if measures.wants_distribution(&node.name) {
            let law = solution.queues[index]
                .as_ref()
                .map_or(Some(&[1.0][..]), |it| it.over_time.as_deref());
            table.distribution = law.map(time_law::distribution);
        }
        nodes.push(table);
    }
    let waits: Vec<f64> = nodes.iter().map(|node| node.mean_waiting_time).collect();
    let is_overtake_free = !measures.percentiles().is_empty() && times::is_overtake_free(model);
    let journey = |(index, chain): (usize, &Chain)| {
        let own = || flows.iter().flatten().filter(|flow| flow.chain == index);
        let law = if times::has_single_visits(model, chain) {
            TimeLaw::mixed(own().map(|flow| (flow.rate, flow.times.response.clone())))
        } else {
            is_overtake_free.then(|| times::independent_journey(model, chain, &waits)).flatten()
        };
        let jobs = own().map(|flow| flow.busy + flow.waiting).sum();
        Journey { class: chain.class, rate: chain.entries() * pace(chain, solution), jobs, law }
    };
    let journeys: Vec<Journey> = model.chains.iter().enumerate().map(journey).collect();
    let mut whole = journey_table(journeys.iter(), "", measures);
    for (index, class) in network.classes.iter().enumerate().filter(|_| network.by_class) {
        let own = journeys.iter().filter(|journey| journey.class == index);
        whole.classes.extend(own.clone().next().map(|_| journey_table(own, &class.name, measures)));
    }
    let mut results =
        Results { method: "product-form", nodes, network: whole, ..Results::default() };
    results.set_exact();
    results
}

/// What turns the chain's counts into rates.
fn pace(chain: &Chain, solution: &Solution) -> f64 {
    chain.closed.map_or(1.0, |closed| solution.throughputs[closed])
}

fn flows(model: &Model, solution: &Solution, node: usize, measures: &Measures) -> Vec<Flow> {
    let (station, queue) = (&model.stations[node], solution.queues[node].as_ref());
    let mut flows = Vec::new();
    for (index, chain) in model.chains.iter().enumerate() {
        let slot = chain.closed.unwrap_or(model.populations.len());
        let all_work = chain.closed.map_or(station.open, |closed| station.closed[closed]);
        let mut in_line = None;
        for &visit in model.network.nodes[node].visits.iter().filter(|&&it| chain.visits[it] > 0.0)
        {
            let (count, service) =
                (chain.visits[visit], model.network.visits[visit].service.mean());
            let (rate, share) = (count * pace(chain, solution), count * service / all_work);
            let times = match queue.map(|queue| &queue.at_arrivals[slot]) {
                _ if !wants_times(measures) => Times::default(),
                Some(Some(found)) if !station.is_delay(&model.populations) => in_line
                    .get_or_insert_with(|| times::in_line(found, station.servers, service))
                    .clone(),
                _ if station.is_delay(&model.populations) => times::undisturbed(model, visit),
                _ => Times::default(),
            };
            let work = rate * service;
            let busy = queue.and_then(|queue| queue.busy.as_ref());
            let busy = busy.map_or(work / station.speed(1), |busy| share * busy[slot]);
            let waiting = queue.map_or(0.0, |queue| share * queue.waiting[slot]);
            flows.push(Flow { chain: index, visit, rate, work, busy, waiting, times });
        }
    }
    flows
}

/// The table of a node, or of one class there.
fn node_table(
    model: &Model,
    index: usize,
    class: Option<usize>,
    flows: &[Flow],
    measures: &Measures,
) -> NodeResults {
    let (network, node) = (model.network, &model.network.nodes[index]);
    let name = class.map_or(&node.name, |class| &network.classes[class].name).clone();
    if flows.is_empty() {
        return time_law::unreached(
            name,
            node.visits.first().map(|&it| &network.visits[it].service),
            measures,
        );
    }
    let own = || {
        flows.iter().filter(|it| class.is_none_or(|class| network.visits[it.visit].class == class))
    };
    let sum = |of: fn(&Flow) -> f64| own().map(of).sum::<f64>();
    let (rate, busy, waiting) = (sum(|it| it.rate), sum(|it| it.busy), sum(|it| it.waiting));
    let delayed = waiting + sum(|it| it.busy - it.work);
    let mut table = NodeResults {
        name,
        throughput: rate,
        utilization: node.servers.map_or(0.0, |servers| (busy / servers as f64).min(1.0)),
        mean_queue_length: busy + waiting,
        mean_waiting_time: delayed / rate,
        mean_response_time: (busy + waiting) / rate,
        mean_number_waiting: Some(delayed),
        ..NodeResults::default()
    };
    let wait = TimeLaw::mixed(own().map(|flow| (flow.rate, flow.times.wait.clone())));
    let response = TimeLaw::mixed(own().map(|flow| (flow.rate, flow.times.response.clone())));
    time_law::add_times(&mut table, wait.as_ref(), response.as_ref(), measures);
    table
}

/// The journeys of one chain.
struct Journey {
    class: usize,
    rate: f64,
    jobs: f64,
    law: Option<TimeLaw>,
}

fn journey_table<'a>(
    journeys: impl Iterator<Item = &'a Journey> + Clone,
    name: &str,
    measures: &Measures,
) -> NetworkResults {
    let throughput: f64 = journeys.clone().map(|journey| journey.rate).sum();
    let law = TimeLaw::mixed(journeys.clone().map(|journey| (journey.rate, journey.law.clone())));
    NetworkResults {
        name: name.to_owned(),
        throughput,
        mean_response_time: journeys.map(|journey| journey.jobs).sum::<f64>() / throughput,
        response_time_percentiles: time_law::percentiles(law.as_ref(), measures.percentiles()),
        ..NetworkResults::default()
    }
}
