//! The members that a symmetry leaves as they are, for Burnside's lemma.
//!
//! Such a member is made of whole orbits of cells. So those are the tiles of a [search by
//! fronts](crate::count::fronts), which then has as many fronts as a half or a quarter of the hull has.

use dashu_int::UBig;

use super::{
    fronts::{Item, Search, Tiles, item, merge},
    task::Task,
};
use crate::{
    geometry::{MOST_SYMMETRIES, Rules, Turn, View, sides},
    runtime::{Budget, Options, Result},
};

/// A cell with its share of the lists of its orbit, without their entries.
const BYTES_PER_CELL: usize = 120;

struct Orbit {
    /// Each runs counter-clockwise.
    cells: Vec<Vec<usize>>,
    /// What it adds to a front.
    items: Vec<Item>,
}

struct Orbits {
    rules: Rules,
    /// The pairs of points, from the lower right to the upper left, and the place of each. A front that moves this way
    /// runs along rising edges, and has a hundredth of the shapes of one that runs across them.
    pairs: Vec<[usize; 2]>,
    places: Vec<u32>,
    /// By pair: whether fronts hold it. They are symmetric, so the first of the images of a pair stands for all. That
    /// does not hold for marks, which a symmetry may move to the other end.
    is_held: Vec<bool>,
    orbits: Vec<Orbit>,
    /// By pair and side.
    on: Vec<Vec<u32>>,
    cell_bits: usize,
    bytes: usize,
}

/// Each cell doubles a member's weight `cell_bits` times. The task has a symmetry, and no compound condition.
pub(super) fn count(task: Task, cell_bits: usize) -> Result<UBig> {
    let Task { selection, budget, options, .. } = task;
    let map = task.symmetry.expect("fronts are offered only for a symmetry");
    // Such a member has the images of the required segments too, and with those the rules are symmetric.
    let mut selection = selection.clone();
    for mut ends in selection.with.clone() {
        while let image = selection.in_order(ends.map(|end| map[end]))
            && !selection.with.contains(&image)
        {
            selection.with.push(image);
            ends = image;
        }
    }
    if selection.obstacle().is_some() {
        return Ok(UBig::ZERO);
    }
    let view = View::with_few_columns(&selection.configuration, selection.flags);
    let map: Vec<usize> = (0..view.len()).map(|point| view.segment([map[view.index(point)]; 2])[0]).collect();
    budget.require("this count", (view.len().pow(2) * 50) as f64)?;
    let mut orbits = Orbits::new(Rules::new(&selection, view, options)?, &map, cell_bits);
    for [start, end] in orbits.pairs.clone() {
        orbits.add_cells([start, end], &map, budget, options)?;
    }
    let [lower, upper] = [Turn::Left, Turn::Right].map(|bend| orbits.rules.view.boundary(bend));
    let hull: Vec<usize> = lower.iter().chain(upper[1..upper.len() - 1].iter().rev()).copied().collect();
    let mut front: Vec<Item> = sides(&hull).map(|[a, b]| item(orbits.place(a, b), a < b, false)).collect();
    front.retain(|&item| orbits.holds(item));
    front.sort_unstable();
    let budget = budget.less(orbits.bytes);
    Search::new(orbits, budget).count(&front, &mut Vec::new(), [0.0, 1.0], options)
}

impl Orbits {
    fn new(rules: Rules, map: &[usize], cell_bits: usize) -> Self {
        let points = rules.view.len();
        let mut pairs: Vec<[usize; 2]> = (0..points).flat_map(|b| (0..b).map(move |a| [a, b])).collect();
        pairs.retain(|&[a, b]| rules.view.allows(a, b));
        let [xs, ys] =
            [0, 1].map(|axis| rules.view.ranks(axis).into_iter().map(|rank| rank as i64).collect::<Vec<_>>());
        pairs.sort_by_key(|&[a, b]| {
            [ys[a].min(ys[b]) - xs[a].max(xs[b]), ys[a] + ys[b] - xs[a] - xs[b], xs[a] + xs[b]]
        });
        let mut places = vec![0; points * points];
        pairs.iter().zip(0..).for_each(|(&[a, b], place)| places[a * points + b] = place);
        let is_first = |&pair: &[usize; 2]| {
            let images = std::iter::successors(Some(pair), |pair| Some(pair.map(|end| map[end])));
            let place = |[a, b]: [usize; 2]| places[a.min(b) * points + a.max(b)];
            images.take(MOST_SYMMETRIES).all(|image| place(pair) <= place(image))
        };
        Self {
            is_held: pairs.iter().map(|pair| rules.is_signed() || is_first(pair)).collect(),
            rules,
            on: vec![Vec::new(); 2 * pairs.len()],
            pairs,
            places,
            orbits: Vec::new(),
            cell_bits,
            bytes: 0,
        }
    }

    fn holds(&self, item: Item) -> bool {
        self.is_held[item as usize >> 2]
    }

    fn place(&self, a: usize, b: usize) -> u32 {
        self.places[a.min(b) * self.rules.view.len() + a.max(b)]
    }

