//! Cells side by side: which touch, and the merging of triangles into larger cells.

use crate::geometry::sides;

/// An edge between two cells.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fold {
    /// From the smaller index to the larger.
    pub ends: [usize; 2],
    /// The cells on its left and on its right.
    pub cells: [usize; 2],
    /// In each of those cells, the corner after the edge.
    pub apexes: [usize; 2],
}

impl Fold {
    /// A counter-clockwise triangle in the left cell.
    pub fn left_triangle(&self) -> [usize; 3] {
        [self.ends[0], self.ends[1], self.apexes[0]]
    }
}

/// The inner edges of counter-clockwise cells that meet face to face.
pub(crate) fn folds<'a>(cells: impl Iterator<Item = &'a [usize]>) -> Vec<Fold> {
    let mut halves: Vec<([u32; 2], bool, u32, u32)> = Vec::new();
    for (cell, corners) in cells.enumerate() {
        for (at, [a, b]) in sides(corners).enumerate() {
            let apex = corners[(at + 2) % corners.len()];
            halves.push(([a.min(b) as u32, a.max(b) as u32], a > b, cell as u32, apex as u32));
        }
    }
    halves.sort_unstable_by_key(|&([a, b], backwards, ..)| {
        u64::from(a) << 33 | u64::from(b) << 1 | u64::from(backwards)
    });
    let fold = |pair: &[([u32; 2], bool, u32, u32)]| Fold {
        ends: pair[0].0.map(|end| end as usize),
        cells: [pair[0].2 as usize, pair[1].2 as usize],
        apexes: [pair[0].3 as usize, pair[1].3 as usize],
    };
    halves.windows(2).filter(|pair| pair[0].0 == pair[1].0).map(fold).collect()
}

/// The groups into which `joins` ties the numbers below `len`, each in rising order.
pub(crate) fn groups(len: usize, joins: impl Iterator<Item = [usize; 2]>) -> Vec<Vec<usize>> {
    let mut parent: Vec<usize> = (0..len).collect();
    let root = |parent: &mut [usize], mut at: usize| {
        while parent[at] != at {
            (parent[at], at) = (parent[parent[at]], parent[parent[at]]);
        }
        at
    };
    for [a, b] in joins {
        let (a, b) = (root(&mut parent, a), root(&mut parent, b));
        parent[a.max(b)] = a.min(b);
    }
    let mut groups = vec![Vec::new(); len];
    (0..len).for_each(|member| groups[root(&mut parent, member)].push(member));
    groups.retain(|group| !group.is_empty());
    groups
}
