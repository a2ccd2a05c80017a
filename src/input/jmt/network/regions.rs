//! Finite capacity regions.

use super::discipline::have_priorities;
use super::flow::{Flow, Spot, Step};
use super::workload::Visitors;
use crate::input::jmt::model::{Kind, Model};
use crate::input::jmt::report::{Outcome, Refusal, Report};
use crate::input::jmt::xml::Element;
use std::collections::BTreeSet;

pub(super) struct Region {
    pub name: String,
    pub stations: BTreeSet<usize>,
    pub capacity: u64,
    pub drops: bool,
}

impl Region {
    /// Marks the vertices at which a job is on its way from one of the region's nodes to another.
    pub fn inside(&self, flow: &Flow) -> Vec<bool> {
        let visits = || flow.visits().filter(|(_, spot, _)| self.stations.contains(&spot.station));
        let after = flow.just_after(visits().map(|(.., leaving)| leaving));
        let before = flow.just_before(visits().map(|(at, ..)| at));
        after.into_iter().zip(before).map(|(after, before)| after && before).collect()
    }
}

/// The regions of `model` that can fill up. Jobs start at the vertices `starts`.
pub(super) fn read(
    model: &Model<'_>,
    (flow, starts): (&Flow, &[usize]),
    visitors: &[Visitors],
    report: &mut Report,
) -> Vec<Region> {
    let mut regions = Vec::new();
    for element in model.element.named("blockingRegion") {
        let reader = Reader { model, element };
        let outcome = reader.region(visitors).and_then(|region| match region {
            Some(region) => {
                reader.check_border(&region, flow, starts, report).map(|()| Some(region))
            }
            None => Ok(None),
        });
        match outcome {
            Ok(region) => regions.extend(region),
            Err(Refusal(what, help)) => {
                report.refuse(element, format!("region `{}` has {what}", element.name()), help);
            }
        }
    }
    regions
}

struct Reader<'a> {
    model: &'a Model<'a>,
    element: Element<'a>,
}

impl<'a> Reader<'a> {
    fn region(&self, visitors: &[Visitors]) -> Outcome<Option<Region>> {
        let (mut stations, mut jobs) = (BTreeSet::new(), Visitors::default());
        for member in self.element.named("regionNode") {
            let name = member.attribute("nodeName").unwrap_or_default();
            let unknown =
                || Refusal(format!("the member `{name}`, which is not a node"), "remove it");
            let station = self.model.station(name).ok_or_else(unknown)?;
            stations.insert(station);
            jobs.add(&visitors[station]);
        }
        let Some(capacity) = self.capacity(&jobs)? else { return Ok(None) };
        let drops = |&class: &usize| {
            let rule =
                self.of_class("dropRules", class).or(self.of_class("classConstraint", class));
            rule.and_then(|rule| rule.attribute("dropThisClass").or(rule.attribute("drop")))
                == Some("true")
        };
        let dropped = jobs.classes.iter().filter(|class| drops(class)).count();
        let (feature, help) = match dropped {
            _ if capacity == 0 => ("no room for any job", "raise its limit"),
            0 if have_priorities(self.model, &jobs.classes) => {
                ("entry by priority", "give its classes the same priority")
            }
            1.. if dropped < jobs.classes.len() => {
                ("drop rules that differ by class", "give all classes the same rule")
            }
            1.. if !jobs.closed.is_empty() => {
                ("closed jobs that are lost for good when it is full", "let them wait")
            }
            _ => {
                let name = self.element.name().to_owned();
                return Ok(Some(Region { name, stations, capacity, drops: dropped > 0 }));
            }
        };
        Err(Refusal::unsupported(feature, help))
    }

