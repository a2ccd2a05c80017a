//! Laws made of atoms, and of intervals on which the density is a straight line.

use super::check::{self, fault};
use super::{Distribution, Shape};
use crate::Result;
use crate::digits::brief;
use crate::numeric::roots;
use std::sync::Arc;

/// The most values, or bins, of a law.
pub(super) const MAX_PIECES: usize = 1_000_000;
/// A sloping density's survival function is a parabola. This many chords are within 1e-6 of it.
const CHORDS: usize = 500;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Density {
    Flat,
    /// From 0 at the interval's start.
    Rising,
    /// To 0 at its end.
    Falling,
}

/// An interval with its probability. It is an atom if it has no width.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Piece {
    pub from: f64,
    pub to: f64,
    pub probability: f64,
    pub density: Density,
}

impl Piece {
    pub fn flat(from: f64, to: f64, probability: f64) -> Self {
        Self { from, to, probability, density: Density::Flat }
    }

    /// The time below which `share` of the piece lies.
    fn quantile(&self, share: f64) -> f64 {
        let along = match self.density {
            Density::Flat => share,
            Density::Rising => share.sqrt(),
            Density::Falling => 1.0 - (1.0 - share).sqrt(),
        };
        self.from + (self.to - self.from) * along
    }

    /// E[(X − `center`)ᵖ] within the piece, by the binomial theorem.
    fn moment(&self, power: u8, center: f64) -> f64 {
        let (start, width, mut binomial) = (self.from - center, self.to - self.from, 1.0);
        let terms = (0..=power).map(|k| {
            let order = f64::from(k);
            let of_unit = match self.density {
                Density::Flat => 1.0 / (order + 1.0),
                Density::Rising => 2.0 / (order + 2.0),
                Density::Falling => 2.0 / ((order + 1.0) * (order + 2.0)),
            };
            let term = binomial * start.powi((power - k).into()) * width.powi(k.into()) * of_unit;
            binomial *= f64::from(power - k) / (order + 1.0);
            term
        });
        terms.sum()
    }
}

/// Pieces in rising order, whose probabilities are positive and add up to 1.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Piecewise {
    pieces: Arc<[Piece]>,
    /// The probability of all after each piece. It is summed from the end, to keep a tail's digits.
    tails: Arc<[f64]>,
    mean: f64,
    scv: f64,
}

impl Piecewise {
    /// The pieces are in rising order, and their probabilities in proportion.
    pub fn new(pieces: impl IntoIterator<Item = Piece>) -> Self {
        let mut pieces: Vec<Piece> = pieces.into_iter().filter(|it| it.probability > 0.0).collect();
        let total: f64 = pieces.iter().map(|piece| piece.probability).sum();
        pieces.iter_mut().for_each(|piece| piece.probability /= total);
        let mut tails = vec![0.0; pieces.len()];
        for index in (1..pieces.len()).rev() {
            tails[index - 1] = tails[index] + pieces[index].probability;
        }
        let about = |power, center| -> f64 {
            pieces.iter().map(|piece| piece.probability * piece.moment(power, center)).sum()
        };
        let mean = about(1, 0.0);
        let scv = about(2, mean) / (mean * mean);
        Self { pieces: pieces.into(), tails: tails.into(), mean, scv }
    }

    pub fn pieces(&self) -> &[Piece] {
        &self.pieces
    }

    pub fn mean(&self) -> f64 {
        self.mean
    }

    pub fn scv(&self) -> f64 {
        self.scv
    }

    pub fn moment(&self, power: u8) -> f64 {
        self.pieces.iter().map(|piece| piece.probability * piece.moment(power, 0.0)).sum()
    }

    /// The least and the greatest time.
    pub fn bounds(&self) -> (f64, f64) {
        (self.pieces[0].from, self.pieces[self.pieces.len() - 1].to)
    }

    pub fn has_atoms(&self) -> bool {
        self.pieces.iter().any(|piece| piece.from == piece.to)
    }

    /// The time that is exceeded with probability `tail`, from 0 to 1.
    pub fn time_with_tail(&self, tail: f64) -> f64 {
        let index = self.tails.partition_point(|&after| after > tail);
        let piece = &self.pieces[index];
        piece.quantile((1.0 - (tail - self.tails[index]) / piece.probability).max(0.0))
    }

    /// A time drawn with a chance in proportion to its length, from two uniform numbers.
    pub fn by_length(&self, first: f64, second: f64) -> f64 {
        let mut left = first * self.mean;
        let holds = |piece: &&Piece| {
            left -= piece.probability * piece.moment(1, 0.0);
            left < 0.0
        };
        let piece = self.pieces.iter().find(holds).unwrap_or(&self.pieces[self.pieces.len() - 1]);
        // The part of the piece's mean that lies in its first `share`: the integral of its quantile.
        let partial = |share: f64| {
            let along = match piece.density {
                Density::Flat => share * share / 2.0,
                Density::Rising => 2.0 / 3.0 * share.powf(1.5),
                Density::Falling => share + 2.0 / 3.0 * ((1.0 - share).powf(1.5) - 1.0),
            };
            piece.from * share + (piece.to - piece.from) * along
        };
        let share = roots::bracketed(|it| partial(it) - second * partial(1.0), 0.0, 1.0, 1e-9);
        piece.quantile(share.unwrap_or(1.0))
    }

