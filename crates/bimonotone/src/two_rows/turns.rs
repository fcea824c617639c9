//! The fast route for two rows: a sum over lattice paths by their number of turns.
//!
//! With i = m − 1 and j = n − 1, a full triangulation is a path of i east and j north steps; it is bimonotone
//! when the path stays on or under the diagonal. C(i,k) C(j,k) paths have k north-east turns, and all but
//! C(i−1,k−1) C(j+1,k+1) of them stay under. The recursions of Lemmas 1 and 2 weigh such a path by
//! 2^(i+j−1−k). In a full subdivision each turn may be cut short by a diagonal step, which gives 2^k.

use dashu_int::{IBig, UBig, ops::UnsignedAbs};

use crate::{
    error::{Error, Result},
    geometry::{Configuration, Flags},
    options::Options,
};

/// The rows `(top, bottom)` if the points are P(top, bottom), up to maps that keep every family.
pub(crate) fn recognise(configuration: &Configuration) -> Option<(usize, usize)> {
    let integers = configuration.plane().integers()?;
    [(0, 1), (1, 0)].into_iter().find_map(|(along, across)| {
        // For each row: its first and last place, and how many points it has.
        let mut rows = [(i64::MAX, 0, 0); 2];
        for point in configuration.sorted().iter().map(|&point| integers[point]) {
            let row = rows.get_mut(usize::try_from(point[across]).ok()?)?;
            *row = (row.0.min(point[along]), row.1.max(point[along]), row.2 + 1);
        }
        let [bottom, top] = rows;
        let unbroken = rows.iter().all(|&(first, last, len)| last - first + 1 == len);
        match () {
            () if unbroken && top.0 == bottom.0 => Some((top.2 as usize, bottom.2 as usize)),
            () if unbroken && top.1 == bottom.1 => Some((bottom.2 as usize, top.2 as usize)),
            () => None,
        }
    })
}

/// The size of the family on P(top, bottom). If it is of triangulations, they must be full.
pub(crate) fn count(top: usize, bottom: usize, flags: Flags, options: &Options) -> Result<UBig> {
    let (i, j) = (top as i128 - 1, bottom as i128 - 1);
    let (up, down) = match (flags.triangulations, flags.full) {
        (false, false) => (1, 2),
        (false, true) => (2, 1),
        (true, true) => (1, 1),
        (true, false) => {
            return Err(Error::mismatch("no sum over turns counts these triangulations; please report this"));
        }
    };
    if !flags.all && i < j {
        return Ok(UBig::ZERO);
    }
    if !flags.all && flags.full && j > 0 {
        // Here diagonal steps may run along the diagonal, and the paths that cross it are counted by reflection.
        let paths = |top, bottom| count(top, bottom, flags.all(true), options);
        return Ok(paths(top, bottom)? - paths(top + 1, bottom - 1)?);
    }
    let terms = i.min(j) + 1;
    options.budget().require("this count", 100.0 * terms as f64 + (i + j) as f64)?;
    // Term k is C(i,k) C(j,k) (up/down)^k / (k+1), times a weight that is linear in k.
    let term = |k: i128| Split {
        growth: ((i - k) * (j - k) * up).into(),
        divisor: ((k + 1) * (k + 2) * down).into(),
        sum: IBig::from(if flags.all { k + 1 } else { i * (k + 1) - k * (j + 1) })
            * ((k + 1) * (k + 2) * down),
    };
    let Split { sum, divisor, .. } = Split::over(0, terms, &term, options)?;
    let doublings = if flags.full { 0 } else { (i + j - 1) as usize };
    Ok(((sum << doublings) / (divisor * if flags.all { 1 } else { i })).unsigned_abs())
}

/// A stretch of a hypergeometric series, by binary splitting: it adds up to `sum / divisor` times its first
/// term, and the term after it is `growth / divisor` times that.
struct Split {
    growth: IBig,
    divisor: IBig,
    sum: IBig,
}

impl Split {
    fn over(start: i128, end: i128, term: &impl Fn(i128) -> Self, options: &Options) -> Result<Self> {
        if end - start == 1 {
            return Ok(term(start));
        }
        let middle = (start + end) / 2;
        let (left, right) =
            (Self::over(start, middle, term, options)?, Self::over(middle, end, term, options)?);
        options.check_cancel()?;
        Ok(Self {
            sum: left.sum * &right.divisor + &left.growth * right.sum,
            growth: left.growth * right.growth,
            divisor: left.divisor * right.divisor,
        })
    }
}
