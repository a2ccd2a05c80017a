//! The results, from a census of the steady state.

use super::local::is_stretched;
use crate::analysis::time_law::{self, TimeLaw};
use crate::network::checked::{Checked, Visit};
use crate::results::{Measures, NetworkResults, NodeResults, Results};
use crate::state_space::network::{Census, Count, Watch};

/// If a smaller share of jobs is lost on the way, the time that they spend does not show in a mean.
const NEGLIGIBLE_LOSS: f64 = 1e-12;

/// The times of tagged jobs that are not lost, where they can be had.
pub(super) trait Tagged {
    fn mean(&mut self, watch: Watch) -> Option<f64>;
    fn law(&mut self, watch: Watch) -> Option<TimeLaw>;
}

/// Without `times`, the figures that need a tagged job are left out.
pub(super) fn results(
    network: &Checked,
    census: &Census,
    times: Option<&mut dyn Tagged>,
    measures: &Measures,
) -> Results {
    let mut reader = Reader { network, census, times, measures };
    let nodes = (0..network.nodes.len()).map(|node| reader.node(node)).collect();
    let classes: Vec<usize> = (0..network.classes.len()).collect();
    let mut whole = reader.journeys("", &classes);
    for (class, own) in network.classes.iter().enumerate().filter(|_| network.by_class) {
        if census.get(Count::Exits, class) + census.get(Count::Lost, class) > 0.0 {
            whole.classes.push(reader.journeys(&own.name, &[class]));
        }
    }
    Results {
        nodes,
        network: whole,
        regions: (0..network.regions.len()).map(|region| reader.region(region)).collect(),
        forks: (0..network.forks.len()).map(|fork| reader.fork(fork)).collect(),
        ..Results::default()
    }
}

struct Reader<'a, 'b> {
    network: &'a Checked,
    census: &'a Census,
    times: Option<&'b mut dyn Tagged>,
    measures: &'a Measures,
}

/// 0 if both are, as for the losses where nothing comes.
fn ratio(part: f64, whole: f64) -> f64 {
    if part == 0.0 { 0.0 } else { part / whole }
}

impl Reader<'_, '_> {
    fn node(&mut self, index: usize) -> NodeResults {
        let (network, node) = (self.network, &self.network.nodes[index]);
        let mut table = self.visits(&node.name, index, &node.visits);
        for (class, own) in network.classes.iter().enumerate().filter(|_| network.by_class) {
            let visits: Vec<usize> = node
                .visits
                .iter()
                .copied()
                .filter(|&it| network.visits[it].class == class)
                .collect();
            table
                .classes
                .extend((!visits.is_empty()).then(|| self.visits(&own.name, index, &visits)));
        }
        table
    }

    /// The table of some visits to a node.
    fn visits(&mut self, name: &str, node: usize, visits: &[usize]) -> NodeResults {
        let (network, census) = (self.network, self.census);
        let sum = |count| census.sum(count, visits);
        if sum(Count::Arrivals) == 0.0 {
            let service = visits.first().map(|&visit| &network.visits[visit].service);
            return time_law::unreached(name.to_owned(), service, self.measures);
        }
        let of_servers =
            |count| network.nodes[node].servers.map_or(0.0, |it| (sum(count) / it as f64).min(1.0));
        let (mut waits, mut responses, mut waiting) = (0.0, 0.0, 0.0);
        for &visit in visits {
            let (wait, response) = self.time_spent(visit);
            (waits, responses, waiting) =
                (waits + wait, responses + response, waiting + self.waiting(visit));
        }
        let mut table = NodeResults {
            name: name.to_owned(),
            throughput: sum(Count::Served),
            utilization: of_servers(Count::Busy),
            loss_probability: sum(Count::TurnedAway) / sum(Count::Arrivals),
            mean_queue_length: sum(Count::Jobs),
            mean_waiting_time: ratio(waits, sum(Count::Served)),
            mean_response_time: ratio(responses, sum(Count::Served)),
            mean_number_waiting: Some(waiting),
            abandon_probability: sum(Count::GaveUp) / sum(Count::Arrivals),
            blocked_probability: of_servers(Count::Blocked),
            down_probability: of_servers(Count::Down),
            ..NodeResults::default()
        };
        let is_stretched = visits.iter().any(|&visit| is_stretched(network, visit));
        let wants_waits = !self.measures.wait_percents().is_empty() && !is_stretched;
        let start = self.law(
            Count::Served,
            visits,
            Watch::Wait,
            wants_waits || self.measures.wait_over.is_some(),
        );
        let response = self.law(Count::Served, visits, Watch::Response, self.wants_percentiles());
        time_law::add_times(&mut table, start.as_ref(), response.as_ref(), self.measures);
        if is_stretched {
            // The start of service gives the service level, but is not the end of the wait.
            table.wait_over_probability = None;
            table.waiting_time_percentiles =
                time_law::percentiles(None, self.measures.wait_percents());
        }
        table
    }

    /// The mean number of a visit's jobs that wait, those that will give up included.
    fn waiting(&self, visit: usize) -> f64 {
        let get = |count| self.census.get(count, visit);
        if !is_stretched(self.network, visit) {
            return get(Count::Unstarted);
        }
        let work = get(Count::Served) * self.network.visits[visit].service.mean();
        let left = get(Count::Jobs) - work;
        // What is left where nobody is slowed is rounding.
        if left.abs() < NEGLIGIBLE_LOSS * work { 0.0 } else { left }
    }

