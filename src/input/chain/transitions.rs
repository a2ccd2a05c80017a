//! The `.tra` file.

use super::lines::{self, Flaw, Lines, fields, quoted};
use crate::chain::{Chain, Transitions};
use crate::{Fault, Result};
use rayon::prelude::*;
use std::path::Path;

/// The bytes that one task parses, and the tasks that run between two reads.
const BLOCK: u64 = 1 << 18;
const BATCH: usize = 16;
/// A chain may have this many states beyond those that its transitions can name.
const SPARE_STATES: usize = 10_000;
/// Probabilities that were written to three decimals, such as thirds, miss 1 by less than this.
const ROUNDING: f64 = 2e-3;
const LAYOUT: &str = "a transition is `from to rate`, such as `0 1 2.5`; states count from 0";

/// The other kinds of model that these tools write, by the names in their files.
const OTHER_KINDS: [(&str, &str); 9] = [
    ("dtmc", "a discrete-time Markov chain (DTMC)"),
    ("idtmc", "a discrete-time Markov chain with intervals (IDTMC)"),
    ("mdp", "a Markov decision process (MDP)"),
    ("imdp", "a Markov decision process with intervals (IMDP)"),
    ("ctmdp", "a continuous-time Markov decision process (CTMDP)"),
    ("pomdp", "a partially observable Markov decision process (POMDP)"),
    ("ma", "a Markov automaton (MA)"),
    ("lts", "a labelled transition system (LTS)"),
    ("smg", "a stochastic game (SMG)"),
];

pub(super) struct Parsed {
    pub chain: Chain,
    pub sized: bool,
    pub repeated: Vec<(usize, usize)>,
    /// The states that the file itself names as the start, in rising order.
    pub initial: Vec<usize>,
    pub doubt: Option<String>,
}

struct Header {
    /// Whether the file says that it holds a continuous-time chain.
    marked: bool,
    /// PRISM's size line: its number, the states and the transitions.
    size: Option<(usize, u64, u64)>,
}

pub(super) fn read(path: &Path) -> Result<Parsed> {
    let mut lines = Lines::open(path)?;
    let Header { marked, size } = header(&mut lines)?;
    let declared = size.map(|(_, states, _)| states.min(Chain::MAX_STATES as u64) as usize);
    let initial = initial_states(&mut lines, declared.unwrap_or(Chain::MAX_STATES))?;
    let (transitions, bare) = body(&mut lines, declared.unwrap_or(Chain::MAX_STATES))?;
    let count = transitions.len();
    let most = 2 * count + SPARE_STATES;
    if let Some((number, states, promised)) = size {
        if promised != count as u64 {
            if let Some(bare) = bare {
                return Err(lines
                    .fault_at(bare, "the target and the rate are missing")
                    .help(LAYOUT)
                    .into());
            }
            let flaw =
                format!("the size line promises {promised} transitions, and the file has {count}");
            return Err(lines
                .fault_at(number, flaw)
                .help("the file may be cut short; export it again")
                .into());
        }
        if states > most as u64 {
            let flaw =
                format!("the size line promises {states} states, too many for {count} transitions");
            return Err(lines
                .fault_at(number, flaw)
                .help("the size line is `states transitions`")
                .into());
        }
    } else if let Some(bare) = bare {
        return Err(lines
            .fault_at(bare, "the target and the rate are missing")
            .help(LAYOUT)
            .into());
    }
    let states = declared.unwrap_or_else(|| transitions.states());
    if states > most {
        let flaw =
            format!("{} names state {}, but has only {count} transitions", lines.name, states - 1);
        return Err(Fault::new(flaw).help("number the states from 0, without gaps").into());
    }
    let (chain, repeated) = transitions.into_chain(states)?;
    let doubt = if marked { None } else { check_continuous(&chain, &lines.name)? };
    Ok(Parsed { chain, sized: size.is_some(), repeated, initial, doubt })
}

