//! The networks that a file gives as some of its inputs change.

use crate::Result;
use crate::input::network::{InputPath, NetworkFile, Setting};
use crate::network::Network;

/// For each value of a point, the inputs that take it.
pub(super) struct Variants<'a> {
    file: &'a NetworkFile,
    inputs: Vec<Vec<InputPath>>,
    /// What changes without having been named.
    pub notes: Vec<String>,
}

impl<'a> Variants<'a> {
    /// Each of `paths` takes one value. A node with no room to wait keeps none as its servers
    /// change, which is how a loss system is sized, unless its capacity is varied too.
    pub fn new(file: &'a NetworkFile, paths: &[InputPath]) -> Result<Self> {
        let expanded = paths.iter().map(|path| file.expand(path)).collect::<Result<Vec<_>>>()?;
        let network = file.network()?;
        let full = network.nodes().iter().filter(|node| node.capacity.is_some());
        let full: Vec<_> = full.filter(|node| node.capacity == node.server_count()).collect();
        let mut variants = Self { file, inputs: Vec::new(), notes: Vec::new() };
        for (path, matches) in paths.iter().zip(&expanded) {
            let mut inputs = vec![path.clone()];
            for name in full.iter().map(|node| node.name()) {
                let [servers, capacity] =
                    ["servers", "capacity"].map(|key| InputPath::from_keys(["nodes", name, key]));
                if matches.contains(&servers) && !expanded.iter().any(|it| it.contains(&capacity)) {
                    inputs.push(capacity);
                    variants.notes.push(format!(
                        "`{name}` has no room to wait, so its capacity follows its servers"
                    ));
                }
            }
            variants.inputs.push(inputs);
        }
        Ok(variants)
    }

    /// Infinity stands for no limit.
    pub fn network(&self, values: &[f64]) -> Result<Network> {
        let mut file = self.file.clone();
        for (paths, &value) in self.inputs.iter().zip(values) {
            for path in paths {
                file = file.with(&match value {
                    f64::INFINITY => format!("{path}=infinite").parse()?,
                    _ => Setting::number(path.clone(), value),
                })?;
            }
        }
        file.network()
    }
}

/// `path` as the file has it, if it was written in short.
pub(super) fn in_full(path: InputPath, file: &NetworkFile) -> Result<InputPath> {
    if !path.has_wildcard() {
        return Ok(file.expand(&path)?.swap_remove(0));
    }
    let sections = ["nodes", "sources", "regions", "forks"];
    let mut longer = sections.iter().filter_map(|section| format!("{section}.{path}").parse().ok());
    Ok(longer.find(|longer| file.input(longer).is_ok()).unwrap_or(path))
}
