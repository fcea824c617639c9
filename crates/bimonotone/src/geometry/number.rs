//! Exact numbers: rationals for coordinates and heights, natural numbers for counts.

use std::{
    fmt,
    ops::{AddAssign, Neg},
    str::FromStr,
};

use dashu_int::{
    IBig, UBig,
    ops::{BitTest, UnsignedAbs},
};
use dashu_ratio::RBig;

use crate::runtime::{Error, Result, quoted};

const MAX_DIGITS: usize = 5000;
const MAX_EXPONENT: u64 = 1000;

/// An exact rational number of any size.
///
/// ```
/// use bimonotone::Number;
/// assert_eq!("0.1".parse::<Number>()?, "1/10".parse()?);
/// assert_eq!(Number::try_from(2.5e-1)?.to_string(), "1/4");
/// # Ok::<(), bimonotone::Error>(())
/// ```
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Number(pub(crate) RBig);

impl Number {
    /// The nearest double.
    pub fn to_f64(&self) -> f64 {
        self.0.to_f64().value()
    }
}

/// Whether the text has the shape of a number, however large.
pub(crate) fn looks_like_number(text: &str) -> bool {
    text.splitn(2, '/').all(|part| Decimal::split(part.trim()).is_some())
}

struct Decimal<'a> {
    negative: bool,
    whole: &'a str,
    fraction: &'a str,
    exponent: &'a str,
}

impl<'a> Decimal<'a> {
    fn split(text: &'a str) -> Option<Self> {
        let digits = |part: &str| part.bytes().all(|b| b.is_ascii_digit());
        let unsigned = text.strip_prefix(['-', '−']);
        let negative = unsigned.is_some();
        let text = unsigned.or(text.strip_prefix('+')).unwrap_or(text);
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let power = exponent.strip_prefix(['-', '+']).unwrap_or(exponent);
        let filled = whole.len() + fraction.len() > 0 && !power.is_empty();
        (filled && digits(whole) && digits(fraction) && digits(power)).then_some(Self {
            negative,
            whole,
            fraction,
            exponent,
        })
    }

    fn parse(text: &str) -> Result<RBig> {
        let not_a_number = || Error::input(format!("{} is not a number", quoted(text)));
        let parts = Decimal::split(text).ok_or_else(not_a_number)?;
        if parts.whole.len() + parts.fraction.len() > MAX_DIGITS {
            return Err(too_long(text));
        }
        let exponent = parts.exponent.parse::<i64>().ok().filter(|e| e.unsigned_abs() <= MAX_EXPONENT);
        let Some(exponent) = exponent else {
            let text = quoted(text);
            return Err(Error::limit(format!(
                "{text} has an exponent beyond ±{MAX_EXPONENT}; rescale the axis"
            )));
        };
        let mut written = parts.whole.bytes().chain(parts.fraction.bytes());
        let small =
            written.try_fold(0u64, |sum, digit| sum.checked_mul(10)?.checked_add(u64::from(digit - b'0')));
        let digits: IBig = match small {
            Some(digits) => digits.into(),
            None => [parts.whole, parts.fraction].concat().parse().map_err(|_| not_a_number())?,
        };
        let digits = if parts.negative { -digits } else { digits };
        let shift = exponent - parts.fraction.len() as i64;
        let power = UBig::from(10u8).pow(shift.unsigned_abs() as usize);
        Ok(if shift < 0 { RBig::from_parts(digits, power) } else { RBig::from(digits * power) })
    }
}

fn too_long(text: &str) -> Error {
    Error::limit(format!("{} has over {MAX_DIGITS} digits; round it", quoted(text)))
}

