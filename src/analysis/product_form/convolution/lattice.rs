//! Power series in one variable for each closed chain, cut at the chains' populations.

/// Smaller terms count as 0. A product of two larger ones is never subnormal, which would be slow.
pub(super) const FLOOR: f64 = 1e-150;

pub(super) fn floored(value: f64) -> f64 {
    if value < FLOOR { 0.0 } else { value }
}

/// The chance that a job at a station is of each closed chain, or of an open one. It stands for the
/// polynomial x(z) = `open` + Σ `closed[r]` zᵣ.
#[derive(Debug, Clone)]
pub(super) struct Mix {
    pub open: f64,
    pub closed: Vec<f64>,
}

/// Σ aₖ xᵏ. The first aₖ are `head`, and the j-th after them is (`level` + `slope` j) `ratio`ʲ⁻¹.
#[derive(Debug, Clone)]
pub(super) struct Series {
    pub head: Vec<f64>,
    pub level: f64,
    pub slope: f64,
    pub ratio: f64,
}

/// Every vector of populations up to some largest, laid out in rows along the longest chain.
#[derive(Debug)]
pub(super) struct Lattice {
    sizes: Vec<usize>,
    strides: Vec<usize>,
    /// The chain along the rows, unless there is no chain.
    inner: Option<usize>,
}

impl Lattice {
    pub fn new(populations: &[usize]) -> Self {
        let sizes: Vec<usize> = populations.iter().map(|jobs| jobs + 1).collect();
        let mut order: Vec<usize> = (0..sizes.len()).collect();
        order.sort_by_key(|&chain| std::cmp::Reverse(sizes[chain]));
        let (mut strides, mut stride) = (vec![0; sizes.len()], 1);
        for &chain in &order {
            strides[chain] = stride;
            stride *= sizes[chain];
        }
        Self { sizes, strides, inner: order.first().copied() }
    }

    pub fn len(&self) -> usize {
        self.sizes.iter().product()
    }

    pub fn chains(&self) -> usize {
        self.sizes.len()
    }

    fn width(&self) -> usize {
        self.inner.map_or(1, |chain| self.sizes[chain])
    }

    pub fn index(&self, jobs: &[usize]) -> usize {
        jobs.iter().zip(&self.strides).map(|(jobs, stride)| jobs * stride).sum()
    }

    /// The index of one job fewer in `chain`, if it has any.
    pub fn below(&self, index: usize, chain: usize) -> Option<usize> {
        (self.jobs(index, chain) > 0).then(|| index - self.strides[chain])
    }

    fn jobs(&self, index: usize, chain: usize) -> usize {
        index / self.strides[chain] % self.sizes[chain]
    }

    fn outer(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.sizes.len()).filter(|&chain| Some(chain) != self.inner)
    }

    /// The product of one series for each chain.
    pub fn product(&self, term: impl Fn(usize, usize) -> f64) -> Vec<f64> {
        let row: Vec<f64> = (0..self.width())
            .map(|jobs| self.inner.map_or(1.0, |chain| term(chain, jobs)))
            .collect();
        let mut terms = Vec::with_capacity(self.len());
        for start in (0..self.len()).step_by(row.len()) {
            let factor: f64 =
                self.outer().map(|chain| term(chain, self.jobs(start, chain))).product();
            terms.extend(row.iter().map(|&term| floored(floored(factor) * floored(term))));
        }
        terms
    }

    /// `terms` times `series` at x = `mix`, by Horner's rule. Nothing is ever subtracted.
    pub fn multiply(&self, terms: &[f64], series: &Series, mix: &Mix) -> Vec<f64> {
        let (level, slope) = (floored(series.level), floored(series.slope));
        let mut sum = vec![0.0; terms.len()];
        let mut head = &series.head[..];
        if slope > 0.0 {
            self.add_and_divide(&mut sum, slope, terms, series.ratio, mix);
        }
        if level + slope > 0.0 {
            self.add_and_divide(&mut sum, level, terms, series.ratio, mix);
        } else {
            head = &head[..head.iter().rposition(|&a| a >= FLOOR).map_or(0, |last| last + 1)];
        }
        let mut next = if head.is_empty() { Vec::new() } else { sum.clone() };
        for &coefficient in head.iter().rev() {
            self.horner_step(&mut next, floored(coefficient), terms, &sum, mix);
            std::mem::swap(&mut sum, &mut next);
        }
        sum
    }

    /// `next` = `coefficient` · `terms` + x · `sum`.
    fn horner_step(
        &self,
        next: &mut [f64],
        coefficient: f64,
        terms: &[f64],
        sum: &[f64],
        mix: &Mix,
    ) {
        let (width, along) = (self.width(), self.inner.map_or(0.0, |chain| mix.closed[chain]));
        for (row, start) in next.chunks_mut(width).zip((0..).step_by(width)) {
            let (terms, own) = (&terms[start..][..width], &sum[start..][..width]);
            row[0] = floored(coefficient * terms[0] + mix.open * own[0]);
            for (((next, term), same), before) in
                row[1..].iter_mut().zip(&terms[1..]).zip(&own[1..]).zip(own)
            {
                *next = floored(coefficient * term + mix.open * same + along * before);
            }
            self.add_rows_below(row, start, sum, 1.0, mix);
        }
    }

    /// `sum` = (`sum` + `coefficient` · `terms`) / (1 − `ratio` x), which is Buzen's recursion.
    fn add_and_divide(
        &self,
        sum: &mut [f64],
        coefficient: f64,
        terms: &[f64],
        ratio: f64,
        mix: &Mix,
    ) {
        let (width, scale) = (self.width(), (1.0 - ratio * mix.open).recip());
        let along = scale * ratio * self.inner.map_or(0.0, |chain| mix.closed[chain]);
        for start in (0..sum.len()).step_by(width) {
            let (done, rest) = sum.split_at_mut(start);
            let row = &mut rest[..width];
            self.add_rows_below(row, start, done, ratio, mix);
            let mut before = 0.0;
            for (value, term) in row.iter_mut().zip(&terms[start..]) {
                before = floored(scale * (*value + coefficient * term) + along * before);
                *value = before;
            }
        }
    }

    /// Adds to the row at `start` what the other rows of `terms` give to `factor` x · `terms`.
    fn add_rows_below(&self, row: &mut [f64], start: usize, terms: &[f64], factor: f64, mix: &Mix) {
        for chain in self.outer().filter(|&chain| mix.closed[chain] > 0.0) {
            if let Some(below) = self.below(start, chain) {
                let weight = factor * mix.closed[chain];
                row.iter_mut().zip(&terms[below..]).for_each(|(sum, term)| *sum += weight * term);
            }
        }
    }

    /// The term at `index` of the product of `ours` and `theirs`, split by the degree in `ours`.
    pub fn product_by_degree(&self, ours: &[f64], theirs: &[f64], index: usize) -> Vec<f64> {
        let degree =
            |index| (0..self.sizes.len()).map(|chain| self.jobs(index, chain)).sum::<usize>();
        let mut sums = vec![0.0; degree(index) + 1];
        let length = index % self.width() + 1;
        for start in (0..=index).step_by(self.width()) {
            if self.outer().all(|chain| self.jobs(start, chain) <= self.jobs(index, chain)) {
                let pairs =
                    ours[start..][..length].iter().zip(theirs[..=index - start].iter().rev());
                sums[degree(start)..].iter_mut().zip(pairs).for_each(|(sum, (a, b))| *sum += a * b);
            }
        }
        sums
    }
}
