//! Which bars of the ground structure pay together.
//!
//! A bar that pays by itself may be of no use, since nothing balances it. With loads m, which are p in the function,
//! and rates r, the selection is
//!
//! ```text
//! minimise Σ r·(m − p) + ½ κ·(m − p)²   subject to   m ≥ 0,   and m − p balances at each inner node.
//! ```
//!
//! Its dual has two variables for each node, the *shift*, and goes to the interior-point method. That is stopped early,
//! since shifts near the centre of all that would do price new bars better than extreme ones.

use super::ground::Ground;
use crate::{
    fit::interior_point::{Constraint, Constraints, Iterate, Objective, Residuals, minimise},
    runtime::{Options, Result, sparse::Symmetric},
};

/// Each bar is lent a load with which it would have about this rate at the end. So no shift runs off where the bars at
/// hand cannot balance.
const USUAL_RATE: f64 = 1e-3;
/// The first iterate has this many times the goal as its gap, and at least the second number; any less jams.
const START_GAP: f64 = 100.0;
const LEAST_START_GAP: f64 = 1e-2;
/// At the start, an idle bar has this many times less energy than its share of that gap.
const START_IDLENESS: f64 = 1000.0;
/// Ordinary selections take 10 to 25 steps.
const MAX_STEPS: usize = 60;

impl Ground<'_> {
    /// Sets the promises and the shifts for this κ, to within the duality gap `goal`. Says whether that was met.
    pub fn select(&mut self, curvature: f64, goal: f64, options: &Options) -> Result<bool> {
        let (mut variables, mut count) = (Vec::new(), 0);
        for node in &self.nodes {
            variables.push(node.is_inner.then_some(count));
            count += 2 * usize::from(node.is_inner);
        }
        let bars = self.bars.len().max(1) as f64;
        let (last_product, product) = (goal / bars, (START_GAP * goal).max(LEAST_START_GAP) / bars);
        let (forces, ridge) = (vec![0.0; count], vec![f64::MIN_POSITIVE; count]);
        let mut balance = Balance {
            singles: (0..count).collect(),
            forces,
            ridge,
            curvature,
            goal,
            steps: 0,
            is_solved: false,
        };
        let mut iterate = Iterate { x: vec![0.0; count], slacks: Vec::new(), multipliers: Vec::new() };
        let mut constraints = Constraints::default();
        for bar in &self.bars {
            let [from, to] = bar.ends.map(|end| &self.nodes[end].point);
            let span = self.span(from, to).map(|part| part / bar.price.stiffness.sqrt());
            let ends =
                bar.ends.into_iter().zip([-1.0, 1.0]).filter_map(|(end, sign)| Some((variables[end]?, sign)));
            let terms = ends.flat_map(|(first, sign)| [0, 1].map(|axis| (first + axis, sign * span[axis])));
            for (variable, factor) in terms.clone() {
                balance.forces[variable] += (bar.present + last_product / USUAL_RATE) * factor;
                balance.ridge[variable] += last_product * (span[0] * span[0] + span[1] * span[1]);
            }
            let offset = bar.price.rate() - curvature * bar.present;
            constraints.push(terms, Constraint { offset, softness: curvature, is_equation: false });
            let load = bar.present.max((product / START_IDLENESS).sqrt());
            iterate.multipliers.push(load);
            iterate.slacks.push(product / load);
        }
        minimise(&mut balance, &constraints, &mut iterate, options)?;
        for (node, variable) in self.nodes.iter_mut().zip(variables) {
            node.shift = variable.map_or([0.0; 2], |at| [iterate.x[at], iterate.x[at + 1]]);
        }
        for ((bar, load), rate) in self.bars.iter_mut().zip(iterate.multipliers).zip(iterate.slacks) {
            bar.promise = curvature * load / rate;
        }
        Ok(balance.is_solved)
    }
}

struct Balance {
    /// 0, 1, 2, …: each variable is a block of its own.
    singles: Vec<usize>,
    /// By variable: the force that the function's loads and the lent ones leave.
    forces: Vec<f64>,
    /// A node may be out of balance by this times its shift, which matters only if all its bars are in line.
    ridge: Vec<f64>,
    curvature: f64,
    goal: f64,
    steps: usize,
    is_solved: bool,
}

impl Objective for Balance {
    fn blocks(&self) -> impl Iterator<Item = &[usize]> {
        self.singles.chunks(1)
    }

    fn gradient(&self, shifts: &[f64]) -> Vec<f64> {
        shifts
            .iter()
            .zip(&self.forces)
            .zip(&self.ridge)
            .map(|((shift, force), ridge)| force + ridge * shift)
            .collect()
    }

    fn add_hessian(&self, _: &[f64], matrix: &mut Symmetric) {
        self.ridge.iter().enumerate().for_each(|(block, &ridge)| matrix.add_block(block, [ridge]));
    }

    fn judge(&mut self, _: &Iterate, residuals: &Residuals) -> Option<f64> {
        let misfit = residuals.feasibility.iter().map(|misfit| misfit * misfit).sum::<f64>() / self.curvature;
        self.is_solved = residuals.complementarity + misfit <= self.goal;
        self.steps += 1;
        (!self.is_solved && self.steps < MAX_STEPS).then_some(self.goal / 2.0)
    }
}