/// Reads `12`, `-0.5`, `1e-3` and `-5/9` as written.
impl FromStr for Number {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let value = match text.split_once('/') {
            None => Decimal::parse(text.trim())?,
            Some((top, bottom)) => match (Decimal::parse(top.trim())?, Decimal::parse(bottom.trim())?) {
                (_, bottom) if bottom.is_zero() => {
                    return Err(Error::input(format!("{} divides by zero", quoted(text))));
                }
                (top, bottom) => top / bottom,
            },
        };
        // What was read is saved as a fraction, and must be read again. A digit takes more than three bits.
        let is_long = |part: &UBig| part.bit_len() > 3 * MAX_DIGITS && part.to_string().len() > MAX_DIGITS;
        if is_long(value.denominator()) || is_long(&value.numerator().unsigned_abs()) {
            return Err(too_long(text));
        }
        Ok(Self(value))
    }
}

/// Reads a double as its shortest decimal form, so that `0.1` is 1/10.
impl TryFrom<f64> for Number {
    type Error = Error;

    fn try_from(value: f64) -> Result<Self> {
        if !value.is_finite() {
            return Err(Error::input(format!("{value} is not a finite number")));
        }
        format!("{value:e}").parse()
    }
}

impl From<i64> for Number {
    fn from(value: i64) -> Self {
        Self(value.into())
    }
}

impl From<i32> for Number {
    fn from(value: i32) -> Self {
        Self(value.into())
    }
}

impl Neg for Number {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0)
    }
}

/// Writes an integer, or a fraction in lowest terms.
impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0.to_string())
    }
}

impl fmt::Debug for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A natural number of any size: a count, or a rank in a family.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Count(pub(crate) UBig);

impl Count {
    /// The value, if it fits.
    pub fn to_u64(&self) -> Option<u64> {
        u64::try_from(&self.0).ok()
    }

    /// The bytes of the value, least significant first, for passing it to another big-integer type.
    pub fn to_le_bytes(&self) -> Vec<u8> {
        self.0.to_le_bytes().into()
    }

    /// The inverse of [`to_le_bytes`](Self::to_le_bytes).
    pub fn from_le_bytes(bytes: &[u8]) -> Self {
        Self(UBig::from_le_bytes(bytes))
    }

    /// This count divided by `whole`, or `None` if `whole` is zero.
    pub fn share_of(&self, whole: &Count) -> Option<f64> {
        // Dropping low bits spares a gcd of two huge numbers.
        let drop = self.0.bit_len().min(whole.0.bit_len()).saturating_sub(128);
        let (part, whole) = (&self.0 >> drop, &whole.0 >> drop);
        (!whole.is_zero()).then(|| RBig::from_parts(part.into(), whole).to_f64().value())
    }
}

impl From<u64> for Count {
    fn from(value: u64) -> Self {
        Self(value.into())
    }
}

impl AddAssign<&Count> for Count {
    fn add_assign(&mut self, other: &Count) {
        self.0 += &other.0;
    }
}

impl PartialEq<u64> for Count {
    fn eq(&self, other: &u64) -> bool {
        self.to_u64() == Some(*other)
    }
}

impl FromStr for Count {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        text.parse().map(Self).map_err(|_| Error::input(format!("{} is not a natural number", quoted(text))))
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

impl fmt::Debug for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ErrorKind;

    #[test]
    fn numbers_are_read_as_written() {
        let cases = [("-5/9", "-5/9"), ("1e-3", "1/1000"), ("+.50", "1/2"), ("3.", "3"), ("−2E+2", "-200")];
        for (text, value) in cases {
            assert_eq!(text.parse::<Number>().unwrap().to_string(), value);
        }
    }

    #[test]
    fn other_text_is_refused() {
        for text in ["", "-", ".", "1e", "e5", "1_000", "0x10", "--1", "1/0", "1/2/3", "NaN", "inf", "1 2"] {
            assert_eq!(text.parse::<Number>().unwrap_err().kind(), ErrorKind::Input, "{text}");
        }
        for text in [
            "1e999999999",
            "1e-99999999999999999999999",
            &"7".repeat(5001),
            &format!("{}e9", "7".repeat(4999)),
            &format!(".{}", "7".repeat(5000)),
        ] {
            assert_eq!(text.parse::<Number>().unwrap_err().kind(), ErrorKind::Limit);
        }
    }
}
