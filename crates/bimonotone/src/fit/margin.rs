//! The log-concave fit of one variable.

use super::{
    integral::{doubled_node, masses, rising_step},
    interior_point::{Constraint, Constraints, Iterate, Objective, Residuals, minimise},
    sample::{Level, Sample},
};
use crate::{
    runtime::sparse::Symmetric,
    runtime::{Options, Result},
};

/// A smaller gain is rounding.
const ROUNDING: f64 = 1e-12;
/// A margin has some ten knots, and each round moves all of them.
const MAX_ROUNDS: usize = 200;

/// On the unit interval.
pub(super) struct Margin {
    pub knots: Vec<Knot>,
    pub likelihood: f64,
    pub rounds: usize,
    pub is_converged: bool,
}

pub(super) struct Knot {
    /// A point that has its value.
    pub point: usize,
    /// The log-density.
    pub height: f64,
}

impl Margin {
    /// An active-set method: the best function on some knots, and then a new knot wherever a bend would gain. It
    /// ends with a round that gains less than `least_gain`.
    pub fn new(sample: &Sample, axis: usize, least_gain: f64, options: &Options) -> Result<Self> {
        let levels = sample.levels(axis);
        let weight = |level: &Level| level.iter().map(|&at| sample.weights[at]).sum();
        let data: Vec<(f64, f64)> =
            levels.iter().map(|level| (sample.unit[level[0]][axis], weight(level))).collect();
        let (mut knots, mut rounds, mut before) = (vec![(0, 0.0), (data.len() - 1, 0.0)], 0, f64::MIN);
        loop {
            rounds += 1;
            let (likelihood, is_bent) = solve(&data, &mut knots, options)?;
            if is_bent.contains(&false) {
                let mut is_bent = is_bent.into_iter();
                knots.retain(|_| is_bent.next() == Some(true));
                continue;
            }
            let has_gained = likelihood > std::mem::replace(&mut before, likelihood) + least_gain;
            let pieces = knots.windows(2).filter(|_| has_gained);
            let new: Vec<(usize, f64)> =
                pieces.filter_map(|ends| best_bend(&data, [ends[0], ends[1]])).collect();
            if new.is_empty() || rounds >= MAX_ROUNDS {
                let knots =
                    knots.into_iter().map(|(at, height)| Knot { point: levels[at][0], height }).collect();
                return Ok(Self { knots, likelihood, rounds, is_converged: new.is_empty() });
            }
            knots.extend(new);
            knots.sort_by_key(|knot| knot.0);
        }
    }
}

/// The integrals of the density over a piece, against the hat function of each end.
fn piece_masses(length: f64, [a, b]: [f64; 2]) -> [f64; 2] {
    [length * doubled_node(b - a, a.exp(), b.exp()), length * doubled_node(a - b, b.exp(), a.exp())]
}

/// The value between two knots at which a new knot gains most, if any gains, and the log-density there.
/// The gain is that of a hat function on the piece: its mean on the data, less its integral against the density.
fn best_bend(data: &[(f64, f64)], [(first, a), (last, b)]: [(usize, f64); 2]) -> Option<(usize, f64)> {
    let (start, end) = (data[first].0, data[last].0);
    let (mut before, ends) = (0.0, [a.exp(), b.exp()]);
    let mut after: f64 = data[first + 1..last].iter().map(|(x, weight)| weight * (end - x)).sum();
    let gains = (first + 1..last).map(|at| {
        let (x, weight) = data[at];
        let height = a + (b - a) * (x - start) / (end - start);
        (before, after) = (before + weight * (x - start), after - weight * (end - x));
        let own = height.exp();
        let mass = (x - start) * doubled_node(a - height, own, ends[0])
            + (end - x) * doubled_node(b - height, own, ends[1]);
        let gain = before / (x - start) + after / (end - x) - mass;
        // Newton's estimate of what the likelihood gains.
        (gain * gain.abs() / mass, at, height)
    });
    gains
        .filter(|gain| gain.0 > ROUNDING)
        .max_by(|p, q| p.0.total_cmp(&q.0))
        .map(|(_, at, height)| (at, height))
}

