//! From a stress, or a lucky guess, to small integer heights.

use std::ops::{Add, Mul, Sub};

use dashu_int::IBig;
use dashu_ratio::RBig;

use super::{
    elimination::Solution,
    framework::{Framework, direction},
};
use crate::geometry::{
    Plane, Subdivision,
    tent::{Fold, Lift, folds},
    to_coprime_integers,
};

/// Heights that are right already are only made smaller for this many cells.
const MOST_CELLS_TO_SHRINK: usize = 2000;

/// A face-to-face subdivision, and the conditions that it puts on heights.
pub(super) struct Folding<'a> {
    plane: &'a Plane,
    cells: Vec<&'a [usize]>,
    pub folds: Vec<Fold>,
    is_corner: Vec<bool>,
}

impl<'a> Folding<'a> {
    pub fn new(subdivision: &'a Subdivision) -> Self {
        let mut is_corner = vec![false; subdivision.configuration().len()];
        subdivision.cells().flatten().for_each(|&corner| is_corner[corner] = true);
        let (plane, cells) = (subdivision.configuration().plane(), subdivision.cells().collect());
        Self { plane, cells, folds: folds(subdivision.cells()), is_corner }
    }

    /// Whether each cell is flat and each edge bends down.
    fn fits(&self, heights: &[RBig]) -> bool {
        let lift = Lift::new(self.plane, heights);
        let is_flat = |cell: &&[usize]| {
            cell[3..].iter().all(|&far| lift.side_of_plane([cell[0], cell[1], cell[2]], far).is_eq())
        };
        self.folds.iter().all(|fold| lift.side_of_plane(fold.left_triangle(), fold.apexes[1]).is_lt())
            && self.cells.iter().all(is_flat)
    }

    /// Tries the paraboloids of Delaunay subdivisions and of a grid's two standard triangulations.
    pub fn quadratic_heights(&self) -> Option<Vec<RBig>> {
        let step = self.plane.step();
        let aspect = (&step[1] / &step[0]).sqr();
        let forms = [(RBig::ONE, 0), (RBig::ONE, 1), (RBig::ONE, -1)]
            .into_iter()
            .chain((!aspect.is_one()).then_some((aspect, 0)));
        let heights = |(stretch, tilt): (RBig, i8)| -> Vec<RBig> {
            let height = |[x, y]: [RBig; 2]| &x * &y * IBig::from(tilt) - x.sqr() - &stretch * y.sqr();
            (0..self.is_corner.len()).map(|point| height(self.plane.working(point))).collect()
        };
        forms.map(heights).find(|heights| self.fits(heights)).map(|heights| self.made_small(heights))
    }

    pub fn exact_heights(&self, framework: &Framework, stress: &[IBig]) -> Vec<RBig> {
        let stress_of = by_fold(&self.folds, framework, stress);
        let force = |fold: usize| {
            let (along, stress) = (
                direction(self.plane, self.folds[fold].ends),
                stress_of[fold].unwrap_or(&stress[stress.len() - 1]),
            );
            [0, 1].map(|axis| RBig::from(&along[axis] * stress))
        };
        self.made_small(self.integrate(|point| self.plane.working(point), force))
    }

    pub fn rounded_heights(&self, framework: &Framework, forces: &[[f64; 2]]) -> Option<Vec<RBig>> {
        self.round(&self.near_heights(framework, forces), f64::INFINITY)
    }

    /// For a triangulation: whether the heights of these forces fit as they are, each double taken exactly.
    pub fn is_lifted_by(&self, framework: &Framework, forces: &[[f64; 2]]) -> bool {
        let heights: Option<Vec<RBig>> =
            self.near_heights(framework, forces).into_iter().map(|height| height.try_into().ok()).collect();
        heights.is_some_and(|heights| self.fits(&heights))
    }

    fn near_heights(&self, framework: &Framework, forces: &[[f64; 2]]) -> Vec<f64> {
        let known = by_fold(&self.folds, framework, forces);
        let force = |fold: usize| {
            let [from, to] = self.folds[fold].ends.map(|end| self.plane.near(end));
            let length = (to[0] - from[0]).hypot(to[1] - from[1]);
            known[fold].copied().unwrap_or([0, 1].map(|axis| (to[axis] - from[axis]) / length))
        };
        self.integrate(|point| self.plane.near(point), force)
    }

