//! A fitted density: its values, moments, marginals and samples.

mod answers;
mod blur;
mod convolution;
mod frame;
mod section;
mod smoothed;
mod surface;

pub use answers::Region;
pub(crate) use answers::{require_level, require_mass};
use dashu_ratio::RBig;
pub(crate) use frame::{Frame, Place};
pub(crate) use section::{Bar, Section, log_sum};
pub use smoothed::Smoothed;
pub(crate) use surface::{Surface, clipped, last_where, thickness};

use self::surface::Triangle;
use super::{
    Axis, FitReport, Model,
    integral::{masses, ranked, second_moments},
};
use crate::{
    geometry::{Subdivision, sides, tent::folds},
    runtime::{Error, Result, random::uniforms},
};

/// A mass, or a height beside its neighbours' plane, may be off by this much: far more than in any fit that we make.
const MASS_SLACK: f64 = 1e-6;
const HEIGHT_SLACK: f64 = 1e-3;
/// The most lines in the grid that finds a point's triangle, on each axis.
const BUCKETS: usize = 128;
/// A triangle goes into the buckets that come this near, which covers the rounding of any point.
const BUCKET_MARGIN: f64 = 1e-6;

/// The exponential of a tent function, with mass 1.
#[derive(Clone, Debug)]
pub struct Density {
    model: Model,
    subdivision: Subdivision,
    log_density: Vec<f64>,
    names: [String; 2],
    report: FitReport,
    flipped: [bool; 2],
    /// The support's box. All work is done in the unit square that it maps to. A flipped axis has a negative span.
    low: [f64; 2],
    span: [f64; 2],
    triangles: Vec<Triangle>,
    /// The mass of all triangles up to and with each.
    masses_so_far: Vec<f64>,
    /// The same triangles, with a flipped axis turned back.
    surface: Surface,
    /// The inner lines of a grid over the unit square, and for each of its rectangles the triangles that may meet it.
    lines: [Vec<f64>; 2],
    buckets: Vec<Vec<u32>>,
}

/// Triangles that fan out from a convex polygon's first corner.
pub(super) fn fan(corners: &[usize]) -> impl Iterator<Item = [usize; 3]> + '_ {
    corners[1..].windows(2).map(|side| [corners[0], side[0], side[1]])
}

fn turned_back(place: Place, flipped: [bool; 2]) -> Place {
    [0, 1].map(|axis| if flipped[axis] { 1.0 - place[axis] } else { place[axis] })
}

fn bucket(lines: &[f64], place: f64) -> usize {
    lines.partition_point(|&line| line <= place)
}

impl Density {
    pub(crate) fn new(
        model: Model,
        subdivision: Subdivision,
        log_density: Vec<f64>,
        names: [String; 2],
        flipped: [bool; 2],
        report: FitReport,
    ) -> Result<Self> {
        let plane = subdivision.configuration().plane();
        let ((unit, _), extents) = (plane.in_unit_square(), plane.extents());
        let [low, span] =
            [extents.each_ref().map(|extent| &extent.0), extents.each_ref().map(|extent| &extent.1)];
        let unit_area = &plane.step()[0] * &plane.step()[1] / (span[0] * span[1]);
        let [low, span] = [low, span].map(|pair| pair.map(|value| value.to_f64().value()));
        let (mut triangles, mut buckets, mut mass_so_far) =
            (Vec::new(), vec![Vec::new(); BUCKETS * BUCKETS], 0.0);
        let mut masses_so_far = Vec::new();
        let lines = [0, 1].map(|axis| {
            let mut values: Vec<f64> = unit.iter().map(|point| point[axis]).collect();
            values.sort_by(f64::total_cmp);
            let count = (2 * values.len().isqrt()).min(BUCKETS);
            (1..count).map(|line| values[line * values.len() / count]).collect::<Vec<f64>>()
        });
        for [a, b, c] in subdivision.cells().flat_map(fan) {
            let corners = [a, b, c].map(|corner| unit[corner]);
            let heights = [a, b, c].map(|corner| log_density[corner] + span[0].ln() + span[1].ln());
            let doubled_area = RBig::to_f64_fast(&(plane.doubled_area(a, b, c).canonicalize() * &unit_area));
            let triangle = Triangle { corners, heights, doubled_area };
            mass_so_far += triangle.mass();
            masses_so_far.push(mass_so_far);
            let [across, up] = [0, 1].map(|axis| {
                let [least, _, most] = ranked(corners.map(|corner| corner[axis]));
                bucket(&lines[axis], corners[least][axis] - BUCKET_MARGIN)
                    ..=bucket(&lines[axis], corners[most][axis] + BUCKET_MARGIN)
            });
            across
                .flat_map(|x| up.clone().map(move |y| x * BUCKETS + y))
                .for_each(|at| buckets[at].push(triangles.len() as u32));
            triangles.push(triangle);
        }
        if !(1.0 - MASS_SLACK..1.0 + MASS_SLACK).contains(&mass_so_far) {
            return Err(Error::input(format!("this is not a density: its mass is {mass_so_far}, not 1")));
        }
        let [low, span] =
            [low, span].map(|pair| [0, 1].map(|axis| if flipped[axis] { -pair[axis] } else { pair[axis] }));
        let turned_back = triangles.iter().map(|triangle| {
            let order = if flipped[0] == flipped[1] { [0, 1, 2] } else { [0, 2, 1] };
            let corners = order.map(|at| turned_back(triangle.corners[at], flipped));
            Triangle { corners, heights: order.map(|at| triangle.heights[at]), ..*triangle }
        });
        let surface = Surface::new(turned_back.collect());
        Ok(Self {
            masses_so_far,
            surface,
            model,
            subdivision,
            log_density,
            names,
            report,
            flipped,
            low,
            span,
            triangles,
            lines,
            buckets,
        })
    }

