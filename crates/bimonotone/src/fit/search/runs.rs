//! A *run* is a chain of creases along one line of the lattice. Under MTP2 it may belong on the next line, and no
//! single fork shows that, since all its vertices must move at once. So copies of whole runs are offered.

use super::{ground::Segment, lattice::Rank, pricing::Pricing};

/// A copy goes to one of the nearest so many lines that have a sample beside the run.
const NEAREST_LINES: usize = 2;
/// It is joined to at most so many of those samples.
const SAMPLES_JOINED: usize = 4;

/// A run of vertices in their order along an axis.
struct Run {
    along: usize,
    vertices: Vec<usize>,
}

impl Pricing<'_> {
    /// The bars of a copy of each run on either side of it.
    pub fn moved_runs(&self) -> Vec<Segment> {
        let (ground, mut segments) = (self.ground, Vec::new());
        let mut neighbours = vec![Vec::new(); ground.vertices()];
        for bar in ground.bars.iter().filter(|bar| bar.present > 0.0 && bar.promise > 1.0) {
            for end in bar.ends {
                neighbours[end].push(bar.other_end(end));
            }
        }
        for along in 0..2 {
            let across = 1 - along;
            let mut samples: Vec<Rank> =
                ground.nodes.iter().filter(|node| node.is_sample).map(|node| node.point.rank).collect();
            samples.sort_unstable_by_key(|rank| [rank[across], rank[along]]);
            for run in self.runs(along, &neighbours) {
                let [first, last] = [0, run.vertices.len() - 1].map(|at| self.rank(run.vertices[at]));
                let is_beside = |rank: &Rank| (first[along]..=last[along]).contains(&rank[along]);
                let beside: Vec<Rank> = samples.iter().copied().filter(is_beside).collect();
                let lines: Vec<&[Rank]> = beside.chunk_by(|a, b| a[across] == b[across]).collect();
                let skipped = self.draw([run.vertices[0], along], NEAREST_LINES);
                let before = lines.iter().rev().filter(|line| line[0][across] < first[across]).nth(skipped);
                let after = lines.iter().filter(|line| line[0][across] > first[across]).nth(skipped);
                for line in before.into_iter().chain(after) {
                    segments.extend(self.copy(&run, line, &neighbours));
                }
            }
        }
        segments
    }

    fn rank(&self, node: usize) -> Rank {
        self.ground.nodes[node].point.rank
    }

    fn runs(&self, along: usize, neighbours: &[Vec<usize>]) -> Vec<Run> {
        let (mut is_seen, mut runs) = (vec![false; neighbours.len()], Vec::new());
        for first in 0..neighbours.len() {
            let (mut vertices, mut open) = (Vec::new(), vec![first]);
            let is_in_line = |other: &&usize| self.rank(**other)[1 - along] == self.rank(first)[1 - along];
            while let Some(vertex) = open.pop() {
                if !std::mem::replace(&mut is_seen[vertex], true) {
                    vertices.push(vertex);
                    open.extend(neighbours[vertex].iter().filter(is_in_line));
                }
            }
            if vertices.len() > 1 {
                vertices.sort_by_key(|&vertex| self.rank(vertex));
                runs.push(Run { along, vertices });
            }
        }
        runs
    }

    /// The bars of a run on the line of some samples, and those that join it to the run and to that one's neighbours.
    fn copy(&self, run: &Run, samples: &[Rank], neighbours: &[Vec<usize>]) -> Vec<Segment> {
        let (lattice, across) = (self.mesh.lattice, 1 - run.along);
        let moved = |vertex: usize| {
            let mut rank = self.rank(vertex);
            rank[across] = samples[0][across];
            rank
        };
        let mut chain: Vec<Rank> = run.vertices.iter().map(|&vertex| moved(vertex)).collect();
        chain.extend(samples.iter().take(SAMPLES_JOINED));
        chain.sort_unstable();
        let mut pairs: Vec<[Rank; 2]> = chain.windows(2).map(|pair| [pair[0], pair[1]]).collect();
        for &vertex in &run.vertices {
            let others = neighbours[vertex].iter().map(|&other| self.rank(other));
            let others = others.filter(|other| other[across] != self.rank(vertex)[across]);
            pairs.extend(others.chain([self.rank(vertex)]).map(|other| [moved(vertex), other]));
        }
        pairs.retain(|&[from, to]| from != to && lattice.allows(from, to));
        pairs.into_iter().map(|ends| ends.map(|end| lattice.point(end))).collect()
    }
}
