//! Takes a computation through every sequence of its random choices, by running it again.

/// The golden ratio's fraction, whose multiples spread evenly over 0 to 1.
const GOLDEN: f64 = 0.618_033_988_749_894_9;

#[derive(Debug, Clone, Default)]
pub(super) struct Script {
    /// Each choice of the current run, and how many options it had.
    choices: Vec<(usize, usize)>,
    made: usize,
    /// The product of the chances of the choices made.
    pub chance: f64,
    /// If set, there is only one run, in which options come as often as their chances say.
    pub draw: Option<f64>,
}

impl Script {
    /// Begins the first run.
    pub fn reset(&mut self) {
        self.choices.clear();
        (self.made, self.chance) = (0, 1.0);
    }

    /// Begins the next run, if there is one.
    pub fn advance(&mut self) -> bool {
        (self.made, self.chance) = (0, 1.0);
        while let Some((chosen, count)) = self.choices.pop() {
            if chosen + 1 < count {
                self.choices.push((chosen + 1, count));
                return true;
            }
        }
        false
    }

    /// How many choices this run has made.
    pub fn depth(&self) -> usize {
        self.made
    }

    /// One of `0..count`.
    pub fn choose(&mut self, count: usize, chance: impl Fn(usize) -> f64) -> usize {
        if count == 1 {
            return 0;
        }
        if let Some(draw) = &mut self.draw {
            *draw = (*draw + GOLDEN).fract();
            let mut left = *draw;
            let is_drawn = |&option: &usize| {
                left -= chance(option);
                left < 0.0
            };
            return (0..count).find(is_drawn).unwrap_or(count - 1);
        }
        if self.made == self.choices.len() {
            self.choices.push((0, count));
        }
        let (chosen, _) = self.choices[self.made];
        self.made += 1;
        self.chance *= chance(chosen);
        chosen
    }

    /// One of these values, each with its chance.
    pub fn among<T: Copy>(&mut self, options: &[(T, f64)]) -> T {
        options[self.choose(options.len(), |option| options[option].1)].0
    }
}
