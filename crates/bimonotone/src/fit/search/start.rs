//! A warm start: a function that is like an earlier fit.

use super::{
    function::Function,
    lattice::{Lattice, Point},
};
use crate::{
    fit::{Axis, Density},
    geometry::{self, sides},
};

impl Function {
    /// The sides of the fit's cells, with their ends moved to the lattice, as far as the support and the model allow.
    /// It need not be concave, since the first master problem mends that.
    pub fn like(lattice: &Lattice, fit: &Density) -> Self {
        let mut function = Self::uniform(lattice);
        let is_flipped = [Axis::X, Axis::Y].map(|axis| fit.is_flipped(axis));
        let lowest = fit.log_density().iter().copied().fold(f64::INFINITY, f64::min);
        let height = |point: &Point| {
            let exact = lattice.exact(point.rank);
            let place = [0, 1]
                .map(|axis| exact[axis].to_f64().value() * if lattice.flipped[axis] { -1.0 } else { 1.0 });
            fit.log_pdf(place).max(lowest) + lattice.log_area
        };
        function.vertices.iter_mut().for_each(|vertex| vertex.height = height(&vertex.point));
        let moved = |mut corner: geometry::Point| {
            (0..2)
                .filter(|&axis| is_flipped[axis] != lattice.flipped[axis])
                .for_each(|axis| corner[axis].0 = -&corner[axis].0);
            Some(lattice.point(lattice.rounded_up(&corner.map(|part| part.0))))
                .filter(|point| lattice.supports(point))
        };
        let corners: Vec<Option<Point>> = fit.subdivision().configuration().points().map(moved).collect();
        let sides = fit.subdivision().cells().flat_map(sides).filter(|[from, to]| from < to);
        let segments = sides.filter_map(|[from, to]| Some([corners[from]?, corners[to]?]));
        let segments =
            segments.filter(|[from, to]| from.rank != to.rank && lattice.allows(from.rank, to.rank));
        function.add(segments, height);
        function
    }
}
