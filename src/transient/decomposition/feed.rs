//! The streams of jobs between nodes, and all that one node receives.

use crate::transient::laws::Laws;

/// The most phases of a bursty source that are passed on downstream, where they are called regimes.
pub(super) const REGIMES: usize = 4;

/// A rate from one lump to another.
pub(super) type Entry = (usize, usize, f64);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    Source(usize),
    Node(usize),
}

/// A Markovian arrival process at one moment.
#[derive(Debug, Clone, Default)]
pub(super) struct Stream {
    /// The law of its lump at time 0.
    pub start: Vec<f64>,
    /// For each lump, the phase of the bursty source that it follows, or 0.
    pub regimes: Vec<usize>,
    /// Its changes of lump without a job, and its jobs.
    pub silent: Vec<Entry>,
    pub sending: Vec<Entry>,
    /// Its mean rate, and the share by which the rate in each regime of its node exceeds that.
    pub rate: f64,
    pub surges: [f64; REGIMES],
}

impl Stream {
    pub fn of_source(laws: &Laws, source: usize, modulated: bool) -> Self {
        let map = &laws.sources[source];
        let pairs = || (0..map.order()).flat_map(|from| (0..map.order()).map(move |to| (from, to)));
        let entries = |rates: &crate::numeric::Matrix| {
            pairs()
                .map(|(from, to)| (from, to, rates[(from, to)]))
                .filter(|entry| entry.2 > 0.0)
                .collect()
        };
        Self {
            start: laws.first_phase(source),
            regimes: (0..map.order()).map(|phase| if modulated { phase } else { 0 }).collect(),
            silent: entries(&map.d0),
            sending: entries(&map.d1),
            rate: map.rate(),
            surges: [0.0; REGIMES],
        }
    }
}

/// One way into a node.
#[derive(Debug, Clone, Copy)]
pub(super) struct Input {
    pub origin: Origin,
    pub share: f64,
    /// Whether the node follows its lumps. If not, it is a Poisson stream of the same rate.
    pub followed: bool,
    /// Whether both nodes have the same regime, so that such a Poisson stream can rise and fall with
    /// it.
    pub shares_regime: bool,
}

/// A node's inputs as one process, whose lump has a digit for each input that is followed.
#[derive(Debug, Default)]
pub(super) struct Feed {
    inputs: Vec<Input>,
    pub start: Vec<f64>,
    pub regimes: Vec<usize>,
    pub silent: Vec<Entry>,
    pub arriving: Vec<Entry>,
    /// For each lump, the rate of all its moves, and of its arrivals.
    pub exits: Vec<f64>,
    pub rates: Vec<f64>,
}

impl Feed {
    /// Its regime is that of the input numbered `modulated`.
    pub fn new<'a>(
        inputs: &[Input],
        modulated: Option<usize>,
        stream: impl Fn(Origin) -> &'a Stream,
    ) -> Self {
        let mut lumps = vec![(1.0, 0)];
        for (at, input) in inputs.iter().enumerate().filter(|(_, input)| input.followed) {
            let stream = stream(input.origin);
            let with = |(own, &regime): (&f64, &usize)| {
                let (own, regime) = (*own, (modulated == Some(at)).then_some(regime));
                lumps.iter().map(move |&(share, other)| (own * share, regime.unwrap_or(other)))
            };
            lumps = stream.start.iter().zip(&stream.regimes).flat_map(with).collect();
        }
        let (start, regimes) = lumps.into_iter().unzip();
        Self { inputs: inputs.to_vec(), start, regimes, ..Self::default() }
    }

    pub fn size(&self) -> usize {
        self.start.len()
    }

    /// Takes the current rates of the streams, each with a factor on its speed.
    pub fn gather<'a>(&mut self, stream: impl Fn(Origin) -> (&'a Stream, f64)) {
        let size = self.size();
        self.silent.clear();
        self.arriving.clear();
        let (mut stride, mut poisson) = (1, [0.0; REGIMES]);
        for input in &self.inputs {
            let (stream, speed) = stream(input.origin);
            if !input.followed {
                for (rate, surge) in poisson.iter_mut().zip(stream.surges) {
                    *rate += speed
                        * input.share
                        * stream.rate
                        * (1.0 + f64::from(input.shares_regime) * surge);
                }
                continue;
            }
            let span = stride * stream.start.len();
            for rest in (0..size).step_by(span).flat_map(|block| block..block + stride) {
                let placed = |&(from, to, rate): &Entry, share: f64| {
                    (rest + from * stride, rest + to * stride, speed * share * rate)
                };
                self.silent.extend(stream.silent.iter().map(|entry| placed(entry, 1.0)));
                self.arriving.extend(stream.sending.iter().map(|entry| placed(entry, input.share)));
                let passing =
                    stream.sending.iter().filter(|entry| entry.0 != entry.1 && input.share < 1.0);
                self.silent.extend(passing.map(|entry| placed(entry, 1.0 - input.share)));
            }
            stride = span;
        }
        self.arriving.extend(
            (0..size)
                .map(|lump| (lump, lump, poisson[self.regimes[lump]]))
                .filter(|entry| entry.2 > 0.0),
        );
        self.rates.clear();
        self.rates.resize(size, 0.0);
        self.arriving.iter().for_each(|&(from, _, rate)| self.rates[from] += rate);
        self.exits.clone_from(&self.rates);
        self.silent.iter().for_each(|&(from, _, rate)| self.exits[from] += rate);
    }
}
