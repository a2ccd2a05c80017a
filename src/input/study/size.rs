//! An input to size, and its targets.

use super::variants::{Variants, in_full};
use crate::analysis::Options;
use crate::input::network::{InputPath, NetworkFile};
use crate::simulation::Monitor;
use crate::study::size::{Seek, Sizing, Target, Variable, size_with};
use crate::study::staffing::{Staffing, is_by_step, size_by_step};
use crate::{Fault, Result};

/// A search along an input of a network file.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct SizeRequest {
    /// The input, such as `nodes.db.servers` or `load`. `nodes.*.servers` is the total.
    pub vary: String,
    /// The targets, such as `p99<=250ms`.
    pub until: Vec<String>,
    /// The end that is wanted, or `None` for the frugal one.
    pub seek: Option<Seek>,
}

impl SizeRequest {
    /// A search for the frugal end.
    pub fn new(
        vary: impl Into<String>,
        until: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        Self { vary: vary.into(), until: until.into_iter().map(Into::into).collect(), seek: None }
    }

    /// The input's full path in `file`.
    pub fn path(&self, file: &NetworkFile) -> Result<InputPath> {
        let (path, None) = InputPath::split(&self.vary)? else {
            let fault = Fault::new("`size` finds its own range, so `--vary` takes only a path");
            return Err(fault.help("leave out the `=` and what follows it").into());
        };
        in_full(path, file)
    }

    /// The targets.
    pub fn targets(&self) -> Result<Vec<Target>> {
        self.until.iter().map(|text| text.parse()).collect()
    }

    /// The staffing of each step, as [`size_by_step`] finds it, if the input is one node's servers and
    /// the model has a schedule. For any other request there is none: [`Self::run`] answers it.
    pub fn run_by_step(
        &self,
        file: &NetworkFile,
        options: &Options,
        monitor: &dyn Monitor,
    ) -> Result<Option<Staffing>> {
        let (path, network) = (self.path(file)?, file.network()?);
        let node = match (&path.keys().collect::<Vec<_>>()[..], network.nodes()) {
            _ if self.seek == Some(Seek::Greatest) => return Ok(None),
            (["nodes", "*", "servers"], [only]) => only.name(),
            (&["nodes", node, "servers"], _) => node,
            _ => return Ok(None),
        };
        let size = || size_by_step(&network, node, &self.targets()?, options, monitor);
        is_by_step(&network, node, options).then(size).transpose()
    }

    /// Searches the steady states of `file`, as [`size_with`] does.
    pub fn run(
        &self,
        file: &NetworkFile,
        options: &Options,
        monitor: &dyn Monitor,
    ) -> Result<Sizing> {
        let (targets, path) = (self.targets()?, self.path(file)?);
        let is_total = path.has_wildcard() && path.keys().eq(["nodes", "*", "servers"]);
        let (variable, paths) =
            if is_total { self.all_servers(&path, file)? } else { self.one_input(path, file)? };
        let variants = Variants::new(file, &paths)?;
        let network = |values: &[f64]| variants.network(values);
        let mut sizing = size_with(&variable, network, &targets, options, monitor)?;
        sizing.notes = variants.notes;
        Ok(sizing)
    }

    fn one_input(&self, path: InputPath, file: &NetworkFile) -> Result<(Variable, Vec<InputPath>)> {
        let (input, name) = (file.input(&path)?, path.to_string());
        let start = input.value.unwrap_or(1.0);
        let mut variable =
            if input.whole { Variable::whole(name) } else { Variable::real(name, start) };
        variable.dimension = input.dimension;
        if input.whole {
            variable.start = vec![start];
        }
        let variable = match (self.seek, &path.keys().collect::<Vec<_>>()[..]) {
            (Some(seek), _) => variable.seek(seek),
            (
                None,
                ["load"]
                | [.., "service", "mean"]
                | [.., "arrivals" | "think", "rate"]
                | ["sources", _, "population"],
            ) => variable.prefer(Seek::Greatest),
            (None, [.., "service", "rate"] | [.., "arrivals" | "think", "mean"]) => {
                variable.prefer(Seek::Least)
            }
            (None, _) => variable,
        };
        Ok((variable, vec![path]))
    }

    /// Every node but the pure delays.
    fn all_servers(
        &self,
        path: &InputPath,
        file: &NetworkFile,
    ) -> Result<(Variable, Vec<InputPath>)> {
        if self.seek == Some(Seek::Greatest) {
            let fault = Fault::new(format!("`{path}` finds the fewest servers in total"));
            return Err(fault.help("leave out `--seek`, or name one node").into());
        }
        let network = file.network()?;
        let counts = network.nodes().iter().map(|node| (node.name(), node.server_count()));
        let nodes: Vec<(String, usize)> =
            counts.filter_map(|(name, count)| Some((name.to_owned(), count?))).collect();
        if nodes.is_empty() {
            let fault = Fault::new("every node is a pure delay");
            return Err(fault.help("name one node to give it servers").into());
        }
        let paths = nodes.iter().map(|(name, _)| InputPath::from_keys(["nodes", name, "servers"]));
        let paths = paths.collect();
        Ok((Variable::servers(path.to_string(), nodes), paths))
    }
}
