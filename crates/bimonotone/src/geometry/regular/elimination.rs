//! Sparse linear equations without a right side, solved exactly, to move a rounded solution onto them.

use std::collections::BTreeMap;

use dashu_ratio::RBig;

/// More steps than this take seconds.
const MOST_STEPS: usize = 300_000;

/// The weights of some variables.
pub(super) type Equation = BTreeMap<usize, RBig>;

/// Each solved variable, with the weights of others whose sum it is. Those are free, or come later.
pub(super) struct Solution(Vec<(usize, Equation)>);

impl Solution {
    /// `None` if it takes too long.
    pub fn new(variables: usize, equations: impl Iterator<Item = Equation>) -> Option<Self> {
        let (mut solved, mut solved_at, mut steps) =
            (Vec::<(usize, Equation)>::new(), vec![None; variables], 0);
        for mut equation in equations {
            equation.retain(|_, weight| !weight.is_zero());
            while let Some(earliest) = equation.keys().filter_map(|&variable| solved_at[variable]).min() {
                let (variable, weights): &(usize, Equation) = &solved[earliest];
                let factor = equation.remove(variable)?;
                weights
                    .iter()
                    .for_each(|(&other, weight)| *equation.entry(other).or_default() += &factor * weight);
                equation.retain(|_, weight| !weight.is_zero());
                steps += equation.len() + weights.len();
                if steps > MOST_STEPS {
                    return None;
                }
            }
            // The largest weight as the pivot keeps rounding errors from growing.
            let size = |variable: &usize| equation[variable].to_f64_fast().abs();
            let Some(variable) = equation.keys().copied().max_by(|a, b| size(a).total_cmp(&size(b))) else {
                continue;
            };
            let pivot = -equation.remove(&variable)?;
            solved_at[variable] = Some(solved.len());
            solved.push((
                variable,
                equation.into_iter().map(|(other, weight)| (other, weight / &pivot)).collect(),
            ));
        }
        Some(Self(solved))
    }

    /// Keeps the values of the free variables, and sets the others.
    pub fn complete(&self, values: &mut [RBig]) {
        for (variable, weights) in self.0.iter().rev() {
            values[*variable] =
                weights.iter().fold(RBig::ZERO, |sum, (&other, weight)| sum + weight * &values[other]);
        }
    }
}
