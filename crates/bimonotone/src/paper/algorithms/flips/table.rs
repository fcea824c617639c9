//! Full triangulations as sets of inner edges, and the flips between them.

use std::collections::BTreeSet;

use hashbrown::HashMap;

use crate::{
    geometry::{Configuration, Subdivision, Turn, inner_segments, segments_cross, sides},
    runtime::{
        Error, Options, Result,
        bitsets::{has, ones, toggle},
    },
};

const MAX_POINTS: usize = 300;

/// A triangle with no other point in or on it, beside one of its edges.
struct Triangle {
    apex: usize,
    /// Its other two edges. For one on the hull, which is always there, the shared edge stands in.
    sides: [usize; 2],
}

pub(super) struct FlipTable {
    configuration: Configuration,
    all: bool,
    edges: Vec<[usize; 2]>,
    numbers: HashMap<[usize; 2], usize>,
    /// For each edge: the triangles on its left and on its right.
    triangles: Vec<[Vec<Triangle>; 2]>,
    /// For each edge, and each pair of those triangles: the edge that replaces it, if it may be flipped.
    flipped: Vec<Vec<Option<u32>>>,
}

impl FlipTable {
    pub fn new(configuration: &Configuration, all: bool, options: &Options) -> Result<Self> {
        let (plane, sorted) = (configuration.plane(), configuration.sorted());
        if sorted.len() > MAX_POINTS {
            return Err(Error::limit(format!("flip graphs are built for at most {MAX_POINTS} points")));
        }
        let edges = inner_segments(configuration, all);
        let both_ways = edges.iter().enumerate().flat_map(|(edge, &[a, b])| [([a, b], edge), ([b, a], edge)]);
        let numbers: HashMap<[usize; 2], usize> = both_ways.collect();
        let mut boundary = BTreeSet::new();
        for [p, q] in sides(configuration.hull()) {
            let along: Vec<usize> =
                sorted.iter().copied().filter(|&r| plane.turn(p, q, r) == Turn::Straight).collect();
            boundary.extend(along.windows(2).flat_map(|pair| [[pair[0], pair[1]], [pair[1], pair[0]]]));
        }
        let (mut triangles, mut flipped) = (Vec::new(), Vec::new());
        for (edge, &[a, b]) in edges.iter().enumerate() {
            options.check_cancel()?;
            let side =
                |ends: [usize; 2]| numbers.get(&ends).copied().or(boundary.contains(&ends).then_some(edge));
            let beside = |[a, b]: [usize; 2]| -> Vec<Triangle> {
                let left: Vec<usize> =
                    sorted.iter().copied().filter(|&c| plane.turn(a, b, c) == Turn::Left).collect();
                let holds = |c: usize, p: usize| {
                    plane.turn(b, c, p) == Turn::Left && plane.turn(c, a, p) == Turn::Left
                };
                let triangles = left
                    .iter()
                    .filter_map(|&apex| Some(Triangle { apex, sides: [side([a, apex])?, side([b, apex])?] }));
                triangles.filter(|triangle| !left.iter().any(|&p| holds(triangle.apex, p))).collect()
            };
            let [left, right] = [[a, b], [b, a]].map(beside);
            let other_diagonal = |ends: [usize; 2]| {
                numbers
                    .get(&ends)
                    .filter(|_| segments_cross(configuration, [a, b], ends))
                    .map(|&edge| edge as u32)
            };
            flipped.push(
                left.iter().flat_map(|l| right.iter().map(|r| other_diagonal([l.apex, r.apex]))).collect(),
            );
            triangles.push([left, right]);
        }
        Ok(Self { configuration: configuration.clone(), all, edges, numbers, triangles, flipped })
    }

    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    /// Fills an empty set with the standard triangulation of a grid, or elsewhere with a greedy one.
    pub fn start(&self, mut set: Vec<u64>) -> Vec<u64> {
        let grid = self.configuration.grid_shape().and(self.configuration.plane().integers());
        debug_assert!(self.all || grid.is_some());
        for (edge, &[a, b]) in self.edges.iter().enumerate() {
            let wanted = match grid {
                Some(points) => {
                    [0, 1].iter().all(|&axis| (0..=1).contains(&(points[b][axis] - points[a][axis])))
                }
                None => ones(&set).all(|old| !segments_cross(&self.configuration, self.edges[old], [a, b])),
            };
            if wanted {
                toggle(&mut set, edge);
            }
        }
        set
    }

    /// The positions of the two triangles at an edge of the triangulation.
    fn faces(&self, set: &[u64], edge: usize) -> [usize; 2] {
        self.triangles[edge].each_ref().map(|triangles| {
            let present = |triangle: &Triangle| has(set, triangle.sides[0]) & has(set, triangle.sides[1]);
            triangles.iter().position(present).expect("an inner edge of a triangulation has two triangles")
        })
    }

    /// Calls `visit` with each triangulation that is one flip away, and its new edge. The edges in `skip` stay,
    /// and `set` ends as it began.
    pub fn for_each_flip(&self, set: &mut [u64], skip: &[u64], mut visit: impl FnMut(&[u64], usize)) {
        for word in 0..set.len() {
            for edge in ones(&[set[word] & !skip.get(word).unwrap_or(&0)]).map(|bit| 64 * word + bit) {
                let [left, right] = self.faces(set, edge);
                if let Some(other) = self.flipped[edge][left * self.triangles[edge][1].len() + right] {
                    let flip = |set: &mut [u64]| [edge, other as usize].map(|edge| toggle(set, edge));
                    flip(set);
                    visit(set, other as usize);
                    flip(set);
                }
            }
        }
    }

    /// Fills an empty set with the inner edges of a full triangulation.
    pub fn encode(&self, triangulation: &Subdivision, mut set: Vec<u64>) -> Vec<u64> {
        let inner = triangulation
            .cells()
            .flat_map(sides)
            .filter(|[a, b]| a < b)
            .filter_map(|side| self.numbers.get(&side));
        inner.for_each(|&edge| toggle(&mut set, edge));
        set
    }

    pub fn decode(&self, set: &[u64]) -> Subdivision {
        let mut cells = BTreeSet::new();
        for edge in ones(set) {
            let ([a, b], [left, right]) = (self.edges[edge], self.faces(set, edge));
            for mut cell in
                [[a, b, self.triangles[edge][0][left].apex], [b, a, self.triangles[edge][1][right].apex]]
            {
                while cell[0] > cell[1].min(cell[2]) {
                    cell.rotate_left(1);
                }
                cells.insert(cell);
            }
        }
        let lone_triangle = cells.is_empty().then(|| self.configuration.hull());
        Subdivision::from_cycles(&self.configuration, cells.iter().map(|cell| &cell[..]).chain(lone_triangle))
    }
}
