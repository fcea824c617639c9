//! A fit, convolved with a normal density.

use std::f64::consts::TAU;

use super::{
    Density,
    convolution::{NEGLIGIBLE, Patch},
    frame::Place,
    surface::Triangle,
};
use crate::{
    fit::{Axis, Model},
    runtime::{
        Error, Result,
        random::{scramble, uniforms},
    },
};

/// A loss of correlation that gets a note. Any fit of a few dozen points loses some.
const NOTABLE_LOSS: f64 = 0.2;
/// So does a strong correlation that leaves this many times as much of the variance unexplained.
const NOTABLE_SPREAD: f64 = 3.0;
/// The trapezoid rule for a marginal has steps of this many of the kernel's deviations, which leaves an error near
/// 10⁻¹⁴.
const MARGINAL_STEP: f64 = 0.8;
/// A matrix is symmetric if its correlations differ by less.
const ASYMMETRY: f64 = 1e-9;
/// Its range reaches this many of the kernel's deviations past the fit.
const RANGE_MARGIN: f64 = 3.0;

/// The smoothed estimate of Chen and Samworth (arXiv 1102.1191): a fit, convolved with the normal density that gives it
/// the sample's covariance. It is log-concave, smooth, and positive everywhere.
///
/// An MTP2 fit gets a kernel without correlation. It then stays MTP2, and has the sample's variances.
#[derive(Clone, Debug)]
pub struct Smoothed {
    density: Density,
    /// The Cholesky factor of the kernel's covariance in the unit square: its entries xx, yx and yy.
    pub(super) factor: [f64; 3],
    /// Each with the logarithm of its mass, and the centre and radius of a circle around it.
    patches: Vec<(Patch, f64, Place, f64)>,
}

impl Density {
    /// The smoothed estimate.
    ///
    /// # Errors
    ///
    /// If the fit was saved without its sample's covariance, which version 0.1 could do.
    pub fn smoothed(&self) -> Result<Smoothed> {
        let missing = || {
            Error::input(
                "this fit was saved without the sample's covariance, which smoothing needs; fit the data again",
            )
        };
        let sample = self.report.sample_covariance.ok_or_else(missing)?;
        let [sample, own] =
            [sample, self.covariance()].map(|covariance| self.frame().covariance_to_unit(covariance));
        let factor_of = |entry: &dyn Fn(usize, usize) -> f64| {
            let mixed = if self.model == Model::Mtp2 { 0.0 } else { entry(0, 1) };
            cholesky([[entry(0, 0), mixed], [mixed, entry(1, 1)]])
        };
        // An exact fit leaves at least the sample's covariance over n, and one that stopped early may not.
        let factor = factor_of(&|u, v| sample[u][v] - own[u][v])
            .or_else(|| factor_of(&|u, v| sample[u][v] / self.report.observations as f64));
        let factor =
            factor.ok_or_else(|| Error::input("the sample lies too near one line to be smoothed"))?;
        Ok(self.convolved(factor))
    }

    /// The fit, convolved with a normal density that has this covariance matrix in the data's units.
    pub(crate) fn smoothed_by(&self, kernel: [[f64; 2]; 2]) -> Result<Smoothed> {
        let error = || Error::input("the covariance of a kernel must be symmetric and positive definite");
        let is_symmetric =
            (kernel[0][1] - kernel[1][0]).abs() <= ASYMMETRY * (kernel[0][0] * kernel[1][1]).sqrt();
        let factor = cholesky(self.frame().covariance_to_unit(kernel)).filter(|_| is_symmetric);
        Ok(self.convolved(factor.ok_or_else(error)?))
    }

    fn convolved(&self, factor: [f64; 3]) -> Smoothed {
        let mut smoothed = Smoothed { density: self.clone(), factor, patches: Vec::new() };
        let patch = |(triangle, mass): &(Triangle, f64)| {
            let (corners, scale) =
                (triangle.corners.map(|corner| smoothed.whiten(corner)), factor[0] * factor[2]);
            let centre = [0, 1].map(|axis| corners.iter().map(|corner| corner[axis]).sum::<f64>() / 3.0);
            let radius = corners.iter().map(|corner| distance(*corner, centre)).fold(0.0, f64::max);
            let patch = Patch::new(
                corners,
                triangle.heights.map(|height| height + scale.ln()),
                triangle.doubled_area / scale,
            )?;
            Some((patch, mass.max(f64::MIN_POSITIVE).ln(), centre, radius))
        };
        smoothed.patches = self.surface.triangles.iter().filter_map(patch).collect();
        smoothed
    }
}

/// The part of a line that has any mass, and the kernel's deviation along it.
pub(super) struct Stretch {
    pub ends: [f64; 2],
    pub deviation: f64,
}

/// The entries xx, yx and yy of the factor, if the matrix is positive definite.
fn cholesky([[xx, xy], [_, yy]]: [[f64; 2]; 2]) -> Option<[f64; 3]> {
    let (first, mixed) = (xx.sqrt(), xy / xx.sqrt());
    Some([first, mixed, (yy - mixed * mixed).sqrt()]).filter(|factor| (factor[0] * factor[2]).is_normal())
}

fn distance(a: Place, b: Place) -> f64 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt()
}

impl Smoothed {
    /// The fit that was smoothed.
    pub fn fit(&self) -> &Density {
        &self.density
    }

    /// The covariance matrix.
    pub fn covariance(&self) -> [[f64; 2]; 2] {
        let (own, span, kernel) = (self.density.covariance(), self.density.frame().span, self.kernel());
        [0, 1].map(|u| [0, 1].map(|v| own[u][v] + kernel[u][v] * span[u] * span[v]))
    }

