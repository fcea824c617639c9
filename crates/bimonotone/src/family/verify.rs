//! A second computation of a count, by the most independent route that is within reach.

use std::fmt;

use dashu_int::UBig;

use self::Independence::{High, Low, Medium};
use super::{Family, Method, Shard, ranks::Ranks, regular::Tested};
use crate::{
    count::{
        Engine, Question, Task, offers,
        planner::Choice,
        sum_over_terms,
        sweep::{Sweep, residues},
        two_rows::TwoRows,
        with_checkpoint,
    },
    geometry::{Count, Flags, Selection},
    paper::algorithms::recursions::by_recursion,
    runtime::{Error, ErrorKind, Result, Setting, message, within_reach},
};

/// The largest family that the paper's algorithms recount, and the memory that the ranking may take.
const MOST_TO_SEARCH: u64 = 2_000_000;
const MOST_TO_RANK: u64 = 600 << 20;

/// Another engine may take this many times as long as the first count, or as a moment of so many seconds. Else the
/// family is parted by an edge.
const SLOWEST_SECOND: f64 = 3.0;
const MOMENT: f64 = 0.01;

/// How little a second computation shares with the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Independence {
    /// The same steps on other numbers.
    Low,
    /// The same idea, with other steps or other code.
    Medium,
    /// Another algorithm, or a proof.
    High,
}

/// Writes `low`, `medium` or `high`.
impl fmt::Display for Independence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Low => "low",
            Medium => "medium",
            High => "high",
        })
    }
}

/// How a count was confirmed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verification {
    /// The second computation.
    pub route: String,
    /// How independent of the first it is.
    pub independence: Independence,
    /// What it shares with the first, and so which faults it could not show.
    pub reason: String,
}

/// Whether a route agrees with the count, and what that would show. `None` if the route does not apply.
type Recount = Option<(bool, Verification)>;

fn recount(agrees: bool, route: &str, independence: Independence, reason: &str) -> Result<Recount> {
    Ok(Some((agrees, Verification { route: route.into(), independence, reason: reason.into() })))
}

impl Family {
    /// Confirms `count`, which `method` gave, by another route. Fails with
    /// [`ErrorKind::Mismatch`] if the two differ, and with [`ErrorKind::Limit`] if no other route is within reach.
    pub fn verify(&self, count: &Count, method: Method) -> Result<Verification> {
        let second = self.clone().with_options(self.options.with_checkpoint_in("verify").started());
        let routes = [
            Self::by_obstacle,
            Self::by_certificates,
            Self::by_search,
            Self::by_lemmas,
            Self::by_ranking,
            Self::by_other_sweep,
        ];
        for route in routes {
            match route(&second, count, method) {
                Ok(Some((true, verification))) => return Ok(verification),
                Ok(Some((false, Verification { route, .. }))) => {
                    return Err(Error::mismatch(format!(
                        "the count {count} is not confirmed: {route} disagrees"
                    )));
                }
                Err(error) if error.kind() != ErrorKind::Limit || self.needs_regularity_tests() => {
                    return Err(error);
                }
                _ => second.options.check_cancel()?,
            }
        }
        Err(Error::limit(message!(
            "no second route to this count is within reach, so it is not confirmed; more ",
            Setting::MEMORY,
            " may help"
        )))
    }

    fn by_obstacle(&self, count: &Count, _: Method) -> Result<Recount> {
        let (route, reason) =
            match self.selection.configuration.falling_hull_side().filter(|_| !self.selection.flags.all) {
                Some(_) => {
                    ("the falling side of the hull", "it is a proof, as some cell has a side along it")
                }
                None if self.selection.obstacle().is_some() => {
                    ("the conditions on edges", "it is a proof, as no subdivision meets them")
                }
                None => return Ok(None),
            };
        recount(*count == 0, route, High, reason)
    }

    fn by_certificates(&self, count: &Count, _: Method) -> Result<Recount> {
        if !self.needs_regularity_tests() {
            return Ok(None);
        }
        recount(
            *count
                == self
                    .count_tested(Shard::WHOLE, Tested::Certified, &self.options)?
                    .into_iter()
                    .sum::<u64>(),
            "a verified certificate for each subdivision",
            High,
            "each verdict is proved; the list of subdivisions is the same, and its length agrees with the sweep",
        )
    }

    fn by_search(&self, count: &Count, first: Method) -> Result<Recount> {
        // Algorithm 1 also passes through subdivisions that the flags reject.
        let (method, route, visited) = if self.selection.flags.triangulations {
            (Method::Flips, "the paper's Algorithm 2", self.selection.flags)
        } else {
            (Method::EdgeSubsets, "the paper's Algorithm 1", Flags::default().all(self.selection.flags.all))
        };
        let search = self.clone().with_options(self.options.without_checkpoint());
        if method == first
            || method.check(&search.selection, &search.options).is_err()
            || count.0 > UBig::from(MOST_TO_SEARCH)
            || self.size_for_search(visited, route)? > 10.0 * MOST_TO_SEARCH as f64
        {
            return Ok(None);
        }
        let agrees = search.count_by(method)? == *count;
        recount(agrees, route, High, "another algorithm, which shares only the exact predicates")
    }

