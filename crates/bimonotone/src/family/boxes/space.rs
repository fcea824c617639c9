//! Exact geometry on the points of a small box: hyperplanes, hulls, and how two polytopes meet.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::grid::{BoxGrid, MOST_AXES, Vector};
use crate::geometry::{gcd, regular::is_feasible};

/// A set of points, by index.
pub(super) type Points = u128;

pub(super) fn members(mut set: Points) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let first = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        first
    })
}

pub(super) fn difference(from: Vector, to: Vector) -> Vector {
    std::array::from_fn(|axis| to[axis] - from[axis])
}

pub(super) fn dot(a: Vector, b: Vector) -> i64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The shortest multiple whose first entry other than 0 is positive, and whether that points the other way.
pub(super) fn primitive(vector: Vector) -> Option<(Vector, bool)> {
    let is_reversed = *vector.iter().find(|&&part| part != 0)? < 0;
    let divisor = vector.iter().fold(0, |divisor, part| gcd(divisor, part.unsigned_abs())) as i64;
    Some((vector.map(|part| part / if is_reversed { -divisor } else { divisor }), is_reversed))
}

/// The points with `normal · point` below some value, and those above it.
pub(super) struct Hyperplane {
    pub normal: Vector,
    pub sides: [Points; 2],
}

impl Hyperplane {
    /// Whether its normal has at most one positive and one negative entry.
    pub fn rises(&self) -> bool {
        [1, -1].iter().all(|&sign| self.normal.iter().filter(|part| part.signum() == sign).count() <= 1)
    }

    pub fn on(&self) -> Points {
        !(self.sides[0] | self.sides[1])
    }

    pub fn separates(&self, [a, b]: [Points; 2]) -> bool {
        let [below, above] = self.sides;
        a & above | b & below == 0 || a & below | b & above == 0
    }
}

#[derive(Clone, Copy)]
pub(super) struct Facet {
    pub corners: Points,
    pub plane: u32,
    /// Whether its cell lies above the plane.
    pub is_floor: bool,
}

pub(super) struct Cell {
    pub corners: Points,
    pub facets: Box<[Facet]>,
}

pub(super) struct Space {
    pub grid: BoxGrid,
    pub points: Vec<Vector>,
    pub planes: Vec<Hyperplane>,
    numbers: HashMap<(Vector, i64), u32>,
}

impl Space {
    /// The box has no more points than a set holds.
    pub fn new(grid: BoxGrid) -> Self {
        Self {
            points: (0..grid.len()).map(|index| grid.point(index)).collect(),
            grid,
            planes: Vec::new(),
            numbers: HashMap::new(),
        }
    }

    pub fn all(&self) -> Points {
        Points::MAX >> (Points::BITS as usize - self.points.len())
    }

    /// A vector at right angles to the offsets of as many points as there are axes. Its product with a further offset
    /// is their determinant.
    pub fn normal(&self, through: &[usize]) -> Vector {
        let row = |at: usize| match through.get(at + 1) {
            Some(&point) => difference(self.points[through[0]], self.points[point]),
            None => std::array::from_fn(|axis| i64::from(axis == at + 1)),
        };
        let [u, v, w] = [0, 1, 2].map(row);
        let minor = |[a, b, c]: [usize; 3]| {
            u[a] * (v[b] * w[c] - v[c] * w[b])
                + u[b] * (v[c] * w[a] - v[a] * w[c])
                + u[c] * (v[a] * w[b] - v[b] * w[a])
        };
        [[1, 2, 3], [0, 3, 2], [0, 1, 3], [0, 2, 1]].map(minor)
    }

    /// The number of the hyperplane with this normal through a point.
    pub fn plane(&mut self, normal: Vector, through: usize) -> Option<u32> {
        let (normal, _) = primitive(normal)?;
        let level = dot(normal, self.points[through]);
        Some(*self.numbers.entry((normal, level)).or_insert_with(|| {
            let side = |sign: i64| {
                (0..self.points.len())
                    .filter(|&at| (dot(normal, self.points[at]) - level).signum() == sign)
                    .map(|at| 1 << at)
                    .sum()
            };
            self.planes.push(Hyperplane { normal, sides: [-1, 1].map(side) });
            self.planes.len() as u32 - 1
        }))
    }

