//! Routes by name, and the balancers and forks that they lead to.

use super::flow::{Flow, Split, Spot, Step};
use super::fold::Folder;
use crate::Result;
use crate::input::jmt::model::{Kind, Model};
use crate::input::jmt::report::{Refusal, Report, within};
use crate::input::jmt::routing::{ROUND_ROBIN, total};
use crate::input::jmt::toml::{Names, Table, inline, number, string, strings};
use std::collections::{BTreeMap, HashMap};

/// What fits in the largest network file.
const MAX_ROUTES: usize = 500_000;
/// Shares in whole per cent, or in like fractions, can be spelt out as a balancer's entries.
const MAX_DENOMINATOR: u32 = 100;
/// What folding and JMT's 32-bit shares may add to a share.
const NOISE: f64 = 1e-7;

/// A name, and the class in which a job goes there.
type Target = (String, usize);

/// For each class, its `routes`, or `None` if all its jobs leave.
pub(super) type RoutesByClass = BTreeMap<usize, Option<String>>;

struct Fork {
    name: String,
    to: Vec<String>,
    wait_for: u64,
    routes: RoutesByClass,
}

pub(super) struct Junctions<'a> {
    model: &'a Model<'a>,
    flow: &'a Flow,
    folder: Folder,
    pub names: Names,
    targets: HashMap<usize, Target>,
    /// By station, by the class that has its own turn, and by text.
    balancer_names: HashMap<(usize, Option<usize>, String), String>,
    balancers: Vec<Table>,
    forks: Vec<Fork>,
    routes_written: usize,
}

impl<'a> Junctions<'a> {
    pub fn new(model: &'a Model<'a>, flow: &'a Flow, report: &mut Report) -> Result<Self> {
        let mut names = Names::default();
        for station in model.stations.iter().filter(|station| station.kind == Kind::Queue) {
            names.take(station.name, "");
        }
        let node = |(at, spot, _): (usize, Spot, usize)| {
            (at, (model.stations[spot.station].name.to_owned(), spot.class))
        };
        let mut junctions = Self {
            model,
            flow,
            folder: Folder::new(model, flow)?,
            names,
            targets: flow.visits().map(node).collect(),
            balancer_names: HashMap::new(),
            balancers: Vec::new(),
            forks: Vec::new(),
            routes_written: 0,
        };
        for (at, _, step) in flow.vertices() {
            if let Step::Balance(rule, targets) = step {
                junctions.add_balancer(at, rule, targets, report)?;
            }
        }
        report.check()?;
        junctions.add_forks(report)?;
        Ok(junctions)
    }

    /// The stops after `vertex` that are not an end, with their shares.
    pub fn stops(&mut self, vertex: usize) -> Result<Vec<(usize, f64)>> {
        let mut stops = self.folder.stops(vertex)?;
        let is_end =
            |at: usize| matches!(self.flow.steps[at], Step::Sink | Step::Join | Step::Return);
        stops.retain(|&(at, share)| !is_end(at) && share > 0.0);
        self.routes_written += stops.len();
        within(self.routes_written, MAX_ROUTES, "routes").map(|()| stops)
    }

    /// The `routes` of a job of `class` to `stops`.
    pub fn text(&self, stops: &[(usize, f64)], class: usize) -> Option<String> {
        let mut routes: Vec<(&str, BTreeMap<usize, f64>)> = Vec::new();
        let mut positions = HashMap::new();
        for (at, share) in stops {
            let Some((name, class)) = self.targets.get(at) else { continue };
            let position = *positions.entry(name).or_insert_with(|| {
                routes.push((name, BTreeMap::new()));
                routes.len() - 1
            });
            *routes[position].1.entry(*class).or_default() += share;
        }
        inline(routes.into_iter().map(|(name, shares)| match shares.get(&class) {
            Some(&share) if shares.len() == 1 => (name, number(share)),
            _ => {
                let shares =
                    shares.into_iter().map(|(c, s)| (self.model.classes[c].name, number(s)));
                (name, inline(shares).unwrap_or_default())
            }
        }))
    }

    /// Adds the routes from `leaving` for `class`, which has one set for jobs and tasks alike.
    pub fn add_routes(
        &mut self,
        routes: &mut RoutesByClass,
        (station, class): (usize, usize),
        leaving: Option<usize>,
        report: &mut Report,
    ) -> Result<()> {
        let stops = leaving.map(|at| self.stops(at)).transpose()?.unwrap_or_default();
        let text = self.text(&stops, class);
        if *routes.entry(class).or_insert_with(|| text.clone()) != text {
            let feature = "both jobs and tasks of one class, which go on in different ways";
            self.unsupported(station, feature, "give the tasks a class of their own", report);
        }
        Ok(())
    }

    pub fn set_routes(&self, table: &mut Table, routes: RoutesByClass) {
        let named = routes.into_iter().map(|(class, text)| (self.model.classes[class].name, text));
        table.set_by_class("routes", &named.collect::<Vec<_>>());
    }

    pub fn into_tables(mut self) -> Vec<Table> {
        let mut tables = std::mem::take(&mut self.balancers);
        for fork in std::mem::take(&mut self.forks) {
            let mut table = Table::new(&["forks", &fork.name]);
            table.set("to", strings(&fork.to));
            table.set_some("wait_for", Some(fork.wait_for).filter(|&n| n < fork.to.len() as u64));
            self.set_routes(&mut table, fork.routes);
            tables.push(table);
        }
        tables
    }

    fn unsupported(&self, station: usize, feature: &str, help: &'static str, report: &mut Report) {
        let station = &self.model.stations[station];
        report.node_has(station.element, station.name, Refusal::unsupported(feature, help));
    }