/// Moves the knots' heights to the best concave function. Gives its likelihood, and whether it bends at each knot.
fn solve(data: &[(f64, f64)], knots: &mut [(usize, f64)], options: &Options) -> Result<(f64, Vec<bool>)> {
    let lengths: Vec<f64> = knots.windows(2).map(|ends| data[ends[1].0].0 - data[ends[0].0].0).collect();
    let mut weights = vec![0.0; knots.len()];
    weights[0] = data[0].1;
    for (at, ends) in knots.windows(2).enumerate() {
        for &(x, weight) in &data[ends[0].0 + 1..=ends[1].0] {
            let share = (x - data[ends[0].0].0) / lengths[at];
            (weights[at], weights[at + 1]) =
                (weights[at] + (1.0 - share) * weight, weights[at + 1] + share * weight);
        }
    }
    let mut constraints = Constraints::default();
    for (at, pair) in lengths.windows(2).enumerate() {
        let share = pair[0] / (pair[0] + pair[1]);
        constraints.push([(at, share - 1.0), (at + 1, 1.0), (at + 2, -share)], Constraint::default());
    }
    let x: Vec<f64> = knots.iter().map(|knot| knot.1).collect();
    let slacks = (0..constraints.len()).map(|row| constraints.product(row, &x).max(0.0) + 0.1).collect();
    let mut iterate = Iterate { x, slacks, multipliers: vec![0.01; constraints.len()] };
    let mut line = Line { variables: (0..knots.len()).collect(), lengths, weights };
    minimise(&mut line, &constraints, &mut iterate, options)?;
    let mass: f64 = line.gradient(&iterate.x).iter().sum::<f64>() + line.weights.iter().sum::<f64>();
    knots.iter_mut().zip(&iterate.x).for_each(|(knot, height)| knot.1 = height - mass.ln());
    let bends = iterate.slacks.iter().zip(&iterate.multipliers).map(|(slack, multiplier)| slack > multiplier);
    let likelihood = knots.iter().zip(&line.weights).map(|(knot, weight)| weight * knot.1).sum();
    Ok((likelihood, [true].into_iter().chain(bends).chain([true]).collect()))
}

/// ∫ exp f − Σ w f, for a function that is linear between knots.
struct Line {
    variables: Vec<usize>,
    lengths: Vec<f64>,
    weights: Vec<f64>,
}

impl Objective for Line {
    fn blocks(&self) -> impl Iterator<Item = &[usize]> {
        self.variables.windows(2)
    }

    fn gradient(&self, x: &[f64]) -> Vec<f64> {
        let mut gradient: Vec<f64> = self.weights.iter().map(|weight| -weight).collect();
        for (at, &length) in self.lengths.iter().enumerate() {
            let [first, second] = piece_masses(length, [x[at], x[at + 1]]);
            (gradient[at], gradient[at + 1]) = (gradient[at] + first, gradient[at + 1] + second);
        }
        gradient
    }

    /// Each derivative repeats a node of the divided difference, and a triangle's masses have one node more.
    fn add_hessian(&self, x: &[f64], matrix: &mut Symmetric) {
        for (at, &length) in self.lengths.iter().enumerate() {
            let [first, second] = [[x[at], x[at], x[at + 1]], [x[at + 1], x[at + 1], x[at]]]
                .map(|nodes| masses(nodes, nodes.map(f64::exp)));
            matrix.add_block(at, [2.0 * first[0], first[2], 2.0 * second[0]].map(|entry| length * entry));
        }
    }

    fn longest_step(&self, x: &[f64], change: &[f64]) -> f64 {
        rising_step(x.iter().copied().fold(f64::MIN, f64::max), x.iter().copied().zip(change.iter().copied()))
    }

    fn judge(&mut self, _: &Iterate, residuals: &Residuals) -> Option<f64> {
        let misfit: f64 =
            residuals.stationarity.iter().chain(residuals.feasibility).map(|part| part.abs()).sum();
        let goal = ROUNDING * ROUNDING.sqrt();
        (misfit > ROUNDING || residuals.complementarity > goal).then_some(goal / 10.0)
    }
}
