//! One subdivision, in canonical form.

use std::{
    fmt,
    hash::{Hash, Hasher},
};

use super::{Configuration, sides};

/// A subdivision of a configuration's hull into convex cells.
///
/// Each cell is the list of its corners, counter-clockwise from the smallest index, and the cells are sorted.
/// It prints as one line of JSON.
#[derive(Clone, PartialEq, Eq)]
pub struct Subdivision {
    corners: Vec<usize>,
    /// Where each cell starts in `corners`, and then where the last one ends.
    starts: Vec<usize>,
    configuration: Configuration,
}

/// One side of one cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Side {
    /// The position of the cell in [`Subdivision::cells`].
    pub cell: usize,
    /// The two corners, counter-clockwise round that cell.
    pub ends: [usize; 2],
}

impl Subdivision {
    /// From cells that are known to be right, each counter-clockwise from any corner.
    pub(crate) fn from_cycles<'a>(
        configuration: &Configuration,
        cycles: impl IntoIterator<Item = &'a [usize]>,
    ) -> Self {
        let split = |cycle: &'a [usize]| {
            let (before, after) = cycle.split_at((0..cycle.len()).min_by_key(|&at| cycle[at]).unwrap_or(0));
            // Cells do not overlap, so their first two corners tell them apart.
            ((after[0], *after.get(1).unwrap_or(&cycle[0])), after, before)
        };
        let mut cells: Vec<_> = cycles.into_iter().map(split).collect();
        cells.sort_unstable_by_key(|cell| cell.0);
        let mut corners = Vec::with_capacity(cells.iter().map(|cell| cell.1.len() + cell.2.len()).sum());
        let mut starts = Vec::with_capacity(cells.len() + 1);
        starts.push(0);
        for (_, after, before) in cells {
            corners.extend(after.iter().chain(before));
            starts.push(corners.len());
        }
        Self { corners, starts, configuration: configuration.clone() }
    }

    /// The points that the cells index.
    pub fn configuration(&self) -> &Configuration {
        &self.configuration
    }

    /// The corners of each cell.
    pub fn cells(&self) -> impl ExactSizeIterator<Item = &[usize]> + Clone {
        self.starts.windows(2).map(|range| &self.corners[range[0]..range[1]])
    }

    /// A side with a negative slope.
    pub fn falling_side(&self) -> Option<Side> {
        self.find_side(|[a, b]| self.configuration.plane().falls(a, b))
    }

    pub(super) fn find_side(&self, is_wanted: impl Fn([usize; 2]) -> bool) -> Option<Side> {
        let in_cell =
            |(cell, corners)| Some(Side { cell, ends: sides(corners).find(|&ends| is_wanted(ends))? });
        self.cells().enumerate().find_map(in_cell)
    }

    /// Whether every side is vertical or has a slope of at least 0.
    pub fn is_bimonotone(&self) -> bool {
        self.falling_side().is_none()
    }

    /// The points that are no corner of any cell, repeats aside.
    pub fn unused_points(&self) -> Vec<usize> {
        let mut used = vec![false; self.configuration.len()];
        self.corners.iter().for_each(|&corner| used[corner] = true);
        (0..used.len())
            .filter(|&point| !used[point] && self.configuration.first_copy(point) == point)
            .collect()
    }

    /// Whether it leaves no point unused.
    pub fn is_full(&self) -> bool {
        self.unused_points().is_empty()
    }
}

impl Hash for Subdivision {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.corners, &self.starts).hash(state);
    }
}

impl fmt::Display for Subdivision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{}]", self.cells().map(cell_json).collect::<Vec<_>>().join(","))
    }
}

pub(crate) fn cell_json(corners: &[usize]) -> String {
    format!("{corners:?}").replace(' ', "")
}

impl fmt::Debug for Subdivision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
