//! Proposes a stress for a large framework, by Newton's method on a sparse barrier.
//!
//! The sum of −log(1 + stretch) over the bars has a least value among all motions exactly when there is a
//! positive stress. Otherwise the iteration runs off along a motion that only lengthens bars.

use super::framework::Framework;
use crate::{
    runtime::sparse::Symmetric,
    runtime::{Options, Result},
};

/// Steps times free corners, so that a hard case ends within seconds.
const EFFORT: usize = 250_000;

pub(super) struct Attempt {
    /// For each bar, the force in it, from its first end to its second.
    pub stress: Option<Vec<[f64; 2]>>,
    /// Without a stress: how far the iteration ran off, and the bar that it stretched most.
    pub motion: Vec<f64>,
    pub most_stretched: usize,
}

pub(super) fn find_stress(framework: &Framework, options: &Options) -> Result<Attempt> {
    let (bars, unknowns) = (&framework.bars, 2 * framework.corners.len());
    let units: Vec<[f64; 2]> = (0..bars.len()).map(|bar| framework.unit(bar)).collect();
    let column = |bar: usize| {
        let unit = units[bar];
        bars[bar].entries().map(move |(row, axis, sign)| (row, unit[axis] * f64::from(sign)))
    };
    let mut attempt = Attempt { stress: None, motion: vec![0.0; unknowns], most_stretched: 0 };
    let steps = (EFFORT / framework.corners.len()).min(100);
    if steps == 0 {
        return Ok(attempt);
    }
    let mut matrix = Symmetric::new(unknowns, (0..bars.len()).map(|bar| column(bar).map(|entry| entry.0)))?;
    let mut lengths = vec![1.0f64; bars.len()];
    for _ in 0..steps {
        options.check_cancel()?;
        let mut motion = vec![0.0; unknowns];
        matrix.clear();
        for (bar, length) in lengths.iter().enumerate() {
            matrix.add_square(bar, length.powi(-2), column(bar).map(|entry| entry.1));
            column(bar).for_each(|(row, entry)| motion[row] += entry / length);
        }
        if !matrix.factorise(10.0) {
            break;
        }
        matrix.solve(&mut motion);
        let growth =
            |bar: usize| column(bar).map(|(row, entry)| entry * motion[row]).sum::<f64>() / lengths[bar];
        let growth: Vec<f64> = (0..bars.len()).map(growth).collect();
        // The linearised stress balances by construction, so it only has to be positive.
        if growth.iter().all(|&growth| growth < 0.95) {
            let force = |bar: usize| units[bar].map(|part| part * (1.0 - growth[bar]) / lengths[bar]);
            attempt.stress = Some((0..bars.len()).map(force).collect());
            break;
        }
        let descends = |step: f64| {
            growth.iter().all(|g| step * g > -1.0)
                && growth.iter().map(|g| g / (1.0 + step * g)).sum::<f64>() > 0.0
        };
        let step =
            (0..40).map(|shrink| 8.0 * 0.75f64.powi(shrink)).find(|&step| descends(step)).unwrap_or(0.0);
        lengths.iter_mut().zip(&growth).for_each(|(length, growth)| *length *= 1.0 + step * growth);
        attempt.motion.iter_mut().zip(&motion).for_each(|(whole, part)| *whole += step * part);
        attempt.most_stretched =
            (0..bars.len()).max_by(|&a, &b| lengths[a].total_cmp(&lengths[b])).unwrap_or(0);
        if lengths[attempt.most_stretched] > 1e12 {
            break;
        }
    }
    Ok(attempt)
}
