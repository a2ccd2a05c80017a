//! Sums of terms c Π xᵢ^aᵢ exp(λᵢ xᵢ), which stay such sums when a variable is integrated out.

use super::zone::{Moment, VARIABLES};

/// An exponential is replaced by its series where its integral would lose over three digits.
const CANCELLATION: f64 = 1e3;
/// That series ends at terms of this size.
const SERIES_END: f64 = 1e-14;

/// Times are whole ticks, and rates whole quanta, so that equal ones are known to be equal.
#[derive(Debug, Clone, Copy)]
pub(super) struct Units {
    pub tick: f64,
    pub quantum: f64,
}

impl Units {
    pub fn ticks(self, time: f64) -> i64 {
        (time / self.tick).round() as i64
    }

    pub fn time(self, ticks: i64) -> f64 {
        ticks as f64 * self.tick
    }

    pub fn quanta(self, rate: f64) -> i64 {
        (rate / self.quantum).round() as i64
    }

    fn rate(self, quanta: i64) -> f64 {
        quanta as f64 * self.quantum
    }
}

/// Variable 0 is always 0, and so has no power and no rate.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Monomial {
    powers: [u16; VARIABLES],
    rates: [i64; VARIABLES],
}

#[derive(Debug, Clone, Default)]
pub(super) struct Expolynomial(Vec<(Monomial, f64)>);

/// The function `factor` x^`power` exp(`rate` x) of one variable.
#[derive(Debug, Clone, Copy)]
pub(super) struct Factor {
    pub factor: f64,
    pub power: u16,
    pub rate: i64,
}

impl Factor {
    pub fn exponential(rate: i64) -> Self {
        Self { factor: 1.0, power: 0, rate }
    }
}

impl Expolynomial {
    pub fn one() -> Self {
        Self(vec![(Monomial::default(), 1.0)])
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Adds `weight` times `other`.
    pub fn add(&mut self, weight: f64, other: &Self) {
        self.0.extend(other.0.iter().map(|&(monomial, factor)| (monomial, weight * factor)));
        self.gather();
    }

    fn gather(&mut self) {
        self.0.sort_by_key(|term| term.0);
        self.0.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            kept.1 += if same { next.1 } else { 0.0 };
            same
        });
        self.0.retain(|term| term.1 != 0.0);
    }

    /// The product with the sum of `factors` at x = `to` − `from`.
    pub fn times(&self, factors: &[Factor], from: Moment, to: Moment, units: Units) -> Self {
        let mut product = Self::default();
        for (&term, factor) in self.0.iter().flat_map(|term| factors.iter().map(move |f| (term, f)))
        {
            let mut ways = factor.factor;
            for k in 0..=factor.power {
                let mut part = Self::default();
                part.push_at(
                    term,
                    Factor { factor: ways, power: factor.power - k, ..*factor },
                    to,
                    units,
                );
                let sign = if k % 2 == 0 { 1.0 } else { -1.0 };
                for term in part.0 {
                    product.push_at(
                        term,
                        Factor { factor: sign, power: k, rate: -factor.rate },
                        from,
                        units,
                    );
                }
                ways *= f64::from(factor.power - k) / f64::from(k + 1);
            }
        }
        product.gather();
        product
    }

    /// Adds the product of a term with `factor` at x = `at`.
    fn push_at(
        &mut self,
        (mut monomial, size): (Monomial, f64),
        factor: Factor,
        at: Moment,
        units: Units,
    ) {
        let shift = units.time(at.ticks);
        let mut size = size * factor.factor * (units.rate(factor.rate) * shift).exp();
        if at.variable == 0 {
            return self.0.push((monomial, size * shift.powi(factor.power.into())));
        }
        monomial.rates[at.variable] += factor.rate;
        monomial.powers[at.variable] += factor.power;
        self.0.push((monomial, size));
        for k in (0..factor.power).take_while(|_| shift != 0.0) {
            size *= shift * f64::from(factor.power - k) / f64::from(k + 1);
            monomial.powers[at.variable] -= 1;
            self.0.push((monomial, size));
        }
    }

    /// A function whose derivative by `variable` is this one, for values of it up to `span`.
    pub fn antiderivative(&self, variable: usize, span: f64, units: Units) -> Self {
        let mut terms = Vec::new();
        for &(mut monomial, mut size) in &self.0 {
            let (power, rate) = (monomial.powers[variable], units.rate(monomial.rates[variable]));
            let reach = (rate * span).abs();
            let loss = (1..=power).fold(1.0 / reach, |loss, k| loss * f64::from(k) / reach);
            if rate == 0.0 || loss > CANCELLATION {
                monomial.rates[variable] = 0;
                let mut bound = 1.0;
                for k in 1_u16.. {
                    monomial.powers[variable] = power + k;
                    terms.push((monomial, size / f64::from(power + k)));
                    (size, bound) = (size * rate / f64::from(k), bound * reach / f64::from(k));
                    if rate == 0.0 || bound < SERIES_END {
                        break;
                    }
                }
            } else {
                for k in (0..=power).rev() {
                    monomial.powers[variable] = k;
                    terms.push((monomial, size / rate));
                    size *= -f64::from(k) / rate;
                }
            }
        }
        let mut integral = Self(terms);
        integral.gather();
        integral
    }

    /// This function at `variable` = `high`, less that at `low`. With no `high` it has died out.
    pub fn between(
        &self,
        variable: usize,
        low: Moment,
        high: Option<Moment>,
        units: Units,
    ) -> Self {
        let mut difference = Self::default();
        for &(mut monomial, size) in &self.0 {
            let power = std::mem::take(&mut monomial.powers[variable]);
            let rate = std::mem::take(&mut monomial.rates[variable]);
            for (end, factor) in high.map(|high| (high, 1.0)).into_iter().chain([(low, -1.0)]) {
                difference.push_at((monomial, size), Factor { factor, power, rate }, end, units);
            }
        }
        difference.gather();
        difference
    }

    /// The same function, whose variable i is the one that was `old[i]`.
    pub fn renumbered(mut self, old: &[Moment]) -> Self {
        for (monomial, _) in &mut self.0 {
            let before = std::mem::take(monomial);
            for (new, old) in old.iter().enumerate() {
                (monomial.powers[new], monomial.rates[new]) =
                    (before.powers[old.variable], before.rates[old.variable]);
            }
        }
        self
    }

    /// The value of a function of variable 1 alone. At infinity it has died out.
    pub fn at(&self, x: f64, units: Units) -> f64 {
        let term = |(monomial, size): &(Monomial, f64)| {
            size * x.powi(monomial.powers[1].into()) * (units.rate(monomial.rates[1]) * x).exp()
        };
        if x.is_finite() { self.0.iter().map(term).sum() } else { 0.0 }
    }
}
