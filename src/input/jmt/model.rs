//! The classes, stations and connections of a simulation model.

use super::laws::{self, Timing};
use super::report::{Outcome, Refusal, Report, within};
use super::xml::{Element, whole};
use crate::Result;
use std::collections::{HashMap, HashSet};
use std::path::Path;

/// Both are far above what JMT's editors can handle, and keep an import within seconds.
pub(super) const MAX_STATIONS: usize = 10_000;
pub(super) const MAX_CLASSES: usize = 1000;

pub(super) struct Model<'a> {
    pub element: Element<'a>,
    pub classes: Vec<Class<'a>>,
    pub stations: Vec<Station<'a>>,
    folder: &'a Path,
    class_index: HashMap<&'a str, usize>,
    station_index: HashMap<&'a str, usize>,
}

pub(super) struct Class<'a> {
    pub element: Element<'a>,
    pub name: &'a str,
    pub priority: i32,
    /// `None` for an open class.
    pub customers: Option<u64>,
}

pub(super) struct Station<'a> {
    pub element: Element<'a>,
    pub name: &'a str,
    pub kind: Kind,
    /// Its three sections. A sink has one, which stands for all.
    pub input: Element<'a>,
    pub service: Element<'a>,
    pub output: Element<'a>,
    /// The stations that it is connected to.
    pub links: Vec<usize>,
}

#[derive(PartialEq)]
pub(super) enum Kind {
    Source,
    Sink,
    /// A queue or a delay.
    Queue,
    /// A router or a logger.
    Tunnel,
    ClassSwitch,
    Fork,
    Join,
    Place,
    Transition,
    /// What the station has that a network lacks.
    Foreign(String),
}

impl<'a> Model<'a> {
    pub fn read(element: Element<'a>, folder: &'a Path, report: &mut Report) -> Result<Self> {
        within(element.named("node").count(), MAX_STATIONS, "stations")?;
        within(element.named("userClass").count(), MAX_CLASSES, "classes")?;
        // Measures and the drawing say nothing of how the system works.
        let known = ["userClass", "node", "connection", "measure", "preload", "blockingRegion"];
        for part in element.children().filter(|part| !known.contains(&part.tag())) {
            let message = format!("the model has `<{}>`, which is not supported", part.tag());
            report.refuse(part, message, "remove it in JMT");
        }
        let mut model = Self {
            element,
            classes: element.named("userClass").map(|part| class(part, report)).collect(),
            stations: element.named("node").map(station).collect(),
            folder,
            class_index: index(element.named("userClass"), "classes", report),
            station_index: index(element.named("node"), "nodes", report),
        };
        if model.classes.is_empty() {
            report.refuse(element, "the model has no class of jobs".into(), "add one in JMT");
        }
        model.connect(report);
        report.check().map(|()| model)
    }

    fn connect(&mut self, report: &mut Report) {
        let mut seen = HashSet::new();
        for connection in self.element.named("connection") {
            let [from, to] = ["source", "target"].map(|end| {
                let name = connection.attribute(end).unwrap_or_default();
                let station = self.station(name);
                if station.is_none() {
                    let message = format!("a connection names `{name}`, which is not a node");
                    report.refuse(connection, message, "remove the connection");
                }
                station
            });
            if let Some((from, to)) = from.zip(to).filter(|&link| seen.insert(link)) {
                self.stations[from].links.push(to);
            }
        }
    }

    pub fn is_petri_net(&self) -> bool {
        let is_part =
            |station: &Station<'_>| matches!(station.kind, Kind::Place | Kind::Transition);
        self.stations.iter().any(|station| is_part(station) && !station.links.is_empty())
    }

    pub fn station(&self, name: &str) -> Option<usize> {
        self.station_index.get(name).or_else(|| self.station_index.get(name.trim())).copied()
    }

    pub fn class(&self, name: &str) -> Option<usize> {
        self.class_index.get(name).or_else(|| self.class_index.get(name.trim())).copied()
    }

