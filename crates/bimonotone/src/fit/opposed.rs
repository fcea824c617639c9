//! The MTP2 fit of data that are *opposed*: F(x, y) ≤ F(x)·F(y) everywhere, for their distribution function F.
//!
//! No supermodular function then has a higher mean on the data than on the product of their margins. So the fit is
//! the product of the log-concave fits of the two margins. The general search finds that too, but slowly.

use super::{
    Model, Stop,
    margin::Margin,
    sample::Sample,
    search::{Outcome, Tent},
};
use crate::{
    geometry::{Configuration, Number, Subdivision},
    runtime::Result,
};

/// Sums of weights that differ by less are equal but for rounding.
const ROUNDING: f64 = 1e-12;
/// The test gives up after this many steps, which take about a second.
const MOST_STEPS: usize = 1 << 29;
/// The test cannot see a point that is lighter than this.
const LEAST_WEIGHT: f64 = 1e4 * ROUNDING;

/// The fit, if the model is MTP2 and the data are opposed.
pub(super) fn product_of_margins(
    sample: &Sample,
    model: Model,
    margins: &[Margin],
) -> Result<Option<Outcome>> {
    let [x, y] = margins else { return Ok(None) };
    if model != Model::Mtp2 || !x.is_converged || !y.is_converged || !is_opposed(sample) {
        return Ok(None);
    }
    let knots = || x.knots.iter().flat_map(|column| y.knots.iter().map(move |row| [column, row]));
    let corners = knots().map(|knots| [0, 1].map(|axis| Number(sample.exact(knots[axis].point, axis))));
    let (configuration, rows) = (Configuration::new(corners)?, y.knots.len());
    let lowest = (0..rows * (x.knots.len() - 1)).filter(|at| at % rows + 1 < rows);
    let cells = lowest.map(|at| [at, at + rows, at + rows + 1, at + 1]);
    Ok(Subdivision::new(&configuration, cells).ok().map(|subdivision| {
        let heights = knots().map(|[column, row]| column.height + row.height - sample.log_area()).collect();
        let tent = Tent { subdivision, heights, likelihood: x.likelihood + y.likelihood - sample.log_area() };
        Outcome { tent, stop: Stop::NoMoreGain, rounds: x.rounds.max(y.rounds), shortfall: None }
    }))
}

fn is_opposed(sample: &Sample) -> bool {
    if sample.weights.iter().any(|&weight| weight < LEAST_WEIGHT)
        || ![[0.0, 1.0], [1.0, 0.0]]
            .iter()
            .all(|corner| sample.hull.iter().any(|&at| sample.unit[at] == *corner))
    {
        return false;
    }
    let [columns, rows] = [0, 1].map(|axis| sample.levels(axis));
    let (mut row_of, mut below, mut sum) = (vec![0; sample.len()], Vec::new(), 0.0);
    for (row, members) in rows.iter().enumerate() {
        members.iter().for_each(|&at| (row_of[at], sum) = (row, sum + sample.weights[at]));
        below.push(sum);
    }
    // Only rows between the lowest point so far and the highest still to come can fail.
    let mut highest = vec![0; columns.len() + 1];
    for (at, members) in columns.iter().enumerate().rev() {
        highest[at] = members.iter().map(|&point| row_of[point]).fold(highest[at + 1], usize::max);
    }
    let (mut in_row, mut left, mut lowest, mut steps) = (vec![0.0; rows.len()], 0.0, rows.len(), 0);
    for (members, &highest) in columns.iter().zip(&highest[1..]) {
        for &at in members {
            in_row[row_of[at]] += sample.weights[at];
            (left, lowest) = (left + sample.weights[at], lowest.min(row_of[at]));
        }
        let mut joint = 0.0;
        steps += highest.saturating_sub(lowest);
        let holds = |row: usize| {
            joint += in_row[row];
            joint <= left * below[row] + ROUNDING
        };
        if steps > MOST_STEPS || !(lowest..highest).all(holds) {
            return false;
        }
    }
    true
}
