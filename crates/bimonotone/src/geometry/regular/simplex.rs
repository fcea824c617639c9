//! The simplex method for a stress of at least 1 in every bar: in doubles to propose, in integers to decide.
//! Boxes use it for any equations in variables that are not negative.

use std::{
    cmp::Ordering,
    ops::{Div, Mul, Neg, Sub},
};

use dashu_int::IBig;

use super::framework::{Framework, direction};
use crate::runtime::{Options, Result};

/// With more, the proof of a stress that was found in doubles could overflow.
pub(super) const MOST_PROVED_CORNERS: usize = 64;
const MOST_PROVED_BARS: usize = 512;

/// The equations A (1 + x) = 0 with x ≥ 0, solved for one variable in each row.
///
/// Row r reads `scale * basic[r] + Σ cells[r][c] * nonbasic[c] = cells[r][last]`. Variables below `bars` are
/// the x; the others start in the basis, one for each equation, and end as the columns of its inverse.
struct Tableau<T> {
    bars: usize,
    cells: Vec<T>,
    scale: T,
    basic: Vec<usize>,
    nonbasic: Vec<usize>,
}

trait Entry: Clone + Default + From<i8> + std::ops::SubAssign {
    const EXACT: bool;
    fn sign(&self) -> Ordering;
    /// Larger is better as a pivot.
    fn merit(&self) -> f64;
    fn pivot(tableau: &mut Tableau<Self>, row: usize, column: usize);
}

impl Entry for f64 {
    const EXACT: bool = false;

    fn sign(&self) -> Ordering {
        (*self > 1e-9).cmp(&(*self < -1e-9))
    }

    fn merit(&self) -> f64 {
        self.abs()
    }

    fn pivot(tableau: &mut Tableau<f64>, row: usize, column: usize) {
        let width = tableau.bars + 1;
        let (above, rest) = tableau.cells.split_at_mut(row * width);
        let (own, below) = rest.split_at_mut(width);
        let inverse = std::mem::replace(&mut own[column], 1.0).recip();
        own.iter_mut().for_each(|cell| *cell *= inverse);
        for other in above.chunks_exact_mut(width).chain(below.chunks_exact_mut(width)) {
            let factor = std::mem::take(&mut other[column]);
            if factor != 0.0 {
                other.iter_mut().zip(&*own).for_each(|(cell, own)| *cell -= factor * own);
            }
        }
    }
}

impl Entry for IBig {
    const EXACT: bool = true;

    fn sign(&self) -> Ordering {
        self.cmp(&IBig::ZERO)
    }

    fn merit(&self) -> f64 {
        -self.to_f64().value().abs()
    }

    fn pivot(tableau: &mut Tableau<IBig>, row: usize, column: usize) {
        pivot_exactly(tableau, row, column);
    }
}

/// Only for a tableau whose minors are known to be small.
impl Entry for i64 {
    const EXACT: bool = true;

    fn sign(&self) -> Ordering {
        self.cmp(&0)
    }

    fn merit(&self) -> f64 {
        -(self.abs() as f64)
    }

    fn pivot(tableau: &mut Tableau<i64>, row: usize, column: usize) {
        pivot_exactly(tableau, row, column);
    }
}

/// Fraction-free: every entry is a minor of the first tableau, so each division is exact.
fn pivot_exactly<T>(tableau: &mut Tableau<T>, row: usize, column: usize)
where
    T: Entry + Sub<Output = T> + for<'a> Div<&'a T, Output = T>,
    for<'a> &'a T: Mul<Output = T> + Neg<Output = T>,
{
    let width = tableau.bars + 1;
    let mut own = tableau.cells[row * width..][..width].to_vec();
    let mut pivot = std::mem::replace(&mut own[column], tableau.scale.clone());
    if pivot.sign().is_lt() {
        own.iter_mut().chain([&mut pivot]).for_each(|cell| *cell = -&*cell);
    }
    for (_, other) in tableau.cells.chunks_exact_mut(width).enumerate().filter(|other| other.0 != row) {
        let factor = std::mem::take(&mut other[column]);
        for (cell, own) in
            other.iter_mut().zip(&own).filter(|(cell, own)| cell.sign().is_ne() || own.sign().is_ne())
        {
            *cell = (&*cell * &pivot - &factor * own) / &tableau.scale;
        }
    }
    tableau.cells[row * width..][..width].clone_from_slice(&own);
    tableau.scale = pivot;
}

enum End {
    Feasible,
    /// This row cannot be met.
    Blocked(usize),
    GaveUp,
}

impl<T: Entry> Tableau<T> {
    fn new(framework: &Framework, vector: impl Fn(usize) -> [T; 2]) -> Self {
        let (rows, bars) = (2 * framework.corners.len(), framework.bars.len());
        let mut cells = vec![T::default(); rows * (bars + 1)];
        for (column, bar) in framework.bars.iter().enumerate() {
            let vector = vector(column);
            for (row, axis, sign) in bar.entries() {
                let (mut entry, mut opposite) = (vector[axis].clone(), T::default());
                opposite -= entry.clone();
                if sign < 0 {
                    std::mem::swap(&mut entry, &mut opposite);
                }
                cells[row * (bars + 1) + bars] -= entry.clone();
                cells[row * (bars + 1) + column] = entry;
            }
        }
        Self::of(cells, rows, bars)
    }

