//! The integral over a triangle of exp(f(v) − |v|²/2), for a linear f with the gradient g.
//!
//! The integrand is a multiple of the normal density around g. By Green's theorem, its integral is a sum over the
//! sides. With r the distance from g, and h that of a side's line, each side has
//!
//! ```text
//! peak · (the angle under which g sees the side)  −  ∫ integrand · h/r² ds.
//! ```
//!
//! The angles add up to 0 if g lies outside, and then the peak, which may overflow, is not needed. So the result keeps
//! its relative accuracy however far out the triangle lies.

use std::f64::consts::TAU;

use super::frame::Place;

/// Gauss and Legendre's rule with ten nodes: the positive ones, with their weights.
const RULE: [(f64, f64); 5] = [
    (0.148_874_338_981_631_2, 0.295_524_224_714_752_87),
    (0.433_395_394_129_247_2, 0.269_266_719_309_996_35),
    (0.679_409_568_299_024_4, 0.219_086_362_515_982_04),
    (0.865_063_366_688_984_5, 0.149_451_349_150_580_6),
    (0.973_906_528_517_171_7, 0.066_671_344_308_688_14),
];
/// One panel of the rule is at most this long, and the exponent changes by about this much over it at most.
/// It is then good to some eleven digits.
const PANEL_LENGTH: f64 = 1.6;
const PANEL_DROP: f64 = 6.0;
/// A term that is this many powers of e below another is lost beside it.
pub(super) const NEGLIGIBLE: f64 = 27.0;
/// Within this distance of g, the factor 1/r² is too sharp for the rule, and the angle is taken into the integrand.
const NEAR: f64 = 2.0;

/// A triangle in coordinates in which the kernel is the standard normal density.
#[derive(Clone, Debug)]
pub(super) struct Patch {
    sides: [Side; 3],
    gradient: [f64; 2],
}

#[derive(Clone, Copy, Debug)]
struct Side {
    start: Place,
    direction: [f64; 2],
    length: f64,
    /// f at the start, and its slope along the side.
    height: f64,
    slope: f64,
}

/// A side as g sees it.
struct SeenSide {
    /// h, which is positive if g lies on the triangle's side of the line.
    distance: f64,
    /// The side's nearest point to g: how far along the line that is from g, and how far back and ahead the side goes
    /// on.
    nearest: f64,
    rest: [f64; 2],
    /// The logarithm of the integrand there.
    log_value: f64,
}

impl Patch {
    /// The corners run counter-clockwise. `None` if rounding has left no area.
    pub fn new(corners: [Place; 3], heights: [f64; 3], doubled_area: f64) -> Option<Self> {
        let sides = [0, 1, 2].map(|at| {
            let span = [0, 1].map(|axis| corners[(at + 1) % 3][axis] - corners[at][axis]);
            let length = span[0].hypot(span[1]);
            let slope = (heights[(at + 1) % 3] - heights[at]) / length;
            Side {
                start: corners[at],
                direction: span.map(|part| part / length),
                length,
                height: heights[at],
                slope,
            }
        });
        let (u, v) = (sides[0], sides[2]);
        let along = |axis: usize| {
            (v.slope * u.direction[axis] - u.slope * v.direction[axis]) * u.length * v.length / doubled_area
        };
        let gradient = [along(1), -along(0)];
        let is_sound =
            gradient.iter().chain(sides.iter().map(|side| &side.slope)).all(|value| value.is_finite());
        is_sound.then_some(Self { sides, gradient })
    }

    /// The logarithm of the integral over 2π, with the kernel centred at `centre`.
    pub fn log_integral(&self, centre: Place) -> f64 {
        let views = self.sides.map(|side| {
            let ([x, y], [dx, dy]) = ([0, 1].map(|axis| side.start[axis] - centre[axis]), side.direction);
            let start = x * dx + y * dy - side.slope;
            let along = (-start).clamp(0.0, side.length);
            let log_value = side.height + side.slope * along
                - ((x + along * dx).powi(2) + (y + along * dy).powi(2)) / 2.0;
            let distance = (x - self.gradient[0]) * dy - (y - self.gradient[1]) * dx;
            SeenSide { distance, nearest: start + along, rest: [along, side.length - along], log_value }
        });
        let Some(closest) = views.iter().max_by(|a, b| a.log_value.total_cmp(&b.log_value)) else {
            return f64::NEG_INFINITY;
        };
        let is_near = views.iter().any(SeenSide::is_near);
        let is_inside = views.iter().all(|view| view.distance > 0.0);
        let scale =
            closest.log_value + if is_near || is_inside { closest.squared_distance() / 2.0 } else { 0.0 };
        let term = |view: &SeenSide| match view.log_value - scale {
            _ if view.is_near() => {
                view.angle(view.rest) - view.angle(view.reach()) + view.integral(|_, r| -(-r / 2.0).exp_m1())
            }
            log_value => {
                let beyond = if log_value < -NEGLIGIBLE {
                    0.0
                } else {
                    log_value.exp() * view.integral(|drop, _| (-drop).exp())
                };
                if is_near { view.angle(view.rest) - beyond } else { -beyond }
            }
        };
        let sum = views.iter().map(term).sum::<f64>() + if is_inside && !is_near { TAU } else { 0.0 };
        scale + (sum.max(0.0) / TAU).ln()
    }
}

impl SeenSide {
    fn squared_distance(&self) -> f64 {
        self.distance.powi(2) + self.nearest.powi(2)
    }

    fn is_near(&self) -> bool {
        self.squared_distance() < NEAR * NEAR
    }

    /// How far back and ahead the integrand matters.
    fn reach(&self) -> [f64; 2] {
        let far = 2.0 * NEGLIGIBLE / (self.nearest.hypot((2.0 * NEGLIGIBLE).sqrt()) + self.nearest.abs());
        self.rest.map(|rest| rest.min(far))
    }

    /// The angle under which g sees the part that goes so far back and ahead.
    fn angle(&self, [back, ahead]: [f64; 2]) -> f64 {
        let (from, to) = (self.nearest - back, self.nearest + ahead);
        (self.distance * (back + ahead)).atan2(self.distance.powi(2) + from * to)
    }

    /// ∫ factor · h/r² ds within reach. The factor is given how far the exponent has dropped, and r².
    fn integral(&self, factor: impl Fn(f64, f64) -> f64) -> f64 {
        let [back, ahead] = self.reach();
        let length = back + ahead;
        let steepest = self.nearest.abs() + back.max(ahead);
        let panels = (length / PANEL_LENGTH).max(length * steepest / PANEL_DROP).ceil().max(1.0);
        let half = length / panels / 2.0;
        let value = |offset: f64| {
            let squared = (self.distance.powi(2) + (self.nearest + offset).powi(2)).max(f64::MIN_POSITIVE);
            factor(offset * (self.nearest + offset / 2.0), squared) * self.distance / squared
        };
        let panel = |at: usize| {
            let middle = (2 * at + 1) as f64 * half - back;
            RULE.iter()
                .map(|(node, weight)| weight * (value(middle - node * half) + value(middle + node * half)))
                .sum::<f64>()
        };
        half * (0..panels as usize).map(panel).sum::<f64>()
    }
}
