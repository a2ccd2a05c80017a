//! Markov chains in the explicit files of PRISM and of Storm.
//!
//! Files are read a block at a time, and nothing is allocated on the word of a size line.

mod labels;
mod lines;
mod rewards;
mod transitions;

use crate::chain::{Chain, Rewards};
use crate::{Fault, Result};
use labels::Labels;
use std::path::{Path, PathBuf};

/// A chain from a `.tra` file, with its labels.
#[derive(Debug, Clone)]
pub struct ChainFile {
    chain: Chain,
    /// Whether the files have PRISM's size lines.
    sized: bool,
    /// The pairs of states that have several transitions, sorted.
    repeated: Vec<(usize, usize)>,
    /// The states that the transitions' file names as the start.
    initial: Vec<usize>,
    labels: Option<Labels>,
    labels_path: PathBuf,
    doubts: Vec<String>,
    start_doubt: Option<String>,
}

impl ChainFile {
    /// Reads the transitions at `path`, and the labels in the `.lab` file beside it if there is
    /// one.
    ///
    /// The chain starts where the transitions' file says, or in the state labelled `init`, or else
    /// in state 0 with a warning.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let beside = path.as_ref().with_extension("lab");
        let file = Self::unlabelled(path.as_ref(), beside)?;
        if file.labels_path.exists() { file.labelled()? } else { file }.started()
    }

    /// A chain that was built in memory, with the states of each label. It keeps its start.
    pub fn new(
        chain: Chain,
        labels: impl IntoIterator<Item = (String, Vec<usize>)>,
    ) -> Result<Self> {
        let labels = Some(Labels::new(labels, chain.states())?);
        let (repeated, initial, doubts) = Default::default();
        let labels_path = "the chain".into();
        Ok(Self {
            chain,
            sized: true,
            repeated,
            initial,
            labels,
            labels_path,
            doubts,
            start_doubt: None,
        })
    }

    /// Reads as [`Self::read`] does, with the labels from another file.
    pub fn read_with_labels(path: impl AsRef<Path>, labels: impl AsRef<Path>) -> Result<Self> {
        Self::unlabelled(path.as_ref(), labels.as_ref().to_owned())?.labelled()?.started()
    }

    fn unlabelled(path: &Path, labels_path: PathBuf) -> Result<Self> {
        let transitions::Parsed { chain, sized, repeated, initial, doubt } =
            transitions::read(path)?;
        let (labels, doubts, start_doubt) = (None, doubt.into_iter().collect(), None);
        Ok(Self { chain, sized, repeated, initial, labels, labels_path, doubts, start_doubt })
    }

    fn labelled(self) -> Result<Self> {
        Ok(Self { labels: Some(Labels::read(&self.labels_path, self.chain.states())?), ..self })
    }

    fn started(mut self) -> Result<Self> {
        let labelled = self.labels.as_ref().and_then(|labels| labels.states("init"));
        let (labelled, path) = (labelled.unwrap_or_default(), self.labels_path.display());
        let (initial, named) = match self.initial.is_empty() {
            true => (labelled, "labelled `init`"),
            false => (&self.initial[..], "named as the start"),
        };
        self.start_doubt = match initial.len() {
            0 if self.labels.is_none() => Some(format!(
                "there is no file `{path}` to name the start, so the chain starts in state 0; \
                 `--labels` or `--start` settles it"
            )),
            0 => Some("no state is labelled `init`, so the chain starts in state 0".into()),
            _ if !labelled.is_empty() && labelled != initial => Some(format!(
                "the transitions name another start than `init` in `{path}`, and theirs is used; \
                 check that the files belong together"
            )),
            1 => None,
            count => Some(format!("{count} states are {named}; each is an equally likely start")),
        };
        if !initial.is_empty() {
            let share = 1.0 / initial.len() as f64;
            let start: Vec<(usize, f64)> = initial.iter().map(|&state| (state, share)).collect();
            self.chain = self.chain.starting_from(&start)?;
        }
        Ok(self)
    }

    /// The same file with another start: see [`Chain::starting_from`].
    pub fn starting_from(self, start: &[(usize, f64)]) -> Result<Self> {
        Ok(Self { chain: self.chain.starting_from(start)?, start_doubt: None, ..self })
    }

    /// The chain.
    pub fn chain(&self) -> &Chain {
        &self.chain
    }

    /// What had to be assumed in reading it.
    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.doubts.iter().chain(&self.start_doubt).map(String::as_str)
    }

    /// The states that have the label `name`, or for `!name`, those that do not.
    pub fn states(&self, name: &str) -> Result<Vec<usize>> {
        let negated = name.trim().strip_prefix('!');
        let name = negated.unwrap_or(name).trim().trim_matches('"');
        let Some(labels) = &self.labels else {
            let path = self.labels_path.display();
            let fault =
                Fault::new(format!("there is no label `{name}`, as there is no file `{path}`"));
            return Err(fault
                .help("put the labels beside the transitions, or name their file")
                .into());
        };
        let unknown = || {
            let fault =
                Fault::new(format!("`{}` has no label `{name}`", self.labels_path.display()));
            fault.suggest(name, labels.names())
        };
        let states = labels.states(name).ok_or_else(unknown)?;
        Ok(match negated {
            None => states.to_vec(),
            Some(_) => (0..self.chain.states())
                .filter(|state| states.binary_search(state).is_err())
                .collect(),
        })
    }

    /// Reads rewards on this chain's states or transitions: a `.srew`, `.trew` or `.rew` file.
    pub fn rewards(&self, path: impl AsRef<Path>) -> Result<Rewards> {
        rewards::read(path.as_ref(), self)
    }
}
