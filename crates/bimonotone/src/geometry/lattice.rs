//! The integer points of a convex polygon with rational corners.

use dashu_int::{IBig, ops::Abs};
use dashu_ratio::RBig;

use super::{plane::check_size, sides};
use crate::runtime::{Error, Result, Setting, message};

const MAX_LINES: u32 = 2_000_000;

/// The points, ordered by y, then x. The corners run round the polygon.
pub(super) fn integer_points(corners: &[[RBig; 2]]) -> Result<Vec<[RBig; 2]>> {
    // A long, slanted polygon may hold few points, so scan it across its narrowest lattice direction.
    let [across, along] = narrowest_basis(corners);
    let turned: Vec<[RBig; 2]> = corners.iter().map(|p| [apply(&across, p), apply(&along, p)]).collect();
    let first = turned.iter().map(|p| p[0].ceil()).min().unwrap_or_default();
    let last = turned.iter().map(|p| p[0].floor()).max().unwrap_or_default();
    let lines = (&last - &first + IBig::ONE).to_f64().value();
    // A convex body of lattice width w holds on the order of w² points; a tenth of that is a safe guess.
    check_size(lines * lines / 10.0)?;
    if lines * corners.len() as f64 > f64::from(MAX_LINES) {
        return Err(Error::limit(message!(
            "the hull is too large and has too many corners for ",
            Setting::LATTICE
        )));
    }
    let mut spans = Vec::new();
    let mut total = 0.0;
    for line in (0..lines as u32).map(|offset| &first + offset) {
        let (low, high) = span(&turned, &RBig::from(line.clone()));
        let len = (high - &low + IBig::ONE).to_f64().value();
        total += len;
        check_size(total)?;
        spans.push((line, low, len as u32));
    }
    let sign = &across[0] * &along[1] - &across[1] * &along[0];
    let mut points = Vec::with_capacity(total as usize);
    for (u, low, len) in spans {
        for v in (0..len).map(|offset| &low + offset) {
            let (x, y) = (&along[1] * &u - &across[1] * &v, &across[0] * &v - &along[0] * &u);
            points.push([y * &sign, x * &sign]);
        }
    }
    points.sort_unstable();
    Ok(points.into_iter().map(|[y, x]| [x.into(), y.into()]).collect())
}

/// The lowest and highest integer of the polygon on a vertical line that meets it.
fn span(corners: &[[RBig; 2]], x: &RBig) -> (IBig, IBig) {
    let indices: Vec<usize> = (0..corners.len()).collect();
    let heights: Vec<RBig> = sides(&indices)
        .map(|[a, b]| (&corners[a], &corners[b]))
        .filter(|(a, b)| a[0] != b[0] && (&a[0]).min(&b[0]) <= x && x <= (&a[0]).max(&b[0]))
        .map(|(a, b)| &a[1] + (&b[1] - &a[1]) * (x - &a[0]) / (&b[0] - &a[0]))
        .collect();
    let (low, high) = (heights.iter().map(RBig::ceil).min(), heights.iter().map(RBig::floor).max());
    (low.unwrap_or(IBig::ONE), high.unwrap_or(IBig::ZERO))
}

type Functional = [IBig; 2];

fn apply(functional: &Functional, point: &[RBig; 2]) -> RBig {
    &point[0] * &functional[0] + &point[1] * &functional[1]
}

/// A basis of the integer functionals whose first has the least width on the polygon: Gauss's reduction.
pub(crate) fn narrowest_basis(corners: &[[RBig; 2]]) -> [Functional; 2] {
    let width = |functional: &Functional| {
        let values: Vec<RBig> = corners.iter().map(|corner| apply(functional, corner)).collect();
        values.iter().max().zip(values.iter().min()).map_or(RBig::ZERO, |(high, low)| high - low)
    };
    let (mut short, mut long) = ([IBig::ONE, IBig::ZERO], [IBig::ZERO, IBig::ONE]);
    loop {
        let shifted = |k: &IBig| [&long[0] + k * &short[0], &long[1] + k * &short[1]];
        // The width is convex in k, and larger than at 0 beyond this reach.
        let reach = (width(&long) / width(&short)).ceil().abs() * IBig::from(2);
        let (mut low, mut high) = (-reach.clone(), reach);
        while low < high {
            let middle: IBig = (&low + &high) >> 1;
            let next = &middle + IBig::ONE;
            if width(&shifted(&next)) < width(&shifted(&middle)) { low = next } else { high = middle }
        }
        long = shifted(&low);
        if width(&long) >= width(&short) {
            return [short, long];
        }
        std::mem::swap(&mut short, &mut long);
    }
}
