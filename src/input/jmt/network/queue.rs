//! A queue or a delay, as the keys of a node.

use super::discipline::{FCFS, PS, discipline};
use super::workload::Visitors;
use crate::input::jmt::laws::{Law, Timing};
use crate::input::jmt::model::{Model, Station, limit};
use crate::input::jmt::options;
use crate::input::jmt::report::{Refusal, Report};
use crate::input::jmt::xml::{Element, whole};

/// Stands for no time where a job must still wait its turn. A law cannot have a mean of 0.
const NO_TIME: f64 = 1e-12;

const LOST_FOR_GOOD: &str = "closed jobs that are lost for good";

pub(super) struct Queue {
    /// The classes that stop here, in rising order. The others pass straight through.
    pub classes: Vec<Treatment>,
    /// `None` is unlimited.
    pub servers: Option<u64>,
    pub capacity: Option<u64>,
    pub discipline: &'static str,
    pub blocks: bool,
    /// The most jobs that share the servers, while others wait.
    pub most_running: Option<u64>,
}

/// What a queue does with one class.
pub(super) struct Treatment {
    pub class: usize,
    pub service: Law,
    pub patience: Option<Law>,
    /// The time until a job that found no room tries again.
    pub retrial: Option<Law>,
}

/// The node for `station`, or `None` if it holds no job for any time.
pub(super) fn read<'a>(
    model: &Model<'a>,
    station: &Station<'a>,
    visitors: &Visitors,
    report: &mut Report,
) -> Option<Queue> {
    if !visitors.classes.is_empty() {
        return Reader { model, station, visitors, report }.queue();
    }
    // A queue that no job reaches keeps its place in the results, and its faults do no harm.
    (0..model.classes.len()).find_map(|class| {
        let visitors = &Visitors { classes: vec![class], ..Visitors::default() };
        Reader { model, station, visitors, report: &mut Report::default() }.queue()
    })
}

struct Reader<'a, 'b> {
    model: &'b Model<'a>,
    station: &'b Station<'a>,
    visitors: &'b Visitors,
    report: &'b mut Report,
}

