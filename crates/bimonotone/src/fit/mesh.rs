//! A *mesh* is a triangulation of the support on some of the poles, and a *fold* is one of its inner sides.

use std::collections::VecDeque;

use smallvec::{SmallVec, smallvec};

use super::poles::Poles;
use crate::{
    geometry::{Turn, sides},
    random::scramble,
    tent::{Fold, folds, groups},
};

/// A triangle is a sliver beside one that has this many times its area.
const SLIVER: f64 = 1e4;
/// From each side of a triangle, a hinge is sought across at most this many slivers.
const MOST_SLIVERS: usize = 16;

pub(super) struct Mesh {
    pub triangles: Vec<[usize; 3]>,
    pub folds: Vec<Fold>,
    pub hinges: Vec<Hinge>,
    /// For each triangle, the triangle across the side from each corner to the next.
    across: Vec<[Option<usize>; 3]>,
}

/// Two triangles between which a concave function bends down.
///
/// Rounding hides the slope of a sliver, and with it the bend at each of its sides. So the triangles that slivers lie
/// between are compared directly.
pub(super) struct Hinge {
    pub triangles: [usize; 2],
    /// Those on the way from one to the other.
    pub folds: SmallVec<[usize; 2]>,
    /// The first triangle's corners and the second's far one, with factors whose sum is positive for a bend down.
    pub terms: [(usize, f64); 4],
}

impl Hinge {
    fn new(
        poles: &Poles,
        triangles: [usize; 2],
        folds: SmallVec<[usize; 2]>,
        [a, b, c]: [usize; 3],
        d: usize,
    ) -> Self {
        let terms = [(a, [d, b, c]), (b, [d, c, a]), (c, [d, a, b]), (d, [a, c, b])]
            .map(|(pole, rest)| (pole, poles.area(rest)));
        let largest = terms.iter().fold(0.0, |most: f64, term| most.max(term.1.abs()));
        Self { triangles, folds, terms: terms.map(|(pole, factor)| (pole, factor / largest)) }
    }
}

fn hinges(poles: &Poles, triangles: &[[usize; 3]], folds: &[Fold]) -> Vec<Hinge> {
    let plain = |(at, fold): (usize, &Fold)| {
        Hinge::new(poles, fold.cells, smallvec![at], fold.left_triangle(), fold.apexes[1])
    };
    let mut hinges: Vec<Hinge> = folds.iter().enumerate().map(plain).collect();
    let areas: Vec<f64> = triangles.iter().map(|&triangle| poles.area(triangle)).collect();
    // By triangle: each fold, and the side of it that is beyond.
    let mut exits = vec![SmallVec::<[(usize, usize); 3]>::new(); triangles.len()];
    for (at, fold) in folds.iter().enumerate() {
        (0..2).for_each(|side| exits[fold.cells[side]].push((at, 1 - side)));
    }
    for (first, &(fold, side)) in
        exits.iter().enumerate().flat_map(|(first, exits)| exits.iter().map(move |exit| (first, exit)))
    {
        let is_sliver = |triangle: usize| SLIVER * areas[triangle] < areas[first];
        if !is_sliver(folds[fold].cells[side]) {
            continue;
        }
        let (mut seen, mut open) = (vec![first], VecDeque::from([(smallvec![fold], side)]));
        while let Some((way, side)) = open.pop_front() {
            let way: SmallVec<[usize; 2]> = way;
            let Fold { cells, apexes, .. } = folds[way[way.len() - 1]];
            if seen.contains(&cells[side])
                || triangles[first].contains(&apexes[side]) && !is_sliver(cells[side])
            {
                continue;
            }
            seen.push(cells[side]);
            if !is_sliver(cells[side]) {
                hinges.push(Hinge::new(poles, [first, cells[side]], way, triangles[first], apexes[side]));
            } else if seen.len() <= MOST_SLIVERS {
                open.extend(
                    exits[cells[side]]
                        .iter()
                        .map(|&(fold, side)| (way.iter().copied().chain([fold]).collect(), side)),
                );
            }
        }
    }
    hinges
}