    /// Finds the floors (`bend` left) or the roofs with a corner that go on from `path` to `end`, without their ends.
    fn bent(
        &self,
        path: &mut Vec<usize>,
        end: usize,
        bend: Turn,
        found: &mut Vec<Vec<usize>>,
        budget: Budget,
    ) -> Result<()> {
        let (rules, point) = (&self.rules, path[path.len() - 1]);
        for next in (point + 1..end).filter(|&next| rules.geometry.turn(point, next, end) == bend) {
            let is_convex = !matches!(path[..], [.., a, b] if rules.geometry.turn(a, b, next) != bend);
            if is_convex
                && rules.may_be_side(point, next)
                && rules.view.allows(next, end)
                && rules.is_clear(point, next, end)
            {
                path.push(next);
                found.extend(rules.may_be_side(next, end).then(|| path[1..].to_vec()));
                budget.require("counting the symmetric members", (found.len() * BYTES_PER_CELL) as f64)?;
                if rules.may_be_diagonal(next, end) {
                    self.bent(path, end, bend, found, budget)?;
                }
                path.pop();
            }
        }
        Ok(())
    }

    /// Adds the orbits whose least cell has these first and last corners.
    fn add_cells(
        &mut self,
        [start, end]: [usize; 2],
        map: &[usize],
        budget: Budget,
        options: &Options,
    ) -> Result<()> {
        let [mut floors, mut roofs] = [(); 2].map(|()| vec![Vec::new()]);
        self.bent(&mut vec![start], end, Turn::Left, &mut floors, budget)?;
        self.bent(&mut vec![start], end, Turn::Right, &mut roofs, budget)?;
        let legal = [false, self.rules.may_be_side(start, end), self.rules.may_be_diagonal(start, end)];
        for floor in &floors {
            options.check_cancel()?;
            let bends = |roof: &&Vec<usize>| usize::from(!floor.is_empty()) + usize::from(!roof.is_empty());
            for roof in roofs
                .iter()
                .take(if floor.is_empty() || legal[2] { usize::MAX } else { 1 })
                .filter(|roof| legal[bends(roof)])
            {
                let cell =
                    [start].iter().chain(floor).chain([&end]).chain(roof.iter().rev()).copied().collect();
                let Some(orbit) = self.orbit(cell, map) else { continue };
                self.bytes += orbit.cells.len() * (BYTES_PER_CELL + size_of_val(&orbit.cells[0][..]))
                    + 3 * size_of_val(&orbit.items[..]);
                budget.require("counting the symmetric members", self.bytes as f64)?;
                orbit
                    .items
                    .iter()
                    .for_each(|item| self.on[(item >> 1 ^ 1) as usize].push(self.orbits.len() as u32));
                self.orbits.push(orbit);
            }
        }
        Ok(())
    }

    /// The orbit of a cell, if that is its least, and its cells can lie side by side.
    fn orbit(&self, cell: Vec<usize>, map: &[usize]) -> Option<Orbit> {
        let (mut image, mut items, mut cells, mut merged) =
            (cell.clone(), self.items(&cell), Vec::new(), Vec::new());
        loop {
            image.iter_mut().for_each(|corner| *corner = map[*corner]);
            if self.rules.view.turn(image[0], image[1], image[2]) == Turn::Right {
                image.reverse();
            }
            let first = (0..image.len()).min_by_key(|&at| image[at])?;
            image.rotate_left(first);
            if image == cell {
                cells.push(cell);
                items.retain(|&item| self.holds(item));
                return Some(Orbit { cells, items });
            }
            (image > cell).then_some(())?;
            let more = self.items(&image);
            (!more.iter().any(|item| self.runs_into(&cell, item >> 2)) && merge(&items, &more, &mut merged))
                .then_some(())?;
            std::mem::swap(&mut items, &mut merged);
            cells.push(image.clone());
        }
    }

    /// The edges of a cell, open to the outside. Under `--full`, one is marked if the side runs on past its first
    /// point.
    fn items(&self, cell: &[usize]) -> Vec<Item> {
        let (rules, mut items) = (&self.rules, Vec::new());
        for [from, to] in sides(cell) {
            let [a, b] = [from.min(to), from.max(to)];
            let is_cut = !rules.has_whole_sides() || rules.is_on_hull(a, b);
            let between = (a + 1..b).filter(|&point| rules.geometry.turn(a, b, point) == Turn::Straight);
            let mut last = a;
            for point in between.take(if is_cut { rules.geometry.points_on(a, b) } else { 0 }).chain([b]) {
                items.push(item(self.place(last, point), from > to, rules.is_signed() && last != a));
                last = point;
            }
        }
        items.sort_unstable();
        items
    }

    /// Whether an edge meets the inside of a cell, or face to face, a part of one of its inner sides.
    fn runs_into(&self, cell: &[usize], pair: u32) -> bool {
        let (rules, edge @ [p, q]) = (&self.rules, self.pairs[pair as usize]);
        let view = &rules.view;
        let Some([from, to]) =
            sides(cell).find(|&[a, b]| edge.iter().all(|&end| view.turn(a, b, end) != Turn::Left))
        else {
            return [Turn::Left, Turn::Right]
                .iter()
                .all(|&turn| cell.iter().any(|&corner| view.turn(p, q, corner) == turn));
        };
        let [a, b] = [from.min(to), from.max(to)];
        rules.has_whole_sides() && [a, b] != edge && view.overlaps(a, b, edge) && !rules.is_on_hull(a, b)
    }
}

impl Tiles for Orbits {
    fn at(&self, anchor: Item) -> &[u32] {
        &self.on[anchor as usize >> 1]
    }

    fn lay(&self, front: &[Item], tile: u32, next: &mut Vec<Item>) -> bool {
        merge(front, &self.orbits[tile as usize].items, next)
    }

    fn conflicts(&self, tile: u32, obstacle: u32) -> bool {
        self.orbits[tile as usize].cells.iter().any(|cell| self.runs_into(cell, obstacle))
    }

    fn doublings(&self, tile: u32) -> usize {
        self.cell_bits * self.orbits[tile as usize].cells.len()
    }
}
