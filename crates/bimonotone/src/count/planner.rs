//! The one place that chooses among engines.
//!
//! Each engine that applies makes an [`Offer`]. At first that is a guess, since a firm estimate needs planning, which
//! can take as long as a count. The planner refines the best offer that may fit the memory, until the best one is firm.

use std::fmt;

use crate::runtime::{Budget, Error, Options, Result, memory::describe, within_reach};

/// A job that takes longer than this many seconds says so first.
const LONG_JOB: f64 = 60.0;
/// Planning that takes fewer seconds is done for a guess, and for the need that a refusal states.
const QUICK_PLANNING: f64 = 0.1;
const REFUSAL_PLANNING: f64 = 3.0;
/// A job is refused for its time limit only if it would miss that even at this many times its estimated speed.
const BENEFIT_OF_DOUBT: f64 = 10.0;
/// Beyond this many bytes, twice the memory must save a tenth of the time.
const MODEST_BYTES: f64 = 1e9;
const WORTH_OF_MEMORY: f64 = 0.15;
/// The least memory of a count is that of an engine which is at most this many times as slow as the chosen one.
const SLOWEST_FALLBACK: f64 = 10.0;
/// An engine that is estimated not to fit, but may, goes first only if it would be this many times as fast.
const LONG_SHOT: f64 = 30.0;
/// A split sweep is laid out for its budget, and with more memory it may need this many times what it did with less.
const LAYOUT_SLACK: f64 = 1.02;
/// What the process holds beside its job: the program itself, stacks and buffers.
const PROCESS_BYTES: f64 = 7e6;

/// What a count would take. It is made by [`Family::plan`](crate::Family::plan). What is not known is `None`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// The name of the engine that would count.
    pub engine: &'static str,
    /// An estimate of the time, with planning, on the threads that are allowed.
    pub seconds: Option<f64>,
    /// The memory of the whole process, within the limits that are set.
    pub bytes: Option<u64>,
    /// The least limit on memory under which the count runs, perhaps far more slowly.
    pub least_bytes: Option<u64>,
}

impl Plan {
    pub(crate) fn unknown(engine: &'static str) -> Self {
        Self { engine, seconds: None, bytes: None, least_bytes: None }
    }
}

/// Writes one line each for the engine, the time, the memory and the least memory.
impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let known = |text: Option<String>| text.unwrap_or("unknown".into());
        let [memory, least] =
            [self.bytes, self.least_bytes].map(|bytes| known(bytes.map(|bytes| describe(bytes as f64))));
        let time = known(self.seconds.map(|seconds| format!("about {}", duration(seconds))));
        write!(f, "engine: {}\ntime: {time}\nmemory: {memory}\nleast memory: {least}", self.engine)
    }
}

impl From<Estimate> for Plan {
    fn from(Estimate { engine, cost }: Estimate) -> Self {
        if cost.seconds.is_infinite() {
            return Self::unknown(engine);
        }
        let [bytes, least_bytes] =
            [cost.bytes + PROCESS_BYTES, cost.least_bytes.max(1.0)].map(|bytes| Some(bytes.ceil() as u64));
        Self { engine, seconds: Some(cost.seconds), bytes, least_bytes }
    }
}

/// The time of some work, the memory that it takes within its budget, and the least with which it runs.
#[derive(Clone, Copy, Default)]
pub(crate) struct Cost {
    pub seconds: f64,
    pub bytes: f64,
    pub least_bytes: f64,
}

impl Cost {
    pub const UNKNOWN: Self = Self { seconds: f64::INFINITY, bytes: 0.0, least_bytes: 0.0 };

    /// Of work that takes the same memory under any budget.
    pub fn fixed(seconds: f64, bytes: f64) -> Self {
        Self { seconds, bytes, least_bytes: bytes }
    }

    /// Of work that ends at the latest when it has filled the budget.
    pub fn within(self, budget: Budget) -> Self {
        let share = (budget.bytes as f64 / self.bytes).min(1.0);
        Self { seconds: share * self.seconds, bytes: share * self.bytes, ..self }
    }

