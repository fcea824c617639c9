//! Recognises the lattice points of a polygon, and turns them into few, tall columns.

use std::ops::RangeInclusive;

use dashu_ratio::RBig;

use crate::geometry::{Configuration, Turn, cross, gcd, narrowest_basis, sides};

/// All lattice points of a convex polygon: the heights in each column. An inner column may be empty.
pub(super) struct Polygon {
    pub columns: Vec<RangeInclusive<i64>>,
}

/// The number of inner edges of each full triangulation, if the points are all points of a lattice in their hull.
pub(super) fn inner_lattice_edges(configuration: &Configuration) -> Option<usize> {
    let (_, _, boundary) = lattice_points(configuration)?;
    Some(3 * configuration.sorted().len() - 3 - 2 * boundary)
}

/// The distinct points in a basis of their lattice, the area of its cell, and the number of boundary points.
fn lattice_points(configuration: &Configuration) -> Option<(Vec<[i64; 2]>, i128, usize)> {
    let (plane, sorted) = (configuration.plane(), configuration.sorted());
    let integers = plane.integers()?;
    // The first triangle in sorted order holds no other point, so it is a basis if any is.
    let apex = *sorted.iter().find(|&&point| plane.turn(sorted[0], sorted[1], point) != Turn::Straight)?;
    let [origin, u, v] = [sorted[0], sorted[1], apex].map(|point| integers[point]);
    let cell = cross(origin, u, v);
    let reach = 2 * sorted.len() as i128;
    let in_basis = |&point: &usize| {
        let part =
            |area: i128| (area % cell == 0 && (area / cell).abs() <= reach).then(|| (area / cell) as i64);
        Some([part(cross(origin, integers[point], v))?, part(cross(origin, u, integers[point]))?])
    };
    let hull: Vec<[i64; 2]> = configuration.hull().iter().map(in_basis).collect::<Option<_>>()?;
    let boundary: u64 = sides(&hull).map(|[a, b]| gcd(a[0].abs_diff(b[0]), a[1].abs_diff(b[1]))).sum();
    let doubled_area: i128 = sides(&hull).map(|[a, b]| cross([0, 0], a, b)).sum();
    // Pick's theorem gives the number of lattice points in the hull.
    if doubled_area.abs() + i128::from(boundary) + 2 != reach {
        return None;
    }
    Some((sorted.iter().map(in_basis).collect::<Option<_>>()?, cell.abs(), boundary as usize))
}

impl Polygon {
    /// With `all`, any map of the lattice to itself may be used; otherwise only those that keep rising sides.
    pub fn recognise(configuration: &Configuration, all: bool) -> Option<Self> {
        let (mut points, cell, _) = lattice_points(configuration)?;
        let mut bases = vec![[[1, 0], [0, 1]], [[0, 1], [1, 0]]];
        if all {
            let place = |corner: &usize| {
                let at =
                    configuration.sorted().binary_search_by(|&p| configuration.plane().compare(p, *corner));
                at.ok().map(|at| points[at].map(RBig::from))
            };
            let corners: Vec<_> = configuration.hull().iter().map(place).collect::<Option<_>>()?;
            let [a, b] =
                narrowest_basis(&corners).map(|[x, y]| Some([x.try_into().ok()?, y.try_into().ok()?]));
            let (a, b): ([i64; 2], [i64; 2]) = (a?, b?);
            bases = vec![[a, b], [b, a], [[a[0] + b[0], a[1] + b[1]], a], [[a[0] - b[0], a[1] - b[1]], a]];
        } else if cell == 1 {
            let integers = configuration.plane().integers()?;
            points = configuration.sorted().iter().map(|&point| integers[point]).collect();
        } else {
            return None;
        }
        let candidates = bases.into_iter().filter_map(|basis| Self::in_basis(&points, basis));
        let mut best = candidates.min_by(|a, b| a.log_states().total_cmp(&b.log_states()))?;
        // Only two heights of the first column are held at once, so it should be the taller end.
        if best.height(best.columns.len() - 1) > best.height(0) {
            best.columns = best.columns.iter().rev().map(|column| -column.end()..=-column.start()).collect();
        }
        Some(best)
    }

    fn in_basis(points: &[[i64; 2]], basis: [[i64; 2]; 2]) -> Option<Self> {
        let value = |row: [i64; 2], point: &[i64; 2]| {
            i64::try_from(
                i128::from(row[0]) * i128::from(point[0]) + i128::from(row[1]) * i128::from(point[1]),
            )
            .ok()
        };
        let mapped = points.iter().map(|point| Some([value(basis[0], point)?, value(basis[1], point)?]));
        let mapped: Vec<[i64; 2]> = mapped.collect::<Option<_>>()?;
        let (left, right) = (mapped.iter().map(|p| p[0]).min()?, mapped.iter().map(|p| p[0]).max()?);
        let width = usize::try_from(right.abs_diff(left)).ok().filter(|&width| width <= 2 * points.len())?;
        let mut spans = vec![None; width + 1];
        for [x, y] in mapped {
            let span: &mut (i64, i64) = spans[(x - left) as usize].get_or_insert((y, y));
            *span = (span.0.min(y), span.1.max(y));
        }
        Some(Self {
            columns: spans.into_iter().map(|span| span.unwrap_or((1, 0))).map(|(a, b)| a..=b).collect(),
        })
    }

    pub fn height(&self, column: usize) -> usize {
        (self.columns[column].end() - self.columns[column].start() + 1) as usize
    }

    /// The grid on its side.
    pub fn grid(rows: usize, cols: usize) -> Self {
        Self { columns: vec![0..=cols as i64 - 1; rows] }
    }

    pub fn heights(&self) -> Vec<f64> {
        (0..self.columns.len()).map(|column| self.height(column) as f64).collect()
    }

    /// About how many pairs of edges meet in a column. Each becomes a step.
    pub fn joints(&self) -> f64 {
        let heights = self.heights();
        heights.windows(heights.len().min(3)).map(|near| near.iter().product::<f64>()).sum()
    }

    fn log_states(&self) -> f64 {
        (0..self.columns.len()).map(|column| (self.height(column) as f64 + 1.0).ln()).sum()
    }

    /// Whether a map of the lattice turns each column upside down.
    pub fn has_mirror(&self) -> bool {
        let middles: Vec<i64> = self.columns.iter().map(|column| column.start() + column.end()).collect();
        self.columns.iter().all(|column| !column.is_empty())
            && middles.windows(3).all(|three| three[1] - three[0] == three[2] - three[1])
    }
}
