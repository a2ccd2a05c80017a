//! The `.lab` file.

use super::lines::{self, Flaw, Lines, fields, quoted};
use crate::Result;
use std::collections::HashMap;
use std::path::Path;

const LAYOUT: &str = "PRISM declares labels as `0=\"init\" 1=\"up\"` and lists them as `state: 0 1`; \
    Storm declares them between `#DECLARATION` and `#END` and lists them as `state init up`";

/// Each label's name, and its states in rising order.
#[derive(Debug, Clone, Default)]
pub(super) struct Labels(Vec<(String, Vec<usize>)>);

/// What each label is called in the lines of states, and its name.
type Declared = Vec<(String, String)>;

impl Labels {
    pub fn new(
        labels: impl IntoIterator<Item = (String, Vec<usize>)>,
        states: usize,
    ) -> Result<Self> {
        let mut labels: Vec<_> = labels.into_iter().collect();
        for (name, members) in &mut labels {
            members.sort_unstable();
            members.dedup();
            if let Some(state) = members.last().filter(|&&state| state >= states) {
                let fault = crate::Fault::new(format!("label `{name}`: there is no state {state}"));
                return Err(fault
                    .help(format!("the chain's states are 0 to {}", states - 1))
                    .into());
            }
        }
        Ok(Self(labels))
    }

    pub fn read(path: &Path, states: usize) -> Result<Self> {
        let mut lines = Lines::open(path)?;
        let declared = declaration(&mut lines)?;
        let keys: HashMap<&str, usize> =
            declared.iter().enumerate().rev().map(|(at, (key, _))| (key.as_str(), at)).collect();
        let mut members = vec![Vec::new(); declared.len()];
        let mut add = |line: &str| -> std::result::Result<(), Flaw> {
            let line = line.trim_start();
            let (state, labels) = line.split_once([':', ' ', '\t']).unwrap_or((line, ""));
            if state.is_empty() && labels.is_empty() || state.starts_with('#') {
                return Ok(());
            }
            let state = lines::state(state, states)?;
            fields(labels.trim_start().trim_start_matches(':')).try_for_each(|key| {
                let at = keys
                    .get(key)
                    .ok_or_else(|| format!("the label {} is not declared", quoted(key)))?;
                members[*at].push(state);
                Ok(())
            })
        };
        while let text = lines.next_block(1 << 18)?
            && !text.is_empty()
        {
            for line in text.lines() {
                lines.number += 1;
                add(line).map_err(|flaw| lines.fault(flaw).help(LAYOUT))?;
            }
        }
        for states in &mut members {
            states.sort_unstable();
            states.dedup();
        }
        Ok(Self(declared.into_iter().map(|(_, name)| name).zip(members).collect()))
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(name, _)| name.as_str())
    }

    pub fn states(&self, name: &str) -> Option<&[usize]> {
        self.0.iter().find(|(known, _)| known == name).map(|(_, states)| &states[..])
    }
}

fn declaration(lines: &mut Lines) -> Result<Declared> {
    while let Some(line) = lines.next_line()? {
        if line.eq_ignore_ascii_case("#DECLARATION") {
            return storm_names(lines);
        }
        if !line.starts_with('#') {
            let flaw = || {
                lines
                    .fault(format!("{} does not declare labels", quoted(&line)))
                    .help(LAYOUT)
                    .into()
            };
            return prism_names(&line).ok_or_else(flaw);
        }
    }
    Ok(Declared::new())
}

fn storm_names(lines: &mut Lines) -> Result<Declared> {
    let mut declared = Declared::new();
    while let Some(line) = lines.next_line()? {
        if line.eq_ignore_ascii_case("#END") {
            return Ok(declared);
        }
        declared.extend(fields(&line).map(|name| (name.to_owned(), name.to_owned())));
    }
    Err(lines.fault("the declaration has no `#END`").help(LAYOUT).into())
}

fn prism_names(mut line: &str) -> Option<Declared> {
    let mut declared = Declared::new();
    while !line.is_empty() {
        let (key, rest) = line.split_once('=')?;
        let (name, rest) = rest.trim_start().strip_prefix('"')?.split_once('"')?;
        declared.push((key.trim().parse::<u32>().ok()?.to_string(), name.to_owned()));
        line = rest.trim_start();
    }
    Some(declared)
}
