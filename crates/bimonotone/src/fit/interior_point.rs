//! Mehrotra's primal-dual interior-point method, for a smooth convex objective under sparse linear constraints:
//!
//! ```text
//! minimise φ(x)   subject to   aₖ·x + bₖ = sₖ,   with the slack sₖ ≥ 0, or sₖ = 0 in an equation.
//! ```
//!
//! It solves the master problem and the selection of the search, and the fit of one variable.

use crate::{
    runtime::sparse::{Pattern, Symmetric},
    runtime::{Options, Result},
};

/// A step stops this far along the way to where a slack or a multiplier would vanish.
const TO_BOUNDARY: f64 = 0.995;
/// Ordinary solves take 10 to 40 steps.
const MAX_STEPS: usize = 150;
/// In the Newton system no constraint is stiffer than the objective over this, or rounding would drown the objective.
/// That does not move the solution.
const DAMPING: f64 = 1e-13;
/// The damping grows by this factor when rounding spoils a factorisation, and halves after each that succeeds.
const DAMPING_GROWTH: f64 = 30.0;

/// At most this many of Gondzio's correctors are tried, while a step is shorter than [`LONG_STEP`]. Each costs a solve,
/// and together they save a fifth of the factorisations.
const CORRECTORS: usize = 2;
const LONG_STEP: f64 = 0.9;
/// A product of slack and multiplier is far from the others if it differs by this factor.
const SPREAD: f64 = 10.0;

/// What a row has besides its terms. The default is aₖ·x ≥ 0.
#[derive(Clone, Copy, Default)]
pub(super) struct Constraint {
    /// bₖ.
    pub offset: f64,
    /// It may fail by this times its multiplier.
    pub softness: f64,
    pub is_equation: bool,
}

#[derive(Default)]
pub(super) struct Constraints {
    terms: Vec<(usize, f64)>,
    /// Where each row lies in `terms`.
    ranges: Vec<std::ops::Range<usize>>,
    rows: Vec<Constraint>,
}

impl Constraints {
    /// The terms must have distinct variables.
    pub fn push(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, row: Constraint) {
        let start = self.terms.len();
        self.terms.extend(terms.into_iter().filter(|term| term.1 != 0.0));
        self.ranges.push(start..self.terms.len());
        self.rows.push(row);
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn row(&self, row: usize) -> &Constraint {
        &self.rows[row]
    }

    #[inline]
    fn terms(&self, row: usize) -> &[(usize, f64)] {
        &self.terms[self.ranges[row].clone()]
    }

    /// aₖ·x.
    #[inline]
    pub fn product(&self, row: usize, x: &[f64]) -> f64 {
        self.terms(row).iter().map(|&(variable, factor)| factor * x[variable]).sum()
    }

    /// Adds Σ `times(k)` aₖ.
    fn add_rows(&self, sums: &mut [f64], times: impl Fn(usize) -> f64) {
        for row in 0..self.len() {
            let times = times(row);
            self.terms(row).iter().for_each(|&(variable, factor)| sums[variable] += times * factor);
        }
    }
}

/// The variables, and for each constraint its slack and its multiplier; or a change in these.
#[derive(Clone)]
pub(super) struct Iterate {
    pub x: Vec<f64>,
    pub slacks: Vec<f64>,
    pub multipliers: Vec<f64>,
}

/// How far an iterate is from the optimality conditions.
pub(super) struct Residuals<'a> {
    /// By variable: Σ mₖ aₖ − ∇φ, for the multipliers mₖ.
    pub stationarity: &'a [f64],
    /// By constraint: aₖ·x + bₖ − sₖ.
    pub feasibility: &'a [f64],
    /// Σ mₖ sₖ, which is the duality gap once the other two vanish.
    pub complementarity: f64,
}

pub(super) trait Objective {
    /// The Hessian is a sum of dense blocks on these sets of variables.
    fn blocks(&self) -> impl Iterator<Item = &[usize]>;

    fn gradient(&self, x: &[f64]) -> Vec<f64>;

    fn add_hessian(&self, x: &[f64], matrix: &mut Symmetric);

