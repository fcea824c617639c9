//! A density along a line, whose logarithm is linear on each of some pieces.

use crate::fit::integral::doubled_node;

/// Pieces that are nearer than this share of the unit square touch, but for rounding.
const TOUCHING: f64 = 1e-10;
/// A curved log-density is followed down to this far below its peak, and a piece is halved at most so often.
const DEPTH: f64 = 25.0;
const MOST_HALVINGS: u32 = 20;

/// An interval on which the log-density is linear.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Piece {
    pub ends: [f64; 2],
    pub heights: [f64; 2],
}

impl Piece {
    /// Its mass, over exp `shift`.
    pub fn mass(&self, shift: f64) -> f64 {
        let [low, high] = [f64::min, f64::max].map(|end| end(self.heights[0], self.heights[1]) - shift);
        (self.ends[1] - self.ends[0])
            * (low.exp() + (high - low) * doubled_node(high - low, low.exp(), high.exp()))
    }

    /// The place before which it has this share of its mass. That is measured from the higher end, so nothing
    /// overflows.
    fn quantile(&self, share: f64) -> f64 {
        let (drop, rises) = (-(self.heights[1] - self.heights[0]).abs(), self.heights[1] > self.heights[0]);
        let share = if rises { 1.0 - share } else { share };
        let along =
            if drop == 0.0 { share } else { ((share * drop.exp_m1()).ln_1p() / drop).clamp(0.0, 1.0) };
        self.ends[0] + (self.ends[1] - self.ends[0]) * if rises { 1.0 - along } else { along }
    }

    pub fn height(&self, at: f64) -> f64 {
        let along = ((at - self.ends[0]) / (self.ends[1] - self.ends[0])).clamp(0.0, 1.0);
        if along.is_nan() {
            self.heights[0]
        } else {
            (1.0 - along) * self.heights[0] + along * self.heights[1]
        }
    }

    /// The part of it that reaches the bar.
    fn above(&self, bar: Bar) -> Option<Self> {
        let [first, last] = [0, 1].map(|end| self.heights[end] - bar.at(self.ends[end]));
        let crossing = self.ends[0] + (self.ends[1] - self.ends[0]) * first / (first - last);
        let ends = match (first >= 0.0, last >= 0.0) {
            (true, true) => return Some(*self),
            (true, false) => [self.ends[0], crossing],
            (false, true) => [crossing, self.ends[1]],
            (false, false) => return None,
        };
        Some(Self { ends, heights: ends.map(|end| self.height(end)) })
    }

    /// Appends pieces that follow a convex or concave function, which this one meets at its ends, to within `error`.
    fn follow(self, function: &impl Fn(f64) -> f64, goal: Goal, halvings: u32, pieces: &mut Vec<Self>) {
        let middle = self.ends[0].midpoint(self.ends[1]);
        let height = function(middle);
        let is_close = (height - self.height(middle)).abs() <= goal.error;
        let is_faint = height.max(self.heights[0]).max(self.heights[1]) < goal.peak - DEPTH;
        for half in [
            Self { ends: [self.ends[0], middle], heights: [self.heights[0], height] },
            Self { ends: [middle, self.ends[1]], heights: [height, self.heights[1]] },
        ] {
            if is_close || is_faint || halvings == MOST_HALVINGS {
                pieces.push(half);
            } else {
                half.follow(function, goal, halvings + 1, pieces);
            }
        }
    }
}

#[derive(Clone, Copy)]
struct Goal {
    error: f64,
    peak: f64,
}

/// A linear function, against which the log-density is held.
#[derive(Clone, Copy)]
pub(crate) struct Bar {
    pub level: f64,
    pub slope: f64,
}

impl Bar {
    pub fn at(self, place: f64) -> f64 {
        self.level + self.slope * place
    }
}

/// The logarithm of the sum of some exponentials.
pub(crate) fn log_sum(logs: impl Iterator<Item = f64>) -> f64 {
    let add = |sum: f64, log: f64| match (sum.max(log), sum.min(log)) {
        _ if sum.is_nan() || log.is_nan() => f64::NAN,
        (high, f64::NEG_INFINITY) => high,
        (high, low) => high + (low - high).exp().ln_1p(),
    };
    logs.fold(f64::NEG_INFINITY, add)
}

#[derive(Clone, Debug)]
pub(crate) struct Section {
    /// In order. There may be gaps between them.
    pub pieces: Vec<Piece>,
    /// The mass of each, over exp `peak`.
    masses: Vec<f64>,
    pub peak: f64,
    total: f64,
}

