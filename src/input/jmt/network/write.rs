//! The tables of the network file.

use super::discipline::FCFS;
use super::flow::Flow;
use super::junctions::{Junctions, RoutesByClass};
use super::queue::{Queue, Treatment};
use super::regions::Region;
use super::workload::{Jobs, Start};
use crate::Result;
use crate::input::jmt::laws::Law;
use crate::input::jmt::model::{Kind, Model};
use crate::input::jmt::report::Report;
use crate::input::jmt::routing::{scaled, total};
use crate::input::jmt::toml::{File, Names, Table, inline, string, strings};
use std::collections::BTreeSet;

/// A share of a source's jobs below this is the noise of arithmetic.
const NOISE: f64 = 1e-12;

pub(super) struct Parts<'a> {
    pub model: &'a Model<'a>,
    pub flow: Flow,
    pub starts: Vec<Start>,
    /// By station.
    pub queues: Vec<Option<Queue>>,
    pub regions: Vec<Region>,
}

impl Parts<'_> {
    pub fn file(&self, report: &mut Report) -> Result<File> {
        let mut junctions = Junctions::new(self.model, &self.flow, report)?;
        let mut tables = self.classes();
        tables.extend(self.sources(&mut junctions, report)?);
        let mut routes = vec![RoutesByClass::new(); self.queues.len()];
        for (_, spot, leaving) in self.flow.visits() {
            let place = (spot.station, spot.class);
            junctions.add_routes(&mut routes[spot.station], place, Some(leaving), report)?;
        }
        // The nodes that stand for each station.
        let mut nodes = vec![Vec::new(); self.queues.len()];
        for (station, routes) in routes.into_iter().enumerate() {
            let Some(queue) = &self.queues[station] else { continue };
            let name = self.model.stations[station].name;
            let retries = queue.classes.iter().any(|treatment| treatment.retrial.is_some());
            let orbit = retries.then(|| junctions.names.take(name, "retrials"));
            let mut table = self.node(name, queue, orbit.as_deref());
            junctions.set_routes(&mut table, routes);
            tables.push(table);
            tables.extend(orbit.as_ref().map(|orbit| self.orbit(orbit, name, queue)));
            nodes[station] = std::iter::once(name.to_owned()).chain(orbit).collect();
        }
        tables.extend(junctions.into_tables());
        tables.extend(self.regions.iter().filter_map(|region| region_table(region, &nodes)));
        Ok(File { comments: self.comments(), tables, is_net: false })
    }

    fn comments(&self) -> Vec<String> {
        let stations = || self.model.stations.iter().zip(&self.queues);
        let folded = stations().filter(|(s, _)| matches!(s.kind, Kind::Tunnel | Kind::ClassSwitch));
        let unused = stations().filter(|(s, queue)| s.kind == Kind::Queue && queue.is_none());
        let lists = [
            ("Folded into the routes", folded.collect::<Vec<_>>()),
            ("Without service, and left out", unused.collect()),
        ];
        let lists = lists.into_iter().filter(|(_, stations)| !stations.is_empty());
        lists
            .map(|(fate, stations)| {
                let names: Vec<&str> = stations.iter().map(|(station, _)| station.name).collect();
                format!("{fate}: {}", names.join(", "))
            })
            .collect()
    }

    fn classes(&self) -> Vec<Table> {
        let used: BTreeSet<usize> = self.flow.spots.iter().map(|spot| spot.class).collect();
        let classes = used.into_iter().map(|class| &self.model.classes[class]);
        let ranked = classes.filter(|class| class.priority != 0 && self.model.classes.len() > 1);
        ranked
            .map(|class| {
                let mut table = Table::new(&["classes", class.name]);
                table.set("priority", class.priority);
                table
            })
            .collect()
    }

    fn sources(&self, junctions: &mut Junctions<'_>, report: &mut Report) -> Result<Vec<Table>> {
        let (mut names, mut tables) = (Names::default(), Vec::new());
        let station_of = |start: &Start| self.flow.spots[start.vertex].station;
        for (index, start) in self.starts.iter().enumerate() {
            let spot = self.flow.spots[start.vertex];
            let (station, class) =
                (&self.model.stations[spot.station], &self.model.classes[spot.class]);
            let mut stops = junctions.stops(start.vertex)?;
            let neighbours = [index.wrapping_sub(1), index + 1].map(|at| self.starts.get(at));
            let is_shared = neighbours.into_iter().flatten().any(|s| station_of(s) == spot.station);
            let (name, key, value) = match &start.jobs {
                Jobs::Arrivals(law) if is_shared => {
                    (format!("{} {}", station.name, class.name), "arrivals", law.to_string())
                }
                Jobs::Arrivals(law) => (station.name.to_owned(), "arrivals", law.to_string()),
                Jobs::Population(count) => (class.name.to_owned(), "population", count.to_string()),
            };
            if total(&stops) < 1.0 - NOISE {
                report.warn(format!(
                    "jobs of `{name}` that finish without any service are left out of the \
                     network's results, where JMT counts them"
                ));
            }
            if matches!(start.jobs, Jobs::Population(_)) {
                stops = scaled(stops).unwrap_or_default();
            }
            let Some(routes) = junctions.text(&stops, spot.class) else { continue };
            let mut table = Table::new(&["sources", &names.take(&name, "")]);
            table.set_some("class", (self.model.classes.len() > 1).then(|| string(class.name)));
            table.set(key, value);
            table.set("routes", routes);
            tables.push(table);
        }
        if tables.is_empty() {
            let message = "no job of the model is ever served".into();
            let help = "give a class a source or customers, and route them to a queue";
            report.refuse(self.model.element, message, help);
        }
        Ok(tables)
    }

    fn set_by_class(
        &self,
        table: &mut Table,
        key: &str,
        queue: &Queue,
        value: impl Fn(&Treatment) -> Option<String>,
    ) {
        let values = queue.classes.iter().map(|of| (self.model.classes[of.class].name, value(of)));
        table.set_by_class(key, &values.collect::<Vec<_>>());
    }

    fn node(&self, name: &str, queue: &Queue, orbit: Option<&str>) -> Table {
        let mut table = Table::new(&["nodes", name]);
        self.set_by_class(&mut table, "service", queue, |of| Some(of.service.to_string()));
        let servers = queue.servers.map_or_else(|| string("infinite"), |count| count.to_string());
        table.set_some("servers", (queue.servers != Some(1)).then_some(servers));
        table.set_some("capacity", queue.capacity);
        table.set_some("discipline", (queue.discipline != FCFS).then(|| string(queue.discipline)));
        table.set_some("when_full", queue.blocks.then(|| string("block")));
        self.set_by_class(&mut table, "patience", queue, |of| {
            of.patience.as_ref().map(Law::to_string)
        });
        self.set_by_class(&mut table, "fallback", queue, |of| {
            inline(orbit.filter(|_| of.retrial.is_some()).map(|orbit| (orbit, 1)))
        });
        table
    }

    /// The delay at which jobs wait to try the node `name` again.
    fn orbit(&self, orbit: &str, name: &str, queue: &Queue) -> Table {
        let mut table = Table::new(&["nodes", orbit]);
        self.set_by_class(&mut table, "service", queue, |of| {
            of.retrial.as_ref().map(Law::to_string)
        });
        table.set("servers", string("infinite"));
        table.set_some("routes", inline([(name, 1)]));
        table
    }
}

fn region_table(region: &Region, nodes: &[Vec<String>]) -> Option<Table> {
    let members: Vec<&String> = region.stations.iter().flat_map(|&at| &nodes[at]).collect();
    let mut table = Table::new(&["regions", &region.name]);
    table.set("nodes", strings(&members));
    table.set("capacity", region.capacity);
    table.set_some("when_full", region.drops.then(|| string("drop")));
    (!members.is_empty()).then_some(table)
}
