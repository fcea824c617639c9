//! The gains of a search, round by round, and what follows from them.

/// What is left to gain is taken to be at most what so many rounds have just gained. That holds if each round gains up
/// to 0.84 of the last; most gain about 0.6.
const WINDOW: usize = 4;
/// A function with this many vertices gains in so many places at once that its gains are even, and one round less will
/// do.
pub(super) const MANY_VERTICES: usize = 1200;
/// A round that gains this many times what the one before did shows that pricing overlooks things. Each such *surprise*
/// lengthens the window by a round, up to twice its length.
const SURPRISE: f64 = 3.0;
/// From the first round on that gains less than this many times the tolerance, the search is *late*.
const LATE: f64 = 3.0;
/// A tolerance above this makes it late no sooner, since late rounds cost more, and a looser fit must not be slower.
const LOOSE: f64 = 1e-3;
/// From round to round, the gain that is expected falls and rises at most by these factors. One poor round says little.
const FALL: f64 = 4.0;
const RISE: f64 = 2.0;
/// No round works more closely than for a gain of this share of the tolerance.
const LEAST_EXPECTED: f64 = 0.1;

pub(super) struct Progress {
    tolerance: f64,
    /// The best likelihood so far, and how far that may be off.
    pub best: f64,
    error: f64,
    /// Those of the rounds since the last that went wrong.
    gains: Vec<f64>,
    surprises: usize,
    /// How many of the last gains make the estimate of the shortfall.
    window: usize,
    pub is_late: bool,
    /// Whether the next round has had a fair chance to gain.
    is_fair: bool,
    /// About what the next round will gain. It sets how closely that round works.
    pub expected: f64,
}

impl Progress {
    pub fn new(tolerance: f64, expected: f64) -> Self {
        Self {
            tolerance,
            best: f64::NEG_INFINITY,
            error: 0.0,
            gains: Vec::new(),
            surprises: 0,
            window: WINDOW,
            is_late: false,
            is_fair: false,
            expected,
        }
    }

    /// Takes the outcome of a round, and says whether it is the best so far, as far as its error lets one tell.
    pub fn record(&mut self, likelihood: f64, error: f64, vertices: usize) -> bool {
        let gain = likelihood - self.best;
        let is_best = gain > -self.error;
        if std::mem::replace(&mut self.is_fair, true) {
            let is_surprise = |last: &f64| gain > SURPRISE * last && gain > self.tolerance / 2.0;
            self.surprises += usize::from(self.gains.last().is_some_and(is_surprise));
            self.window = WINDOW + self.surprises.min(WINDOW) - usize::from(vertices >= MANY_VERTICES);
            self.is_late |= gain < LATE * self.tolerance.min(LOOSE);
            // A round that has lost what an earlier one had is as far from rest as one that has gained as much.
            self.gains.push(if is_best { gain.max(0.0) } else { -gain });
        }
        if gain.is_finite() {
            let expected = gain.clamp(self.expected / FALL, self.expected * RISE);
            self.expected = expected.clamp(LEAST_EXPECTED * self.tolerance, 1.0);
        }
        if is_best {
            (self.best, self.error) = (likelihood, error);
        }
        is_best
    }

    /// After a solver has failed, a round that gains nothing is no evidence. The next works less closely.
    pub fn forget(&mut self) {
        self.gains.clear();
        (self.is_fair, self.expected) = (false, (self.expected * RISE).min(1.0));
    }

    /// An estimate of what is left to gain, on the safe side.
    pub fn shortfall(&self) -> Option<f64> {
        let first = self.gains.len().checked_sub(self.window)?;
        Some(self.gains[first..].iter().sum::<f64>() + self.error)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounds_round_a_failure_are_no_evidence() {
        let mut progress = Progress::new(1e-6, 0.1);
        (0..=WINDOW).for_each(|_| _ = progress.record(-1.0, 1e-9, 10));
        assert_eq!(progress.shortfall(), Some(1e-9));
        progress.forget();
        (0..WINDOW).for_each(|_| _ = progress.record(-1.0, 1e-9, 10));
        assert_eq!(progress.shortfall(), None);
        assert!(!progress.record(-1.5, 1e-9, 10) && progress.shortfall() > Some(0.5));
    }

    #[test]
    fn a_gain_after_a_drought_asks_for_more_rounds() {
        let mut progress = Progress::new(1e-6, 0.1);
        for likelihood in [-2.0, -2.0, -1.0].into_iter().chain([-1.0; WINDOW]) {
            progress.record(likelihood, 0.0, 10);
        }
        assert_eq!(progress.shortfall(), Some(1.0));
        progress.record(-1.0, 0.0, 10);
        assert_eq!(progress.shortfall(), Some(0.0));
    }
}
