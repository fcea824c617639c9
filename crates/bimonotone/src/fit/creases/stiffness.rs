//! The curvature of the integral, as far as the heights at the corners of a coarse net can show it.

use super::{net::Net, surface::Curvature};
use crate::{error::Result, sparse::Symmetric};

/// The coarse net misses the curvature of what happens between its corners.
const SAFETY: f64 = 1.2;

pub(super) struct Stiffness {
    /// The second derivatives by the corners' heights, factorised.
    matrix: Symmetric,
    /// For each fold of the net, its stress as a combination of heights.
    stresses: Vec<[(usize, f64); 4]>,
    corners: usize,
}

impl Stiffness {
    /// `heights` are those at the coarse net's corners, and `curvatures` those of the fine net's triangles.
    pub fn new(coarse: &Net, heights: &[f64], fine: &Net, curvatures: &[Curvature]) -> Result<Self> {
        let (corners, mut at) = (heights.len(), 0);
        let hats = fine.places.iter().map(|&place| {
            at = coarse.locate(place, at);
            let shares = coarse.shares(at, place);
            [0, 1, 2].map(|corner| (coarse.triangles[at].corners[corner], shares[corner]))
        });
        let hats: Vec<[(usize, f64); 3]> = hats.collect();
        let mut dense = vec![vec![0.0; corners]; corners];
        for (triangle, curvature) in fine.triangles.iter().zip(curvatures) {
            for (i, j) in (0..9).map(|pair| (pair / 3, pair % 3)) {
                for (row, share) in hats[triangle.corners[i]] {
                    for (column, other) in hats[triangle.corners[j]] {
                        dense[row][column] += SAFETY * curvature[i][j] * share * other;
                    }
                }
            }
        }
        // A corner far out in a tail has no mass. It may move by about its depth.
        let peak = heights.iter().copied().fold(f64::MIN, f64::max);
        let floors = heights.iter().map(|height| 1e-4 / (1.0 + peak - height).powi(2));
        let floors: Vec<f64> =
            floors.enumerate().map(|(at, floor)| floor + 1e-9 * dense[at][at].abs()).collect();
        let mut matrix = Symmetric::new(corners, std::iter::once(0..corners))?;
        // The second derivatives are good to a few digits only, so a floor may have to be raised.
        for raised in (0..30).map(|power| 10f64.powi(power)) {
            matrix.clear();
            let entry = |row: usize, column: usize| {
                dense[row][column] + if row == column { raised * floors[row] } else { 0.0 }
            };
            matrix.add_block(0, (0..corners).flat_map(|row| (0..=row).map(move |column| entry(row, column))));
            if matrix.factorise() {
                break;
            }
        }
        Ok(Self {
            matrix,
            stresses: coarse.folds.iter().map(|fold| coarse.stress_terms(fold)).collect(),
            corners,
        })
    }

    /// The stress in each fold.
    pub fn stresses(&self, heights: &[f64]) -> Vec<f64> {
        self.stresses
            .iter()
            .map(|terms| terms.iter().map(|&(corner, factor)| factor * heights[corner]).sum())
            .collect()
    }

    /// By fold: the change in stress at which the integral's slope matches these prices.
    pub fn yielded(&mut self, prices: &[f64]) -> Vec<f64> {
        let mut rises = vec![0.0; self.corners];
        for (terms, price) in self.stresses.iter().zip(prices) {
            terms.iter().for_each(|&(corner, factor)| rises[corner] += factor * price);
        }
        self.matrix.solve(&mut rises);
        self.stresses(&rises)
    }

    /// The matrix of [`yielded`](Self::yielded), row by row up to the diagonal.
    pub fn compliance(&mut self) -> Vec<f64> {
        let row = |fold: usize| {
            let mut prices = vec![0.0; fold + 1];
            prices[fold] = 1.0;
            prices
        };
        (0..self.stresses.len())
            .flat_map(|fold| self.yielded(&row(fold)).into_iter().take(fold + 1))
            .collect()
    }
}