    pub fn stretched(&self, factor: f64) -> Self {
        let stretch = |it: &Piece| Piece { from: it.from * factor, to: it.to * factor, ..*it };
        let pieces = self.pieces.iter().map(stretch).collect();
        Self { pieces, tails: Arc::clone(&self.tails), mean: self.mean * factor, scv: self.scv }
    }

    /// Points of the survival function between which it is straight, or all but so.
    pub(super) fn corners(&self) -> Vec<(f64, f64)> {
        let mut corners = vec![(0.0, 1.0)];
        for (piece, tail) in self.pieces.iter().zip(&*self.tails) {
            let chords = if piece.density == Density::Flat { 1 } else { CHORDS };
            corners.extend((0..=chords).map(|step| {
                let along = step as f64 / chords as f64;
                let left = match piece.density {
                    Density::Flat => 1.0 - along,
                    Density::Rising => 1.0 - along * along,
                    Density::Falling => (1.0 - along).powi(2),
                };
                (piece.from + (piece.to - piece.from) * along, tail + piece.probability * left)
            }));
        }
        corners
    }
}

impl Distribution {
    /// The law whose density rises in a straight line from `min` to `mode`, and falls to `max`.
    pub fn triangular(min: f64, mode: f64, max: f64) -> Result<Self> {
        check::all([
            check::not_negative("min", min),
            check::not_negative("mode", mode),
            check::positive("max", max),
        ])?;
        if !(min..=max).contains(&mode) {
            let [min, mode, max] = [min, mode, max].map(brief);
            let message = format!("`mode` ({mode}) is not between `min` ({min}) and `max` ({max})");
            return Err(
                fault("mode", message, "give the least, the likeliest and the greatest").into()
            );
        }
        if min == max {
            return Self::deterministic(max);
        }
        let side =
            |from: f64, to: f64, density| Piece { from, to, probability: to - from, density };
        Self::of_pieces(
            "max",
            [side(min, mode, Density::Rising), side(mode, max, Density::Falling)],
        )
    }

    /// One of `values`, each with its probability.
    pub fn discrete(values: &[f64], probabilities: &[f64]) -> Result<Self> {
        check::at_most("values", values.len(), MAX_PIECES)?;
        check::all([
            check::length("probabilities", probabilities.len(), values.len(), "one for each value"),
            check::shares("probabilities", probabilities),
            check::each("values", values, check::not_negative),
        ])?;
        let atoms =
            values.iter().zip(probabilities).map(|(&at, &share)| Piece::flat(at, at, share));
        let mut atoms: Vec<Piece> = atoms.collect();
        atoms.sort_by(|a, b| a.from.total_cmp(&b.from));
        Self::of_pieces("values", atoms)
    }

    /// A time that falls between two neighbouring `edges` in proportion to `counts`, and anywhere
    /// there with equal chances. There is one edge more than counts.
    pub fn histogram(edges: &[f64], counts: &[f64]) -> Result<Self> {
        check::at_most("counts", counts.len(), MAX_PIECES)?;
        let why = "one more than `counts`: the start of each bin, and the end of the last";
        check::all([
            check::length("edges", edges.len(), counts.len() + 1, why),
            check::each("edges", edges, check::not_negative),
            check::each("counts", counts, check::not_negative),
        ])?;
        if let Some(at) = edges.windows(2).position(|pair| pair[0] >= pair[1]) {
            let message =
                format!("`edges` has {} after {}", brief(edges[at + 1]), brief(edges[at]));
            return Err(fault("edges", message, "list them in rising order, each once").into());
        }
        if counts.iter().all(|&count| count == 0.0) {
            return Err(fault("counts", "`counts` are all 0".into(), "give a bin a count").into());
        }
        let bins = edges.windows(2).zip(counts).map(|(ends, &n)| Piece::flat(ends[0], ends[1], n));
        Self::of_pieces("edges", bins)
    }

    /// `key` is blamed if the time is always 0.
    pub(super) fn of_pieces(key: &str, pieces: impl IntoIterator<Item = Piece>) -> Result<Self> {
        let law = Piecewise::new(pieces);
        if law.mean == 0.0 {
            return Err(fault(key, "the time is always 0".into(), "give a value above 0").into());
        }
        check::positive(key, law.mean)?;
        match law.bounds() {
            (least, greatest) if least == greatest => Self::deterministic(least),
            _ => Ok(Self::from_shape(Shape::Piecewise(law))),
        }
    }
}
