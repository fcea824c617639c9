//! The *master problem*: the best variables of a layout.
//!
//! ```text
//! minimise ∫ exp f − Σ wᵢ f(xᵢ)   with each stress ≥ 0, and 0 in the folds that may not bend.
//! ```

use super::{layout::Layout, optimum::Optimum, quadrature::Quadrature, ridges::Ridge, stiffness::Stiffness};
use crate::{
    fit::{
        integral::rising_step,
        interior_point::{Constraint, Constraints, Iterate, Objective, Residuals, minimise},
    },
    runtime::{Options, Result, sparse::Symmetric},
};

/// A round stops at a duality gap of this share of the gain that it expects, or of the second share of what it has
/// gained.
const EXPECTED_SHARE: f64 = 0.05;
const GAINED_SHARE: f64 = 0.1;
/// The tails are credited with this many times the expected gain; see [`Stiffness::new`].
const TAIL_STAKE: f64 = 10.0;
/// The last solves stop at a gap of this share of the charges, within these limits. It is then plain which creases are
/// out.
const CHARGE_SHARE: f64 = 1e-4;
const LEAST_LAST_GAP: f64 = 1e-11;
const MOST_LAST_GAP: f64 = 1e-9;
/// How many times the energy by which constraints fail counts in the gap: in a round, and where cells must come out
/// flat.
const STRICTNESS: f64 = 3.0;
const LAST_STRICTNESS: f64 = 1e6;
/// The first iterate has this many times the expected gain as its gap, and at least the second number. A start nearer
/// the edge jams, since the multipliers start far from right.
const START_GAP: f64 = 10.0;
const LEAST_START_GAP: f64 = 1e-2;
/// At the start, an idle crease has this many times less energy than its share of that gap.
const START_IDLENESS: f64 = 100.0;
/// A constraint gives way by this times the gap, for a multiplier with the rate 1. That keeps multipliers finite where
/// creases lock each other.
const SOFTNESS: f64 = 0.002;
/// The barrier would push a vertex without mass down for ever. Each gets this many shares of the gap as a weight that
/// holds it.
const BALLAST: f64 = 10.0;
/// A crease without stress is charged as if it had this share of the stress whose energy is the charge.
const LEAST_CHARGED: f64 = 0.3;
/// The share of a vertex's unbalanced weight that is added to its curvature. It keeps Newton's step near the vertex's
/// depth.
const RESTRAINT: f64 = 0.3;
/// A vertex without mass counts as having this curvature for a change by its depth: in the damping, and in the gap.
const LEAST_DAMPED: f64 = 1e-7;
const LEAST_JUDGED: f64 = 1e-9;
/// While constraints that fail make up nearly all of the gap, the damping is eased by this factor, up to the second in
/// all.
const FIRMING: f64 = 10.0;
const FIRMEST: f64 = 1e6;
/// Once the products are small enough, at most this many more steps are taken for the sake of the residuals.
const EXTRA_STEPS: usize = 30;

/// When to stop: at a duality gap of `absolute`, or of `relative` times the gain.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    absolute: f64,
    relative: f64,
    /// The gain counts from here, if the start is lower.
    best: f64,
    start: f64,
    strictness: f64,
    least_stake: f64,
}

impl Goal {
    pub fn for_gain(expected: f64, best: f64) -> Self {
        Self {
            absolute: EXPECTED_SHARE * expected,
            relative: GAINED_SHARE,
            best,
            start: (START_GAP * expected).clamp(LEAST_START_GAP, 1.0),
            strictness: STRICTNESS,
            least_stake: TAIL_STAKE * expected,
        }
    }

    /// For the last solves, with charges of this sum.
    pub fn for_charge(all: f64) -> Self {
        Self {
            absolute: (CHARGE_SHARE * all).clamp(LEAST_LAST_GAP, MOST_LAST_GAP),
            relative: 0.0,
            best: f64::NEG_INFINITY,
            start: LEAST_START_GAP,
            strictness: if all > 0.0 { STRICTNESS } else { LAST_STRICTNESS },
            least_stake: 1.0,
        }
    }
}

pub(super) struct Master<'a> {
    layout: &'a Layout<'a>,
    quadrature: &'a Quadrature,
    /// By crease: its stiffness at the start, whether it may bend, and its charge for a unit of stress.
    stiffness: Vec<f64>,
    may_bend: Vec<bool>,
    charges: Vec<f64>,
}

