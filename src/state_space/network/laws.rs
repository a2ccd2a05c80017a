//! A network's laws as sparse tables of phases.

use crate::diagnostic::{Error, Fault, Place, Result};
use crate::law::{Arrivals, Distribution, Map, PhaseType, Shape, Stream};
use crate::network::checked::{CheckedNode, CheckedSource, Visit};
use crate::network::{Checked, Workload};
use crate::numeric::Matrix;

/// A law passes through a dense matrix, which takes 8 MB at this order.
const MOST_PHASES: usize = 1000;
/// A row sum or a gamma shape is 0 or whole if it is this near, relative to its terms.
const ROUNDING: f64 = 1e-13;

/// Phases, each with a positive chance or rate.
pub(super) type Weights = Vec<(u16, f64)>;

/// A phase-type law.
#[derive(Debug, Clone)]
pub(crate) struct Phases {
    pub(super) first: Weights,
    pub(super) next: Vec<Weights>,
    /// The rate of ending, by phase.
    pub(super) ends: Vec<f64>,
}

/// A Markovian arrival process.
#[derive(Debug, Clone)]
pub(crate) struct Process {
    pub(super) stationary: Weights,
    pub(super) silent: Vec<Weights>,
    pub(super) arriving: Vec<Weights>,
}

/// By visit, source or node.
#[derive(Debug, Clone, Default)]
pub(crate) struct Laws {
    pub service: Vec<Phases>,
    pub patience: Vec<Option<Phases>>,
    pub arrivals: Vec<Option<Process>>,
    pub think: Vec<Option<Phases>>,
    pub up: Vec<Option<Phases>>,
    pub down: Vec<Option<Phases>>,
}

impl Laws {
    /// Fails at the first law that is not Markovian.
    pub fn new(network: &Checked) -> Result<Self> {
        let mut laws = Self::default();
        network.sources.iter().try_for_each(|source| laws.add_source(source))?;
        network.visits.iter().try_for_each(|it| laws.add_visit(it, &network.nodes[it.node]))?;
        network.nodes.iter().try_for_each(|node| laws.add_node(node))?;
        Ok(laws)
    }

    fn add_source(&mut self, source: &CheckedSource) -> Result<()> {
        let place = || Place::Source(source.name.clone());
        let (arrivals, think) = match &source.workload {
            Workload::Open(arrivals) => (
                Some(Process::new(arrivals).ok_or_else(|| not_markovian("arrivals", place()))?),
                None,
            ),
            Workload::Closed { think, .. } => (None, optional(think.as_ref(), "think", place)?),
        };
        self.arrivals.push(arrivals);
        self.think.push(think);
        Ok(())
    }

    fn add_visit(&mut self, visit: &Visit, node: &CheckedNode) -> Result<()> {
        let place = || Place::Node(node.name.clone());
        self.service.extend(optional(Some(&visit.service), "service", place)?);
        self.patience.push(optional(visit.patience.as_ref(), "patience", place)?);
        Ok(())
    }

    fn add_node(&mut self, node: &CheckedNode) -> Result<()> {
        let place = || Place::Node(node.name.clone());
        let up = optional(node.breakdowns.as_ref().map(|it| &it.up), "breakdowns", place)?;
        // Idle servers would differ in their wear, and could no longer be counted together.
        let is_single = node.servers == Some(1) && node.schedule.iter().all(|step| step.1 <= 1);
        if up.as_ref().is_some_and(|up| up.order() > 1) && !is_single {
            let what = "an `up` that is not exponential at several servers";
            return Err(refusal(what, "breakdowns", place()));
        }
        self.up.push(up);
        self.down.push(optional(node.breakdowns.as_ref().map(|it| &it.down), "breakdowns", place)?);
        Ok(())
    }
}

impl Phases {
    fn new(law: &PhaseType) -> Self {
        let exits = law.exits();
        let ends = (0..law.order())
            .map(|i| if exits[i] > -ROUNDING * law.t[(i, i)] { exits[i] } else { 0.0 });
        Self { first: positive(law.alpha.iter()), next: rows(&law.t), ends: ends.collect() }
    }

    pub fn order(&self) -> usize {
        self.ends.len()
    }
}

impl Process {
    fn new(arrivals: &Arrivals) -> Option<Self> {
        let map = match arrivals.stream() {
            Stream::Renewal(gap) => Map::renewal(&phase_type(gap)?),
            _ => arrivals.as_map()?,
        };
        let stationary = positive(map.stationary()?.iter());
        Some(Self { stationary, silent: rows(&map.d0), arriving: rows(&map.d1) })
    }

    pub fn order(&self) -> usize {
        self.silent.len()
    }
}

/// The law as matrices, if it is phase-type under whatever name.
fn phase_type(law: &Distribution) -> Option<PhaseType> {
    let law = law.concrete();
    let phases = law.scv().recip().round();
    match law.shape() {
        _ if law.is_exponential() => Some(PhaseType::exponential(law.mean())),
        Shape::Gamma { mean, scv } if (phases * scv - 1.0).abs() < ROUNDING => {
            (phases <= MOST_PHASES as f64).then(|| PhaseType::erlang(phases as usize, *mean))
        }
        _ if law.is_phase_type_within(MOST_PHASES) => {
            law.as_phase_type().filter(PhaseType::is_markovian)
        }
        _ => None,
    }
}

fn optional(
    law: Option<&Distribution>,
    key: &str,
    place: impl Fn() -> Place,
) -> Result<Option<Phases>> {
    let phases = |law| phase_type(law).map(|law| Phases::new(&law));
    law.map(|law| phases(law).ok_or_else(|| not_markovian(key, place()))).transpose()
}

fn positive<'a>(weights: impl Iterator<Item = &'a f64>) -> Weights {
    (0..).zip(weights.copied()).filter(|&(_, weight)| weight > 0.0).collect()
}

fn rows(matrix: &Matrix) -> Vec<Weights> {
    matrix.row_iter().map(|row| positive(row.iter())).collect()
}

fn not_markovian(key: &str, place: Place) -> Error {
    let what =
        format!("a law of `{key}` that is not made of at most {MOST_PHASES} exponential phases");
    refusal(&what, key, place)
}

fn refusal(what: &str, key: &str, place: Place) -> Error {
    let fault = Fault::new(format!("a Markov chain cannot take {what}, at {place}"));
    Error::Unsupported(vec![fault.help("use `--method simulation`").under(&[key]).at(&place)])
}
