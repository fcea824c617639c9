//! A log-density that is linear on each of some triangles, and the masses that follow from it in closed form.

use smallvec::SmallVec;

use super::{
    frame::{Frame, Place},
    section::{Piece, Section},
};
use crate::{
    fit::integral::{masses, ranked},
    geometry::{cross, monotone_chain, sides},
};

/// Bisection halves an interval this often, which takes it to the last digit of a double.
const HALVINGS: usize = 64;
/// A hull is taken on a lattice with this many steps to the unit: as fine as doubles are near 1, and with exact turns.
const LATTICE_STEPS: f64 = (1u64 << 52) as f64;

/// In a triangle whose heights have a wider range, the rounding of a point shows in its height.
const CLIFF: f64 = 1e6;

/// Heights that differ by less are equal but for rounding. The errors of a fit's heights stay below the second number.
const FLAT: f64 = 1e-13;
const ROUGHEST: f64 = 1e-3;
/// A part over which the heights differ by less than this is flat.
const GENTLEST: f64 = 1e-6;
/// Two ways to find a mass agree if they differ by less.
const SAME_MASS: f64 = 1e-9;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Triangle {
    pub corners: [Place; 3],
    /// The log-density.
    pub heights: [f64; 3],
    /// It is known more closely than the corners would give it.
    pub doubled_area: f64,
}

impl Triangle {
    /// The height at a point that is inside up to rounding. It is found along the longest side first, so that the part
    /// which rounding blurs in a sliver is multiplied by next to nothing.
    pub fn height(&self, point: [f64; 2], error: f64) -> Option<f64> {
        let from = |a: usize, to: [f64; 2]| [0, 1].map(|axis| to[axis] - self.corners[a][axis]);
        let [low, middle, top] = ranked(self.heights);
        // On a cliff, a point that is at the top or on its edge up to rounding must not slip down.
        if self.heights[top] - self.heights[low] > CLIFF {
            let ([x, y], [u, v]) = (from(top, point), from(top, self.corners[middle]));
            let (length, along) = (u.hypot(v), (x * u + y * v) / (u * u + v * v));
            if x.hypot(y) <= error {
                return Some(self.heights[top]);
            } else if (x * v - y * u).abs() <= error * length && (0.0..=1.0 + error / length).contains(&along)
            {
                let along = if (1.0 - along) * length <= error { 1.0 } else { along };
                return Some((1.0 - along) * self.heights[top] + along * self.heights[middle]);
            }
        }
        let sides = [0, 1, 2].map(|a| from(a, self.corners[(a + 1) % 3]));
        let a = ranked(sides.map(|[x, y]| x * x + y * y))[2];
        let ([x, y], b, c) = (sides[a], (a + 1) % 3, (a + 2) % 3);
        let length = x.hypot(y).max(1e-150);
        let frame = |[u, v]: [f64; 2]| [(u * x + v * y) / length, (v * x - u * y) / length];
        let ([along, across], apex) = (frame(from(a, point)), frame(from(a, self.corners[c])));
        let base = |along: f64| {
            self.heights[a] + (self.heights[b] - self.heights[a]) * (along / length).clamp(0.0, 1.0)
        };
        let share = if apex[1] > 0.0 { (across / apex[1]).clamp(0.0, 1.0) } else { 0.0 };
        // Past the tip of a needle, a point is still within rounding of all three sides.
        (-error..=length + error)
            .contains(&along)
            .then(|| base(along) + share * (self.heights[c] - base(apex[0])))
    }

    pub fn mass(&self) -> f64 {
        self.doubled_area * masses(self.heights, self.heights.map(f64::exp)).iter().sum::<f64>()
    }

