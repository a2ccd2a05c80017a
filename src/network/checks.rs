//! Checks of each part on its own: names, counts and limits.

use super::description::Description;
use super::routes::ROUNDING;
use super::{Balancer, BatchSize, Fork, Node, Region, Rule, Servers, Source, Workload};
use crate::diagnostic::{Faults, Place};
use crate::digits::brief;
use crate::{Error, Fault, Result};
use std::collections::{HashMap, HashSet};

/// The most parts of one kind in a network.
const MAX_PARTS: usize = 100_000;
/// The most servers, places, jobs of a closed workload or a batch, and tasks of a fork.
pub(super) const MAX_COUNT: usize = 1_000_000;

/// Fails if a network cannot have `count` of these `parts`, such as nodes.
pub(crate) fn check_count(parts: &str, count: usize) -> Result<()> {
    if count <= MAX_PARTS {
        return Ok(());
    }
    let fault = Fault::new(format!("{count} {parts} pass the limit of {MAX_PARTS}"));
    Err(Error::Limit(fault.help("split the network into parts")))
}

/// Fails at once if there are too many parts, so that no work is spent on them.
pub(super) fn check(description: &Description, faults: &mut Faults) -> Result<()> {
    let Description { time_unit: _, classes, sources, nodes, balancers, forks, regions } =
        description;
    let stops = &mut HashMap::new();
    names(Place::Source, sources.iter().map(|it| &it.name), &mut HashMap::new(), faults)?;
    names(Place::Node, nodes.iter().map(|it| &it.name), stops, faults)?;
    names(Place::Balancer, balancers.iter().map(|it| &it.name), stops, faults)?;
    names(Place::Fork, forks.iter().map(|it| &it.name), stops, faults)?;
    names(Place::Region, regions.iter().map(|it| &it.name), &mut HashMap::new(), faults)?;
    names(Place::Class, classes.iter().map(|it| &it.name), &mut HashMap::new(), faults)?;
    if sources.is_empty() {
        let help = "add a `[sources.NAME]` table with `arrivals` and `routes`";
        faults.push(Fault::new("the network has no source").help(help));
    }
    if nodes.is_empty() {
        let help = "add a `[nodes.NAME]` table with a `service`";
        faults.push(Fault::new("the network has no node").help(help));
    }
    sources.iter().for_each(|it| Part(Place::Source(it.name.clone()), faults).source(it));
    nodes.iter().for_each(|it| Part(Place::Node(it.name.clone()), faults).node(it));
    balancers.iter().for_each(|it| Part(Place::Balancer(it.name.clone()), faults).balancer(it));
    forks.iter().for_each(|it| Part(Place::Fork(it.name.clone()), faults).fork(it));
    regions.iter().for_each(|it| Part(Place::Region(it.name.clone()), faults).region(it));
    Ok(())
}

/// `taken` has the names that these may not share, each with the kind of its part.
fn names<'a>(
    part: fn(String) -> Place,
    names: impl ExactSizeIterator<Item = &'a String>,
    taken: &mut HashMap<&'a str, &'static str>,
    faults: &mut Faults,
) -> Result<()> {
    let (kind, section) = part(String::new()).kind();
    check_count(section, names.len())?;
    for name in names {
        let message = match taken.insert(name, kind) {
            _ if name.is_empty() => format!("a {kind} has an empty name"),
            Some(other) if other == kind => format!("two {section} are called `{name}`"),
            Some(other) => format!("a {other} and a {kind} are both called `{name}`"),
            None => continue,
        };
        faults
            .push(Fault::new(message).help("give each a name of its own").under(&[section, name]));
    }
    Ok(())
}

/// The part that is being checked.
struct Part<'a>(Place, &'a mut Faults);