    /// The mean number of a visit's jobs that will be served: those that wait, and all. By Little's
    /// law these are their rate times their mean wait and response.
    fn time_spent(&mut self, visit: usize) -> (f64, f64) {
        let (census, waiting) = (self.census, self.waiting(visit));
        let get = |count| census.get(count, visit);
        if get(Count::GaveUp) == 0.0 {
            return (waiting, get(Count::Jobs));
        }
        let (kept, unstarted) =
            (self.time(Count::Served, &[visit], Watch::Wait), get(Count::Unstarted));
        (kept + (waiting - unstarted), kept + (get(Count::Jobs) - unstarted))
    }

    fn region(&mut self, index: usize) -> NodeResults {
        let (census, region) = (self.census, &self.network.regions[index]);
        let get = |count| census.get(count, index);
        let jobs = get(Count::Inside) + get(Count::Outside);
        let mut table = NodeResults {
            name: region.name.clone(),
            throughput: get(Count::LeftRegion),
            utilization: (get(Count::Inside) / region.capacity as f64).min(1.0),
            loss_probability: ratio(get(Count::ShutOut), get(Count::Reached)),
            mean_queue_length: jobs,
            mean_waiting_time: ratio(get(Count::Outside), get(Count::LeftRegion)),
            mean_response_time: ratio(jobs, get(Count::LeftRegion)),
            mean_number_waiting: Some(get(Count::Outside)),
            ..NodeResults::default()
        };
        let wants_waits =
            !self.measures.wait_percents().is_empty() || self.measures.wait_over.is_some();
        let wait = self.law(Count::LeftRegion, &[index], Watch::RegionWait, wants_waits);
        let response =
            self.law(Count::LeftRegion, &[index], Watch::RegionResponse, self.wants_percentiles());
        time_law::add_times(&mut table, wait.as_ref(), response.as_ref(), self.measures);
        table
    }

    fn fork(&mut self, index: usize) -> NetworkResults {
        let (network, census) = (self.network, self.census);
        let splits: Vec<usize> =
            (0..network.splits.len()).filter(|&it| network.splits[it].fork == index).collect();
        let (joined, lost) =
            (census.sum(Count::Joined, &splits), census.sum(Count::ForksLost, &splits));
        let jobs = match lost <= NEGLIGIBLE_LOSS * joined {
            true => census.sum(Count::Forked, &splits),
            false => self.time(Count::Joined, &splits, Watch::Fork),
        };
        let law = self.law(Count::Joined, &splits, Watch::Fork, self.wants_percentiles());
        self.journey_table(&network.forks[index].name, (joined, lost), jobs, law)
    }

    /// The table of the jobs that enter in these classes.
    fn journeys(&mut self, name: &str, classes: &[usize]) -> NetworkResults {
        let (network, census) = (self.network, self.census);
        let flows = (census.sum(Count::Exits, classes), census.sum(Count::Lost, classes));
        let is_final = |visit: &Visit| visit.routes.is_empty() && visit.fallback.is_empty();
        if network.visits.iter().all(is_final)
            && network.forks.is_empty()
            && network.regions.is_empty()
        {
            let visits: Vec<usize> = (0..network.visits.len())
                .filter(|&it| classes.contains(&network.visits[it].class))
                .collect();
            let jobs = visits.iter().map(|&visit| self.time_spent(visit).1).sum();
            let law = self.law(Count::Served, &visits, Watch::Response, self.wants_percentiles());
            return self.journey_table(name, flows, jobs, law);
        }
        let jobs = |&class: &usize| match census.get(Count::LostLate, class)
            <= NEGLIGIBLE_LOSS * census.get(Count::Exits, class)
        {
            true => census.get(Count::InNetwork, class),
            false => self.time(Count::Exits, &[class], Watch::Journey),
        };
        let jobs = classes.iter().map(jobs).sum();
        let law = self.law(Count::Exits, classes, Watch::Journey, self.wants_percentiles());
        self.journey_table(name, flows, jobs, law)
    }

    fn journey_table(
        &self,
        name: &str,
        (ended, lost): (f64, f64),
        jobs: f64,
        law: Option<TimeLaw>,
    ) -> NetworkResults {
        NetworkResults {
            name: name.to_owned(),
            throughput: ended,
            loss_probability: ratio(lost, ended + lost),
            mean_response_time: ratio(jobs, ended),
            response_time_percentiles: time_law::percentiles(
                law.as_ref(),
                self.measures.percentiles(),
            ),
            ..NetworkResults::default()
        }
    }

    fn wants_percentiles(&self) -> bool {
        !self.measures.percentiles().is_empty()
    }

    /// The sum over `indices` of a rate times the mean of a watch. It is NaN if one is unknown.
    fn time(&mut self, rate: Count, indices: &[usize], watch: fn(usize) -> Watch) -> f64 {
        let rates = indices
            .iter()
            .map(|&index| (index, self.census.get(rate, index)))
            .filter(|it| it.1 > 0.0);
        let mut mean = |index| self.times.as_mut().and_then(|times| times.mean(watch(index)));
        rates.fold(0.0, |sum, (index, rate)| sum + rate * mean(index).unwrap_or(f64::NAN))
    }

    /// The mixture of the watches' laws by a rate, if it is wanted and all are known.
    fn law(
        &mut self,
        rate: Count,
        indices: &[usize],
        watch: fn(usize) -> Watch,
        is_wanted: bool,
    ) -> Option<TimeLaw> {
        let times = self.times.as_mut().filter(|_| is_wanted)?;
        let rates = indices
            .iter()
            .map(|&index| (index, self.census.get(rate, index)))
            .filter(|it| it.1 > 0.0);
        TimeLaw::mixed(rates.map(|(index, rate)| (rate, times.law(watch(index)))))
    }
}
