//! From a motion in doubles to an exact one.
//!
//! A motion lengthens some bars, and keeps the length of the others exactly, which rounding spoils. So the bars are
//! parted at a gap in their stretches, and the equations of those below it are solved exactly.

use dashu_int::IBig;
use dashu_ratio::RBig;

use super::{
    elimination::{Equation, Solution},
    framework::{Framework, direction},
};
use crate::geometry::to_coprime_integers;

/// So many of the widest gaps are tried, if the stretch above one is at least so many times that below it.
const GAPS: usize = 4;
const LEAST_GAP: f64 = 30.0;
/// Speeds are rounded to this share of the least stretch above the gap.
const ROUNDING: f64 = 1e-4;

/// Two numbers for each free corner, which shorten no bar and lengthen one. `near` has the opposite sign, as the
/// multipliers of the equations of balance do.
pub(super) fn exact_near(framework: &Framework, near: &[f64]) -> Option<Vec<IBig>> {
    let stretch = |bar: usize| {
        let unit = framework.unit(bar);
        framework.bars[bar]
            .entries()
            .map(|(row, axis, sign)| near[row] * unit[axis] * f64::from(sign))
            .sum::<f64>()
    };
    let stretches: Vec<f64> = (0..framework.bars.len()).map(stretch).collect();
    let noise =
        stretches.iter().fold(0.0, |noise: f64, &stretch| noise.max(-stretch).max(f64::EPSILON * stretch));
    let mut sizes: Vec<f64> = stretches.iter().map(|stretch| stretch.max(noise)).chain([noise]).collect();
    sizes.sort_by(f64::total_cmp);
    let mut gaps: Vec<&[f64]> = sizes.windows(2).filter(|gap| gap[1] > LEAST_GAP * gap[0]).collect();
    gaps.sort_by(|a, b| (b[1] / b[0]).total_cmp(&(a[1] / a[0])));
    gaps.into_iter().take(GAPS).find_map(|gap| {
        let is_moving = |row: usize| near[row].abs() > (gap[0] * gap[1]).sqrt();
        let equation = |bar: usize| -> Equation {
            let mut entries = framework.bars[bar].entries().filter(|entry| is_moving(entry.0)).peekable();
            let along = entries
                .peek()
                .map(|_| direction(framework.plane, framework.bars[bar].ends))
                .unwrap_or_default();
            entries.map(|(row, axis, sign)| (row, RBig::from(&along[axis] * sign))).collect()
        };
        let equations: Vec<Equation> = (0..stretches.len()).map(equation).collect();
        let kept = equations.iter().zip(&stretches).filter(|bar| *bar.1 <= gap[0]).map(|bar| bar.0.clone());
        let rounded = |row: usize| if is_moving(row) { (near[row] / gap[1] / ROUNDING).round() } else { 0.0 };
        let mut speeds: Vec<RBig> =
            (0..near.len()).map(|row| rounded(row).try_into().ok()).collect::<Option<_>>()?;
        Solution::new(near.len(), kept)?.complete(&mut speeds);
        let exact = |equation: &Equation| {
            equation.iter().fold(RBig::ZERO, |sum, (&row, weight)| sum + weight * &speeds[row])
        };
        let exact: Vec<RBig> = equations.iter().map(exact).collect();
        let holds = exact.iter().min() >= Some(&RBig::ZERO) && exact.iter().max() > Some(&RBig::ZERO);
        holds.then(|| to_coprime_integers(speeds.into_iter().map(|speed| -speed).collect()))
    })
}
