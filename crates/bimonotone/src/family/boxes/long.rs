//! Bimonotone subdivisions of the box 2×2×n, in polynomial time. `docs/boxes.md` derives the recursion.
//!
//! Seen along the long axis, a cell is the square, or one of the two triangles beside its rising diagonal. So a
//! subdivision is a stack, and is counted level by level.

use dashu_int::UBig;

use crate::{
    count::planner::{Cost, Estimate},
    geometry::Flags,
    runtime::{Error, Options, Result},
};

/// How the recursion grows in one kind of family. Its seconds are the measured factor times the points to this power.
struct Growth {
    /// Some minutes of work.
    most_points: usize,
    factor: f64,
    power: i32,
}

const WITH_T_JUNCTIONS: Growth = Growth { most_points: 100, factor: 3e-8, power: 5 };
const FACE_TO_FACE: Growth = Growth { most_points: 300, factor: 8e-8, power: 4 };
/// No step is longer than 1.
const FULL: Growth = Growth { most_points: 500, factor: 1.5e-6, power: 2 };

/// A surface across the box: its heights at the two ends of the diagonal, and for each of the other two long edges
/// whether it has the higher of those there. If the two are equal, it has not.
#[derive(Clone, Copy, PartialEq)]
struct Level {
    low: usize,
    high: usize,
    raised: [bool; 2],
}

const SHAPES: [[bool; 2]; 4] = [[false, false], [false, true], [true, false], [true, true]];

impl Level {
    fn flat(height: usize) -> Self {
        Self { low: height, high: height, raised: [false; 2] }
    }

    fn heights(self) -> [usize; 4] {
        let [x, y] = self.raised.map(|is_raised| if is_raised { self.high } else { self.low });
        [self.low, x, y, self.high]
    }

    /// A floor of a square cell is a plane or a valley, and a ceiling a plane or a ridge.
    fn is_valley(self) -> bool {
        self.raised == [true; 2]
    }

    fn is_ridge(self) -> bool {
        self.raised == [false; 2] && self.low < self.high
    }

    /// In the order in which levels are counted.
    fn place(self) -> usize {
        4 * (self.high * (self.high + 1) / 2 + self.low)
            + 2 * usize::from(self.raised[0])
            + usize::from(self.raised[1])
    }

    /// The levels with these ends.
    fn through(low: usize, high: usize) -> impl Iterator<Item = Self> + Clone {
        SHAPES.into_iter().take(if low < high { 4 } else { 1 }).map(move |raised| Self { low, high, raised })
    }

    /// The levels that are nowhere above this one, nor more than `step` below it, in order. It is the last itself.
    fn under(self, step: usize) -> impl Iterator<Item = Self> + Clone {
        let lows = move |high: usize| {
            (self.low.saturating_sub(step)..=self.low.min(high)).flat_map(move |low| Self::through(low, high))
        };
        let is_under = move |other: &Self| {
            other.heights().into_iter().zip(self.heights()).all(|(a, b)| a <= b && b - a <= step)
        };
        (self.high.saturating_sub(step)..=self.high).flat_map(lows).filter(is_under)
    }

    /// Its part over one triangle, as a level that is not raised over the other; and that from a lower start.
    fn over(self, side: usize, start: usize) -> Self {
        Self { low: self.low - start, high: self.high - start, raised: [self.raised[side], false] }
    }
}

/// Whether [`count`] takes these flags, with `regular` read as face to face.
pub(super) fn takes(flags: Flags) -> bool {
    !(flags.all || flags.full && flags.allows_t_junctions())
}

pub(super) fn estimate(points: usize, flags: Flags) -> Result<Estimate> {
    let Growth { most_points, factor, power } = match (flags.allows_t_junctions(), flags.full) {
        (true, _) => WITH_T_JUNCTIONS,
        (false, false) => FACE_TO_FACE,
        (false, true) => FULL,
    };
    if points > most_points {
        return Err(Error::limit(format!(
            "this count is out of reach: in this family, a box 2x2xN may have N up to {most_points}"
        )));
    }
    let numbers = if flags.allows_t_junctions() { points } else { 1 } * (Level::flat(points - 1).place() + 1);
    let cost = Cost::fixed(factor * (points as f64).powi(power), (numbers * (100 + points)) as f64);
    Ok(Estimate { engine: "levels", cost })
}