    fn of(cells: Vec<T>, rows: usize, bars: usize) -> Self {
        Self {
            bars,
            cells,
            scale: 1.into(),
            basic: (bars..bars + rows).collect(),
            nonbasic: (0..bars).collect(),
        }
    }

    fn row(&self, row: usize) -> &[T] {
        &self.cells[row * (self.bars + 1)..][..=self.bars]
    }

    fn exchange(&mut self, row: usize, column: usize) {
        T::pivot(self, row, column);
        std::mem::swap(&mut self.basic[row], &mut self.nonbasic[column]);
    }

    /// Of the bars' columns whose entry in `row` passes `fits`, the best pivot, or with `by_index` the first.
    fn entering(&self, row: usize, by_index: bool, fits: fn(Ordering) -> bool) -> Option<usize> {
        let mut best: Option<(usize, f64)> = None;
        for (column, (cell, &variable)) in self.row(row).iter().zip(&self.nonbasic).enumerate() {
            if variable < self.bars && fits(cell.sign()) {
                let merit = if by_index { -(variable as f64) } else { cell.merit() };
                best = best.filter(|best| best.1 >= merit).or(Some((column, merit)));
            }
        }
        best.map(|best| best.0)
    }

    fn solve(&mut self, mut go_on: impl FnMut() -> Result<()>) -> Result<End> {
        for row in 0..self.basic.len() {
            // A row without a pivot depends on the others.
            if let Some(column) = self.entering(row, false, Ordering::is_ne) {
                self.exchange(row, column);
            }
            go_on()?;
        }
        for step in 0.. {
            // Bland's rule is slow, but cannot cycle.
            let by_index = step > 2 * self.basic.len();
            if !T::EXACT && step > 20 * self.basic.len() {
                break;
            }
            let value = |row: usize| &self.row(row)[self.bars];
            let short =
                (0..self.basic.len()).filter(|&row| self.basic[row] < self.bars && value(row).sign().is_lt());
            let urgency =
                |row: usize| if by_index { -(self.basic[row] as f64) } else { value(row).merit().abs() };
            let Some(row) = short.max_by(|&a, &b| urgency(a).total_cmp(&urgency(b))) else {
                return Ok(End::Feasible);
            };
            let Some(column) = self.entering(row, by_index || T::EXACT, Ordering::is_lt) else {
                return Ok(End::Blocked(row));
            };
            self.exchange(row, column);
            go_on()?;
        }
        Ok(End::GaveUp)
    }

    /// The row of the basis's inverse, as pairs of an equation and its multiplier, times `scale`.
    fn inverse_row(&self, row: usize) -> impl Iterator<Item = (usize, &T)> {
        self.nonbasic
            .iter()
            .zip(self.row(row))
            .filter_map(|(&variable, cell)| Some((variable.checked_sub(self.bars)?, cell)))
    }
}

/// Whether the columns have a combination, without negative factors, that equals `right`.
pub(crate) fn is_feasible(columns: &[Vec<i64>], right: &[i64]) -> bool {
    fn solve<T: Entry + From<i64>>(columns: &[Vec<i64>], right: &[i64]) -> bool {
        let row = |row: usize| columns.iter().map(move |column| column[row]).chain([right[row]]).map(T::from);
        let mut tableau = Tableau::of((0..right.len()).flat_map(row).collect(), right.len(), columns.len());
        // A row that depends on the others must follow from them.
        matches!(tableau.solve(|| Ok(())), Ok(End::Feasible))
            && (0..right.len())
                .all(|row| tableau.basic[row] < tableau.bars || tableau.row(row)[tableau.bars].sign().is_eq())
    }
    // By Hadamard's inequality, no minor exceeds the product of the lengths of the rows. Two products of minors must
    // fit.
    let bits = |row: usize| {
        let squares =
            columns.iter().map(|column| column[row]).chain([right[row], 1]).map(|part| (part as f64).powi(2));
        squares.sum::<f64>().log2() / 2.0
    };
    if (0..right.len()).map(bits).sum::<f64>() < 30.0 {
        solve::<i64>(columns, right)
    } else {
        solve::<IBig>(columns, right)
    }
}

pub(super) enum Exact {
    /// For each bar, a positive multiple of its [`direction`], and last the value that stands for 1.
    Stress(Vec<IBig>),
    /// Two numbers for each free corner.
    Motion(Vec<IBig>),
}