    fn add_balancer(
        &mut self,
        at: usize,
        rule: &str,
        targets: &[usize],
        report: &mut Report,
    ) -> Result<()> {
        let mut visits = Vec::new();
        for &target in targets {
            let stops = self.folder.stops(target)?;
            visits.push(Some(stops[0].0).filter(|_| stops.len() == 1));
        }
        let visits: Option<Vec<usize>> = visits.into_iter().collect();
        if let Some(target) = visits.and_then(|visits| self.balancer(at, rule, &visits)) {
            self.targets.insert(at, target);
        } else {
            let feature = "a round robin over more than queues and delays of one class";
            let help = "connect it only to queues and delays, or route at random";
            self.unsupported(self.flow.spots[at].station, feature, help, report);
        }
        Ok(())
    }

    /// A balancer for the vertex `at`, or `None` unless `visits` are to nodes in one class.
    fn balancer(&mut self, at: usize, rule: &str, visits: &[usize]) -> Option<Target> {
        let (spot, class) = (self.flow.spots[at], self.flow.spots[*visits.first()?].class);
        let node = |&visit: &usize| {
            let to = self.flow.spots[visit];
            (matches!(self.flow.steps[visit], Step::Serve(_)) && to.class == class)
                .then_some(self.model.stations[to.station].name)
        };
        let to = strings(&visits.iter().map(node).collect::<Option<Vec<_>>>()?);
        let turn = (rule == ROUND_ROBIN).then_some(spot.class);
        let name = self.balancer_names.entry((spot.station, turn, format!("{rule} {to}")));
        let name = name.or_insert_with(|| {
            let station = &self.model.stations[spot.station];
            let is_router = station.kind == Kind::Tunnel;
            let name = format!("{}{}", station.name, if is_router { "" } else { " routing" });
            let name = self.names.take(&name, self.model.classes[spot.class].name);
            let mut table = Table::new(&["balancers", &name]);
            table.set("rule", string(rule));
            table.set("to", &to);
            self.balancers.push(table);
            name
        });
        Some((name.clone(), class))
    }

    /// Classes share a fork if their tasks go to the same places and they wait for as many.
    fn add_forks(&mut self, report: &mut Report) -> Result<()> {
        let (flow, mut known, mut onward) = (self.flow, HashMap::new(), Vec::new());
        for &at in &flow.splits {
            let (spot, Step::Split(split)) = (flow.spots[at], &flow.steps[at]) else { continue };
            let Some((to, class, wait_for)) = self.tasks(at, split, report)? else { continue };
            // Tasks take the job's class, so the job goes to the fork in theirs, and switches back.
            let switched = (class != spot.class).then_some(spot.class);
            let index =
                *known.entry((spot.station, to.clone(), wait_for, switched)).or_insert_with(|| {
                    let class = if self.model.classes.len() > 1 {
                        self.model.classes[spot.class].name
                    } else {
                        ""
                    };
                    let name = self.names.take(self.model.stations[spot.station].name, class);
                    self.forks.push(Fork { name, to, wait_for, routes: RoutesByClass::new() });
                    self.forks.len() - 1
                });
            self.targets.insert(at, (self.forks[index].name.clone(), class));
            onward.push((index, (spot.station, class), split.then));
        }
        for (index, place, then) in onward {
            let mut routes = std::mem::take(&mut self.forks[index].routes);
            self.add_routes(&mut routes, place, then, report)?;
            self.forks[index].routes = routes;
        }
        Ok(())
    }

    /// Where the tasks of `split` go, their class, and how many of those the job waits for.
    fn tasks(
        &mut self,
        at: usize,
        split: &Split,
        report: &mut Report,
    ) -> Result<Option<(Vec<String>, usize, u64)>> {
        let (mut to, mut classes, mut ended) = (Vec::new(), Vec::new(), 0);
        let mut is_expressible = true;
        for &(start, count) in &split.tasks {
            let stops = self.stops(start)?;
            let target = match stops[..] {
                [] => {
                    ended += count;
                    continue;
                }
                _ if total(&stops) < 1.0 - NOISE => None,
                [(stop, _)] => self.targets.get(&stop).cloned(),
                _ => spelt_out(&stops).and_then(|visits| self.balancer(start, "random", &visits)),
            };
            is_expressible &= target.is_some();
            if let Some((name, class)) = target {
                self.routes_written += count as usize;
                to.extend(std::iter::repeat_n(name, count as usize));
                classes.push(class);
            }
        }
        classes.dedup();
        let wait_for = split.wait_for.map_or(to.len() as u64, |count| count.saturating_sub(ended));
        let (feature, help) = match classes[..] {
            _ if !is_expressible => {
                ("tasks that draw their first station", "connect it straight to queues or delays")
            }
            _ if wait_for == 0 => ("no task that its join must wait for", "remove the fork"),
            _ if wait_for > to.len() as u64 => {
                ("fewer tasks than its join waits for", "lower the join's quorum")
            }
            [class] => return Ok(Some((to, class, wait_for))),
            _ => ("tasks of several classes", "give all tasks of a job the same class"),
        };
        self.unsupported(self.flow.spots[at].station, feature, help, report);
        Ok(None)
    }
}

/// `stops`, each repeated in proportion to its share.
fn spelt_out(stops: &[(usize, f64)]) -> Option<Vec<usize>> {
    let counts = |turns: f64| stops.iter().map(move |&(at, share)| (at, share * turns));
    let is_whole = |&turns: &f64| counts(turns).all(|(_, n)| (n - n.round()).abs() < NOISE * turns);
    let mut choices = (1..=MAX_DENOMINATOR).map(f64::from).chain([stops.len() as f64]);
    let counts = counts(choices.find(is_whole)?);
    Some(counts.flat_map(|(at, count)| std::iter::repeat_n(at, count.round() as usize)).collect())
}