    /// For the first variables, or none: about the inverse of the curvature. It sets the scale of the damping, in rows
    /// whose terms begin with those.
    fn flexibility(&self) -> &[f64] {
        &[]
    }

    /// The longest step along `change` within which a quadratic model of the objective holds.
    fn longest_step(&self, _x: &[f64], _change: &[f64]) -> f64 {
        1.0
    }

    /// `None` to stop, or else the complementarity below which the next step need not aim.
    fn judge(&mut self, iterate: &Iterate, residuals: &Residuals) -> Option<f64>;
}

/// A change in an iterate, and how far the variables and slacks may go along it, and how far the multipliers.
struct Step {
    change: Iterate,
    primal: f64,
    dual: f64,
}

/// The Newton system at one iterate. With slacks and multipliers eliminated, its matrix is ∇²φ + Σ θₖ aₖ aₖᵀ.
struct Newton<'a, O> {
    objective: &'a O,
    constraints: &'a Constraints,
    now: &'a Iterate,
    residuals: Residuals<'a>,
    inequalities: &'a [usize],
    /// By row: the inverse of its multiplier, or 0 for an equation; and θ.
    over_multipliers: &'a [f64],
    theta: &'a [f64],
    matrix: &'a mut Symmetric,
}

/// Moves the iterate, whose slacks and multipliers must be positive in inequalities, until the objective is satisfied.
pub(super) fn minimise(
    objective: &mut impl Objective,
    constraints: &Constraints,
    now: &mut Iterate,
    options: &Options,
) -> Result<()> {
    let (rows, own_blocks, mut pattern) =
        (0..constraints.len(), objective.blocks().count(), Pattern::default());
    objective.blocks().for_each(|block| pattern.push(block.iter().copied()));
    rows.clone().for_each(|row| pattern.push(constraints.terms(row).iter().map(|term| term.0)));
    let mut matrix = Symmetric::with_pattern(now.x.len(), &pattern)?;
    let inequalities: Vec<usize> = rows.clone().filter(|&row| !constraints.row(row).is_equation).collect();
    let mut damping = DAMPING;
    for _ in 0..MAX_STEPS {
        options.check_cancel()?;
        let mut stationarity: Vec<f64> = objective.gradient(&now.x).into_iter().map(|part| -part).collect();
        constraints.add_rows(&mut stationarity, |row| now.multipliers[row]);
        let misfit = |(row, own): (usize, &Constraint)| {
            constraints.product(row, &now.x) + own.offset + own.softness * now.multipliers[row]
                - now.slacks[row]
        };
        let feasibility: Vec<f64> = constraints.rows.iter().enumerate().map(misfit).collect();
        let complementarity = inequalities.iter().map(|&row| now.slacks[row] * now.multipliers[row]).sum();
        let residuals = Residuals { stationarity: &stationarity, feasibility: &feasibility, complementarity };
        let Some(least_goal) = objective.judge(now, &residuals) else { break };

        let mut over_multipliers = vec![0.0; constraints.len()];
        inequalities.iter().for_each(|&row| over_multipliers[row] = now.multipliers[row].recip());
        let flexibility = objective.flexibility();
        let theta = |row: usize| {
            let give =
                |&(variable, factor): &(usize, f64)| Some(flexibility.get(variable)? * factor * factor);
            let give: f64 = constraints.terms(row).iter().map_while(give).sum();
            (now.slacks[row] * over_multipliers[row] + constraints.row(row).softness + damping * give).recip()
        };
        let theta: Vec<f64> = rows.clone().map(theta).collect();
        matrix.clear();
        objective.add_hessian(&now.x, &mut matrix);
        rows.clone()
            .for_each(|row| matrix.add_row_square(own_blocks + row, theta[row], constraints.terms(row)));
        if !matrix.factorise(damping / DAMPING) {
            damping *= DAMPING_GROWTH;
            continue;
        }
        damping = (damping / 2.0).max(DAMPING);
        let (inequalities, over_multipliers, theta, matrix) =
            (&inequalities, &over_multipliers, &theta, &mut matrix);
        let mut newton =
            Newton { objective, constraints, now, residuals, inequalities, over_multipliers, theta, matrix };
        let Step { change, primal, dual } = newton.best_step(least_goal);
        if !change.x.iter().chain(&change.multipliers).all(|part| part.is_finite()) {
            break;
        }
        for (values, changes, step) in [
            (&mut now.x, change.x, primal),
            (&mut now.slacks, change.slacks, primal),
            (&mut now.multipliers, change.multipliers, dual),
        ] {
            values.iter_mut().zip(changes).for_each(|(value, change)| *value += step * change);
        }
    }
    Ok(())
}

