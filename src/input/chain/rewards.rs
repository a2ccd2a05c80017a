//! The `.srew`, `.trew` and `.rew` files.

use super::ChainFile;
use super::lines::{self, Flaw, Lines, fields};
use crate::chain::Rewards;
use crate::{Fault, Result};
use std::path::Path;

const LAYOUT: &str = "a reward is `state reward` or `from to reward`; states count from 0";
const BELONG: &str = "the size line is `states rewards`; check that the files belong together, \
    or list the rewards in the order of their states";
const PRISM_EXTENSIONS: [&str; 4] = ["srew", "trew", "rews", "rewt"];

pub(super) fn read(path: &Path, file: &ChainFile) -> Result<Rewards> {
    let mut lines = Lines::open(path)?;
    let size = size_line(&mut lines, path, file)?;
    let mut entries = Entries::default();
    while let text = lines.next_block(1 << 18)?
        && !text.is_empty()
    {
        for line in text.lines() {
            lines.number += 1;
            entries.add(line, lines.number, file).map_err(|flaw| lines.fault(flaw).help(LAYOUT))?;
        }
    }
    let count = entries.all.len();
    if let Some((number, promised)) = size.filter(|&(_, promised)| promised != count as u64) {
        let flaw = format!("the size line promises {promised} rewards, and the file has {count}");
        return Err(lines
            .fault_at(number, flaw)
            .help("the file may be cut short; export it again")
            .into());
    }
    if let Some(first) = entries.foreign_size_line().filter(|_| size.is_none()) {
        let flaw = other_chain(first.from as u64, file);
        return Err(lines.fault_at(first.line, flaw).help(BELONG).into());
    }
    entries.all.sort_by_key(|entry| (entry.from, entry.to));
    // A pair with several actions may be listed once for each. Its reward counts for all of them.
    let has_actions = |entry: &Entry| {
        entry.to.is_some_and(|to| file.repeated.binary_search(&(entry.from, to)).is_ok())
    };
    entries.all.dedup_by(|next, kept| {
        (next.from, next.to, next.reward) == (kept.from, kept.to, kept.reward) && has_actions(next)
    });
    if let Some(pair) =
        entries.all.windows(2).find(|pair| (pair[0].from, pair[0].to) == (pair[1].from, pair[1].to))
    {
        let flaw = format!("this reward was given on line {} already", pair[0].line);
        let help = match has_actions(&pair[0]) {
            true => {
                "the actions between two states share one reward; export the chain without action names"
            }
            false => "give each reward once",
        };
        return Err(lines.fault_at(pair[1].line, flaw).help(help).into());
    }
    let on_states = entries
        .all
        .iter()
        .filter(|entry| entry.to.is_none())
        .map(|entry| (entry.from, entry.reward));
    let on_transitions =
        entries.all.iter().filter_map(|entry| Some((entry.from, entry.to?, entry.reward)));
    Ok(Rewards::default().on_states(on_states).on_transitions(on_transitions))
}

/// Takes PRISM's size line if there is one, and gives its number and the rewards that it promises.
///
/// It looks like a state's reward in Storm's layout, except that it names one state too many.
fn size_line(lines: &mut Lines, path: &Path, file: &ChainFile) -> Result<Option<(usize, u64)>> {
    let mut line = lines.next_data()?;
    // Storm's files may begin with the kind of model.
    if line.as_ref().is_some_and(|line| fields(line).map(str::to_lowercase).eq(["ctmc"])) {
        line = lines.next_data()?;
    }
    let Some(line) = line else {
        let fault = Fault::new(format!("{} holds no rewards", lines.name));
        return Err(fault.help("check that this is the right file").into());
    };
    let states = file.chain.states() as u64;
    let extension = path.extension().unwrap_or_default();
    let is_prism = file.sized
        && PRISM_EXTENSIONS.iter().any(|it| extension.eq_ignore_ascii_case(it))
        || lines.comments.iter().any(|comment| comment.starts_with("# reward structure"));
    let numbers: Option<Vec<u64>> = fields(&line).map(|field| field.parse().ok()).collect();
    match numbers.as_deref() {
        Some(&[size, count]) if size == states => Ok(Some((lines.number, count))),
        Some(&[size, _]) if is_prism || size > states => {
            Err(lines.fault(other_chain(size, file)).help(BELONG).into())
        }
        _ => {
            lines.give_back(line);
            Ok(None)
        }
    }
}

fn other_chain(size: u64, file: &ChainFile) -> Flaw {
    format!(
        "these rewards are for a chain of {size} states, and this one has {}",
        file.chain.states()
    )
}

struct Entry {
    from: usize,
    to: Option<usize>,
    reward: f64,
    line: usize,
}

#[derive(Default)]
struct Entries {
    all: Vec<Entry>,
}

impl Entries {
    /// The first entry, if it reads as the size line of a smaller chain: it counts the others, and
    /// names a state beyond all of theirs.
    fn foreign_size_line(&self) -> Option<&Entry> {
        let (first, rest) = self.all.split_first()?;
        let counts = first.to.is_none() && !rest.is_empty() && first.reward == rest.len() as f64;
        (counts && rest.iter().all(|entry| entry.from < first.from)).then_some(first)
    }

    fn add(&mut self, text: &str, line: usize, file: &ChainFile) -> std::result::Result<(), Flaw> {
        let states = file.chain.states();
        let mut parts = fields(text);
        if let (Some(state), Some(reward), None) = (parts.next(), parts.next(), parts.next())
            && !reward.contains(':')
        {
            let (from, reward) = (lines::state(state, states)?, lines::number(reward, "reward")?);
            return self.push(Entry { from, to: None, reward, line });
        }
        if fields(text).count() == 1
            && !(file.sized && self.all.first().is_none_or(|first| first.to.is_some()))
        {
            return Err("the reward is missing".into());
        }
        lines::transitions(text, states, "reward", |from, to, reward| {
            if reward != 0.0 && file.chain.rate(from, to) == 0.0 {
                return Err(format!("the chain has no transition from {from} to {to}"));
            }
            self.push(Entry { from, to: Some(to), reward, line })
        })
    }

    fn push(&mut self, entry: Entry) -> std::result::Result<(), Flaw> {
        if self.all.first().is_some_and(|first| first.to.is_some() != entry.to.is_some()) {
            return Err("a file holds rewards on states or on transitions, and this line is of the other kind".into());
        }
        self.all.push(entry);
        Ok(())
    }
}
