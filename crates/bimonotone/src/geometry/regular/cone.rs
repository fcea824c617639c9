//! The GKZ vector and the secondary cone of a subdivision.

use dashu_ratio::RBig;

use crate::{
    geometry::{Number, Subdivision, Turn, sides, tent::folds, to_coprime_integers},
    runtime::{Error, Options, Result},
};

/// An entry of a row, and its text.
const BYTES_PER_ENTRY: usize = 150;

/// The heights whose tent has a subdivision's cells, and passes strictly above each point that is no corner.
///
/// Each row has coprime integers, one for each point. The cone is empty unless the subdivision is regular.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cone {
    /// Their products with the heights are positive: the tent bends down at each inner side, and is above each unused
    /// point.
    pub inequalities: Vec<Vec<Number>>,
    /// Their products with the heights are 0: the corners of each cell lie in one plane.
    pub equations: Vec<Vec<Number>>,
}

impl Cone {
    /// The cone of the negated heights: of lower hulls, as TOPCOM, polymake and CYTools take them.
    #[must_use]
    pub fn lower(mut self) -> Self {
        self.inequalities.iter_mut().flatten().for_each(|entry| *entry = -entry.clone());
        self
    }
}

impl Subdivision {
    /// For a triangulation: for each point, twice the area of the triangles that have it as a corner. On a plane in
    /// space, areas are measured by the lattice of that plane.
    ///
    /// ```
    /// use bimonotone::{Configuration, Subdivision};
    /// let halves = Subdivision::new(&Configuration::grid(2, 2)?, [[0, 1, 3], [0, 3, 2]]).expect("a subdivision");
    /// assert_eq!(halves.gkz(), Some([2, 1, 1, 2].map(Into::into).into()));
    /// # Ok::<(), bimonotone::Error>(())
    /// ```
    pub fn gkz(&self) -> Option<Vec<Number>> {
        self.is_triangulation().then_some(())?;
        let (plane, mut sums) = (self.configuration().plane(), vec![RBig::ZERO; self.configuration().len()]);
        for cell in self.cells() {
            let area = plane.doubled_area(cell[0], cell[1], cell[2]).canonicalize();
            cell.iter().for_each(|&corner| sums[corner] += &area);
        }
        let [width, height] = plane.step();
        let unit = width * height / self.configuration().lattice_cell();
        Some(sums.into_iter().map(|sum| Number(sum * &unit)).collect())
    }

    /// The secondary cone. Some of its inequalities may follow from the others.
    ///
    /// # Errors
    ///
    /// [`Input`](crate::ErrorKind::Input) if there is a T-junction, and [`Limit`](crate::ErrorKind::Limit) if the rows
    /// do not fit in memory.
    pub fn cone(&self, options: &Options) -> Result<Cone> {
        if let Some(point) = self.t_junctions().first() {
            return Err(Error::input(format!(
                "point {point} is a T-junction, and only a face-to-face subdivision has a cone"
            )));
        }
        let (points, plane, options) =
            (self.configuration(), self.configuration().plane(), options.started());
        let mut is_corner = vec![false; points.len()];
        self.cells().flatten().for_each(|&corner| is_corner[corner] = true);
        let mut above: Vec<([usize; 3], usize)> =
            folds(self.cells()).iter().map(|fold| (fold.left_triangle(), fold.apexes[1])).collect();
        options.budget().require(
            "this cone",
            (BYTES_PER_ENTRY * points.len()) as f64 * (above.len() + points.len()) as f64,
        )?;
        for point in (0..points.len()).filter(|&point| !is_corner[point]) {
            options.check_cancel()?;
            let holder =
                self.cells().find(|cell| sides(cell).all(|[a, b]| plane.turn(a, b, point) != Turn::Right));
            above.extend(holder.map(|cell| ([cell[0], cell[1], cell[2]], point)));
        }
        let level =
            self.cells().flat_map(|cell| cell[3..].iter().map(|&far| ([cell[0], cell[1], cell[2]], far)));
        // How far the plane through a triangle passes above a point.
        let rows = |pairs: Vec<([usize; 3], usize)>| {
            let mut seen = hashbrown::HashSet::new();
            let row = |([a, b, c], p): ([usize; 3], usize)| {
                let mut terms = [(a, [p, b, c]), (b, [a, p, c]), (c, [a, b, p]), (p, [b, a, c])];
                terms.sort_unstable();
                let factors = to_coprime_integers(
                    terms.map(|(_, [a, b, c])| plane.doubled_area(a, b, c).canonicalize()).into(),
                );
                let terms: Vec<_> =
                    terms.iter().map(|term| term.0).zip(factors).filter(|term| !term.1.is_zero()).collect();
                let mut row = vec![Number(RBig::ZERO); points.len()];
                terms.iter().for_each(|(point, factor)| row[*point] = Number(factor.clone().into()));
                seen.insert(terms).then_some(row)
            };
            pairs.into_iter().filter_map(row).collect()
        };
        Ok(Cone { inequalities: rows(above), equations: rows(level.collect()) })
    }
}
