//! A triangulation in which an edge is flipped in constant time.

use super::{Configuration, Subdivision, Turn, tent::folds};

/// What a side on the hull has for a twin.
const NONE: u32 = u32::MAX;

/// Side 3t + i runs counter-clockwise round triangle t, from its corner i.
#[derive(Clone, Debug)]
pub(crate) struct Triangulation {
    configuration: Configuration,
    /// Where each side starts.
    starts: Vec<u32>,
    /// The same edge in the other triangle.
    twins: Vec<u32>,
}

fn next(side: usize) -> usize {
    if side % 3 == 2 { side - 2 } else { side + 1 }
}

impl Triangulation {
    /// The cells must be triangles that meet face to face.
    pub fn new(triangles: &Subdivision) -> Self {
        let starts: Vec<u32> = triangles.cells().flatten().map(|&corner| corner as u32).collect();
        let mut twins = vec![NONE; starts.len()];
        for fold in folds(triangles.cells()) {
            let [left, right] = [0, 1].map(|at| {
                let mut sides = 3 * fold.cells[at]..3 * fold.cells[at] + 3;
                sides
                    .find(|&side| starts[side] as usize == fold.ends[at])
                    .expect("a cell has the ends of its fold")
            });
            (twins[left], twins[right]) = (right as u32, left as u32);
        }
        Self { configuration: triangles.configuration().clone(), starts, twins }
    }

    /// Flips do not change this number.
    pub fn sides(&self) -> usize {
        self.starts.len()
    }

    pub fn ends(&self, side: usize) -> [usize; 2] {
        [side, next(side)].map(|side| self.starts[side] as usize)
    }

    /// Whether its two triangles make a strictly convex quadrilateral, whose other diagonal may be an edge.
    #[inline]
    pub fn can_flip(&self, side: usize, may_fall: bool) -> bool {
        if self.twins[side] == NONE {
            return false;
        }
        let ([a, b], plane) = (self.ends(side), self.configuration.plane());
        let [c, d] = [side, self.twins[side] as usize].map(|side| self.starts[next(next(side))] as usize);
        plane.turn(c, a, d) == Turn::Left
            && plane.turn(d, b, c) == Turn::Left
            && (may_fall || !plane.falls(c, d))
    }

    /// The new edge takes the numbers of the old one. The others round it move on by one place.
    #[inline]
    pub fn flip(&mut self, side: usize) {
        let twin = self.twins[side] as usize;
        // Counter-clockwise round the quadrilateral.
        let round = [next(side), next(next(side)), next(twin), next(next(twin))];
        let (starts, twins) = (round.map(|side| self.starts[side]), round.map(|side| self.twins[side]));
        for (at, &side) in round.iter().enumerate() {
            let outer = twins[(at + 1) % 4];
            (self.starts[side], self.twins[side]) = (starts[(at + 1) % 4], outer);
            if outer != NONE {
                self.twins[outer as usize] = side as u32;
            }
        }
        (self.starts[side], self.starts[twin]) = (starts[3], starts[1]);
    }

    pub fn subdivision(&self) -> Subdivision {
        let corners: Vec<usize> = self.starts.iter().map(|&corner| corner as usize).collect();
        Subdivision::from_cycles(&self.configuration, corners.chunks(3))
    }
}