    /// The cost of this work and then some other.
    pub fn then(self, other: Self) -> Self {
        Self {
            seconds: self.seconds + other.seconds,
            bytes: self.bytes.max(other.bytes),
            least_bytes: self.least_bytes.max(other.least_bytes),
        }
    }
}

/// An engine, and its cost.
#[derive(Clone, Copy)]
pub(crate) struct Estimate {
    pub engine: &'static str,
    pub cost: Cost,
}

impl Estimate {
    /// Tells the user of long work, and refuses what is sure to miss the time limit with nothing saved.
    pub fn announce(self, options: &Options) -> Result<()> {
        let Self { engine, cost } = self;
        if cost.seconds.is_infinite() {
            return Ok(());
        }
        if options.saving().is_none() {
            options.require_time(cost.seconds / BENEFIT_OF_DOUBT)?;
        }
        if cost.seconds > LONG_JOB {
            let (time, memory) = (duration(cost.seconds), describe(cost.bytes + PROCESS_BYTES));
            options.note(format!(
                "this will take about {time} and {memory} of memory, by the engine \"{engine}\""
            ));
        }
        Ok(())
    }
}

/// What the planner minimises: the time, with a charge for memory.
pub(crate) fn price(seconds: f64, bytes: f64) -> f64 {
    seconds * (bytes / MODEST_BYTES).max(1.0).powf(WORTH_OF_MEMORY)
}

fn duration(seconds: f64) -> String {
    let units = [("years", 31_557_600.0), ("days", 86_400.0), ("hours", 3600.0), ("minutes", 60.0)];
    let (unit, length) =
        units.into_iter().find(|(_, length)| seconds >= 2.0 * length).unwrap_or(("seconds", 1.0));
    format!("{:.*} {unit}", usize::from(seconds < 2.0), seconds / length)
}

type Refine<'a, T> = Box<dyn FnOnce() -> Result<Vec<Offer<'a, T>>> + 'a>;

/// One way to do a job. `T` is whatever the caller needs to run it.
pub(crate) struct Offer<'a, T> {
    engine: &'static str,
    /// Its `seconds` include the planning that is yet to be done.
    cost: Cost,
    /// With less memory it surely fails.
    sure_bytes: f64,
    state: State<'a, T>,
}

enum State<'a, T> {
    Guess {
        planning_seconds: f64,
        refine: Refine<'a, T>,
    },
    Firm(T),
    /// Firm, but past the budget. What it had prepared is freed.
    TooLarge,
    Refused(Error),
}

/// An engine's first word on a job.
pub(crate) struct Guess {
    pub planning_seconds: f64,
    pub running_seconds: f64,
    /// With less memory it surely fails.
    pub sure_bytes: f64,
}

impl<'a, T> Offer<'a, T> {
    /// `refine` does the planning. It gives better guesses or firm offers, or fails at a limit.
    pub fn guess(
        engine: &'static str,
        guess: Guess,
        refine: impl FnOnce() -> Result<Vec<Self>> + 'a,
    ) -> Self {
        let Guess { planning_seconds, running_seconds, sure_bytes } = guess;
        let state = State::Guess { planning_seconds, refine: Box::new(refine) };
        Self { engine, cost: Cost::fixed(planning_seconds + running_seconds, sure_bytes), sure_bytes, state }
    }

    pub fn firm(engine: &'static str, cost: Cost, work: T) -> Self {
        Self { engine, cost, sure_bytes: cost.least_bytes, state: State::Firm(work) }
    }

    /// For an engine whose memory is only an estimate: it is tried unless the budget is below this.
    pub fn tried_from(self, sure_bytes: f64) -> Self {
        Self { sure_bytes, ..self }
    }

    pub fn refused(engine: &'static str, error: Error) -> Self {
        let sure_bytes = error.needed_bytes().map_or(f64::INFINITY, |bytes| bytes as f64);
        Self { engine, cost: Cost::fixed(0.0, sure_bytes), sure_bytes, state: State::Refused(error) }
    }