    /// A note for the front ends, if the kernel of an MTP2 fit takes much of the correlation away.
    #[doc(hidden)]
    pub fn doubt(&self) -> Option<String> {
        let [before, after] = [self.density.covariance(), self.covariance()]
            .map(|[[xx, xy], [_, yy]]| xy / xx.sqrt() / yy.sqrt());
        let is_notable = before.abs() - after.abs() > NOTABLE_LOSS
            || 1.0 - after * after > NOTABLE_SPREAD * (1.0 - before * before);
        (self.density.model == Model::Mtp2 && is_notable).then(|| {
            format!(
                "to stay MTP2, smoothing takes the correlation from {before:.2} to {after:.2}; a smoothed log-concave fit keeps the sample's"
            )
        })
    }

    /// The values of one variable between which nearly all of the mass lies.
    pub fn range(&self, axis: Axis) -> [f64; 2] {
        let margin = RANGE_MARGIN * self.kernel()[axis as usize][axis as usize].sqrt();
        [-margin, 1.0 + margin].map(|end| self.density.frame().value(axis as usize, end))
    }

    /// Its covariance in the unit square.
    pub(crate) fn kernel(&self) -> [[f64; 2]; 2] {
        let [xx, yx, yy] = self.factor;
        [[xx * xx, xx * yx], [xx * yx, yx * yx + yy * yy]]
    }

    fn whiten(&self, [x, y]: Place) -> Place {
        let [xx, yx, yy] = self.factor;
        [x / xx, (y - yx * x / xx) / yy]
    }

    /// The logarithm of the density. It is finite until its own size overflows.
    pub fn log_pdf(&self, point: [f64; 2]) -> f64 {
        match point {
            _ if point.iter().any(|value| value.is_nan()) => f64::NAN,
            _ if point.iter().any(|value| value.is_infinite()) => f64::NEG_INFINITY,
            _ => self.unit_log_pdf(self.density.frame().to_unit(point)) - self.density.frame().log_area(),
        }
    }

    /// The density.
    pub fn pdf(&self, point: [f64; 2]) -> f64 {
        self.log_pdf(point).exp()
    }

    pub(super) fn unit_log_pdf(&self, place: Place) -> f64 {
        let centre = self.whiten(place);
        // What a patch gives if all its mass is at the far side of its circle, for the sign 1, or at the near side.
        let bound = |(_, log_mass, middle, radius): &(Patch, f64, Place, f64), sign: f64| {
            log_mass - TAU.ln() - (distance(*middle, centre) + sign * radius).max(0.0).powi(2) / 2.0
        };
        let least = self.patches.iter().map(|patch| bound(patch, 1.0)).fold(f64::NEG_INFINITY, f64::max);
        let (mut largest, mut sum) = (least, 0.0);
        for patch in &self.patches {
            let term = if bound(patch, -1.0) >= largest - NEGLIGIBLE {
                patch.0.log_integral(centre)
            } else {
                continue;
            };
            if term > largest {
                (largest, sum) = (term, sum * (largest - term).exp() + 1.0);
            } else if term.is_finite() {
                sum += (term - largest).exp();
            }
        }
        // So far out that rounding cancels every term, the bound is right to all its digits.
        (largest + sum.ln()).max(least) - (self.factor[0] * self.factor[2]).ln()
    }

    /// The marginal density of one variable.
    pub fn marginal(&self, axis: Axis, value: f64) -> f64 {
        let (along, kernel, frame) = (axis as usize, self.kernel(), self.density.frame());
        let at = frame.to_unit([value; 2])[along];
        // Further out, the density is below the least double.
        if at.is_nan()
            || (at - 0.5).abs() - 0.5 > (-2.0 * f64::MIN_POSITIVE.ln() * kernel[along][along]).sqrt()
        {
            return if at.is_nan() { at } else { 0.0 };
        }
        let Stretch { ends: [low, high], deviation } = self.stretch(along, at);
        let step = MARGINAL_STEP * deviation;
        let others = (0..=((high - low) / step) as usize).map(|index| low + index as f64 * step);
        let density =
            |other: f64| self.unit_log_pdf(if along == 0 { [at, other] } else { [other, at] }).exp();
        others.map(density).sum::<f64>() * step / frame.span[along]
    }

    /// Along the line on which one coordinate is `at`, each point of the fit is spread normally, around where the
    /// kernel's regression takes it.
    pub(super) fn stretch(&self, along: usize, at: f64) -> Stretch {
        let kernel = self.kernel();
        let slope = kernel[0][1] / kernel[along][along];
        let deviation = self.factor[0] * self.factor[2] / kernel[along][along].sqrt();
        let [low, high] = self.extent(|corner| corner[1 - along] + slope * (at - corner[along]));
        let margin = (2.0 * NEGLIGIBLE).sqrt() * deviation;
        Stretch { ends: [low - margin, high + margin], deviation }
    }

    /// The least and the greatest value of a linear function on the fit's support.
    pub(super) fn extent(&self, function: impl Fn(Place) -> f64) -> [f64; 2] {
        let values =
            || self.density.surface.triangles.iter().flat_map(|entry| entry.0.corners).map(&function);
        [f64::min, f64::max].map(|end| values().reduce(end).unwrap_or(0.0))
    }

    /// An endless stream of independent draws.
    pub fn samples(&self, seed: u64) -> impl Iterator<Item = [f64; 2]> + '_ {
        let (mut uniform, [xx, yx, yy], span) =
            (uniforms(scramble(seed)), self.factor, self.density.frame().span);
        self.density.samples(seed).map(move |[x, y]| {
            let (radius, (sin, cos)) = ((-2.0 * (-uniform()).ln_1p()).sqrt(), (TAU * uniform()).sin_cos());
            [x + span[0] * radius * xx * cos, y + span[1] * radius * (yx * cos + yy * sin)]
        })
    }
}
