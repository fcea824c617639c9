//! A second computation of a count, by the most independent route that is within reach.

use dashu_int::UBig;

use super::{Family, Method, Shard};
use crate::{
    error::{Error, ErrorKind, Result},
    geometry::Subdivision,
    number::Count,
    options::Options,
    sweep::{Path, Sweep, residues},
    two_rows::{by_recursion, turns},
};

/// The largest family that the paper's algorithms recount, and the memory that the ranking may take.
const MOST_TO_SEARCH: u64 = 2_000_000;
const MOST_TO_RANK: u64 = 600 << 20;

/// How a count was confirmed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verification {
    /// The second computation.
    pub route: String,
    /// How independent of the first it is: `high`, `medium` or `low`.
    pub independence: String,
    /// What it shares with the first, and so which faults it could not show.
    pub reason: String,
}

impl Family {
    /// Confirms `count`, which `method` gave, by another route. Fails with
    /// [`ErrorKind::Mismatch`] if the two differ, and with [`ErrorKind::Limit`] if no other route is within reach.
    pub fn verify(&self, count: &Count, method: Method) -> Result<Verification> {
        let second = self.clone().with_options(self.options.for_second_run(true).started());
        let routes = [
            Self::by_hull,
            Self::by_certificates,
            Self::by_search,
            Self::by_lemmas,
            Self::by_ranking,
            Self::by_other_sweep,
        ];
        for route in routes {
            match route(&second, count, method) {
                Ok(Some(Recount { agrees: true, route, independence })) => {
                    let (level, reason) = independence.split_once(": ").unwrap_or_default();
                    return Ok(Verification { route, independence: level.into(), reason: reason.into() });
                }
                Ok(Some(Recount { route, .. })) => {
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

    fn by_hull(&self, count: &Count, _: Method) -> Result<Option<Recount>> {
        let ruled_out = !self.flags.all && self.configuration.falling_side().is_some();
        Ok(ruled_out.then(|| {
            Recount::new(
                *count == 0,
                "the falling side of the hull",
                "high: it is a proof, as some cell has a side along it",
            )
        }))
    }

    fn by_certificates(&self, count: &Count, _: Method) -> Result<Option<Recount>> {
        if !self.needs_regularity_tests() {
            return Ok(None);
        }
        let certify = |cells: &crate::ranks::Walk, options: &Options| {
            Ok(Subdivision::regularity(&cells.member(), options)?.is_regular())
        };
        let agrees = self.count_tested(Shard::WHOLE, &certify, &self.options)? == count.0;
        Ok(Some(Recount::new(
            agrees,
            "a verified certificate for each subdivision",
            "high: each verdict is proved; the list of subdivisions is the same, and its length agrees with the sweep",
        )))
    }

    fn by_search(&self, count: &Count, first: Method) -> Result<Option<Recount>> {
        let (method, route) = if self.flags.triangulations {
            (Method::Flips, "the paper's Algorithm 2")
        } else {
            (Method::EdgeSubsets, "the paper's Algorithm 1")
        };
        // Algorithm 1 also passes through subdivisions that the flags reject.
        let visited =
            if self.flags.triangulations { self.flags } else { crate::Flags::default().all(self.flags.all) };
        if method == first
            || self.check_fit(method).is_err()
            || count.0 > UBig::from(MOST_TO_SEARCH)
            || self.size_for_search(visited, route)? > 10.0 * MOST_TO_SEARCH as f64
        {
            return Ok(None);
        }
        Ok(Some(Recount::new(
            self.clone().with_options(self.options.for_second_run(false)).count_by(method)? == *count,
            route,
            "high: another algorithm, which shares only the exact predicates",
        )))
    }

    fn by_lemmas(&self, count: &Count, _: Method) -> Result<Option<Recount>> {
        let Some((top, bottom)) =
            turns::recognise(&self.configuration).filter(|_| !self.flags.full && !self.flags.triangulations)
        else {
            return Ok(None);
        };
        let agrees = by_recursion(top, bottom, self.flags.all)? == *count;
        Ok(Some(Recount::new(
            agrees,
            "the recursion of the paper's Lemmas 1 and 2",
            "high: another algorithm, which shares only the recognition of two rows",
        )))
    }

    fn by_ranking(&self, count: &Count, _: Method) -> Result<Option<Recount>> {
        let options = self.options.clone().memory(MOST_TO_RANK.min(self.options.budget().bytes));
        let independence =
            "medium: a separate program for the same idea, without residues; it shares the table of slopes";
        Ok(self.counts(&options)?.map(|counts| {
            Recount::new(*counts.total() == count.0, "the sparse sweep in big integers", independence)
        }))
    }

    fn by_other_sweep(&self, count: &Count, method: Method) -> Result<Option<Recount>> {
        let first = Sweep::new(&self.configuration, self.flags, method == Method::Auto, &self.options)?;
        let checkpoint = self.checkpoint(Shard::WHOLE, &self.options)?;
        let moduli = residues::spare_primes();
        let recount = |sweep: &Sweep, route: &str, independence| {
            let agrees =
                sweep.residues(&moduli, checkpoint.as_ref())? == moduli.map(|modulus| &count.0 % modulus);
            Ok(Some(Recount::new(agrees, &format!("{route}, modulo two new primes"), independence)))
        };
        let other = first.another().and_then(|other| match (other, first.path) {
            (None, _) => Ok(None),
            (Some(other), Path::General) => recount(
                &other,
                "the general sweep from another direction",
                "medium: the same code on other states",
            ),
            (Some(other), Path::Folded) => recount(
                &other,
                "the general sweep without folding",
                "medium: mostly the same code, with other steps",
            ),
            (Some(other), Path::Columns) => recount(
                &other,
                "the general sweep",
                "medium: other states and steps, on the same adding loop",
            ),
        });
        match other {
            Err(error) if error.kind() != ErrorKind::Limit => Err(error),
            Ok(Some(recount)) => Ok(Some(recount)),
            _ => recount(
                &first,
                "the same sweep",
                "low: it shows faults of the hardware or of the bound, but not of the method",
            ),
        }
    }
}

struct Recount {
    agrees: bool,
    route: String,
    /// The level, a colon, and the reason.
    independence: &'static str,
}

impl Recount {
    fn new(agrees: bool, route: &str, independence: &'static str) -> Self {
        Self { agrees, route: route.into(), independence }
    }
}