/// Where a pole lies.
#[derive(Clone, Copy)]
pub(super) struct Site {
    pub triangle: usize,
    /// The second triangle, if the pole lies inside an inner edge.
    pub beside: Option<usize>,
    /// Barycentric coordinates.
    pub shares: [f64; 3],
}

/// What is known of a fold when cells are formed.
#[derive(Clone, Copy, PartialEq)]
enum Bend {
    /// It must lie inside a cell.
    Forbidden,
    Flat,
    /// So slight that it may be rounding.
    Slight,
    Clear,
}

impl Bend {
    /// A fold that bends less than `least` is flat.
    fn of(slack: f64, least: f64) -> Self {
        match slack / least {
            ..1.0 => Self::Flat,
            ..10.0 => Self::Slight,
            _ => Self::Clear,
        }
    }
}

impl Mesh {
    pub fn new(poles: &Poles, triangles: Vec<[usize; 3]>) -> Self {
        let folds = folds(triangles.iter().map(|triangle| &triangle[..]));
        let mut across = vec![[None; 3]; triangles.len()];
        for (fold, side) in folds.iter().flat_map(|fold| [(fold, 0), (fold, 1)]) {
            let start = triangles[fold.cells[side]].iter().position(|&corner| corner == fold.ends[side]);
            across[fold.cells[side]][start.expect("a fold is a side of both its cells")] =
                Some(fold.cells[1 - side]);
        }
        Self { hinges: hinges(poles, &triangles, &folds), triangles, folds, across }
    }

    /// The fans of some cells. In place of the hinges inside a cell, it has one without folds for each corner but three,
    /// which is level if that corner lies in the plane of those. A chain of thin triangles could not ensure that.
    pub fn of_cells(poles: &Poles, cells: &[Vec<usize>]) -> Self {
        let mut mesh = Self::new(poles, cells.iter().flat_map(|cell| fan(cell)).collect());
        let cell_of: Vec<usize> =
            cells.iter().enumerate().flat_map(|(at, cell)| fan(cell).map(move |_| at)).collect();
        let furthest = |cell: &[usize], distance: &dyn Fn(usize) -> f64| {
            cell.iter().copied().max_by(|&p, &q| distance(p).total_cmp(&distance(q))).unwrap_or(cell[0])
        };
        let wide_triangle = |cell: &Vec<usize>| {
            let from =
                |start: usize| furthest(cell, &|pole| poles.offset(start, pole).map(f64::abs).iter().sum());
            let (a, b) = (from(cell[0]), from(from(cell[0])));
            let c = furthest(cell, &|pole| poles.area([a, b, pole]).abs());
            if poles.area([a, b, c]) > 0.0 { [a, b, c] } else { [b, a, c] }
        };
        let wide: Vec<[usize; 3]> = cells.iter().map(wide_triangle).collect();
        for (at, fold) in mesh.folds.iter().enumerate() {
            let ([own, other], [a, b]) = (fold.cells.map(|triangle| cell_of[triangle]), fold.ends);
            let [left, right] =
                [own, other].map(|cell| furthest(&cells[cell], &|pole| poles.area([a, b, pole]).abs()));
            if own != other {
                mesh.hinges[at] = Hinge::new(poles, fold.cells, smallvec![at], [a, b, left], right);
            }
        }
        mesh.hinges.retain(|hinge| cell_of[hinge.triangles[0]] != cell_of[hinge.triangles[1]]);
        for (cell, &wide) in cells.iter().zip(&wide) {
            let others = cell.iter().filter(|corner| !wide.contains(corner));
            mesh.hinges.extend(others.map(|&corner| Hinge::new(poles, [0; 2], smallvec![], wide, corner)));
        }
        mesh
    }

