//! Lets a few neighbouring cells bend freely, to find what they gain and which triangles that takes.

use std::collections::BTreeMap;

use super::{
    bfgs,
    cells::{Cell, round_distances},
};
use crate::{
    error::Result,
    fit::{integral::masses, mesh::fan, poles::Poles},
    options::Options,
    random::scramble,
    tent::{Lift, UpperHull, insertion_order},
};

/// A slight pull to the present heights, since a share can be negative.
const PULL: f64 = 0.05;
/// Steps for each pole once a gain is in sight, and while none is.
const EFFORT: [usize; 2] = [3, 9];

pub(super) struct Proposal {
    /// In the objective of the cone problem.
    pub gain: f64,
    /// For each cell of the patch.
    pub triangles: Vec<Vec<[usize; 3]>>,
}

/// Groups the cells at random into connected patches of about `size` poles.
pub(super) fn patches(cells: &[Cell], size: usize, seed: u64) -> Vec<Vec<usize>> {
    let mut order: Vec<usize> = (0..cells.len()).collect();
    order.sort_by_cached_key(|&cell| scramble(seed << 32 | cell as u64));
    let (mut taken, mut patches) = (vec![false; cells.len()], Vec::new());
    for first in order {
        let (mut patch, mut members) = (Vec::new(), hashbrown::HashSet::new());
        let mut queue = std::collections::VecDeque::from([first]);
        while let Some(cell) = queue.pop_front() {
            let new = cells[cell].shares.keys().filter(|pole| !members.contains(*pole)).count();
            if !taken[cell] && (patch.is_empty() || members.len() + new <= size) {
                taken[cell] = true;
                patch.push(cell);
                members.extend(cells[cell].shares.keys().copied());
                queue.extend(&cells[cell].neighbours);
            }
        }
        patches.extend((!patch.is_empty()).then_some((members.len(), patch)));
    }
    // The largest go first, so that the threads end together.
    patches.sort_by_key(|patch| std::cmp::Reverse(patch.0));
    patches.into_iter().map(|patch| patch.1).collect()
}

/// The tent over one cell's own poles.
struct Piece<'a> {
    lift: Lift<'a>,
    hull: UpperHull,
    order: Vec<u32>,
    /// For each pole of the cell: its variable, and its place.
    variables: Vec<usize>,
    places: Vec<[f64; 2]>,
}

impl Piece<'_> {
    /// Adds the gradient of the integral to `gradient`, and returns the integral.
    fn integrate(&mut self, heights: &[f64], exps: &[f64], gradient: &mut [f64]) -> f64 {
        self.lift.set_heights(self.variables.iter().map(|&variable| heights[variable]));
        self.hull.build(&self.lift, &self.order);
        let mut integral = 0.0;
        for corners in self.hull.triangles() {
            let ([a, b, c], variables) =
                (corners.map(|at| self.places[at]), corners.map(|at| self.variables[at]));
            let area = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
            for (variable, mass) in variables
                .into_iter()
                .zip(masses(variables.map(|at| heights[at]), variables.map(|at| exps[at])))
            {
                gradient[variable] += area * mass;
                integral += area * mass;
            }
        }
        integral
    }
}

pub(super) fn improve(
    poles: &Poles,
    values: &[f64],
    cells: &[&Cell],
    tolerance: f64,
    options: &Options,
) -> Result<Proposal> {
    let mut shares: BTreeMap<usize, f64> = BTreeMap::new();
    cells
        .iter()
        .flat_map(|cell| &cell.shares)
        .for_each(|(&pole, share)| *shares.entry(pole).or_default() += share);
    let (members, weights): (Vec<usize>, Vec<f64>) = shares.into_iter().unzip();

    let centre: Vec<f64> = members.iter().map(|&pole| values[pole]).collect();
    let scales: Vec<f64> = weights.iter().map(|weight| 0.1 / (weight.abs() + 0.5)).collect();
    let rest = |heights: &[f64], gradient: &mut [f64]| {
        let mut value = 0.0;
        for at in 0..heights.len() {
            let moved = heights[at] - centre[at];
            value += moved * (PULL / 2.0 * moved - weights[at]);
            gradient[at] = PULL * moved - weights[at];
        }
        value
    };
    let own: Vec<Vec<usize>> = cells.iter().map(|cell| cell.shares.keys().copied().collect()).collect();
    let mut pieces: Vec<Piece> =
        own.iter().zip(cells).map(|(own, cell)| piece(poles, own, &cell.corners, &members)).collect();
    let mass =
        cells.iter().flat_map(|cell| fan(&cell.corners)).flat_map(|triangle| poles.masses(triangle, values));
    let before = mass.sum::<f64>() + rest(&centre, &mut centre.clone());
    let mut exps = centre.clone();
    let mut objective = |heights: &[f64], gradient: &mut [f64]| {
        if !heights.iter().all(|height| (-1e9..300.0).contains(height)) {
            return f64::INFINITY;
        }
        exps.iter_mut().zip(heights).for_each(|(exp, height)| *exp = height.exp());
        rest(heights, gradient)
            + pieces.iter_mut().map(|piece| piece.integrate(heights, &exps, gradient)).sum::<f64>()
    };
    // Start just off the kink at which all poles lie in one plane.
    let mut heights: Vec<f64> = centre
        .iter()
        .zip(round_distances(poles, &members))
        .map(|(height, distance)| height - 0.01 * distance)
        .collect();
    // The gain for each pole that is not worth finding.
    let (len, precision) = (members.len(), tolerance / 20.0);
    let is_done = |values: &[f64], expected: f64| {
        let (steps, last) = (values.len(), values[values.len() - 1]);
        let recent = steps.checked_sub(len / 2 + 8).map_or(f64::INFINITY, |earlier| values[earlier] - last);
        let small = (precision * len as f64).max(0.1 * (before - last)).max(0.002 * (last - before));
        let effort = EFFORT[usize::from(last >= before - precision * len as f64)];
        recent < small || expected < 1e-4 * precision || steps > effort * len + 30
    };
    let gain = before - bfgs::minimise(&mut heights, &scales, &mut objective, is_done, options)?;
    objective(&heights, &mut centre.clone());
    let triangles = pieces
        .iter()
        .zip(&own)
        .map(|(piece, own)| piece.hull.triangles().map(|corners| corners.map(|at| own[at])).collect());
    Ok(Proposal { gain, triangles: triangles.collect() })
}

fn piece<'a>(poles: &'a Poles, own: &'a [usize], corners: &[usize], members: &[usize]) -> Piece<'a> {
    let lift = Lift::floating(&poles.plane, own);
    let mut order = insertion_order(&lift, 0..own.len());
    // With the corners in first, most other poles are hidden at once.
    order.sort_by_key(|&at| !corners.contains(&own[at as usize]));
    let variables = own.iter().map(|pole| members.partition_point(|member| member < pole)).collect();
    let places = own.iter().map(|&pole| poles.offset(own[0], pole)).collect();
    Piece { lift, hull: UpperHull::default(), order, variables, places }
}
