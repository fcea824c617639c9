//! Round values and their labels. They are exact, so that they hold in any units.

use std::f64::consts::LOG10_2;

use dashu_int::{
    IBig,
    ops::{BitTest, UnsignedAbs},
};
use dashu_ratio::RBig;

/// A label of more digits does not fit beside an axis.
const MOST_DIGITS: usize = 7;
/// Labels are written without an exponent if the leading digit of the largest has one of these powers of ten.
const PLAIN_POWERS: std::ops::Range<isize> = -4..MOST_DIGITS as isize;
/// An axis's title has more room than a label: enough for a time in nanoseconds.
const LONGEST_PLAIN_ORIGIN: usize = 20;

/// A logarithmic axis over fewer powers of ten than this has evenly spaced values.
const EVEN_DECADES: f64 = 0.9;

/// The distance `factor` × 10^`power` between round values.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub factor: u8,
    pub power: isize,
}

impl Step {
    /// The least of 1, 2, 5, 10, 20, … and their tenths of which `most` cover the positive `span`.
    pub fn covering(span: &RBig, most: usize) -> Self {
        let least = span / RBig::from(most);
        let bits = least.numerator().unsigned_abs().bit_len() as f64 - least.denominator().bit_len() as f64;
        let mut step = Self { factor: 1, power: ((bits - 1.0) * LOG10_2).floor() as isize };
        while step.value() < least {
            step = match step.factor {
                1 => Self { factor: 2, ..step },
                2 => Self { factor: 5, ..step },
                _ => Self { factor: 1, power: step.power + 1 },
            };
        }
        step
    }

    pub fn value(self) -> RBig {
        RBig::from(self.factor) * power_of_ten(self.power)
    }

    /// The labels of these multiples of the step, all in one style.
    pub fn labels(self, multiples: &[IBig]) -> Vec<String> {
        let width = self.digits(multiples);
        let is_plain = PLAIN_POWERS.contains(&(self.power + width as isize - 1));
        let label = |multiple: &IBig| {
            let digits = (multiple.unsigned_abs() * self.factor).to_string();
            let sign = if *multiple < IBig::ZERO { "−" } else { "" };
            match multiple.is_zero() {
                true => "0".to_owned(),
                false if is_plain => format!("{sign}{}", plain(&digits, self.power)),
                false => format!("{sign}{}", scientific(&digits, self.power, width)),
            }
        };
        multiples.iter().map(label).collect()
    }

    /// How many digits it takes to tell these multiples apart.
    fn digits(self, multiples: &[IBig]) -> usize {
        let digits = |multiple: &IBig| (multiple.unsigned_abs() * self.factor).to_string().len();
        multiples.iter().map(digits).max().unwrap_or(1)
    }
}

pub(super) fn power_of_ten(power: isize) -> RBig {
    RBig::from(10).pow(power)
}

/// `digits` × 10^`power`, without an exponent.
fn plain(digits: &str, power: isize) -> String {
    let places = power.unsigned_abs();
    if power >= 0 {
        return digits.to_owned() + &"0".repeat(places);
    }
    let padded = "0".repeat((places + 1).saturating_sub(digits.len())) + digits;
    let (whole, fraction) = padded.split_at(padded.len() - places);
    format!("{whole}.{fraction}")
}

/// `digits` × 10^`power`, with an exponent and at least `width` digits.
fn scientific(digits: &str, power: isize, width: usize) -> String {
    let padded = format!("{digits:0<width$}");
    let mantissa = plain(&padded, 1 - padded.len() as isize);
    format!("{mantissa}e{}", power + digits.len() as isize - 1).replace('-', "−")
}

/// A variable along an axis, which runs from `low` over the positive `span`.
pub(super) struct Scale {
    pub name: String,
    pub low: RBig,
    pub span: RBig,
}

/// What is written along an axis.
pub(super) struct Ticks {
    pub title: String,
    /// Each has its share of the way along the axis, and its label.
    pub marks: Vec<(f64, String)>,
}

impl Scale {
    /// The least scale over both.
    pub fn joined(self, other: Self) -> Self {
        let high = (&self.low + &self.span).max(&other.low + &other.span);
        let low = self.low.min(other.low);
        Self { name: self.name, span: high - &low, low }
    }

    /// Its start and its span.
    pub fn doubles(&self) -> [f64; 2] {
        [&self.low, &self.span].map(|value| value.to_f64().value())
    }

