//! Concavity along the top of a cliff.
//!
//! Where nearly all weight lies on one line, the function drops so steeply beside it that a bend along the line is lost
//! in the rounding of the stresses that it follows from. So the master problem gets that bend as a constraint of its
//! own.

use super::{layout::Layout, optimum::Optimum};

/// A vertex is at the top of a cliff if a neighbour is this many times as deep.
const CLIFF: f64 = 300.0;

/// A vertex at the top of a cliff, between two neighbours that are in line with it.
pub(super) struct Ridge {
    /// Its *kink*, as a combination of heights: how far it lies above the chord between those.
    pub terms: [(usize, f64); 3],
    /// The creases on either side, each with the kink that a unit of its stress makes. The first side has some.
    creases: [Vec<(usize, f64)>; 2],
    pub stiffness: f64,
}

impl Ridge {
    pub fn all(layout: &Layout) -> Vec<Self> {
        let (mesh, depths) = (&layout.mesh, layout.depths(&layout.start));
        let mut creases_at = vec![Vec::new(); mesh.points.len()];
        for (at, crease) in layout.creases.iter().enumerate() {
            for end in crease.ends {
                creases_at[end].push(at);
            }
        }
        let mut ridges = Vec::new();
        for (top, creases) in creases_at.iter().enumerate() {
            let ends = || creases.iter().map(|&at| (at, layout.creases[at].other_end(top)));
            let deepest = ends().map(|(_, end)| depths[end]).fold(0.0, f64::max);
            if deepest < CLIFF * depths[top] {
                continue;
            }
            let corners = mesh.star(top).iter().flat_map(|&side| mesh.corners_from(side));
            let mut near: Vec<usize> = corners.chain(ends().map(|(_, end)| end)).collect();
            near.sort_unstable_by_key(|&vertex| mesh.points[vertex].rank);
            near.dedup();
            near.retain(|&vertex| vertex != top && CLIFF * depths[vertex] < deepest);
            let (before, after) = near
                .split_at(near.partition_point(|&vertex| mesh.points[vertex].rank < mesh.points[top].rank));
            let area =
                |to: usize, other: usize| mesh.lattice.area([top, to, other].map(|at| &mesh.points[at]));
            for (&from, &to) in before.iter().flat_map(|from| after.iter().map(move |to| (from, to))) {
                let Some((_, beside)) = ends().find(|&(_, end)| area(to, end) != 0.0) else { continue };
                if area(to, from) != 0.0 {
                    continue;
                }
                let [back, on] =
                    [from, to].map(|end| mesh.lattice.distance(&mesh.points[top], &mesh.points[end]));
                let (share, side) = (back / (back + on), area(to, beside).signum());
                let kinks = |side: f64| ends().map(move |(at, end)| (at, share * side * area(to, end)));
                ridges.push(Self {
                    terms: [(top, 1.0), (from, share - 1.0), (to, -share)],
                    creases: [side, -side].map(|side| kinks(side).filter(|&(_, kink)| kink > 0.0).collect()),
                    stiffness: depths[from].max(depths[to]).powi(-2) / depths.len() as f64,
                });
            }
        }
        ridges
    }

    /// Hands the outcome of its constraint to its creases. If there is a kink, one crease on each side is made to bear
    /// it.
    pub fn hand_over(&self, layout: &Layout, kink: f64, multiplier: f64, optimum: &mut Optimum) {
        self.creases[0].iter().for_each(|&(at, unit)| optimum.multipliers[at] += multiplier * unit);
        for creases in self.creases.iter().filter(|_| kink * self.stiffness > multiplier) {
            let bending = creases.iter().filter(|&&(at, _)| layout.mesh.allows(layout.creases[at].ends));
            let own_kink = |&(at, unit): &(usize, f64)| optimum.stresses[at] * unit;
            if let Some(&(at, unit)) = bending.max_by(|a, b| own_kink(a).total_cmp(&own_kink(b))) {
                optimum.stresses[at] = kink / unit;
                optimum.multipliers[at] = multiplier * unit;
                optimum.stiffness.creases[at] = self.stiffness * unit * unit;
            }
        }
    }
}
