//! Which creases of a function bear a load, and the removal of the others.
//!
//! The creases at an inner vertex pull at it like the bars of a truss, each with its stress times its span, and
//! balance. So one crease too few can bring down all the others.

use super::{
    function::{Crease, Function},
    lattice::Lattice,
};

/// Two forces balance if their sum is less than this share of the larger.
const IN_BALANCE: f64 = 0.1;
/// A smaller share is the rounding of the solver.
const ROUNDING: f64 = 1e-8;
/// A crease is needed at a vertex if it holds this share of the force that the others leave.
const NEEDED: f64 = 0.02;

fn size([x, y]: [f64; 2]) -> f64 {
    x.hypot(y)
}

impl Function {
    /// By vertex: the creases that bear a load. Those are the ones that are not weak, and any that these need to
    /// balance, since strong creases that are nearly in line may lean on a very weak one.
    pub fn bearing(&self, lattice: &Lattice, is_weak: impl Fn(&Crease) -> bool) -> Vec<Vec<usize>> {
        let [mut bearing, mut weak] = [(); 2].map(|()| vec![Vec::new(); self.vertices.len()]);
        for (at, crease) in self.creases.iter().enumerate() {
            let lists = if is_weak(crease) { &mut weak } else { &mut bearing };
            for end in crease.ends {
                lists[end].push(at);
            }
        }
        let mut open: Vec<usize> = (0..self.vertices.len()).collect();
        while let Some(at) = open.pop() {
            if self.can_balance(lattice, at, &bearing[at]) || self.passes_through(lattice, at, &bearing[at]) {
                continue;
            }
            let unbalanced = self.net_force(lattice, at, &bearing[at]);
            let relief = |crease: usize| {
                let force = self.net_force(lattice, at, &[crease]);
                -(force[0] * unbalanced[0] + force[1] * unbalanced[1]) / size(unbalanced).powi(2)
            };
            let needed = weak[at].iter().copied().max_by(|&a, &b| relief(a).total_cmp(&relief(b)));
            let is_real = size(unbalanced) > ROUNDING * size(self.net_force(lattice, at, &bearing[at][..1]));
            let Some(crease) = needed.filter(|&crease| is_real && relief(crease) > NEEDED) else { continue };
            for end in self.creases[crease].ends {
                weak[end].retain(|&other| other != crease);
                bearing[end].push(crease);
                open.push(end);
            }
        }
        bearing
    }

    /// The sum of the forces with which some creases pull at a vertex.
    fn net_force(&self, lattice: &Lattice, vertex: usize, creases: &[usize]) -> [f64; 2] {
        let add = |sum: [f64; 2], crease: &Crease| {
            let span = lattice
                .round(self.vertices[vertex].point.offset_to(&self.vertices[crease.other_end(vertex)].point));
            [0, 1].map(|axis| sum[axis] + crease.stress * span[axis])
        };
        creases.iter().map(|&crease| &self.creases[crease]).fold([0.0; 2], add)
    }

    /// Drops the creases that are idle, and of the first vertices those that are no corners, unless they are wanted.
    pub fn prune(
        &mut self,
        lattice: &Lattice,
        mut bearing: Vec<Vec<usize>>,
        is_idle: &[bool],
        is_wanted: &[bool],
    ) {
        let mut stays = vec![true; self.vertices.len()];
        for at in (lattice.support.len()..is_wanted.len()).filter(|&at| !is_wanted[at]) {
            if self.passes_through(lattice, at, &bearing[at]) {
                self.bridge(at, &mut bearing);
            }
            stays[at] = !bearing[at].is_empty();
        }
        let mut is_idle = is_idle.iter();
        self.creases.retain(|_| is_idle.next() != Some(&true));
        self.keep_vertices(&stays);
    }

    /// Drops the creases that are pressed, and the vertices that are then no corners. The creases that stay leave no
    /// angle of a half-turn or more at an inner vertex.
    pub fn tidy(&mut self, lattice: &Lattice) {
        let mut bearing = self.bearing(lattice, Crease::is_pressed);
        let mut open: Vec<usize> = (0..self.vertices.len()).collect();
        while let Some(at) = open.pop() {
            if self.can_balance(lattice, at, &bearing[at]) {
                continue;
            }
            open.extend(bearing[at].iter().flat_map(|&crease| self.creases[crease].ends));
            let pull = |creases: &[usize]| size(self.net_force(lattice, at, creases));
            bearing[at].sort_by(|&a, &b| pull(&[b]).total_cmp(&pull(&[a])));
            if let [first, second] = bearing[at][..]
                && let [from, to] =
                    [first, second].map(|crease| self.vertices[self.creases[crease].other_end(at)].point.rank)
                && pull(&[first, second]) < IN_BALANCE * pull(&[first])
                && lattice.allows(from, to)
                && from != to
            {
                self.bridge(at, &mut bearing);
            } else if let Some(weakest) = bearing[at].pop() {
                bearing[self.creases[weakest].other_end(at)].retain(|&crease| crease != weakest);
            }
        }
        let kept = (0..self.creases.len()).filter(|at| bearing[self.creases[*at].ends[0]].contains(at));
        self.creases = kept.map(|at| self.creases[at]).collect();
        self.creases.sort_by_key(|crease| crease.ends);
        self.creases
            .dedup_by(|next, kept| (next.ends == kept.ends).then(|| kept.stress += next.stress).is_some());
        let stays: Vec<bool> = bearing
            .iter()
            .enumerate()
            .map(|(at, creases)| at < lattice.support.len() || !creases.is_empty())
            .collect();
        self.keep_vertices(&stays);
    }

    /// Whether the next of these creases round a vertex is always less than a half-turn on, or else need not be.
    fn can_balance(&self, lattice: &Lattice, vertex: usize, creases: &[usize]) -> bool {
        let own = &self.vertices[vertex].point;
        let ends =
            || creases.iter().map(|&crease| &self.vertices[self.creases[crease].other_end(vertex)].point);
        ends().all(|end| ends().any(|other| lattice.area([own, end, other]) > 0.0))
            || lattice.is_on_boundary(own)
    }

    /// Whether a vertex with these creases is a corner of a cell.
    pub fn is_corner(&self, lattice: &Lattice, vertex: usize, creases: &[usize]) -> bool {
        !creases.is_empty() && !self.passes_through(lattice, vertex, creases)
    }

    /// Whether the creases at a vertex are just two that continue each other.
    fn passes_through(&self, lattice: &Lattice, vertex: usize, creases: &[usize]) -> bool {
        let &[first, second] = creases else { return false };
        let [a, b, c] =
            [self.creases[first].other_end(vertex), vertex, self.creases[second].other_end(vertex)]
                .map(|at| &self.vertices[at].point);
        lattice.area([a, b, c]) == 0.0 && (a.rank < b.rank) == (b.rank < c.rank)
    }

    /// Makes one crease of the two at a vertex. The second is left without stress.
    fn bridge(&mut self, vertex: usize, creases_at: &mut [Vec<usize>]) {
        let &[first, second] = &creases_at[vertex][..] else { return };
        let ends = [first, second].map(|crease| self.creases[crease].other_end(vertex));
        self.creases[first] = self.creases[first].between(ends, &self.vertices);
        self.creases[second].stress = 0.0;
        creases_at[ends[1]].iter_mut().filter(|crease| **crease == second).for_each(|crease| *crease = first);
        creases_at[vertex].clear();
    }
}
