//! Subdivisions of boxes of grid points, in three and four dimensions. `docs/boxes.md` has definitions and results.
//!
//! [`cells`] lists the legal cells in the exact geometry of [`space`]. They are the tiles of a
//! [search by fronts](crate::count::fronts): of [`facets`] face to face, and of [`flags`] otherwise. [`long`] counts
//! 2×2×n.

mod cells;
mod facets;
mod flags;
mod grid;
mod long;
mod members;
mod reach;
mod regular;
mod space;

use dashu_int::UBig;
pub use grid::BoxGrid;
use hashbrown::HashMap;
pub use members::BoxMembers;

use self::{
    facets::{Facets, Order},
    flags::FlagSums,
    members::{Source, Walk, cells_of, sorted},
    space::{Points, Space},
};
use crate::{
    count::{Plan, fronts::Search, planner::Estimate},
    family::{Independence, Verification},
    geometry::{Count, Flags},
    runtime::{Error, Options, Result, Setting, map_in_parallel, message},
};

/// A regular count tests the members one by one: so many in some hours, and so many at a time.
const MOST_TO_TEST: u64 = 200_000_000;
const BATCH: usize = 1024;

/// The subdivisions of a box that some [`Flags`] keep.
///
/// A cell is a convex polytope with corners among the points. It is bimonotone when the normal of each facet has at
/// most one positive and one negative entry. `triangulations` keeps simplices, and `face_to_face` asks for common
/// faces.
///
/// ```
/// use bimonotone::{BoxFamily, Flags};
/// let cube = BoxFamily::new(&"2x2x2".parse()?, Flags::default().face_to_face(true));
/// assert_eq!(cube.count()?, 22);
/// assert_eq!(cube.members()?.count(), 22);
/// # Ok::<(), bimonotone::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct BoxFamily {
    grid: BoxGrid,
    flags: Flags,
    options: Options,
}

impl BoxFamily {
    /// The family. Nothing is computed yet.
    pub fn new(grid: &BoxGrid, flags: Flags) -> Self {
        Self { grid: grid.clone(), flags, options: Options::default() }
    }

    /// Sets the resources for all later work. A box keeps no checkpoint.
    #[must_use]
    pub fn with_options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// The exact number of members.
    ///
    /// # Errors
    ///
    /// [`Limit`](crate::ErrorKind::Limit) if the box is too large for the family, or for the memory or time allowed.
    pub fn count(&self) -> Result<Count> {
        let (grid, options) = (self.grid.upright().0, &self.options.started());
        if self.flags.regular {
            self.require_reach(&grid)?;
        }
        let count = match self.is_long() {
            true => long::count(grid.sizes()[0], self.flags, options)?,
            false => self.by_fronts(&grid, Order::Diagonal, options)?,
        };
        if !self.flags.regular {
            return Ok(Count(count));
        }
        match u64::try_from(&count) {
            Ok(members @ ..=MOST_TO_TEST) => self.count_regular(&grid, members, options).map(Count::from),
            _ => {
                let members = count.to_f64().value();
                Err(Error::limit(message!(
                    "this count is out of reach: it would test {members:.1e} subdivisions one by one; ",
                    "use a smaller box, or drop ",
                    Setting::REGULAR
                )))
            }
        }
    }

    /// What [`count`](Self::count) would take. That is known only for the bimonotone families of a box 2×2×n.
    ///
    /// # Errors
    ///
    /// [`Limit`](crate::ErrorKind::Limit) if the box is too large for the family.
    pub fn plan(&self) -> Result<Plan> {
        let grid = self.grid.upright().0;
        if self.is_long() && !self.flags.regular {
            return long::estimate(grid.sizes()[0], self.flags).map(Estimate::into);
        }
        self.require_reach(&grid)
            .map(|()| Plan::unknown(if self.flags.regular { "tests of regularity" } else { "fronts" }))
    }

    /// Confirms a count by another route.
    ///
    /// # Errors
    ///
    /// [`Mismatch`](crate::ErrorKind::Mismatch) if the two differ, and [`Limit`](crate::ErrorKind::Limit) if there is
    /// no other route within reach.
    pub fn verify(&self, count: &Count) -> Result<Verification> {
        let (grid, options) = (self.grid.upright().0, &self.options.started());
        let (independence, reason) = match self.is_long() {
            true => {
                (Independence::High, "another algorithm, which shares nothing with the recursion over levels")
            }
            false => {
                (Independence::Medium, "the same cells and code, on other fronts and without symmetries")
            }
        };
        let hindrance = if self.flags.regular {
            Some("for regular subdivisions of a box")
        } else if !self.is_long() && self.flags.allows_t_junctions() {
            Some("for this family of a box with T-junctions")
        } else {
            (grid.len() > reach::most_points(&grid, self.flags))
                .then_some("within reach for a box of this size")
        };
        if let Some(hindrance) = hindrance {
            return Err(Error::limit(format!(
                "the count is not confirmed, as there is no second route {hindrance}"
            )));
        }
        let route = "a search by fronts in layers";
        if self.by_fronts(&grid, Order::Layers, options)? != count.0 {
            return Err(Error::mismatch(format!("the count {count} is not confirmed: {route} disagrees")));
        }
        Ok(Verification { route: route.into(), independence, reason: reason.into() })
    }

