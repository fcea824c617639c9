//! Tent functions: section 1.1 of the paper.

mod curve;
mod hull;
mod lift;
mod mesh;

pub use curve::{CurveEdge, CurveRay, TropicalCurve};
use dashu_ratio::RBig;
pub(crate) use hull::{UpperHull, insertion_order};
pub(crate) use lift::Lift;
pub(crate) use mesh::{Fold, folds, groups};

use crate::{
    geometry::{Configuration, Number, Point, Subdivision, doubled_area},
    runtime::{Error, Result},
};

/// The least concave function that reaches a given height over each point.
///
/// For the lower hull, as TOPCOM and polymake take it, negate the heights.
///
/// ```
/// use bimonotone::{Configuration, Tent};
/// let tent = Tent::new(&Configuration::grid(2, 2)?, [1, 0, 0, 1])?;
/// assert_eq!(tent.subdivision().to_string(), "[[0,1,3],[0,3,2]]");
/// assert!(tent.is_supermodular());
/// assert_eq!(tent.evaluate(&["1/2".parse()?, "1/4".parse()?]), Some("3/4".parse()?));
/// # Ok::<(), bimonotone::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Tent {
    /// Of a repeated point's poles, the highest stands at its first copy.
    heights: Vec<RBig>,
    hull: UpperHull,
    subdivision: Subdivision,
}

impl Tent {
    /// The tent with one height for each point. Where a point is repeated, the higher pole counts.
    pub fn new(
        configuration: &Configuration,
        heights: impl IntoIterator<Item: Into<Number>>,
    ) -> Result<Self> {
        let mut heights: Vec<RBig> = heights.into_iter().map(|height| height.into().0).collect();
        if heights.len() != configuration.len() {
            let (given, points) = (heights.len(), configuration.len());
            return Err(Error::input(format!(
                "there are {given} heights for {points} points; give one for each point"
            )));
        }
        for (point, first) in (0..heights.len()).map(|point| (point, configuration.first_copy(point))) {
            if point != first && heights[point] > heights[first] {
                heights[first] = heights[point].clone();
            }
        }
        let (plane, mut hull) = (configuration.plane(), UpperHull::default());
        let lift = Lift::new(plane, &heights);
        hull.build(&lift, &insertion_order(&lift, configuration.sorted().iter().copied()));
        let triangles: Vec<[usize; 3]> = hull.triangles().collect();
        let flat = folds(triangles.iter().map(|triangle| &triangle[..])).into_iter();
        let flat = flat.filter(|fold| lift.side_of_plane(fold.left_triangle(), fold.apexes[1]).is_eq());
        let cell = |group: Vec<usize>| match group[..] {
            [alone] => triangles[alone].to_vec(),
            _ => plane.hull_of(group.iter().flat_map(|&triangle| triangles[triangle]).collect()),
        };
        let cells: Vec<Vec<usize>> =
            groups(triangles.len(), flat.map(|fold| fold.cells)).into_iter().map(cell).collect();
        let subdivision = Subdivision::from_cycles(configuration, cells.iter().map(Vec::as_slice));
        Ok(Self { heights, hull, subdivision })
    }

    /// The pieces on which the tent is linear.
    pub fn subdivision(&self) -> &Subdivision {
        &self.subdivision
    }

    /// The same, with larger cells cut into triangles.
    pub(crate) fn triangulation(&self) -> Subdivision {
        let triangles: Vec<[usize; 3]> = self.hull.triangles().collect();
        Subdivision::from_cycles(
            self.subdivision.configuration(),
            triangles.iter().map(|triangle| &triangle[..]),
        )
    }

    /// The tropical curve that is dual to its subdivision.
    ///
    /// ```
    /// use bimonotone::{Configuration, Tent};
    /// // max(0, 3 + X, 5 + Y) is a tropical line.
    /// let line = Tent::new(&Configuration::new([[0, 0], [1, 0], [0, 1]])?, [0, 3, 5])?.curve();
    /// assert_eq!((line.vertices, line.rays.len()), (vec![[(-3).into(), (-5).into()]], 3));
    /// # Ok::<(), bimonotone::Error>(())
    /// ```
    pub fn curve(&self) -> TropicalCurve {
        TropicalCurve::new(&self.subdivision, &self.heights)
    }

    /// The height of each pole. The first copy of a repeated point has the highest of its poles.
    pub fn heights(&self) -> impl ExactSizeIterator<Item = Number> + '_ {
        self.heights.iter().cloned().map(Number)
    }

    /// The tent's value, or `None` outside the hull.
    pub fn evaluate(&self, point: &Point) -> Option<Number> {
        let (plane, point) =
            (self.subdivision.configuration().plane(), [point[0].0.clone(), point[1].0.clone()]);
        let area =
            |a: usize, b: usize| doubled_area([&plane.point(a), &plane.point(b), &point]).canonicalize();
        let [a, b, c] = self.hull.find(|a, b| area(a, b).cmp(&RBig::ZERO).into())?;
        let [u, v, w] = [area(b, c), area(c, a), area(a, b)];
        Some(Number((&u * &self.heights[a] + &v * &self.heights[b] + &w * &self.heights[c]) / (u + v + w)))
    }

    /// Two points p and q with f(p) + f(q) > f(min(p, q)) + f(max(p, q)), where f is −∞ outside the hull.
    ///
    /// The ends of any falling side are such a pair, and without a falling side there is none.
    pub fn supermodularity_violation(&self) -> Option<[usize; 2]> {
        self.subdivision.falling_side().map(|side| side.ends)
    }

    /// Whether f(p) + f(q) ≤ f(min(p, q)) + f(max(p, q)) for all p and q in the hull.
    pub fn is_supermodular(&self) -> bool {
        self.supermodularity_violation().is_none()
    }
}