impl<'a> Master<'a> {
    pub fn new(layout: &'a Layout<'a>, quadrature: &'a Quadrature) -> Self {
        let may_bend = layout.creases.iter().map(|crease| layout.mesh.allows(crease.ends)).collect();
        let stiffness = Stiffness::new(layout, quadrature, &layout.start, 1.0).creases;
        Self { layout, quadrature, stiffness, may_bend, charges: vec![0.0; layout.creases.len()] }
    }

    /// Holds the folds flat that are not creases of the function.
    pub fn keep_to_listed(&mut self) {
        self.may_bend
            .iter_mut()
            .zip(&self.layout.is_listed)
            .for_each(|(may_bend, is_listed)| *may_bend &= is_listed);
    }

    /// Charges about this much for each crease that keeps its present stress.
    pub fn charge(&mut self, each: f64) {
        for (at, crease) in
            self.layout.creases.iter().enumerate().filter(|&(at, _)| each > 0.0 && self.may_bend[at])
        {
            self.charges[at] = each / (crease.stress + LEAST_CHARGED * (each / self.stiffness[at]).sqrt());
        }
    }

    pub fn solve(self, goal: Goal, options: &Options) -> Result<Optimum> {
        let Self { layout, quadrature, mut stiffness, may_bend, charges } = self;
        let (mut constraints, mut weights) = (Constraints::default(), layout.weights.clone());
        let mut iterate = Iterate { x: layout.start.clone(), slacks: Vec::new(), multipliers: Vec::new() };
        let rows = layout.creases.len().max(1) as f64;
        let product = goal.start / rows;
        let mut constrain = |terms: &[(usize, f64)], stiffness: f64, may_bend: bool, charge: f64| {
            terms.iter().for_each(|&(variable, factor)| weights[variable] -= charge * factor);
            let softness = SOFTNESS * goal.absolute / stiffness;
            constraints
                .push(terms.iter().copied(), Constraint { offset: 0.0, softness, is_equation: !may_bend });
            let present = constraints.product(constraints.len() - 1, &layout.start);
            let slack = present.max((product / stiffness / START_IDLENESS).sqrt());
            iterate.slacks.push(if may_bend { slack } else { 0.0 });
            iterate.multipliers.push(if may_bend { product / slack + charge } else { 0.0 });
        };
        for (at, terms) in layout.stress_terms().iter().enumerate() {
            constrain(terms, stiffness[at], may_bend[at], charges[at]);
        }
        let ridges = Ridge::all(layout);
        ridges.iter().for_each(|ridge| constrain(&ridge.terms, ridge.stiffness, true, 0.0));
        stiffness.extend(ridges.iter().map(|ridge| ridge.stiffness));
        for (weight, depth) in weights.iter_mut().zip(layout.depths(&layout.start)) {
            *weight += BALLAST * goal.absolute / rows / depth;
        }
        let mut objective = Likelihood {
            layout,
            quadrature,
            weights,
            stiffness,
            goal,
            first: quadrature.likelihood(layout, &layout.start).max(goal.best),
            singles: (0..layout.mesh.points.len()).collect(),
            restraints: Vec::new(),
            flexibility: Vec::new(),
            firmness: 1.0,
            gap: f64::INFINITY,
            is_solved: false,
            extra_steps: 0,
        };
        minimise(&mut objective, &constraints, &mut iterate, options)?;
        let unearned =
            |(at, multiplier): (usize, &f64)| constraints.row(at).softness * multiplier * multiplier;
        let unearned = iterate.multipliers.iter().enumerate().map(unearned).sum();
        let [kinks, multipliers] =
            [&mut iterate.slacks, &mut iterate.multipliers].map(|rows| rows.split_off(layout.creases.len()));
        let mut optimum = Optimum {
            unearned,
            stiffness: Stiffness::new(layout, quadrature, &iterate.x, goal.least_stake),
            variables: iterate.x,
            stresses: iterate.slacks,
            multipliers: iterate.multipliers,
            gap: objective.gap,
            is_solved: objective.is_solved,
        };
        for (at, ridge) in ridges.iter().enumerate() {
            ridge.hand_over(layout, kinks[at], multipliers[at], &mut optimum);
        }
        Ok(optimum)
    }
}