    pub fn locate(&self, poles: &Poles) -> Vec<Site> {
        let (mut sites, mut dice) = (Vec::<Site>::with_capacity(poles.len()), 0);
        for pole in 0..poles.len() {
            let mut at = sites.get(poles.neighbour[pole]).map_or(0, |site| site.triangle);
            let turn = |at: usize, side: usize| {
                let (a, b) = (self.triangles[at][side], self.triangles[at][(side + 1) % 3]);
                if pole == a || pole == b { Turn::Straight } else { poles.plane.turn(a, b, pole) }
            };
            // The mesh need not be regular, so only a walk with random choices is sure to arrive.
            loop {
                dice = scramble(dice);
                let exit = (0..3)
                    .map(|side| (side + dice as usize % 3) % 3)
                    .find(|&side| turn(at, side) == Turn::Right);
                let Some(next) = exit.and_then(|side| self.across[at][side]) else { break };
                at = next;
            }
            let [a, b, c] = self.triangles[at];
            let areas = [[pole, b, c], [a, pole, c], [a, b, pole]].map(|part| poles.area(part));
            let beside =
                (0..3).find(|&side| turn(at, side) == Turn::Straight).and_then(|side| self.across[at][side]);
            sites.push(Site {
                triangle: at,
                beside,
                shares: areas.map(|area| area / areas.iter().sum::<f64>()),
            });
        }
        sites
    }

    pub fn vertices(&self) -> Vec<usize> {
        let mut vertices = self.triangles.concat();
        vertices.sort_unstable();
        vertices.dedup();
        vertices
    }

    pub fn interpolate(&self, site: Site, values: &[f64]) -> f64 {
        self.triangles[site.triangle]
            .iter()
            .zip(site.shares)
            .map(|(&corner, share)| share * values[corner])
            .sum()
    }

    /// Groups the triangles into convex cells that meet face to face. A fold lies inside a cell if `values` bend there
    /// by less than `least`, or if it must be `flat`.
    ///
    /// The bends of a concave function would do that by themselves. Rounding can leave a corner with a gap
    /// of π or more between bent folds; there slight bends are given up first, and then flat folds are cut.
    pub fn cells(
        &self,
        poles: &Poles,
        values: &[f64],
        least: f64,
        flat: impl Fn(usize) -> bool,
    ) -> Vec<Vec<usize>> {
        let mut bends: Vec<Bend> =
            (0..self.folds.len()).map(|fold| if flat(fold) { Bend::Forbidden } else { Bend::Flat }).collect();
        let mut slacks = vec![0.0; self.folds.len()];
        for Hinge { folds, terms, .. } in &self.hinges {
            let is_flat = |&fold: &usize| bends[fold] == Bend::Flat;
            if folds.iter().all(|fold| is_flat(fold) || flat(*fold))
                && let Some(fold) = folds.iter().copied().find(is_flat)
            {
                slacks[fold] = terms.iter().map(|&(pole, factor)| factor * values[pole]).sum();
                bends[fold] = Bend::of(slacks[fold], least);
            }
        }
        let plane = &poles.plane;
        let mut rays: Vec<Vec<(usize, usize)>> = vec![Vec::new(); poles.len()];
        for (at, &Fold { ends: [a, b], .. }) in self.folds.iter().enumerate() {
            rays[a].push((at, b));
            rays[b].push((at, a));
        }
        for (triangle, across) in self.triangles.iter().zip(&self.across) {
            sides(triangle)
                .zip(across)
                .filter(|side| side.1.is_none())
                .for_each(|([a, _], _)| rays[a].clear());
        }
        rays.iter_mut()
            .enumerate()
            .for_each(|(pole, rays)| rays.sort_by(|a, b| plane.compare_rays(pole, a.1, b.1)));
        let is_cut = |bend: Bend| matches!(bend, Bend::Slight | Bend::Clear);
        for may_cut in [false, true] {
            let mut open: Vec<usize> = (0..poles.len()).filter(|&pole| !rays[pole].is_empty()).collect();
            while let Some(pole) = open.pop() {
                let star = &rays[pole];
                let cut: Vec<usize> = (0..star.len()).filter(|&ray| is_cut(bends[star[ray].0])).collect();
                let too_wide = |&[from, to]: &[usize; 2]| match plane.turn(pole, star[from].1, star[to].1) {
                    Turn::Straight => cut.len() != 2,
                    turn => turn == Turn::Right,
                };
                let Some([from, to]) = sides(&cut).find(too_wide) else { continue };
                let gap = (1..star.len()).map(|step| (from + step) % star.len()).take_while(|&ray| ray != to);
                let flat = || gap.clone().filter(|&ray| bends[star[ray].0] == Bend::Flat);
                let within = flat().filter(|&ray| plane.turn(pole, star[from].1, star[ray].1) != Turn::Right);
                // A fold that bends a little may be the missing side. Cutting one that is pressed flat would hide its
                // multiplier from the patches. Failing that, the last fold within a half-turn narrows the gap most.
                let slack = |ray: &usize| slacks[star[*ray].0];
                let bent = flat().filter(|ray| slack(ray) > 0.0).max_by(|a, b| slack(a).total_cmp(&slack(b)));
                let (changed, bend) = match bent.or(within.last()).or(flat().next()) {
                    _ if !may_cut && cut.iter().any(|&ray| bends[star[ray].0] == Bend::Clear) => continue,
                    _ if !may_cut => (cut, Bend::Flat),
                    Some(ray) => (vec![ray], Bend::Clear),
                    None => (cut, Bend::Forbidden),
                };
                for (fold, other) in changed.into_iter().map(|ray| star[ray]) {
                    bends[fold] = bend;
                    open.extend([other, pole]);
                }
            }
        }
        groups(
            self.triangles.len(),
            self.folds.iter().zip(bends).filter(|fold| !is_cut(fold.1)).map(|fold| fold.0.cells),
        )
    }

