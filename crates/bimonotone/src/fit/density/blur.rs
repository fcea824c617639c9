//! What a smoothed density has in no closed form: its distribution function, its sections, and a tent that is near it.

use std::{collections::BTreeSet, f64::consts::TAU};

use super::{
    Smoothed,
    frame::Place,
    section::Section,
    surface::{Surface, Triangle},
};
use crate::geometry::{Plane, cross, sides, tent::UpperHull};

/// A mean over a normal variable reaches so many deviations either way, which leaves out 2·10⁻⁹ of its mass.
const REACH: f64 = 6.0;
/// It starts from so many panels. One is halved, up to so often, while two rules differ on it by more than the error
/// that is allowed: for a mean over one variable, and for one over two.
const FIRST_PANELS: u32 = 8;
const MOST_HALVINGS: u32 = 40;
const SINGLE_ERROR: f64 = 1e-8;
const DOUBLE_ERROR: f64 = 2e-6;
/// A section starts from so many even pieces, and follows the log-density to within this.
const FIRST_PIECES: u32 = 8;
const SECTION_ERROR: f64 = 1e-4;
/// The tent starts from a grid of this many lines spread evenly, and as many by the mass, on each axis. It reaches this
/// many of the kernel's deviations past the fit, which leaves out less than 10⁻⁴ of the mass.
const TENT_LINES: usize = 16;
const TENT_MARGIN: f64 = 4.0;
/// The sides round a corner are halved if adding it changed more mass than this, in up to so many rounds.
const NOTABLE_MASS: f64 = 1e-5;
const TENT_ROUNDS: usize = 10;
/// So they are if it changed the log-density by this much, in a tail that a tilt lifts as high as the bulk. The bulk
/// reaches this far below the peak.
const NOTABLE_HEIGHT: f64 = 0.1;
const BULK_DEPTH: f64 = 6.0;
/// Its corners are whole multiples of this.
const TENT_UNIT: f64 = 1.0 / (1u64 << 40) as f64;

/// A node on [−1, 1], with its weights in Lobatto's rule of four nodes and in Kronrod's extension of that. Both take in
/// the ends, so no step of a monotone function escapes them.
struct Node {
    at: f64,
    weights: [f64; 2],
}

/// The nodes from 0 up; the weights of 0 are halved, since it is taken twice.
const NODES: [Node; 4] = [
    Node { at: 0.0, weights: [0.0, 8.0 / 35.0] },
    Node { at: 0.447_213_595_499_957_9, weights: [5.0 / 6.0, 125.0 / 294.0] },
    Node { at: 0.816_496_580_927_726, weights: [0.0, 72.0 / 245.0] },
    Node { at: 1.0, weights: [1.0 / 6.0, 11.0 / 210.0] },
];

/// The mean of a function of a normal variable. It has kinks at 0 and 1, and may rise far more steeply than the normal
/// density does, if the kernel is wider than the fit.
fn normal_mean(centre: f64, deviation: f64, error: f64, function: impl Fn(f64) -> f64) -> f64 {
    let kinks = [0.0, 1.0].map(|kink| ((kink - centre) / deviation).clamp(-REACH, REACH));
    let even = (0..=FIRST_PANELS).map(|at| REACH * (2.0 * f64::from(at) / f64::from(FIRST_PANELS) - 1.0));
    let mut ends: Vec<f64> = even.chain(kinks).collect();
    ends.sort_by(f64::total_cmp);
    ends.dedup();
    let mut panels: Vec<_> = ends.windows(2).map(|ends| ([ends[0], ends[1]], 0)).collect();
    let (mut sum, mut total) = (0.0, 0.0);
    while let Some(([low, high], halvings)) = panels.pop() {
        let (middle, half) = (low.midpoint(high), (high - low) / 2.0);
        let (mut sums, mut masses) = ([0.0; 2], [0.0; 2]);
        for node in &NODES {
            for score in [middle - node.at * half, middle + node.at * half] {
                let (density, value) =
                    ((-score * score / 2.0).exp() / TAU.sqrt(), function(centre + deviation * score));
                for (rule, weight) in node.weights.into_iter().enumerate() {
                    masses[rule] += half * weight * density;
                    sums[rule] += half * weight * density * value;
                }
            }
        }
        if halvings < MOST_HALVINGS && (sums[1] - sums[0] * masses[1] / masses[0]).abs() > error {
            panels.extend([[low, middle], [middle, high]].map(|part| (part, halvings + 1)));
        } else {
            sum += sums[1];
            total += masses[1];
        }
    }
    sum / total
}

impl Smoothed {
    /// The fit's distribution function, averaged over the kernel. The place is in the unit square's plane.
    pub(crate) fn unit_cdf(&self, [x, y]: Place) -> f64 {
        let (surface, [xx, yx, yy]) = (self.fit().surface(), self.factor);
        let deviations = [xx, yx.hypot(yy)];
        let margin = |axis: usize, at: f64| {
            normal_mean(at, deviations[axis], SINGLE_ERROR, |at| surface.marginal_cdf(axis, at))
        };
        let [is_past_x, is_past_y] = [0, 1].map(|axis| [x, y][axis] - 1.0 > REACH * deviations[axis]);
        match (is_past_x, is_past_y) {
            _ if x < -REACH * deviations[0] || y < -REACH * deviations[1] => 0.0,
            (true, true) => 1.0,
            (false, true) => margin(0, x),
            (true, false) => margin(1, y),
            (false, false) => normal_mean(x, xx, DOUBLE_ERROR, |left_of| {
                normal_mean(y + yx * (left_of - x) / xx, yy, DOUBLE_ERROR, |below| {
                    surface.cdf([left_of, below])
                })
            }),
        }
    }

