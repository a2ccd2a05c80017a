//! A network with other laws or counts, and the same structure.

use super::description::Description;
use super::{Network, Servers, Workload, resolve};
use crate::diagnostic::Faults;
use crate::law::{Arrivals, Distribution};

impl Network {
    /// `change` keeps the network valid, and its warnings true.
    fn changed(mut self, change: impl FnOnce(&mut Description)) -> Self {
        change(&mut self.description);
        self.checked = resolve::resolve(&self.description, &mut Faults::default()).0;
        self
    }

    /// The same network with each open source's arrivals replaced.
    pub(crate) fn with_arrivals(self, mut new: impl FnMut(usize, &Arrivals) -> Arrivals) -> Self {
        self.changed(|description| {
            for (index, source) in description.sources.iter_mut().enumerate() {
                if let Workload::Open(arrivals) = &mut source.workload {
                    *arrivals = new(index, arrivals);
                }
            }
        })
    }

    /// The same network with each service law replaced, those of single classes too. `new` gets
    /// the index of the node.
    pub(crate) fn with_services(
        self,
        mut new: impl FnMut(usize, &Distribution) -> Distribution,
    ) -> Self {
        self.changed(|description| {
            for (index, node) in description.nodes.iter_mut().enumerate() {
                let laws = node.handlings_mut().filter_map(|handling| handling.service.as_mut());
                laws.for_each(|law| *law = new(index, law));
            }
        })
    }

    /// The same network with each closed source's population replaced, by 1 at least.
    pub(crate) fn with_populations(self, mut new: impl FnMut(usize, usize) -> usize) -> Self {
        self.changed(|description| {
            for (index, source) in description.sources.iter_mut().enumerate() {
                if let Workload::Closed { population, .. } = &mut source.workload {
                    *population = new(index, *population).clamp(1, super::checks::MAX_COUNT);
                }
            }
        })
    }

    /// The same network with every rate of arrivals, and every population, multiplied by `load`.
    pub(crate) fn with_load(self, load: f64) -> Self {
        self.with_arrivals(|_, arrivals| arrivals.faster(load))
            .with_populations(|_, jobs| (jobs as f64 * load).round() as usize)
    }

    /// The same network with this staffing at a node, which has finite `servers`. Times rise from
    /// 0, and no step has more servers than the node's `capacity`.
    pub(crate) fn with_staffing(self, node: usize, schedule: Vec<(f64, usize)>) -> Self {
        self.changed(|description| description.nodes[node].schedule = schedule)
    }

    /// The same network with the most servers of each node's schedule as its `servers`.
    pub(crate) fn at_peak_staff(self) -> Self {
        self.changed(|description| {
            for node in &mut description.nodes {
                let peak = node.schedule.iter().map(|step| step.1).max().max(node.server_count());
                node.servers = peak.map_or(node.servers, Servers::Finite);
            }
        })
    }

    /// The same network as its schedules leave it, unless they leave a node with no server. A source
    /// that stops for good goes on at the share `idle` of its speed.
    pub(crate) fn after_schedules(self, idle: f64) -> Option<Self> {
        if self.nodes().iter().any(|node| node.schedule.last().is_some_and(|step| step.1 == 0)) {
            return None;
        }
        let ended = self.changed(|description| {
            for source in &mut description.sources {
                let factor = source.schedule.last().map_or(1.0, |step| step.1).max(idle);
                if let Workload::Open(arrivals) = &mut source.workload {
                    let trickle =
                        Arrivals::poisson(idle * arrivals.rate()).ok().filter(|_| factor == idle);
                    *arrivals = trickle.unwrap_or_else(|| arrivals.faster(factor));
                }
            }
            for node in &mut description.nodes {
                node.servers =
                    node.schedule.last().map_or(node.servers, |step| Servers::Finite(step.1));
            }
        });
        Some(ended.without_schedules())
    }

    /// The same network as a steady state sees it.
    pub(crate) fn without_schedules(self) -> Self {
        self.changed(|description| {
            description.sources.iter_mut().for_each(|source| source.schedule.clear());
            description.nodes.iter_mut().for_each(|node| node.schedule.clear());
        })
    }
}