    /// The corners of a cell, counter-clockwise.
    pub fn corners(&self, poles: &Poles, cell: &[usize]) -> Vec<usize> {
        poles.plane.hull_of(cell.iter().flat_map(|&triangle| self.triangles[triangle]).collect())
    }
}

/// Triangles that fan out from a convex polygon's first corner.
pub(super) fn fan(corners: &[usize]) -> impl Iterator<Item = [usize; 3]> + '_ {
    corners[1..].windows(2).map(|side| [corners[0], side[0], side[1]])
}

#[cfg(test)]
mod tests {
    use dashu_ratio::RBig;

    use super::*;
    use crate::fit::Model;

    /// Three planes meet at the centre. The short ray lies inside one, and makes the folds beside it look flat.
    #[test]
    fn a_fold_that_is_pressed_flat_is_not_cut() {
        let star = [[5000, 5000], [10_000, 5000], [0, 10_000], [4995, 5001], [0, 0]];
        let exact = |point: [i32; 2]| point.map(|part| RBig::from(part) / RBig::from(10_000));
        let poles = Poles::new(star.map(|point| (exact(point), 1.0)).into(), Model::LogConcave);
        let [centre, a, b, c, d] =
            star.map(|point| (0..5).find(|&pole| poles.plane.point(pole) == exact(point)).unwrap());
        let height = |pole: usize| {
            let [x, y] = poles.offset(centre, pole);
            x.min(-y.abs()) - if pole == c { 1e-12 } else { 0.0 }
        };
        let mesh = Mesh::new(&poles, vec![[centre, a, b], [centre, b, c], [centre, c, d], [centre, d, a]]);
        let mut cells = mesh.cells(&poles, &(0..5).map(height).collect::<Vec<_>>(), 1e-2, |_| false);
        cells.iter_mut().for_each(|cell| cell.sort_unstable());
        cells.sort();
        assert_eq!(cells, [vec![0], vec![1, 2], vec![3]]);
    }
}
