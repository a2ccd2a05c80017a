//! Doubts about the solution of a Petri net or a chain.

use super::{Concern, Place};
use crate::digits::brief;

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub(crate) enum NetWarning {
    #[error(
        "at {} {} the error bound is larger than asked for: {}",
        if *is_over_work { "work" } else { "time" },
        brief(*at),
        match is_estimate {
            true => "the method reached its limit of work; raise `--effort`, or accept a larger `--epsilon`",
            false => "floating-point arithmetic allows no less",
        }
    )]
    Inaccurate { at: f64, is_over_work: bool, is_estimate: bool },
    #[error("{0}")]
    ChainFile(String),
    #[error(
        "the steps of time do not divide every fixed delay, so a value near a jump, or one that \
         rests on a near tie, may be further off than its bound; round the delays to fewer digits"
    )]
    NoCommonStep,
    #[error(
        "the work's law has a heavy tail, which was followed up to {}; if the same work can be lost \
         again and again, the true moments are infinite",
        brief(*reach)
    )]
    HeavyWork { reach: f64 },
    #[error(
        "the long run depends on chance: the net can settle in {classes} sets of markings that it \
         never leaves, and the figures are means over them"
    )]
    SeveralEnds { classes: usize },
    #[error(
        "the simulation ended after {events} firings, with place `{place}` known to within \
         {:.1} %; allow more with `--events`",
        100.0 * share
    )]
    ShortRun { events: u64, place: String, share: f64 },
}

impl Concern for NetWarning {
    fn identify(&self) -> (&'static str, Option<Place>) {
        match self {
            Self::Inaccurate { .. } => ("bound-missed", None),
            Self::ChainFile(_) => ("chain-file", None),
            Self::NoCommonStep => ("no-common-step", None),
            Self::HeavyWork { .. } => ("heavy-work", None),
            Self::SeveralEnds { .. } => ("several-ends", None),
            Self::ShortRun { place, .. } => ("net-short-run", Some(Place::Node(place.clone()))),
        }
    }
}
