//! The subset E of slow states, which is randomized at a rate of its own.

use crate::Result;
use crate::chain::Method;
use crate::chain::kernel::row;
use crate::chain::model::Model;
use crate::chain::regenerative;

/// How many of the widest gaps between rates are tried as the edge of the subset.
const GAPS: usize = 3;

/// A subset E and its regenerative state r that meet the paper's conditions: E has another state,
/// r is the only way into E, and only states outside E lead to r.
pub(in crate::chain) struct Subset {
    pub state: usize,
    pub(super) inside: Vec<bool>,
    /// The least and the greatest rate of leaving, inside and outside.
    pub slow: (f64, f64),
    pub fast: (f64, f64),
}

/// Fails unless the measure is of the paper's kind: a reward on absorbing states alone.
pub(in crate::chain) fn check_measure(model: &Model) -> Result<()> {
    let earns = |state: &usize| model.rewards[*state] != 0.0;
    let condition = if model.absorbing().next().is_none() {
        "it needs an absorbing state or a set to reach, and the chain has none".to_owned()
    } else if let Some(state) =
        (0..model.states()).filter(earns).find(|&state| !model.absorbs(state))
    {
        let state = model.original(state);
        format!(
            "only absorbing states may have a reward or the label, and state {state} is not one"
        )
    } else if model.rewards.iter().any(|&reward| reward < 0.0) {
        "it needs rewards of 0 or more".to_owned()
    } else {
        return Ok(());
    };
    Err(Method::SplitRegenerative.refusal(condition).into())
}

impl Subset {
    /// The subset whose two parts have the narrowest ranges of rates, for any of these `states`.
    pub fn choose(model: &Model, states: &[usize]) -> Result<Self> {
        check_measure(model)?;
        regenerative::check(model, states[0], Method::SplitRegenerative)?;
        let possible = states.iter().filter(|&&state| !model.absorbs(state));
        let subsets = possible.flat_map(|&state| Self::candidates(model, state));
        subsets.min_by(|a, b| a.spread().total_cmp(&b.spread())).ok_or_else(|| {
            let condition = format!(
                "it needs two or more states, such as those with deferred repair, that are entered \
                 only through the regenerative state and do not lead straight back to it, and \
                 state {} has no such subset",
                model.original(states[0])
            );
            Method::SplitRegenerative.refusal(condition).into()
        })
    }

    fn spread(&self) -> f64 {
        self.slow.1 / self.slow.0 + self.fast.1 / self.fast.0
    }

    fn candidates(model: &Model, state: usize) -> Vec<Self> {
        let returns = |other| model.rates.get(other, state).is_some();
        let Some(largest) = Self::without(model, state, returns) else { return Vec::new() };
        let members = (0..model.states()).filter(|&other| largest.inside[other]);
        let mut exits: Vec<f64> = members.map(|other| model.exits[other]).collect();
        exits.retain(|&exit| exit >= model.exits[state]);
        exits.sort_by(f64::total_cmp);
        let mut gaps: Vec<&[f64]> = exits.windows(2).filter(|gap| gap[1] > 1.5 * gap[0]).collect();
        gaps.sort_by(|a, b| (b[1] / b[0]).total_cmp(&(a[1] / a[0])));
        let below = |gap: &&[f64]| {
            Self::without(model, state, |other| {
                !largest.inside[other] || model.exits[other] > gap[0]
            })
        };
        let mut subsets: Vec<Self> = gaps.iter().take(GAPS).filter_map(below).collect();
        subsets.push(largest);
        subsets
    }

    /// The largest subset around `state` that has no `excluded` state, if it has two or more.
    fn without(model: &Model, state: usize, excluded: impl Fn(usize) -> bool) -> Option<Self> {
        let belongs = |other| other == state || !(model.absorbs(other) || excluded(other));
        let mut inside: Vec<bool> = (0..model.states()).map(belongs).collect();
        let mut outside: Vec<usize> = (0..model.states()).filter(|&other| !inside[other]).collect();
        while let Some(from) = outside.pop() {
            for (to, _) in row(&model.rates, from) {
                if to != state && std::mem::take(&mut inside[to]) {
                    outside.push(to);
                }
            }
        }
        let range = |part: bool| {
            let members = (0..model.states()).filter(|&other| inside[other] == part);
            let exits = members.map(|other| model.exits[other]).filter(|&exit| exit > 0.0);
            exits.fold(None, |range: Option<(f64, f64)>, exit| {
                Some(range.map_or((exit, exit), |(low, high)| (low.min(exit), high.max(exit))))
            })
        };
        let slow = range(true)?;
        let fast = range(false).unwrap_or((slow.1, slow.1));
        let grows = row(&model.rates, state).any(|(to, _)| inside[to]);
        grows.then_some(Self { state, inside, slow, fast })
    }
}
