//! The tasks that a fork sends, and how many of them a join waits for.

use crate::input::jmt::model::Model;
use crate::input::jmt::report::{Outcome, Refusal};
use crate::input::jmt::routing::{link, probability, scaled};
use crate::input::jmt::xml::{Element, finite, whole};

/// A fork that draws its tasks becomes a fork for each draw. This allows any choice of 8 branches.
const MAX_DRAWS: usize = 256;
/// Each task is an entry of the fork's list in the file.
const MAX_TASKS: u64 = 100_000;

const SET_AGAIN: &str = "set its fork strategy again in JMT";

/// So many tasks of a class, sent to a station.
#[derive(Clone, Copy)]
pub(super) struct Branch {
    pub to: usize,
    pub class: usize,
    pub tasks: u64,
}

type Draws = Vec<(Vec<Branch>, f64)>;

/// Each set of tasks that `station` may send for a job of `class`, with its probability.
pub(super) fn draws(model: &Model<'_>, station: usize, class: usize) -> Outcome<Draws> {
    let fork = Fork { model, station, class };
    let section = model.stations[station].output;
    let mut draws = if section.part("isSimplifiedFork").is_none_or(Element::is_true) {
        let tasks = count(section.number_of("jobsPerLink"))?;
        let links = model.stations[station].links.iter();
        vec![(links.map(|&to| Branch { to, class, tasks }).collect(), 1.0)]
    } else {
        let strategies = section.parts().find(|part| part.class() == "ForkStrategy");
        let strategy = strategies.and_then(|array| model.entry(array, class));
        let strategy = strategy.ok_or_else(|| Refusal("no fork strategy".into(), SET_AGAIN))?;
        match strategy.class() {
            "ProbabilitiesFork" => fork.independent(strategy)?,
            "CombFork" => fork.subsets(strategy)?,
            "ClassSwitchFork" | "MultiBranchClassSwitchFork" => vec![(fork.listed(strategy)?, 1.0)],
            other => {
                return Err(Refusal::unsupported(
                    format!("the fork strategy `{other}`"),
                    SET_AGAIN,
                ));
            }
        }
    };
    for (branches, _) in &mut draws {
        branches.retain(|branch| branch.tasks > 0);
        let feature = match branches.iter().map(|branch| branch.tasks).sum() {
            0 => "a chance of sending no task, and so of dropping the job".into(),
            1..=MAX_TASKS => continue,
            _ => format!("over {MAX_TASKS} tasks for a job"),
        };
        return Err(Refusal::unsupported(feature, SET_AGAIN));
    }
    Ok(draws)
}

struct Fork<'a> {
    model: &'a Model<'a>,
    station: usize,
    class: usize,
}

impl Fork<'_> {
    /// Each branch is taken or not, and then draws its number of tasks.
    fn independent(&self, strategy: Element<'_>) -> Outcome<Draws> {
        let mut draws: Draws = vec![(Vec::new(), 1.0)];
        for path in strategy.descendants() {
            let Some((entry, target)) =
                path.parts().find_map(|part| Some((part, part.part("stationName")?.value()?)))
            else {
                continue;
            };
            let taken = probability(entry, target)?.min(1.0);
            if taken == 0.0 {
                continue;
            }
            let to = link(self.model, self.station, target)?;
            let mut counts = distribution(path.entries("numbers"), target)?;
            counts.iter_mut().for_each(|(_, share)| *share *= taken);
            counts.extend((taken < 1.0).then_some((0, 1.0 - taken)));
            few_enough(draws.len() * counts.len())?;
            let with = |(branches, chance): &(Vec<Branch>, f64), &(tasks, share): &(u64, f64)| {
                (
                    [&branches[..], &[Branch { to, class: self.class, tasks }]].concat(),
                    chance * share,
                )
            };
            draws = draws
                .iter()
                .flat_map(|draw| counts.iter().map(|count| with(draw, count)))
                .collect();
        }
        Ok(draws)
    }

    /// A number of branches is drawn, and then that many different ones.
    fn subsets(&self, strategy: Element<'_>) -> Outcome<Draws> {
        let links = &self.model.stations[self.station].links;
        let mut draws = Draws::new();
        for (size, chance) in distribution(strategy.entries("Number of Branches"), "a branch")? {
            let size = (size as usize).min(links.len());
            // Each subset is kept as rising positions in `links`.
            let mut subsets: Vec<Vec<usize>> = vec![Vec::new()];
            for left in (0..size).rev() {
                let longer = subsets.iter().flat_map(|subset| {
                    let first = subset.last().map_or(0, |last| last + 1);
                    (first..links.len() - left).map(|next| [&subset[..], &[next]].concat())
                });
                subsets = longer.take(MAX_DRAWS + 1).collect();
                few_enough(draws.len() + subsets.len())?;
            }
            let branch = |&at: &usize| Branch { to: links[at], class: self.class, tasks: 1 };
            let each = chance / subsets.len() as f64;
            draws.extend(subsets.iter().map(|subset| (subset.iter().map(branch).collect(), each)));
        }
        Ok(draws)
    }

    /// Given numbers of tasks of given classes.
    fn listed(&self, strategy: Element<'_>) -> Outcome<Vec<Branch>> {
        let mut branches = Vec::new();
        for (target, entry) in strategy.entries("stationName") {
            for (class, tasks) in counts_by_class(self.model, entry)? {
                branches.push(Branch { to: link(self.model, self.station, target)?, class, tasks });
            }
        }
        Ok(branches)
    }
}

