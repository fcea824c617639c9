//! Points that are collinear only up to the rounding of their coordinates.
//!
//! Nothing here changes a result. It finds what to tell a user whose exact input is not the one that was meant.

use dashu_int::{UBig, ops::UnsignedAbs};
use dashu_ratio::RBig;

use super::{Configuration, Turn};
use crate::runtime::{Message, message};

/// Up to this many points, all triples are tried, in some milliseconds.
const ALL_TRIED: usize = 200;
/// Of more points, the triples in a few neighbourhoods of this size are tried.
const NEIGHBOURHOOD: usize = 48;
/// Near misses are told of once they are this many times as frequent as among random points.
const BEYOND_CHANCE: f64 = 100.0;
/// The relative error of a double, or of a single, after a few operations.
const DOUBLE_ERROR: f64 = 1e-14;
const SINGLE_ERROR: f64 = 2.4e-7;
/// The digits in the shortest decimal form of a single that was rounded. Values with fewer are taken as meant.
const SINGLE_DIGITS: std::ops::RangeInclusive<usize> = 6..=9;

/// The number of decimal places and of significant digits, if the value is a decimal.
fn digits(value: &RBig) -> Option<(usize, usize)> {
    let (mut rest, mut fives) = (value.denominator().clone(), 0);
    let twos = rest.trailing_zeros()?;
    rest >>= twos;
    while (&rest % 5u8) == 0 {
        (rest, fives) = (rest / 5u8, fives + 1);
    }
    let places = twos.max(fives);
    let scaled = value.numerator().unsigned_abs() * UBig::from(10u8).pow(places) / value.denominator();
    rest.is_one().then(|| (places, scaled.to_string().trim_end_matches('0').len()))
}

/// How far rounding may have moved the values on one axis. Fractions such as 1/3 are taken as meant.
#[derive(Default)]
struct Errors {
    /// By arithmetic in floating point.
    float: f64,
    /// By printing them with their number of significant digits.
    digits: f64,
    /// By printing them with their number of decimal places.
    places: f64,
}

impl Errors {
    fn of<'a>(values: impl Iterator<Item = &'a RBig>) -> Self {
        let (mut places, mut significant, mut largest) = (0, 0, 0f64);
        for value in values {
            let Some(found) = digits(value) else { return Self::default() };
            (places, significant) = (places.max(found.0), significant.max(found.1));
            largest = largest.max(value.to_f64_fast().abs());
        }
        let size = if places == 0 { 0.0 } else { largest };
        Self {
            float: size * if SINGLE_DIGITS.contains(&significant) { SINGLE_ERROR } else { DOUBLE_ERROR },
            digits: if significant < *SINGLE_DIGITS.start() {
                0.0
            } else {
                size * 10f64.powi(1 - significant as i32)
            },
            places: 0.5 * 10f64.powi(-(places as i32)),
        }
    }
}

/// Whether moving each point by `error` on each axis could put the three on a line.
fn could_be_collinear([a, b, c]: [[f64; 2]; 3], error: [f64; 2]) -> bool {
    let spread =
        |axis: usize| (a[axis] - b[axis]).abs() + (b[axis] - c[axis]).abs() + (c[axis] - a[axis]).abs();
    let area = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
    area.abs() <= error[0] * spread(1) + error[1] * spread(0)
}

fn offset(point: &[RBig; 2], origin: &[RBig; 2]) -> [f64; 2] {
    [0, 1].map(|axis| (&point[axis] - &origin[axis]).to_f64_fast())
}

