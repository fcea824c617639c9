//! The best concave function that is linear on each triangle of a mesh.
//!
//! That is a smooth convex problem with linear conditions, solved by a primal-dual interior-point method.
//! It minimises ∫ exp f − Σ w f, with the weights adding up to the number of samples.

use super::{
    integral::{masses, second_moments},
    mesh::{Hinge, Mesh, Site},
    poles::Poles,
};
use crate::{error::Result, options::Options, sparse::Symmetric};

/// Keeps the Newton system solvable. Unlike the give of a condition, it does not move the solution.
const DAMPING: f64 = 1e-10;
const MAX_STEPS: usize = 200;

/// `Σ factors * x[variables] ≥ 0`, or `= 0`.
struct Condition {
    variables: [usize; 4],
    factors: [f64; 4],
    len: usize,
    is_equation: bool,
}

impl Condition {
    fn new(terms: impl IntoIterator<Item = (usize, f64)>, is_equation: bool) -> Self {
        let mut condition = Self { variables: [0; 4], factors: [0.0; 4], len: 0, is_equation };
        for term in terms.into_iter().filter(|term| term.1 != 0.0) {
            (condition.variables[condition.len], condition.factors[condition.len]) = term;
            condition.len += 1;
        }
        condition
    }

    fn value(&self, x: &[f64]) -> f64 {
        (0..4).map(|term| self.factors[term] * x[self.variables[term]]).sum()
    }

    fn add_to(&self, vector: &mut [f64], times: f64) {
        (0..4).for_each(|term| vector[self.variables[term]] += times * self.factors[term]);
    }
}

pub(super) struct Solution {
    pub sites: Vec<Site>,
    /// By pole.
    pub values: Vec<f64>,
    /// By hinge.
    pub multipliers: Vec<f64>,
    /// The most by which a condition fails.
    pub violation: f64,
    /// The mean log-likelihood, once the density is scaled to mass 1.
    pub likelihood: f64,
    /// Whether the method met its tolerances.
    pub is_accurate: bool,
}

struct Problem {
    /// Each triangle's variables and doubled area.
    triangles: Vec<([usize; 3], f64)>,
    /// The weight on each variable.
    weights: Vec<f64>,
    give: f64,
    /// The mean product of slack and multiplier at which the method stops.
    least_product: f64,
    conditions: Vec<Condition>,
}

/// `flat` says which folds must not bend. `start` has a value for each corner of the mesh.
/// Each condition gives way by `give` times its multiplier, so that conditions may depend on each other.
pub(super) fn solve(
    poles: &Poles,
    mesh: &Mesh,

    flat: impl Fn(usize) -> bool,
    start: &[f64],
    give: f64,
    options: &Options,
) -> Result<Solution> {
    let sites = mesh.locate(poles);
    let (mut x, mut value_at) = (Vec::new(), vec![None; poles.len()]);
    let mut variable = |pole: usize| {
        *value_at[pole].get_or_insert_with(|| {
            x.push(start[pole]);
            x.len() - 1
        })
    };
    let triangles: Vec<([usize; 3], f64)> =
        mesh.triangles.iter().map(|&corners| (corners.map(&mut variable), poles.area(corners))).collect();
    let condition = |hinge: &Hinge| {
        let terms = hinge.terms.map(|(pole, factor)| (value_at[pole].unwrap_or(0), factor));
        Condition::new(terms, hinge.folds.iter().all(|&fold| flat(fold)))
    };
    let conditions = mesh.hinges.iter().map(condition).collect();
    let interpolation = |pole: usize| triangles[sites[pole].triangle].0.into_iter().zip(sites[pole].shares);
    let mut weights = vec![0.0; x.len()];
    for (pole, weight) in poles.weights.iter().enumerate() {
        interpolation(pole).for_each(|(variable, share)| weights[variable] += share * weight);
    }
    let least_product = (1e-7 / poles.weights.len() as f64).min(give / 50.0).min(1e-9);
    let problem = Problem { least_product, triangles: triangles.clone(), weights, give, conditions };
    let (multipliers, is_accurate) = problem.minimise(&mut x, options)?;
    let values: Vec<f64> = (0..poles.len())
        .map(|pole| interpolation(pole).map(|(variable, share)| share * x[variable]).sum())
        .collect();
    let total: f64 = poles.weights.iter().sum();
    let mean = poles.weights.iter().zip(&values).map(|(weight, value)| weight * value).sum::<f64>() / total;
    Ok(Solution {
        violation: problem
            .conditions
            .iter()
            .map(|c| if c.is_equation { c.value(&x).abs() } else { -c.value(&x) })
            .fold(0.0, f64::max),
        // Less what the conditions' give has gained.
        likelihood: mean
            - give * multipliers.iter().map(|m| m * m).sum::<f64>() / total
            - problem.masses(&x).iter().sum::<f64>().ln(),
        sites,
        values,
        multipliers,
        is_accurate,
    })
}