    /// The class in which it was fitted.
    pub fn model(&self) -> Model {
        self.model
    }

    /// The cells on which the log-density is linear. Its points are their corners, sorted by x, then y.
    /// A [flipped](Self::is_flipped) variable is negated in these, and nowhere else.
    pub fn subdivision(&self) -> &Subdivision {
        &self.subdivision
    }

    /// The log-density at each corner.
    pub fn log_density(&self) -> &[f64] {
        &self.log_density
    }

    /// The names of the two variables.
    pub fn names(&self) -> [&str; 2] {
        [&self.names[0], &self.names[1]]
    }

    /// Whether the model was applied to the negative of a variable.
    pub fn is_flipped(&self, axis: Axis) -> bool {
        self.flipped[axis as usize]
    }

    /// The likelihood, and how the fit ended.
    pub fn report(&self) -> &FitReport {
        &self.report
    }

    /// The least and the greatest value of one variable on the support.
    pub fn range(&self, axis: Axis) -> [f64; 2] {
        let (start, end) = (self.low[axis as usize], self.low[axis as usize] + self.span[axis as usize]);
        [start.min(end), start.max(end)]
    }

    pub(crate) fn frame(&self) -> Frame {
        Frame { low: [Axis::X, Axis::Y].map(|axis| self.range(axis)[0]), span: self.span.map(f64::abs) }
    }

    /// The log-density on the unit square of the [`frame`](Self::frame).
    pub(crate) fn surface(&self) -> &Surface {
        &self.surface
    }

    /// The corners of the cells in that square.
    pub(crate) fn unit_corners(&self) -> Vec<Place> {
        let corners = self.subdivision.configuration().plane().in_unit_square().0;
        corners.into_iter().map(|corner| turned_back(corner, self.flipped)).collect()
    }

    /// Whether the log-density bends down, or not at all, between any two triangles.
    pub(crate) fn is_concave(&self) -> bool {
        let (plane, triangles) =
            (self.subdivision.configuration().plane(), self.subdivision.cells().flat_map(fan));
        let triangles: Vec<[usize; 3]> = triangles.collect();
        folds(triangles.iter().map(|corners| &corners[..])).iter().all(|fold| {
            let ([a, b, c], d) = (fold.left_triangle(), fold.apexes[1]);
            let terms = [(a, [d, b, c]), (b, [d, c, a]), (c, [d, a, b]), (d, [a, c, b])];
            let areas = terms.map(|(_, [p, q, r])| plane.doubled_area(p, q, r));
            let whole = plane.doubled_area(a, b, c) + plane.doubled_area(b, a, d);
            let bend = terms
                .iter()
                .zip(areas)
                .map(|(term, area)| (area / &whole).to_f64_fast() * self.log_density[term.0]);
            bend.clone().sum::<f64>() >= -HEIGHT_SLACK - MASS_SLACK * bend.map(f64::abs).sum::<f64>()
        })
    }

    /// A coordinate in the unit square, and how far rounding may have moved it.
    fn scale(&self, axis: usize, value: f64) -> (f64, f64) {
        let (low, span) = (self.low[axis], self.span[axis]);
        ((value - low) / span, 4.0 * f64::EPSILON * ((low / span).abs() + 2.0))
    }

    /// The logarithm of the density: −∞ outside the support, which includes its boundary up to rounding.
    pub fn log_pdf(&self, point: [f64; 2]) -> f64 {
        let [(x, x_error), (y, y_error)] = [0, 1].map(|axis| self.scale(axis, point[axis]));
        if x.is_nan() || y.is_nan() {
            return f64::NAN;
        }
        if (x - 0.5).abs() > 0.5 + x_error || (y - 0.5).abs() > 0.5 + y_error {
            return f64::NEG_INFINITY;
        }
        self.height([x, y], [x_error, y_error]) - self.span[0].abs().ln() - self.span[1].abs().ln()
    }

