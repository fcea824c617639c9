//! Tables that answer every geometric question of the sweep in constant time.

use super::view::View;
use crate::geometry::Turn;

#[derive(Clone, Copy, Default)]
struct Pair {
    /// The rank of the segment's slope among those that leave its first point.
    direction: u16,
    /// Points inside the segment.
    on: u16,
    /// Points that come between its ends in the order, and lie below it.
    below: u16,
}

/// Facts on each pair of points `a < b`. Rows are filled from the last point back.
pub(crate) struct OrderType {
    rows: Vec<Vec<Pair>>,
}

impl OrderType {
    pub const BYTES_PER_PAIR: usize = size_of::<Pair>();

    pub fn new(points: usize) -> Self {
        Self { rows: vec![Vec::new(); points] }
    }

    /// Fills the row of `a`, and returns the later points by slope, the nearer first on each ray.
    pub fn fill(&mut self, view: &View, a: usize) -> Vec<usize> {
        let mut fan: Vec<usize> = (a + 1..view.len()).collect();
        fan.sort_by(|&b, &c| Turn::Straight.cmp(&view.turn(a, b, c)));
        let mut row = vec![Pair::default(); fan.len()];
        // A Fenwick tree over the points on lower rays.
        let mut lower = vec![0u16; fan.len() + 1];
        for (ray, direction) in fan.chunk_by(|&b, &c| view.turn(a, b, c) == Turn::Straight).zip(0..) {
            for (&b, on) in ray.iter().zip(0..) {
                let prefix = std::iter::successors(Some(b - a), |&i| Some(i & (i - 1)).filter(|&i| i > 0));
                row[b - a - 1] = Pair { direction, on, below: prefix.map(|i| lower[i]).sum() };
            }
            for &b in ray {
                let mut i = b - a;
                while i < lower.len() {
                    lower[i] += 1;
                    i += 1 << i.trailing_zeros();
                }
            }
        }
        self.rows[a] = row;
        fan
    }

    #[inline]
    fn pair(&self, a: usize, b: usize) -> Pair {
        self.rows[a][b - a - 1]
    }

    #[inline]
    pub fn direction(&self, a: usize, b: usize) -> usize {
        self.pair(a, b).direction.into()
    }

    #[inline]
    pub fn points_on(&self, a: usize, b: usize) -> usize {
        self.pair(a, b).on.into()
    }

    /// The turn at `b`, for `a < b` and `a < c`.
    #[inline]
    pub fn turn(&self, a: usize, b: usize, c: usize) -> Turn {
        self.direction(a, c).cmp(&self.direction(a, b)).into()
    }

    /// Whether no point lies strictly inside the triangle `a < b < c`.
    pub fn is_empty(&self, a: usize, b: usize, c: usize) -> bool {
        let (left, right, chord) = (self.pair(a, b), self.pair(b, c), self.pair(a, c));
        match self.turn(a, b, c) {
            Turn::Straight => true,
            Turn::Right => left.below + right.below == chord.below + chord.on,
            Turn::Left => chord.below == left.below + left.on + right.below + right.on + 1,
        }
    }
}