/// The variables, the slack in each condition, and its multiplier; or a change in these.
struct State {
    x: Vec<f64>,
    slacks: Vec<f64>,
    multipliers: Vec<f64>,
}

impl Problem {
    /// The gradient of the integral.
    fn masses(&self, x: &[f64]) -> Vec<f64> {
        let (exps, mut sums): (Vec<f64>, _) =
            (x.iter().map(|value| value.exp()).collect(), vec![0.0; x.len()]);
        for &(corners, area) in &self.triangles {
            let masses = masses(corners.map(|at| x[at]), corners.map(|at| exps[at]));
            (0..3).for_each(|corner| sums[corners[corner]] += area * masses[corner]);
        }
        sums
    }

    fn inequalities(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.conditions.len()).filter(|&at| !self.conditions[at].is_equation)
    }

    /// The mean product of slack and multiplier, after `step` times `change`.
    fn complementarity(&self, state: &State, change: &State, step: f64) -> f64 {
        let product = |at: usize| {
            (state.slacks[at] + step * change.slacks[at])
                * (state.multipliers[at] + step * change.multipliers[at])
        };
        self.inequalities().map(product).sum::<f64>() / self.inequalities().count().max(1) as f64
    }

    /// The longest step up to 1 that stays inside, and within which exp is still near its tangent.
    fn step(&self, state: &State, change: &State) -> f64 {
        let shrink = |at: usize| {
            (-change.slacks[at] / state.slacks[at]).max(-change.multipliers[at] / state.multipliers[at])
        };
        // A height far out in a tail has next to no mass, and may move by a part of its depth.
        let peak = state.x.iter().copied().fold(f64::MIN, f64::max);
        let movement = |at: usize| change.x[at].abs() / (2.0 + (peak - state.x[at]) / 2.0);
        self.inequalities()
            .map(|at| shrink(at) / 0.995)
            .chain((0..state.x.len()).map(movement))
            .fold(1.0, f64::max)
            .recip()
    }

    /// Moves `x` to the minimum. Gives the multipliers, and whether the tolerances were met.
    fn minimise(&self, x: &mut Vec<f64>, options: &Options) -> Result<(Vec<f64>, bool)> {
        let blocks = self
            .triangles
            .iter()
            .map(|triangle| &triangle.0[..])
            .chain(self.conditions.iter().map(|c| &c.variables[..c.len]));
        let mut matrix = Symmetric::new(x.len(), blocks.map(|block| block.iter().copied()))?;
        let slacks: Vec<f64> = self
            .conditions
            .iter()
            .map(|c| if c.is_equation { 0.0 } else { c.value(x).max(0.0) + 0.02 })
            .collect();
        let multipliers = slacks.iter().map(|&slack| if slack > 0.0 { 0.02 / slack } else { 0.0 }).collect();
        let mut state = State { x: std::mem::take(x), slacks, multipliers };
        let (mut damping, mut error) = (self.give.max(DAMPING), f64::INFINITY);
        for _ in 0..MAX_STEPS {
            options.check_cancel()?;
            let mu = self.complementarity(&state, &state, 0.0);
            let mut descent: Vec<f64> =
                self.weights.iter().zip(self.masses(&state.x)).map(|(weight, mass)| weight - mass).collect();
            self.conditions
                .iter()
                .zip(&state.multipliers)
                .for_each(|(c, &multiplier)| c.add_to(&mut descent, multiplier));
            let values: Vec<f64> = self
                .conditions
                .iter()
                .zip(&state.multipliers)
                .map(|(c, multiplier)| c.value(&state.x) + self.give * multiplier)
                .collect();
            let misfit = values
                .iter()
                .zip(&state.slacks)
                .fold(0.0, |most: f64, (value, slack)| most.max((value - slack).abs()));
            error = descent
                .iter()
                .fold(misfit.max(mu * 1e-9 / self.least_product), |most, part| most.max(part.abs() / 100.0));
            if error < 1e-9 {
                break;
            }
            let ease = |at: usize| {
                if self.conditions[at].is_equation { 0.0 } else { state.slacks[at] / state.multipliers[at] }
            };
            let stiffness: Vec<f64> = (0..values.len()).map(|at| (ease(at) + damping).recip()).collect();
            self.assemble(&mut matrix, &state.x, &stiffness);
            if !matrix.factorise() {
                damping *= 30.0;
                continue;
            }
            damping = (damping / 2.0).max(self.give.max(DAMPING));
            // Each product of slack and multiplier is steered to its `target`.
            let mut newton = |target: &dyn Fn(usize) -> f64| {
                let wanted = |at: usize| {
                    if self.conditions[at].is_equation { 0.0 } else { target(at) / state.multipliers[at] }
                };
                let gaps: Vec<f64> = (0..values.len()).map(|at| wanted(at) - values[at]).collect();
                let mut x = descent.clone();
                self.conditions
                    .iter()
                    .enumerate()
                    .for_each(|(at, c)| c.add_to(&mut x, stiffness[at] * gaps[at]));
                matrix.solve(&mut x);
                let multipliers: Vec<f64> = (0..gaps.len())
                    .map(|at| stiffness[at] * (gaps[at] - self.conditions[at].value(&x)))
                    .collect();
                let slacks = (0..gaps.len())
                    .map(|at| wanted(at) - state.slacks[at] - ease(at) * multipliers[at])
                    .collect();
                State { x, slacks, multipliers }
            };
            // Mehrotra's predictor and corrector.
            let trial = newton(&|_| 0.0);
            let reach = self.step(&state, &trial);
            let goal = (mu * (self.complementarity(&state, &trial, reach) / mu.max(1e-300)).powi(3))
                .max(self.least_product / 10.0);
            let change = newton(&|at| goal - reach * trial.slacks[at] * trial.multipliers[at]);
            let step = self.step(&state, &change);
            if !change.x.iter().all(|part| part.is_finite()) {
                break;
            }
            for (now, change) in [
                (&mut state.x, change.x),
                (&mut state.slacks, change.slacks),
                (&mut state.multipliers, change.multipliers),
            ] {
                now.iter_mut().zip(change).for_each(|(now, change)| *now += step * change);
            }
        }
        *x = state.x;
        Ok((state.multipliers, error < 1e-6))
    }

    fn assemble(&self, matrix: &mut Symmetric, x: &[f64], stiffness: &[f64]) {
        matrix.clear();
        for (block, &(corners, area)) in self.triangles.iter().enumerate() {
            let m = second_moments(corners.map(|at| x[at]));
            matrix.add_block(
                block,
                [m[0][0], m[1][0], m[1][1], m[2][0], m[2][1], m[2][2]].map(|moment| area * moment),
            );
        }
        for ((block, condition), &stiffness) in (self.triangles.len()..).zip(&self.conditions).zip(stiffness)
        {
            matrix.add_square(block, stiffness, condition.factors[..condition.len].iter().copied());
        }
    }
}