    pub(super) fn unit_covariance(&self) -> [[f64; 2]; 2] {
        let covariance = self.covariance();
        [0, 1].map(|u| [0, 1].map(|v| covariance[u][v] / self.span[u] / self.span[v]))
    }

    pub(super) fn report_mut(&mut self) -> &mut FitReport {
        &mut self.report
    }

    fn height(&self, [x, y]: [f64; 2], [x_error, y_error]: [f64; 2]) -> f64 {
        let mut best = (f64::NEG_INFINITY, f64::NEG_INFINITY);
        for triangle in self.buckets[bucket(&self.lines[0], x) * BUCKETS + bucket(&self.lines[1], y)]
            .iter()
            .map(|&at| &self.triangles[at as usize])
        {
            // The depth inside each side, in units of the rounding error.
            let depth = |[a, b]: [[f64; 2]; 2]| {
                let area = (b[0] - a[0]) * (y - a[1]) - (b[1] - a[1]) * (x - a[0]);
                area / ((b[0] - a[0]).abs() * y_error + (b[1] - a[1]).abs() * x_error)
            };
            let depth = sides(&triangle.corners).map(depth).fold(f64::INFINITY, f64::min);
            if depth >= -1.0
                && depth > best.0
                && let Some(height) = triangle.height([x, y], x_error + y_error)
            {
                best = (depth, height);
            }
        }
        best.1
    }

    /// The density: 0 outside the support.
    pub fn pdf(&self, point: [f64; 2]) -> f64 {
        self.log_pdf(point).exp()
    }

    /// The marginal density of one variable.
    pub fn marginal(&self, axis: Axis, value: f64) -> f64 {
        let (along, (at, error)) = (axis as usize, self.scale(axis as usize, value));
        if at.is_nan() || (at - 0.5).abs() > 0.5 + error {
            return if at.is_nan() { at } else { 0.0 };
        }
        let at = at.clamp(0.0, 1.0);
        let pieces = self.triangles.iter().filter_map(|triangle| triangle.section(along, at, at >= 1.0));
        (0.0 + pieces.map(|piece| piece.mass(0.0)).sum::<f64>()) / self.span[along].abs()
    }

    pub(super) fn unit_mean(&self) -> [f64; 2] {
        let moment = |triangle: &Triangle, axis: usize| {
            let masses = masses(triangle.heights, triangle.heights.map(f64::exp));
            triangle.doubled_area * (0..3).map(|at| masses[at] * triangle.corners[at][axis]).sum::<f64>()
        };
        [0, 1].map(|axis| self.triangles.iter().map(|triangle| moment(triangle, axis)).sum())
    }

    /// The mean, which for a fit is the sample's.
    pub fn mean(&self) -> [f64; 2] {
        let mean = self.unit_mean();
        [0, 1].map(|axis| self.low[axis] + self.span[axis] * mean[axis])
    }

    /// The covariance matrix, to about five digits.
    pub fn covariance(&self) -> [[f64; 2]; 2] {
        let mean = self.unit_mean();
        let moment = |triangle: &Triangle, u: usize, v: usize| {
            let (moments, corners) = (second_moments(triangle.heights), triangle.corners);
            let term = |at: usize| {
                moments[at / 3][at % 3] * (corners[at / 3][u] - mean[u]) * (corners[at % 3][v] - mean[v])
            };
            triangle.doubled_area * (0..9).map(term).sum::<f64>()
        };
        let entry = |u: usize, v: usize| {
            self.triangles.iter().map(|triangle| moment(triangle, u, v)).sum::<f64>()
                * self.span[u]
                * self.span[v]
        };
        [[entry(0, 0), entry(0, 1)], [entry(0, 1), entry(1, 1)]]
    }

    /// An endless stream of independent draws.
    pub fn samples(&self, seed: u64) -> impl Iterator<Item = [f64; 2]> + '_ {
        let mut uniform = uniforms(seed);
        std::iter::repeat_with(move || {
            let mass = uniform() * self.masses_so_far[self.triangles.len() - 1];
            let at =
                self.masses_so_far.partition_point(|&so_far| so_far <= mass).min(self.triangles.len() - 1);
            let Triangle { corners, heights, .. } = &self.triangles[at];
            let [a, b, top] = ranked(*heights);
            // Away from the top corner the density falls off along both sides, so over half of these are kept.
            let shares = loop {
                let drops = [a, b].map(|corner| (heights[top] - heights[corner]).max(1e-12));
                let shares = drops.map(|drop| -(uniform() * (-drop).exp_m1()).ln_1p() / drop);
                if shares[0] + shares[1] <= 1.0 {
                    break shares;
                }
            };
            [0, 1].map(|axis| {
                let [a, b, top] = [a, b, top].map(|corner| corners[corner][axis]);
                self.low[axis] + self.span[axis] * (top + shares[0] * (a - top) + shares[1] * (b - top))
            })
        })
    }
}