    fn by_lemmas(&self, count: &Count, _: Method) -> Result<Recount> {
        let flags = self.flags();
        let rows = TwoRows::of(&self.selection).filter(|_| !flags.full && !flags.triangulations);
        let Some(TwoRows { top, bottom, .. }) = rows else { return Ok(None) };
        recount(
            by_recursion(top, bottom, self.selection.flags.all, &self.options)? == *count,
            "the recursion of the paper's Lemmas 1 and 2",
            High,
            "another algorithm, which shares only the recognition of two rows",
        )
    }

    fn by_ranking(&self, count: &Count, _: Method) -> Result<Recount> {
        let options = self.options.clone().memory(MOST_TO_RANK.min(self.options.budget().bytes));
        let Some(space) = self.space(&options)? else { return Ok(None) };
        recount(
            *Ranks::tabulated(space, &options)?.total() == count.0,
            "the sparse sweep in big integers",
            Medium,
            "a separate program for the same idea, without residues; it shares the rules for a legal cell",
        )
    }

    fn by_other_sweep(&self, count: &Count, method: Method) -> Result<Recount> {
        let (moduli, mut weakest) = (residues::spare_primes(), None::<Verification>);
        let task = self.task(Question::Residues(&moduli), Method::Auto, &self.options);
        let found = sum_over_terms(task, |term, _| {
            let first =
                offers(Task { question: Question::Count, is_general_only: method != Method::Auto, ..term })
                    .choose()?;
            let (residues, verification) = second_count(term, &first)?;
            if weakest.as_ref().is_none_or(|weakest| verification.independence < weakest.independence) {
                weakest = Some(verification);
            }
            Ok(residues)
        })?;
        Ok(weakest.map(|verification| (found == task.question.reduce(vec![count.0.clone()]), verification)))
    }
}

/// Answers a task by the best engine that makes other steps than the first did.
fn second_count(task: Task, first: &Choice<Engine>) -> Result<(Vec<UBig>, Verification)> {
    let run = |task: Task, engine: &Engine| {
        // Saved work only speaks for the steps that made it.
        let options =
            task.options.with_checkpoint_in(&engine.sweep().map_or("other".into(), Sweep::fingerprint));
        let task = Task { options: &options, ..task };
        with_checkpoint(task, [1, 1], |checkpoint| engine.run(task, checkpoint))
    };
    let verification = |route: String, independence: Independence, reason: &str| Verification {
        route: route + ", modulo two new primes",
        independence,
        reason: reason.into(),
    };
    let mut planner = offers(task);
    while let Some(second) = planner.next_within(SLOWEST_SECOND * first.cost.seconds.max(MOMENT))? {
        if !second.work.has_steps_of(&first.work) {
            let (route, reason) = describe(first.engine, second.engine);
            match run(task, &second.work) {
                Err(error) if error.is_short_of_memory() => {}
                residues => return Ok((residues?, verification(route, Medium, reason))),
            }
        }
    }
    if let Some(halves) = parted_by_an_edge(task.selection) {
        let half = |selection| {
            let task = Task { selection, ..task };
            offers(task).run(|choice| run(task, &choice.work))
        };
        if let Ok(halves) = within_reach(halves.iter().map(half).collect::<Result<Vec<_>>>())? {
            let sums = halves[0].iter().zip(&halves[1]).map(|(with, without)| with + without).collect();
            let route = "the sweeps with and without one edge".into();
            return Ok((sums, verification(route, Medium, "the same code on other states")));
        }
    }
    let reason = "it shows faults of the hardware or of the bound, but not of the method";
    Ok((run(task, &first.work)?, verification("the same sweep".into(), Low, reason)))
}

/// The members with a short rising edge halfway through the points, and those without it. `None` if either is plainly
/// empty.
fn parted_by_an_edge(whole: &Selection) -> Option<[Selection; 2]> {
    let (sorted, plane) = (whole.configuration.sorted(), whole.configuration.plane());
    let (&from, later) = sorted[sorted.len() / 2..].split_first()?;
    let &to = later.iter().find(|&&to| (0..2).all(|axis| plane.compare_on(axis, from, to).is_lt()))?;
    let [with, without] = [true, false].map(|is_wanted| {
        let mut half = whole.clone();
        half.add([from, to], is_wanted).ok().filter(|()| half.obstacle().is_none()).map(|()| half)
    });
    Some([with?, without?])
}

/// The route of a second engine after a first, and what the two share.
fn describe(first: &str, second: &str) -> (String, &'static str) {
    let is_general = |engine: &str| engine.ends_with("sweep");
    let route = match second {
        "sweep" if first == "folded sweep" => "the general sweep without folding".into(),
        "sweep" if first == "sweep" => "the general sweep from another direction".into(),
        "sweep" => "the general sweep".into(),
        "split sweep" if first == second => "the split sweep from another direction".into(),
        _ if is_general(second) => format!("the {second}"),
        _ => format!("the count by {second}"),
    };
    let reason = match (is_general(first) && is_general(second), first == second) {
        (_, true) => "the same code on other states",
        (true, false) => "the same rules, with the cells in another order",
        (false, false) => "other states and steps",
    };
    (route, reason)
}
