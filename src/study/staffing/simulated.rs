//! Staffing of any node, by simulating the whole day.
//!
//! A step's figures depend mostly on its own servers, so one simulation tries a count in every step
//! at once. All simulations share their random numbers.

use super::day::{Day, Plan};
use crate::Result;
use crate::analysis;
use crate::results::{Estimate, FigurePath, Part, Results};
use crate::simulation::{Monitor, Options, simulate_steps};

/// The events of one simulation at the default accuracy: about half a second of a core, and a
/// service level to about one point in a morning of 2,000 calls. A large day gets up to `MOST_EVENTS`
/// to make `RUNS` runs.
const EVENTS: f64 = 1e7;
const MOST_EVENTS: f64 = 3e7;
const RUNS: f64 = 100.0;
const DEFAULT_ACCURACY: f64 = 0.01;
/// Fewer servers are tried in this many simulations. The rest only mend steps that miss.
const SEARCHING: usize = 10;
const ROUNDS: usize = 30;
const USUAL_ROUNDS: usize = 5;

/// What is known of one step.
#[derive(Clone, Copy)]
struct Bracket {
    failed: Option<usize>,
    passed: Option<usize>,
    stride: usize,
}

impl Bracket {
    /// The servers to try next, now that `servers` did or did not keep the targets.
    fn next(
        &mut self,
        servers: usize,
        is_met: bool,
        may_fall: bool,
        (fewest, most): (usize, usize),
    ) -> usize {
        if is_met {
            self.passed = Some(servers);
        } else {
            // A count that passed beside other neighbours may fail beside these.
            if self.passed.take_if(|passed| *passed <= servers).is_some() {
                self.stride = 1;
            }
            self.failed = Some(servers);
        }
        let stride = self.stride;
        self.stride *= 2;
        match (self.failed, self.passed) {
            (_, None) => (servers + stride).min(most),
            (_, Some(passed)) if !may_fall => passed,
            (Some(failed), Some(passed)) => (failed + 1).midpoint(passed).min(passed),
            (None, Some(_)) => servers.saturating_sub(stride).max(fewest),
        }
    }
}

pub(super) fn plan(
    day: &Day,
    mut servers: Vec<usize>,
    given: &analysis::Options,
    monitor: &dyn Monitor,
) -> Result<Plan> {
    let jobs: f64 = (0..day.steps()).map(|step| day.rates[step] * day.length(step)).sum();
    let events = (2.0 * jobs * RUNS).clamp(EVENTS, MOST_EVENTS)
        * (DEFAULT_ACCURACY / given.accuracy).powi(2);
    let options =
        Options { measures: day.measures.clone(), seed: given.seed, ..Options::default() };
    let mut brackets = vec![Bracket { failed: None, passed: None, stride: 1 }; day.steps()];
    let mut round = 0;
    loop {
        let network = day.staffed(&servers);
        monitor.expects((round + USUAL_ROUNDS.saturating_sub(round).max(1)) as u64 * events as u64);
        let steps = simulate_steps(&network, &day.edges, &options, events as u64, monitor)?;
        let figures: Vec<Vec<Option<Estimate>>> = steps
            .iter()
            .map(|step| day.figures.iter().map(|path| read(day, step, path)).collect())
            .collect();
        round += 1;
        let next = |(step, bracket): (usize, &mut Bracket)| {
            // Noise alone is no reason to try fewer.
            let is_met = day.is_met(&figures[step]);
            let may_fall = round < SEARCHING && (!is_met || day.is_clearly_met(&figures[step]));
            bracket.next(servers[step], is_met, may_fall, day.range(step))
        };
        let next: Vec<usize> = brackets.iter_mut().enumerate().map(next).collect();
        if next == servers || round == ROUNDS {
            return Ok(Plan { servers, figures });
        }
        servers = next;
    }
}

/// The figure at `path`, unless too few jobs had it to give an interval.
fn read(day: &Day, step: &Results, path: &FigurePath) -> Option<Estimate> {
    let own =
        || FigurePath::new(Part::Node(day.network.nodes()[day.node].name().into()), path.figure);
    let found = if day.is_about_node(path) { step.at(&own()) } else { step.at(path) };
    found.filter(|found| found.uncertainty.is_some())
}