    /// The density on the line on which one coordinate of the unit square's plane is `at`.
    pub(crate) fn unit_section(&self, given: usize, at: f64) -> Section {
        let [low, high] = self.stretch(given, at).ends;
        let places: Vec<f64> = (0..=FIRST_PIECES)
            .map(|step| low + (high - low) * f64::from(step) / f64::from(FIRST_PIECES))
            .collect();
        let height = |other: f64| self.unit_log_pdf(if given == 0 { [at, other] } else { [other, at] });
        Section::following(&places, height, SECTION_ERROR)
    }

    /// A grid that reaches so many of the kernel's deviations past the fit, sheared to follow the dependence.
    fn grid(&self, reach: f64) -> Vec<Place> {
        let (frame, kernel) = (self.fit().frame(), self.kernel());
        let [[xx, xy], _] = frame.covariance_to_unit(self.covariance());
        let draws: Vec<Place> =
            self.samples(0).take(TENT_LINES * TENT_LINES).map(|draw| frame.to_unit(draw)).collect();
        let [xs, rests] = [[1.0, 0.0], [-xy / xx, 1.0]].map(|[a, b]| {
            let variance = a * a * kernel[0][0] + 2.0 * a * b * kernel[0][1] + b * b * kernel[1][1];
            let margin = reach * variance.sqrt();
            let [low, high] = self.extent(|[x, y]| a * x + b * y);
            let mut drawn: Vec<f64> = draws.iter().map(|[x, y]| a * x + b * y).collect();
            drawn.sort_by(f64::total_cmp);
            let even = (0..=TENT_LINES)
                .map(|at| low - margin + (high - low + 2.0 * margin) * at as f64 / TENT_LINES as f64);
            even.chain(drawn.into_iter().skip(TENT_LINES / 2).step_by(TENT_LINES)).collect::<Vec<f64>>()
        });
        xs.iter().flat_map(|&x| rests.iter().map(move |rest| [x, rest + xy / xx * x])).collect()
    }

    /// A tent under the log-density, with more corners where that bends and has mass. It also covers the regions of the
    /// log-density less a linear function with the slopes `tilt`, which reach far into a tail.
    pub(crate) fn surface(&self, tilt: Place) -> Surface {
        let [xx, yx, yy] = self.factor;
        let pull = (xx * tilt[0] + yx * tilt[1]).hypot(yy * tilt[1]);
        let reach = pull + (pull * pull + TENT_MARGIN * TENT_MARGIN + 2.0 * (tilt[0] + tilt[1])).sqrt();
        let place = |point: [i64; 2]| point.map(|part| part as f64 * TENT_UNIT);
        let mut known: BTreeSet<[i64; 2]> =
            self.grid(reach).into_iter().map(|place| place.map(|part| (part / TENT_UNIT) as i64)).collect();
        let mut points: Vec<[i64; 2]> = known.iter().copied().collect();
        let mut heights: Vec<f64> = points.iter().map(|&point| self.unit_log_pdf(place(point))).collect();
        let mut is_notable = vec![true; points.len()];
        let tilted =
            |point: [i64; 2], height: f64| height - tilt[0] * place(point)[0] - tilt[1] * place(point)[1];
        let peak = heights.iter().copied().fold(f64::MIN, f64::max);
        let bulk = points.iter().zip(&heights).filter(|corner| *corner.1 > peak - BULK_DEPTH);
        let lowest_in_bulk = bulk.map(|(&point, &height)| tilted(point, height)).fold(f64::MAX, f64::min);
        let doubled_area = |points: &[[i64; 2]], [a, b, c]: [usize; 3]| {
            cross(points[a], points[b], points[c]) as f64 * TENT_UNIT * TENT_UNIT
        };
        for round in 0.. {
            let triangles: Vec<[usize; 3]> =
                UpperHull::of(&Plane::from_grid_points(points.clone()), &heights).triangles().collect();
            if round == TENT_ROUNDS || !is_notable.contains(&true) {
                let triangle = |corners: [usize; 3]| Triangle {
                    corners: corners.map(|at| place(points[at])),
                    heights: corners.map(|at| heights[at]),
                    doubled_area: doubled_area(&points, corners),
                };
                return Surface::new(triangles.into_iter().map(triangle).collect());
            }
            let was_notable = std::mem::replace(&mut is_notable, vec![false; points.len()]);
            for corners in triangles {
                let area = doubled_area(&points, corners);
                for [a, b] in sides(&corners).filter(|ends| ends.iter().any(|&end| was_notable[end])) {
                    let middle = [0, 1].map(|axis| points[a][axis].midpoint(points[b][axis]));
                    if known.insert(middle) {
                        let height = self.unit_log_pdf(place(middle));
                        let before = heights[a].midpoint(heights[b]);
                        let is_lifted =
                            height - before > NOTABLE_HEIGHT && tilted(middle, height) > lowest_in_bulk;
                        is_notable
                            .push(is_lifted || (height.exp() - before.exp()) * area / 3.0 > NOTABLE_MASS);
                        points.push(middle);
                        heights.push(height);
                    }
                }
            }
        }
        unreachable!("the last round returns")
    }
}
