//! A function laid on a mesh of its vertices.
//!
//! Its *variables* are then the height of each vertex, and after those the stress of each *column*: a crease that is no
//! fold. The stress of a fold follows from these.

use hashbrown::HashMap;

use super::{
    chords::{Chord, dot},
    function::{Crease, Function},
    lattice::Lattice,
    loads::{Loads, distribute},
    mesh::{Mesh, Site},
};
use crate::runtime::{Options, Result};

/// The mesh follows the function where that bends more than this share of a normal density. Elsewhere its triangles are
/// round.
const LEAST_FOLLOWED: f64 = 0.1;

pub(super) struct Layout<'a> {
    pub mesh: Mesh<'a>,
    /// The folds, and then the columns. None has a vertex between its ends.
    pub creases: Vec<Crease>,
    /// By triangle: the chords of the columns, each after its variable.
    pub chords: Vec<Vec<(usize, Chord)>>,
    /// By triangle.
    pub samples: Vec<Vec<u32>>,
    pub loads: Vec<Loads>,
    /// By variable: its value in the function, and its factor in the weighted sum of the function over the data.
    pub start: Vec<f64>,
    pub weights: Vec<f64>,
    /// By fold: whether the function has it for a crease.
    pub is_listed: Vec<bool>,
}

impl<'a> Layout<'a> {
    pub fn new(lattice: &'a Lattice<'a>, function: &Function, options: &Options) -> Result<Self> {
        let mut start: Vec<f64> = function.vertices.iter().map(|vertex| vertex.height).collect();
        let mut mesh = Mesh::new(lattice, function.vertices.iter().map(|vertex| vertex.point).collect());
        mesh.follow(&start, LEAST_FOLLOWED);
        let fold = |&side| {
            let [_, from, to] = mesh.corners_from(side);
            Crease::new([from, to])
        };
        let mut creases: Vec<Crease> = mesh.folds.iter().map(fold).collect();
        let (mut chords, mut is_listed) =
            (vec![Vec::new(); mesh.triangles.len()], vec![false; creases.len()]);
        let (mut open, mut columns) = (function.creases.clone(), HashMap::<_, usize>::new());
        while let Some(crease) = open.pop() {
            let (crossed, end) = mesh.chords_towards(crease.ends);
            if end != crease.ends[1] {
                open.extend(crease.ends.map(|own| crease.between([own, end], &function.vertices)));
            } else if let Some(side) = crossed[0].along() {
                if let Some(fold) = mesh.triangles[crossed[0].triangle].folds[side] {
                    creases[fold as usize].stress += crease.stress;
                    is_listed[fold as usize] = true;
                }
            } else if let Some(&known) = columns.get(&crease.ends) {
                creases[known].stress += crease.stress;
            } else {
                let variable = start.len() + columns.len();
                for chord in crossed {
                    chords[chord.triangle].push((variable, chord));
                }
                columns.insert(crease.ends, creases.len());
                creases.push(crease);
            }
        }
        start.extend(creases[mesh.folds.len()..].iter().map(|column| column.stress));
        let ((samples, loads), mut weights) = (distribute(&mesh, options)?, vec![0.0; start.len()]);
        for (at, triangle) in mesh.triangles.iter().enumerate() {
            (0..3).for_each(|corner| {
                weights[triangle.corners[corner]] += loads[at].sum(|shares| shares[corner], &[])
            });
            chords[at].iter().for_each(|(variable, chord)| {
                weights[*variable] += loads[at].sum(chord.residual(), &[chord.offsets])
            });
        }
        Ok(Self { mesh, creases, chords, samples, loads, start, weights, is_listed })
    }

    /// By crease: its stress, as a combination of variables.
    pub fn stress_terms(&self) -> Vec<Vec<(usize, f64)>> {
        let mesh = &self.mesh;
        let hinges = mesh.folds.iter().filter_map(|&side| mesh.hinge(side));
        let mut terms: Vec<Vec<(usize, f64)>> =
            hinges.map(|hinge| hinge.corners.into_iter().zip(hinge.factors()).collect()).collect();
        for (triangle, chords) in mesh.triangles.iter().zip(&self.chords) {
            for (variable, chord) in chords {
                let stresses = chord.stresses(chord.share(triangle.area), triangle.area);
                for (fold, stress) in triangle.folds.into_iter().zip(stresses) {
                    if let Some(fold) = fold {
                        terms[fold as usize].push((*variable, -stress));
                    }
                }
            }
        }
        for terms in &mut terms {
            terms.sort_by_key(|term| term.0);
            terms.dedup_by(|next, kept| (next.0 == kept.0).then(|| kept.1 += next.1).is_some());
        }
        terms.extend((mesh.points.len()..self.start.len()).map(|variable| vec![(variable, 1.0)]));
        terms
    }

    /// The weighted mean on the data of the function with these variables.
    pub fn on_data(&self, variables: &[f64]) -> f64 {
        self.weights.iter().zip(variables).map(|(weight, value)| weight * value).sum()
    }

    /// The variable of a column is its stress. This is its number among the creases.
    pub fn crease_of(&self, variable: usize) -> usize {
        variable - self.mesh.points.len() + self.mesh.folds.len()
    }

    /// About the highest value. That is mostly at a vertex, but heavy samples may raise one where creases cross.
    pub fn peak(&self, variables: &[f64]) -> f64 {
        variables[..self.mesh.points.len()].iter().copied().fold(self.on_data(variables), f64::max)
    }

    /// By vertex, its *depth*: how far it lies below the peak, plus 1.
    pub fn depths(&self, variables: &[f64]) -> Vec<f64> {
        let peak = self.peak(variables);
        variables[..self.mesh.points.len()].iter().map(|height| 1.0 + (peak - height)).collect()
    }

    /// The function with these variables, at a site.
    pub fn value(&self, variables: &[f64], site: &Site) -> f64 {
        let heights = self.mesh.triangles[site.triangle].corners.map(|corner| variables[corner]);
        let residual =
            |(variable, chord): &(usize, Chord)| variables[*variable] * chord.residual()(&site.shares);
        dot(&heights, &site.shares) + self.chords[site.triangle].iter().map(residual).sum::<f64>()
    }
}
