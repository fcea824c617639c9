//! Point configurations.

use std::{
    fmt,
    sync::{Arc, OnceLock},
};

use dashu_int::ops::Abs;
use dashu_ratio::RBig;

use super::{
    Embedding, Number, Plane, Turn, lattice, monotone_chain,
    plane::{self, check_size},
    sides,
};
use crate::runtime::{Error, Result};

/// A point, as `[x, y]`.
pub type Point = [Number; 2];

/// Points in the plane with exact coordinates, not all on one line. Cloning is cheap.
///
/// Indices follow the input. Where a point is repeated, its first copy stands for all.
#[derive(Clone)]
pub struct Configuration {
    inner: Arc<Inner>,
    /// If the points were read from a plane in space.
    embedding: Option<Arc<Embedding>>,
}

struct Inner {
    plane: Plane,
    sorted: Vec<usize>,
    first_copy: Vec<usize>,
    hull: Vec<usize>,
    boundary: OnceLock<Vec<bool>>,
}

impl Configuration {
    /// The most points that a configuration may have.
    pub const MAX_POINTS: usize = plane::MAX_POINTS;

    /// A configuration of the given points.
    ///
    /// ```
    /// let triangle = bimonotone::Configuration::new([[0, 0], [4, 0], [4, 2]])?;
    /// assert_eq!(triangle.len(), 3);
    /// # Ok::<(), bimonotone::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Input`](crate::ErrorKind::Input) if all lie on one line, and [`Limit`](crate::ErrorKind::Limit) past
    /// [`MAX_POINTS`](Self::MAX_POINTS).
    pub fn new<T: Into<Number>>(points: impl IntoIterator<Item = [T; 2]>) -> Result<Self> {
        let points = points.into_iter().take(Self::MAX_POINTS + 1);
        let points: Vec<_> = points.map(|point| point.map(|value| value.into().0)).collect();
        check_size(points.len() as f64)?;
        Self::from_plane(Plane::new(points))
    }

    /// The grid of `rows` × `cols` points. The point (x, y) has index `y * cols + x`.
    ///
    /// ```
    /// assert_eq!(bimonotone::Configuration::grid(2, 3)?.hull(), [0, 2, 5, 3]);
    /// # Ok::<(), bimonotone::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new), so both sizes must be at least 2.
    pub fn grid(rows: usize, cols: usize) -> Result<Self> {
        if rows < 2 || cols < 2 {
            return Err(Error::input(format!(
                "the {rows}x{cols} grid has no area; sizes count points, not cells, so both must be at least 2"
            )));
        }
        check_size(rows as f64 * cols as f64)?;
        Self::from_rows(std::iter::repeat_n(cols, rows))
    }

    /// The paper's two rows, aligned left: `top` points above `bottom` points, which are indexed first.
    pub fn two_row(top: usize, bottom: usize) -> Result<Self> {
        check_size(top as f64 + bottom as f64)?;
        if top == 0 || bottom == 0 {
            return Err(Error::input("each of the two rows needs at least one point"));
        }
        Self::from_rows([bottom, top])
    }

    fn from_rows(lengths: impl IntoIterator<Item = usize>) -> Result<Self> {
        let rows = lengths.into_iter().zip(0..).flat_map(|(len, y)| (0..len as i64).map(move |x| [x, y]));
        Self::from_plane(Plane::from_grid_points(rows.collect()))
    }

    /// All integer points of the hull, ordered by y, then x. If the points were read from a plane in space, these are
    /// the points whose other coordinates are whole too.
    pub fn lattice(&self) -> Result<Self> {
        let corners: Vec<_> = self.hull().iter().map(|&corner| self.plane().point(corner)).collect();
        let points = match &self.embedding {
            Some(embedding) => embedding.lattice().points_in(&corners)?,
            None => lattice::integer_points(&corners)?,
        };
        let filled = Self::from_plane(Plane::new(points));
        let filled = filled.map_err(|error| error.at("among the integer points of the hull"))?;
        Ok(Self { embedding: self.embedding.clone(), ..filled })
    }

    /// The same points, on a plane in space whose other coordinates are each `[a, b, c]` for ax + by + c.
    #[doc(hidden)]
    #[must_use]
    pub fn in_space(self, others: Vec<[Number; 3]>) -> Self {
        Self { embedding: (!others.is_empty()).then(|| Arc::new(Embedding(others))), ..self }
    }

    /// What [`in_space`](Self::in_space) was given.
    #[doc(hidden)]
    pub fn other_coordinates(&self) -> &[[Number; 3]] {
        self.embedding.as_ref().map_or(&[], |embedding| &embedding.0)
    }

    /// The area, in x and y, that each point of the lattice has to itself.
    pub(crate) fn lattice_cell(&self) -> RBig {
        self.embedding.as_ref().map_or(RBig::ONE, |embedding| embedding.lattice().cell().abs())
    }

