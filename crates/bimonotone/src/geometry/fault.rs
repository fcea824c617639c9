//! What can be wrong with cells.

use crate::runtime::Error;

/// Why some cells are no subdivision. Cells are named by their position in the input, from 0.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// A cell names a point that the configuration does not have.
    #[error("cell {cell} has the index {index}, which is out of range: indices run from 0 to {}", points - 1)]
    #[non_exhaustive]
    IndexOutOfRange {
        /// The cell.
        cell: usize,
        /// The index as it was written, since it may be negative or huge.
        index: String,
        /// How many points there are.
        points: usize,
    },
    /// A cell's points lie on one line.
    #[error("cell {cell} has no area")]
    #[non_exhaustive]
    NoArea {
        /// The cell.
        cell: usize,
    },
    /// A cell is not a convex polygon in the order given.
    #[error("cell {cell} is not convex; its corners must be given in order around it")]
    #[non_exhaustive]
    NotConvex {
        /// The cell.
        cell: usize,
    },
    /// Two cells share inner points.
    #[error("cells {} and {} overlap at point {point}", cells[0], cells[1])]
    #[non_exhaustive]
    Overlap {
        /// The cells.
        cells: [usize; 2],
        /// A point at which the fault shows.
        point: usize,
    },
    /// Part of the hull is not covered.
    #[error("there is a gap at point {point}{}", beside(cells))]
    #[non_exhaustive]
    Gap {
        /// The cells that touch the point.
        cells: Vec<usize>,
        /// A point at which the fault shows.
        point: usize,
    },
}

fn beside(cells: &[usize]) -> String {
    let named: Vec<String> = cells.iter().take(8).map(ToString::to_string).collect();
    match cells.len() {
        0 => ", which no cell touches".into(),
        1 => format!(", beside cell {}", named[0]),
        len => format!(", beside cells {}{}", named.join(", "), if len > 8 { ", …" } else { "" }),
    }
}

impl Fault {
    /// A short name for the kind of fault, such as `overlap`.
    pub fn name(&self) -> &'static str {
        match self {
            Self::IndexOutOfRange { .. } => "index_out_of_range",
            Self::NoArea { .. } => "no_area",
            Self::NotConvex { .. } => "not_convex",
            Self::Overlap { .. } => "overlap",
            Self::Gap { .. } => "gap",
        }
    }

    /// The cells at fault.
    pub fn cells(&self) -> &[usize] {
        match self {
            Self::IndexOutOfRange { cell, .. } | Self::NoArea { cell } | Self::NotConvex { cell } => {
                std::slice::from_ref(cell)
            }
            Self::Overlap { cells, .. } => cells,
            Self::Gap { cells, .. } => cells,
        }
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        Self::input(format!("not a subdivision: {fault}"))
    }
}