/// What a join waits for.
pub(super) enum Quorum {
    All,
    Any(u64),
    /// So many tasks of this class.
    Of(usize, u64),
}

/// What the join at `station` waits for, of the tasks of a job of `class`.
pub(super) fn quorum(model: &Model<'_>, station: usize, class: usize) -> Outcome<Quorum> {
    let strategies = model.stations[station].input.parts().next();
    let Some(strategy) = strategies.and_then(|array| model.entry(array, class)) else {
        return Ok(Quorum::All);
    };
    let help = "use a standard join or a quorum of 1 or more";
    let feature = match strategy.class() {
        "NormalJoin" => return Ok(Quorum::All),
        "PartialJoin" => match strategy.number_of("numRequired").and_then(whole) {
            Some(required @ 1..) => return Ok(Quorum::Any(required)),
            _ => return Err(Refusal("no valid `numRequired`".into(), help)),
        },
        "GuardJoin" => match counts_by_class(model, strategy)?[..] {
            [(class, required)] => return Ok(Quorum::Of(class, required)),
            _ => "a guard on tasks of several classes".into(),
        },
        other => format!("the join strategy `{other}`"),
    };
    Err(Refusal::unsupported(feature, help))
}

/// The classes with a positive count, from the lists `Classes` and `Numbers`.
fn counts_by_class(model: &Model<'_>, holder: Element<'_>) -> Outcome<Vec<(usize, u64)>> {
    let [classes, numbers] =
        ["Classes", "Numbers"].map(|key| holder.part(key).into_iter().flat_map(Element::parts));
    let mut counts = Vec::new();
    for (class, number) in classes.zip(numbers) {
        let (name, tasks) = (class.value().unwrap_or_default(), count(number.number())?);
        if tasks > 0 {
            let unknown = || Refusal(format!("tasks of the unknown class `{name}`"), SET_AGAIN);
            counts.push((model.class(name).ok_or_else(unknown)?, tasks));
        }
    }
    Ok(counts)
}

fn distribution<'a>(
    entries: impl Iterator<Item = (&'a str, Element<'a>)>,
    target: &str,
) -> Outcome<Vec<(u64, f64)>> {
    let entries =
        entries.map(|(value, entry)| Ok((count(finite(value))?, probability(entry, target)?)));
    scaled(entries.collect::<Outcome<_>>()?).ok_or_else(no_count)
}

fn count(number: Option<f64>) -> Outcome<u64> {
    number.and_then(whole).ok_or_else(no_count)
}

fn no_count() -> Refusal {
    Refusal("no valid number of tasks".into(), SET_AGAIN)
}

fn few_enough(draws: usize) -> Outcome<()> {
    if draws <= MAX_DRAWS {
        return Ok(());
    }
    Err(Refusal::unsupported(format!("over {MAX_DRAWS} ways to draw its tasks"), SET_AGAIN))
}
