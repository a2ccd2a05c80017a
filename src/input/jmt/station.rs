//! One station of a model: its role, and the features that keep it from being imported.
//!
//! Only what is known to leave the results as they are is passed over. An option that is not
//! known is refused unless it is switched off.

use super::Report;
use super::laws::{self, Law, Refusal, Timing};
use super::xml::Element;
use std::path::Path;

pub(super) struct Station<'a> {
    pub element: Element<'a>,
    pub name: &'a str,
    pub role: Role,
    /// Where its jobs go, by the index of the station.
    pub routes: Vec<(usize, f64)>,
}

pub(super) enum Role {
    Source(Law),
    /// `None` is unlimited.
    Queue {
        service: Law,
        servers: Option<u64>,
        capacity: Option<u64>,
    },
    /// A router or a logger.
    Tunnel,
    /// A queue whose service takes no time.
    Instant,
    Sink,
    /// A source that makes no jobs, or a queue that serves none.
    Disabled,
    /// Its faults are reported.
    Refused,
}

pub(super) fn read<'a>(element: Element<'a>, folder: &Path, report: &mut Report) -> Station<'a> {
    let name = element.attribute("name").unwrap_or_default();
    let role = Reader { node: element, name, folder, report }.role();
    Station { element, name, role, routes: Vec::new() }
}

struct Reader<'a, 'r> {
    node: Element<'a>,
    name: &'a str,
    folder: &'r Path,
    report: &'r mut Report,
}

impl<'a> Reader<'a, '_> {
    fn role(&mut self) -> Role {
        let sections: Vec<Element<'a>> = self.node.named("section").collect();
        let classes: Vec<&str> = sections.iter().map(|section| section.class()).collect();
        match classes[..] {
            ["JobSink"] => Role::Sink,
            ["RandomSource", "ServiceTunnel", "Router"] => self.source(sections[0]),
            ["Queue", "Server" | "Delay", "Router"] => self.queue(sections[0], sections[1]),
            ["Queue", "ServiceTunnel" | "LogTunnel", "Router"] => {
                self.capacity(sections[0]);
                Role::Tunnel
            }
            _ => {
                let mut strange =
                    sections.iter().filter_map(|&s| Some((s, foreign_section(s.class())?)));
                let (place, feature) =
                    strange.next().unwrap_or((self.node, "sections in an unknown order".into()));
                self.unsupported(
                    place,
                    &feature,
                    "use queues that serve first come, first served, delays and routers",
                );
                Role::Refused
            }
        }
    }

    fn unsupported(&mut self, element: Element<'_>, feature: &str, help: &str) {
        self.report.unsupported(element, self.name, feature, help);
    }

    fn refuse(&mut self, element: Element<'_>, Refusal(what, help): Refusal) {
        self.report.refuse(element, format!("node `{}` has {what}", self.name), help);
    }

    fn source(&mut self, section: Element<'a>) -> Role {
        self.check_options(section);
        match self.timing(section) {
            Some(Timing::Law(law)) => Role::Source(law),
            Some(Timing::Disabled) => Role::Disabled,
            Some(Timing::Instant) => {
                self.unsupported(section, "no time between its arrivals", "give it a distribution");
                Role::Refused
            }
            None => Role::Refused,
        }
    }

    fn queue(&mut self, room: Element<'a>, server: Element<'a>) -> Role {
        let capacity = self.capacity(room);
        let servers = if server.class() == "Delay" { None } else { self.count(server, "maxJobs") };
        if servers.is_some() {
            self.check_order(room);
        }
        self.check_options(server);
        match self.timing(server) {
            Some(Timing::Law(service)) if service.is_correlated() => {
                let help = "use a phase-type or hyperexponential distribution";
                self.unsupported(server, "correlated service times (a Burst, MAP or MMPP2)", help);
                Role::Refused
            }
            // With limited room, as many servers as places are as good as infinitely many.
            Some(Timing::Law(service)) => {
                Role::Queue { service, servers: servers.or(capacity), capacity }
            }
            Some(Timing::Instant) => Role::Instant,
            Some(Timing::Disabled) => Role::Disabled,
            None => Role::Refused,
        }
    }

    /// The first class's timing. The other classes' are read for their faults.
    fn timing(&mut self, section: Element<'a>) -> Option<Timing> {
        let array = section.parts().find(|&part| is_timing(part));
        let mut timings = Vec::new();
        for strategy in array.into_iter().flat_map(Element::parts) {
            timings.push(
                laws::timing(strategy, self.folder).map_err(|why| self.refuse(strategy, why)).ok(),
            );
        }
        if timings.is_empty() {
            self.refuse(
                section,
                Refusal("no service strategy".into(), "set its distribution in JMT"),
            );
        }
        let timing = timings.into_iter().next().flatten();
        if matches!(&timing, Some(Timing::Law(law)) if law.kind == "moments") {
            let warning = format!(
                "the distribution of `{}` is kept by its mean and variance only",
                self.name
            );
            self.report.warnings.push(warning);
        }
        timing
    }

    /// The count called `key`, or `None` for JMT's −1, which is unlimited.
    fn count(&mut self, section: Element<'a>, key: &str) -> Option<u64> {
        match section.part(key).and_then(Element::number) {
            Some(-1.0) => None,
            Some(count) if count >= 1.0 && count.fract() == 0.0 => Some(count as u64),
            _ => {
                let refusal =
                    Refusal(format!("no valid `{key}`"), "give 1 or more, or -1 for unlimited");
                self.refuse(section.part(key).unwrap_or(section), refusal);
                None
            }
        }
    }

    fn capacity(&mut self, room: Element<'a>) -> Option<u64> {
        self.check_options(room);
        let capacity = self.count(room, "size")?;
        for rules in room.parts().filter(|part| part.name().starts_with("drop")) {
            for rule in rules
                .values()
                .filter(|rule| !["drop", "true"].contains(&rule.to_lowercase().as_str()))
            {
                let feature =
                    format!("a full queue that does not drop (blocking or retrial: `{rule}`)");
                self.unsupported(
                    rules,
                    &feature,
                    "set its drop rule to \"Drop\", or make it unlimited",
                );
            }
        }
        Some(capacity)
    }

    fn check_order(&mut self, room: Element<'a>) {
        let put =
            room.parts().filter(|part| part.class() == "QueuePutStrategy").flat_map(Element::parts);
        for strategy in room.parts().filter(|&part| is_get_strategy(part)).chain(put) {
            let order = match strategy.class().trim_end_matches("Priority") {
                // Priorities change nothing within one class.
                "FCFSstrategy" | "TailStrategy" => continue,
                "HeadStrategy" | "LCFSstrategy" => "last come, first served (LCFS) order".into(),
                "RandStrategy" => "service in random order".into(),
                other => format!("the queue order `{other}`"),
            };
            self.unsupported(strategy, &order, "set its queue policy to FCFS");
        }
    }

    /// Refuses each option of `holder` that would change the results.
    fn check_options(&mut self, holder: Element<'a>) {
        for option in holder.parts() {
            let all_are = |wanted| option.values().all(|value| value == wanted);
            let feature = match option.name() {
                // These are read elsewhere, or matter only with something that is refused.
                "size"
                | "maxJobs"
                | "drop"
                | "dropStrategies"
                | "retrialDistributions"
                | "serverNames"
                | "schedulingPolicy" => continue,
                _ if option.is_off() || is_timing(option) || is_get_strategy(option) => continue,
                _ if option.class() == "QueuePutStrategy" => continue,
                "numberOfVisits" | "classParallelism" | "serverParallelism" if all_are("1") => {
                    continue;
                }
                "serversPerServerType" if option.values().count() == 1 => continue,
                "serverCompatibilities" if all_are("true") => continue,
                name if is_group(name) || is_group(option.class()) => {
                    self.check_options(option);
                    continue;
                }
                "numberOfVisits" => "several visits to its server for each job".into(),
                "classParallelism" | "serverParallelism" => {
                    "jobs that take several servers at once".into()
                }
                "serversPerServerType" | "serverCompatibilities" => {
                    "servers of unlike types".into()
                }
                _ if option.class().contains("Impatience") => {
                    "impatient jobs (balking or reneging)".into()
                }
                name => format!("the option `{name}`"),
            };
            self.unsupported(option, &feature, "switch it off in JMT");
        }
    }
}