impl<O: Objective> Newton<'_, O> {
    /// The step that steers each product of slack and multiplier to its target.
    fn step(&mut self, targets: &[f64]) -> Step {
        let Self { constraints, now, over_multipliers, theta, .. } = *self;
        let (rows, feasibility) = (0..constraints.len(), self.residuals.feasibility);
        let gap = |row: usize| targets[row] * over_multipliers[row] - now.slacks[row] - feasibility[row];
        let (gaps, mut x): (Vec<f64>, _) =
            (rows.clone().map(gap).collect(), self.residuals.stationarity.to_vec());
        constraints.add_rows(&mut x, |row| theta[row] * gaps[row]);
        self.matrix.solve(&mut x);
        let multipliers: Vec<f64> =
            rows.clone().map(|row| theta[row] * (gaps[row] - constraints.product(row, &x))).collect();
        let slack = |row: usize| {
            gaps[row] + feasibility[row] - now.slacks[row] * over_multipliers[row] * multipliers[row]
        };
        let slacks: Vec<f64> = rows.map(slack).collect();
        let longest = self.objective.longest_step(&now.x, &x);
        let [primal, dual] =
            [(&slacks, &now.slacks), (&multipliers, &now.multipliers)].map(|(changes, values)| {
                let shrinking =
                    self.inequalities.iter().map(|&row| -changes[row] / values[row]).fold(0.0, f64::max);
                (TO_BOUNDARY / shrinking.max(TO_BOUNDARY)).min(longest)
            });
        Step { change: Iterate { x, slacks, multipliers }, primal, dual }
    }

    /// The product of a row's slack and multiplier, after steps of these lengths.
    fn product_after(&self, row: usize, change: &Iterate, [primal, dual]: [f64; 2]) -> f64 {
        (self.now.slacks[row] + primal * change.slacks[row])
            * (self.now.multipliers[row] + dual * change.multipliers[row])
    }

    /// Mehrotra's predictor and corrector, and then Gondzio's correctors. It need not aim below the sum `least_goal`.
    fn best_step(&mut self, least_goal: f64) -> Step {
        let (inequalities, sum) = (self.inequalities, self.residuals.complementarity);
        let (count, mut targets) = (inequalities.len().max(1) as f64, vec![0.0; self.constraints.len()]);
        let Step { change: predictor, primal, dual } = self.step(&targets);
        let predicted: f64 =
            inequalities.iter().map(|&row| self.product_after(row, &predictor, [primal, dual])).sum();
        let goal =
            (sum * (predicted / sum.max(f64::MIN_POSITIVE)).powi(3)).max(least_goal.min(sum / 2.0)) / count;
        for &row in inequalities {
            targets[row] = goal - primal.min(dual) * predictor.slacks[row] * predictor.multipliers[row];
        }
        let mut best = self.step(&targets);
        // A longer step is tried, and the products that it would leave far from the goal are steered back.
        for _ in 0..CORRECTORS {
            if best.primal.min(best.dual) > LONG_STEP {
                break;
            }
            let longer = (1.5 * best.primal.min(best.dual) + 0.1).min(1.0);
            let centre = goal * longer + (1.0 - longer) * sum / count;
            for &row in inequalities {
                let product = self.product_after(row, &best.change, [longer; 2]);
                targets[row] +=
                    (product.clamp(centre / SPREAD, centre * SPREAD) - product).max(-SPREAD * centre);
            }
            let corrected = self.step(&targets);
            if corrected.primal + corrected.dual <= best.primal + best.dual {
                break;
            }
            best = corrected;
        }
        best
    }
}