    /// The entry for `class` in an array by class. Lists need not be in the order of the classes.
    pub fn entry(&self, array: Element<'a>, class: usize) -> Option<Element<'a>> {
        if self.classes.len() == 1 || array.child("refClass").is_none() {
            return array.parts().nth(class);
        }
        array.by_class().find(|(name, _)| self.class(name) == Some(class)).map(|(_, entry)| entry)
    }

    /// What `strategy` does at the station `name`.
    pub fn timing(&self, strategy: Element<'_>, name: &str, report: &mut Report) -> Option<Timing> {
        let timing = report.keep(strategy, name, laws::timing(strategy, self.folder))?;
        if matches!(&timing, Timing::Law(law) if law.kind == "moments") {
            report.warn(format!(
                "the distribution of `{name}` is kept by its mean and variance only"
            ));
        }
        Some(timing)
    }

    /// The station whose departures end a cycle of `class`.
    pub fn reference(&self, class: usize) -> Option<usize> {
        self.station(self.classes[class].element.attribute("referenceSource")?)
    }

    /// For each class, the stations that hold its jobs at time 0, with their number.
    pub fn preload(&self) -> Vec<Vec<(usize, u64)>> {
        let mut preload = vec![Vec::new(); self.classes.len()];
        for jobs in self.element.named("preload").flat_map(Element::children) {
            let Some(station) = jobs.attribute("stationName").and_then(|name| self.station(name))
            else {
                continue;
            };
            for entry in jobs.children() {
                let class = entry.attribute("refClass").and_then(|name| self.class(name));
                let count = entry.numeric_attribute("population").and_then(whole);
                if let Some((class, count @ 1..)) = class.zip(count) {
                    preload[class].push((station, count));
                }
            }
        }
        preload
    }
}

/// The count called `key` in `holder`, or `None` for JMT's −1, which is unlimited.
pub(super) fn limit(holder: Element<'_>, key: &str) -> Outcome<Option<u64>> {
    match holder.number_of(key) {
        Some(-1.0) => Ok(None),
        number => number.and_then(whole).filter(|&count| count > 0).map(Some).ok_or_else(|| {
            Refusal(format!("no valid `{key}`"), "give 1 or more, or -1 for unlimited")
        }),
    }
}

fn index<'a>(
    elements: impl Iterator<Item = Element<'a>>,
    what: &str,
    report: &mut Report,
) -> HashMap<&'a str, usize> {
    let mut index = HashMap::new();
    for (position, element) in elements.enumerate() {
        if index.insert(element.name(), position).is_some() {
            report.refuse(
                element,
                format!("two {what} are called `{}`", element.name()),
                "rename one",
            );
        }
    }
    index
}

fn class<'a>(element: Element<'a>, report: &mut Report) -> Class<'a> {
    let name = element.name();
    let mut count = |key| {
        let count = element.numeric_attribute(key).and_then(whole);
        if count.is_none() {
            let message = format!("class `{name}` has no valid `{key}`");
            report.refuse(element, message, "give a whole number from 0 up");
        }
        count.unwrap_or_default()
    };
    let priority = if element.attribute("priority").is_some() { count("priority") } else { 0 };
    let customers = (element.attribute("type") != Some("open")).then(|| count("customers"));
    Class { element, name, priority: priority as i32, customers }
}

fn station(element: Element<'_>) -> Station<'_> {
    let sections: Vec<Element<'_>> = element.named("section").collect();
    let classes: Vec<&str> = sections.iter().map(|section| section.class()).collect();
    let kind = match classes[..] {
        ["JobSink"] => Kind::Sink,
        ["RandomSource", "ServiceTunnel", "Router"] => Kind::Source,
        ["Queue", "Server" | "PreemptiveServer" | "Delay", "Router"]
        | ["Queue", "PSServer" | "PSServerPriority", "Router"] => Kind::Queue,
        ["Queue" | "Terminal", "ServiceTunnel" | "LogTunnel", "Router"] => Kind::Tunnel,
        ["Queue", "ClassSwitch", "Router"] => Kind::ClassSwitch,
        ["Queue", "ServiceTunnel", "Fork"] => Kind::Fork,
        ["Join", "ServiceTunnel", "Router"] => Kind::Join,
        ["Storage", "ServiceTunnel", "Linkage"] => Kind::Place,
        ["Enabling", "Timing", "Firing"] => Kind::Transition,
        ["Join", _, "Fork"] => Kind::Foreign("a scaler (a join and a fork in one)".into()),
        ["Semaphore" | "TaskSemaphore", ..] => Kind::Foreign("a semaphore".into()),
        [_, "Cache", _] => Kind::Foreign("a cache".into()),
        [_, server, _] if server.contains("Polling") => {
            Kind::Foreign(format!("polling (`{server}`)"))
        }
        _ => Kind::Foreign(format!("the sections `{}`", classes.join("`, `"))),
    };
    let [input, service, output] =
        [0, 1, 2].map(|at| sections.get(at).or(sections.first()).copied().unwrap_or(element));
    Station { element, name: element.name(), kind, input, service, output, links: Vec::new() }
}
