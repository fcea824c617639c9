//! The log-concave fit of one variable, by an active-set method like that of Dümbgen, Hüsler and Rufibach.

use super::{
    integral::{doubled_node, masses, rising_step},
    sample::{Level, Sample},
};
use crate::runtime::{Options, Result};

/// A smaller gain is rounding.
const ROUNDING: f64 = 1e-13;
/// Each round moves all knots, and a million values take some dozens.
const MAX_ROUNDS: usize = 1000;
/// Newton's method at most doubles a slope in each step, so the lightest weight that a double holds takes some hundreds.
const MAX_STEPS: usize = 5000;
/// It ends once a step promises less than the first number. One that promises less than the second is taken untried,
/// since rounding would hide its gain.
const SOLVED: f64 = 1e-20;
const TRUSTED: f64 = 1e-11;

/// A value with its whole weight.
#[derive(Clone, Copy, Debug)]
pub(super) struct Atom {
    pub value: f64,
    pub weight: f64,
}

/// On the unit interval.
pub(super) struct Margin {
    pub knots: Vec<Knot>,
    pub likelihood: f64,
    pub rounds: usize,
    pub is_converged: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Knot {
    /// The index of its value in the data; for a margin of a sample, that of a point with this value.
    pub point: usize,
    /// The log-density.
    pub height: f64,
}

impl Margin {
    /// That of one variable of a sample.
    pub fn of_sample(sample: &Sample, axis: usize, least_gain: f64, options: &Options) -> Result<Self> {
        let levels = sample.levels(axis);
        let atom = |level: &Level| Atom {
            value: sample.unit[level[0]][axis],
            weight: level.iter().map(|&at| sample.weights[at]).sum(),
        };
        let mut margin = Self::new(&levels.iter().map(atom).collect::<Vec<_>>(), least_gain, options)?;
        margin.knots.iter_mut().for_each(|knot| knot.point = levels[knot.point][0]);
        Ok(margin)
    }

    /// The best function on some knots, and then a new knot wherever a bend would gain. It ends when none would, or
    /// with a round that gains less than `least_gain`.
    pub fn new(data: &[Atom], least_gain: f64, options: &Options) -> Result<Self> {
        let mut knots = vec![Knot { point: 0, height: 0.0 }, Knot { point: data.len() - 1, height: 0.0 }];
        let (mut rounds, mut before) = (0, f64::MIN);
        loop {
            options.check_cancel()?;
            rounds += 1;
            let mut line = Line::new(data, knots);
            let is_solved = line.solve();
            let likelihood = line.normalise();
            knots = line.knots;
            let has_gained = likelihood > std::mem::replace(&mut before, likelihood) + least_gain;
            let pieces = knots.windows(2).filter(|_| has_gained);
            let new: Vec<Knot> = pieces.filter_map(|ends| best_bend(data, [ends[0], ends[1]])).collect();
            if new.is_empty() || rounds >= MAX_ROUNDS {
                return Ok(Self { knots, likelihood, rounds, is_converged: is_solved && new.is_empty() });
            }
            knots.extend(new);
            knots.sort_by_key(|knot| knot.point);
        }
    }
}

/// The integrals of the density over a piece, against the hat function of each end.
fn piece_masses(length: f64, [a, b]: [f64; 2]) -> [f64; 2] {
    [length * doubled_node(b - a, a.exp(), b.exp()), length * doubled_node(a - b, b.exp(), a.exp())]
}

/// The value between two knots at which a new knot gains most, if any gains, and the log-density there.
/// The gain is that of a hat function on the piece: its mean on the data, less its integral against the density.
/// It is ranked for one change of slope. For one height, the next value would win, and a knot would only creep.
fn best_bend(data: &[Atom], knots: [Knot; 2]) -> Option<Knot> {
    let ([first, last], [a, b]) = (knots.map(|knot| knot.point), knots.map(|knot| knot.height));
    let (start, end) = (data[first].value, data[last].value);
    let (mut before, ends) = (0.0, [a.exp(), b.exp()]);
    let mut after: f64 = data[first + 1..last].iter().map(|atom| atom.weight * (end - atom.value)).sum();
    let gains = (first + 1..last).map(|at| {
        let Atom { value: x, weight } = data[at];
        let height = a + (b - a) * (x - start) / (end - start);
        (before, after) = (before + weight * (x - start), after - weight * (end - x));
        let own = height.exp();
        let mass = (x - start) * doubled_node(a - height, own, ends[0])
            + (end - x) * doubled_node(b - height, own, ends[1]);
        let gain = before / (x - start) + after / (end - x) - mass;
        // The second number is Newton's estimate of what the likelihood gains.
        (gain * (x - start) * (end - x), gain * gain.abs() / mass, Knot { point: at, height })
    });
    gains.filter(|gain| gain.1 > ROUNDING).max_by(|p, q| p.0.total_cmp(&q.0)).map(|gain| gain.2)
}

/// A concave function that is linear between knots. It is to minimise ∫ exp f − Σ w f.
struct Line<'a> {
    data: &'a [Atom],
    knots: Vec<Knot>,
    /// The data's weights, shared out between the knots on either side.
    weights: Vec<f64>,
}