    /// The mass where some linear functions, given at the corners, are all 0 or more.
    /// The cuts are made in barycentric coordinates, in which no triangle is a sliver.
    fn mass_where(&self, functions: &[[f64; 3]]) -> f64 {
        let at = |values: &[f64; 3], shares: &[f64; 3]| {
            (0..3).map(|corner| values[corner] * shares[corner]).sum::<f64>()
        };
        let mut polygon = SmallVec::from_slice(&[[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]);
        for function in functions {
            polygon = clipped(&polygon, |shares| at(function, shares));
        }
        let part = |[b, c]: [[f64; 3]; 2]| {
            let a = polygon[0];
            let share = (b[1] - a[1]) * (c[2] - a[2]) - (b[2] - a[2]) * (c[1] - a[1]);
            Self {
                heights: [a, b, c].map(|shares| at(&self.heights, &shares)),
                doubled_area: share * self.doubled_area,
                ..*self
            }
            .mass()
        };
        polygon.windows(2).skip(1).map(|side| part([side[0], side[1]])).sum()
    }

    /// Where the line on which one coordinate is `at` crosses it. A line through a corner counts as lying just after
    /// that, unless `is_last`.
    pub fn section(&self, axis: usize, at: f64, is_last: bool) -> Option<Piece> {
        let is_before =
            |corner: usize| self.corners[corner][axis] < at || self.corners[corner][axis] == at && !is_last;
        let mut crossings = [[0, 1], [1, 2], [2, 0]]
            .into_iter()
            .filter(|&[a, b]| is_before(a) != is_before(b))
            .map(|[a, b]| {
                let (p, q) = (self.corners[a], self.corners[b]);
                let mix = |from: f64, to: f64| from + (to - from) * (at - p[axis]) / (q[axis] - p[axis]);
                (mix(p[1 - axis], q[1 - axis]), mix(self.heights[a], self.heights[b]))
            });
        let (one, other) = crossings.next().zip(crossings.next())?;
        let (from, to) = if one.0 <= other.0 { (one, other) } else { (other, one) };
        Some(Piece { ends: [from.0, to.0], heights: [from.1, to.1] })
    }
}

/// The part of a convex polygon where a linear function is 0 or more.
pub(crate) fn clipped<const N: usize>(
    polygon: &[[f64; N]],
    function: impl Fn(&[f64; N]) -> f64,
) -> SmallVec<[[f64; N]; 6]> {
    let mut kept = SmallVec::new();
    for [a, b] in sides(polygon) {
        let (from, to) = (function(&a), function(&b));
        if from >= 0.0 {
            kept.push(a);
        }
        if (from >= 0.0) != (to >= 0.0) {
            kept.push(std::array::from_fn(|part| (a[part] * to - b[part] * from) / (to - from)));
        }
    }
    kept
}

/// The triangles, each with its mass. Those add up to 1.
#[derive(Clone, Debug)]
pub(crate) struct Surface {
    pub triangles: Vec<(Triangle, f64)>,
    /// On each axis, the least and the greatest coordinate.
    pub bounds: [[f64; 2]; 2],
}

impl Surface {
    /// The heights are shifted so that the mass is 1.
    pub fn new(triangles: Vec<Triangle>) -> Self {
        let total: f64 = triangles.iter().map(Triangle::mass).sum();
        let coordinates = |axis: usize| {
            triangles.iter().flat_map(move |triangle| triangle.corners.map(|corner| corner[axis]))
        };
        let bounds =
            [0, 1].map(|axis| [f64::min, f64::max].map(|end| coordinates(axis).reduce(end).unwrap_or(0.0)));
        let shifted = triangles.into_iter().map(|triangle| Triangle {
            heights: triangle.heights.map(|height| height - total.ln()),
            ..triangle
        });
        Self { triangles: shifted.map(|triangle| (triangle, triangle.mass())).collect(), bounds }
    }

    /// The least and the greatest height.
    pub fn heights(&self) -> [f64; 2] {
        [f64::min, f64::max]
            .map(|end| self.triangles.iter().flat_map(|entry| entry.0.heights).reduce(end).unwrap_or(0.0))
    }

    /// The same density, with its unit square moved to this box.
    pub fn placed(self, frame: Frame) -> Self {
        let placed = |(triangle, mass): (Triangle, f64)| {
            let corners = triangle.corners.map(|corner| frame.to_data(corner));
            let heights = triangle.heights.map(|height| height - frame.log_area());
            (
                Triangle {
                    corners,
                    heights,
                    doubled_area: triangle.doubled_area * frame.span[0] * frame.span[1],
                },
                mass,
            )
        };
        let bounds = [0, 1].map(|axis| self.bounds[axis].map(|end| frame.value(axis, end)));
        Self { triangles: self.triangles.into_iter().map(placed).collect(), bounds }
    }

    /// The corner at which the log-density is highest above a linear function with these slopes.
    pub fn summit(&self, slopes: Place) -> Place {
        let corners =
            self.triangles.iter().flat_map(|entry| entry.0.corners.into_iter().zip(entry.0.heights));
        let above = |([x, y], height): &(Place, f64)| height - slopes[0] * x - slopes[1] * y;
        corners.max_by(|a, b| above(a).total_cmp(&above(b))).unwrap_or_default().0
    }

