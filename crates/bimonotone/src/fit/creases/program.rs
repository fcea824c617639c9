//! The best strengths for the braces at hand, in a quadratic model of the objective, and the prices that go with them.
//!
//! Strengths are not negative, and balance at each inner node. The model has the true gradient; its curvature is
//! that of the integral of the interpolant on a coarse net. A primal-dual interior-point method solves it, and is
//! stopped early, since central prices suggest better braces.

use super::{
    brace::Brace,
    net::{Net, Spot},
    nodes::{Nodes, Place, difference, square},
    stiffness::Stiffness,
    stock::Stock,
    surface::Curvature,
    trace::Tariff,
};
use crate::{error::Result, options::Options, sparse::Symmetric};

/// How far an equation gives way to its price. Without it, a node that cannot balance has no finite price.
const GIVE: f64 = 1e-11;
const MAX_STEPS: usize = 80;

/// Rows, each with its entry.
type Entries = Vec<(usize, f64)>;

fn dot(entries: &Entries, values: &[f64]) -> f64 {
    entries.iter().map(|&(row, entry)| entry * values[row]).sum()
}

fn add(entries: &Entries, times: f64, sums: &mut [f64]) {
    entries.iter().for_each(|&(row, entry)| sums[row] += times * entry);
}

fn inner(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// It has an equation for the stress in each fold of the coarse net, which also makes that net's corners balance, and
/// two for each other inner node.
pub(super) struct Program {
    pub net: Net,
    /// By pole: its spot in the net, and its first equation.
    pub spots: Vec<Spot>,
    rows: Vec<Option<usize>>,
    stiffness: Stiffness,
    /// The present value of each equation.
    right: Vec<f64>,
}

pub(super) struct Column {
    entries: Entries,
    cost: f64,
    strength: f64,
    /// How strong it may be expected to get. A very short crease is weak, however sharply it bends.
    scale: f64,
}

/// A solution, or a change in one.
pub(super) struct Optimum {
    /// By brace: its strength, and its cost net of the prices.
    pub strengths: Vec<f64>,
    pub slacks: Vec<f64>,
    /// By equation.
    prices: Vec<f64>,
    /// The most that the model can gain.
    pub gain: f64,
}

impl Optimum {
    /// A weaker brace owes its strength to the early stop.
    pub fn least_strength(&self) -> f64 {
        0.3 * (inner(&self.strengths, &self.slacks) / self.slacks.len() as f64).sqrt()
    }
}

impl Program {
    /// `function` is the logarithm of the density, and `curvatures` are those of its integral on the `fine` net.
    pub fn new(
        (net, poles): (Net, Vec<usize>),
        nodes: &Nodes,
        stock: &Stock,
        (fine, curvatures): (&Net, &[Curvature]),
        function: impl FnMut(Place) -> f64,
    ) -> Result<Self> {
        let spots = nodes.spots(&net, &stock.ends);
        let heights: Vec<f64> = net.places.iter().copied().map(function).collect();
        let stiffness = Stiffness::new(&net, &heights, fine, curvatures)?;
        let (mut rows, mut right) = (vec![None; spots.len()], stiffness.stresses(&heights));
        for &node in stock.nodes.iter().filter(|node| !nodes.is_on_rim(**node) && !poles.contains(node)) {
            rows[node] = Some(right.len());
            right.extend([0.0; 2]);
        }
        Ok(Self { net, spots, rows, stiffness, right })
    }

    /// `None` if rounding has put the brace outside the net.
    pub fn column(&self, nodes: &Nodes, brace: &Brace, cost: f64) -> Option<Column> {
        let mut entries = Entries::new();
        for &(ends, share) in &brace.creases {
            let [from, to] = ends.map(|pole| nodes.place(pole));
            let span = difference(from, to);
            for (row, sign) in
                ends.into_iter().zip([-share, share]).filter_map(|(end, sign)| Some((self.rows[end]?, sign)))
            {
                entries.extend([0, 1].map(|axis| (row + axis, sign * span[axis] / square(span))));
            }
            let is_whole = self.net.trace(&self.spots[ends[0]], from, to, |piece| {
                let sides =
                    self.net.triangles[piece.triangle].across.into_iter().zip(self.net.stresses(piece));
                entries
                    .extend(sides.filter_map(|(link, stress)| Some((link?.fold as usize, share * stress))));
            });
            is_whole.then_some(())?;
        }
        entries.sort_by_key(|entry| entry.0);
        let merged = entries
            .chunk_by(|a, b| a.0 == b.0)
            .map(|run| (run[0].0, run.iter().map(|entry| entry.1).sum::<f64>()));
        let shortest =
            brace.creases.iter().map(|&([a, b], share)| nodes.squared_distance(a, b).sqrt() / share);
        let scale = shortest.fold(1.0, |least: f64, length| least.min(10.0 * length / nodes.bulk));
        Some(Column {
            scale,
            entries: merged.filter(|entry| entry.1 != 0.0).collect(),
            cost,
            strength: brace.strength,
        })
    }

    /// The net's tariffs, and by pole the price of a pull.
    pub fn prices(&self, optimum: &Optimum) -> (Vec<Tariff>, Vec<[f64; 2]>) {
        let pull =
            |row: &Option<usize>| row.map_or([0.0; 2], |row| [optimum.prices[row], optimum.prices[row + 1]]);
        (self.net.tariffs(|fold| optimum.prices[fold]), self.rows.iter().map(pull).collect())
    }

    /// Solves until the duality gap is below `gap`, or below `share` of the gain.
    pub fn solve(
        &mut self,
        columns: &[Column],
        [gap, share]: [f64; 2],
        options: &Options,
    ) -> Result<Optimum> {
        let (len, folds, compliance) = (self.right.len(), self.net.folds.len(), self.stiffness.compliance());
        let rows = |column: &Column| column.entries.iter().map(|entry| entry.0).collect::<Vec<_>>();
        let blocks =
            columns.iter().map(rows).chain((0..len).map(|row| vec![row])).chain([(0..folds).collect()]);
        let mut matrix = Symmetric::new(len, blocks.map(Vec::into_iter))?;
        let mut gives = vec![1e-100; len];
        for (give, fold) in gives.iter_mut().zip(&self.net.folds) {
            *give += GIVE * self.net.stress_terms(fold).iter().map(|term| term.1 * term.1).sum::<f64>();
        }
        for Column { entries, scale, .. } in columns {
            entries.iter().for_each(|&(row, entry)| gives[row] += GIVE * (scale * entry).powi(2));
        }
        let costs: Vec<f64> = columns.iter().map(|column| column.cost).collect();
        let present: f64 = columns.iter().map(|column| column.strength * column.cost).sum();
        let strengths: Vec<f64> =
            columns.iter().map(|column| column.strength + 0.01 * column.scale).collect();
        let slacks = strengths.iter().map(|strength| 0.01 / strength).collect();
        let (mut now, mut damping) =
            (Optimum { strengths, slacks, prices: vec![0.0; len], gain: f64::INFINITY }, 1.0);
        // Steps taken with the gap closed, for the sake of the equations alone.
        let mut overtime = 0;

        for _ in 0..MAX_STEPS {
            options.check_cancel()?;
            let mut misfits: Vec<f64> =
                (0..len).map(|row| -self.right[row] - gives[row] * now.prices[row]).collect();
            columns
                .iter()
                .zip(&now.strengths)
                .for_each(|(column, &strength)| add(&column.entries, strength, &mut misfits));
            let yielded = self.stiffness.yielded(&now.prices);
            misfits.iter_mut().zip(&yielded).for_each(|(misfit, yielded)| *misfit -= yielded);
            let curved = inner(&yielded, &now.prices) / 2.0;
            let net_costs: Vec<f64> =
                columns.iter().map(|column| column.cost + dot(&column.entries, &now.prices)).collect();
            let products = inner(&now.strengths, &now.slacks);
            let primal: f64 =
                misfits.iter().zip(&gives).map(|(misfit, give)| misfit.abs() * (GIVE / give).sqrt()).sum();
            let dual: f64 = (0..costs.len())
                .map(|at| {
                    (net_costs[at] - now.slacks[at]).abs() * (now.strengths[at] + 1e-3 * columns[at].scale)
                })
                .sum();
            let gain = present - inner(&now.strengths, &costs) - curved + products;
            let (enough, error) = (gap.max(share * gain), 10.0 * (primal + dual));
            // If the method has failed, the gain is unknown.
            now.gain = if error < 10.0 * enough { gain } else { gain.abs() + error };
            overtime += usize::from(products < enough);
            if products + error < enough || overtime > 5 {
                break;
            }

            let eases: Vec<f64> =
                now.strengths.iter().zip(&now.slacks).map(|(strength, slack)| strength / slack).collect();
            matrix.clear();
            for (at, (column, &ease)) in columns.iter().zip(&eases).enumerate() {
                matrix.add_square(at, ease, column.entries.iter().map(|entry| entry.1));
            }
            gives
                .iter()
                .enumerate()
                .for_each(|(row, give)| matrix.add_block(columns.len() + row, [give * damping]));
            matrix.add_block(columns.len() + len, compliance.iter().copied());
            if !matrix.factorise() {
                damping *= 30.0;
                continue;
            }
            damping = (damping / 2.0).max(1.0);
            // Each product of strength and slack is steered to its `target`. Also gives the longest step that stays inside.
            let mut newton = |target: &dyn Fn(usize) -> f64| {
                let free: Vec<f64> = (0..eases.len())
                    .map(|at| target(at) / now.slacks[at] - eases[at] * net_costs[at])
                    .collect();
                let mut prices = misfits.clone();
                columns.iter().zip(&free).for_each(|(column, &free)| add(&column.entries, free, &mut prices));
                matrix.solve(&mut prices);
                let rises: Vec<f64> = columns.iter().map(|column| dot(&column.entries, &prices)).collect();
                let strengths = (0..free.len()).map(|at| free[at] - eases[at] * rises[at]).collect();
                let slacks = (0..free.len()).map(|at| net_costs[at] + rises[at] - now.slacks[at]).collect();
                let change = Optimum { strengths, slacks, prices, gain: 0.0 };
                let pairs =
                    change.strengths.iter().zip(&now.strengths).chain(change.slacks.iter().zip(&now.slacks));
                let step =
                    pairs.fold(1.0, |most: f64, (change, value)| most.max(-change / value / 0.99)).recip();
                (change, step)
            };
            // Mehrotra's predictor and corrector.
            let (trial, reach) = newton(&|_| 0.0);
            let product = |at: usize| {
                (now.strengths[at] + reach * trial.strengths[at])
                    * (now.slacks[at] + reach * trial.slacks[at])
            };
            let shrink = (0..eases.len()).map(product).sum::<f64>() / products.max(1e-300);
            let goal = (products * shrink.powi(3)).max(enough.min(products) / 2.0) / costs.len() as f64;
            let (change, step) = newton(&|at| goal - reach * trial.strengths[at] * trial.slacks[at]);
            if !change.prices.iter().chain(&change.strengths).all(|part| part.is_finite()) {
                break;
            }
            for (values, changes) in [
                (&mut now.strengths, change.strengths),
                (&mut now.slacks, change.slacks),
                (&mut now.prices, change.prices),
            ] {
                values.iter_mut().zip(changes).for_each(|(value, change)| *value += step * change);
            }
        }
        Ok(now)
    }
}
