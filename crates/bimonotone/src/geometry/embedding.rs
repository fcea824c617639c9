//! Points with three or more coordinates that lie in one plane, as the faces of a polytope do.
//!
//! Two of the coordinates stand for them. That keeps all subdivisions and all affine symmetries, but not the lattice: a
//! point with whole x and y may have other coordinates that are not whole.

use dashu_int::{
    IBig,
    ops::{ExtendedGcd, RemEuclid},
};
use dashu_ratio::RBig;

use super::{Number, lattice::integer_points};
use crate::runtime::{Error, Result, Setting, message};

/// The first two coordinates that span the plane, given the values of each coordinate. None if no plane holds the
/// points.
pub(crate) fn flatten(coordinates: &[Vec<Number>]) -> Option<[usize; 2]> {
    // Gaussian elimination on the offsets from the first point. Each pivot is a point and a reduced coordinate.
    let mut pivots: Vec<(usize, usize, Vec<RBig>)> = Vec::new();
    for (axis, values) in coordinates.iter().enumerate() {
        let mut rest: Vec<RBig> = values.iter().map(|value| &value.0 - &values[0].0).collect();
        for (_, point, reduced) in &pivots {
            let factor = &rest[*point] / &reduced[*point];
            rest.iter_mut().zip(reduced).for_each(|(value, known)| *value -= &factor * known);
        }
        if let Some(point) = rest.iter().position(|value| !value.is_zero()) {
            if pivots.len() == 2 {
                return None;
            }
            pivots.push((axis, point, rest));
        }
    }
    // With fewer pivots the points are collinear, which a configuration reports.
    Some(if let [x, y] = &pivots[..] { [x.0, y.0] } else { [0, 1] })
}

/// The other coordinates of a plane in space, each as `[a, b, c]` for ax + by + c. Those that are whole wherever x and
/// y are have been left out.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Embedding(pub Vec<[Number; 3]>);

/// The integer points of a plane, in x and y: the origin plus whole multiples of the basis.
pub(crate) struct PlaneLattice {
    /// `None` if the plane has no integer point.
    origin: Option<[RBig; 2]>,
    basis: [[RBig; 2]; 2],
}

impl Embedding {
    /// Of points in one plane, given the values of each coordinate, and the two that are x and y.
    pub fn new(coordinates: &[Vec<Number>], [x, y]: [usize; 2]) -> Self {
        let offset = |axis: usize, point: usize| &coordinates[axis][point].0 - &coordinates[axis][0].0;
        let area = |[u, v]: [usize; 2], [a, b]: [usize; 2]| {
            offset(u, a) * offset(v, b) - offset(v, a) * offset(u, b)
        };
        let mut points = 0..coordinates[x].len();
        let second = points.find(|&point| !offset(x, point).is_zero() || !offset(y, point).is_zero());
        let Some(corners) = second.and_then(|second| {
            points.map(|third| [second, third]).find(|&corners| !area([x, y], corners).is_zero())
        }) else {
            return Self::default();
        };
        let function = |axis: usize| {
            let [a, b] = [[axis, y], [x, axis]].map(|axes| area(axes, corners) / area([x, y], corners));
            let c = &coordinates[axis][0].0 - &a * &coordinates[x][0].0 - &b * &coordinates[y][0].0;
            [a, b, c].map(Number)
        };
        let functions = (0..coordinates.len()).map(function);
        Self(functions.filter(|function| !function.iter().all(|part| part.0.is_int())).collect())
    }

    /// Each coordinate that must be whole is one congruence, which thins the lattice along one vector.
    pub fn lattice(&self) -> PlaneLattice {
        let mut origin = Some([RBig::ZERO, RBig::ZERO]);
        let mut basis = [[RBig::ONE, RBig::ZERO], [RBig::ZERO, RBig::ONE]];
        for [a, b, c] in &self.0 {
            let rise = |[x, y]: &[RBig; 2]| &a.0 * x + &b.0 * y;
            // Euclid's algorithm turns the basis until the coordinate rises along the first vector only.
            while !rise(&basis[1]).is_zero() {
                let times = (rise(&basis[0]) / rise(&basis[1])).round();
                basis[0] = [0, 1].map(|axis| &basis[0][axis] - &basis[1][axis] * &times);
                basis.swap(0, 1);
            }
            let (top, period) = rise(&basis[0]).into_parts();
            origin = origin.and_then(|origin| {
                let lacking = -(rise(&origin) + &c.0) * &period;
                let (_, inverse, _) = top.gcd_ext(IBig::from(period.clone()));
                let steps = (lacking.numerator() * inverse).rem_euclid(IBig::from(period.clone()));
                lacking.is_int().then(|| [0, 1].map(|axis| &origin[axis] + &basis[0][axis] * &steps))
            });
            basis[0] = basis[0].each_ref().map(|part| part * &period);
        }
        PlaneLattice { origin, basis }
    }
}

impl PlaneLattice {
    /// The points in a polygon, ordered by y, then x.
    pub fn points_in(&self, corners: &[[RBig; 2]]) -> Result<Vec<[RBig; 2]>> {
        let origin = self.origin.as_ref().ok_or_else(|| {
            Error::input(message!(
                "the plane of these points holds no integer point; pick two coordinates with ",
                Setting::COLUMNS
            ))
        })?;
        let ([u, v], cell) = (&self.basis, self.cell());
        let in_basis = |corner: &[RBig; 2]| {
            let [x, y] = [0, 1].map(|axis| &corner[axis] - &origin[axis]);
            [(&x * &v[1] - &y * &v[0]) / &cell, (y * &u[0] - x * &u[1]) / &cell]
        };
        let found = integer_points(&corners.iter().map(in_basis).collect::<Vec<_>>())?;
        let in_plane = |[s, t]: [RBig; 2]| [0, 1].map(|axis| &origin[axis] + &s * &u[axis] + &t * &v[axis]);
        let mut points: Vec<[RBig; 2]> = found.into_iter().map(in_plane).collect();
        points.sort_unstable_by(|[ax, ay], [bx, by]| (ay, ax).cmp(&(by, bx)));
        Ok(points)
    }

    /// The signed area of the basis.
    pub fn cell(&self) -> RBig {
        let [[a, b], [c, d]] = &self.basis;
        a * d - b * c
    }
}