    /// With a linear function of these slopes added to the log-density: the logarithm of the mass, and the mean.
    pub fn tilted(&self, slopes: Place) -> (f64, Place) {
        let tilt = |triangle: &Triangle| {
            [0, 1, 2].map(|at| {
                triangle.heights[at]
                    + slopes[0] * triangle.corners[at][0]
                    + slopes[1] * triangle.corners[at][1]
            })
        };
        let peak = self.triangles.iter().flat_map(|entry| tilt(&entry.0)).fold(f64::MIN, f64::max);
        let (mut total, mut sums) = (0.0, [0.0; 2]);
        for (triangle, _) in &self.triangles {
            let heights = tilt(triangle).map(|height| height - peak);
            for (mass, corner) in masses(heights, heights.map(f64::exp)).into_iter().zip(triangle.corners) {
                total += triangle.doubled_area * mass;
                sums = [0, 1].map(|axis| sums[axis] + triangle.doubled_area * mass * corner[axis]);
            }
        }
        (total.ln() + peak, sums.map(|sum| sum / total))
    }

    /// The mass where N linear functions are all 0 or more.
    fn mass_where<const N: usize>(&self, functions: impl Fn(&Triangle) -> [[f64; 3]; N]) -> f64 {
        let part = |(triangle, mass): &(Triangle, f64)| match functions(triangle) {
            all if all.iter().any(|values| values.iter().all(|&value| value < 0.0)) => 0.0,
            all if all.as_flattened().iter().all(|&value| value >= 0.0) => *mass,
            all => triangle.mass_where(&all),
        };
        self.triangles.iter().map(part).fold(0.0, |sum, part| sum + part).clamp(0.0, 1.0)
    }

    pub fn cdf(&self, point: Place) -> f64 {
        let point = [0, 1].map(|axis| point[axis].clamp(self.bounds[axis][0], self.bounds[axis][1]));
        self.mass_where(|triangle| {
            [0, 1].map(|axis| triangle.corners.map(|corner| point[axis] - corner[axis]))
        })
    }

    pub fn marginal_cdf(&self, axis: usize, at: f64) -> f64 {
        self.cdf([0, 1].map(|other| if other == axis { at } else { f64::INFINITY }))
    }

    pub fn marginal_quantile(&self, axis: usize, level: f64) -> f64 {
        last_where(self.bounds[axis], |at| level >= 1.0 || self.marginal_cdf(axis, at) < level)
    }

    pub fn section(&self, axis: usize, at: f64) -> Section {
        let is_last = at >= self.bounds[axis][1];
        Section::new(self.triangles.iter().filter_map(|entry| entry.0.section(axis, at, is_last)).collect())
    }

    /// The mass where the log-density is at least `level`.
    pub fn mass_above(&self, level: f64) -> f64 {
        self.mass_where(|triangle| [triangle.heights.map(|height| height - level)])
    }

    /// The mass in a convex polygon, which runs counter-clockwise.
    fn mass_in(&self, polygon: &[Place]) -> f64 {
        let part = |(triangle, mass): &(Triangle, f64)| {
            let depths = sides(polygon).map(|[a, b]| {
                triangle.corners.map(|[x, y]| (b[0] - a[0]) * (y - a[1]) - (b[1] - a[1]) * (x - a[0]))
            });
            let cuts: Vec<[f64; 3]> =
                depths.filter(|depths| depths.iter().any(|&depth| depth < 0.0)).collect();
            if cuts.is_empty() { *mass } else { triangle.mass_where(&cuts) }
        };
        if polygon.len() < 3 { 0.0 } else { self.triangles.iter().map(part).sum() }
    }

    /// The highest level whose [set](Self::level_set) holds at least this mass.
    ///
    /// A flat top is concave only up to rounding, so the part of it that is above a level may be of any shape. The
    /// level is then lowered until that part is the convex polygon which is drawn round it.
    pub fn level_of_region(&self, mass: f64) -> f64 {
        let exact = self.level_of(mass);
        let drops =
            std::iter::successors(Some(FLAT), |drop| Some(drop * 2.0)).take_while(|&drop| drop < ROUGHEST);
        // The level passes all that is flat: where a drop gains more than it would on the gentlest slope.
        let is_flat = |&drop: &f64| {
            self.mass_above(exact - 2.0 * drop) - self.mass_above(exact - drop / 2.0) > drop / GENTLEST
        };
        let is_exact = self.mass_above(exact - FLAT) - mass <= FLAT / GENTLEST;
        let lowered = drops.skip_while(is_flat).map(|drop| exact - drop);
        let mut levels = is_exact.then_some(exact).into_iter().chain(lowered);
        let is_convex =
            |&level: &f64| (self.mass_in(&self.level_set(level)) - self.mass_above(level)).abs() < SAME_MASS;
        // The polygon of a spike may be narrower than doubles can tell.
        levels.find(is_convex).unwrap_or(exact)
    }