impl Section {
    pub fn new(mut pieces: Vec<Piece>) -> Self {
        pieces.sort_by(|a, b| (a.ends[0] + a.ends[1]).total_cmp(&(b.ends[0] + b.ends[1])));
        let peak = pieces.iter().flat_map(|piece| piece.heights).fold(f64::NEG_INFINITY, f64::max);
        let masses: Vec<f64> = pieces.iter().map(|piece| piece.mass(peak)).collect();
        Self { total: masses.iter().sum(), pieces, masses, peak }
    }

    /// One that follows a concave function between some rising places, to within `error`.
    pub fn following(places: &[f64], function: impl Fn(f64) -> f64, error: f64) -> Self {
        let heights: Vec<f64> = places.iter().map(|&place| function(place)).collect();
        let goal = Goal { error, peak: heights.iter().copied().fold(f64::NEG_INFINITY, f64::max) };
        let mut pieces = Vec::new();
        for (ends, heights) in places.windows(2).zip(heights.windows(2)) {
            let piece = Piece { ends: [ends[0], ends[1]], heights: [heights[0], heights[1]] };
            piece.follow(&function, goal, 0, &mut pieces);
        }
        Self::new(pieces)
    }

    /// The sum of some densities, to within `error` in its logarithm. Where they do not overlap it is exact.
    pub fn sum(mut parts: Vec<Self>, error: f64) -> Self {
        parts.retain(|part| !part.pieces.is_empty());
        if parts.len() == 1 {
            return parts.remove(0);
        }
        let goal = Goal { error, peak: parts.iter().map(|part| part.peak).fold(f64::NEG_INFINITY, f64::max) };
        let mut places: Vec<f64> =
            parts.iter().flat_map(|part| &part.pieces).flat_map(|piece| piece.ends).collect();
        places.sort_by(f64::total_cmp);
        places.dedup();
        let mut pieces = Vec::new();
        for ends in places.windows(2).map(|ends| [ends[0], ends[1]]) {
            let terms: Vec<&Piece> =
                parts.iter().filter_map(|part| part.piece_at(ends[0].midpoint(ends[1]))).collect();
            let height = |at: f64| log_sum(terms.iter().map(|term| term.height(at)));
            match terms.len() {
                0 => {}
                1 => pieces.push(Piece { ends, heights: ends.map(height) }),
                _ => Piece { ends, heights: ends.map(height) }.follow(&height, goal, 0, &mut pieces),
            }
        }
        Self::new(pieces)
    }

    /// The same with each place t moved to `start` + `stretch`·t, and each height raised by `rise`.
    pub fn moved(self, start: f64, stretch: f64, rise: f64) -> Self {
        let moved = |piece: Piece| Piece {
            ends: piece.ends.map(|end| start + stretch * end),
            heights: piece.heights.map(|height| height + rise),
        };
        Self::new(self.pieces.into_iter().map(moved).collect())
    }

    fn piece_at(&self, place: f64) -> Option<&Piece> {
        let after = self.pieces.partition_point(|piece| piece.ends[1] < place);
        self.pieces.get(after).filter(|piece| piece.ends[0] <= place)
    }

    pub fn log_mass(&self) -> f64 {
        self.total.ln() + self.peak
    }

    /// NaN off the support. Where the line only touches that, every quantile is the point at which it does.
    pub fn quantile(&self, level: f64) -> f64 {
        let mut rest = level * self.total;
        for (at, (piece, &mass)) in self.pieces.iter().zip(&self.masses).enumerate() {
            if rest <= mass && level < 1.0 || at + 1 == self.pieces.len() {
                return piece.quantile(if mass > 0.0 && level < 1.0 {
                    (rest / mass).min(1.0)
                } else {
                    level
                });
            }
            rest -= mass;
        }
        f64::NAN
    }

    /// The share of its mass where the log-density reaches the bar.
    pub fn share_above(&self, bar: Bar) -> f64 {
        let part = |(piece, &mass): (&Piece, &f64)| {
            piece.above(bar).map(|part| if part.ends == piece.ends { mass } else { part.mass(self.peak) })
        };
        let mass: f64 = self.pieces.iter().zip(&self.masses).filter_map(part).sum();
        if self.total > 0.0 { mass / self.total } else { 0.0 }
    }

    /// The intervals in which it does.
    pub fn intervals_above(&self, bar: Bar) -> Vec<[f64; 2]> {
        let mut intervals: Vec<[f64; 2]> = Vec::new();
        for Piece { ends, .. } in self.pieces.iter().filter_map(|piece| piece.above(bar)) {
            match intervals.last_mut().filter(|last| ends[0] <= last[1] + TOUCHING) {
                Some(last) => last[1] = last[1].max(ends[1]),
                None => intervals.push(ends),
            }
        }
        intervals
    }
}