    /// As [`ticks`](Self::ticks), for an axis that is even in the logarithms. Its values are above 0.
    pub fn logarithmic_ticks(&self, most: usize) -> Ticks {
        let [low, span] = self.doubles();
        let [start, end] = [low, low + span].map(f64::log10);
        let share = |log: f64| (log - start) / (end - start);
        if end - start < EVEN_DECADES {
            let Ticks { title, marks } = self.ticks(most);
            let moved = |(even, label): (f64, String)| (share((low + span * even).log10()), label);
            return Ticks { title, marks: marks.into_iter().map(moved).collect() };
        }
        let factors: &[u8] = if 3.0 * (end - start) <= most as f64 + 1.0 { &[1, 2, 5] } else { &[1] };
        let stride = ((end - start) / most as f64).ceil() as isize;
        let powers = (start.floor() as isize..=end.ceil() as isize).filter(|power| power % stride == 0);
        let steps = powers.flat_map(|power| factors.iter().map(move |&factor| Step { factor, power }));
        let mark = |step: Step| {
            (share(f64::from(step.factor).log10() + step.power as f64), step.labels(&[IBig::ONE]).concat())
        };
        let marks = steps.map(mark).filter(|mark| (mark.0 - 0.5).abs() <= 0.5 + 1e-9);
        Ticks { title: self.name.clone(), marks: marks.collect() }
    }

    /// How far along the axis a value lies: from 0 to 1 within its range.
    pub fn share(&self, value: &RBig) -> f64 {
        ((value.as_relaxed() - self.low.as_relaxed()) / self.span.as_relaxed()).to_f64_fast()
    }

    /// At most `most` + 1 round values. Where they differ only in late digits, they are counted from an origin that the
    /// title names, as in "time − 1700000000".
    pub fn ticks(&self, most: usize) -> Ticks {
        let step = Step::covering(&self.span, most);
        let multiples_from = |origin: &RBig| -> Vec<IBig> {
            let [first, last] =
                [&self.low - origin, &self.low + &self.span - origin].map(|end| end / step.value());
            (0..=most).map(|at| first.ceil() + at).filter(|multiple| *multiple <= last.floor()).collect()
        };
        let (mut origin, mut title) = (RBig::ZERO, self.name.clone());
        if step.digits(&multiples_from(&origin)) > MOST_DIGITS {
            // This leaves the last two digits to the labels.
            let power = step.power + 2;
            let leading = (&self.low / power_of_ten(power)).floor();
            title = format!("{title} {}", subtraction(&leading, power));
            origin = RBig::from(leading) * power_of_ten(power);
        }
        let multiples = multiples_from(&origin);
        let shares = multiples.iter().map(|multiple| self.share(&(&origin + step.value() * multiple)));
        Ticks { title, marks: shares.zip(step.labels(&multiples)).collect() }
    }
}

/// The term that takes away `leading` × 10^`power`, which is not 0.
fn subtraction(leading: &IBig, power: isize) -> String {
    let all = leading.unsigned_abs().to_string();
    let digits = all.trim_end_matches('0');
    let power = power + (all.len() - digits.len()) as isize;
    let size = Some(plain(digits, power)).filter(|size| size.len() <= LONGEST_PLAIN_ORIGIN);
    let sign = if *leading < IBig::ZERO { '+' } else { '−' };
    format!("{sign} {}", size.unwrap_or_else(|| scientific(digits, power, 1)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Number;

    #[test]
    fn labels_are_exact_and_short() {
        for (low, span, expected) in [
            ("0", "0.3", "x: 0 0.1 0.2 0.3"),
            ("-0.021", "0.06", "x: −0.02 0 0.02"),
            ("0", "1.5e7", "x: 0 5.0e6 1.0e7 1.5e7"),
            ("-2e-140", "3e-140", "x: −2e−140 −1e−140 0 1e−140"),
            ("1700000000000000001", "3", "x − 1700000000000000000: 1 2 3 4"),
            ("-0.50000001", "2e-8", "x + 0.500001: 9.90e−7 1.00e−6 1.01e−6"),
            ("1.5e300", "2", "x − 1.5e300: 0 1 2"),
        ] {
            let [low, span] = [low, span].map(|text| text.parse::<Number>().unwrap().0);
            let Ticks { title, marks } = Scale { name: "x".into(), low, span }.ticks(3);
            let labels: Vec<String> = marks.into_iter().map(|mark| mark.1).collect();
            assert_eq!(format!("{title}: {}", labels.join(" ")), expected);
        }
    }
}
