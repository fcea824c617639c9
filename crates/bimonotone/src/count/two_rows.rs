//! The fast route for two rows: a sum over lattice paths by their number of turns.
//!
//! With i = m − 1 and j = n − 1, a full triangulation is a path of i east and j north steps; it is bimonotone
//! when the path stays on or under the diagonal. C(i,k) C(j,k) paths have k north-east turns, and all but
//! C(i−1,k−1) C(j+1,k+1) of them stay under. The recursions of Lemmas 1 and 2 weigh such a path by
//! 2^(i+j−1−k). In a full subdivision each turn may be cut short by a diagonal step, which gives 2^k.

use dashu_int::{IBig, UBig, ops::UnsignedAbs};

use super::planner::Cost;
use crate::{
    geometry::{Flags, Permutation, Selection},
    runtime::{Error, Options, Result},
};

/// The name of this engine.
pub(crate) const TWO_ROWS: &str = "two rows";
/// Measured: the seconds of the sum for rows of n points, over n^1.3; and those of an addition of two machine words.
const SUM: f64 = 1.5e-7;
const WORD_ADDITION: f64 = 3e-9;

/// A family without conditions on P(top, bottom).
#[derive(Clone, Copy)]
pub(crate) struct TwoRows {
    pub top: usize,
    pub bottom: usize,
    flags: Flags,
    /// The axis along which the rows run.
    along: usize,
}

impl TwoRows {
    /// If the points are two such rows, up to maps that keep every family.
    pub fn of(selection: &Selection) -> Option<Self> {
        #[derive(Clone, Copy)]
        struct Row {
            first: i64,
            last: i64,
            len: usize,
        }
        let Selection { configuration, flags, .. } = selection;
        let integers = configuration.plane().integers().filter(|_| !selection.has_conditions())?;
        (0..2).find_map(|along| {
            let mut rows = [Row { first: i64::MAX, last: 0, len: 0 }; 2];
            for point in configuration.sorted().iter().map(|&point| integers[point]) {
                let row = rows.get_mut(usize::try_from(point[1 - along]).ok()?)?;
                *row = Row {
                    first: row.first.min(point[along]),
                    last: row.last.max(point[along]),
                    len: row.len + 1,
                };
            }
            if rows.iter().any(|row| row.last - row.first + 1 != row.len as i64) {
                return None;
            }
            // Rows that are aligned right are half a turn from those that are aligned left.
            let [bottom, top] = if rows[0].first == rows[1].first { rows } else { [rows[1], rows[0]] };
            let is_aligned = top.first == bottom.first || top.last == bottom.last;
            is_aligned.then_some(Self { top: top.len, bottom: bottom.len, flags: *flags, along })
        })
    }

    /// Triangulations have a sum only if they are full.
    pub fn has_sum(self) -> bool {
        self.flags.full || !self.flags.triangulations
    }

    pub fn cost(self) -> Cost {
        let (terms, points) = (self.top.min(self.bottom) as f64, (self.top + self.bottom) as f64);
        Cost::fixed(SUM * terms.powf(1.3), 100.0 * terms + points)
    }

    pub fn count(self, options: &Options) -> Result<UBig> {
        count(self.top, self.bottom, self.flags, options)
    }
}

/// What a symmetry does to a *rung*: an edge from the top row's point i to the bottom row's point j.
#[derive(Clone, Copy, PartialEq)]
enum Motion {
    /// It reverses both rows.
    Mirror,
    /// It exchanges them, and keeps their direction.
    Exchange,
    HalfTurn,
}

/// The members on two rows that a symmetry leaves as they are.
///
/// A member is a rising sequence of rungs, with a cell between each two. One that is symmetric end to end is fixed by
/// its first half, which ends at a middle rung or at a middle cell.
pub(crate) struct Symmetric {
    rows: TwoRows,
    motion: Motion,
}

impl Symmetric {
    /// If the points are two rows of two or more, and the map takes rows to rows.
    pub fn of(selection: &Selection, map: &Permutation) -> Option<Self> {
        let rows = TwoRows::of(selection).filter(|rows| rows.top.min(rows.bottom) > 1)?;
        let (integers, sorted) =
            (selection.configuration.plane().integers()?, selection.configuration.sorted());
        let (along, first) = (rows.along, sorted[0]);
        let next =
            *sorted[1..].iter().find(|&&point| integers[point][1 - along] == integers[first][1 - along])?;
        let [from, to] = [first, next].map(|point| integers[map[point]]);
        let motion = match (from[1 - along] != integers[first][1 - along], to[along] < from[along]) {
            _ if from[1 - along] != to[1 - along] => return None,
            (false, true) => Motion::Mirror,
            (true, false) => Motion::Exchange,
            (true, true) => Motion::HalfTurn,
            (false, false) => return None,
        };
        Some(Self { rows, motion })
    }

