//! The affine maps that permute the points of a family, and keep the family.

use dashu_ratio::RBig;

use super::Selection;

/// A finite group of rational maps of the plane has at most this order, that of the regular hexagon.
pub(crate) const MOST_SYMMETRIES: usize = 12;

/// By point, its image. A repeated point has that of its first copy.
pub(crate) type Permutation = Vec<usize>;

impl Selection {
    /// The identity comes first.
    pub fn symmetries(&self) -> Vec<Permutation> {
        let corners = self.configuration.hull().len();
        // A map is known by where it takes three neighbouring corners.
        let images = (0..corners)
            .flat_map(|first| [1, corners - 1].map(|step| [0, 1, 2].map(|at| (first + at * step) % corners)));
        images.filter_map(|image| self.symmetry(image)).collect()
    }

    fn symmetry(&self, image: [usize; 3]) -> Option<Permutation> {
        let (points, plane) = (&self.configuration, self.configuration.plane());
        let frame = |corners: [usize; 3]| {
            let [origin, u, v] = corners.map(|corner| plane.working(points.hull()[corner]));
            let [u, v] = [u, v].map(|end| [0, 1].map(|axis| &end[axis] - &origin[axis]));
            (origin, u, v)
        };
        let ((from, u, v), (to, new_u, new_v)) = (frame([0, 1, 2]), frame(image));
        let area = &u[0] * &v[1] - &u[1] * &v[0];
        let matrix = [0, 1].map(|row| {
            [
                (&new_u[row] * &v[1] - &new_v[row] * &u[1]) / &area,
                (&new_v[row] * &u[0] - &new_u[row] * &v[0]) / &area,
            ]
        });
        let [[a, b], [c, d]] = &matrix;
        let keeps_slopes = b.is_zero() && c.is_zero() && a * d > RBig::ZERO
            || a.is_zero() && d.is_zero() && b * c > RBig::ZERO;
        (self.flags.all || keeps_slopes).then_some(())?;
        let map = |point: usize| {
            let place = plane.working(point);
            let [x, y] = [0, 1].map(|axis| &place[axis] - &from[axis]);
            let place = [0, 1].map(|row| &to[row] + &matrix[row][0] * &x + &matrix[row][1] * &y);
            points
                .sorted()
                .binary_search_by(|&other| plane.working(other).cmp(&place))
                .ok()
                .map(|at| points.sorted()[at])
        };
        let permutation: Permutation = (0..points.len()).map(map).collect::<Option<_>>()?;
        let keeps = |segments: &Vec<[usize; 2]>| {
            segments.iter().all(|ends| segments.contains(&self.in_order(ends.map(|end| permutation[end]))))
        };
        (keeps(&self.with) && keeps(&self.without)).then_some(permutation)
    }
}