    fn planning_seconds(&self) -> Option<f64> {
        match self.state {
            State::Guess { planning_seconds, .. } => Some(planning_seconds),
            _ => None,
        }
    }
}

/// A firm offer that fits.
pub(crate) struct Choice<T> {
    pub engine: &'static str,
    pub cost: Cost,
    pub work: T,
}

pub(crate) struct Planner<'a, T> {
    /// What a refusal calls the job.
    job: &'static str,
    offers: Vec<Offer<'a, T>>,
    /// The estimated time of the planning so far.
    planning_seconds: f64,
    budget: Budget,
    options: &'a Options,
}

impl<'a, T> Planner<'a, T> {
    pub fn new(job: &'static str, offers: Vec<Offer<'a, T>>, budget: Budget, options: &'a Options) -> Self {
        let mut planner = Self { job, offers: Vec::new(), planning_seconds: 0.0, budget, options };
        for offer in offers {
            planner.add(offer);
        }
        planner
    }

    /// The best offer that fits. If there is none, the error states the least need of any.
    pub fn choose(mut self) -> Result<Choice<T>> {
        match self.next_within(f64::INFINITY)? {
            Some(choice) => Ok(choice),
            None => Err(self.refusal()?),
        }
    }

    /// Gives the best offer that fits to `run`. An engine whose memory is only an estimate may yet run out of it, and
    /// then the next has its turn.
    pub fn run<R>(mut self, mut run: impl FnMut(&Choice<T>) -> Result<R>) -> Result<R> {
        while let Some(choice) = self.next_within(f64::INFINITY)? {
            match run(&choice) {
                Err(error) if error.is_short_of_memory() => self.add_failure(&choice, error),
                outcome => return outcome,
            }
        }
        Err(self.refusal()?)
    }

    fn add_failure(&mut self, choice: &Choice<T>, error: Error) {
        let error = match self.budget.holds(choice.cost.bytes) {
            true => error,
            false => self.budget.refusal(self.job, choice.cost.bytes, ", by a rough estimate"),
        };
        self.add(Offer::refused(choice.engine, error));
    }

    /// Takes the best of the offers that are left, unless it takes more than `seconds`.
    pub fn next_within(&mut self, seconds: f64) -> Result<Option<Choice<T>>> {
        while let Some(best) = self.best().filter(|&best| self.offers[best].cost.seconds <= seconds) {
            let offer = self.offers.remove(best);
            if let State::Firm(work) = offer.state {
                return Ok(Some(Choice { engine: offer.engine, cost: offer.cost, work }));
            }
            self.refine(offer)?;
        }
        Ok(None)
    }

    /// Whether any engine applies.
    pub fn has_offers(&self) -> bool {
        !self.offers.is_empty()
    }

    /// The seconds of the best offer that may fit, without any planning.
    pub fn least_seconds(&self) -> Option<f64> {
        self.best().map(|best| self.offers[best].cost.seconds)
    }

    /// The best offer that may fit, after quick planning only.
    pub fn guess(mut self) -> Result<Option<Estimate>> {
        while let Some(best) = self.best() {
            let offer = self.offers.remove(best);
            if offer.planning_seconds().is_none_or(|seconds| seconds > QUICK_PLANNING) {
                return Ok(Some(Estimate { engine: offer.engine, cost: offer.cost }));
            }
            self.refine(offer)?;
        }
        Ok(None)
    }