impl<'a> Reader<'a, '_> {
    fn queue(&mut self) -> Option<Queue> {
        let (Station { name, input, service, .. }, visitors) = (self.station, self.visitors);
        for section in [input, service] {
            options::check(self.model, *section, name, &visitors.classes, self.report);
        }
        let size = self.limit(*input, "size");
        let servers =
            if service.class() == "Delay" { None } else { self.limit(*service, "maxJobs") };
        let discipline = match servers {
            Some(_) => discipline(self.model, self.station, &visitors.classes),
            None => Ok(FCFS),
        };
        let mut queue = Queue {
            classes: Vec::new(),
            // Only as many servers can work as there are places.
            servers: servers.into_iter().chain(size).min(),
            capacity: size.filter(|&size| visitors.can_exceed(size)),
            discipline: self.report.keep(self.station.element, name, discipline).unwrap_or(FCFS),
            blocks: false,
            most_running: [*service, *input]
                .into_iter()
                .find_map(|section| options::named(section, "maxRunning")?.number().and_then(whole))
                .filter(|&most| most > 0),
        };
        queue.classes = self.treatments(queue.servers.is_some() && queue.discipline != PS)?;
        self.when_full(&mut queue);
        self.limit_sharing(&mut queue);
        self.patience(&mut queue);
        Some(queue)
    }

    fn limit(&mut self, section: Element<'_>, key: &str) -> Option<u64> {
        let place = section.part(key).unwrap_or(section);
        self.report.keep(place, self.station.name, limit(section, key)).flatten()
    }

    fn unsupported(&mut self, element: Element<'_>, feature: impl AsRef<str>, help: &'static str) {
        self.report.node_has(element, self.station.name, Refusal::unsupported(feature, help));
    }

    /// `None` if no class takes any time.
    fn treatments(&mut self, has_line: bool) -> Option<Vec<Treatment>> {
        let (model, name) = (self.model, self.station.name);
        let classes = self.visitors.classes.iter();
        let timings: Vec<_> = classes.map(|&class| (class, self.service(class))).collect();
        let is_timed = timings.iter().any(|(_, timing)| matches!(timing, Some(Timing::Law(_))));
        let mut treatments = Vec::new();
        for (class, timing) in timings {
            let service = match timing {
                None => continue,
                Some(Timing::Law(law)) => law,
                Some(timing) => {
                    let what = match timing {
                        Timing::Disabled => "its service disabled",
                        _ => "zero service time",
                    };
                    let start = match model.classes[..] {
                        [_] => format!("`{name}` has {what}"),
                        _ => {
                            format!("`{name}` has {what} for class `{}`", model.classes[class].name)
                        }
                    };
                    if !(is_timed && has_line) {
                        let end = "so jobs pass straight through and it has no results";
                        self.report.warn(format!("{start}, {end}"));
                        continue;
                    }
                    let end = format!("so those jobs wait their turn and then take {NO_TIME:e}");
                    self.report.warn(format!("{start}, {end}"));
                    Law::new("deterministic", [("mean", NO_TIME)])
                }
            };
            treatments.push(Treatment { class, service, patience: None, retrial: None });
        }
        is_timed.then_some(treatments)
    }

    fn service(&mut self, class: usize) -> Option<Timing> {
        let (model, section) = (self.model, self.station.service);
        // With types of servers, each type lists all classes, and names none.
        let strategies: Vec<Element<'a>> = match options::timings(section) {
            Some(array) if array.child("refClass").is_none() || model.classes.len() == 1 => {
                array.parts().skip(class).step_by(model.classes.len()).collect()
            }
            array => array.and_then(|array| model.entry(array, class)).into_iter().collect(),
        };
        let Some((&first, others)) = strategies.split_first() else {
            let refusal = Refusal("no service strategy".into(), "set its distribution in JMT");
            self.report.node_has(section, self.station.name, refusal);
            return None;
        };
        let timing = self.time(first)?;
        if let Some(&other) = others.iter().find(|&&s| self.time(s).is_some_and(|t| t != timing)) {
            self.unsupported(other, "servers of unlike types", "give all the same service times");
        }
        Some(timing)
    }

    /// A time that is drawn afresh for each job.
    fn time(&mut self, strategy: Element<'_>) -> Option<Timing> {
        let timing = self.model.timing(strategy, self.station.name, self.report)?;
        if matches!(&timing, Timing::Law(law) if law.is_correlated()) {
            let help = "use a phase-type or hyperexponential distribution";
            self.unsupported(strategy, "correlated service times (a Burst, MAP or MMPP2)", help);
            return None;
        }
        Some(timing)
    }

    fn when_full(&mut self, queue: &mut Queue) {
        let (model, room) = (self.model, self.station.input);
        let Some(capacity) = queue.capacity else { return };
        let array = room.parts().find(|part| part.name().starts_with("drop"));
        let place = array.unwrap_or(room);
        let mut rules = Vec::new();
        for treatment in &mut queue.classes {
            let entry = array.map(|array| model.entry(array, treatment.class).unwrap_or(array));
            let rule = entry.and_then(Element::value).unwrap_or("drop").trim().to_lowercase();
            if rule == "retrial" {
                treatment.retrial = self.retrial(treatment.class);
            }
            let drops = ["drop", "true"].contains(&rule.as_str());
            if drops && model.classes[treatment.class].customers.is_some() {
                let help = "use blocking or retrials, or make room for all closed jobs";
                self.unsupported(place, format!("{LOST_FOR_GOOD} when it is full"), help);
            }
            rules.push(if drops || rule == "retrial" { "drop".to_owned() } else { rule });
        }
        rules.dedup();
        let feature = match &rules[..] {
            [rule] if rule == "drop" => return,
            [rule] if rule == "bas blocking" => return queue.blocks = true,
            // The overflow line counts as part of the station, and is served in order.
            [rule] if rule == "waiting queue" && [FCFS, PS].contains(&queue.discipline) => {
                queue.capacity = None;
                queue.most_running = Some(queue.most_running.unwrap_or(capacity).min(capacity));
                return;
            }
            [rule] => format!("the rule `{rule}` for a full queue in this order"),
            _ => "rules for a full queue that differ by class".into(),
        };
        self.unsupported(place, feature, "set its drop rule to \"Drop\", or make it unlimited");
    }

    fn retrial(&mut self, class: usize) -> Option<Law> {
        let (room, name) = (self.station.input, self.station.name);
        let array = options::named(room, "retrialDistributions");
        let strategy = array.and_then(|array| self.model.entry(array, class));
        if let Some(Timing::Law(law)) = strategy.map_or(Some(Timing::Disabled), |s| self.time(s)) {
            self.report
                .warn(format!("jobs that wait to retry at `{name}` count at a node of their own"));
            return Some(law);
        }
        let refusal =
            Refusal("retrials without a valid time".into(), "set their distribution in JMT");
        self.report.node_has(room, name, refusal);
        None
    }

    fn limit_sharing(&mut self, queue: &mut Queue) {
        let most = queue.most_running.take().filter(|&most| {
            queue.capacity.is_none_or(|capacity| most < capacity) && self.visitors.can_exceed(most)
        });
        let Some(most) = most else { return };
        if queue.servers.is_none_or(|servers| most <= servers) {
            queue.servers = Some(most);
            queue.discipline = if queue.discipline == PS { FCFS } else { queue.discipline };
        } else if queue.discipline == PS && queue.capacity.is_some() {
            let feature = "both a size and a limit on the jobs that share it";
            self.unsupported(self.station.service, feature, "lift one of the two");
        } else if queue.discipline == PS {
            queue.most_running = Some(most);
        }
    }

    fn patience(&mut self, queue: &mut Queue) {
        let Some(array) = options::of_class(self.station.input, "Impatience") else { return };
        let has_retrials = queue.classes.iter().any(|treatment| treatment.retrial.is_some());
        for treatment in &mut queue.classes {
            let entry = self.model.entry(array, treatment.class).filter(|entry| !entry.is_off());
            let Some((entry, timing)) = entry.and_then(|e| Some((e, self.time(e)?))) else {
                continue;
            };
            let feature = match timing {
                Timing::Disabled => continue,
                _ if queue.servers.is_none() => continue,
                Timing::Instant => "reneging after no time".into(),
                _ if self.model.classes[treatment.class].customers.is_some() => {
                    format!("{LOST_FOR_GOOD} by reneging")
                }
                _ if has_retrials => "reneging together with retrials".into(),
                _ if self.station.service.class().starts_with("PS") => {
                    "reneging under processor sharing".into()
                }
                Timing::Law(law) => {
                    treatment.patience = Some(law);
                    continue;
                }
            };
            self.unsupported(entry, feature, "switch reneging off in JMT");
        }
    }
}