impl Configuration {
    /// A note on points that are collinear, level or plumb up to rounding, but not exactly.
    pub(crate) fn near_miss(&self) -> Option<Message> {
        let (sorted, plane) = (self.sorted(), self.plane());
        let miss = if sorted.len() <= ALL_TRIED {
            self.near_miss_among(sorted)
        } else {
            let step = plane.step().map(|step| step.to_f64_fast());
            [0, sorted.len() / 3, sorted.len() - 1].into_iter().find_map(|centre| {
                let centre = plane.near(sorted[centre]);
                let distance = |point: usize| {
                    let near = plane.near(point);
                    (0..2).map(|axis| ((near[axis] - centre[axis]) * step[axis]).abs()).sum::<f64>()
                };
                let mut nearest: Vec<(f64, usize)> =
                    sorted.iter().map(|&point| (distance(point), point)).collect();
                nearest.select_nth_unstable_by(NEIGHBOURHOOD, |a, b| a.0.total_cmp(&b.0));
                self.near_miss_among(
                    &nearest[..NEIGHBOURHOOD].iter().map(|entry| entry.1).collect::<Vec<_>>(),
                )
            })
        };
        miss.map(|miss| {
            message!(
                "the points ",
                miss,
                " only up to rounding; they are read exactly as given, which changes the \
                 subdivisions. If that is not meant, give integers, or fractions such as 1/3"
            )
        })
    }

    fn near_miss_among(&self, chosen: &[usize]) -> Option<Message> {
        let plane = self.plane();
        let exact: Vec<[RBig; 2]> = chosen.iter().map(|&point| plane.point(point)).collect();
        let error = [0, 1].map(|axis| Errors::of(exact.iter().map(|point| &point[axis])));
        let error = error.map(|found| found.float.max(found.digits));
        let near: Vec<[f64; 2]> = exact.iter().map(|point| offset(point, &exact[0])).collect();
        let span = |axis: usize| near.iter().map(|point| point[axis].abs()).fold(f64::MIN_POSITIVE, f64::max);
        // About this share of random triples are so flat.
        let chance = 10.0 * (error[0] / span(0) + error[1] / span(1));
        if chance == 0.0 || chance * BEYOND_CHANCE > 1.0 {
            return None;
        }
        let (mut first, mut misses, mut tried) = (None, 0.0, 0.0);
        for (b, a) in (0..chosen.len()).flat_map(|b| (0..b).map(move |a| (b, a))) {
            let (p, q) = (chosen[a], chosen[b]);
            for axis in (0..2).filter(|&axis| (near[a][axis] - near[b][axis]).abs() <= error[axis]) {
                if plane.compare_on(axis, p, q).is_ne() {
                    misses += 1.0;
                    first.get_or_insert_with(|| {
                        message!(
                            Message::point(p),
                            " and ",
                            Message::point(q),
                            " have the same ",
                            ["x", "y"][axis]
                        )
                    });
                }
            }
            tried += a as f64 + 1.0;
            for c in (0..a).filter(|&c| could_be_collinear([near[c], near[a], near[b]], error)) {
                if plane.turn(chosen[c], p, q) != Turn::Straight {
                    misses += 1.0;
                    first.get_or_insert_with(|| {
                        message!(
                            Message::point(chosen[c]),
                            ", ",
                            Message::point(p),
                            " and ",
                            Message::point(q),
                            " are collinear"
                        )
                    });
                }
            }
        }
        first.filter(|_| misses > BEYOND_CHANCE * chance * tried)
    }
}

/// Whether the points lie on one line, up to the rounding of their coordinates.
pub(crate) fn on_a_line_up_to_rounding(points: &Configuration) -> bool {
    let (plane, sorted) = (points.plane(), points.sorted());
    let [first, last] = [sorted[0], sorted[sorted.len() - 1]].map(|point| plane.point(point));
    let spread: Vec<[RBig; 2]> =
        sorted.iter().step_by(sorted.len().div_ceil(ALL_TRIED)).map(|&point| plane.point(point)).collect();
    let end = offset(&last, &first);
    // Coarse values, such as the corners of a square, are near any line. So are a few values, by chance.
    let finest = BEYOND_CHANCE.powi(if spread.len() > 6 { -1 } else { -3 });
    let error = [0, 1].map(|axis| {
        let Errors { float, places, .. } = Errors::of(spread.iter().map(|point| &point[axis]));
        [float, places].into_iter().filter(|error| *error < finest * end[axis].abs()).fold(0.0, f64::max)
    });
    let is_on_it =
        |&corner: &usize| could_be_collinear([[0.0; 2], end, offset(&plane.point(corner), &first)], error);
    error != [0.0; 2] && points.hull().iter().all(is_on_it)
}