    fn from_plane(plane: Plane) -> Result<Self> {
        let mut sorted: Vec<usize> = (0..plane.len()).collect();
        sorted.sort_by(|&a, &b| plane.compare(a, b));
        let mut first_copy: Vec<usize> = (0..plane.len()).collect();
        sorted.dedup_by(|&mut later, &mut first| {
            let same = plane.compare(later, first).is_eq();
            if same {
                first_copy[later] = first;
            }
            same
        });
        if sorted.len() < 3 {
            let found = sorted.len();
            return Err(Error::input(format!(
                "there are fewer than three distinct points ({found}), so no area"
            )));
        }
        let hull = plane.hull(&sorted);
        if hull.len() < 3 {
            return Err(Error::input("all points lie on one line (they are collinear); add a point off it"));
        }
        let inner = Arc::new(Inner { plane, sorted, first_copy, hull, boundary: OnceLock::new() });
        Ok(Self { inner, embedding: None })
    }

    /// The number of points, repeats included.
    #[expect(clippy::len_without_is_empty, reason = "a configuration is never empty")]
    pub fn len(&self) -> usize {
        self.inner.plane.len()
    }

    /// The points, in input order.
    pub fn points(&self) -> impl ExactSizeIterator<Item = Point> + '_ {
        (0..self.len()).map(|index| self.plane().point(index).map(Number))
    }

    /// The point with this index, if there is one.
    pub fn point(&self, index: usize) -> Option<Point> {
        (index < self.len()).then(|| self.plane().point(index).map(Number))
    }

    /// How many points repeat an earlier one.
    pub fn repeats(&self) -> usize {
        self.len() - self.sorted().len()
    }

    /// The corners of the convex hull, counter-clockwise from the lowest of the leftmost points.
    pub fn hull(&self) -> &[usize] {
        &self.inner.hull
    }

    /// A side of the hull with a negative slope. With one, no subdivision is bimonotone.
    pub fn falling_hull_side(&self) -> Option<[usize; 2]> {
        sides(self.hull()).find(|&[a, b]| self.plane().falls(a, b))
    }

    /// Whether an inner point lies between two others. If none does, no subdivision has a T-junction.
    pub fn has_inner_collinear_point(&self) -> bool {
        let (plane, sorted) = (self.plane(), self.sorted());
        (0..sorted.len()).filter(|&at| !self.boundary_points()[sorted[at]]).any(|at| {
            let (point, mut later) = (sorted[at], sorted[at + 1..].to_vec());
            later.sort_by(|&a, &b| Turn::Straight.cmp(&plane.turn(point, a, b)));
            let continued = |&before: &usize| {
                later.binary_search_by(|&after| plane.turn(before, point, after).cmp(&Turn::Straight)).is_ok()
            };
            sorted[..at].iter().any(continued)
        })
    }

    /// By index, whether a point lies on the hull's boundary. Repeats count as inner points.
    pub(crate) fn boundary_points(&self) -> &[bool] {
        self.inner.boundary.get_or_init(|| {
            let mut on_boundary = vec![false; self.len()];
            for inwards in [Turn::Left, Turn::Right] {
                let chain = monotone_chain(self.sorted().iter().copied(), |a, b, c| {
                    self.plane().turn(a, b, c) != inwards
                });
                for point in chain {
                    on_boundary[point] = true;
                }
            }
            on_boundary
        })
    }

    /// How many distinct points lie inside the hull.
    pub(crate) fn inner_points(&self) -> usize {
        self.sorted().iter().filter(|&&point| !self.boundary_points()[point]).count()
    }

    /// The cells of a full triangulation. No subdivision has more.
    pub(crate) fn most_cells(&self) -> usize {
        self.sorted().len() + self.inner_points() - 2
    }

    pub(crate) fn plane(&self) -> &Plane {
        &self.inner.plane
    }

    /// The distinct points, ordered by x, then y.
    pub(crate) fn sorted(&self) -> &[usize] {
        &self.inner.sorted
    }

    pub(crate) fn first_copy(&self, index: usize) -> usize {
        self.inner.first_copy[index]
    }

    /// The point for a message, such as `(1, 1/2)`.
    pub(crate) fn describe(&self, index: usize) -> String {
        let [x, y] = self.plane().point(index);
        format!("({x}, {y})")
    }

    /// The rows and columns, if the points are an evenly spaced grid in any order, place and scale.
    pub(crate) fn grid_shape(&self) -> Option<(usize, usize)> {
        let integers = self.plane().integers()?;
        let extent = |axis: usize| integers.iter().map(|point| point[axis] as usize + 1).max();
        let (rows, cols) = (extent(1)?, extent(0)?);
        (rows.checked_mul(cols)? == self.sorted().len()).then_some((rows, cols))
    }
}

impl PartialEq for Configuration {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.inner, &other.inner) || self.points().eq(other.points())
    }
}

impl Eq for Configuration {}

impl fmt::Debug for Configuration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.points()).finish()
    }
}
