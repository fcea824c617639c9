//! Theorems 1 and 2: the closed forms for a fixed bottom row.

use std::fmt;

use dashu_int::{
    IBig, UBig,
    ops::{Abs, UnsignedAbs},
};

use crate::{
    geometry::{Configuration, Count, Number},
    runtime::{Error, Result},
};

const MAX_BOTTOM: usize = 3000;

/// B(m, n) or A(m, n) for one n, as 2^(m−2) / (n−1)! times a monic polynomial in m of degree n − 1.
///
/// These count the bimonotone subdivisions, and all, of [m points over n](Configuration::two_row).
///
/// ```
/// let formula = bimonotone::Formula::new(3, false)?;
/// assert_eq!(formula.to_string(), "B(m,3) = 2^(m-2) / 2! * (m^2 + 3*m - 6)");
/// assert_eq!(formula.evaluate(3)?, 12);
/// # Ok::<(), bimonotone::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Formula {
    all: bool,
    coefficients: Vec<IBig>,
}

impl Formula {
    /// The form of B(m, `bottom`), or with `all`, of A(m, `bottom`).
    pub fn new(bottom: usize, all: bool) -> Result<Self> {
        if bottom == 0 {
            return Err(Error::input("the bottom row needs at least one point"));
        }
        if bottom > MAX_BOTTOM {
            return Err(Error::limit(format!(
                "formulas go up to a bottom row of {MAX_BOTTOM} points; a count of two rows gives single values"
            )));
        }
        // The sum over paths of the engine for two rows, with its binomials in m as falling powers, by Horner's rule.
        let j = bottom - 1;
        let mut coefficients: Vec<IBig> = Vec::new();
        let mut too_high: Vec<IBig> = Vec::new();
        // C(j,k) 2^(j−k) j!/k!, from k = j down.
        let mut weight = IBig::ONE;
        for k in (0..=j).rev() {
            horner_step(&mut coefficients, k + 1, weight.clone());
            if !all && k > 0 {
                horner_step(&mut too_high, k + 1, &weight * (j + 1) * k / (k + 1));
            }
            weight = weight * (2 * k * k) / (j + 1 - k);
        }
        coefficients.iter_mut().zip(too_high).for_each(|(coefficient, less)| *coefficient -= less);
        Ok(Self { all, coefficients })
    }

    /// The coefficients of the polynomial, the constant first.
    pub fn coefficients(&self) -> Vec<Number> {
        self.coefficients.iter().map(|coefficient| Number(coefficient.clone().into())).collect()
    }

    /// The least m for which the form gives a count. Below it B is 0, or there are only two points.
    pub fn holds_from(&self) -> usize {
        match self.coefficients.len() {
            1 => 2,
            _ if self.all => 1,
            bottom => bottom,
        }
    }

    /// The value for a top row of `top` points.
    pub fn evaluate(&self, top: usize) -> Result<Count> {
        if !(self.holds_from()..=Configuration::MAX_POINTS).contains(&top) {
            let (least, most) = (self.holds_from(), Configuration::MAX_POINTS);
            return Err(Error::input(format!(
                "this form is evaluated for m from {least} to {most}, not {top}"
            )));
        }
        let value =
            self.coefficients.iter().rev().fold(IBig::ZERO, |sum, coefficient| sum * top + coefficient);
        let factorial: UBig = (1..self.coefficients.len()).map(UBig::from).product();
        Ok(Count((value.unsigned_abs() << top) / (factorial << 2)))
    }

    /// The form in LaTeX's math mode.
    pub fn latex(&self) -> String {
        let (name, n, terms) = (self.name(), self.coefficients.len(), self.polynomial("", ["{", "}"]));
        if n == 1 {
            return format!("{name}_{{m,1}} = 2^{{m-2}}");
        }
        format!("{name}_{{m,{n}}} = \\frac{{2^{{m-2}}}}{{{}!}} \\left({terms}\\right)", n - 1)
    }

    fn name(&self) -> char {
        if self.all { 'A' } else { 'B' }
    }

    pub(crate) fn polynomial(&self, times: &str, braces: [&str; 2]) -> String {
        polynomial(&self.coefficients, times, braces)
    }
}

/// Replaces p(m) by p(m) (m − root) + constant.
fn horner_step(polynomial: &mut Vec<IBig>, root: usize, constant: IBig) {
    polynomial.insert(0, constant);
    for power in 1..polynomial.len() {
        let carried = &polynomial[power] * root;
        polynomial[power - 1] -= carried;
    }
}

/// Writes a polynomial in m whose leading coefficient is positive.
pub(crate) fn polynomial(coefficients: &[IBig], times: &str, [open, close]: [&str; 2]) -> String {
    let mut text = String::new();
    for (power, coefficient) in coefficients.iter().enumerate().rev().filter(|term| !term.1.is_zero()) {
        if !text.is_empty() {
            text += if *coefficient < IBig::ZERO { " - " } else { " + " };
        }
        let size = coefficient.abs();
        let factor = if size.is_one() { String::new() } else { format!("{size}{times}") };
        text += &match power {
            0 => size.to_string(),
            1 => format!("{factor}m"),
            _ => format!("{factor}m^{open}{power}{close}"),
        };
    }
    text
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let n = self.coefficients.len();
        if n == 1 {
            return write!(f, "{}(m,1) = 2^(m-2)", self.name());
        }
        write!(f, "{}(m,{n}) = 2^(m-2) / {}! * ({})", self.name(), n - 1, self.polynomial("*", ["", ""]))
    }
}
