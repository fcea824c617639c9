//! A walk through the members of a family on a box.

use std::fmt;

use hashbrown::HashSet;
use smallvec::SmallVec;

use super::{
    facets::Facets,
    flags::FlagSums,
    regular::is_regular,
    space::{Cell, members},
};
use crate::{
    count::fronts::{Item, Search, Tiles},
    runtime::{Options, Result},
};

/// So many fronts that lead nowhere are remembered. Then all are forgotten.
const MOST_DEAD_ENDS: usize = 1 << 19;

struct Stage {
    front: Vec<Item>,
    /// The tiles that are yet to be tried, the next one last.
    choices: SmallVec<[u32; 16]>,
    is_live: bool,
}

pub(super) struct Walk<T> {
    pub search: Search<T>,
    stages: Vec<Stage>,
    /// The tiles of the member that the walk is at.
    pub laid: Vec<u32>,
    dead_ends: HashSet<Vec<Item>>,
}

impl<T: Tiles> Walk<T> {
    pub fn new(tiles: T, front: Vec<Item>, options: &Options) -> Result<Self> {
        let search = Search::new(tiles, options.budget());
        let mut walk = Self { search, stages: Vec::new(), laid: Vec::new(), dead_ends: HashSet::new() };
        walk.enter(front).map(|()| walk)
    }

    fn enter(&mut self, front: Vec<Item>) -> Result<()> {
        let choices = self.search.choices(&front, &self.laid)?.into_iter().rev().collect();
        self.stages.push(Stage { front, choices, is_live: false });
        Ok(())
    }

    /// Steps to the next member, if there is one.
    pub fn advance(&mut self, options: &Options) -> Result<bool> {
        while let Some(depth) = self.stages.len().checked_sub(1) {
            options.check_cancel()?;
            self.laid.truncate(depth);
            let (stage, mut next) = (&mut self.stages[depth], Vec::new());
            let Some(tile) = stage.choices.pop() else {
                if self.dead_ends.len() == MOST_DEAD_ENDS {
                    self.dead_ends.clear();
                }
                self.dead_ends
                    .extend(self.stages.pop().filter(|stage| !stage.is_live).map(|stage| stage.front));
                continue;
            };
            if self.search.tiles.lay(&stage.front, tile, &mut next) && !self.dead_ends.contains(&next) {
                self.laid.push(tile);
                if next.is_empty() {
                    self.stages.iter_mut().for_each(|stage| stage.is_live = true);
                    return Ok(true);
                }
                self.enter(next)?;
            }
        }
        Ok(false)
    }
}

pub(super) enum Source {
    FaceToFace { walk: Walk<Facets>, is_sieved: bool },
    Any(Walk<FlagSums>),
}

/// The iterator of [`BoxFamily::members`](super::BoxFamily::members). It ends after its first error.
pub struct BoxMembers {
    pub(super) source: Option<Source>,
    /// The user's index of each point.
    pub(super) indices: Vec<usize>,
    pub(super) options: Options,
}

impl fmt::Debug for BoxMembers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BoxMembers").finish_non_exhaustive()
    }
}

pub(super) fn cells_of<'a>(cells: &'a [Cell], laid: &[u32]) -> Vec<&'a Cell> {
    laid.iter().map(|&cell| &cells[cell as usize]).collect()
}

impl BoxMembers {
    fn try_next(&mut self) -> Result<Option<Vec<Vec<usize>>>> {
        let cells = match &mut self.source {
            Some(Source::Any(walk)) => {
                walk.advance(&self.options)?.then(|| cells_of(&walk.search.tiles.cells, &walk.laid))
            }
            Some(Source::FaceToFace { walk, is_sieved }) => loop {
                let is_found = walk.advance(&self.options)?;
                let Facets { space, cells, .. } = &walk.search.tiles;
                if !is_found || !*is_sieved || is_regular(space, &cells_of(cells, &walk.laid)) {
                    break is_found.then(|| cells_of(&walk.search.tiles.cells, &walk.laid));
                }
            },
            None => None,
        };
        let corners = |cell: &Cell| sorted(members(cell.corners).map(|corner| self.indices[corner]));
        Ok(cells.map(|cells| sorted(cells.into_iter().map(corners))))
    }
}

pub(super) fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.collect();
    items.sort_unstable();
    items
}

impl Iterator for BoxMembers {
    type Item = Result<Vec<Vec<usize>>>;

    fn next(&mut self) -> Option<Self::Item> {
        self.try_next().inspect_err(|_| self.source = None).transpose()
    }
}