    /// The members, in a fixed order. Each is the sorted list of its cells, and each cell that of its corners.
    ///
    /// # Errors
    ///
    /// [`Limit`](crate::ErrorKind::Limit) if the box is too large for the family.
    pub fn members(&self) -> Result<BoxMembers> {
        let ((grid, index), options) = (self.grid.upright(), self.options.started());
        let source = if self.flags.allows_t_junctions() {
            let tiles = self.flag_sums(&grid, &options)?;
            let start = tiles.start.clone();
            Source::Any(Walk::new(tiles, start, &options)?)
        } else {
            let walk = Walk::new(self.facets(&grid, Order::Diagonal, &options)?, Facets::start(), &options)?;
            Source::FaceToFace { walk, is_sieved: self.flags.regular }
        };
        Ok(BoxMembers { source: Some(source), indices: (0..grid.len()).map(index).collect(), options })
    }

    fn is_long(&self) -> bool {
        matches!(self.grid.upright().0.sizes(), [_, 2, 2]) && long::takes(self.flags)
    }

    fn require_reach(&self, grid: &BoxGrid) -> Result<()> {
        let reason = match reach::most_points(grid, self.flags) {
            most if grid.len() <= most => return Ok(()),
            0 => message!("with four axes, ", Setting::ALL, " needs ", Setting::TRIANGULATIONS),
            most if self.is_long() => {
                format!("it is listed or tested for regularity up to 2x2x{} only", most / 4).into()
            }
            most => message!(
                "it may have {most} points. Bimonotone families reach further than ",
                Setting::ALL,
                ", and those that are face to face further than the others"
            ),
        };
        Err(Error::limit(message!(format!("the box {} is out of reach in this family: ", self.grid), reason)))
    }

    fn cells(&self, grid: &BoxGrid, options: &Options) -> Result<(Space, Vec<space::Cell>)> {
        self.require_reach(grid)?;
        let mut space = Space::new(grid.clone());
        let cells = cells::cells(&mut space, self.flags, options)?;
        Ok((space, cells))
    }

    fn facets(&self, grid: &BoxGrid, order: Order, options: &Options) -> Result<Facets> {
        self.cells(grid, options).map(|(space, cells)| Facets::new(space, cells, order))
    }

    fn flag_sums(&self, grid: &BoxGrid, options: &Options) -> Result<FlagSums> {
        self.cells(grid, options)
            .and_then(|(space, cells)| FlagSums::new(space, cells, self.flags.full, options))
    }

    fn by_fronts(&self, grid: &BoxGrid, order: Order, options: &Options) -> Result<UBig> {
        if self.flags.allows_t_junctions() {
            let tiles = self.flag_sums(grid, options)?;
            let start = tiles.start.clone();
            return Search::new(tiles, options.budget()).count(&start, &mut Vec::new(), [0.0, 1.0], options);
        }
        Search::new(self.facets(grid, order, options)?, options.budget()).count(
            &Facets::start(),
            &mut Vec::new(),
            [0.0, 1.0],
            options,
        )
    }

    /// Tests the least member of each class under the symmetries of the box. There are `total` face to face.
    fn count_regular(&self, grid: &BoxGrid, total: u64, options: &Options) -> Result<u64> {
        let mut walk = Walk::new(self.facets(grid, Order::Diagonal, options)?, Facets::start(), options)?;
        let (cells, every) = (&walk.search.tiles.cells, (1 << grid.axes()) - 1);
        let numbers: HashMap<Points, u32> = cells.iter().map(|cell| cell.corners).zip(0..).collect();
        let images = |map: &Vec<usize>| {
            let image = |corners: Points| {
                numbers[&space::members(corners).map(|corner| 1 << map[corner]).sum::<Points>()]
            };
            cells.iter().map(|cell| image(cell.corners)).collect::<Vec<u32>>()
        };
        let flips = (0..=every).filter(|&flips| self.flags.all || flips == 0 || flips == every);
        let group: Vec<Vec<u32>> = grid.symmetries(flips).iter().map(images).collect();
        let (mut seen, mut regular) = (0, 0);
        loop {
            let mut batch = Vec::new();
            while batch.len() < BATCH && walk.advance(options)? {
                batch.push(sorted(walk.laid.iter().copied()));
            }
            let Facets { space, cells, .. } = &walk.search.tiles;
            let class = |member: &Vec<u32>| {
                let orders = group
                    .iter()
                    .map(|images| sorted(member.iter().map(|&cell| images[cell as usize])).cmp(member));
                let fixing = orders
                    .map(|order| order.is_ge().then_some(usize::from(order.is_eq())))
                    .sum::<Option<usize>>();
                options.check_cancel()?;
                Ok(fixing
                    .filter(|_| regular::is_regular(space, &cells_of(cells, member)))
                    .map_or(0, |fixing| (group.len() / fixing) as u64))
            };
            regular += map_in_parallel(options.thread_count(), &batch, class)?.into_iter().sum::<u64>();
            seen += batch.len() as u64;
            options.progress("testing regularity", seen as f64 / total as f64)?;
            if batch.len() < BATCH {
                let disagree =
                    || Error::mismatch("the list and the count of this family disagree; please report this");
                return (seen == total).then_some(regular).ok_or_else(disagree);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Users' boxes are stood upright first, so only here does the search meet the other orders of the axes.
    #[test]
    fn the_search_agrees_with_the_levels_in_any_order_of_the_axes() {
        for (_, flags) in Flags::kinds(false) {
            for (sizes, order) in [
                ([4, 2, 2], Order::Diagonal),
                ([2, 3, 2], Order::Layers),
                ([2, 2, 3], Order::Diagonal),
                ([5, 2, 2], Order::Layers),
            ] {
                let family = BoxFamily::new(&BoxGrid::new(&sizes).unwrap(), flags);
                assert_eq!(
                    family.by_fronts(&family.grid, order, &family.options).map(Count),
                    family.count(),
                    "{sizes:?} {flags}"
                );
            }
        }
    }
}