    pub fn cost(&self, is_by_cells: bool) -> Cost {
        let (top, bottom) = (self.rows.top as f64, self.rows.bottom as f64);
        let words = (top + bottom) / 25.0 * if is_by_cells { top + bottom } else { 1.0 };
        Cost::fixed(WORD_ADDITION * top * bottom * words / 2.0, 24.0 * bottom * words)
    }

    /// Whether a cell may have so many steps on each row. With none on either, it is a rung.
    fn is_legal(&self, steps: [usize; 2]) -> bool {
        let Flags { full, triangulations, .. } = self.rows.flags;
        (!full || steps.iter().all(|&steps| steps <= 1)) && (!triangulations || steps.contains(&0))
    }

    /// Each cell doubles a member's weight `cell_bits` times.
    pub fn count(&self, cell_bits: usize, options: &Options) -> Result<UBig> {
        let (last_top, last_bottom, flags) = (self.rows.top - 1, self.rows.bottom - 1, self.rows.flags);
        if self.motion == Motion::Exchange {
            // Each rung is its own image, so all cells are parallelograms.
            let (cell, choices) = (UBig::ONE << cell_bits, (UBig::ONE << cell_bits) + u8::from(!flags.full));
            return Ok(if flags.triangulations { UBig::ZERO } else { cell * choices.pow(last_top - 1) });
        }
        // By bottom point: the ways up to the rungs of the top point before this one, or without `full`, of all before
        // it.
        let (mut earlier, mut sum) = (vec![UBig::ZERO; last_bottom + 1], UBig::ZERO);
        for i in 0..=last_top {
            options.check_cancel()?;
            // The same for the bottom points before this one: with this top point, and with earlier ones.
            let (mut beside, mut across) = (UBig::ZERO, UBig::ZERO);
            for (j, earlier) in earlier.iter_mut().enumerate() {
                let middle = match self.motion {
                    Motion::Mirror => last_top.checked_sub(2 * i).zip(last_bottom.checked_sub(2 * j)),
                    _ => last_top.checked_sub(i + j).map(|steps| (steps, steps)),
                };
                let Some(middle) = middle.map(<[usize; 2]>::from) else { break };
                let ways = match (i, j) {
                    (0, 0) => UBig::ONE,
                    _ if j > i && !flags.all => UBig::ZERO,
                    _ if flags.triangulations => (&*earlier + &beside) << (2 * cell_bits),
                    _ => (&*earlier + &beside + &across) << (2 * cell_bits),
                };
                if self.is_legal(middle) {
                    sum += &ways << if middle == [0, 0] { 0 } else { cell_bits };
                }
                if flags.full {
                    (across, beside) = (std::mem::replace(earlier, ways.clone()), ways);
                } else {
                    across += &*earlier;
                    *earlier += &ways;
                    beside += ways;
                }
            }
        }
        Ok(sum)
    }
}

/// The size of the family on P(top, bottom). If it is of triangulations, they must be full.
fn count(top: usize, bottom: usize, flags: Flags, options: &Options) -> Result<UBig> {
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
    // Term k is C(i,k) C(j,k) (up/down)^k / (k+1), times a weight that is linear in k.
    let term = |k: i128| Stretch {
        growth: ((i - k) * (j - k) * up).into(),
        divisor: ((k + 1) * (k + 2) * down).into(),
        sum: IBig::from(if flags.all { k + 1 } else { i * (k + 1) - k * (j + 1) })
            * ((k + 1) * (k + 2) * down),
    };
    let Stretch { sum, divisor, .. } = Stretch::over(0, terms, &term, options)?;
    let doublings = if flags.full { 0 } else { (i + j - 1) as usize };
    Ok(((sum << doublings) / (divisor * if flags.all { 1 } else { i })).unsigned_abs())
}

/// A stretch of a hypergeometric series, by binary splitting: it adds up to `sum / divisor` times its first
/// term, and the term after it is `growth / divisor` times that.
struct Stretch {
    growth: IBig,
    divisor: IBig,
    sum: IBig,
}

impl Stretch {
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