    /// The hull of some points, unless it is flat.
    pub fn hull(&mut self, set: Points) -> Option<Cell> {
        let (points, axes) = (members(set).collect::<SmallVec<[usize; 16]>>(), self.grid.axes());
        let (mut facets, mut chosen) = (SmallVec::<[Facet; 16]>::new(), [0, 1, 2, 3]);
        while chosen[axes - 1] < points.len() {
            let through: SmallVec<[usize; MOST_AXES]> = chosen[..axes].iter().map(|&at| points[at]).collect();
            if !facets.iter().any(|facet| through.iter().all(|&point| facet.corners >> point & 1 == 1)) {
                let normal = self.normal(&through);
                let has = |sign: i64| {
                    points.iter().any(|&at| {
                        dot(normal, difference(self.points[through[0]], self.points[at])).signum() == sign
                    })
                };
                if has(1) != has(-1)
                    && let Some(plane) = self.plane(normal, through[0])
                {
                    let found = &self.planes[plane as usize];
                    facets.push(Facet {
                        corners: set & found.on(),
                        plane,
                        is_floor: set & found.sides[1] != 0,
                    });
                }
            }
            let moved = (0..axes - 1).find(|&at| chosen[at] + 1 < chosen[at + 1]).unwrap_or(axes - 1);
            chosen[moved] += 1;
            (0..moved).for_each(|at| chosen[at] = at);
        }
        let face = |point: usize| {
            facets
                .iter()
                .filter(|facet| facet.corners >> point & 1 == 1)
                .fold(set, |face, facet| face & facet.corners)
        };
        let corners: Points =
            points.iter().filter(|&&point| face(point) == 1 << point).map(|&point| 1 << point).sum();
        let facets: Box<[Facet]> =
            facets.iter().map(|&facet| Facet { corners: facet.corners & corners, ..facet }).collect();
        (!facets.is_empty()).then_some(Cell { corners, facets })
    }

    pub fn planes_of<'a>(&'a self, facets: &'a [Facet]) -> impl Iterator<Item = &'a Hyperplane> + Clone {
        facets.iter().map(|facet| &self.planes[facet.plane as usize])
    }

    /// The points in a cell or on it, and those strictly inside it.
    pub fn points_in(&self, cell: &Cell) -> [Points; 2] {
        cell.facets.iter().zip(self.planes_of(&cell.facets)).fold(
            [self.all(); 2],
            |[closed, open], (facet, plane)| {
                [
                    closed & !plane.sides[usize::from(!facet.is_floor)],
                    open & plane.sides[usize::from(facet.is_floor)],
                ]
            },
        )
    }

    /// For the linear programs: each point of the first set with a last coordinate 1, and the negatives for the second.
    fn columns(&self, [first, second]: [Points; 2]) -> impl Iterator<Item = (usize, Vec<i64>)> {
        let signed = members(first).map(|point| (point, 1)).chain(members(second).map(|point| (point, -1)));
        signed.map(|(point, sign)| {
            (
                point,
                self.points[point][..self.grid.axes()].iter().chain(&[1]).map(|part| sign * part).collect(),
            )
        })
    }

    /// Whether the insides of two cells meet: whether a combination of all corners of one is a combination of all of
    /// the other.
    pub fn overlap(&self, a: &Cell, b: &Cell) -> bool {
        let sets = [a.corners, b.corners];
        if self.planes_of(&a.facets).chain(self.planes_of(&b.facets)).any(|plane| plane.separates(sets)) {
            return false;
        }
        let columns: Vec<Vec<i64>> = self.columns(sets).map(|column| column.1).collect();
        let right: Vec<i64> = (0..=self.grid.axes())
            .map(|row| -columns.iter().map(|column| column[row]).sum::<i64>())
            .collect();
        is_feasible(&columns, &right)
    }

    /// Whether a cell and a facet meet in anything but a common face.
    pub fn clash(&self, cell: &Cell, facet: &Facet) -> bool {
        let (mut sets, planes) = (
            [cell.corners, facet.corners],
            self.planes_of(&cell.facets).chain([&self.planes[facet.plane as usize]]),
        );
        // What two polytopes on opposite sides of a hyperplane share lies in it.
        while let Some(plane) =
            planes.clone().find(|plane| plane.separates(sets) && (sets[0] | sets[1]) & !plane.on() != 0)
        {
            sets = sets.map(|set| set & plane.on());
            if sets[0] == sets[1] || sets.contains(&0) {
                return false;
            }
        }
        // Some common point must give weight to a corner that they do not share.
        let with_weight = |(point, mut column): (usize, Vec<i64>)| {
            column.push(((sets[0] ^ sets[1]) >> point & 1) as i64);
            column
        };
        let right: Vec<i64> =
            (0..self.grid.axes() + 2).map(|row| i64::from(row == self.grid.axes() + 1)).collect();
        is_feasible(&self.columns(sets).map(with_weight).collect::<Vec<_>>(), &right)
    }
}