struct Likelihood<'a> {
    layout: &'a Layout<'a>,
    quadrature: &'a Quadrature,
    weights: Vec<f64>,
    stiffness: Vec<f64>,
    goal: Goal,
    /// The likelihood from which the gain counts.
    first: f64,
    /// 0, 1, 2, …: each height is a block of its own, for its restraint.
    singles: Vec<usize>,
    /// By vertex, at the last iterate.
    restraints: Vec<f64>,
    flexibility: Vec<f64>,
    /// Divides the damping.
    firmness: f64,
    gap: f64,
    is_solved: bool,
    extra_steps: usize,
}

impl Objective for Likelihood<'_> {
    fn blocks(&self) -> impl Iterator<Item = &[usize]> {
        self.quadrature.patches.iter().map(|patch| &patch.variables[..]).chain(self.singles.chunks(1))
    }

    fn gradient(&self, x: &[f64]) -> Vec<f64> {
        self.quadrature
            .gradient(x)
            .into_iter()
            .zip(&self.weights)
            .map(|(mass, weight)| mass - weight)
            .collect()
    }

    fn add_hessian(&self, x: &[f64], matrix: &mut Symmetric) {
        let mut entries = Vec::new();
        for (block, patch) in self.quadrature.patches.iter().enumerate() {
            patch.hessian(x, &mut entries);
            matrix.add_block(block, entries.iter().copied());
        }
        for (block, &restraint) in (self.quadrature.patches.len()..).zip(&self.restraints) {
            matrix.add_block(block, [restraint]);
        }
    }

    fn flexibility(&self) -> &[f64] {
        &self.flexibility
    }

    fn longest_step(&self, x: &[f64], change: &[f64]) -> f64 {
        let tiles =
            self.quadrature.patches.iter().flat_map(|patch| patch.heights(x).zip(patch.heights(change)));
        rising_step(
            self.layout.peak(x),
            tiles.flat_map(|(own, change)| [0, 1, 2].map(|at| (own[at], change[at]))),
        )
    }

    fn judge(&mut self, iterate: &Iterate, residuals: &Residuals) -> Option<f64> {
        let (layout, x) = (self.layout, &iterate.x);
        let (depths, mut curvatures) = (layout.depths(x), vec![0.0; layout.mesh.points.len()]);
        for patch in &self.quadrature.patches {
            patch
                .variables
                .iter()
                .zip(patch.corner_curvatures(x))
                .for_each(|(&corner, own)| curvatures[corner] += own);
        }
        let (at_vertices, at_columns) = residuals.stationarity.split_at(depths.len());
        let mut unbalanced = 0.0;
        self.restraints.clear();
        self.flexibility.clear();
        for ((force, depth), curvature) in at_vertices.iter().zip(depths).zip(curvatures) {
            let restraint = RESTRAINT * force.abs() / depth;
            unbalanced += force * force / (curvature + restraint + LEAST_JUDGED / (depth * depth));
            self.restraints.push(restraint);
            self.flexibility.push((curvature + LEAST_DAMPED / (depth * depth)).recip() / self.firmness);
        }
        let columns = at_columns.iter().zip(&self.stiffness[layout.mesh.folds.len()..]);
        unbalanced += columns.map(|(force, stiffness)| force * force / stiffness).sum::<f64>();
        let infeasible = |(at, misfit): (usize, &f64)| {
            (misfit * iterate.multipliers[at]).abs()
                + self.goal.strictness * misfit * misfit * self.stiffness[at]
        };
        self.gap = residuals.complementarity
            + unbalanced
            + residuals.feasibility.iter().enumerate().map(infeasible).sum::<f64>();
        let enough =
            self.goal.absolute.max(self.goal.relative * (self.quadrature.likelihood(layout, x) - self.first));
        self.is_solved = self.gap < enough;
        if residuals.complementarity + unbalanced < FIRMING.recip() * self.gap {
            self.firmness = (self.firmness * FIRMING).min(FIRMEST);
        }
        self.extra_steps += usize::from(residuals.complementarity < enough);
        (self.gap >= enough && self.extra_steps < EXTRA_STEPS).then_some(enough / 2.0)
    }
}
