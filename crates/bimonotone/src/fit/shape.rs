//! From a mesh to a finished fit: flat pieces merged into cells, and under MTP2 no falling side.

use super::{
    Model, cone,
    mesh::{Mesh, fan},
    poles::Poles,
};
use crate::{error::Result, options::Options};

/// How far a condition gives way to a multiplier of 1 in the last solves.
const GIVE: f64 = 1e-11;
/// Among more cells some bends are truly slight, and a bold merger is bound to fail.
const MOST_CELLS_TO_MERGE_BOLDLY: usize = 1000;

/// A concave function that is linear on each cell.
pub(super) struct Shape {
    pub cells: Vec<Vec<usize>>,
    /// By pole. Their exponential has the mass `exp(log_mass)`.
    pub values: Vec<f64>,
    pub log_mass: f64,
    pub likelihood: f64,
}

impl Shape {
    fn new(poles: &Poles, cells: Vec<Vec<usize>>, values: Vec<f64>) -> Self {
        let mesh = Mesh::new(poles, cells.iter().flat_map(|cell| fan(cell)).collect());
        let log_mass =
            mesh.triangles.iter().flat_map(|&triangle| poles.masses(triangle, &values)).sum::<f64>().ln();
        let weighted = mesh
            .locate(poles)
            .into_iter()
            .zip(&poles.weights)
            .map(|(site, weight)| weight * mesh.interpolate(site, &values));
        let likelihood = weighted.sum::<f64>() / poles.weights.iter().sum::<f64>() - log_mass;
        Self { cells, values, log_mass, likelihood }
    }
}

/// The best function of the model on the mesh of a tent, which has the heights `start`.
pub(super) fn finish(
    poles: &Poles,
    mesh: &Mesh,
    start: &[f64],
    model: Model,
    options: &Options,
) -> Result<Shape> {
    let falls = |fold: usize| {
        model == Model::Mtp2 && poles.plane.falls(mesh.folds[fold].ends[0], mesh.folds[fold].ends[1])
    };
    let solution = cone::solve(poles, mesh, falls, start, GIVE, options)?;
    let merged = |values: &[f64], least: f64| -> Vec<Vec<usize>> {
        let cells = mesh.cells(poles, values, least, falls);
        cells.iter().map(|cell| mesh.corners(poles, cell)).collect()
    };
    // The start is the tent that the mesh was made from, so it is a function of the model whatever else fails.
    let unpolished = || Ok(Shape::new(poles, merged(start, 1e-12), start.to_vec()));
    if !solution.is_accurate || solution.violation > 1e-6 {
        return unpolished();
    }
    // A fold that is flat without being pressed keeps a trace of a bend, like a truly slight one. So merge
    // boldly first, and keep that if holding the cells flat costs nothing.
    for cells in [1e-5, 3e-7]
        .map(|least| merged(&solution.values, least))
        .into_iter()
        .filter(|cells| cells.len() <= MOST_CELLS_TO_MERGE_BOLDLY)
    {
        let flat = flatten(poles, &cells, &solution.values, options)?;
        if flat.is_accurate && flat.violation < 1e-8 && flat.likelihood > solution.likelihood - 1e-8 {
            return Ok(Shape::new(poles, cells, flat.values));
        }
    }
    let shape = Shape::new(poles, merged(&solution.values, 1e-8), solution.values.clone());
    // Merging must not have changed the function.
    if (shape.log_mass - (poles.weights.len() as f64).ln()).abs() < 1e-6 { Ok(shape) } else { unpolished() }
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
fn flatten(poles: &Poles, cells: &[Vec<usize>], start: &[f64], options: &Options) -> Result<cone::Solution> {
    let mesh = Mesh::new(poles, cells.iter().flat_map(|cell| fan(cell)).collect());
    let cell_of: Vec<usize> =
        cells.iter().enumerate().flat_map(|(at, cell)| fan(cell).map(move |_| at)).collect();
    let is_inside = |fold: usize| cell_of[mesh.folds[fold].cells[0]] == cell_of[mesh.folds[fold].cells[1]];
    cone::solve(poles, &mesh, is_inside, start, GIVE, options)
}
