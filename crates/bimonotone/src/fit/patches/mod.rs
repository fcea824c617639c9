//! The search under log-concavity: solve on a mesh, let the cells propose a better one, and go round again.
//!
//! [`patch`] lets the [`cells`] of a solution bend freely, which measures what is left to gain and gives the next mesh.

mod bfgs;
mod cells;
mod patch;

use self::{
    cells::{Cell, cells, delaunay, round_distances},
    patch::{improve, patches},
};
use super::{
    Model, Stop,
    cone::{self, Solution},
    mesh::Mesh,
    poles::Poles,
    projection::regular_mesh,
    search::{Found, report},
    shape::finish,
};
use crate::{error::Result, options::Options, parallel::map_in_parallel};

const MAX_ROUNDS: usize = 200;
/// How far a condition gives way to a multiplier of 1. Of many sets of multipliers, this picks a small one.
const GIVE: f64 = 5e-8;
/// The poles in a patch at first. The size doubles whenever the likelihood has settled.
const FIRST_PATCH_SIZE: usize = 48;

struct Search<'a> {
    /// Twins would make needles, whose multipliers mislead the patches. Only the last step tells them apart.
    poles: &'a Poles,
    with_twins: &'a Poles,
    tolerance: f64,
    /// The last mesh on which the solver was accurate, and its solution.
    solved: Option<(Mesh, Solution)>,
    found: &'a mut Found,
}

pub(super) fn search(poles: &Poles, tolerance: f64, found: &mut Found, options: &Options) -> Result<()> {
    let merged = poles.without_twins();
    let mut search = Search { poles: &merged, with_twins: poles, tolerance, solved: None, found };
    let outcome = search.run(options);
    search.found.end(outcome, options)?;
    if matches!(search.found.stop, Stop::TimeLimit | Stop::Stalled) {
        search.finish(&options.without_time_limit())?;
    }
    Ok(())
}

impl Search<'_> {
    fn run(&mut self, options: &Options) -> Result<Stop> {
        let (mut mesh, mut start) = first_mesh(self.poles);
        // Large patches see past multipliers that are not unique, at a cost that only small fits can pay.
        let doublings = match self.poles.weights.len() {
            ..=60 => 3,
            61..=400 => 2,
            401..=2000 => 1,
            _ => 0,
        };
        let widest = FIRST_PATCH_SIZE << doublings;
        let (mut size, mut history, mut failures) = (FIRST_PATCH_SIZE, Vec::<f64>::new(), 0);
        while self.found.rounds < MAX_ROUNDS && failures < 10 {
            self.found.rounds += 1;
            let solution = cone::solve(self.poles, &mesh, |_| false, &start, GIVE, options)?;
            if solution.is_accurate {
                history.push(solution.likelihood);
                self.solved = Some((mesh, solution));
            } else {
                // Go back, and let other patches propose another mesh.
                failures += 1;
            }
            let Some(solved) = &self.solved else { break };
            let (likelihood, gain);
            (mesh, gain) = self.propose(cells(self.poles, &solved.0, &solved.1), &solved.1, size, options)?;
            (likelihood, start) = (solved.1.likelihood, solved.1.values.clone());
            self.found.ceiling = self.found.ceiling.min(likelihood + gain);
            let recent = &history[history.len().saturating_sub(3)..];
            let spread = recent.iter().fold(0.0, |most: f64, value| most.max((value - likelihood).abs()));
            let movement = if recent.len() < 3 { f64::INFINITY } else { spread };
            report(if history.len() == self.found.rounds { movement } else { 0.0 }, self.tolerance, options)?;
            let is_settled = size >= widest && movement < self.tolerance;
            if gain < self.tolerance || is_settled {
                self.finish(options)?;
                match likelihood - self.found.shape.likelihood {
                    loss if loss + gain < self.tolerance => return Ok(Stop::GapClosed),
                    loss if is_settled && loss < self.tolerance => return Ok(Stop::NoMoreGain),
                    _ if is_settled => (history, failures) = (vec![likelihood], failures + 1),
                    _ => {}
                }
            }
            if size < widest && movement < 3.0 * self.tolerance {
                size *= 2;
                history.drain(..history.len() - 1);
            }
        }
        Ok(Stop::Stalled)
    }

    /// The next mesh, and the mean gain of the patches.
    fn propose(
        &self,
        mut cells: Vec<Cell>,
        solution: &Solution,
        size: usize,
        options: &Options,
    ) -> Result<(Mesh, f64)> {
        let (poles, seed) = (self.poles, self.found.rounds as u64);
        cells.iter_mut().for_each(|cell| cell.thin(poles, seed));
        let patches = patches(&cells, size, seed);
        let improve = |patch: &Vec<usize>| {
            let cells: Vec<&Cell> = patch.iter().map(|&cell| &cells[cell]).collect();
            improve(poles, &solution.values, &cells, self.tolerance, options)
        };
        let (mut triangles, mut gain) = (Vec::new(), 0.0);
        for (patch, proposal) in
            patches.iter().zip(map_in_parallel(options.thread_count(), &patches, improve)?)
        {
            gain += proposal.gain.max(0.0) / poles.weights.len() as f64;
            for (&cell, proposed) in patch.iter().zip(proposal.triangles) {
                triangles.extend(cells[cell].conforming(poles, (proposal.gain > 0.0).then_some(proposed)));
            }
        }
        // A thinned cell may hide a gain, so then nothing is known about the gap.
        Ok((
            Mesh::new(poles, triangles),
            if cells.iter().any(|cell| cell.is_thinned) { f64::INFINITY } else { gain },
        ))
    }

    /// Turns the last solution into a density.
    fn finish(&mut self, options: &Options) -> Result<()> {
        let Some((mesh, solution)) = &self.solved else { return Ok(()) };
        let (mesh, start) = regular_mesh(self.poles, mesh, &solution.values);
        self.found.offer(finish(self.with_twins, &mesh, &start, Model::LogConcave, options)?);
        Ok(())
    }
}

/// A Delaunay mesh on a part of the samples, and a start that falls off from their mean.
fn first_mesh(poles: &Poles) -> (Mesh, Vec<f64>) {
    let samples = poles.weights.len();
    let mut inner: Vec<usize> =
        (0..samples).filter(|pole| poles.weights[*pole] > 0.0 && !poles.support.contains(pole)).collect();
    inner.sort_by_cached_key(|&pole| crate::random::scramble(pole as u64));
    inner.truncate(12 * samples.isqrt());
    let members = [&poles.support[..], &inner].concat();
    let triangles: Vec<[usize; 3]> =
        delaunay(poles, &members).triangles().map(|corners| corners.map(|at| members[at])).collect();
    let area: f64 = triangles.iter().map(|&triangle| poles.area(triangle) / 2.0).sum();
    let mut start = vec![0.0; poles.len()];
    for (&pole, distance) in members.iter().zip(round_distances(poles, &members)) {
        start[pole] = (samples as f64 / area).ln() + 2.0 - (1.0 + distance).sqrt();
    }
    (Mesh::new(poles, triangles), start)
}