    /// The engine that would be chosen, and the cost with planning. If none fits, that which needs the least memory.
    pub fn foresee(mut self) -> Result<Estimate> {
        // A plan does not count on luck.
        for offer in std::mem::take(&mut self.offers) {
            self.add(Offer { sure_bytes: offer.cost.least_bytes, ..offer });
        }
        let Some(Choice { engine, mut cost, .. }) = self.next_within(f64::INFINITY)? else {
            let leanest = self.leanest(f64::INFINITY)?;
            return match leanest.filter(|offer| matches!(offer.state, State::TooLarge)) {
                Some(&Offer { engine, cost, .. }) => {
                    self.options.note(format!(
                        "{} does not fit the memory here, so this is the plan that needs least",
                        self.job
                    ));
                    Ok(Estimate { engine, cost: cost.then(Cost::fixed(self.planning_seconds, 0.0)) })
                }
                None => Err(self.refusal()?),
            };
        };
        cost.seconds += self.planning_seconds;
        while let Some(other) = self.next_leaner(cost)? {
            cost.least_bytes = cost.least_bytes.min(other.least_bytes);
        }
        Ok(Estimate { engine, cost })
    }

    /// Takes an offer that may need less memory than this work, and is not far slower.
    fn next_leaner(&mut self, chosen: Cost) -> Result<Option<Cost>> {
        self.offers.retain(|offer| offer.sure_bytes < chosen.least_bytes);
        Ok(self.next_within(SLOWEST_FALLBACK * chosen.seconds)?.map(|choice| choice.cost))
    }

    fn add(&mut self, mut offer: Offer<'a, T>) {
        if matches!(offer.state, State::Firm(_)) && !self.budget.holds(offer.sure_bytes) {
            offer.state = State::TooLarge;
        }
        self.offers.push(offer);
    }

    fn best(&self) -> Option<usize> {
        let is_open = |&at: &usize| {
            let offer = &self.offers[at];
            matches!(offer.state, State::Guess { .. } | State::Firm(_)) && self.budget.holds(offer.sure_bytes)
        };
        let price = |at: usize| {
            let Cost { seconds, bytes, least_bytes } = self.offers[at].cost;
            price(seconds, bytes) * if self.budget.holds(least_bytes) { 1.0 } else { LONG_SHOT }
        };
        (0..self.offers.len()).filter(is_open).min_by(|&a, &b| price(a).total_cmp(&price(b)))
    }

    fn refine(&mut self, offer: Offer<'a, T>) -> Result<()> {
        let State::Guess { planning_seconds, refine } = offer.state else { return Ok(()) };
        if planning_seconds > REFUSAL_PLANNING && offer.cost.seconds > LONG_JOB {
            let (planning, whole) = (duration(planning_seconds), duration(offer.cost.seconds));
            self.options
                .note(format!("planning will take about {planning}, and the whole job perhaps {whole}"));
        }
        self.planning_seconds += planning_seconds;
        match within_reach(refine())? {
            Ok(offers) => offers.into_iter().for_each(|offer| self.add(offer)),
            Err(error) => {
                self.options.check_cancel()?;
                self.add(Offer::refused(offer.engine, error));
            }
        }
        Ok(())
    }

    /// The offer that needs the least memory, after up to so many more seconds of planning.
    fn leanest(&mut self, seconds: f64) -> Result<Option<&Offer<'a, T>>> {
        let until = self.planning_seconds + seconds;
        loop {
            let need = |at: usize| self.offers[at].sure_bytes;
            let Some(least) = (0..self.offers.len()).min_by(|&a, &b| need(a).total_cmp(&need(b))) else {
                return Ok(None);
            };
            if self.offers[least].planning_seconds().is_none_or(|more| self.planning_seconds + more > until) {
                return Ok(Some(&self.offers[least]));
            }
            let offer = self.offers.remove(least);
            self.refine(offer)?;
        }
    }

    fn refusal(&mut self) -> Result<Error> {
        let (job, budget) = (self.job, self.budget);
        Ok(match self.leanest(REFUSAL_PLANNING)? {
            Some(Offer { state: State::Refused(error), .. }) => error.clone(),
            Some(offer) => {
                let is_exact =
                    offer.planning_seconds().is_none() && offer.sure_bytes == offer.cost.least_bytes;
                budget.refusal(
                    job,
                    offer.sure_bytes * if is_exact { LAYOUT_SLACK } else { 1.0 },
                    if is_exact { "" } else { " or more" },
                )
            }
            None => Error::limit(format!("{job} is out of reach of every engine; use fewer points")),
        })
    }
}
