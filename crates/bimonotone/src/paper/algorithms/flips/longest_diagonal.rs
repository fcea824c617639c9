//! The construction in the proof of Theorem 4.

use std::collections::{BTreeMap, BTreeSet};

use crate::{
    geometry::{Configuration, Subdivision, sides},
    runtime::{Error, Result},
};

/// The triangulations from a given one to the standard one, both included, each one flip from the last.
///
/// Each flip replaces a longest diagonal by a shorter one that does not fall. The standard triangulation cuts
/// each square of the grid along its rising diagonal.
#[derive(Clone, Debug)]
pub struct FlipsToStandard {
    configuration: Configuration,
    /// For each side of a triangle, counter-clockwise: the third corner.
    apex: BTreeMap<[usize; 2], usize>,
    /// The edges longer than a unit diagonal, by squared length.
    long: BTreeSet<(i64, [usize; 2])>,
    started: bool,
}

impl Subdivision {
    /// The way to the standard triangulation. This must be a bimonotone full triangulation of a grid.
    pub fn flips_to_standard(&self) -> Result<FlipsToStandard> {
        let configuration = self.configuration().clone();
        if configuration.grid_shape().is_none() {
            return Err(Error::input("only an evenly spaced grid has a standard triangulation"));
        }
        if !self.is_bimonotone() || !self.is_full() || !self.is_triangulation() {
            return Err(Error::input(
                "the way to the standard triangulation starts from a bimonotone full triangulation; check these cells to see what they lack",
            ));
        }
        let mut way =
            FlipsToStandard { configuration, apex: BTreeMap::new(), long: BTreeSet::new(), started: false };
        self.cells().for_each(|cell| way.add([cell[0], cell[1], cell[2]]));
        Ok(way)
    }
}

impl FlipsToStandard {
    fn add(&mut self, triangle: [usize; 3]) {
        let points = self.configuration.plane().integers().expect("a grid has integer coordinates");
        for (at, [a, b]) in sides(&triangle).enumerate() {
            self.apex.insert([a, b], triangle[(at + 2) % 3]);
            let length: i64 = [0, 1].iter().map(|&axis| (points[a][axis] - points[b][axis]).pow(2)).sum();
            self.long.extend((length > 2).then_some((length, [a.min(b), a.max(b)])));
        }
    }
}

impl Iterator for FlipsToStandard {
    type Item = Subdivision;

    fn next(&mut self) -> Option<Subdivision> {
        if std::mem::replace(&mut self.started, true) {
            let (_, [a, b]) = self.long.pop_last()?;
            let (left, right) = (self.apex.remove(&[a, b])?, self.apex.remove(&[b, a])?);
            self.add([a, right, left]);
            self.add([b, left, right]);
        }
        let cells = self.apex.iter().filter(|&(&[a, b], &c)| a < b.min(c)).map(|(&[a, b], &c)| [a, b, c]);
        let cells: Vec<[usize; 3]> = cells.collect();
        Some(Subdivision::from_cycles(&self.configuration, cells.iter().map(|cell| &cell[..])))
    }
}