fn header(lines: &mut Lines) -> Result<Header> {
    let empty = || {
        Fault::new(format!("{} holds no chain", lines.name))
            .help("check that this is the right file")
    };
    let empty = empty();
    let line = lines.next_data()?.ok_or(empty)?;
    let first: Vec<String> = fields(&line).take(5).map(str::to_lowercase).collect();
    let kind_of = |comment: &String| {
        Some(comment.split_once("transitions (")?.1.split_once(')')?.0.to_owned())
    };
    let kind = lines.comments.iter().find_map(kind_of).unwrap_or_else(|| first[0].clone());
    let numbers: Option<Vec<u64>> = first.iter().map(|field| field.parse().ok()).collect();
    let refusal = |kind: &str, evidence: &str| {
        let name = OTHER_KINDS.iter().find(|(short, _)| *short == kind)?.1;
        let fault = Fault::new(format!("{} holds {name}{evidence}", lines.name));
        Some(fault.help("only continuous-time Markov chains (CTMC) can be solved"))
    };
    let by_size = match numbers.as_deref() {
        Some([_, _, _]) if kind != "ctmc" => refusal("mdp", ": its size line has three numbers"),
        Some([_, _, _, _]) => refusal("pomdp", ": its size line has four numbers"),
        _ => None,
    };
    if let Some(fault) = refusal(&kind, "").or(by_size) {
        return Err(fault.into());
    }
    let size = match numbers.as_deref() {
        Some(&[0, _]) => return Err(lines.fault("the chain has no states").into()),
        Some(&[states, transitions]) => Some((lines.number, states, transitions)),
        _ if first == ["ctmc"] => None,
        _ => {
            let help = "PRISM's files begin with `states transitions`, and Storm's with `ctmc`";
            return Err(lines
                .fault(format!("{} does not begin a chain", quoted(&line)))
                .help(help)
                .into());
        }
    };
    Ok(Header { marked: kind == "ctmc", size })
}

/// PRISM's lines `- STATE -`, which come before the transitions and are not counted among them.
fn initial_states(lines: &mut Lines, states: usize) -> Result<Vec<usize>> {
    let mut initial = Vec::new();
    while let Some(line) = lines.next_data()? {
        let state = match fields(&line).take(4).collect::<Vec<_>>()[..] {
            ["-", state] | ["-", state, "-"] => lines::state(state, states),
            ["-", ..] => Err(format!("{} does not name a start", quoted(&line))),
            _ => {
                lines.give_back(line);
                break;
            }
        };
        initial.push(state.map_err(|flaw| lines.fault(flaw).help("write a start as `- STATE -`"))?);
    }
    initial.sort_unstable();
    initial.dedup();
    Ok(initial)
}

/// The transitions, and the first line that has only a state, as an empty row of the row form does.
fn body(lines: &mut Lines, states: usize) -> Result<(Transitions, Option<usize>)> {
    let (mut all, mut bare) = (Transitions::default(), None);
    loop {
        let mut texts = Vec::with_capacity(BATCH);
        while texts.len() < BATCH
            && let text = lines.next_block(BLOCK)?
            && !text.is_empty()
        {
            texts.push(text);
        }
        let blocks: Vec<_> = match &texts[..] {
            [] => return Ok((all, bare)),
            [only] => vec![Block::parse(only, states)],
            _ => texts.par_iter().map(|text| Block::parse(text, states)).collect(),
        };
        for block in blocks {
            let block = block
                .map_err(|(line, flaw)| lines.fault_at(lines.number + line, flaw).help(LAYOUT))?;
            bare = bare.or(block.bare.map(|line| lines.number + line));
            lines.number += block.lines;
            all.append(block.transitions);
        }
    }
}

#[derive(Default)]
struct Block {
    transitions: Transitions,
    lines: usize,
    bare: Option<usize>,
}

impl Block {
    fn parse(text: &str, states: usize) -> std::result::Result<Self, (usize, Flaw)> {
        let mut block = Self::default();
        for line in text.lines() {
            block.lines += 1;
            let before = block.transitions.len();
            let parsed = lines::transitions(line, states, "rate", |from, to, rate| {
                if rate < 0.0 {
                    return Err(format!("the rate {rate} is negative"));
                }
                block.transitions.push(from as u32, to as u32, rate);
                Ok(())
            });
            parsed.map_err(|flaw| (block.lines, flaw))?;
            if block.transitions.len() == before && fields(line).next().is_some() {
                block.bare.get_or_insert(block.lines);
            }
        }
        Ok(block)
    }
}

/// PRISM lays out discrete-time chains in the same way, and need not say which kind a file holds.
/// Rows that all sum to 1, but for the empty ones of deadlocks, are doubtful. They are refused if
/// they also branch and loop.
fn check_continuous(chain: &Chain, name: &str) -> Result<Option<String>> {
    let mut sums = vec![0.0; chain.states()];
    let (mut loops, mut branches) = (false, false);
    for (from, to, rate) in chain.transitions() {
        sums[from] += rate;
        if sums[from] > 1.0 + ROUNDING {
            return Ok(None);
        }
        loops |= from == to;
        branches |= rate < 1.0;
    }
    sums.retain(|&sum| sum > 0.0);
    if sums.is_empty() || sums.iter().any(|&sum| sum < 1.0 - ROUNDING) {
        return Ok(None);
    }
    let doubt =
        format!("{name} looks like a discrete-time Markov chain (DTMC): every row sums to 1");
    let help = "if its numbers are rates, begin the file with the line `# Transitions (CTMC)`";
    if loops && branches {
        return Err(Fault::new(doubt).help(help).into());
    }
    Ok(Some(format!("{doubt}; it is read as continuous-time; {help}")))
}
