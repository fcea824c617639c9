//! From a function that is nearly of the model to the mesh of a tent that is exactly so.
//!
//! Robeva, Sturmfels, Tran and Uhler show that supermodular heights on a set of poles that is closed under
//! min and max give a bimonotone tent. So the function is sampled on the closure of its corners, in
//! integers, and raised where a small rectangle fails. The exact tent of that is the new mesh.

use super::{mesh::Mesh, poles::Poles};
use crate::{error::Result, geometry::monotone_chain, options::Options, tent::UpperHull};

/// A convex term in x and one in y keep supermodularity, and sink the inside of flat cells below rounding.
const SAG: f64 = 1e-7;
/// On a closure they must also sink the traces of idle creases, each of which would add a corner on every line.
const CLOSURE_SAG: f64 = 1e-4;

/// The mesh of the tent over the function's corners, and the tent's height at each.
pub(super) fn regular_mesh(poles: &Poles, mesh: &Mesh, values: &[f64]) -> (Mesh, Vec<f64>) {
    let (corners, mut heights) = (mesh.vertices(), values.to_vec());
    for &corner in &corners {
        heights[corner] += SAG * poles.offset(0, corner).iter().map(|part| part * part).sum::<f64>();
    }
    let tent = poles.tent(&corners, corners.iter().map(|&corner| heights[corner]));
    (Mesh::new(poles, tent.triangles().map(|triangle| triangle.map(|at| corners[at])).collect()), heights)
}

/// The mesh, and a start value for each of its corners. Its falling folds lie inside exactly flat cells.
/// `value` gives the function at the x of one pole and the y of another.
pub(super) fn bimonotone_mesh(
    poles: &mut Poles,
    corners: &[usize],
    mut value: impl FnMut(&Poles, [usize; 2]) -> f64,
    options: &Options,
) -> Result<(Mesh, Vec<f64>)> {
    // One pole for each column and each row.
    let [columns, rows] = [0, 1].map(|axis| {
        let mut lines = corners.to_vec();
        lines.sort_by_key(|&pole| poles.rank(pole)[axis]);
        lines.dedup_by_key(|pole| poles.rank(*pole)[axis]);
        lines
    });
    let line = |lines: &[usize], axis: usize, pole: usize| {
        lines.partition_point(|&other| poles.rank(other)[axis] < poles.rank(pole)[axis])
    };
    // A row of the closure runs from the leftmost corner at or above it to the rightmost at or below it.
    let (mut first, mut last) = (vec![usize::MAX; rows.len()], vec![0; rows.len()]);
    for &corner in corners {
        let (column, row) = (line(&columns, 0, corner), line(&rows, 1, corner));
        (first[row], last[row]) = (first[row].min(column), last[row].max(column));
    }
    (1..rows.len()).for_each(|row| last[row] = last[row].max(last[row - 1]));
    (1..rows.len()).rev().for_each(|row| first[row - 1] = first[row - 1].min(first[row]));
    let [xs, ys] = [(&columns, 0), (&rows, 1)].map(|(lines, axis)| {
        lines.iter().map(|&pole| poles.offset(lines[0], pole)[axis]).collect::<Vec<f64>>()
    });
    // Heights are integers well below 2^53, so doubles add them exactly.
    let unit = corners.iter().fold(1.0, |most: f64, &corner| most.max(value(poles, [corner; 2]).abs()))
        / 2f64.powi(46);
    let (mut below, mut kept) = (vec![0.0; columns.len()], Vec::new());
    for row in 0..rows.len() {
        options.check_cancel()?;

        let mut heights = below.clone();
        for column in first[row]..=last[row] {
            heights[column] = (value(poles, [columns[column], rows[row]]) / unit).round();
            if row > 0 && column > first[row] && column <= last[row - 1] {
                heights[column] =
                    heights[column].max(heights[column - 1] + below[column] - below[column - 1]);
            }
        }
        let sag = |place: f64| (CLOSURE_SAG / unit * place * place).round();
        let height = |column: usize| heights[column] + sag(xs[column]) + sag(ys[row]);
        // A pole that is clearly under the chord of two others in its row cannot be a corner.
        let may_show = |a: usize, b: usize, c: usize| {
            let doubt = 4.0 + 8.0 * f64::EPSILON * (height(c) - height(a)).abs() / (xs[c] - xs[a]);
            let depth = height(a) + (height(c) - height(a)) * (xs[b] - xs[a]) / (xs[c] - xs[a]) - height(b);
            depth.is_nan() || depth <= doubt
        };
        kept.extend(
            monotone_chain(first[row]..=last[row], may_show)
                .into_iter()
                .map(|column| (column, row, height(column))),
        );
        below = heights;
    }
    let mut plane = poles.plane.clone();
    kept.iter().for_each(|&(column, row, _)| plane.push_crossing(columns[column], rows[row]));
    let members: Vec<usize> = (poles.len()..plane.len()).collect();
    let hull = UpperHull::of(&plane, &members, kept.iter().map(|pole| pole.2));
    let mut start = Vec::new();
    let mut pole = |at: usize| {
        let pole = poles.crossing(columns[kept[at].0], rows[kept[at].1]);
        start.resize(poles.len(), 0.0);
        start[pole] = kept[at].2 * unit;
        pole
    };
    let triangles = hull.triangles().map(|corners| corners.map(&mut pole)).collect();
    Ok((Mesh::new(poles, triangles), start))
}
