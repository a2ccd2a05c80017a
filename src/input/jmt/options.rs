//! The options of a section, and those among them that keep a station from being imported.
//!
//! Only what is known to leave the results as they are is passed over. An option that is not
//! known is refused unless it is switched off.

use super::model::Model;
use super::report::{Refusal, Report};
use super::xml::Element;

/// These are read where they apply, or only name or order servers that are alike.
const KNOWN: &[&str] = &[
    "size",
    "maxJobs",
    "maxRunning",
    "drop",
    "dropStrategies",
    "retrialDistributions",
    "serviceWeights",
    "PSPriorityUsed",
    "serverNames",
    "serversPerServerType",
    "schedulingPolicy",
];
const KNOWN_CLASSES: &[&str] = &["QueuePutStrategy", "PSStrategy", "Impatience"];
/// What versions of JMT call the number of servers that a job takes.
const PARALLELISM: &[&str] =
    &["classParallelism", "serverParallelism", "serversNumRequired", "numRequired"];

/// The options of `section`. Since JMT 1.5 some lie in a group of "advanced features".
pub(super) fn of(section: Element<'_>) -> Vec<Element<'_>> {
    let is_group = |name: &str| name.to_lowercase().contains("advancedfeatures");
    let flat = |option: Element<'_>| is_group(option.name()) || is_group(option.class());
    section
        .parts()
        .flat_map(|option| if flat(option) { of(option) } else { vec![option] })
        .collect()
}

pub(super) fn named<'a>(section: Element<'a>, name: &str) -> Option<Element<'a>> {
    of(section).into_iter().find(|option| option.name() == name)
}

/// Generated files vary an option's name, but keep its Java class.
pub(super) fn of_class<'a>(section: Element<'a>, class: &str) -> Option<Element<'a>> {
    of(section).into_iter().find(|option| option.class() == class)
}

/// The array of service strategies.
pub(super) fn timings(section: Element<'_>) -> Option<Element<'_>> {
    section.parts().find(|&part| is_timing(part))
}

pub(super) fn get_strategy(section: Element<'_>) -> Option<Element<'_>> {
    section.parts().find(|&part| is_get_strategy(part))
}

/// Refuses each option in `section` of the station `name` that would change results for `classes`.
pub(super) fn check<'a>(
    model: &Model<'a>,
    section: Element<'a>,
    name: &str,
    classes: &[usize],
    report: &mut Report,
) {
    for option in of(section) {
        let is_known = KNOWN.contains(&option.name()) || KNOWN_CLASSES.contains(&option.class());
        if is_known || is_timing(option) || is_get_strategy(option) {
            continue;
        }
        let of_classes = |array| classes.iter().filter_map(move |&class| model.entry(array, class));
        let entries: Vec<Element<'_>> = if option.child("refClass").is_some() {
            of_classes(option).collect()
        } else {
            vec![option]
        };
        let all_are_one =
            || entries.iter().flat_map(|entry| entry.values()).all(|value| value == "1");
        let lower = option.name().to_lowercase();
        let feature = match option.name() {
            "serverCompatibilities"
                if option.parts().flat_map(of_classes).all(Element::is_true) =>
            {
                continue;
            }
            "serverCompatibilities" => "servers of unlike types".into(),
            _ if entries.iter().all(|entry| entry.is_off()) => continue,
            key if (key == "numberOfVisits" || PARALLELISM.contains(&key)) && all_are_one() => {
                continue;
            }
            key if PARALLELISM.contains(&key) => "jobs that take several servers at once".into(),
            "numberOfVisits" => "several visits to its server for each job".into(),
            key if lower.contains("vacation") => format!("servers that take vacations (`{key}`)"),
            key if is_pause(&lower) => format!("setup or switchover times (`{key}`)"),
            key => format!("the option `{key}`"),
        };
        report.node_has(option, name, Refusal::unsupported(feature, "switch it off in JMT"));
    }
}

fn is_pause(lower_case_name: &str) -> bool {
    ["switch", "setup", "delayoff"].iter().any(|word| lower_case_name.contains(word))
}

/// Other times have the same class as the service itself, so the name counts too.
fn is_timing(part: Element<'_>) -> bool {
    let name = part.name().to_lowercase();
    part.class() == "ServiceStrategy" && !is_pause(&name) && !name.contains("retrial")
}

fn is_get_strategy(part: Element<'_>) -> bool {
    part.attribute("classPath").is_some_and(|path| path.contains("QueueGetStrateg"))
        || part.class() == "FCFSstrategy"
}