    /// Maxwell's lifting: across each edge, the slope changes by the edge's force, turned by a right angle.
    fn integrate<T>(&self, point: impl Fn(usize) -> [T; 2], force: impl Fn(usize) -> [T; 2]) -> Vec<T>
    where
        T: Clone + Default + Add<Output = T> + Sub<Output = T> + Mul<Output = T>,
    {
        let mut touching = vec![Vec::new(); self.cells.len()];
        self.folds
            .iter()
            .enumerate()
            .for_each(|(at, fold)| fold.cells.iter().for_each(|&cell| touching[cell].push(at)));
        let (mut heights, mut seen) =
            (vec![T::default(); self.is_corner.len()], vec![false; self.cells.len()]);
        // From a middle cell, which keeps the heights low: each cell with its slope and a corner of known height.
        let first = self.cells.len() / 2;
        let mut queue =
            std::collections::VecDeque::from([(first, [T::default(), T::default()], self.cells[first][0])]);
        seen[first] = true;
        while let Some((cell, slope, known)) = queue.pop_front() {
            for &corner in self.cells[cell] {
                let ([x, y], [x0, y0]) = (point(corner), point(known));
                heights[corner] =
                    heights[known].clone() + slope[0].clone() * (x - x0) + slope[1].clone() * (y - y0);
            }
            for &at in &touching[cell] {
                let Fold { cells: [left, right], ends, .. } = self.folds[at];
                if !std::mem::replace(&mut seen[left + right - cell], true) {
                    let ([fx, fy], [sx, sy]) = (force(at), slope.clone());
                    let next =
                        if cell == left { (right, [sx - fy, sy + fx]) } else { (left, [sx + fy, sy - fx]) };
                    queue.push_back((next.0, next.1, ends[0]));
                }
            }
        }
        heights
    }

    fn made_small(&self, heights: Vec<RBig>) -> Vec<RBig> {
        let exact = self.normalised(heights);
        let near: Vec<f64> = exact.iter().map(RBig::to_f64_fast).collect();
        let top = near.iter().copied().fold(0.0, f64::max);
        let smaller = (self.cells.len() <= MOST_CELLS_TO_SHRINK).then(|| self.round(&near, top)).flatten();
        smaller.filter(|smaller| smaller.iter().max() < exact.iter().max()).unwrap_or(exact)
    }

    /// Rounds to ever finer steps, up to `most` of them, until the heights fit.
    fn round(&self, near: &[f64], most: f64) -> Option<Vec<RBig>> {
        let corners = || near.iter().zip(&self.is_corner).filter(|pair| *pair.1).map(|pair| *pair.0);
        let (low, high) =
            (corners().fold(f64::INFINITY, f64::min), corners().fold(f64::NEG_INFINITY, f64::max));
        let flatness = self.flatness()?;
        let growth = if self.cells.len() <= MOST_CELLS_TO_SHRINK { 1.5 } else { 64.0 };
        let ranges = std::iter::successors(Some(1.0f64), |range| Some((range * growth).ceil()));
        ranges.take_while(|&range| range < most.min(1e17)).find_map(|range| {
            let step = |height: &f64| RBig::from(((height - low) / (high - low) * range).round() as i64);
            let mut heights: Vec<RBig> = near.iter().map(step).collect();
            flatness.complete(&mut heights);
            self.fits(&heights).then(|| self.normalised(heights))
        })
    }

    /// Solves the conditions that keep cells flat. `None` if that takes too long.
    fn flatness(&self) -> Option<Solution> {
        let equation = |(cell, &d): (&&[usize], &usize)| {
            let (a, b, c) = (cell[0], cell[1], cell[2]);
            let terms = [(d, [a, b, c]), (a, [d, c, b]), (b, [d, a, c]), (c, [d, b, a])];
            terms.map(|(corner, [p, q, r])| (corner, self.plane.doubled_area(p, q, r).canonicalize())).into()
        };
        let beyond_three = self.cells.iter().flat_map(|cell| cell[3..].iter().map(move |far| (cell, far)));
        Solution::new(self.is_corner.len(), beyond_three.map(equation))
    }

    /// Coprime integers from 0 up, with each unused point strictly under the tent.
    fn normalised(&self, heights: Vec<RBig>) -> Vec<RBig> {
        let corners = || heights.iter().zip(&self.is_corner);
        let low = corners().filter(|pair| *pair.1).map(|pair| pair.0).min().cloned().unwrap_or_default();
        let raised = to_coprime_integers(
            corners().map(|(height, &used)| if used { height - &low } else { RBig::ZERO }).collect(),
        );
        let lift = IBig::from(self.is_corner.contains(&false));
        raised
            .into_iter()
            .zip(&self.is_corner)
            .map(|(height, &used)| if used { height + &lift } else { height }.into())
            .collect()
    }
}

/// The value of each fold's bar. An edge between two boundary points is no bar.
fn by_fold<'a, T>(folds: &[Fold], framework: &Framework, values: &'a [T]) -> Vec<Option<&'a T>> {
    let mut bars = framework.bars.iter().zip(values).peekable();
    folds.iter().map(|fold| bars.next_if(|bar| bar.0.ends == fold.ends).map(|bar| bar.1)).collect()
}