/// Setup and switchover times have the same class as the service itself, so its name counts too.
fn is_timing(part: Element<'_>) -> bool {
    let name = part.name().to_lowercase();
    let others = ["switch", "setup", "delayoff", "retrial"];
    part.class() == "ServiceStrategy" && !others.iter().any(|word| name.contains(word))
}

fn is_get_strategy(part: Element<'_>) -> bool {
    part.attribute("classPath").is_some_and(|path| path.contains("QueueGetStrateg"))
        || part.class() == "FCFSstrategy"
}

fn is_group(name: &str) -> bool {
    name.to_lowercase().contains("advancedfeatures")
}

/// What a section stands for, if no importable station has it.
fn foreign_section(class: &str) -> Option<String> {
    let feature = match class {
        "RandomSource" | "Queue" | "Server" | "Delay" | "ServiceTunnel" | "LogTunnel"
        | "Router" | "JobSink" => return None,
        "PSServer" | "PSServerPriority" => "processor sharing",
        "PreemptiveServer" | "SRPT" => "preemptive service",
        "Fork" => "a fork",
        "Join" => "a join",
        "ClassSwitch" => "a class switch",
        "Semaphore" => "a semaphore",
        "Terminal" => "a terminal of a closed class",
        "Storage" | "Linkage" => "a Petri net place",
        "Enabling" | "Timing" | "Firing" => "a Petri net transition",
        _ if class.contains("Polling") => "polling",
        _ => return Some(format!("the section `{class}`")),
    };
    Some(format!("{feature} (`{class}`)"))
}