    /// The highest level above which there is at least this mass.
    pub fn level_of(&self, mass: f64) -> f64 {
        last_where(self.heights(), |level| mass < 1.0 && self.mass_above(level) >= mass)
    }

    /// The polygon where the log-density is at least `level`, counter-clockwise. It is empty above the peak.
    ///
    /// By concavity it is the hull of the corners that reach the level, and of the points where sides cross it.
    pub fn level_set(&self, level: f64) -> Vec<Place> {
        let mut found = Vec::new();
        for Triangle { corners, heights, .. } in self.triangles.iter().map(|entry| &entry.0) {
            found.extend((0..3).filter(|&at| heights[at] >= level).map(|at| corners[at]));
            let pairs = [[0, 1], [1, 0], [1, 2], [2, 1], [2, 0], [0, 2]].into_iter();
            for [high, low] in pairs.filter(|&[high, low]| heights[high] >= level && heights[low] < level) {
                let along = (heights[high] - level) / (heights[high] - heights[low]);
                found
                    .push([0, 1].map(|axis| {
                        corners[high][axis] + along * (corners[low][axis] - corners[high][axis])
                    }));
            }
        }
        hull(&found)
    }
}

/// The last place in an interval at which a condition still holds, or the first place if it never does.
pub(crate) fn last_where([mut low, mut high]: [f64; 2], holds: impl Fn(f64) -> bool) -> f64 {
    if holds(high) {
        return high;
    }
    for _ in 0..HALVINGS {
        let middle = low.midpoint(high);
        *if holds(middle) { &mut low } else { &mut high } = middle;
    }
    low
}

/// Corners at which the hull turns by no more than rounding are left out.
fn hull(places: &[Place]) -> Vec<Place> {
    let mut points: Vec<[i64; 2]> =
        places.iter().map(|place| place.map(|part| (part * LATTICE_STEPS).round() as i64)).collect();
    points.sort_unstable();
    points.dedup();
    let turns_left = |a: usize, b: usize, c: usize| cross(points[a], points[b], points[c]) > 0;
    let lower = monotone_chain(0..points.len(), turns_left);
    let upper = monotone_chain((0..points.len()).rev(), turns_left);
    // The two chains share their ends.
    let between = upper.iter().skip(1).take(upper.len().saturating_sub(2));
    let mut corners: Vec<[i64; 2]> = lower.iter().chain(between).map(|&at| points[at]).collect();
    let mut at = 0;
    while at < corners.len() && corners.len() > 3 {
        let [a, b, c] = [corners.len() - 1, 0, 1].map(|step| corners[(at + step) % corners.len()]);
        let length = i128::from(a[0].abs_diff(c[0]).max(a[1].abs_diff(c[1])));
        let is_between =
            (0..2).map(|axis| i128::from(b[axis] - a[axis]) * i128::from(c[axis] - b[axis])).sum::<i128>()
                > 0;
        if is_between && cross(a, b, c) <= 16 * length {
            corners.remove(at);
        } else {
            at += 1;
        }
    }
    corners.into_iter().map(|corner| corner.map(|steps| steps as f64 / LATTICE_STEPS)).collect()
}

/// Twice a polygon's area over its perimeter, which for a thin strip is its width. It is positive if the polygon runs
/// counter-clockwise where y points up.
pub(crate) fn thickness(polygon: &[Place]) -> f64 {
    // Measured from a corner, the area of a tiny polygon is not lost in rounding.
    let offset = |place: Place| [0, 1].map(|axis| place[axis] - polygon[0][axis]);
    let (mut doubled_area, mut perimeter) = (0.0, 0.0);
    for [a, b] in sides(polygon).map(|side| side.map(offset)) {
        doubled_area += a[0] * b[1] - a[1] * b[0];
        perimeter += (b[0] - a[0]).hypot(b[1] - a[1]);
    }
    if perimeter > 0.0 { doubled_area / perimeter } else { 0.0 }
}
