//! Boxes of grid points, and their symmetries.

use std::{fmt, str::FromStr};

use crate::runtime::{Error, Result, quoted};

pub(super) const MOST_AXES: usize = 4;

/// A point or a direction, with zeros on the axes that a box lacks.
pub(super) type Vector = [i64; MOST_AXES];

/// The grid points of a box with two, three or four axes. In a point's index, the last coordinate runs fastest.
///
/// ```
/// let cube: bimonotone::BoxGrid = "2x2x3".parse()?;
/// assert_eq!(cube.sizes(), [2, 2, 3]);
/// # Ok::<(), bimonotone::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct BoxGrid(Vec<usize>);

impl BoxGrid {
    /// The box with this many points along each axis.
    ///
    /// # Errors
    ///
    /// [`Input`](crate::ErrorKind::Input) unless there are two to four sizes, each at least 2.
    pub fn new(sizes: &[usize]) -> Result<Self> {
        let this = Self(sizes.into());
        if !(2..=MOST_AXES).contains(&sizes.len()) {
            return Err(Error::input(format!(
                "a box has two, three or four axes, and {this} has {}",
                sizes.len()
            )));
        }
        if sizes.iter().any(|&size| size < 2) {
            return Err(Error::input(format!(
                "the box {this} is flat; sizes count points, not cells, so each must be at least 2"
            )));
        }
        Ok(this)
    }

    /// Whether an input means a box with more than two axes: it is written like one, and is no file.
    #[doc(hidden)]
    pub fn is_meant_by(input: &str) -> bool {
        sizes(input).is_some_and(|sizes| sizes.len() > 2) && !std::path::Path::new(input).is_file()
    }

    /// The points along each axis.
    pub fn sizes(&self) -> &[usize] {
        &self.0
    }

    pub(super) fn axes(&self) -> usize {
        self.0.len()
    }

    pub(super) fn len(&self) -> usize {
        self.0.iter().fold(1, |points, &size| points.saturating_mul(size))
    }

    pub(super) fn point(&self, mut index: usize) -> Vector {
        let mut point = Vector::default();
        for (part, size) in point.iter_mut().zip(&self.0).rev() {
            (*part, index) = ((index % size) as i64, index / size);
        }
        point
    }

    fn index(&self, coordinate: impl Fn(usize) -> usize) -> usize {
        self.0.iter().enumerate().fold(0, |index, (axis, size)| index * size + coordinate(axis))
    }

    /// The same box with its longest axis first, which keeps fronts small; and this box's index for each of its points.
    pub(super) fn upright(&self) -> (Self, impl Fn(usize) -> usize + use<>) {
        let mut order: Vec<usize> = (0..self.axes()).collect();
        order.sort_by_key(|&axis| std::cmp::Reverse(self.0[axis]));
        let (given, upright) = (self.clone(), Self(order.iter().map(|&axis| self.0[axis]).collect()));
        let places: Vec<usize> =
            (0..self.axes()).filter_map(|axis| order.iter().position(|&other| other == axis)).collect();
        (upright.clone(), move |index| given.index(|axis| upright.point(index)[places[axis]] as usize))
    }

    /// The image of each point under each map that permutes the axes and reverses those in one of the sets `flips`.
    /// The first keeps the axes, with the first set.
    pub(super) fn symmetries(&self, flips: impl Iterator<Item = usize> + Clone) -> Vec<Vec<usize>> {
        let mut orders = vec![Vec::new()];
        for &size in &self.0 {
            let longer = |order: &Vec<usize>| {
                let free = (0..self.axes()).filter(|axis| self.0[*axis] == size && !order.contains(axis));
                free.map(|axis| [&order[..], &[axis]].concat()).collect::<Vec<_>>()
            };
            orders = orders.iter().flat_map(longer).collect();
        }
        let map = |order: &[usize], flips: usize| {
            let image = |point: Vector| {
                self.index(|axis| {
                    let value = point[order[axis]] as usize;
                    if flips >> axis & 1 == 1 { self.0[axis] - 1 - value } else { value }
                })
            };
            (0..self.len()).map(|index| image(self.point(index))).collect()
        };
        orders.iter().flat_map(|order| flips.clone().map(|flips| map(order, flips))).collect()
    }
}

fn sizes(text: &str) -> Option<Vec<usize>> {
    let size = |digits: &str| {
        (!digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()))
            .then(|| digits.parse().unwrap_or(usize::MAX))
    };
    text.split(['x', 'X', '×']).map(str::trim).map(size).collect()
}

/// Reads `2x3x3`.
impl FromStr for BoxGrid {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::new(
            &sizes(text)
                .ok_or_else(|| Error::input(format!("{} is no box; write one as 2x3x3", quoted(text))))?,
        )
    }
}

impl fmt::Display for BoxGrid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0.iter().map(usize::to_string).collect::<Vec<_>>().join("x"))
    }
}
