//! The tropical curve of a tent.

use dashu_int::IBig;
use dashu_ratio::RBig;

use super::mesh::folds;
use crate::geometry::{Number, Point, Subdivision, sides, to_coprime_integers};

/// The points (X, Y) at which two or more of the terms h + x·X + y·Y are greatest, for the poles of height h over
/// (x, y). It is made by [`Tent::curve`](crate::Tent::curve).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TropicalCurve {
    /// One for each cell, in their order: the negative of the tent's gradient there.
    pub vertices: Vec<Point>,
    /// One for each inner side.
    pub edges: Vec<CurveEdge>,
    /// One for each side on the hull.
    pub rays: Vec<CurveRay>,
}

/// A bounded edge of a [`TropicalCurve`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CurveEdge {
    /// Its two vertices, the smaller first.
    pub ends: [usize; 2],
    /// The lattice length of its side: that over the shortest vector of integers along it.
    pub weight: Number,
}

/// An unbounded edge of a [`TropicalCurve`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CurveRay {
    /// Where it starts.
    pub vertex: usize,
    /// The outward normal of its side, in coprime integers.
    pub direction: Point,
    /// As for a [`CurveEdge`].
    pub weight: Number,
}

impl TropicalCurve {
    pub(super) fn new(cells: &Subdivision, heights: &[RBig]) -> Self {
        let plane = cells.configuration().plane();
        let along = |[from, to]: [usize; 2]| {
            let ([x, y], [u, v]) = (plane.point(from), plane.point(to));
            [u - x, v - y]
        };
        let vertex = |cell: &[usize]| {
            let ([x, y], [u, v]) = (along([cell[0], cell[1]]), along([cell[0], cell[2]]));
            let [first, second] = [1, 2].map(|corner| &heights[cell[corner]] - &heights[cell[0]]);
            let area = &x * &v - &y * &u;
            [&second * y - &first * v, first * u - second * x].map(|part| Number(part / &area))
        };
        // The normal to the right of a side, and the side's lattice length.
        let dual = |side: [usize; 2]| {
            let [x, y] = along(side);
            let normal = [y, -x];
            let primitive: Vec<IBig> = to_coprime_integers(normal.to_vec());
            let axis = usize::from(primitive[0].is_zero());
            (
                [0, 1].map(|axis| Number(primitive[axis].clone().into())),
                Number(&normal[axis] / &primitive[axis]),
            )
        };
        let folds = folds(cells.cells());
        let mut edges: Vec<CurveEdge> = (folds.iter())
            .map(|fold| CurveEdge {
                ends: [usize::min, usize::max].map(|end| end(fold.cells[0], fold.cells[1])),
                weight: dual(fold.ends).1,
            })
            .collect();
        edges.sort_by_key(|edge| edge.ends);
        let mut rays = Vec::new();
        for (vertex, cell) in cells.cells().enumerate() {
            for [from, to] in sides(cell) {
                if folds.binary_search_by_key(&[from.min(to), from.max(to)], |fold| fold.ends).is_err() {
                    let (direction, weight) = dual([from, to]);
                    rays.push(CurveRay { vertex, direction, weight });
                }
            }
        }
        Self { vertices: cells.cells().map(vertex).collect(), edges, rays }
    }

    /// As one line of JSON, with the fields' names as keys. Exact numbers are strings.
    pub fn to_json(&self) -> String {
        let texts = |point: &Point| point.each_ref().map(Number::to_string);
        let edge =
            |edge: &CurveEdge| serde_json::json!({"ends": edge.ends, "weight": edge.weight.to_string()});
        let ray = |ray: &CurveRay| serde_json::json!({"vertex": ray.vertex, "direction": texts(&ray.direction), "weight": ray.weight.to_string()});
        serde_json::json!({
            "vertices": self.vertices.iter().map(texts).collect::<Vec<_>>(),
            "edges": self.edges.iter().map(edge).collect::<Vec<_>>(),
            "rays": self.rays.iter().map(ray).collect::<Vec<_>>(),
        })
        .to_string()
    }
}
