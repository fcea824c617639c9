//! A second computation of a count, by the most independent route that is within reach.

use std::fmt;

use dashu_int::UBig;

use self::Independence::{High, Low, Medium};
use super::{Family, Method, Shard, regular::Tested, with_checkpoint};
use crate::{
    error::{Error, ErrorKind, Result},
    geometry::{Flags, Selection},
    number::Count,
    options::Options,
    ranks::Ranks,
    sweep::{Path, Plan, Sweep, residues},
    two_rows::{by_recursion, turns},
};

/// The largest family that the paper's algorithms recount, and the memory that the ranking may take.
const MOST_TO_SEARCH: u64 = 2_000_000;
const MOST_TO_RANK: u64 = 600 << 20;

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
        Err(Error::limit(
            "no second route to this count is within reach, so it is not confirmed; more --memory may help",
        ))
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
            || search.check_fit(method).is_err()
            || count.0 > UBig::from(MOST_TO_SEARCH)
            || self.size_for_search(visited, route)? > 10.0 * MOST_TO_SEARCH as f64
        {
            return Ok(None);
        }
        let agrees = search.count_by(method)? == *count;
        recount(agrees, route, High, "another algorithm, which shares only the exact predicates")
    }

    fn by_lemmas(&self, count: &Count, _: Method) -> Result<Recount> {
        let Some((top, bottom)) = turns::recognise(&self.selection.configuration).filter(|_| {
            !self.selection.flags.full
                && !self.selection.flags.triangulations
                && !self.selection.has_conditions()
        }) else {
            return Ok(None);
        };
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
        let (moduli, mut sums, mut weakest) = (residues::spare_primes(), [0; 2], None::<Verification>);
        for (term, is_subtracted) in self.selection.terms().filter(|term| term.0.obstacle().is_none()) {
            let (parts, (route, independence, reason)) = second_sweeps(&term, method, &self.options)?;
            for found in parts {
                for ((sum, residue), modulus) in sums.iter_mut().zip(found).zip(moduli) {
                    *sum = (*sum + if is_subtracted { modulus - residue } else { residue }) % modulus;
                }
            }
            if weakest.as_ref().is_none_or(|weakest| independence < weakest.independence) {
                let route = format!("{route}, modulo two new primes");
                weakest = Some(Verification { route, independence, reason: reason.into() });
            }
        }
        Ok(weakest.map(|verification| (sums == moduli.map(|modulus| &count.0 % modulus), verification)))
    }
}

/// A route, how independent it is, and why.
type Route = (&'static str, Independence, &'static str);

/// The residues, for the spare primes, of some parts that add up to a family.
fn second_sweeps(whole: &Selection, method: Method, options: &Options) -> Result<(Vec<Vec<u64>>, Route)> {
    let run = |selection: &Selection, sweep: &Sweep| {
        // Saved residues only speak for the steps that made them.
        let options = options.with_checkpoint_in(&sweep.fingerprint());
        with_checkpoint(selection, Shard::WHOLE, Method::Auto, &options, |saved| {
            sweep.residues(&residues::spare_primes(), saved)
        })
    };
    let plan = if method == Method::Auto { Plan::fastest } else { Plan::general };
    let first = plan(whole, options)?.compile(whole, options)?;
    let by_another = || {
        first
            .another()?
            .map(|other| Ok((vec![run(whole, &other)?], describe([first.path, other.path]))))
            .transpose()
    };
    let by_an_edge = || {
        let Some(halves) = parted_by_an_edge(whole) else { return Ok(None) };
        let parts =
            halves.iter().map(|half| run(half, &Plan::general(half, options)?.compile(half, options)?));
        Ok(Some((
            parts.collect::<Result<_>>()?,
            ("the sweeps with and without one edge", Medium, "the same code on other states"),
        )))
    };
    for route in [&by_another as &dyn Fn() -> Result<_>, &by_an_edge] {
        match route() {
            Ok(Some(found)) => return Ok(found),
            Err(error) if error.kind() != ErrorKind::Limit => return Err(error),
            _ => {}
        }
    }
    let reason = "it shows faults of the hardware or of the bound, but not of the method";
    Ok((vec![run(whole, &first)?], ("the same sweep", Low, reason)))
}

/// The members with a short rising edge halfway through the points, and those without it. `None` if either is plainly empty.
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

/// The route of a second sweep after a first, and what the two share.
fn describe(paths: [Path; 2]) -> Route {
    let (route, reason) = match paths {
        [Path::Columns | Path::Strips, _] => {
            ("the general sweep", "other states and steps, on the same adding loop")
        }
        [Path::Split, Path::General] => {
            ("the general sweep in one piece", "the same rules, with the cells in another order")
        }
        [Path::General | Path::Folded, Path::Split] => {
            ("the split sweep", "the same rules, with the cells in another order")
        }
        [Path::Folded, _] => ("the general sweep without folding", "mostly the same code, with other steps"),
        _ => ("the general sweep from another direction", "the same code on other states"),
    };
    (route, Medium, reason)
}
