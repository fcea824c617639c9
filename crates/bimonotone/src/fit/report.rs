//! How a fit went, and what a test found.

use crate::runtime::{Message, Setting, message};

/// Why a fit stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The likelihood came within the tolerance of an estimated upper bound. Only fits saved by version 0.1 say this.
    GapClosed,
    /// The last rounds of the search gained less than the tolerance in all, and the fit obeys what every optimum does.
    NoMoreGain,
    /// The time limit came first.
    TimeLimit,
    /// The search reached its limit on rounds, rounding errors ended it, or the fit failed a check.
    Stalled,
    /// A component of a mixture collapsed onto a few points, or onto a line.
    Collapsed,
}

/// How a fit went.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FitReport {
    /// The natural logarithm of the density, in the data's units, averaged over the observations by weight.
    pub mean_log_likelihood: f64,
    /// The number of rows with a positive weight.
    pub observations: usize,
    /// Their weighted covariance matrix, times n/(n − 1), where n is the sum of the weights if
    /// those are whole, and else the number of rows. A fit that version 0.1 saved may have none.
    pub sample_covariance: Option<[[f64; 2]; 2]>,
    /// Why it stopped.
    pub stop: Stop,
    /// For a large sample at a loose tolerance: an estimate, on the safe side, of how far the mean log-likelihood is
    /// below the optimum.
    pub gap: Option<f64>,
    /// The shortfall that was allowed.
    pub tolerance: f64,
    /// How many rounds the search took.
    pub rounds: usize,
}

impl FitReport {
    /// Whether the fit reached the optimum, to its tolerance. If not, it is still a density of its model.
    pub fn converged(&self) -> bool {
        matches!(self.stop, Stop::GapClosed | Stop::NoMoreGain)
    }

    /// One sentence on how convergence was judged.
    pub fn verdict(&self) -> String {
        self.verdict_message().worded(Setting::to_string)
    }

    /// The same, for a front end that puts settings in its own words.
    #[doc(hidden)]
    pub fn verdict_message(&self) -> Message {
        let tolerance = self.tolerance;
        let rounds = format!("{} round{}", self.rounds, if self.rounds == 1 { "" } else { "s" });
        let early = |cause: &str, way_out: Message| match self.gap {
            Some(gap) => message!(
                "stopped early{cause}, after {rounds}, an estimated {gap:.1e} below the optimum; ",
                way_out
            ),
            None => message!(
                "stopped early{cause}, after {rounds}, with no bound on what is left to gain; ",
                way_out
            ),
        };
        let gap = self.gap.unwrap_or(tolerance);
        match self.stop {
            Stop::GapClosed => message!(
                "converged in {rounds}: it is {gap:.1e} below an estimated upper bound on the likelihood, within the tolerance of {tolerance:e}"
            ),
            Stop::NoMoreGain => message!(
                "converged in {rounds}: the last searches for a better density gained less than the tolerance of \
                 {tolerance:e}; that is evidence, not a proof"
            ),
            Stop::TimeLimit => early(" by the time limit", message!("raise ", Setting::TIME_LIMIT)),
            Stop::Collapsed => {
                early(" as a component collapsed", message!("try fewer ", Setting::COMPONENTS))
            }
            Stop::Stalled => early("", message!("try a larger ", Setting::TOLERANCE)),
        }
    }
}

/// The outcome of [`Observations::test`](crate::Observations::test) or
/// [`Dataset::test_log_concavity`](crate::Dataset::test_log_concavity), which say what each number is.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Test {
    /// A large one speaks against the model.
    pub statistic: f64,
    /// Under the model, it is at most α with a probability of at most α.
    pub p_value: f64,
    /// How many times the rows were shuffled. That is fewer than were asked for if the time limit came first.
    pub replicates: usize,
}