    fn of_class(&self, tag: &str, class: usize) -> Option<Element<'a>> {
        let is_its = |part: &Element<'_>| {
            part.attribute("jobClass").and_then(|name| self.model.class(name)) == Some(class)
        };
        self.element.named(tag).find(is_its)
    }

    /// The most jobs in the region, or `None` if its limits are never met.
    fn capacity(&self, jobs: &Visitors) -> Outcome<Option<u64>> {
        // Each limit, in jobs, with whether it treats all classes alike.
        let mut limits: Vec<(u64, bool)> = Vec::new();
        for part in self.element.children() {
            let (key, [tag, measure]) = match part.tag() {
                "globalConstraint" => ("maxJobs", ["classWeight", "weight"]),
                "classConstraint" => ("maxJobsPerClass", ["classWeight", "weight"]),
                "groupConstraint" => ("maxJobsPerGroup", ["classWeight", "weight"]),
                "globalMemoryConstraint" => ("maxMemory", ["classSize", "size"]),
                "classMemoryConstraint" => ("maxMemoryPerClass", ["classSize", "size"]),
                "groupMemoryConstraint" => ("maxMemoryPerGroup", ["classSize", "size"]),
                _ => continue,
            };
            let invalid = || Refusal(format!("no valid `{key}`"), "give a limit, or -1 for none");
            let limit = part.numeric_attribute(key).ok_or_else(invalid)?;
            let covered =
                jobs.classes.iter().filter(|&&class| limit >= 0.0 && self.covers(part, class));
            let sizes: Vec<f64> = covered
                .map(|&class| {
                    self.of_class(tag, class).and_then(|of| of.numeric_attribute(measure))
                })
                .map(|size| size.unwrap_or(1.0))
                .collect();
            if let Some(largest) = sizes.iter().copied().reduce(f64::max).filter(|&size| size > 0.0)
            {
                let is_even =
                    sizes.len() == jobs.classes.len() && sizes.iter().all(|&s| s == largest);
                limits.push(((limit / largest) as u64, is_even));
            }
        }
        limits.retain(|&(limit, _)| jobs.can_exceed(limit));
        match limits.into_iter().min_by_key(|&(limit, is_even)| (limit, !is_even)) {
            Some((_, false)) => Err(Refusal::unsupported(
                "limits or weights that differ by class",
                "keep one limit for all classes, with equal weights",
            )),
            tightest => Ok(tightest.map(|(limit, _)| limit)),
        }
    }

    fn covers(&self, constraint: Element<'_>, class: usize) -> bool {
        let names = |part: Element<'_>| {
            part.attribute("jobClass").map(|name| self.model.class(name) == Some(class))
        };
        let Some(group) = constraint.attribute("jobGroup") else {
            return names(constraint).unwrap_or(true);
        };
        let lists = self.element.named("groupClassList");
        let lists = lists.filter(|list| list.attribute("jobGroup") == Some(group));
        lists.flat_map(Element::children).any(|member| names(member) == Some(true))
    }

    /// A network's region holds only nodes, so what takes no time must not move its border.
    fn check_border(
        &self,
        region: &Region,
        flow: &Flow,
        starts: &[usize],
        report: &mut Report,
    ) -> Outcome<()> {
        let is_member = |spot: Spot| region.stations.contains(&spot.station);
        let outside = || {
            flow.vertices().filter(|(_, spot, step)| {
                !is_member(*spot) && !matches!(step, Step::Pass(_) | Step::Balance(..))
            })
        };
        let ways_in = outside().flat_map(|(.., step)| step.next_with_tasks());
        let entering = flow.just_after(ways_in.chain(starts.iter().copied()));
        let leaving = flow.just_before(outside().map(|(at, ..)| at));
        let inside = region.inside(flow);
        for (at, spot, step) in flow.vertices() {
            let (station, name) = (&self.model.stations[spot.station], &region.name);
            let place = station.name;
            if !is_member(spot) {
                if inside[at] && !region.drops {
                    report.warn(format!(
                        "a job that comes back to `{name}` by way of `{place}` keeps its place \
                         there, where in JMT it waits again"
                    ));
                }
            } else if matches!(station.kind, Kind::Fork | Kind::Join) {
                let feature = format!("a fork or a join (`{place}`) in it");
                return Err(Refusal::unsupported(feature, "keep only queues and delays in it"));
            } else if entering[at] && leaving[at] {
                let feature =
                    format!("jobs that pass only through `{place}` and take no time in it");
                return Err(Refusal::unsupported(feature, "take that station out of the region"));
            } else if entering[at] && matches!(step, Step::Balance(..)) {
                report.warn(format!(
                    "`{place}` chooses a job's node before the job is let into `{name}`, where in \
                     JMT it chooses afterwards"
                ));
            }
        }
        Ok(())
    }
}
