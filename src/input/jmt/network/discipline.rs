//! The order in which a queue serves its jobs.

use crate::input::jmt::model::{Model, Station};
use crate::input::jmt::options;
use crate::input::jmt::report::{Outcome, Refusal};
use crate::input::jmt::xml::Element;

pub(super) const FCFS: &str = "fcfs";
pub(super) const PS: &str = "ps";

/// The `discipline` of `station`, as far as it shows among `classes`.
pub(super) fn discipline<'a>(
    model: &Model<'a>,
    station: &Station<'a>,
    classes: &[usize],
) -> Outcome<&'static str> {
    let queue = Queue { model, station, classes };
    if station.service.class().starts_with("PSServer") { queue.sharing() } else { queue.order() }
}

/// Whether some of `classes` go before others.
pub(super) fn have_priorities(model: &Model<'_>, classes: &[usize]) -> bool {
    classes
        .windows(2)
        .any(|pair| model.classes[pair[0]].priority != model.classes[pair[1]].priority)
}

struct Queue<'a, 'b> {
    model: &'b Model<'a>,
    station: &'b Station<'a>,
    classes: &'b [usize],
}

impl<'a> Queue<'a, '_> {
    fn entries(&self, array: Option<Element<'a>>) -> Vec<Element<'a>> {
        self.classes.iter().filter_map(|&class| self.model.entry(array?, class)).collect()
    }

    /// The one strategy of all classes, without the priorities where these are equal.
    fn strategy(&self, array: Option<Element<'a>>) -> Outcome<Option<&'a str>> {
        let suffix = if have_priorities(self.model, self.classes) { "" } else { "Priority" };
        let name = |entry: Element<'a>| entry.class().strip_suffix(suffix).unwrap_or(entry.class());
        let mut names: Vec<&str> = self.entries(array).into_iter().map(name).collect();
        names.dedup();
        if let [first, second, ..] = names[..] {
            let feature = format!("queue policies that differ by class (`{first}`, `{second}`)");
            return Err(Refusal::unsupported(feature, "give all classes the same policy"));
        }
        Ok(names.first().copied())
    }

    fn order(&self) -> Outcome<&'static str> {
        let put = self.strategy(options::of_class(self.station.input, "QueuePutStrategy"))?;
        let get = options::get_strategy(self.station.input).map(Element::class);
        let is_alone = self.classes.len() == 1;
        let name = match (get.unwrap_or("FCFSstrategy"), put.unwrap_or("TailStrategy")) {
            ("FCFSstrategy", "TailStrategy" | "FCFSPRStrategy") => return Ok(FCFS),
            // The jobs of one class have one mean.
            ("FCFSstrategy", "SEPTStrategy" | "LEPTStrategy") if is_alone => return Ok(FCFS),
            ("FCFSstrategy", "HeadStrategy") | ("LCFSstrategy", "TailStrategy") => {
                return Ok("lcfs");
            }
            ("FCFSstrategy", "RandStrategy") => return Ok("random"),
            ("FCFSstrategy", "TailStrategyPriority") => return Ok("priority"),
            ("FCFSstrategy", "FCFSPRStrategyPriority") => return Ok("preemptive"),
            ("FCFSstrategy", other) | (other, _) => other,
        };
        let help = "use FCFS, LCFS, random order, processor sharing, or FCFS with priorities";
        Err(Refusal::unsupported(format!("the queue order `{name}`"), help))
    }

    fn sharing(&self) -> Outcome<&'static str> {
        let server = self.station.service;
        let by_priority = server.class() == "PSServerPriority"
            || options::named(server, "PSPriorityUsed").is_some_and(Element::is_true);
        let weights = self.entries(options::named(server, "serviceWeights"));
        let are_equal = weights.windows(2).all(|pair| pair[0].number() == pair[1].number());
        let feature = match self.strategy(options::of_class(server, "PSStrategy"))? {
            _ if by_priority && have_priorities(self.model, self.classes) => {
                "priorities in processor sharing".into()
            }
            None | Some("EPSStrategy") => return Ok(PS),
            Some("DPSStrategy") if are_equal => return Ok(PS),
            Some("GPSStrategy") if self.classes.len() == 1 => return Ok(PS),
            Some(name @ ("DPSStrategy" | "GPSStrategy")) => {
                format!("weights in processor sharing (`{name}`)")
            }
            Some(other) => format!("the sharing strategy `{other}`"),
        };
        Err(Refusal::unsupported(feature, "use plain processor sharing (EPS)"))
    }
}