impl<'a> Line<'a> {
    fn new(data: &'a [Atom], knots: Vec<Knot>) -> Self {
        let mut weights = vec![0.0; knots.len()];
        weights[0] = data[0].weight;
        for (at, ends) in knots.windows(2).enumerate() {
            let (start, end) = (data[ends[0].point].value, data[ends[1].point].value);
            for atom in &data[ends[0].point + 1..=ends[1].point] {
                weights[at] += (end - atom.value) / (end - start) * atom.weight;
                weights[at + 1] += (atom.value - start) / (end - start) * atom.weight;
            }
        }
        Self { data, knots, weights }
    }

    fn length(&self, piece: usize) -> f64 {
        self.data[self.knots[piece + 1].point].value - self.data[self.knots[piece].point].value
    }

    /// The shares of an inner knot's neighbours in the chord under it.
    fn chord(&self, knot: usize) -> [f64; 2] {
        let [before, after] = [knot - 1, knot].map(|piece| self.length(piece));
        [after, before].map(|length| length / (before + after))
    }

    /// How far a function is above that chord.
    fn bend(&self, heights: &[f64], knot: usize) -> f64 {
        let [left, right] = self.chord(knot);
        left * (heights[knot] - heights[knot - 1]) + right * (heights[knot] - heights[knot + 1])
    }

    fn heights(&self) -> Vec<f64> {
        self.knots.iter().map(|knot| knot.height).collect()
    }

    fn mass(&self, heights: &[f64]) -> f64 {
        let piece = |(at, ends): (usize, &[f64])| piece_masses(self.length(at), [ends[0], ends[1]]);
        heights.windows(2).enumerate().flat_map(piece).sum()
    }

    fn mean(&self, heights: &[f64]) -> f64 {
        heights.iter().zip(&self.weights).map(|(height, weight)| height * weight).sum()
    }

    /// Newton's step, and twice what it promises to gain. The Hessian is tridiagonal.
    fn newton(&self, heights: &[f64]) -> (Vec<f64>, f64) {
        let (mut step, mut pivots, mut beside) = (self.weights.clone(), vec![0.0; heights.len()], Vec::new());
        for (at, ends) in heights.windows(2).enumerate() {
            let (length, [a, b]) = (self.length(at), [ends[0], ends[1]]);
            // Each derivative repeats a node of the divided difference, and a triangle's masses have one node more.
            let seconds = [[a, a, b], [b, b, a]].map(|nodes| masses(nodes, nodes.map(f64::exp)));
            for (end, mass) in piece_masses(length, [a, b]).into_iter().enumerate() {
                step[at + end] -= mass;
                pivots[at + end] += 2.0 * length * seconds[end][0];
            }
            beside.push(length * seconds[0][2]);
        }
        let mut promise = 0.0;
        for at in 0..heights.len() {
            if at > 0 {
                let factor = beside[at - 1] / pivots[at - 1];
                pivots[at] -= factor * beside[at - 1];
                step[at] -= factor * step[at - 1];
            }
            pivots[at] = pivots[at].max(f64::MIN_POSITIVE);
            promise += step[at] / pivots[at] * step[at];
        }
        for at in (0..heights.len()).rev() {
            step[at] = (step[at] - beside.get(at).map_or(0.0, |entry| entry * step[at + 1])) / pivots[at];
        }
        (step, promise)
    }

    /// Moves to the best concave function on the knots, and drops those at which it is straight. Says if it got there.
    fn solve(&mut self) -> bool {
        for _ in 0..MAX_STEPS {
            let heights = self.heights();
            let (step, promise) = self.newton(&heights);
            if !promise.is_finite() {
                return false;
            }
            let moved = |share: f64| -> Vec<f64> {
                heights.iter().zip(&step).map(|(old, change)| old + share * change).collect()
            };
            let straightening = (1..heights.len() - 1).filter(|&knot| self.bend(&step, knot) < 0.0);
            let first_straight = straightening
                .map(|knot| (self.bend(&heights, knot).max(0.0) / -self.bend(&step, knot), knot))
                .min_by(|a, b| a.0.total_cmp(&b.0));
            let peak = heights.iter().copied().fold(f64::MIN, f64::max);
            let mut share = rising_step(peak, heights.iter().copied().zip(step.iter().copied()));
            share = first_straight.map_or(share, |first| share.min(first.0));
            let loss = |heights: &[f64]| self.mass(heights) - self.mean(heights);
            while share * promise > TRUSTED && loss(&moved(share)) > loss(&heights) - share * promise / 4.0 {
                share /= 2.0;
            }
            self.knots.iter_mut().zip(moved(share)).for_each(|(knot, height)| knot.height = height);
            match first_straight {
                Some((reach, knot)) if reach == share => self.drop_knot(knot),
                _ if promise < SOLVED => return true,
                _ => {}
            }
        }
        false
    }

    fn drop_knot(&mut self, knot: usize) {
        let ([left, right], weight) = (self.chord(knot), self.weights.remove(knot));
        self.weights[knot - 1] += left * weight;
        self.weights[knot] += right * weight;
        self.knots.remove(knot);
    }

    /// Makes the mass 1, and gives the mean log-likelihood.
    fn normalise(&mut self) -> f64 {
        let log_mass = self.mass(&self.heights()).ln();
        self.knots.iter_mut().for_each(|knot| knot.height -= log_mass);
        self.mean(&self.heights())
    }
}