pub(super) fn solve_exactly(framework: &Framework, options: &Options) -> Result<Exact> {
    let vector =
        |bar: usize| direction(framework.plane, framework.bars[bar].ends).try_into().expect("two axes");
    let mut tableau: Tableau<IBig> = Tableau::new(framework, vector);
    if let End::Blocked(row) = tableau.solve(|| options.check_cancel())? {
        let mut motion = vec![IBig::ZERO; tableau.basic.len()];
        tableau.inverse_row(row).for_each(|(equation, multiplier)| motion[equation] = -multiplier);
        return Ok(Exact::Motion(motion));
    }
    let mut stress = vec![tableau.scale.clone(); tableau.bars + 1];
    for (row, &bar) in tableau.basic.iter().enumerate().filter(|basic| *basic.1 < tableau.bars) {
        stress[bar] += &tableau.row(row)[tableau.bars];
    }
    Ok(Exact::Stress(stress))
}

pub(super) enum Guess {
    ProvedStress,
    /// The multipliers that seem to show a motion.
    Motion(Vec<f64>),
    Unsure,
}

pub(super) fn guess(framework: &Framework) -> Guess {
    if framework.corners.is_empty() {
        return Guess::ProvedStress;
    }
    let vector = |bar: usize| {
        let [from, to] = framework.bars[bar].ends.map(|end| framework.plane.near(end));
        [to[0] - from[0], to[1] - from[1]]
    };
    let unit =
        (0..framework.bars.len()).flat_map(vector).fold(0.0, |most: f64, part| most.max(part.abs())).recip();
    let mut tableau: Tableau<f64> = Tableau::new(framework, |bar| vector(bar).map(|part| part * unit));
    let is_provable =
        framework.corners.len() <= MOST_PROVED_CORNERS && framework.bars.len() <= MOST_PROVED_BARS;
    match tableau.solve(|| Ok(())) {
        Ok(End::Feasible) if is_provable && is_near_a_stress(framework, &tableau, unit) == Some(true) => {
            Guess::ProvedStress
        }
        Ok(End::Blocked(row)) => {
            let mut motion = vec![0.0; tableau.basic.len()];
            let moving = tableau.inverse_row(row).filter(|entry| entry.1.sign().is_ne());
            moving.for_each(|(equation, &multiplier)| motion[equation] = multiplier);
            Guess::Motion(motion)
        }
        _ => Guess::Unsure,
    }
}

/// Proves in integers that a true positive stress lies near the one in doubles.
///
/// Round the stress to integers w, with residual r = A w, and S times the inverse of the basis B to integers R.
/// If |S − R B| ≤ S/2 in the row-sum norm, then B is invertible and the correction B⁻¹ r is at most 2 |R r| / S.
/// The sizes that [`guess`] admits keep every sum below 2^126.
fn is_near_a_stress(framework: &Framework, tableau: &Tableau<f64>, unit: f64) -> Option<bool> {
    let (points, rows, bars) = (framework.plane.integers()?, tableau.basic.len(), tableau.bars);
    let vector = |ends: [usize; 2]| {
        Some([
            i32::try_from(points[ends[1]][0] - points[ends[0]][0]).ok()?,
            i32::try_from(points[ends[1]][1] - points[ends[0]][1]).ok()?,
        ])
    };
    // Each bar's column of A, padded with zeros.
    let mut columns = vec![[(0, 0i64); 4]; bars];
    for (column, bar) in columns.iter_mut().zip(&framework.bars) {
        let vector = vector(bar.ends)?;
        column
            .iter_mut()
            .zip(bar.entries())
            .for_each(|(slot, (row, axis, sign))| *slot = (row, i64::from(vector[axis]) * i64::from(sign)));
    }
    let (mut stress, mut inverse) = (vec![1.0; bars], vec![0.0; rows * rows]);
    for (row, &bar) in tableau.basic.iter().enumerate() {
        *stress.get_mut(bar)? += tableau.row(row)[bars];
        tableau.inverse_row(row).for_each(|(equation, value)| inverse[row * rows + equation] = value * unit);
    }
    let rounded = |values: &[f64], bits: i32| {
        let largest = values.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
        let factor = (2f64.powi(bits) / largest).min(2f64.powi(100)).floor();
        (values.iter().map(|value| (value * factor) as i64).collect::<Vec<i64>>(), factor as i128)
    };
    let ((stress, _), (inverse, scale)) = (rounded(&stress, 40), rounded(&inverse, 38));
    let mut residual = vec![0i128; rows];
    for (column, &stress) in columns.iter().zip(&stress) {
        column.iter().for_each(|&(row, entry)| residual[row] += i128::from(entry) * i128::from(stress));
    }
    let mut correction = 0;
    for (row, inverse) in inverse.chunks_exact(rows).enumerate() {
        let product = |bar: usize| {
            columns[bar].iter().map(|&(at, entry)| i128::from(inverse[at]) * i128::from(entry)).sum::<i128>()
        };
        let defect = tableau
            .basic
            .iter()
            .enumerate()
            .map(|(at, &bar)| (product(bar) - if at == row { scale } else { 0 }).abs());
        if scale == 0 || 2 * defect.sum::<i128>() > scale {
            return Some(false);
        }
        correction = correction
            .max(inverse.iter().zip(&residual).map(|(&a, &b)| i128::from(a) * b).sum::<i128>().abs());
    }
    Some(correction / scale * 2 + 2 < i128::from(*stress.iter().min()?))
}