pub(super) fn count(points: usize, flags: Flags, options: &Options) -> Result<UBig> {
    let estimate = estimate(points, flags)?;
    options.budget().require("this count", estimate.cost.least_bytes)?;
    estimate.announce(options)?;
    // Under `--full`, a cell that is higher than 1 along a long edge hides a point.
    let (top, step) = (Level::flat(points - 1), if flags.full { 1 } else { points });
    let levels: Vec<Level> =
        (0..points).flat_map(|high| (0..=high).flat_map(move |low| Level::through(low, high))).collect();
    let mut sums = [(); 2].map(|()| vec![UBig::ZERO; top.place() + 1]);
    let stacks = flags.allows_t_junctions().then(|| stacks(&levels, options)).transpose()?;
    for (done, ends) in levels.chunk_by(|a, b| (a.low, a.high) == (b.low, b.high)).enumerate() {
        options.progress("counting", (4.0 * done as f64 / levels.len() as f64).powi(2))?;
        match &stacks {
            Some(stacks) => with_t_junctions(ends, stacks, &mut sums),
            None => face_to_face(ends, step, flags.triangulations, &mut sums),
        }
    }
    let [ceilings, others] = sums.map(|mut sums| sums.swap_remove(top.place()));
    Ok(if stacks.is_some() { others } else { ceilings + others })
}

/// Adds the levels with one pair of ends. `squares` counts the stacks whose top is one square facet, and `split` those
/// whose top is two triangles. The bottom of the box may be taken for either.
fn face_to_face(ends: &[Level], step: usize, simplices: bool, [squares, split]: &mut [Vec<UBig>; 2]) {
    for &level in ends {
        for below in level.under(step).filter(|below| (below.low, below.high) != (level.low, level.high)) {
            // Two triangular cells on one wall. They are simplices if only one long edge moves.
            let moved = below.heights().into_iter().zip(level.heights()).filter(|(a, b)| a != b).count();
            if !simplices || moved == 1 {
                let (lower, upper) = split.split_at_mut(level.place());
                upper[0] += &lower[below.place()];
            }
            if !simplices && !level.is_valley() && !below.is_ridge() {
                let cell = if below.is_valley() { &*split } else { &*squares }[below.place()].clone();
                (if level.is_ridge() { &mut *split } else { &mut *squares })[level.place()] += cell;
            }
        }
    }
    // A simplex raises one of the other two edges from the low end to the high one. The two do not affect each other.
    for &level in ends.iter().rev().filter(|level| level.high - level.low <= step) {
        let is_lower =
            |other: &&Level| **other != level && (0..2).all(|side| other.raised[side] <= level.raised[side]);
        let raised: UBig = ends.iter().filter(is_lower).map(|other| &split[other.place()]).sum();
        split[level.place()] += raised;
    }
    if ends[0] == Level::flat(0) {
        (squares[0], split[0]) = (u8::from(!simplices).into(), UBig::ONE);
    }
}

/// For each level over one triangle whose low end is 0, by place: the number of stacks of cells from it to each other.
fn stacks(levels: &[Level], options: &Options) -> Result<Vec<Vec<UBig>>> {
    let (halves, places) =
        (levels.iter().filter(|level| !level.raised[1]), levels[levels.len() - 1].place() + 1);
    let mut stacks = vec![Vec::new(); places];
    for start in halves.clone().filter(|level| level.low == 0) {
        let mut ways = vec![UBig::ZERO; places];
        ways[start.place()] = UBig::ONE;
        for &level in halves.clone().filter(|level| level.place() > start.place()) {
            options.check_cancel()?;
            ways[level.place()] =
                level.under(places).filter(|below| !below.raised[1]).map(|below| &ways[below.place()]).sum();
        }
        stacks[start.place()] = ways;
    }
    Ok(stacks)
}

/// Between two square cells, the stacks over the two triangles are independent. `ceilings` counts the subdivisions up
/// to a square cell's ceiling, and `floors` those on which a square cell could be laid.
fn with_t_junctions(ends: &[Level], stacks: &[Vec<UBig>], [ceilings, floors]: &mut [Vec<UBig>; 2]) {
    for &level in ends.iter().filter(|level| !level.is_valley()) {
        let cells =
            level.under(floors.len()).filter(|&below| below != level).map(|below| &floors[below.place()]);
        ceilings[level.place()] = cells.sum::<UBig>() + u8::from(level == Level::flat(0));
    }
    for &level in ends.iter().filter(|level| !level.is_ridge()) {
        let between = |below: Level| {
            let [first, second] = [0, 1].map(|side| {
                &stacks[below.over(side, below.low).place()][level.over(side, below.low).place()]
            });
            &ceilings[below.place()] * first * second
        };
        floors[level.place()] = level.under(ceilings.len()).map(between).sum();
    }
}