impl Part<'_> {
    fn fault(&self, keys: &[&str], what: &str, help: &str) -> Fault {
        Fault::new(format!("{} {what}", self.0)).help(help).under(keys).at(&self.0)
    }

    fn report(&mut self, keys: &[&str], what: &str, help: &str) {
        self.1.push(self.fault(keys, what, help));
    }

    fn limit(&mut self, key: &str, count: usize, help: &str) {
        if count > MAX_COUNT {
            let what = format!("has `{key}` {count}, past the limit of {MAX_COUNT}");
            self.1.past_limit(self.fault(&[key], &what, help));
        }
    }

    fn count(&mut self, key: &str, count: usize) {
        if count == 0 {
            self.report(&[key], &format!("has `{key}` 0"), "give 1 or more");
        }
        self.limit(key, count, "give less");
    }

    fn source(&mut self, source: &Source) {
        self.schedule(source.schedule.iter().map(|&(from, _)| from));
        for (step, &(_, factor)) in source.schedule.iter().enumerate() {
            if !(factor >= 0.0 && factor.is_finite()) {
                let what = format!("has factor {}", brief(factor));
                self.step(step, "factor", &what, "give a number, 0 or more");
            }
        }
        if !source.path.is_empty() && !source.routes.is_empty() {
            self.report(&["path"], "has both `path` and `routes`", "keep one of the two");
        }
        if source.class.as_ref().is_some_and(String::is_empty) {
            self.report(&["class"], "has a class with an empty name", "give it a name");
        }
        source.batch.iter().for_each(|size| self.batch(size));
        if let Workload::Closed { population, .. } = source.workload {
            self.count("population", population);
            let open_only =
                [("batch", source.batch.is_some()), ("schedule", !source.schedule.is_empty())];
            for (key, _) in open_only.into_iter().filter(|(_, is_there)| *is_there) {
                let help = format!("a `{key}` needs `arrivals` in place of `population`");
                self.report(&[key], &format!("is closed, and has a `{key}`"), &help);
            }
        }
    }

    fn batch(&mut self, size: &BatchSize) {
        match size {
            BatchSize::Fixed(size) => self.count("batch", *size),
            BatchSize::Geometric(mean) if *mean >= 1.0 => {
                self.limit("batch", *mean as usize, "give less")
            }
            BatchSize::Geometric(mean) => {
                let what = format!("has batches of mean {}", brief(*mean));
                self.report(&["batch"], &what, "a batch has a job at least: give 1 or more");
            }
            BatchSize::Listed(shares) => {
                let sum: f64 = shares.iter().sum();
                if !(shares.iter().all(|&share| share >= 0.0) && (sum - 1.0).abs() <= ROUNDING) {
                    let help = "list the probabilities of 1, 2, 3, … jobs: none negative, and \
                                adding up to 1";
                    let what = format!("has batch probabilities that add up to {}", brief(sum));
                    self.report(&["batch"], &what, help);
                }
            }
        }
    }

    fn step(&mut self, step: usize, key: &str, what: &str, help: &str) {
        let mut fault = self.fault(&["schedule", &step.to_string(), key], what, help);
        fault.message.insert_str(0, "the schedule of ");
        self.1.push(fault);
    }

    fn schedule(&mut self, times: impl Iterator<Item = f64>) {
        let mut previous = f64::NEG_INFINITY;
        for (step, from) in times.enumerate() {
            let what = || format!("has a step from {}", brief(from));
            if !(from >= 0.0 && from.is_finite()) {
                self.step(step, "from", &what(), "give a time of 0 or more");
            } else if from <= previous {
                let what = format!("{} after one from {}", what(), brief(previous));
                self.step(step, "from", &what, "list the steps in order of time, each time once");
            }
            previous = from;
        }
    }

    fn node(&mut self, node: &Node) {
        if node.handlings().all(|handling| handling.service.is_none()) {
            self.report(&[], "has no service", "give it a law, for all classes or for each");
        }
        self.places(node);
        self.classes(node.classes.iter().map(|(class, _)| class));
        if let Some(speed) = node.speeds.iter().find(|speed| !(speed.is_finite() && **speed > 0.0))
        {
            let what = format!("has a speed of {}", brief(*speed));
            self.report(&["speeds"], &what, "give factors above 0, as in `speeds = [1, 0.9, 0.7]`");
        }
        self.schedule(node.schedule.iter().map(|&(from, _)| from));
        if node.servers == Servers::Infinite && !node.schedule.is_empty() {
            let help = "set `servers` to those on duty before the first step";
            self.report(&["schedule"], "has a schedule, and infinite `servers`", help);
        }
        for (step, &(_, servers)) in node.schedule.iter().enumerate() {
            if servers > node.capacity.unwrap_or(MAX_COUNT) {
                let most = node
                    .capacity
                    .map_or(format!("the limit of {MAX_COUNT}"), |_| "its `capacity`".into());
                let what = format!("has {servers} servers, more than {most}");
                self.step(step, "servers", &what, "give fewer, or more room");
            }
        }
    }

    fn places(&mut self, node: &Node) {
        match (node.servers, node.capacity) {
            (Servers::Finite(0), _) if node.schedule.is_empty() => {
                let help = "set `servers` to 1 or more, or to \"infinite\" for a pure delay";
                self.report(&["servers"], "has 0 servers", help);
            }
            (Servers::Finite(0), _) => {
                let help =
                    "give 1 or more, and begin the schedule with `{ from = 0, servers = 0 }`";
                self.report(&["servers"], "has 0 servers", help);
            }
            (Servers::Finite(servers), Some(capacity)) if capacity < servers => {
                let what = format!("has `capacity` {capacity}, below its `servers` of {servers}");
                let help = format!(
                    "`capacity` counts the jobs in service too: give at least {servers}, or {} for \
                     {capacity} waiting places",
                    servers.saturating_add(capacity)
                );
                self.report(&["capacity"], &what, &help);
            }
            (Servers::Infinite, Some(capacity)) => {
                let what = format!("has `capacity` {capacity}, below its infinite `servers`");
                let help =
                    format!("remove `capacity`, or set `servers = {capacity}` so that none waits");
                self.report(&["capacity"], &what, &help);
            }
            _ => {}
        }
        self.limit(
            "servers",
            node.server_count().unwrap_or(0),
            "give less, or `servers = \"infinite\"`",
        );
        self.limit(
            "capacity",
            node.capacity.unwrap_or(0),
            "give less, or `capacity = \"infinite\"`",
        );
    }

    fn classes<'a>(&mut self, classes: impl Iterator<Item = &'a String>) {
        if let Some(class) = first_repeat(classes) {
            self.report(&["classes", class], &format!("has class `{class}` twice"), "give it once");
        }
    }

    fn balancer(&mut self, balancer: &Balancer) {
        if balancer.to.is_empty() {
            self.report(&["to"], "has no node", "list them, as in `to = [\"web1\", \"web2\"]`");
        }
        let compares = matches!(balancer.rule, Rule::ShortestQueue | Rule::TwoChoices);
        if let Some(name) = first_repeat(balancer.to.iter()).filter(|_| compares) {
            let help = "a rule that compares queues takes each node once";
            self.report(&["to"], &format!("lists `{name}` twice"), help);
        }
    }

    fn fork(&mut self, fork: &Fork) {
        self.classes(fork.classes.iter().map(|(class, _)| class));
        let tasks = fork.to.len();
        self.limit("to", tasks, "list fewer");
        match fork.wait_for {
            _ if tasks == 0 => {
                self.report(&["to"], "sends no task", "list them, as in `to = [\"a\", \"b\"]`")
            }
            Some(count) if count > tasks => {
                let what = format!("can never join: it waits for {count} tasks, and sends {tasks}");
                self.report(&["wait_for"], &what, &format!("give {tasks} or less"));
            }
            Some(count) => self.count("wait_for", count),
            None => {}
        }
    }

    fn region(&mut self, region: &Region) {
        if region.nodes.is_empty() {
            self.report(&["nodes"], "has no node", "list them, as in `nodes = [\"app\", \"db\"]`");
        }
        self.count("capacity", region.capacity);
    }
}

fn first_repeat<'a>(mut names: impl Iterator<Item = &'a String>) -> Option<&'a String> {
    let mut seen = HashSet::new();
    names.find(|name| !seen.insert(*name))
}
