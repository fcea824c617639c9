//! From a mesh to a finished fit: flat pieces merged into cells, and under MTP2 no falling side.

use super::{
    Model,
    mesh::{Mesh, fan},
    on_mesh::{self, Accuracy},
    poles::Poles,
    projection::regular_mesh,
};
use crate::{error::Result, options::Options};

/// In the last solves, a hinge may fail by this times its multiplier.
const REGULARISATION: f64 = 1e-11;
/// A fold that bends less is taken for flat: the first value is tried first.
const LEAST_BENDS: [f64; 3] = [1e-5, 3e-7, 1e-8];
/// In an exact tent, a fold that bends less is flat but for rounding.
const ROUNDING: f64 = 1e-12;
/// A change in the likelihood, or a failure of a hinge, that is of no account.
const NEGLIGIBLE: f64 = 1e-8;
/// Among more cells some bends are truly slight, and a bold merger is bound to fail.
const MOST_CELLS_TO_MERGE_BOLDLY: usize = 1000;

/// The complementarity is so small that a fold which is flat, but not pressed, bends by under a millionth.
const EXACT: Accuracy = Accuracy {
    regularisation: REGULARISATION,
    complementarity: REGULARISATION / 50.0,
    precision: on_mesh::FINEST,
};

/// A concave function that is linear on each cell.
#[derive(Clone)]
pub(super) struct Shape {
    pub cells: Vec<Vec<usize>>,
    /// By pole. Their exponential has the mass `exp(log_mass)`.
    pub values: Vec<f64>,
    pub log_mass: f64,
    pub likelihood: f64,
}

impl Shape {
    /// The corners of the cells, sorted by x, then y.
    pub fn corners(&self, poles: &Poles) -> Vec<usize> {
        let mut corners = self.cells.concat();
        corners.sort_unstable_by(|&a, &b| poles.plane.compare(a, b));
        corners.dedup();
        corners
    }

    fn new(poles: &Poles, cells: Vec<Vec<usize>>, values: Vec<f64>) -> Self {
        let mesh = Mesh::new(poles, cells.iter().flat_map(|cell| fan(cell)).collect());
        let (likelihood, log_mass) = likelihood(poles, &mesh, &values);
        Self { cells, values, log_mass, likelihood }
    }
}

/// The mean log-likelihood of the function with these values at the corners of a mesh, and the logarithm of its mass.
pub(super) fn likelihood(poles: &Poles, mesh: &Mesh, values: &[f64]) -> (f64, f64) {
    let log_mass =
        mesh.triangles.iter().flat_map(|&triangle| poles.masses(triangle, values)).sum::<f64>().ln();
    let weighted = mesh
        .locate(poles)
        .into_iter()
        .zip(&poles.weights)
        .map(|(site, weight)| weight * mesh.interpolate(site, values));
    (weighted.sum::<f64>() / poles.weights.iter().sum::<f64>() - log_mass, log_mass)
}

/// Whether the model forbids a bend at a fold: under MTP2, at each that falls.
fn must_be_flat(poles: &Poles, mesh: &Mesh, model: Model) -> impl Fn(usize) -> bool + Copy {
    move |fold| model == Model::Mtp2 && poles.plane.falls(mesh.folds[fold].ends[0], mesh.folds[fold].ends[1])
}

/// The best function of the model on the mesh of a tent, which has the heights `start`.
pub(super) fn finish(
    poles: &Poles,
    mesh: &Mesh,
    start: &[f64],
    model: Model,
    options: &Options,
) -> Result<Shape> {
    let falls = must_be_flat(poles, mesh, model);
    let solution = match on_mesh::solve(poles, mesh, falls, start, EXACT, options) {
        Err(error) if options.is_out_of_time(&error) => return Ok(unpolished(poles, mesh, start, model)),
        solution => solution?,
    };
    // The start is the tent that the mesh was made from, so it is a function of the model whatever else fails.
    let unpolished = unpolished(poles, mesh, start, model);
    if !solution.is_accurate {
        return Ok(unpolished);
    }
    // Hinges give way by a hair, which among thin triangles may add up. The true tent over the solution shows that.
    let reached = likelihood(poles, &regular_mesh(poles, mesh, &solution.values).0, &solution.values)
        .0
        .min(solution.likelihood);
    let mut best = unpolished;
    // A fold that is flat without being pressed keeps a trace of a bend, like a truly slight one. So merge
    // boldly first, and keep that if holding the cells flat costs nothing.
    for least in LEAST_BENDS {
        let cells = mesh.cells(poles, &solution.values, least, falls);
        if cells.len() > MOST_CELLS_TO_MERGE_BOLDLY && least == LEAST_BENDS[0] {
            continue;
        }
        let cells: Vec<Vec<usize>> = cells.iter().map(|cell| mesh.corners(poles, cell)).collect();
        let flat = match flatten(poles, &cells, &solution.values, options) {
            Err(error) if options.is_out_of_time(&error) => break,
            flat => flat?,
        };
        if flat.is_accurate && flat.violation < NEGLIGIBLE && flat.likelihood > best.likelihood - NEGLIGIBLE {
            best = Shape::new(poles, cells, flat.values);
            if flat.likelihood > reached - NEGLIGIBLE {
                return Ok(best);
            }
        }
    }
    Ok(best)
}

/// The tent itself, with the cells on which it is exactly flat.
pub(super) fn unpolished(poles: &Poles, mesh: &Mesh, start: &[f64], model: Model) -> Shape {
    let cells = mesh.cells(poles, start, ROUNDING, must_be_flat(poles, mesh, model));
    Shape::new(poles, cells.iter().map(|cell| mesh.corners(poles, cell)).collect(), start.to_vec())
}

/// The best function that is linear on the whole support. It belongs to both models.
pub(super) fn single_cell(poles: &Poles, options: &Options) -> Result<Shape> {
    let cells = vec![poles.support.clone()];
    let area: f64 = fan(&poles.support).map(|triangle| poles.area(triangle) / 2.0).sum();
    let uniform = vec![(poles.weights.len() as f64 / area).ln(); poles.len()];
    let flat = flatten(poles, &cells, &uniform, options)?;
    Ok(Shape::new(poles, cells, if flat.is_accurate { flat.values } else { uniform }))
}

/// The best concave function that is linear on each cell.
fn flatten(
    poles: &Poles,
    cells: &[Vec<usize>],
    start: &[f64],
    options: &Options,
) -> Result<on_mesh::Solution> {
    on_mesh::solve(poles, &Mesh::of_cells(poles, cells), |_| false, start, EXACT, options)
}
